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

# Fewer than three series that disagree could be one bad price. If the nearest fits, the others are only a smile.
_SERIES_COMPARED, _MIN_DISAGREEING = 6, 3
_TOO_LOW, _FITS, _TOO_HIGH = -1, 0, 1


def volatility_marks(close: Close, by_model: Collection[str], factor: Decimal) -> Iterator[tuple[str, Note]]:
    """Mark every series that the model priced, in each month whose volatility is far from its market."""
    for symbols in close.market.by_month:
        month = contract(symbols[0]).month_symbol
        modelled = [symbol for symbol in symbols if symbol in by_model]
        if not modelled:
            continue
        verdicts = (_verdict(close, s, s in by_model, float(factor)) for s in _nearest_the_money(close, symbols))
        said = [verdict for verdict in verdicts if verdict is not None]
        if said and said[0] != _FITS and said.count(said[0]) >= _MIN_DISAGREEING:
            for symbol in modelled:
                if volatility := close.groups[symbol].volatility:
                    values = {"month": month, "volatility": trimmed(volatility.value * 100), "basis": volatility.basis}
                    yield symbol, mark(Mark.VOLATILITY_OFF_MARKET, factor=factor, **values)


def _nearest_the_money(close: Close, symbols: list[str]) -> list[str]:
    """Return the series nearest the money, given one month's series by rising strike."""
    if not (forward := close.groups[symbols[0]].forward):
        return []
    place = bisect_left(symbols, forward, key=lambda symbol: contract(symbol).strike)
    around = symbols[max(place - _SERIES_COMPARED - 1, 0) : place + _SERIES_COMPARED]
    return sorted(around, key=lambda symbol: abs(contract(symbol).strike - forward))[:_SERIES_COMPARED]


def _verdict(close: Close, symbol: str, is_modelled: bool, factor: float) -> int | None:
    """Say whether the volatility is too low, fits or is too high for one series, or return None if it cannot tell.

    The evidence is the series' quotes, or else its traded price, or else yesterday's price.
    """
    group = close.groups[symbol]
    today, volatility = group.model, group.volatility
    if today is None or volatility is None:
        return None

    def against(model: Model, low: Decimal | None, high: Decimal | None) -> int | None:
        """Judge the volatility by two bounds on the price.

        One alone can show that it is wrong, but not that it fits.
        """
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
    if not previous or change is None:  # A new series may be listed at 0.
        return None
    return against(today.at(today.forward - change, days_earlier=1), previous, previous)
