"""Chooses the front month, and the months that each pass of a cascade takes."""

from collections.abc import Iterator

from mxconsole.market.symbols import contract
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.steps.base import Step
from mxconsole.rulebook.cascades import Cascade, Months


def choose_front(close: Close, cascade: "Cascade[Step]", trading: list[str]) -> Note | None:
    """Set the front month among those still trading, and say why."""
    rule = cascade.front_month
    if rule is None:
        return None
    section = cascade.cite(rule.clause)
    if close.decisions.front_month in trading:
        close.front = close.decisions.front_month
        return note("front_named", "info", section, front=close.front)
    candidates = [s for s in trading if contract(s).month.is_quarterly or not rule.quarterly_only][: rule.among_first]
    if not candidates:
        return note("no_front", "info", section)
    interest = {symbol: close.market.listings[symbol].open_interest for symbol in candidates}
    close.front = candidates[0] if rule.by == "expiry" else max(candidates, key=lambda s: interest[s] or 0)
    if rule.by == "expiry" or len(candidates) == 1:
        return note("front_earliest", "info", section, front=close.front)
    if all(figure is None for figure in interest.values()):
        return note("front_without_interest", "info", section, front=close.front)
    return note("front_by_interest", "info", section, front=close.front, interest=interest[close.front] or 0)


def months_of_pass(close: Close, selector: Months, trading: list[str], taken: set[str]) -> Iterator[str]:
    """Yield a pass's months lazily, since the search for an anchor stops at the first month that gets a price."""
    if selector == "unsettled":
        yield from trading
        return
    front = close.front
    place = trading.index(front) if front else 0
    quarterly = {symbol for symbol in trading if contract(symbol).month.is_quarterly}
    if selector == "anchor":
        close.anchor = front
        for symbol in (s for s in trading[place:] if s in quarterly or s == front):
            yield symbol
            if symbol in close.prices:
                close.anchor = symbol
                break
        taken.update(filter(None, [close.anchor]))
        return
    before_anchor = trading[: trading.index(close.anchor)] if close.anchor else []
    chosen = {
        "front": [front] if front else [],
        "others": trading[place:] + trading[:place][::-1],
        "quarterlies_before_anchor": [symbol for symbol in before_anchor if symbol in quarterly],
        "serials_before_front": [symbol for symbol in trading[:place] if symbol not in quarterly],
        "rest": trading,
    }[selector]
    for symbol in chosen:
        if symbol not in taken:
            taken.add(symbol)
            yield symbol
