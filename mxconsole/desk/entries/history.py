"""Reads the record back: entries as rows, and one entry in full."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from heapq import merge
from itertools import groupby
from pathlib import Path

from mxconsole.desk.console import Console
from mxconsole.desk.entries.case_numbers import case_number_of
from mxconsole.desk.entries.case_steps import CASE_KINDS, CaseEdited, step_of
from mxconsole.desk.entries.catalogue import act_of
from mxconsole.desk.entries.checks import check_notes, checks_json
from mxconsole.desk.entries.evidence import checks_of, sources_of
from mxconsole.desk.entries.profiles import readings_of
from mxconsole.errors import DamagedRecordError, RecordError
from mxconsole.files.writers.rows import write_table
from mxconsole.language import _, ngettext
from mxconsole.market.symbols import instrument, parse_instrument
from mxconsole.procedures.explanation import Json, Note
from mxconsole.record.connection import damaged
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record
from mxconsole.record.verify import Verification
from mxconsole.wording.profiles import reading_rows
from mxconsole.wording.sentences import label, number

ENTRY_COLUMNS = (
    "id", "kind", "trading_date", "product", "symbol", "price", "official", "login", "recorded_at", "edition",
    "criteria", "refers_to", "hash",
)  # fmt: skip


@dataclass(frozen=True)
class Explained:
    """Holds an entry in words: labelled facts, lists of steps under headings, and the hashes that it rests on."""

    facts: list[tuple[str, str]]
    parts: list[tuple[str, tuple[Note, ...]]]
    hashes: list[tuple[str, str]]


def listing(record: Record, search: Search, limit: int) -> tuple[list[Entry], str]:
    """Return the matching entries, the newest first, and the record's fault if any. A damaged record is listed too."""
    try:
        return _latest(record, search, limit, checked=True), ""
    except RecordError as error:
        return _latest(record, search, limit, checked=False), str(error)


def _latest(record: Record, search: Search, limit: int, checked: bool) -> list[Entry]:
    found = record.find(search, limit, newest_first=True, checked=checked)
    if of_cases := _of_mass_cases(record, search, checked):
        found = sorted({*found, *of_cases}, key=lambda entry: -entry.id)
    return found if limit < 0 else found[:limit]


def _of_mass_cases(record: Record, search: Search, checked: bool) -> list[Entry]:
    """Find the entries of the mass cases that touch the contract searched for, since their columns name none."""
    kinds = tuple(kind for kind in CASE_KINDS if kind in search.kinds or not search.kinds)
    if not search.contract or not kinds:
        return []
    touching = set()
    for entry in record.find(Search(search.first_date, search.last_date, kinds=CASE_KINDS), checked=checked):
        if not entry.symbol and entry.kind != CaseEdited.kind and entry.is_intact:
            symbols = {each.trade.symbol for each in step_of(entry).case.trades}
            if search.contract in symbols.union(*(instrument(symbol).roots for symbol in symbols)):
                touching.add(entry.refers_to or entry.id)
    if not touching:
        return []
    entries = record.find(replace(search, contract="", kinds=kinds), checked=checked)
    return [entry for entry in entries if (entry.refers_to or entry.id) in touching]


def entry_row(entry: Entry) -> Json:
    return {column: getattr(entry, column) for column in ENTRY_COLUMNS}


def contract_named(console: Console, text: str, on: date) -> str:
    if not text.strip():
        return ""
    return parse_instrument(console.rules_on(console.today).with_strike_points(text), on, allow_bare=True).symbol


def export_entries(record: Record, search: Search, path: Path) -> int:
    """Write the matching entries to a file, and return their number.

    JSON also carries each entry's body, so that the chain can be checked elsewhere.
    """
    written = 0

    def rows() -> Iterator[Json]:
        nonlocal written
        of_cases = _of_mass_cases(record, search, checked=False)
        for entry, _same in groupby(merge(record.stream(search), of_cases, key=lambda each: each.id)):
            written += 1
            yield full_row(entry)

    write_table(path, "entries", ENTRY_COLUMNS, rows(), {})
    return written


def full_row(entry: Entry) -> Json:
    chained = {"body": entry.body, "attachments": entry.attachments, "previous_hash": entry.previous_hash}
    return entry_row(entry) | chained


def verification_text(checked: Verification) -> str:
    if checked.fault:
        return checked.fault
    if not checked.entries:
        return _("The record has no entries yet.")
    sound = ngettext(
        "The record is sound. It has {count} entry. Latest hash: {hash}",
        "The record is sound. It has {count} entries. Latest hash: {hash}",
        checked.entries,
    )
    lines = [sound.format(count=checked.entries, hash=checked.head)]
    if checked.set_back:
        set_back = ngettext(
            "The clock was set back at entry {ids}.", "The clock was set back at entries {ids}.", len(checked.set_back)
        )
        lines.append(set_back.format(ids=", ".join(map(str, checked.set_back[:10]))))
    return "\n".join(lines)


def _case_number(record: Record, entry: Entry) -> str:
    """Return the number of an entry's case, or nothing if damage elsewhere in the record prevents counting cases."""
    try:
        return case_number_of(record, entry)
    except DamagedRecordError:
        return ""


def explain(record: Record, entry: Entry) -> Explained:
    if not entry.is_intact:
        raise damaged(record.path, _("entry {id} was altered").format(id=entry.id))
    described = act_of(entry).describe()
    facts = [
        (_("Entry"), f"{entry.id}, {label(entry.kind)}"),
        (_("Case"), _case_number(record, entry)),
        (_("Trading date"), entry.trading_date),
        (_("Subject"), described.subject),
        (_("Price"), number(entry.price)),
        *described.facts,
        (_("Criteria"), entry.criteria),
        (_("Official"), f"{entry.official} ({entry.login})"),
        (_("Recorded at"), entry.recorded_at),
        (_("Edition"), entry.edition),
        (_("Refers to entry"), number(entry.refers_to)),
        *reading_rows(readings_of(record, entry)),
    ]
    hashes = [*((source.name, source.sha256) for source in sources_of(record, entry)), (_("Hash"), entry.hash)]
    parts = [part for part in described.parts if part[1]]
    if checks := checks_of(record, entry):
        parts.append((_("Checks of the day's files"), check_notes(checks)))
    return Explained([fact for fact in facts if fact[1]], parts, hashes)


def entry_json(record: Record, entry: Entry) -> Json:
    stored = {"body": json.loads(entry.body), "attachments": entry.attachment_hashes}
    stored["profiles"] = [vars(reading) for reading in readings_of(record, entry)]
    if case_number := _case_number(record, entry):
        stored["case_number"] = case_number
    checks = checks_of(record, entry)
    return entry_row(entry) | stored | (checks_json(checks) if checks else {})
