"""The steps from which cascades for futures are built. Each tries to price one contract."""

from decimal import Decimal
from fractions import Fraction

from mxconsole.market.prices import approximate
from mxconsole.market.symbols import contract
from mxconsole.market.times import iso
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.book import best_orders, top_up
from mxconsole.procedures.settlement.close import Attempt, Close, Weighted, mean, volume
from mxconsole.rulebook.cascades import Step


def average(close: Close, symbol: str, step: Step) -> Attempt:
    assert step.minutes
    own = close.own_trades(symbol, step.minutes)
    pooled = step.does == "pooled_average"
    implied = [each for s in close.spreads_with(symbol) if pooled for each in close.implied_by(s, symbol, step.minutes)]
    used = own + implied
    if not used:
        return Attempt(note("no_pooled_trades" if pooled else "no_trades", minutes=step.minutes))
    traded, value = volume(used), mean(used)
    figures = {"minutes": step.minutes, "count": len(used), "volume": traded, "mean": approximate(value)}
    readings = ("window_ends", "spread_weight" if implied else "")
    found = note("pooled_average" if implied else "average", "info", "", *readings, spreads=len(implied), **figures)
    if traded >= step.min_volume:
        return Attempt(found, value, used)

    missing = step.min_volume - traded
    prices = {each.trade.price for each in own}
    orders = top_up(close, symbol, step.top_up, value, prices, missing) if step.top_up else []
    if not orders:
        code = "too_little_even_topped_up" if step.top_up else "too_little_volume"
        return Attempt(note(code, minimum=step.min_volume, **figures))
    value = (value * traded + Fraction(sum(order.price * order.quantity for order in orders))) / step.min_volume
    reading = "top_up" if step.top_up and step.top_up.within else ""
    added = note("topped_up", "applied", "", reading, added=missing, minimum=step.min_volume, mean=approximate(value))
    return Attempt(found, value, used, orders, added)


def last_trade(close: Close, symbol: str, step: Step) -> Attempt:
    trade = close.last_trade(symbol)
    if trade is None:
        return Attempt(note("no_last_trade"))
    if step.unless_traded_in_minutes and close.trades_in_last(symbol, step.unless_traded_in_minutes):
        return Attempt(note("last_trade_not_allowed", minutes=step.unless_traded_in_minutes))
    figures = {"price": close.shown(symbol, trade.price), "quantity": trade.quantity, "time": iso(trade.time)}
    if step.minutes and trade.time < close.start_of_last(step.minutes):
        return Attempt(note("last_trade_too_old", minutes=step.minutes, **figures))
    if trade.quantity < step.min_volume:
        return Attempt(note("last_trade_too_small", minimum=step.min_volume, **figures))
    used = [Weighted(trade, trade.price * trade.quantity, trade.quantity)]
    return Attempt(note("last_trade", **figures), Fraction(trade.price), used)


def previous_settlement(close: Close, symbol: str, _step: Step) -> Attempt:
    previous = close.previous(symbol)
    if previous is None:
        return Attempt(note("no_previous", symbol=symbol))
    return Attempt(note("previous_settlement", price=previous), Fraction(previous))


def roll(close: Close, symbol: str, step: Step) -> Attempt:
    assert step.minutes
    front, longest = close.front, step.fallback_minutes or step.minutes
    if front is None or front == symbol:
        return Attempt(note("no_month_to_build_on"))
    spreads = close.calendar_spreads(symbol, front)
    if not any(close.trades_in_last(spread.symbol, longest) for spread in spreads):
        return Attempt(note("no_roll", front=front, minutes=longest))
    if front not in close.prices:
        return Attempt(note("waits_for", symbol=front), final=True)
    minutes = step.minutes if any(close.trades_in_last(s.symbol, step.minutes) for s in spreads) else longest
    used = [each for spread in spreads for each in close.implied_by(spread, symbol, minutes)]
    return _from_spread(close, front, minutes, used)


def calendar_spread(close: Close, symbol: str, step: Step) -> Attempt:
    assert step.minutes
    for other in close.months:
        spreads = close.calendar_spreads(symbol, other) if other != symbol else []
        used = [each for spread in spreads for each in close.implied_by(spread, symbol, step.minutes)]
        if volume(used) >= step.min_volume:
            return _from_spread(close, other, step.minutes, used)
    return Attempt(note("no_calendar_spread", minimum=step.min_volume, minutes=step.minutes))


def _from_spread(close: Close, other: str, minutes: Decimal, used: list[Weighted]) -> Attempt:
    value = mean(used)
    figures = {"minutes": minutes, "count": len(used), "volume": volume(used), "mean": approximate(value)}
    return Attempt(note("from_spread", other=other, other_price=close.prices[other], **figures), value, used)


def nearest_quote(close: Close, symbol: str, _step: Step) -> Attempt:
    previous = close.previous(symbol)
    quotes = best_orders(close, symbol, True) + best_orders(close, symbol, False)
    if not quotes:
        return Attempt(note("no_quotes"))
    if previous is None:
        return Attempt(note("no_previous", symbol=symbol))
    order = min(quotes, key=lambda order: abs(order.price - previous))
    code = "nearest_bid" if order.is_bid else "nearest_offer"
    why = note(code, "info", "", "implied_orders", price=close.shown(symbol, order.price), previous=previous)
    return Attempt(why, Fraction(order.price), orders=[order])


def midpoint(close: Close, symbol: str, step: Step) -> Attempt:
    bids, offers = (best_orders(close, symbol, is_bid, step.among) for is_bid in (True, False))
    terms = {"age": step.among.min_age_seconds, "size": step.among.min_size}
    if not (bids and offers):
        return Attempt(note("no_two_sided_market", **terms))
    bid, offer = bids[-1].price, offers[-1].price
    why = note("midpoint", bid=close.shown(symbol, bid), offer=close.shown(symbol, offer), **terms)
    return Attempt(why, Fraction(bid + offer) / 2, orders=bids + offers)


def change(close: Close, symbol: str, step: Step) -> Attempt:
    other = _month_to_follow(close, symbol, step)
    if other is None or other == symbol:
        return Attempt(note("no_month_to_build_on"))
    if other not in close.prices:
        return Attempt(note("waits_for", symbol=other))
    previous, net_change = close.previous(symbol), close.net_change(other)
    if previous is None or net_change is None:
        return Attempt(note("no_previous", symbol=symbol if previous is None else other))
    why = note("change", other=other, change=net_change, previous=previous, result=previous + net_change)
    return Attempt(why, Fraction(previous + net_change))


def _month_to_follow(close: Close, symbol: str, step: Step) -> str | None:
    if step.of in ("front", "anchor"):
        return close.front if step.of == "front" else close.anchor
    place = close.months.index(symbol)
    if step.of == "neighbour" and close.front and contract(symbol) < contract(close.front):
        return close.months[place + 1]
    return close.months[place - 1] if place else None
