"""Applies cancels and corrections to the fills that they name."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from mxconsole.files.formats.fix.matches import STREAMS


class Execution(NamedTuple):
    """Holds one side's fill as it was first reported."""

    place: int
    row: int
    symbol: str
    day: str
    id: str | None
    match_id: str | None
    trade: str | None
    stream: int
    price: str
    quantity: int


class Correction(NamedTuple):
    """Holds a correction or a cancel, which corrects to nothing.

    `names` is the id of a fill, an earlier correction or a whole match.
    """

    row: int
    symbol: str
    day: str
    id: str | None
    names: str
    stream: int | None
    is_cancel: bool
    price: str | None
    quantity: int | None
    type: int | None


class Amended(NamedTuple):
    row: int
    price: str
    quantity: int
    type: int | None


def amendments(corrections: list[Correction], executions: Iterable[Execution]) -> tuple[dict[int, Amended], list[int]]:
    """Return the amended executions by their place, and the rows of the corrections that name no execution."""
    by_id: dict[tuple[str, str | None], list[Execution]] = {}
    by_match: dict[tuple[str, str, str | None], list[Execution]] = defaultdict(list)
    amended: dict[int, Amended] = {}

    def apply(correction: Correction) -> bool:
        symbol = correction.symbol
        named = by_id.get((symbol, correction.names)) or by_match.get((symbol, correction.day, correction.names))
        if not named:
            return False
        by_id[symbol, correction.id] = named
        own_side = [each for each in named if each.stream == correction.stream and not correction.is_cancel] or named
        for each in named:
            now = amended.get(each.place) or Amended(0, each.price, each.quantity, None)
            if each in own_side:
                now = now._replace(row=correction.row, price=correction.price or now.price)
                if correction.is_cancel or correction.quantity is not None:
                    is_kept = each is own_side[0] and not correction.is_cancel
                    now = now._replace(quantity=correction.quantity or 0 if is_kept else 0)
            amended[each.place] = now if correction.type is None else now._replace(type=correction.type)
        return True

    early = []
    events: list[Execution | Correction] = [*executions, *corrections]
    for event in sorted(events, key=lambda event: event.row):
        if isinstance(event, Execution):
            namesakes = by_id.get((event.symbol, event.id), [])
            is_shared = namesakes and (namesakes[0].day, namesakes[0].price) == (event.day, event.price)
            by_id[event.symbol, event.id] = [*namesakes, event] if is_shared else [event]
            for name in {event.match_id, event.trade}:
                by_match[event.symbol, event.day, name].append(event)
        elif not apply(event):
            early.append(event)  # A correction may come before its trade, when a gap is filled by resending.
    return amended, [correction.row for correction in early if not apply(correction)]


def standing(match: list[Execution], amended: Mapping[int, Amended]) -> dict[str, int]:
    """Return a match's quantity at each price. If both sides report a change, only the later side's is applied."""
    volume = max(sum(each.quantity for each in match if each.stream == stream) for stream in STREAMS)
    changed = [each for each in match if each.place in amended]
    last = max(changed, key=lambda each: amended[each.place].row)
    found = Counter({last.price: volume})
    for each in changed:
        if each.stream == last.stream:
            found[each.price] -= each.quantity
            found[amended[each.place].price] += amended[each.place].quantity
    return +found
