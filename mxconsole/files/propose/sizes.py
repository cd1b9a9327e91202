"""Tells a trade's size from a running total of the day's volume."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

# This many trades of one instrument, each larger than the last, are no coincidence.
_RISING_STEPS = 8


def is_a_running_total(symbols: Sequence[object], totals: Sequence[str], sizes: Sequence[str] | None = None) -> bool:
    """Tell whether nearly every figure rises from its instrument's last, and by the row's size if sizes are given."""
    by_symbol = defaultdict(list)
    for symbol, total, size in zip(symbols, totals, sizes or totals, strict=True):
        by_symbol[symbol].append((_as_integer(total), _as_integer(size)))
    for way in (1, -1):
        pairs = [pair for rows in by_symbol.values() for pair in pairwise(rows[::way])]
        rises = [(total - before, size) for (before, _size), (total, size) in pairs]
        if sizes is None and len(rises) >= _RISING_STEPS and all(rise > 0 for rise, _size in rises):
            return True
        if sizes and len(rises) >= 2 and sum(0 < rise == size for rise, size in rises) >= 0.8 * len(rises):
            return True
    return False


def _as_integer(cell: str) -> int:
    digits = re.sub(r"[.,]0$|[,\s]", "", cell)
    return int(digits) if digits.isdecimal() and len(digits) < 20 else 0
