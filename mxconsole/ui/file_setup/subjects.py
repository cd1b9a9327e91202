"""Lists what an official can be asked about a file, each subject with its question and its present answer."""

from dataclasses import dataclass
from typing import Literal, assert_never

from mxconsole.desk.file_setup.trial import Trial
from mxconsole.files.profile import Exclude, Fills, Ignore, Use
from mxconsole.files.propose.questions import Question, Topic
from mxconsole.language import N_, _
from mxconsole.market.times import likely_zones
from mxconsole.market.venue import venue
from mxconsole.ui.file_setup.rows import LONGEST_CELL
from mxconsole.wording.files import name_of

SETTINGS = {
    "zone": N_("Time zone"),
    "dates": N_("The dates are"),
    "fills": N_("A fill's quantity is"),
    "encoding": N_("Code page"),
}
_CODE_PAGES = ("cp1252", "cp850", "mac-roman", "iso8859-15", "cp1250", "cp1251", "shift_jis", "gbk", "big5")
_SETTING_ASKED = {Topic.ZONE: "zone", Topic.EVENING_DATE: "dates", Topic.FILLS: "fills", Topic.TRADE_ROWS: "fills"}


@dataclass(frozen=True)
class Subject:
    """Names one of the file's columns, a field that needs a column, or a setting of the whole file."""

    kind: Literal["column", "field", "setting"]
    name: str

    @staticmethod
    def of(question: Question) -> "Subject":
        if question.topic in _SETTING_ASKED:
            return Subject("setting", _SETTING_ASKED[question.topic])
        if question.topic is Topic.RUNNING_TOTAL:
            return Subject("field", "quantity")
        is_of_a_field = question.topic in (Topic.MISSING_FIELD, Topic.RIVAL_COLUMNS)
        return Subject("field" if is_of_a_field else "column", question.heading)

    @property
    def title(self) -> str:
        if self.kind == "column":
            return self.name[:LONGEST_CELL]
        return name_of(self.name) if self.kind == "field" else _(SETTINGS[self.name])

    def answer_in(self, trial: Trial) -> str:
        if self.kind == "field":
            return trial.column_of(self.name)[:LONGEST_CELL]
        if self.kind == "setting":
            chosen = getattr(trial.declared, self.name) or ""
            return dict(options_of(self.name)).get(chosen, chosen)
        column = trial.columns.get(self.name)
        if column is None or isinstance(column, Ignore):
            return _("Ignored") if column else _("Not used")
        parts = [name_of(column.field)] if isinstance(column, Use) else []
        if column.left_out:
            parts.append(_("Leave out {values}").format(values=", ".join(map(shown_value, column.left_out))))
        elif isinstance(column, Exclude):
            parts.append(_("Keep these values"))
        if isinstance(column, Use) and column.left_out_containing:
            parts.append(_("Leave out what contains {values}").format(values=", ".join(column.left_out_containing)))
        return "; ".join(parts)


def shown_value(text: str) -> str:
    return text[:LONGEST_CELL] or _("(blank)")


def options_of(setting: str) -> list[tuple[str, str]]:
    return {
        "zone": [(zone, venue().city if zone == venue().zone.key else zone) for zone in likely_zones()],
        "dates": [("calendar", _("calendar dates")), ("trading", _("trading dates"))],
        "fills": [(each.value, name_of(each)) for each in Fills],
        "encoding": [(name, name) for name in _CODE_PAGES],
    }[setting]


def asked(question: Question) -> str:
    """Word the question for the window. A command's wording of it names options instead."""
    heading = question.heading[:LONGEST_CELL]
    return _wording(question.topic).format(heading=heading, field=name_of(heading), row=question.row)


def _wording(topic: Topic) -> str:
    match topic:
        case Topic.UNUSED_COLUMN:
            return _("What does the column “{heading}” mean? It could mark rows that should not count.")
        case Topic.CODE:
            return _("What do the codes in “{heading}” mean? Give each a meaning, or leave its rows out.")
        case Topic.MISSING_FIELD:
            return _("Which column holds “{field}”?")
        case Topic.RIVAL_COLUMNS:
            return _("More than one column could hold “{field}”. Which is it?")
        case Topic.RUNNING_TOTAL:
            return _(
                "“{heading}” only ever rises, as a running total does. Which column has each trade's size? If none "
                "does, export the sizes."
            )
        case Topic.EVENING_DATE:
            return _("Evening times have the day's own date. Does “{heading}” hold calendar dates or trading dates?")
        case Topic.ZONE:
            return _("“{heading}” names a time zone that is not known for certain. In which zone are the times?")
        case Topic.FILLS:
            return _("In a fill, such as row {row}, what does “{heading}” give?")
        case Topic.TRADE_ROWS:
            return _(
                "The trade in row {row} names an order. Is its quantity what traded from that order, or does another "
                "row report the same fill?"
            )
    assert_never(topic)
