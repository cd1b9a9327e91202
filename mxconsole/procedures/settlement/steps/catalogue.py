"""Lists every kind of step, and builds the schema of an edition from them."""

from typing import TYPE_CHECKING, Annotated, Union, get_args

from pydantic import BeforeValidator, Field

from mxconsole.procedures.settlement.steps.average import Average, PooledAverage
from mxconsole.procedures.settlement.steps.base import Step
from mxconsole.procedures.settlement.steps.change import Change
from mxconsole.procedures.settlement.steps.last_trade import LastTrade
from mxconsole.procedures.settlement.steps.previous_settlement import PreviousSettlement
from mxconsole.procedures.settlement.steps.quotes import Midpoint, NearestQuote
from mxconsole.procedures.settlement.steps.spreads import CalendarSpread, Roll
from mxconsole.procedures.settlement.steps.theoretical import Theoretical
from mxconsole.rulebook.schema import Edition

STEPS: tuple[type[Step], ...] = (
    Average,
    PooledAverage,
    LastTrade,
    PreviousSettlement,
    Roll,
    CalendarSpread,
    NearestQuote,
    Midpoint,
    Change,
    Theoretical,
)
BY_KIND = {get_args(step.model_fields["does"].annotation)[0]: step for step in STEPS}
_PARAMETERS = {name for step in STEPS for name in step.model_fields}


def _without_idle_parameters(written: object) -> object:
    """Drop from a step the parameters that belong to another kind of step.

    It may carry them in an entry's copy of the rulebook, by inheritance or by a slip.
    """
    if not isinstance(written, dict) or str(written.get("does")) not in BY_KIND:
        return written
    idle = _PARAMETERS - BY_KIND[written["does"]].model_fields.keys()
    return {key: value for key, value in written.items() if key not in idle}


if TYPE_CHECKING:
    AnyStep = Step
else:
    AnyStep = Annotated[Union[STEPS], Field(discriminator="does"), BeforeValidator(_without_idle_parameters)]  # noqa: UP007

EDITION = Edition[AnyStep]
