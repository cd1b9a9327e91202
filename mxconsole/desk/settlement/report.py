"""Prints the daily settlement price record."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import groupby
from pathlib import Path

from mxconsole.desk.entries.base import Printed
from mxconsole.desk.entries.case_numbers import case_number_of
from mxconsole.desk.entries.case_steps import CaseDecided, step_of
from mxconsole.desk.entries.catalogue import KINDS, act_of
from mxconsole.desk.entries.checks import file_notes, unchecked_books
from mxconsole.desk.entries.evidence import attach, checks_of, sources_of
from mxconsole.desk.entries.profiles import readings_in, readings_of
from mxconsole.desk.printing import document, entry_section
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.export import awaiting_amendment, official_lines, official_settlement
from mxconsole.desk.settlement.lines import Line, PublicationStatus
from mxconsole.desk.settlement.rows import replacements_of
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.files.writers.pdf import Section, write_pdf
from mxconsole.language import _, with_colon
from mxconsole.market.events import SourceFile
from mxconsole.market.symbols import instrument
from mxconsole.procedures.settlement.checks.model import DayChecks
from mxconsole.procedures.settlement.model import Settlement
from mxconsole.record.entries import Entry
from mxconsole.record.store import Record
from mxconsole.wording.causes import some_of
from mxconsole.wording.profiles import reading_rows
from mxconsole.wording.sentences import NOTHING, STANDING_MARK, citation, label, number, sentence, standing_text, word

_PRINTED_IN_FULL, _LISTED_IN_A_ROW = 12, 40


def _concerns(entry: Entry, roots: set[str]) -> bool:
    """Tell whether an entry is about any of these products. A case on several names none, so its trades decide."""
    if not entry.product and entry.kind == CaseDecided.kind:
        symbols = {each.trade.symbol for each in step_of(entry).case.trades}
        return any(not roots.isdisjoint(instrument(symbol).roots) for symbol in symbols)
    return entry.product in ("", *roots)


def _detail(record: Record, entry: Entry) -> str:
    case = f"{_('Case')} {case_number}" if (case_number := case_number_of(record, entry)) else ""
    refers_to = f"{_('Refers to entry')} {entry.refers_to}" if entry.refers_to else ""
    return "\n".join(filter(None, (case, *act_of(entry).describe().lines, refers_to)))


def printed_rows(record: Record, entries: Sequence[Entry]) -> tuple[list[Entry], list[str]]:
    """Return the entries to print, and the details of each.

    Many entries of one save share their official, time and criteria, so they are printed as a list under the first.
    """
    firsts, details = [], []
    for _save, run in groupby(entries, lambda e: (e.kind, e.recorded_at, e.official, e.criteria)):
        own = list(run)
        step = 1 if len(own) <= _PRINTED_IN_FULL else _LISTED_IN_A_ROW
        for part in (own[start : start + step] for start in range(0, len(own), step)):
            listed = "; ".join(f"{entry.symbol} {number(entry.price)}".strip() for entry in part)
            span = _("Entries {first} to {last}").format(first=part[0].id, last=part[-1].id)
            firsts.append(part[0])
            details.append(_detail(record, part[0]) if step == 1 else f"{span}\n{listed}")
    return firsts, details


def _checks_sections(sheet: Sheet, lines: Sequence[Line]) -> list[Section]:
    """Show the checks as they stood when each price was published or, if it is not published, as they stand now."""
    current, groups = attach(sheet.checks).hash, defaultdict[str, list[Line]](list)
    for line in lines:
        groups[line.published.entry.attachment_hashes.get("checks", "") if line.published else current].append(line)
    sizes, title = Counter(line.root for line in lines), _("Checks of the day's files")

    def titled(own: Sequence[Line]) -> str:
        """Title a section by its products, or by its contracts where it has only some of a product's."""
        whole = {root for root, size in Counter(line.root for line in own).items() if size == sizes[root]}
        names = dict.fromkeys(line.root if line.root in whole else line.symbol for line in own)
        return with_colon(title, some_of([*names], _PRINTED_IN_FULL)) if len(groups) > 1 else title

    return [_checks_section(sheet, own, titled(own)) for own in groups.values()]


def _checks_section(sheet: Sheet, lines: Sequence[Line], title: str) -> Section:
    published = lines[0].published
    checks = (checks_of(sheet.console.record, published.entry) if published else sheet.checks) or DayChecks()
    rows = [[label(check.code), label(check.outcome), " ".join(map(sentence, check.notes))] for check in checks.checks]
    said = [*map(sentence, file_notes(checks.files)), unchecked_books(map(official_settlement, lines))]
    columns = [(_("Check"), 1), (_("Outcome"), 1), (_("Why"), 6)]
    return Section(title, [*filter(None, said)] or [_("None.")], columns, rows)


