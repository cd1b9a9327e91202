"""Records how an entry's files were read, and finds where two entries read them differently."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from mxconsole.desk.entries.evidence import sources_of
from mxconsole.market.events import FileReading, SourceFile
from mxconsole.record.entries import Entry
from mxconsole.record.store import Record
from mxconsole.wording.profiles import answers_text, change_text, given_in

if TYPE_CHECKING:
    from mxconsole.files.day import LoadedDay
    from mxconsole.files.formats.report import Report
    from mxconsole.files.profile import Profile


def file_reading(name: str, profile: "Profile", declared: "Profile", reports: Iterable["Report"]) -> FileReading:
    from mxconsole.files.formats.report import LEFT_OUT  # The quick commands must never load Polars.

    left_out = max((each.set_aside[LEFT_OUT].count for each in reports if LEFT_OUT in each.set_aside), default=0)
    answers = replace(declared, role="", headings=()).as_data()
    return FileReading(name=name, profile=profile.as_data(), answers=answers, rows_left_out=left_out)


def sources_with_readings(loaded: "LoadedDay") -> tuple[SourceFile, ...]:
    """Return the day's files, each with the profiles by which it was read."""
    reports: dict[str, list[Report]] = {}
    for report in loaded.reports:
        reports.setdefault(Path(report.name).name, []).append(report)
    readings: dict[str, list[FileReading]] = {}
    for each in loaded.profiles:
        reading = file_reading(each.file, each.profile, each.declared, reports.get(each.file, ()))
        readings.setdefault(each.path.name, []).append(reading)
    return tuple(replace(source, readings=tuple(readings.get(source.name, ()))) for source in loaded.day.sources)


def readings_in(sources: Iterable[SourceFile]) -> list[FileReading]:
    return [reading for source in sources for reading in source.readings]


def readings_of(record: Record, entry: Entry) -> list[FileReading]:
    """Return how an entry's files were read, or nothing if its release kept no profiles."""
    return readings_in(sources_of(record, entry)) if "profiles" in entry.attachment_hashes else []


def changes_between(before: Sequence[FileReading], after: Sequence[FileReading]) -> Iterator[str]:
    """Describe each file that both lists have, and about which the desk's answers differ.

    The rest of a profile is proposed from the file, and changes harmlessly as the file grows.
    """
    earlier = {(each.name, each.profile["role"]): each for each in before}
    for reading in after:
        other = earlier.get((reading.name, reading.profile["role"]))
        if other and answers_text(given_in(other)) != answers_text(given_in(reading)):
            yield change_text(other, reading)
