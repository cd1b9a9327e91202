"""Marks on a price that follows the procedure to the letter, but that an official should look at."""

from collections.abc import Iterator
from decimal import Decimal

from mxconsole.market.events import Trade
from mxconsole.market.prices import approximate, is_on_tick, is_outside_market, trimmed
from mxconsole.market.symbols import contract
from mxconsole.market.times import iso
from mxconsole.procedures.cancellation.increments import outright_increment
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.book import best_price
from mxconsole.procedures.settlement.close import Attempt, Close, Weighted, mean
from mxconsole.procedures.settlement.options import intrinsic_value, underlying_of
from mxconsole.rulebook.cascades import Step


def market_marks(close: Close, symbol: str) -> Iterator[Note]:
    """Those that any price can earn, whatever gave it."""
    price, bid, offer = close.prices[symbol], best_price(close, symbol, True), best_price(close, symbol, False)
    if bid is not None and offer is not None and bid > offer:
        yield note("mark_crossed_book", bid=bid, offer=offer)
    elif is_outside_market(price, bid, offer):
        yield note("mark_outside_market", price=price, bid=bid, offer=offer)
    if not is_on_tick(price, close.tick(symbol)):
        yield note("mark_off_tick", price=price, tick=close.tick(symbol))


def review_marks(close: Close, symbol: str, step: Step, attempt: Attempt) -> Iterator[Note]:
    price, series, limits = close.prices[symbol], contract(symbol), close.rules.edition.review
    increment = outright_increment(close.rules, close.product, symbol, series.month, price, close.market.day).amount
    bid, offer = best_price(close, symbol, True), best_price(close, symbol, False)
    yield from market_marks(close, symbol)
    if step.does == "previous_settlement":
        yield note("mark_carried_over")
    if attempt.top_up:
        yield note("mark_topped_up")
    if step.does == "last_trade" and attempt.used[0].trade.time < close.start_of_last(limits.stale_trade_minutes):
        yield note("mark_stale_trade", time=iso(attempt.used[0].trade.time), minutes=limits.stale_trade_minutes)
    if step.does == "nearest_quote":
        if bid is None or offer is None:
            yield note("mark_one_sided")
        elif increment and offer - bid > increment:
            yield note("mark_wide_market", bid=bid, offer=offer, increment=increment)
    if step.does == "roll" and step.minutes and (own := close.own_trades(symbol, step.minutes)):
        gap = limits.roll_gap_ticks * close.tick(symbol)
        if not price - gap <= mean(own) <= price + gap:
            yield note("mark_roll_gap", mean=approximate(mean(own)), ticks=limits.roll_gap_ticks)

    change, front_change = close.net_change(symbol), close.net_change(close.front) if close.front else None
    if increment and change is not None and front_change is not None and abs(change - front_change) > increment:
        yield note("mark_change_gap", change=change, front=close.front, other=front_change, increment=increment)
    if series.right:
        forward = close.decisions.related.get(underlying_of(close.product, series, close.market.listings[symbol]))
        if forward is not None and price < intrinsic_value(series, forward):
            yield note("mark_below_intrinsic", value=intrinsic_value(series, forward))

    if increment and (strays := _strays(attempt.used, increment)):
        worst = strays[0]
        yield note("mark_stray_trade", trade=worst.id, price=worst.price, count=len(strays), increment=increment)
    if under_review := set(close.decisions.under_review):
        yield from (note("mark_open_case", trade=e.trade.id) for e in attempt.used if e.trade.key in under_review)


def _strays(used: list[Weighted], increment: Decimal) -> list[Trade]:
    """Trades further than the increment from the median of the others, the furthest first."""
    prices = [each.value / each.weight for each in used]
    if len(used) < 2 or max(prices) - min(prices) <= increment:
        return []
    ranked = sorted(zip(prices, (each.trade for each in used), strict=True))
    middle = ((len(ranked) - 2) // 2, (len(ranked) - 1) // 2)
    found = []
    for place, (price, trade) in enumerate(ranked):
        median = sum(ranked[index + (index >= place)][0] for index in middle) / Decimal(2)
        if abs(price - median) > increment:
            found.append((trimmed(abs(price - median)), trade))
    return [trade for _distance, trade in sorted(found, reverse=True)]
