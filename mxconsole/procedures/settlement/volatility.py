"""Finds the option months whose volatility is out of all proportion to their own market."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from decimal import Decimal
from itertools import islice

from mxconsole.market.prices import trimmed
from mxconsole.market.symbols import contract
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.settlement.book import best_price
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.option_terms import terms_of, volatility_of
from mxconsole.procedures.settlement.options import underlying_of

# Far from the money, a smile is no fault. Fewer series than the least could be one bad price.
_NEAREST, _LEAST = 5, 3
_TOO_LOW, _FITS, _TOO_HIGH = -1, 0, 1


def volatility_marks(close: Close, by_model: Collection[str], factor: Decimal) -> Iterator[tuple[str, Note]]:
    """On every series of such a month that the model priced."""
    months = defaultdict(list)
    for symbol in close.months:
        months[contract(symbol).month_symbol].append(symbol)
    for month, symbols in months.items():
        modelled = [symbol for symbol in symbols if symbol in by_model]
        if not modelled:
            continue
        verdicts = (_verdict(close, s, s in by_model, float(factor)) for s in _nearest_first(close, symbols))
        said = Counter(islice((verdict for verdict in verdicts if verdict is not None), _NEAREST))
        if max(said[_TOO_LOW], said[_TOO_HIGH]) >= _LEAST:
            for symbol in modelled:
                if volatility := volatility_of(close, symbol):
                    values = {"month": month, "volatility": trimmed(volatility.value * 100), "basis": volatility.basis}
                    yield symbol, mark(Mark.VOLATILITY_OFF_MARKET, factor=factor, **values)


def _nearest_first(close: Close, symbols: list[str]) -> list[str]:
    """Of the series that have a market or a previous settlement."""
    listings = close.market.listings
    forward = close.decisions.related.get(underlying_of(close.product, contract(symbols[0]), listings[symbols[0]]))
    known = [s for s in symbols if s in close.book or s in close.trades or listings[s].previous_settlement]
    return sorted(known, key=lambda symbol: abs(contract(symbol).strike - forward)) if forward else []


def _verdict(close: Close, symbol: str, is_modelled: bool, factor: float) -> int | None:
    """By the series' quotes, else its traded price, else yesterday's. None where it has nothing to say."""
    terms, volatility = terms_of(close, symbol), volatility_of(close, symbol)
    if isinstance(terms, Note) or volatility is None or not terms.can_be_modelled(volatility.basis):
        return None
    low, high = best_price(close, symbol, True), best_price(close, symbol, False)
    if low is None and high is None:
        change = close.decisions.related_changes.get(terms.underlying)
        if not is_modelled and symbol not in close.decisions.overrides:
            low = high = close.prices.get(symbol)
        elif change is not None:
            low = high = close.previous(symbol) or None  # a new series may be listed at 0
            terms = terms._replace(forward=terms.forward - change, days=terms.days + 1)
    if (low is None and high is None) or not terms.can_be_modelled(volatility.basis):
        return None
    usual, tick = float(volatility.value), close.tick(symbol)
    if low is not None and low - tick > terms.value(usual * factor, volatility.basis):
        return _TOO_LOW
    return _TOO_HIGH if high is not None and high + tick < terms.value(usual / factor, volatility.basis) else _FITS
