"""Brings a table of firms into the directory."""

from dataclasses import dataclass
from pathlib import Path

from mxconsole.desk.console import Console
from mxconsole.desk.notices.directory import Directory
from mxconsole.files.firms import FirmTable, read_firms
from mxconsole.language import _, ngettext


@dataclass(frozen=True)
class FirmImport:
    table: FirmTable

    @staticmethod
    def of(console: Console, path: Path) -> "FirmImport":
        return FirmImport(read_firms(path, console.answers()))

    def applied_to(self, directory: Directory) -> Directory:
        """Return the directory with the table's firms added or changed.

        A firm that the table lacks stays. So does a language that the table leaves blank, since the desk learns those.
        """
        return directory.with_firms(
            {name: text for name, text in row.items() if text or name != "language"} for row in self._firms(directory)
        )

    def _firms(self, directory: Directory) -> list[dict[str, str]]:
        """Return the table's rows, except one with only an unknown code, which is more likely a heading or a footer."""
        return [
            row for row in self.table.rows if directory.lists(row["participant"]) or sum(map(bool, row.values())) > 1
        ]

    def effect_on(self, directory: Directory) -> str:
        before, after = directory.firms, self.applied_to(directory).firms
        changed = sum(after[key] != firm for key, firm in before.items())
        listed = len(self._firms(directory))
        said = ngettext(
            "The table lists {count} firm. It adds {new} and changes {changed}.",
            "The table lists {count} firms. It adds {new} and changes {changed}.",
            listed,
        ).format(count=listed, new=len(after) - len(before), changed=changed)
        if unused := self.table.unused_columns:
            said += "\n" + _("These columns were not read: {names}.").format(names=", ".join(unused))
        return said
