"""Defines the questions that a proposal could not settle, and must ask the desk."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto
from pathlib import Path
from typing import assert_never

from mxconsole.errors import InputError, Problem
from mxconsole.language import _
from mxconsole.market.events import Finding

_VALUES_SHOWN = 8


class Topic(StrEnum):
    UNUSED_COLUMN = auto()
    RUNNING_TOTAL = auto()
    EVENING_DATE = auto()
    MISSING_FIELD = auto()
    RIVAL_COLUMNS = auto()
    CODE = auto()
    ZONE = auto()
    FILLS = auto()
    TRADE_ROWS = auto()


@dataclass(frozen=True)
class Question:
    """Asks the desk about a file. `heading` names the column in question, or the field that lacks one.

    `values` has what there is to choose among: the column's values with the number of rows that have each, or headings.
    """

    topic: Topic
    file: str
    heading: str
    values: Mapping[str, int] = field(default_factory=dict)
    row: int | None = None

    @property
    def stops_reading(self) -> bool:
        """Tell whether the file is refused until this is answered. Otherwise its prices are only in doubt."""
        return self.topic not in (Topic.UNUSED_COLUMN, Topic.RUNNING_TOTAL, Topic.EVENING_DATE)

    def finding(self) -> Finding:
        code = "open_question" if self.topic is Topic.UNUSED_COLUMN else self.topic.value
        values: dict[str, str | int] = {"heading": self.heading, "values": self._listed(_VALUES_SHOWN)}
        return Finding(code, Path(self.file).name, values=values, subject=self.heading + self._listed())

    def as_json(self) -> dict[str, object]:
        about = {"file": self.file, "heading": self.heading, "values": list(self.values)}
        return about | {"rows": list(self.values.values()), "kind": self.topic.value, "text": self.problem().cause}

    def problem(self) -> Problem:
        return Problem(self._sentence().format(heading=self.heading, values=self._listed(40)), self.file, self.row)

    def _listed(self, most: int | None = None) -> str:
        listed = [f"“{value[:40]}”" if value else _("(blank)") for value in list(self.values)[:most]]
        return ", ".join(listed + ["…"] * (len(listed) < len(self.values)))

    def _sentence(self) -> str:
        match self.topic:
            case Topic.UNUSED_COLUMN:
                return _(
                    "the column “{heading}” holds {values}, and is not understood: answer with --column, --ignore or "
                    "--exclude"
                )
            case Topic.RUNNING_TOTAL:
                return _("“{heading}” only ever rises, as a running total does: say which column has each trade's size")
            case Topic.EVENING_DATE:
                return _("“{heading}” could hold the calendar date or the trading date: say which, with “--dates”")
            case Topic.MISSING_FIELD:
                return _("the column “{heading}” is missing; the headings are: {values}")
            case Topic.RIVAL_COLUMNS:
                return _("two columns could be “{heading}”: {values}")
            case Topic.CODE:
                return _("in “{heading}”, the meaning of {values} is not certain: give it with “mxconsole map --code”")
            case Topic.ZONE:
                return _(
                    "“{heading}” names another time zone, which is not known for certain: name it with --zone, or in "
                    "a profile"
                )
            case Topic.FILLS:
                return _(
                    "in a fill, “{heading}” could be what traded or what is left: say which, with “mxconsole map "
                    "--fills”, or map the column of what is left as the quantity"
                )
            case Topic.TRADE_ROWS:
                return _(
                    "this trade may reduce the order that it names, or another row may do that: say which, with "
                    "“mxconsole map --fills traded” or “--fills echoed”"
                )
        assert_never(self.topic)


class UnclearFileError(InputError):
    """A person must say how a file is to be read: which it is, which column is which, or what a code means."""


class OpenQuestionsError(UnclearFileError):
    """The file at `path` cannot be read in this role until these questions are answered."""

    def __init__(self, path: Path, role: str, *questions: Question) -> None:
        super().__init__(*(question.problem() for question in questions))
        self.path, self.role, self.questions = path, role, questions
