"""What every procedure returns: codes and values, which are put into words at the edge."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal
from typing import Any, Literal, TypeAlias

from mxconsole.market.prices import plain
from mxconsole.tuning import light_dataclass

Outcome: TypeAlias = Literal["info", "applied", "skipped", "passed", "failed", "asked", "not_run"]
# `partial` holds as far as it was checked.
Standing: TypeAlias = Literal["ok", "partial", "finding", "undecided"]

# An object as JSON holds it: what is printed, what is stored, and the values of a note.
Json: TypeAlias = dict[str, Any]


@light_dataclass
class Note:
    """One line of an explanation. Codes and the names of their values are stored, so neither may ever change."""

    code: str
    values: Json = field(default_factory=dict)
    outcome: Outcome = "info"
    section: str = ""
    readings: tuple[str, ...] = ()
    name: str = ""
    price: Decimal | None = None
    trades: tuple[str, ...] = ()
    orders: tuple[str, ...] = ()

    def but(self, **changes: Any) -> "Note":
        """As `dataclasses.replace`, in a fifth of its time, since a board of options makes tens of thousands."""
        changed = Note(
            self.code,
            self.values,
            self.outcome,
            self.section,
            self.readings,
            self.name,
            self.price,
            self.trades,
            self.orders,
        )
        for name, value in changes.items():
            setattr(changed, name, value)
        return changed


_PLAIN_TYPES = {str, int, type(None)}


@dataclass(frozen=True)
class Answer:
    standing: Standing
    verdict: Note
    steps: tuple[Note, ...] = ()
    figures: Json = field(default_factory=dict)

    @property
    def price(self) -> str | None:
        """The price that the answer sets, if it sets one."""
        price: str | None = self.figures.get("price", self.figures.get("adjusted_price"))
        return price

    @property
    def findings(self) -> tuple[Note, ...]:
        return tuple(step for step in self.steps if step.outcome == "failed")


def note(code: str, outcome: Outcome = "info", section: str = "", /, *readings: str, **values: object) -> Note:
    return Note(code, as_plain_object(values), outcome, section, readings and tuple(filter(None, readings)))


def check(holds: bool | None) -> Outcome:
    """A check that nobody has answered is asked, never passed."""
    return "asked" if holds is None else "passed" if holds else "failed"


def compliance(steps: list[Note]) -> bool | None:
    outcomes = {step.outcome for step in steps}
    return False if "failed" in outcomes else None if "asked" in outcomes else True


def failures(steps: list[Note]) -> list[str]:
    return list(dict.fromkeys(step.code for step in steps if step.outcome == "failed"))


def unchecked(steps: Iterable[Note]) -> list[str]:
    return list(dict.fromkeys(step.code for step in steps if step.outcome == "not_run"))


def questions(steps: Iterable[Note]) -> list[str]:
    return list(dict.fromkeys(step.code for step in steps if step.outcome == "asked"))


def standing_of(compliant: bool | None, steps: Iterable[Note] = ()) -> Standing:
    if compliant is None:
        return "undecided"
    return ("partial" if unchecked(steps) else "ok") if compliant else "finding"


def as_plain(value: Any) -> Any:
    """The value as JSON holds it, with every decimal as exact text."""
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, str):
        return str(value)  # an enum becomes its value
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, dict):
        return {key: as_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_plain(item) for item in value]
    return value.isoformat() if isinstance(value, date | time) else value


def as_plain_object(fields: Mapping[str, object]) -> Json:
    return {key: value if type(value) in _PLAIN_TYPES else as_plain(value) for key, value in fields.items()}
