"""Tells whether two names could pass for the same official's."""

import unicodedata

from mxconsole.market.spellings import simplified

_ALIKE_IN_PRINT = str.maketrans("I10", "llO")


def look_alike(one: str, other: str) -> bool:
    """Tell whether two names match, ignoring case, accents, spaces and punctuation.

    The characters I, l and 1 are taken for one another, as are O and 0.
    """
    in_print = [simplified(name.translate(_ALIKE_IN_PRINT)) for name in (one, other)]
    return simplified(one) == simplified(other) or in_print[0] == in_print[1]


def mixes_alphabets(name: str) -> bool:
    """Tell whether a name mixes Latin letters with Greek or Cyrillic ones, many of which look the same."""
    alphabets = {unicodedata.name(letter, "").partition(" ")[0] for letter in simplified(name)}
    return "LATIN" in alphabets and not alphabets.isdisjoint({"GREEK", "CYRILLIC"})
