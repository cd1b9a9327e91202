"""Gathers the editions, dates and answers that a console works with."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mxconsole.desk.entries.setup_items import Item, Section, recorded_setup
from mxconsole.desk.setup.conflicts import Conflict, edition_conflicts, item_conflicts
from mxconsole.desk.setup.earlier_files import EarlierFiles
from mxconsole.errors import InputError
from mxconsole.language import _, ngettext
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record

if TYPE_CHECKING:
    from mxconsole.files.propose.answers import Answers
    from mxconsole.rulebook.edition_file import EditionFile
    from mxconsole.rulebook.merging import Tree


class ConflictError(InputError):
    """A user's earlier files and the record disagree, so no answer is given until the user has chosen."""

    def __init__(self, folder: Path) -> None:
        text = _(
            "Your editions, dates or answers in {folder} conflict with the record's. "
            "Choose between them with “mxconsole carry-in”, or with File > Carry in my earlier files."
        )
        super().__init__(text.format(folder=folder))


class Setup:
    """Holds the record's set-up as it was when this object was made.

    Until a user's earlier files are carried in they count too, so that an upgrade changes no answer. A practice
    record's set-up is laid over the real one, which is `beneath` it.
    """

    def __init__(self, record: Record, folder: Path | None, beneath: "Setup | None" = None) -> None:
        self.record, self._beneath = record, beneath
        self.recorded = recorded_setup(record)
        self.earlier = EarlierFiles.of(folder, self.recorded.carried) if folder else EarlierFiles(Path(), {}, ())

    @property
    def editions_beneath(self) -> dict[str, "EditionFile"]:
        beneath = self._beneath.editions if self._beneath else {}
        return {name: file for name, file in beneath.items() if (Section.EDITION, name) not in self.recorded.items}

    @cached_property
    def installed(self) -> dict[str, "EditionFile"]:
        """Return the record's own editions, by name."""
        return {name: self.edition_file(name, text) for name, text in self.recorded.values(Section.EDITION).items()}

    def edition_file(self, name: str, text: str) -> "EditionFile":
        """Parse the text of an edition. The path that it is given serves only to name it in messages."""
        from mxconsole.rulebook.edition_file import read_edition_file

        return read_edition_file(self.record.path / f"{name}.toml", text)

    @cached_property
    def rule_conflicts(self) -> list[Conflict]:
        of_editions = edition_conflicts(self.recorded, self.installed, self.earlier) if self.earlier.editions else []
        return of_editions + item_conflicts(self.recorded, self.earlier.dates)

    @cached_property
    def answer_conflicts(self) -> list[Conflict]:
        return item_conflicts(self.recorded, self.earlier.answers)

    @property
    def conflicts(self) -> list[Conflict]:
        return self.rule_conflicts + self.answer_conflicts

    def refuse(self, conflicts: list[Conflict]) -> None:
        if conflicts:
            raise ConflictError(self.earlier.folder)

    @cached_property
    def editions(self) -> dict[str, "EditionFile"]:
        self.refuse(self.rule_conflicts)
        return self.editions_with({})

    def editions_with(self, more: "dict[str, EditionFile]") -> dict[str, "EditionFile"]:
        """Return the desk's editions and these, in the order of their names, which decides between two of one date."""
        own = sorted((self.earlier.editions | self.installed | more).items(), key=lambda pair: f"{pair[0]}.toml")
        return self.editions_beneath | dict(own)

    def lacks(self, item: Item) -> bool:
        """Tell whether the record has never said anything of that item."""
        return (item.section, item.key) not in self.recorded.items

    def values(self, section: Section) -> dict[str, Any]:
        """Return the dates, the profiles or the unread files by key, the oldest first."""
        is_of_rules = section is Section.DATE
        self.refuse(self.rule_conflicts if is_of_rules else self.answer_conflicts)
        earlier: list[Item] = self.earlier.dates if is_of_rules else self.earlier.answers
        beneath = self._beneath.values(section) if self._beneath else {}
        return (
            {key: value for key, value in beneath.items() if (section, key) not in self.recorded.items}
            | self.recorded.values(section)
            | {item.key: item.value for item in earlier if item.section is section and self.lacks(item)}
        )

    @property
    def additions(self) -> "Tree":
        """Return the desk's dates and settings as a tree that is laid over every edition of the Bourse."""
        calendar: dict[str, dict[str, Any]] = {}
        for key, value in self.values(Section.DATE).items():
            kind, _colon, when = key.partition(":")
            calendar.setdefault(kind, {})[when] = value
        additions: Tree = {"calendar": calendar} if calendar else {}
        if self.earlier.asks_for_approval and not self.record.find(Search(kinds=("control",)), limit=1):
            additions["desk"] = {"second_approval": True}  # This lasts until a save puts the setting in the record.
        return additions

    @cached_property
    def answers(self) -> "Answers":
        from mxconsole.desk.setup.answer_items import answers_from

        return answers_from(self.values(Section.PROFILE), self.values(Section.UNREAD))

    @property
    def state_of_rules(self) -> object:
        """Return a value that changes whenever an edition or a date does."""
        return self.recorded.latest_id(Section.EDITION, Section.DATE), self.earlier.digests

    @property
    def notices(self) -> list[str]:
        """Say why this console's answers may differ from a colleague's."""
        said = []
        if names := self.earlier.names:
            text = ngettext(
                "Your file {names} is not in the record yet, so colleagues may get other answers. "
                "Your next save carries it in, and so does “mxconsole carry-in”.",
                "Your files {names} are not in the record yet, so colleagues may get other answers. "
                "Your next save carries them in, and so does “mxconsole carry-in”.",
                len(names),
            )
            said.append(text.format(names=", ".join(names)))
        text = _(
            "{official} changed the rules of {product} (entry {id}), but their edition {edition} is not in the record, "
            "so it is not applied. They must run “mxconsole carry-in”. To go without it, uninstall that edition."
        )
        for name, entry in self.awaited_editions.items():
            said.append(text.format(official=entry.official, product=entry.product, id=entry.id, edition=name))
        return said

    @property
    def awaited_editions(self) -> dict[str, Entry]:
        """Return the editions that colleagues wrote with an earlier release and have not carried in.

        Each name maps to an entry that used the edition.
        """
        return {
            entry.edition: entry
            for entry in self.recorded.changes_without_text
            if (Section.EDITION, entry.edition) not in self.recorded.items
            and entry.edition not in self.earlier.editions
        }
