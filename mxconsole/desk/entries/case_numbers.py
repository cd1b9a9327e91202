"""Numbers cases for people: 2026-014 is the fourteenth case that was opened on a trade of 2026.

A number is never stored. It follows from the order of the entries, which never changes, so every user works out the
same one, and cases that were saved before there were numbers have one too.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from mxconsole.desk.entries.case_steps import CASE_KINDS, CaseOpened
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record

_TYPED_NUMBER = re.compile("([0-9]{4})-([0-9]{1,9})")


def case_numbers(record: Record) -> dict[int, str]:
    """Return every case's number, by the id of the entry that opened it."""
    return numbers_of(record.find(Search(kinds=(CaseOpened.kind,))))


def numbers_of(openings: Iterable[Entry]) -> dict[int, str]:
    """Number the cases, given all the record's entries that opened one, oldest first."""
    opened_by_year, numbers = Counter[str](), {}
    for entry in openings:
        year = entry.trading_date[:4]
        opened_by_year[year] += 1
        numbers[entry.id] = _number_text(year, opened_by_year[year])
    return numbers


def case_number_of(record: Record, entry: Entry) -> str:
    """Return the number of the case that an entry belongs to, or nothing if it is not a step of a case."""
    return case_numbers(record)[entry.refers_to or entry.id] if entry.kind in CASE_KINDS else ""


def case_id_named(typed: str, numbers: Mapping[int, str]) -> int:
    """Return the id of the entry that opened a case, given the case's number or that id."""
    name = typed.strip()
    if parts := _TYPED_NUMBER.fullmatch(name):
        name = _number_text(parts[1], int(parts[2]))
    for case_id, number in numbers.items():
        if name in (number, str(case_id)):
            return case_id
    raise InputError(_("The record has no case {number}.").format(number=typed))


def entry_id_named(record: Record, typed: str) -> int:
    """Return the id that was typed or, for a case's number, the id of the entry that opened the case."""
    if _TYPED_NUMBER.fullmatch(typed.strip()):
        return case_id_named(typed, case_numbers(record))
    try:
        return int(typed)
    except ValueError:
        message = _("“{text}” is neither an entry's id nor a case's number, such as 2026-014.")
        raise InputError(message.format(text=typed)) from None


def _number_text(year: str, place: int) -> str:
    return f"{year}-{place:03}"
