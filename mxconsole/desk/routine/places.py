"""Keeps, in the record, where each day's files arrive and where its exports go, so that the whole desk shares both."""

from dataclasses import asdict, dataclass, fields
from datetime import date
from pathlib import Path

from mxconsole.desk.console import Console
from mxconsole.desk.controls.storable import storable
from mxconsole.desk.entries.desk_settings import read_setting, save_setting
from mxconsole.desk.routine.patterns import has_a_whole_date, parse_pattern, path_on, require_fixed_folder
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.record.entries import Entry
from mxconsole.record.store import Record

PRICE_FORMATS = ("csv", "xlsx", "json", "fix")
_SETTING = "routine"


@dataclass(frozen=True, kw_only=True)
class Places:
    """Holds the desk's usual places. `day_files` and `exports` are path patterns, blank until the desk gives them."""

    day_files: str = ""
    exports: str = ""
    price_format: str = PRICE_FORMATS[0]

    def files_on(self, day: date) -> Path | None:
        return path_on(self.day_files, day) if self.day_files else None

    def exports_on(self, day: date) -> Path | None:
        return path_on(self.exports, day) if self.exports else None


def places_of(record: Record) -> Places:
    stored = read_setting(record, _SETTING)
    return Places(**{field.name: stored[field.name] for field in fields(Places) if field.name in stored})


def day_files_of(record: Record, day: date) -> Path | None:
    """Return where a date's files belong, whether or not they have arrived, or None if the desk has not said."""
    return places_of(record).files_on(day)


def changed_places(
    before: Places, today: date, day_files: str | None, exports: str | None, price_format: str | None
) -> Places:
    """Apply what was typed, without looking at the disk. What is None or unchanged stays as it was stored."""

    def pattern(typed: str | None, stored: str, field: str) -> str:
        return stored if typed is None or typed == stored else parse_pattern(storable(typed, field), field)

    places = Places(
        day_files=pattern(day_files, before.day_files, "day_files"),
        exports=pattern(exports, before.exports, "exports"),
        price_format=price_format or before.price_format,
    )
    if places.day_files and not has_a_whole_date(places.day_files):
        message = _("The path of the day's files needs the whole date: {date}, or {yyyy}, {mm} and {dd}.")
        raise InputError(message, field="day_files")
    if places.exports and places.exports_on(today) == places.files_on(today):
        message = _("The exports need a folder of their own. Among the day's files, they would be read as its data.")
        raise InputError(message, field="exports")
    return places


def save_places(console: Console, places: Places, criteria: str = "") -> list[Entry]:
    """Save the places for the whole desk. Each one that changes must start with a folder that exists."""
    before = places_of(console.record)
    if places.day_files not in ("", before.day_files):
        require_fixed_folder(places.day_files, "day_files")
    if places.exports not in ("", before.exports):
        require_fixed_folder(places.exports, "exports")
    return save_setting(console, _SETTING, asdict(places), criteria) if places != before else []
