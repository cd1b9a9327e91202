"""Tracks the age of the last backup to another disk.

Making a backup saves no entry, so it is noted in a small file beside the record, which colleagues see too.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path

from mxconsole.desk.console import Console
from mxconsole.desk.today.items import Item, ItemKind
from mxconsole.desk.today.outlook import Outlook
from mxconsole.errors import InputError
from mxconsole.files.settings import read_store
from mxconsole.files.writers.whole import write_bytes
from mxconsole.language import _, ngettext
from mxconsole.market.times import date_of
from mxconsole.record import backups
from mxconsole.record.connection import copy_permissions
from mxconsole.record.entries import canonical
from mxconsole.record.store import Record

_OLD_AFTER_DAYS = 7


def _note_path(record: Record) -> Path:
    return record.path.with_name(f"{record.path.stem}-last-backup.json")


def is_on_another_disk(record: Record, file: Path) -> bool:
    return file.stat().st_dev != record.path.stat().st_dev


def back_up(console: Console, file: Path) -> str:
    """Copy the record, and note the copy if it is on another disk. Return a warning if it does not count."""
    record = console.record
    backups.back_up(record, file)
    if not is_on_another_disk(record, file):
        return _("This copy is on the record's own disk, so it would be lost with it.")
    entry_id, its_hash = Record(file).head()
    noted = {"date": str(date_of(console.clock())), "file": str(file.resolve()), "id": entry_id, "hash": its_hash}
    try:
        write_bytes(_note_path(record), canonical(noted).encode())
    except InputError as error:
        return _("The copy was made, but the Today screen will not show it. {why}").format(why=error)
    copy_permissions(record.path, _note_path(record))
    return ""


def _last_backup(record: Record) -> tuple[date, int] | None:
    """Return the last backup's date and last entry. A damaged note, or one of another history, counts as none."""
    with suppress(InputError, ValueError):
        match read_store(_note_path(record)):
            case {"date": str(day), "id": int(entry_id), "hash": str(its_hash)} if record.hash_of(entry_id) == its_hash:
                return date.fromisoformat(day), entry_id
    return None


def backup_age(outlook: Outlook) -> Iterator[Item]:
    """Yield an item on the age of the last backup. Its count is the number of entries that the backup lacks."""
    record = outlook.console.record
    if outlook.console.is_practice or not (entries := record.head()[0]):
        return
    if (last := _last_backup(record)) is None:
        text = _("No backup to another disk is known")
        yield Item(kind=ItemKind.BACKUP, date=outlook.today, count=entries, text=text, is_due=False, is_warning=True)
        return
    day, lacking = last[0], entries - last[1]
    age = (date_of(outlook.now) - day).days
    text = ngettext(
        "The last backup to another disk is {days} day old", "The last backup to another disk is {days} days old", age
    )
    yield Item(
        kind=ItemKind.BACKUP,
        date=day,
        count=lacking,
        text=text.format(days=age) if age > 0 else _("The last backup to another disk was made today"),
        is_due=False,
        is_warning=lacking > 0 and age > _OLD_AFTER_DAYS,
    )
