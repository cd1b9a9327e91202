"""Defines the failures that the user can mend. Each is shown as a message, never as a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass

from mxconsole.disk import is_held
from mxconsole.language import _, with_colon


@dataclass(frozen=True)
class Problem:
    cause: str
    file: str = ""
    row: int | None = None
    field: str = ""

    def __str__(self) -> str:
        if self.file and self.row:
            return _("{file}, row {row}: {cause}").format(file=self.file, row=self.row, cause=self.cause)
        return with_colon(self.file, self.cause) if self.file else self.cause


class InputError(ValueError):
    """The input is bad. The message lists every problem that was found, one a line."""

    def __init__(self, *problems: Problem | str, field: str = "") -> None:
        self.problems = tuple(Problem(p, field=field) if isinstance(p, str) else p for p in problems)
        super().__init__("\n".join(map(str, self.problems)))


def not_one_of(text: str, names: Iterable[str]) -> InputError:
    return InputError(_("“{text}” is not one of: {names}").format(text=text, names=", ".join(names)))


def why_it_failed(error: Exception) -> str:
    """Return the system's reason for refusing a file, with what to do if another program may hold it."""
    why = str(getattr(error, "strerror", None) or error)
    if is_held(error):
        return _("{why}. If it is open in another program, close it there and try again").format(why=why)
    return why


def unreadable(file: object, error: Exception) -> InputError:
    return InputError(Problem(_("cannot be read: {why}").format(why=why_it_failed(error)), str(file)))


def unwritable(file: object, error: OSError) -> InputError:
    return InputError(Problem(_("cannot be written: {why}").format(why=why_it_failed(error)), str(file)))


class WhichClassError(InputError):
    """A root belongs to no product, but may be a share's or a fund's. `classes` are what the supervisor may mean."""

    def __init__(self, message: str, classes: tuple[str, ...]) -> None:
        super().__init__(message, field="symbol")
        self.classes = classes


class RecordError(InputError):
    """The record cannot be read or written. Nothing was saved."""


class DamagedRecordError(RecordError):
    """The file is a record, but part of it is missing or was altered."""


class RecordBusyError(RecordError):
    """Another program holds the record's lock."""


class StaleViewError(RecordError):
    """Someone else decided on the same matter since it was last shown."""


class AfterSavingError(InputError):
    """The entries were saved, but something that should follow from them was not done."""


class LoadCancelledError(Exception):
    """The user stopped a load."""
