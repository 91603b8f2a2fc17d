#!/usr/bin/env bash
# Runs every test, the slow ones too, on all of its cases. Arguments go to the tests.
set -euo pipefail
KINETIC_HPC_ALL_CASES=1 exec "$(dirname "${BASH_SOURCE[0]}")/test.sh" -- --include-ignored "$@"
