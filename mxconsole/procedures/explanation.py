"""Defines the notes and answers that procedures return. They hold codes and values, which `wording` puts into words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal
from typing import Any, Literal, TypeAlias

from mxconsole.market.prices import plain
from mxconsole.tuning import light_dataclass

Outcome: TypeAlias = Literal["info", "applied", "skipped", "passed", "failed", "asked", "not_run"]
# An answer is `partial` if it passed every check that could be run, but some could not.
Standing: TypeAlias = Literal["ok", "partial", "finding", "undecided"]

# This is a JSON object, as used for what is printed, what is stored, and the values of a note.
Json: TypeAlias = dict[str, Any]


@light_dataclass
class Note:
    """Holds one line of an explanation. Codes and the names of their values are stored, so neither may ever change."""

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
        """Return a copy with some fields changed.

        It takes a fifth of the time of `dataclasses.replace`, and a board of options makes tens of thousands of copies.
        """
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
        """Return the price that the answer sets, if it sets one."""
        price: str | None = self.figures.get("price", self.figures.get("adjusted_price"))
        return price

    @property
    def findings(self) -> tuple[Note, ...]:
        return tuple(step for step in self.steps if step.outcome == "failed")


def note(code: str, outcome: Outcome = "info", section: str = "", /, *readings: str, **values: object) -> Note:
    return Note(code, as_plain_object(values), outcome, section, readings and tuple(filter(None, readings)))


def check(holds: bool | None) -> Outcome:
    """Return the outcome of a check. One that nobody has answered is asked, and never passed."""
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
    """Convert a value to what JSON can hold, with every decimal as exact text."""
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, str):
        return str(value)  # An enum becomes its value.
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, dict):
        return {key: as_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_plain(item) for item in value]
    return value.isoformat() if isinstance(value, date | time) else value


def as_plain_object(fields: Mapping[str, object]) -> Json:
    return {key: value if type(value) in _PLAIN_TYPES else as_plain(value) for key, value in fields.items()}
