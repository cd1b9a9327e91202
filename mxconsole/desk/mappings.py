"""Shows how a desk's files would be read, and keeps the desk's answers about them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from pathlib import Path

from mxconsole import paths
from mxconsole.desk.console import Console
from mxconsole.desk.opening import roots_of
from mxconsole.errors import InputError
from mxconsole.files.formats.catalogue import single_source
from mxconsole.files.formats.cells import value_of
from mxconsole.files.layouts import ORDERS, TRADES, Layout
from mxconsole.files.profile import Column, Exclude, Ignore, Profile, Use
from mxconsole.files.propose.answers import applies_to, checked, keep_answers, kept_answers
from mxconsole.files.propose.glance import LAYOUTS_OF, Glance, undated_names
from mxconsole.files.propose.questions import Question, Topic
from mxconsole.files.propose.roles import tables_in
from mxconsole.files.source.base import data_files, file_source
from mxconsole.files.tapes import Examination, examine
from mxconsole.language import _
from mxconsole.market.spellings import simplified
from mxconsole.market.symbols import ANY_YEAR, parse_instrument

DAY_LAYOUTS = tuple(layout for layouts in LAYOUTS_OF.values() for layout in layouts)


@dataclass(frozen=True, kw_only=True)
class Reply:
    """What an official says of one file. A column goes by its heading or its number, and a blank changes nothing."""

    # By field, the column that holds it.
    fields: Mapping[str, str] = field(default_factory=dict)
    ignored: Sequence[str] = ()
    # By column, the values whose rows are left out, and those whose rows are kept.
    left_out: Mapping[str, Sequence[str]] = field(default_factory=dict)
    kept: Mapping[str, Sequence[str]] = field(default_factory=dict)
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    # By field or by column.
    scales: Mapping[str, Decimal] = field(default_factory=dict)
    symbol: str = ""
    # Other parts of the profile, by name, such as `zone` or `time_format`.
    settings: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Survey:
    """One file or sheet, and the layout that it seems to have, if any."""

    console: Console
    glance: Glance
    layout: Layout | None
    day: date | None = None

    @property
    def name(self) -> str:
        return Path(self.glance.source.name).name

    def examined(self, layout: Layout, *answers: Profile) -> Examination:
        """Read the whole file by what is kept, or by these answers in its place, to find what is still open."""
        known = self.console.answers()
        glance = Glance(self.glance.source, replace(known, named=(*answers, *known.named))) if answers else self.glance
        return examine(glance, layout, self.day, roots_of(self.console, self.day))

    def answered(self, layout: Layout, reply: Reply) -> tuple[list[Profile], Examination]:
        """Add the reply to what was said before. A feed gets a profile for its trades and one for its orders."""
        try:
            profiles = self._with_reply(layout, reply)
        except InputError as error:
            raise error if error.problems[0].file else self.glance.source.problem(str(error)) from None
        found = self.examined(layout, *profiles)
        # To leave some values out is to keep the others. If no row was left out, the value was probably mistyped.
        asked = {each.heading: each for each in found.questions if each.topic is Topic.UNUSED_COLUMN}
        named = (_column_named(text, profiles[0]) for text in reply.left_out)
        settled = [
            asked[name] for name in named if name in asked and (found.leaves_rows_out or len(asked[name].values) < 2)
        ]
        profiles = [_keeping_the_values_of(settled, profile) for profile in profiles]
        return profiles, replace(found, questions=[each for each in found.questions if each not in settled])

    def _with_reply(self, layout: Layout, reply: Reply) -> list[Profile]:
        encoding = checked(Profile(role=layout.name, encoding=str(reply.settings.get("encoding", "")))).encoding
        glance = Glance(self.glance.source, self.console.answers(), encoding)
        own = _with_reply(glance, layout, reply, self.name)
        trial = Glance(glance.source, replace(self.console.answers(), named=(own,)), encoding)
        if layout not in (TRADES, ORDERS) or trial.is_a_log or not trial.is_a_feed:
            return [own]
        other = ORDERS if layout is TRADES else TRADES
        shared = {field: name for field, name in reply.fields.items() if field in other.fields}
        return [own, _with_reply(glance, other, replace(reply, fields=shared), self.name)]


def _with_reply(glance: Glance, layout: Layout, reply: Reply, file: str) -> Profile:
    proposal = glance.proposal(layout)
    told = proposal.told
    # The proposed fields are kept too, so that a later release reads such a file as this one does.
    columns: dict[str, Column] = {} if glance.is_a_log else {name: Use(f) for f, name in proposal.profile.used.items()}
    columns |= told.columns
    for field_name, text in reply.fields.items():
        name = _column_named(text, told)
        rivals = (q.values for q in proposal.questions if (q.topic, q.heading) == (Topic.RIVAL_COLUMNS, field_name))
        displaced = [
            *next(rivals, ()),
            *(n for n, c in columns.items() if isinstance(c, Use) and c.field == field_name),
        ]
        if name not in displaced or field_name not in proposal.profile.used:
            columns |= dict.fromkeys(displaced, Ignore()) | {name: Use(field_name)}
    columns |= {_column_named(text, told): Ignore() for text in reply.ignored}
    for text in (*reply.left_out, *reply.kept):
        name = _column_named(text, told)
        is_asked_about = layout is TRADES and not glance.is_a_feed and proposal.profile.used.get("action") == name
        before = None if is_asked_about and "action" not in told.codes | dict(reply.codes) else columns.get(name)
        columns[name] = _with_values(before, reply.left_out.get(text, ()), reply.kept.get(text, ()))
    if len({_column_named(text, told) for text in reply.fields.values()}) < len(reply.fields):
        raise InputError(_("A column can be used only once."))
    fields = {simplified(name): column.field for name, column in columns.items() if isinstance(column, Use)}
    scales = {fields.get(simplified(name), name): factor for name, factor in reply.scales.items()}
    symbols = {file: reply.symbol} if reply.symbol and parse_instrument(reply.symbol, ANY_YEAR) else {}
    codes = {name: told.codes.get(name, {}) | dict(meanings) for name, meanings in reply.codes.items()}
    told = replace(told, **{name: value for name, value in reply.settings.items() if value})  # type: ignore[arg-type]
    return checked(
        replace(
            told, columns=columns, codes=told.codes | codes, scales=told.scales | scales, symbols=told.symbols | symbols
        )
    )


def _column_named(text: str, profile: Profile) -> str:
    found = [name for name in profile.names if name == text] or [
        name for number, name in enumerate(profile.names, 1) if simplified(text) in (simplified(name), str(number))
    ]
    if len(found) != 1:
        raise InputError(_("Exactly one column must be headed “{text}”.").format(text=text))
    return found[0]


def _with_values(column: Column | None, left_out: Sequence[str], kept: Sequence[str]) -> Column:
    def joined(before: Iterable[str], added: Sequence[str], removed: Sequence[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*(v for v in before if value_of(v) not in map(value_of, removed)), *added]))

    column = column if isinstance(column, Use | Exclude) else Exclude()
    column = replace(column, left_out=joined(column.left_out, left_out, kept))
    return replace(column, kept=joined(column.kept, kept, left_out)) if isinstance(column, Exclude) else column


def _keeping_the_values_of(questions: Iterable[Question], profile: Profile) -> Profile:
    kept = {each.heading: _with_values(profile.columns[each.heading], (), list(each.values)) for each in questions}
    return replace(profile, columns=profile.columns | kept)


def survey(console: Console, path: Path, layout: Layout | None = None, day: date | None = None) -> list[Survey]:
    """Look at each of a day's files or sheets, or at one file that is known to be of that layout."""
    answers, found = console.answers(), []
    if layout:
        return [Survey(console, Glance(single_source(path), answers), layout, day)]
    tables = tables_in([file_source(file) for file in (data_files(path) if path.is_dir() else [path])], answers)
    for table in (table for table in tables if table.rows or table.is_a_log):
        role = table.role_by_name or table.role_by_columns() or (None if table.is_left_unread else table.hinted_role)
        found.append(
            Survey(console, table, table.layout_for(role) if role else TRADES if len(tables) == 1 else None, day)
        )
    return found


def remember(choices: Iterable[tuple[Survey, Sequence[Profile]]]) -> None:
    """Keep each file's profiles for every file with such a header. A file that has none is no longer read."""
    answers = kept_answers(paths.data_folder())
    for file, profiles in choices:
        names = undated_names(file.glance.source)
        unread = answers.unread.difference(names) if profiles else answers.unread | {names[0]}
        kept = [each for each in answers.kept if not any(_replaces(new, each) for new in profiles)]
        answers = replace(answers, kept=(*profiles, *kept), unread=unread)
    keep_answers(paths.data_folder(), answers)


def _replaces(new: Profile, old: Profile) -> bool:
    """A day's file has one role, but a feed is both its trades and its orders."""
    are_rivals = {new.layout, old.layout} <= set(DAY_LAYOUTS) and {new.layout, old.layout} != {TRADES, ORDERS}
    return (are_rivals or new.role == old.role) and bool(old.headings) and applies_to(old, old.role, new.headings)
