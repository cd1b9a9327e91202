"""Gathers what the picture of a market price shows: the minutes around it, the related month, and the smile."""

from decimal import Decimal

import numpy as np

from mxconsole.market.prices import from_scaled
from mxconsole.market.symbols import contract, instrument
from mxconsole.market.times import Instant
from mxconsole.procedures.cancellation.by_smile import SmilePricer
from mxconsole.procedures.cancellation.market import Market
from mxconsole.procedures.cancellation.market_price import NO_PRICE
from mxconsole.procedures.cancellation.sketch import Sketch, SmileSketch, Trace
from mxconsole.procedures.cancellation.tapes import OwnTrades
from mxconsole.procedures.options.smile import percent

_MOST_TRADES, _STRIKES_A_SIDE = 100, 4


def sketch_of(market: Market, symbol: str, moment: Instant) -> Sketch:
    """Sketch the market for as long before the moment as a trade stays fresh, and for half as long after it."""
    subject, reach = instrument(symbol), market.pricing.fresh_for
    start, end = moment - reach, max(min(moment + reach // 2, market.day.last_time), moment)
    outright = subject.outright
    return Sketch(
        start=start,
        end=end,
        own=_trace(symbol, market.tapes.trades(symbol), start, end),
        related=_related_month(market, symbol, moment, start, end) if outright and not outright.right else None,
        smile=_smile(market, symbol, moment) if outright and outright.right else None,
        halts=tuple(
            halt for halt in market.tapes.halts if any(halt.overlaps(root, start, end) for root in subject.roots)
        ),
    )


def _trace(symbol: str, trades: OwnTrades, start: Instant, end: Instant, shift: Decimal = Decimal(0)) -> Trace:
    """Return the trades between two times. A busy instrument keeps only the last trade of each short span."""
    trades = trades[slice(*np.searchsorted(trades.times, [start, end + 1]))]
    if len(trades) > _MOST_TRADES:
        spans = (trades.times - start) * _MOST_TRADES // (end + 1 - start)
        trades = trades[np.append(spans[1:] != spans[:-1], True)]
    return Trace(symbol, tuple(trades.times.tolist()), tuple(map(from_scaled, trades.prices.tolist())), shift)


def _related_month(market: Market, symbol: str, moment: Instant, start: Instant, end: Instant) -> Trace | None:
    """Return the month that the explanation names, shifted so that it stands at the price that it implies."""
    pricing, instants = market.pricing, np.array([moment])
    found = pricing.by_related_month(symbol, instants)
    if found.prices[0] == NO_PRICE:
        return None
    other = pricing.other_months(symbol)[found.months[0]]
    shift = market.as_price(symbol, found.prices[0] - pricing.own_market(other, instants)[0][0])
    return _trace(other, pricing.sound_trades(other), start, end, shift or Decimal(0))


def _smile(market: Market, symbol: str, moment: Instant) -> SmileSketch | None:
    series, (result,) = contract(symbol), SmilePricer(market.pricing, symbol).at(np.array([moment]))
    if result.smile is None or result.found is None:
        return None
    model, used = result.smile.model, result.found.points
    # The call or put of the same strike is drawn only if it gave the price, so that the line is the one that was used.
    around = result.smile.points_around(series.strike_as_float, _STRIKES_A_SIDE)
    points = [each for each in around if each.series.strike != series.strike or each in used]
    return SmileSketch(
        forward=model.forward,
        days=model.days,
        rate=model.rate,
        basis=model.basis,
        tick=market.pricing.chains.tick(series),
        strikes=tuple(each.series.strike for each in points),
        percents=tuple(percent(each.volatility) for each in points),
        used=tuple(each.series.strike for each in used),
    )
