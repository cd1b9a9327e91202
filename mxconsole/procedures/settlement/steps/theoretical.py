"""An option's price by Black's model."""

from collections.abc import Iterator
from typing import Literal

from mxconsole.market.events import Basis
from mxconsole.market.prices import approximate, trimmed
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.option_terms import terms_of, volatility_of
from mxconsole.procedures.settlement.options import intrinsic_value
from mxconsole.procedures.settlement.steps.base import Attempt, Step


class Theoretical(Step):
    does: Literal["theoretical"]

    def attempt(self, close: Close, symbol: str) -> Attempt:
        terms = terms_of(close, symbol)
        if isinstance(terms, Note):
            return Attempt(terms)
        if terms.days == 0:
            value = intrinsic_value(terms.series, terms.forward)
            why = note("intrinsic", underlying=terms.underlying, forward=terms.forward, value=value)
            return Attempt(why, value, by_model=True, builds_on=(terms.underlying,))
        volatility = volatility_of(close, symbol)
        if volatility is None:
            return Attempt(note("no_volatility", month=terms.series.month_symbol))
        if terms.rate_month is None:
            return Attempt(note("no_rate", root=close.product.rate_from))
        if terms.rate is None:
            return Attempt(note("waits_for", symbol=terms.rate_month))
        if not terms.can_be_modelled(volatility.basis):
            return Attempt(note("model_out_of_domain"))
        model = terms.value(float(volatility.value), volatility.basis)
        why = note(
            "theoretical",
            underlying=terms.underlying,
            forward=terms.forward,
            volatility=(volatility.value * 100).normalize(),
            basis=volatility.basis,
            days=terms.days,
            rate=terms.rate,
            rate_month=terms.rate_month,
            value=approximate(model),
        )
        return Attempt(why, model, by_model=True, builds_on=(terms.underlying, terms.rate_month))

    def marks(self, close: Close, symbol: str, attempt: Attempt) -> Iterator[Note]:
        volatility, checks = volatility_of(close, symbol), close.rules.edition.checks
        future = close.underlying_product
        most = checks.most_volatility.get(future.asset) if checks and future else None
        if most and volatility and volatility.basis == Basis.PRICE and volatility.value > most:
            yield mark(Mark.ODD_VOLATILITY, volatility=trimmed(volatility.value * 100), most=trimmed(most * 100))
        least = checks.least_volatility if checks and attempt.why.code == "theoretical" else None
        if least and volatility and volatility.value < least:
            yield mark(Mark.NO_VOLATILITY, volatility=trimmed(volatility.value * 100))
