"""Proposes a profile from a file's first rows: its header, its columns, its zone and the format of its times."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from mxconsole.errors import InputError
from mxconsole.files.convert.times import parsed_by_format
from mxconsole.files.formats.base import Top
from mxconsole.files.formats.footers import is_a_rule, is_query_tool_line
from mxconsole.files.layouts import ORDERS, Layout
from mxconsole.files.profile import Profile, Use
from mxconsole.files.propose.answers import Answers
from mxconsole.files.propose.columns import ColumnChoice, FirstRows, kind_of
from mxconsole.files.propose.questions import OpenQuestionsError, Question, Topic
from mxconsole.files.propose.zones import zone_named_by, zone_title
from mxconsole.files.source.base import Source
from mxconsole.language import _
from mxconsole.market.spellings import carries_a_zone, simplified

_TIME_FIELDS = ("time", "date", "first_order", "second_order")
# These are the usual ways to write a time with no colons. The first that reads the file's first times is proposed.
_TIME_FORMATS = (
    *(f"%Y%m%d{gap}%H%M%S%.f{zone}" for gap in ("", " ", "T", "-") for zone in ("", "%#z")),
    *(f"{day} {clock}" for day in ("%d-%b-%y", "%d-%b-%Y", "%F") for clock in ("%I.%M.%S%.f %p", "%H.%M.%S%.f")),
    *("%H%M%S%.f", "%H%M%S%.f%#z", "%H.%M.%S%.f"),
)
_NAMES_WHAT_IS_LEFT = re.compile("leaves|remain|restant")


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """Holds a file's proposed profile, the desk's answers that went into it, and the questions that are still open."""

    source: Source = field(compare=False)
    profile: Profile
    declared: Profile
    first: FirstRows = field(compare=False)
    questions: tuple[Question, ...] = ()
    possible_better_columns: tuple[str, ...] = ()

    @property
    def has_its_columns(self) -> bool:
        return not any(each.topic in (Topic.MISSING_FIELD, Topic.RIVAL_COLUMNS) for each in self.questions)

    def question(self, topic: Topic, name: str, values: Mapping[str, int] = {}, row: int | None = None) -> Question:
        """Make a question about the column of that field."""
        return Question(topic, self.source.name, self.profile.used.get(name, name), values, row)

    def refusal(self, topic: Topic, name: str, values: Mapping[str, int] = {}, row: int | None = None) -> InputError:
        return OpenQuestionsError(self.source.path, self.profile.role, self.question(topic, name, values, row))

    def readable_profile(self) -> Profile:
        if stopping := [question for question in self.questions if question.stops_reading]:
            raise OpenQuestionsError(self.source.path, self.profile.role, *stopping)
        return self.profile


def propose_from(source: Source, top: Top, layout: Layout, answers: Answers) -> Proposal:
    """Propose a profile whose header is the first row that names every needed column. The rows above it are titles."""
    tried = []
    for separator, rows, index in _possible_headers(top):
        declared = replace(answers.about(layout.name, rows[index]), separator=separator, header_row=index + 1)
        tried.append(_with_columns(source, declared, rows, has_header=True))
        if tried[-1].has_its_columns:
            break
    if not tried:
        raise source.problem(_("the file is empty"))
    best = max(tried, key=lambda each: (each.has_its_columns, len(each.profile.used), len(set(each.declared.headings))))
    place, rows = best.profile, top.rows[best.profile.separator]
    if not best.has_its_columns and "time" in map(kind_of, place.headings):
        # That row is data, so the file has no header, and its columns go by their number and their kind.
        declared = answers.about(layout.name, [f"{n} {kind_of(cell)}" for n, cell in enumerate(place.headings, 1)])
        declared = replace(declared, separator=place.separator, header_row=place.header_row - 1)
        best = _with_columns(source, declared, rows, has_header=False)
    profile = replace(
        best.profile,
        encoding=top.encoding,
        line_end=top.line_end,
        time_format=best.declared.time_format or _time_format(best),
        quantity_is_left=layout is ORDERS and _names_what_is_left(best.profile),
    )
    return _with_zones(replace(best, profile=profile), rows, answers.zones.get(layout.name, ""))


def _possible_headers(top: Top) -> Iterator[tuple[str, list[list[str]], int]]:
    """Yield each row that could be the header, and the first row of figures, with which a file may start."""
    has_had_figures = set()
    for index in range(max(map(len, top.rows.values()), default=0)):
        for separator, rows in sorted(top.rows.items(), key=lambda each: -len(each[1][index])):
            kinds = [kind_of(cell) for cell in rows[index] if cell]
            if len(kinds) - kinds.count("text") > 2:
                if separator in has_had_figures:
                    continue
                has_had_figures.add(separator)
            if kinds and not is_query_tool_line(rows[index]):
                yield separator, rows, index


def _with_columns(source: Source, declared: Profile, rows: list[list[str]], has_header: bool) -> Proposal:
    titles, below = rows[: declared.header_row - has_header], rows[declared.header_row :]
    first = FirstRows(declared.names, [row for row in below if any(row) and not is_query_tool_line(row)])
    choice = ColumnChoice(source, declared, first, titles, has_header)
    is_ruled = any(map(is_a_rule, below[:1]))
    return Proposal(
        source=source,
        profile=replace(declared, columns=choice.columns(), named_symbol=choice.named_symbol, is_ruled=is_ruled),
        declared=replace(declared, separator="", header_row=0),
        first=first,
        questions=tuple(choice.questions(max(declared.header_row, 1))),
        possible_better_columns=tuple(choice.possible_better_columns),
    )


def _names_what_is_left(profile: Profile) -> bool:
    return "action" in profile.used and bool(_NAMES_WHAT_IS_LEFT.search(simplified(profile.used.get("quantity", ""))))


def _time_format(proposal: Proposal) -> str:
    used = proposal.profile.used
    times = [cell for cell in proposal.first.filled(used.get("time", used.get("first_order"))) if cell[0].isdigit()]
    # Fewer than six digits in every row could as well be the seconds since midnight.
    if any(":" in cell for cell in times) or all(
        len(re.split("[.,]", cell)[0]) < 6 and " " not in cell for cell in times
    ):
        return ""
    return next((each for each in _TIME_FORMATS if 2 * parsed_by_format(times, each).count() > len(times)), "")


def _with_zones(proposal: Proposal, rows: list[list[str]], declared_zone: str) -> Proposal:
    """Take the zone that a heading names, else the one that the desk gave, else the one in a title."""
    profile, unclear = proposal.profile, []

    def zone_in(text: str) -> str:
        try:
            return zone.key if (zone := zone_named_by(text)) else ""
        except InputError:
            unclear.append(Question(Topic.ZONE, proposal.source.name, text, row=max(profile.header_row, 1)))
            return ""

    columns = dict(profile.columns)
    has_times = any(name in profile.used for name in _TIME_FIELDS if name != "date")
    for name, column in profile.columns.items():
        if has_times and isinstance(column, Use) and column.field in _TIME_FIELDS:
            columns[name] = replace(column, zone=column.zone or zone_in(name))
    times = proposal.first.filled(profile.used.get("time"))
    needs_a_title = has_times and not (times and all(map(carries_a_zone, times)))
    zone = declared_zone or profile.zone
    profile = replace(profile, columns=columns, zone=zone)
    if not zone and needs_a_title and not profile.zone_in_heading("time"):
        profile = replace(profile, zone=zone_in(zone_title(rows[: max(profile.header_row - 1, 0)])))
    return replace(proposal, profile=profile, questions=(*proposal.questions, *(() if zone else unclear)))
