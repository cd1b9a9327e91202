"""Looks at each of a desk's files, finds its open questions, and keeps the answers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from mxconsole.desk.console import Console
from mxconsole.desk.entries.on_the_setup import AnswersKept
from mxconsole.desk.file_setup.replies import Reply, column_named, profile_with, with_values
from mxconsole.desk.opening import roots_of
from mxconsole.desk.setup.answer_items import changes_between, replaces
from mxconsole.errors import InputError
from mxconsole.files.formats.catalogue import single_source
from mxconsole.files.layouts import ORDERS, TRADES, Layout
from mxconsole.files.one_file import Examination, examine
from mxconsole.files.profile import Profile
from mxconsole.files.propose.answers import Answers, applies_to
from mxconsole.files.propose.preview import FilePreview, undated_names
from mxconsole.files.propose.questions import Topic
from mxconsole.files.propose.roles import tables_in
from mxconsole.files.source.base import data_files, file_source
from mxconsole.files.source.text import encoding_named
from mxconsole.record.entries import Entry


@dataclass(frozen=True)
class Survey:
    """Holds one file or sheet, and the layout that it seems to have, if any."""

    console: Console
    preview: FilePreview
    layout: Layout | None
    day: date | None = None

    @property
    def name(self) -> str:
        return Path(self.preview.source.name).name

    def read_by(self, profiles: Sequence[Profile], encoding: str = "") -> FilePreview:
        """Look at the file as it would be read if these answers were kept."""
        known = self.console.answers()
        encoding = encoding or next((each.encoding for each in profiles), "")
        return FilePreview(self.preview.source, replace(known, named=(*profiles, *known.named)), encoding)

    def examined(self, preview: FilePreview, layout: Layout) -> Examination:
        """Read the whole file to find the questions that are still open."""
        return examine(preview, layout, self.day, roots_of(self.console, self.day))

    def profiles_with(self, reply: Reply, layout: Layout) -> list[Profile]:
        """Add the reply to what was said before. A feed gets one profile for its trades and one for its orders."""
        try:
            encoding = reply.settings.get("encoding")
            preview = self.read_by((), encoding_named(encoding) if encoding else "")
            other = other_half_of_a_feed(preview, layout)
            own = profile_with(_part_for(layout, reply, other), preview, layout)
            # The reply itself may be what shows the file to be a feed, or not to be one.
            if other := other_half_of_a_feed(self.read_by([own]), layout):
                return [own, profile_with(_part_for(other, reply, layout), preview, other)]
        except InputError as error:
            raise error if error.problems[0].file else self.preview.source.problem(str(error)) from None
        return [own]

    def answered(self, layout: Layout, reply: Reply) -> tuple[list[Profile], Examination]:
        """Apply a reply that names only the values to leave out, and keep the other values of those columns.

        If no row was left out, the value was probably mistyped, and the question stays open.
        """
        profiles = self.profiles_with(reply, layout)
        found = self.examined(self.read_by(profiles), layout)
        named = {column_named(text, profiles[0]) for text in reply.left_out}
        still_open = []
        for question in found.questions:
            is_replied_to = question.topic is Topic.UNUSED_COLUMN and question.heading in named
            if is_replied_to and (found.leaves_rows_out or len(question.values) < 2):
                profiles = [_keeping(question.heading, list(question.values), each) for each in profiles]
            else:
                still_open.append(question)
        return profiles, replace(found, questions=still_open)


def other_half_of_a_feed(preview: FilePreview, layout: Layout) -> Layout | None:
    """Return the other layout by which the file is also read, if it is a table of orders with the trades among them."""
    if layout not in (TRADES, ORDERS) or preview.is_a_log or not preview.is_a_feed:
        return None
    return ORDERS if layout is TRADES else TRADES


def _part_for(layout: Layout, reply: Reply, other: Layout | None) -> Reply:
    """Drop the fields that only the other reading of a feed has. This reading need not know all their values."""
    foreign = {name: column for name, column in reply.fields.items() if other and name in other.fields}
    foreign = {name: column for name, column in foreign.items() if name not in layout.fields}
    unneeded = [column for column in foreign.values() if not reply.left_out.get(column)]
    return replace(
        reply,
        fields={name: column for name, column in reply.fields.items() if name not in foreign},
        ignored=[*reply.ignored, *unneeded],
        left_out={column: values for column, values in reply.left_out.items() if column not in unneeded},
        kept={column: values for column, values in reply.kept.items() if column not in unneeded},
    )


def _keeping(name: str, values: list[str], profile: Profile) -> Profile:
    return replace(profile, columns=profile.columns | {name: with_values(profile.columns[name], (), values)})


def survey(console: Console, path: Path, layout: Layout | None = None, day: date | None = None) -> list[Survey]:
    """Look at each of a day's files or sheets, or at one file that is known to be of that layout."""
    answers = console.answers()
    if layout:
        return [Survey(console, FilePreview(single_source(path), answers), layout, day)]
    tables = tables_in([file_source(file) for file in (data_files(path) if path.is_dir() else [path])], answers)
    otherwise = TRADES if len(tables) == 1 else None
    return [Survey(console, each, _layout_of(each) or otherwise, day) for each in tables if each.rows or each.is_a_log]


def _layout_of(table: FilePreview) -> Layout | None:
    role = table.role_by_name or table.role_by_columns() or (None if table.is_left_unread else table.hinted_role)
    return table.layout_for(role) if role else None


def remember(console: Console, choices: Iterable[tuple[Survey, Sequence[Profile]]]) -> list[Entry]:
    """Keep each file's profiles for every file with such a header. A file that has none is no longer read."""
    answers = console.setup.answers
    for file, profiles in choices:
        names = undated_names(file.preview.source)
        unread = answers.unread.difference(names) if profiles else answers.unread | {names[0]}
        kept = [each for each in answers.kept if not any(replaces(new, each) for new in profiles)]
        answers = replace(answers, kept=(*profiles, *kept), unread=unread)
    return _save(console, answers)


def forget(file: Survey, layout: Layout) -> list[Entry]:
    """Withdraw what the desk has answered about files of that role and header, and read files of that name again."""
    answers, headings = file.console.setup.answers, file.preview.proposal(layout).declared.headings
    roles = [each.name for each in (layout, other_half_of_a_feed(file.preview, layout)) if each]
    kept = tuple(each for each in answers.kept if not any(applies_to(each, role, headings) for role in roles))
    unread = answers.unread.difference(undated_names(file.preview.source))
    return _save(file.console, replace(answers, kept=kept, unread=unread))


def _save(console: Console, answers: Answers) -> list[Entry]:
    changes = changes_between(console.setup.answers, answers)
    return console.log([AnswersKept(items=tuple(changes)).dated(console.today)]) if changes else []