def _open_alerts_sections(board: Board, lines: Sequence[Line]) -> list[Section]:
    """Return a section on the open alerts over which prices were published, and their outcomes, if there were any."""
    rows = []
    for published in (line.published for line in lines if line.published):
        for alert in published.open_alerts:
            handled = board.log.alerts.get(alert.id)
            outcome = _("Not dealt with")
            if handled and handled.id > published.entry.id:
                outcome = _("{decision} (entry {id})").format(decision=label(handled.kind), id=handled.id)
            without = number(alert.price_without) or NOTHING
            rows.append([published.entry.symbol, label(alert.kind), alert.participant, without, outcome])
    columns = [(_("Contract"), 1.7), (_("Alert"), 2), (_("Participant"), 1.3), (">" + _("Price without firm"), 1.3)]
    section = Section(_("Published over an open alert"), columns=[*columns, (_("Since publication"), 2.5)], rows=rows)
    return [section] if rows else []


def _status_of(line: Line) -> str:
    has_alert = line.published and line.published.open_alerts
    return "\n".join([label(line.publication_status), *([_("Open alert")] if has_alert else [])])


def _method_of(settled: Settlement) -> str:
    """Name a price's method, and whatever then replaced the step's own price."""
    return ", ".join([label(settled.method or "needs_official"), *map(word, replacements_of(settled))])


def _rule_of(settled: Settlement) -> str:
    cited = citation(next((step.section for step in settled.steps if step.name == settled.method), ""))
    return STANDING_MARK.join(filter(None, [cited, standing_text((*settled.steps, *settled.marks))]))


def _sources_section(sheet: Sheet, lines: Sequence[Line]) -> Section:
    """List the source files. A published price names those that it was published from, whatever has become of them."""
    roots: dict[SourceFile, dict[str, None]] = defaultdict(dict)
    read = cache(lambda entry: sources_of(sheet.console.record, entry))
    firsts: dict[str, Entry] = {}
    for line in lines:
        entry = line.published and line.published.entry
        sources = (
            read(firsts.setdefault(entry.attachment_hashes.get("sources", ""), entry)) if entry else sheet.day.sources
        )
        for source in sources:
            roots[source][line.root] = None
    rows = [[source.name, source.sha256, ", ".join(own)] for source, own in roots.items()]
    return Section(_("Source files"), columns=[(_("File"), 1), ("SHA-256", 3.9), (_("Products"), 1.1)], rows=rows)


def _readings_sections(sheet: Sheet, lines: Sequence[Line]) -> list[Section]:
    """Say how the files were read when each price was published or, before that, how they are read now."""
    roots: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    rows_by_hash: dict[str | None, list[tuple[str, str]]] = {None: reading_rows(readings_in(sheet.day.sources))}
    for line in lines:
        entry = line.published.entry if line.published else None
        key = entry.attachment_hashes.get("profiles", "") if entry else None
        if entry and key not in rows_by_hash:
            rows_by_hash[key] = reading_rows(readings_of(sheet.console.record, entry))
        for row in rows_by_hash[key]:
            roots[row][line.root] = None
    rows = [[files, text, ", ".join(own)] for (files, text), own in roots.items()]
    columns = [(_("File"), 1), (_("Profile"), 3.9), (_("Products"), 1.1)]
    return [Section(_("How the files were read"), columns=columns, rows=rows)] if rows else []


def print_settlement_record(sheet: Sheet, path: Path, roots: Sequence[str] = ()) -> None:
    sheet.refresh()
    lines = official_lines(sheet.board, roots)
    chosen = {line.root for line in lines}
    statuses = {line.publication_status for line in lines}
    status = ", ".join(word(each) for each in PublicationStatus if each in statuses)
    status = ". ".join(filter(None, [status, awaiting_amendment(sheet, lines), sheet.board.closed_today]))
    editions = {line.published.entry.edition for line in lines if line.published} - {sheet.rules.name}
    publishers = dict.fromkeys(line.published.entry.official for line in lines if line.published)
    facts = [
        (_("Trading date"), str(sheet.day.date)),
        (_("Edition"), ", ".join(filter(None, (sheet.rules.name, sheet.rules.edition.source, *sorted(editions))))),
        (_("Status"), status[:1].upper() + status[1:]),
        (_("Published by"), ", ".join(publishers) or NOTHING),
    ]
    prices = Section(
        _("Settlement prices"),
        columns=[
            *((_("Contract"), 1.7), (">" + _("Price"), 0.95), (">" + _("Previous"), 1.05), (">" + _("Change"), 1)),
            *((_("Method"), 2), (_("Rule"), 2.3), (_("Status"), 1.05)),
        ],
        rows=[
            [
                *(
                    line.symbol,
                    number(each.price) or NOTHING,
                    number(each.previous_settlement),
                    number(each.change, True),
                ),
                *(_method_of(each), _rule_of(each), _status_of(line)),
            ]
            for line in lines
            for each in [official_settlement(line)]
        ],
    )
    sections = [prices, *_open_alerts_sections(sheet.board, lines), *_checks_sections(sheet, lines)]
    for part in Printed:
        entries = [e for e in sheet.log.entries if KINDS[e.kind].printed_under is part and _concerns(e, chosen)]
        sections.append(entry_section(_(part.value), *printed_rows(sheet.console.record, entries)))
    sections += [_sources_section(sheet, lines), *_readings_sections(sheet, lines)]
    write_pdf(path, document(sheet.console, _("Daily settlement price record"), facts, sections))
