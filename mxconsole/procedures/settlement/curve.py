"""Compares a month's net change with those of its product's other months."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from mxconsole.market.symbols import contract
from mxconsole.procedures.settlement.book import best_price
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.marks import Mark, Marked, mark
from mxconsole.procedures.settlement.progress import Winner


def off_the_curve(close: Close, won: Mapping[str, Winner]) -> Iterator[Marked]:
    """Mark each month whose change lies outside those of the months beside it, unless its own market bears it out."""
    if close.product.is_option:
        return
    curve = _independent_changes(close, won)
    # A month between two others that is out of line would make the ends of the curve look so too.
    spikes = {symbol for symbol in list(curve)[1:-1] if _is_off(close, symbol, _neighbours(symbol, curve))}
    sound = {symbol: change for symbol, change in curve.items() if symbol not in spikes}
    for symbol, winner in won.items():
        beside = _neighbours(symbol, curve if symbol in spikes else sound)
        is_only_following = winner.attempt.builds_on and close.prices[symbol] == winner.before_the_book
        if not is_only_following and _is_off(close, symbol, beside) and not _is_borne_out(close, symbol, winner):
            change = close.net_change(symbol)
            nearest = min(beside, key=lambda other: abs(beside[other] - (change or 0)))
            increment = close.increment(symbol, close.prices[symbol])
            yield symbol, mark(Mark.OFF_CURVE, change=change, month=nearest, other=beside[nearest], increment=increment)


def moved_with_others(close: Close, symbol: str, won: Mapping[str, Winner]) -> bool:
    """Tell whether a month beside this one, priced on its own, moved the same way and at least half as far."""
    change = close.net_change(symbol)
    beside = _neighbours(symbol, _independent_changes(close, won)).values()
    return bool(change) and any(change and other / change >= Decimal("0.5") for other in beside)


def _independent_changes(close: Close, won: Mapping[str, Winner]) -> dict[str, Decimal]:
    """Give the change of each month, in order of expiry, but for those that took their price from another month."""
    changes = {}
    for symbol in close.market.months:
        attempt = won[symbol].attempt if symbol in won else None
        is_derived = attempt and (attempt.builds_on or _has_only_spreads(symbol, won[symbol]))
        if not is_derived and (change := close.net_change(symbol)) is not None:
            changes[symbol] = change
    return changes


def _has_only_spreads(symbol: str, winner: Winner) -> bool:
    return bool(winner.attempt.used) and all(each.trade.symbol != symbol for each in winner.attempt.used)


def _neighbours(symbol: str, curve: Mapping[str, Decimal]) -> dict[str, Decimal]:
    earlier = [other for other in curve if contract(other) < contract(symbol)]
    later = [other for other in curve if contract(other) > contract(symbol)]
    return {other: curve[other] for other in (*earlier[-1:], *later[:1])}


def _is_off(close: Close, symbol: str, beside: Mapping[str, Decimal]) -> bool:
    change, increment = close.net_change(symbol), close.increment(symbol, close.prices[symbol])
    if change is None or not increment or not beside:
        return False
    return not min(beside.values()) - increment <= change <= max(beside.values()) + increment


def _is_borne_out(close: Close, symbol: str, winner: Winner) -> bool:
    """Tell whether the price lies in a tight closing market, or rests on several trades. One sweep is one trade."""
    price, bid, offer = close.prices[symbol], best_price(close, symbol, True), best_price(close, symbol, False)
    if bid is not None and offer is not None and bid <= price <= offer <= bid + (close.increment(symbol, price) or 0):
        return True
    return len({each.trade.time for each in winner.attempt.used}) >= close.rules.edition.review.confirming_trades
