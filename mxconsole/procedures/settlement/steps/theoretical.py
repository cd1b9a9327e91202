"""Prices an option by Black's model."""

from dataclasses import dataclass
from typing import Literal

from mxconsole.market.events import Basis
from mxconsole.market.prices import approximate_text, trimmed
from mxconsole.market.symbols import contract
from mxconsole.procedures.explanation import Json, Note, as_plain_object, note
from mxconsole.procedures.options.black import Model, intrinsic_value
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.option_terms import SeriesGroup, Terms
from mxconsole.procedures.settlement.steps.base import Attempt, Step
from mxconsole.procedures.settlement.steps.by_smile import BY_SMILE, attempt_by_smile, smile_marks


@dataclass(frozen=True)
class _Inputs:
    """Holds the model's inputs for a group of series. `said` has them as each series' explanation gives them."""

    model: Model
    volatility: float
    said: Json
    builds_on: tuple[str, ...]


class Theoretical(Step):
    is_a_model = True

    does: Literal["theoretical"]

    def attempt(self, close: Close, symbol: str) -> Attempt:
        if symbol in close.on_a_smile and (by_smile := attempt_by_smile(close, symbol)):
            return by_smile
        series, inputs = contract(symbol), close.shared(_inputs, symbol)
        if isinstance(inputs, _Inputs):
            if not inputs.model.covers(series):
                return Attempt(note("model_out_of_domain"))
            modelled = inputs.model.value(series, inputs.volatility)
            why = Note("theoretical", inputs.said | {"value": approximate_text(modelled)})
            return Attempt(why, modelled, inputs.builds_on)
        if isinstance(inputs, Note):
            return Attempt(inputs)
        value = intrinsic_value(series, inputs.forward)
        why = note("intrinsic", underlying=inputs.underlying, forward=inputs.forward, value=value)
        return Attempt(why, value, (inputs.underlying,))

    def marks(self, close: Close, symbol: str, attempt: Attempt) -> list[Note]:
        return [*smile_marks(close, symbol)] if attempt.why.code == BY_SMILE else close.shared(_marks, symbol)


def _inputs(close: Close, group: SeriesGroup) -> _Inputs | Terms | Note:
    """Return a group's inputs, or a note of what is lacking. On expiry day, which needs no model, return its terms."""
    terms, volatility = group.terms, group.volatility
    if isinstance(terms, Note) or terms.days == 0:
        return terms
    if volatility is None:
        return note("no_volatility", month=contract(group.symbols[0]).month_symbol)
    if terms.rate_month is None:
        return note("no_rate", root=close.product.rate_from)
    if group.model is None:
        return note("waits_for", symbol=terms.rate_month)
    said = {
        "underlying": terms.underlying,
        "forward": terms.forward,
        "volatility": (volatility.value * 100).normalize(),
        "basis": volatility.basis,
        "days": terms.days,
        "rate": terms.rate,
        "rate_month": terms.rate_month,
    }
    return _Inputs(group.model, float(volatility.value), as_plain_object(said), (terms.underlying, terms.rate_month))


def _marks(close: Close, group: SeriesGroup) -> list[Note]:
    volatility, checks, future, found = group.volatility, close.rules.edition.checks, close.underlying_product, []
    most = checks.most_volatility.get(future.asset) if checks and future else None
    if most and volatility and volatility.basis == Basis.PRICE and volatility.value > most:
        found.append(mark(Mark.ODD_VOLATILITY, volatility=trimmed(volatility.value * 100), most=trimmed(most * 100)))
    least = checks.least_volatility if checks and group.expiry != close.market.day else None
    if least and volatility and volatility.value < least:
        found.append(mark(Mark.NO_VOLATILITY, volatility=trimmed(volatility.value * 100)))
    return found
