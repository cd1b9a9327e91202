"""Defines what every kind of step must be able to do."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import ClassVar

from mxconsole.market.events import Order
from mxconsole.market.prices import Exact
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.settlement.close import Close, Weighted
from mxconsole.rulebook.cascades import Cascade, StepTerms
from mxconsole.rulebook.rules import Rules


@dataclass(slots=True)
class Attempt:
    """Holds what one step found. `value` is not yet rounded. `final` forbids later steps even without a value."""

    why: Note
    value: Exact | None = None
    # The step took these contracts' prices, besides those of the other legs of the trades that it used.
    builds_on: tuple[str, ...] = ()
    used: Sequence[Weighted] = ()
    orders: Sequence[Order] = ()
    top_up: Note | None = None
    final: bool = False
    # How an input of `why` was found. It is shown before it.
    working: Note | None = None


class Step(StepTerms):
    # A moving market often closes a few ticks from its own average, so an average has some leeway.
    is_an_average: ClassVar[bool] = False
    is_a_model: ClassVar[bool] = False

    @abstractmethod
    def attempt(self, close: Close, symbol: str) -> Attempt:
        """Try to price one contract. Rounding and the check against the book come afterwards."""

    def marks(self, close: Close, symbol: str, attempt: Attempt) -> Iterable[Note]:
        """Return the reasons why this step's price deserves a look, besides those that any price can have."""
        return ()

    def reading_under(self, rules: Rules) -> str:
        """Return the reading of the rules that the step's price rests on, if any."""
        return self.reading

    @property
    def lookback_minutes(self) -> Decimal:
        """Return how long before the close the step needs every trade. A close holds only a few earlier ones."""
        return Decimal(0)

    @property
    def closing_range_minutes(self) -> Decimal | None:
        """Return the length of the window that the step averages, or None if it averages none."""
        return None


def shortest_range_of(cascade: "Cascade[Step]") -> Decimal | None:
    return min(filter(None, (step.closing_range_minutes for step in cascade.steps.values())), default=None)


def lookback_of(cascade: "Cascade[Step]") -> Decimal:
    return max((step.lookback_minutes for step in cascade.steps.values()), default=Decimal(0))
