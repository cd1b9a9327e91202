"""Prices an option by Black's model, at the volatility of its neighbouring strikes."""

from collections.abc import Iterator

from mxconsole.market.events import Basis
from mxconsole.market.prices import approximate_text, trimmed
from mxconsole.market.symbols import contract
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.options.smile import percent
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.option_terms import Terms
from mxconsole.procedures.settlement.steps.base import Attempt

BY_SMILE = "theoretical_by_smile"


def attempt_by_smile(close: Close, symbol: str) -> Attempt | None:
    """Price a series on the smile. Return None if no other series gives a volatility, so that the month's is used."""
    series, terms, smile = contract(symbol), close.groups[symbol].terms, close.smile(symbol)
    found = smile.at(series) if smile and smile.model.covers(series) else None
    if smile is None or found is None or not isinstance(terms, Terms) or terms.rate_month is None:
        return None
    value = smile.model.value(series, found.volatility)
    why = note(
        BY_SMILE,
        value=approximate_text(value),
        volatility=percent(found.volatility),
        basis=smile.model.basis,
        **terms._asdict(),
    )
    return Attempt(why, value, (terms.underlying, terms.rate_month), working=found.explanation())


def smile_marks(close: Close, symbol: str) -> Iterator[Note]:
    """Mark a price read from a broken or very high smile, since one bad price among the neighbours would bend it."""
    series, smile, checks = contract(symbol), close.smile(symbol), close.rules.edition.checks
    found = smile.at(series) if smile else None
    if smile is None or found is None or checks is None:
        return
    most = checks.most_volatility.get(close.underlying_product.asset) if close.underlying_product else None
    if checks.volatility_factor and (pair := smile.broken_around(found, float(checks.volatility_factor))):
        yield mark(Mark.BROKEN_SMILE, factor=checks.volatility_factor, **pair.values())
    elif most and smile.model.basis == Basis.PRICE and found.volatility > most:
        yield mark(Mark.HIGH_SMILE, volatility=percent(found.volatility), most=trimmed(most * 100))
