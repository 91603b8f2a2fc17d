"""The studies of scripts/validate.py, and what they share."""
