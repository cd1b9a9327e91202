"""Finds the option months whose volatility is out of all proportion to their own market."""

from bisect import bisect_left
from collections.abc import Collection, Iterator
from decimal import Decimal

from mxconsole.market.prices import trimmed
from mxconsole.market.symbols import contract
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.options.black import Model
from mxconsole.procedures.settlement.book import best_price
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.marks import Mark, mark

# Fewer series than the least could be one bad price. If the nearest fits, the others are only a smile.
_NEAREST, _LEAST = 6, 3
_TOO_LOW, _FITS, _TOO_HIGH = -1, 0, 1


def volatility_marks(close: Close, by_model: Collection[str], factor: Decimal) -> Iterator[tuple[str, Note]]:
    """On every series of such a month that the model priced."""
    for symbols in close.market.by_month:
        month = contract(symbols[0]).month_symbol
        modelled = [symbol for symbol in symbols if symbol in by_model]
        if not modelled:
            continue
        verdicts = (_verdict(close, s, s in by_model, float(factor)) for s in _nearest_the_money(close, symbols))
        said = [verdict for verdict in verdicts if verdict is not None]
        if said and said[0] != _FITS and said.count(said[0]) >= _LEAST:
            for symbol in modelled:
                if volatility := close.groups[symbol].volatility:
                    values = {"month": month, "volatility": trimmed(volatility.value * 100), "basis": volatility.basis}
                    yield symbol, mark(Mark.VOLATILITY_OFF_MARKET, factor=factor, **values)


def _nearest_the_money(close: Close, symbols: list[str]) -> list[str]:
    """Of one month's series, which come by rising strike."""
    if not (forward := close.groups[symbols[0]].forward):
        return []
    place = bisect_left(symbols, forward, key=lambda symbol: contract(symbol).strike)
    around = symbols[max(place - _NEAREST - 1, 0) : place + _NEAREST]
    return sorted(around, key=lambda symbol: abs(contract(symbol).strike - forward))[:_NEAREST]


def _verdict(close: Close, symbol: str, is_modelled: bool, factor: float) -> int | None:
    """By the series' quotes, else its traded price, else yesterday's. None where it has nothing to say."""
    group = close.groups[symbol]
    today, volatility = group.model, group.volatility
    if today is None or volatility is None:
        return None

    def against(model: Model, low: Decimal | None, high: Decimal | None) -> int | None:
        """One side alone can show that a volatility is wrong, but not that it fits."""
        series, tick, usual = contract(symbol), close.tick(symbol), float(volatility.value)
        if not model.covers(series):
            return None
        if low is not None and low - tick > model.value(series, usual * factor):
            return _TOO_LOW
        if high is not None and high + tick < model.value(series, usual / factor):
            return _TOO_HIGH
        return None if low is None or high is None else _FITS

    if (quoted := against(today, best_price(close, symbol, True), best_price(close, symbol, False))) is not None:
        return quoted
    if not is_modelled and symbol not in close.decisions.overrides:
        return against(today, close.prices.get(symbol), close.prices.get(symbol))
    previous, change = close.previous(symbol), close.decisions.related_changes.get(group.underlying)
    if not previous or change is None:  # a new series may be listed at 0
        return None
    return against(today.at(today.forward - change, days_earlier=1), previous, previous)
