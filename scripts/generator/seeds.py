"""The seeds of a command line."""


def parse_seeds(words: list[str]) -> list[int]:
    """Each word is a number, or a range such as 100-119."""
    ends = [[int(end) for end in word.split("-")] for word in words]
    return [seed for both in ends for seed in range(both[0], both[-1] + 1)]
