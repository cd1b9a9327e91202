"""Draws the incident report's charts from the trades that the record has kept as evidence."""

from collections import Counter
from collections.abc import Iterator

from mxconsole.desk.entries.evidence import attached
from mxconsole.desk.halts.incident import Incident
from mxconsole.files.writers.plot import Plot
from mxconsole.language import _
from mxconsole.market.events import Trade
from mxconsole.market.halts import halts_of
from mxconsole.market.symbols import instrument
from mxconsole.market.times import MINUTE, Instant
from mxconsole.procedures.cancellation.model import TradeOutcome
from mxconsole.procedures.settlement.model import ClosingMarket

# A chart extends this far before and after the incident.
_AROUND = 15 * MINUTE


def plots_of(incident: Incident, most: int) -> dict[str, Plot]:
    """Chart the instruments with the most trades in cases, then the busiest of the halted products at their close."""
    closes = _closing_markets(incident)
    in_cases = Counter(judged.trade.symbol for case in incident.cases for judged in case.judgements)
    at_the_close = Counter({s: len(trades) for market in closes.values() for s, trades in market.trades.items()})
    symbols = dict.fromkeys(symbol for counts in (in_cases, at_the_close) for symbol, _count in counts.most_common())
    plots: dict[str, Plot] = {}
    for symbol in symbols:
        if len(plots) < most and (plot := _plot(incident, symbol, closes.get(min(instrument(symbol).roots)))):
            plots[symbol] = plot
    return plots


def _closing_markets(incident: Incident) -> dict[str, ClosingMarket]:
    """Return each touched product's close, as its latest entry kept it."""
    roots = incident.roots
    latest = {e.product: e for e in incident.entries if e.product in roots and "market" in e.attachment_hashes}
    return {root: attached(incident.record, entry, "market", ClosingMarket) for root, entry in latest.items()}


def _plot(incident: Incident, symbol: str, market: ClosingMarket | None) -> Plot | None:
    halts = halts_of(incident.halts, instrument(symbol).roots)
    reviewed = [(j.trade, case.outcome_of(j)) for case in incident.cases for j in case.judgements]
    reviewed = [(trade, outcome) for trade, outcome in reviewed if trade.symbol == symbol]
    moments = [trade.time for trade, _outcome in reviewed]
    moments += [time for halt in halts for time in (halt.start, halt.resumption) if time is not None]
    if not moments:
        return None
    first, last = min(moments) - _AROUND, max(moments) + _AROUND
    marked = {_point(trade) for trade, outcome in reviewed if outcome != TradeOutcome.STANDS}
    kept = [*(trade for trade, _outcome in reviewed), *(market.trades.get(symbol, ()) if market else ())]
    kept += [trade for file, _judgements in incident.cases for trade in file.case.evidence.earlier_trades]
    others = {_point(trade) for trade in kept if trade.symbol == symbol and first <= trade.time <= last} - marked
    if not marked and not others:
        return None
    return Plot(
        others=sorted(others),
        marked=sorted(marked),
        references=sorted(set(_market_prices(incident, symbol))),
        bands=[(halt.start, halt.resumption) for halt in halts],
        upright=market.close if market else None,
        legend=_(
            "Red: trades cancelled, adjusted or under review. Blue: their acceptable market prices. "
            "Grey: the other trades that the record kept. Shaded: halts. Dashed: the close."
        ),
    )


def _point(trade: Trade) -> tuple[Instant, float]:
    return trade.time, float(trade.price)


def _market_prices(incident: Incident, symbol: str) -> Iterator[tuple[Instant, float]]:
    for file, _judgements in incident.cases:
        for each in file.case.trades:
            if each.trade.symbol == symbol and (price := file.case.market_price_of(each)) is not None:
                yield each.trade.time, float(price)
