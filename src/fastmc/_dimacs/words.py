"""Tests and conversions of a directive's words."""

from __future__ import annotations


def capped(digits: bytes) -> int:
    """The number, or one above every limit if it is too long to be worth converting."""
    digits = digits.lstrip(b"0")
    return int(digits or b"0") if len(digits) <= 18 else 10**18


def is_number(word: bytes) -> bool:
    try:
        for part in word.split(b"/", 1):
            float(part)
    except ValueError:
        return False
    return True


def is_weight(words: list[bytes]) -> bool:
    """Whether they look like a real or complex number, for a weight that is not needed."""
    if words[-1].endswith((b"i", b"j")):
        return not b"".join(words)[:-1].translate(None, b"0123456789.e+-/*")
    return are_numbers(words)


def are_numbers(words: list[bytes]) -> bool:
    """The last word may be the rest of a long line."""
    return all(is_number(word.split(None, 1)[0].replace(b",", b".")) for word in words)


def starts_a_list(word: bytes) -> bool:
    """Whether it begins with a number, whatever brackets and separators stand round that."""
    return is_number(word.lstrip(b"[({").replace(b";", b",").partition(b",")[0])
