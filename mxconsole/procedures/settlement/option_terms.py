"""Holds the terms that the close gives Black's model for the series of a month."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from mxconsole.market.events import Basis
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.options.black import Model
from mxconsole.procedures.settlement.model import Volatility


class Terms(NamedTuple):
    """Holds the model's terms. `rate` is in percent, and is None while `rate_month` is missing or unsettled."""

    underlying: str
    forward: Decimal
    days: int
    rate_month: str | None
    rate: Decimal | None


@dataclass(frozen=True)
class SeriesGroup:
    """Groups the series of one month that are listed alike. There are hundreds, so what they share is found once."""

    symbols: list[str]
    underlying: str
    forward: Decimal | None
    expiry: date | None
    volatility: Volatility | None
    # If a term is lacking, this is the note that says so.
    terms: Terms | Note

    @cached_property
    def model(self) -> Model | None:
        """Return the model at today's settlement prices, or None while one of its terms is lacking."""
        if isinstance(self.terms, Note) or self.terms.rate is None:
            return None
        basis = self.volatility.basis if self.volatility else Basis.PRICE
        return Model(self.terms.forward, self.terms.days, self.terms.rate, basis)
