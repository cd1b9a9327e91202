"""Applies cancels and corrections to the fills that they name."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from mxconsole.files.formats.fix.matches import STREAMS


class Execution(NamedTuple):
    """One side's fill as it was first reported."""

    place: int
    row: int
    symbol: str
    day: str
    id: str | None
    match_id: str | None
    stream: int
    price: str
    quantity: int


class Correction(NamedTuple):
    """`names` is a fill, an earlier correction or a whole match. A cancel corrects it to nothing."""

    row: int
    symbol: str
    day: str
    id: str | None
    names: str
    stream: int | None
    is_cancel: bool
    price: str | None
    quantity: int | None


class Amended(NamedTuple):
    row: int
    price: str
    quantity: int


def amendments(corrections: list[Correction], executions: Iterable[Execution]) -> tuple[dict[int, Amended], list[int]]:
    """Each amended execution, by its place; and the rows of the corrections that name none."""
    by_id: dict[tuple[str, str | None], list[Execution]] = {}
    by_match: dict[tuple[str, str, str | None], list[Execution]] = defaultdict(list)
    amended: dict[int, Amended] = {}

    def apply(correction: Correction) -> bool:
        symbol = correction.symbol
        named = by_id.get((symbol, correction.names)) or by_match.get((symbol, correction.day, correction.names))
        if not named:
            return False
        by_id[symbol, correction.id] = named
        if not correction.is_cancel:
            named = [each for each in named if each.stream == correction.stream] or named
        for each in named:
            _row, price, quantity = amended.get(each.place) or (0, each.price, each.quantity)
            if correction.is_cancel:
                quantity = 0
            elif correction.quantity is not None:
                quantity = correction.quantity if each is named[0] else 0
            amended[each.place] = Amended(correction.row, correction.price or price, quantity)
        return True

    early = []
    events: list[Execution | Correction] = [*executions, *corrections]
    for event in sorted(events, key=lambda event: event.row):
        if isinstance(event, Execution):
            namesakes = by_id.get((event.symbol, event.id), [])
            is_shared = namesakes and (namesakes[0].day, namesakes[0].price) == (event.day, event.price)
            by_id[event.symbol, event.id] = [*namesakes, event] if is_shared else [event]
            by_match[event.symbol, event.day, event.match_id].append(event)
        elif not apply(event):
            early.append(event)  # it may come before its trade, when a gap is filled by resending
    return amended, [correction.row for correction in early if not apply(correction)]


def standing(match: list[Execution], amended: Mapping[int, Amended]) -> dict[str, int]:
    """The quantity at each price. Both sides may report a change, so only the side that spoke last is applied."""
    volume = max(sum(each.quantity for each in match if each.stream == stream) for stream in STREAMS)
    changed = [each for each in match if each.place in amended]
    last = max(changed, key=lambda each: amended[each.place].row)
    found = Counter({last.price: volume})
    for each in changed:
        if each.stream == last.stream:
            found[each.price] -= each.quantity
            found[amended[each.place].price] += amended[each.place].quantity
    return +found
