"""Writes a date's price file and printed record to the desk's folder of exports.

They are made from the record alone, so they hold only published prices, and any user can write them again later.
"""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from mxconsole.desk.console import Console
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS
from mxconsole.desk.routine.patterns import require_fixed_folder
from mxconsole.desk.routine.places import places_of
from mxconsole.desk.settlement.export import export_prices, export_warnings
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.settlement.summary import recorded_day
from mxconsole.errors import InputError, unwritable
from mxconsole.files.writers.whole import replacing
from mxconsole.language import _
from mxconsole.record.entries import Entry

# "record verify --hash" takes this many digits.
_HASH_DIGITS = 8


@dataclass(frozen=True, kw_only=True)
class Delivery:
    """Reports an export. `files` are those now in the folder, and `warning` says what their reader should know."""

    files: tuple[Path, ...] = ()
    warning: str = ""
    failure: str = ""

    @property
    def text(self) -> str:
        if not self.files:
            return ""
        return _("The price file and the printed record are in {folder}.").format(folder=self.files[0].parent)


def deliver(console: Console, day: date) -> Delivery:
    """Write the files of a date's latest publication or amendment. One that is there already is left as it is."""
    places = places_of(console.record)
    if (folder := places.exports_on(day)) is None:
        raise InputError(_("The desk has not said where its exports go. Use “mxconsole routine set --exports”."))
    require_fixed_folder(places.exports)
    sheet = recorded_day(console, day)
    start, version = "practice" if console.is_practice else "settlement", _version(sheet.log.entries)
    prices = folder / f"{start}-prices-{day}-{version}.{places.price_format}"
    printed = folder / f"{start}-record-{day}-{version}.pdf"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        missing = [path for path in (prices, printed) if not path.is_file()]
    except OSError as error:
        raise unwritable(folder, error) from None
    _write_all_or_none({path: _content_of(sheet, path.name) for path in missing})
    return Delivery(files=(prices, printed), warning=export_warnings(sheet))


def deliver_after_publishing(console: Console, day: date) -> Delivery:
    """Deliver if the desk has a folder for it. A failure is reported, not raised, since the prices are recorded."""
    try:
        return deliver(console, day) if places_of(console.record).exports else Delivery()
    except InputError as error:
        message = _("The prices are published, but their files were not written. {why}").format(why=error)
        return Delivery(failure=f"{message.removesuffix('.')}. {retry_advice(day)}")


def retry_advice(day: date) -> str:
    text = _("To try again, press Ctrl+Shift+E with that day open, or run “mxconsole routine export --date {day}”.")
    return text.format(day=day)


def _version(entries: Sequence[Entry]) -> str:
    """Name a version by the count of the date's saves that published or amended, so that the latest sorts last.

    The last entry's hash follows, so that a restored record, which counts again, never takes an earlier file's name.
    """
    published = [entry for entry in entries if entry.kind in PUBLISHED_KINDS]
    saves = len(list(groupby(published, lambda entry: (entry.kind, entry.recorded_at, entry.official))))
    return f"v{saves:02}-{published[-1].hash[:_HASH_DIGITS]}"


def _content_of(sheet: Sheet, name: str) -> bytes:
    """Make a file away from the folder of exports, where another system may be waiting to take it."""
    from mxconsole.desk.settlement.report import print_settlement_record

    try:
        with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            draft = Path(scratch, name)
            if draft.suffix == ".pdf":
                print_settlement_record(sheet, draft)
            else:
                export_prices(sheet, draft)
            return draft.read_bytes()
    except OSError as error:
        raise unwritable(gettempdir(), error) from None


def _write_all_or_none(contents: Mapping[Path, bytes]) -> None:
    """Write new files. None takes its name until all are written, and the first takes its name last."""
    try:
        with ExitStack() as drafts:
            for path, content in contents.items():
                stream = drafts.enter_context(replacing(path))
                stream.write(content)
                stream.flush()
    except InputError:
        for path in contents:
            with suppress(OSError):
                path.unlink()
        raise
