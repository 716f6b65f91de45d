"""Counting in letters, as a spreadsheet names its columns."""


def letters(number: int) -> str:
    """From 1: A, B, …, Z, AA."""
    before, last = divmod(number - 1, 26)
    return letters(before) + chr(ord("A") + last) if number else ""
