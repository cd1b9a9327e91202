"""Tells whether two names could pass for the same official's."""

import unicodedata

from mxconsole.market.spellings import simplified

_ALIKE_IN_PRINT = str.maketrans("I10", "llO")


def look_alike(one: str, other: str) -> bool:
    """Compare without case, accents, spaces and punctuation, and take I, l and 1, or O and 0, for each other."""
    in_print = [simplified(name.translate(_ALIKE_IN_PRINT)) for name in (one, other)]
    return simplified(one) == simplified(other) or in_print[0] == in_print[1]


def mixes_alphabets(name: str) -> bool:
    """Whether it has Greek or Cyrillic letters among Latin ones, from which many cannot be told apart."""
    alphabets = {unicodedata.name(letter, "").partition(" ")[0] for letter in simplified(name)}
    return "LATIN" in alphabets and not alphabets.isdisjoint({"GREEK", "CYRILLIC"})
