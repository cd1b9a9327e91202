"""Failures that the user can mend. Each is shown as a message, never as a traceback."""

from dataclasses import dataclass

from mxconsole.language import _


@dataclass(frozen=True)
class Problem:
    cause: str
    file: str = ""
    row: int | None = None
    field: str = ""

    def __str__(self) -> str:
        if self.file and self.row:
            return _("{file}, row {row}: {cause}").format(file=self.file, row=self.row, cause=self.cause)
        return _("{place}: {cause}").format(place=self.file, cause=self.cause) if self.file else self.cause


class InputError(ValueError):
    """Bad input. The text holds every problem that was found, one a line."""

    def __init__(self, *problems: Problem | str, field: str = "") -> None:
        self.problems = tuple(Problem(p, field=field) if isinstance(p, str) else p for p in problems)
        super().__init__("\n".join(map(str, self.problems)))


class RecordError(InputError):
    """The record cannot be read or written. Nothing was saved."""


class DamagedRecordError(RecordError):
    """The file is a record, but not a whole one."""


class RecordBusyError(RecordError):
    """Another program holds the record's lock."""


class StaleViewError(RecordError):
    """Someone else decided on the same matter since it was last shown."""


class LoadCancelledError(Exception):
    """The user stopped a load."""
