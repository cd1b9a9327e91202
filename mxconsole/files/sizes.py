"""Which column holds a trade's size, where the one that is named so may hold another figure."""

import re
from collections import defaultdict
from itertools import pairwise

from mxconsole.market.spellings import simplified

_OF_A_SIZE = re.compile("qty|qte|quantit|size|taille|vol|lots|contracts")
# Beside an order's size. It may be this fill's, or all of the order's so far.
_EXECUTED = re.compile("(qty|quantity|qte|quantite)?(filled|executed|executee)(qty|quantity|size|volume)?")
_FEWEST_STEPS = 2


def place_of_size(headings: list[str], rows: list[list[str]], places: dict[str, int]) -> int:
    """Or -1 if it could be either of two."""
    names, taken = [simplified(heading) for heading in headings], places["quantity"]
    free = [n for n in range(len(names)) if n == taken or n not in places.values()]
    rows = [row for row in rows if len(row) >= len(names)]
    sized = [n for n in free if _OF_A_SIZE.search(names[n])]
    by_symbol = defaultdict(list)
    for row in rows:
        by_symbol[tuple(row[n] for name in ("symbol", "month") if (n := places.get(name, -1)) >= 0)].append(row)
    totals = [taken] if taken >= 0 else sized if len(sized) == 2 else []
    sizes = [n for total in totals for n in sized if n != total and _adds_up(list(by_symbol.values()), n, total)]
    if sizes:
        return sizes[0]
    executed = (n for n in free if _EXECUTED.fullmatch(names[n]))
    is_plain = taken >= 0 and not re.search("last|fill|exec|trade", names[taken])
    return (
        -1 if is_plain and any(row[n].isdigit() and row[n] != row[taken] for n in executed for row in rows) else taken
    )


def _adds_up(parts: list[list[list[str]]], size: int, total: int) -> bool:
    """Whether nearly every total is its instrument's last one plus the size, from the top or from the bottom."""
    figures = [[(_whole(row[size]), _whole(row[total])) for row in part] for part in parts]
    for way in (1, -1):
        steps = [
            0 < added == now - before for part in figures for (_size, before), (added, now) in pairwise(part[::way])
        ]
        if len(steps) >= _FEWEST_STEPS and sum(steps) >= 0.8 * len(steps):
            return True
    return False


def _whole(cell: str) -> int:
    digits = re.sub(r"[.,]0$|[,\s]", "", cell)
    return int(digits) if digits.isdecimal() and len(digits) < 20 else 0
