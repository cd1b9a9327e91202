"""Prints the incident report from the record alone: its time line, halts, charts and decisions, and who was told."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from mxconsole.desk.cancellation.notices import call_rows
from mxconsole.desk.console import Console
from mxconsole.desk.entries.base import Printed
from mxconsole.desk.entries.catalogue import KINDS
from mxconsole.desk.entries.on_notices import MARKET, party_name
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS, Publication
from mxconsole.desk.halts.announcement import unannounced
from mxconsole.desk.halts.files import time_text
from mxconsole.desk.halts.incident import Incident, incident_of
from mxconsole.desk.halts.plots import plots_of
from mxconsole.desk.notices.sending import sendings, unsent
from mxconsole.desk.printing import document, entry_section
from mxconsole.desk.settlement.report import printed_rows
from mxconsole.files.writers.pdf import Section, write_pdf
from mxconsole.language import _, with_colon
from mxconsole.market.spellings import parse_instant
from mxconsole.market.times import SECOND, Instant, seconds
from mxconsole.procedures.cancellation.model import TradeOutcome
from mxconsole.wording.mass_cases import outcome_count
from mxconsole.wording.sentences import NOTHING, count, duration, label, number

_MOST_CHARTS = 3
_OUTCOMES = (TradeOutcome.CANCELLED, TradeOutcome.ADJUSTED, TradeOutcome.STANDS, "pending")


def print_incident(console: Console, day: date, path: Path) -> None:
    incident = incident_of(console, day)
    sections = [
        _halts(incident),
        _time_line(incident),
        *_charts(incident),
        _cases(incident),
        _firms(incident),
        _decisions(incident),
        _prices(incident),
        _notices(incident),
        *_calls(incident),
    ]
    write_pdf(path, document(console, _("Incident report"), _facts(incident), sections))


def _table(heading: str, columns: Sequence[tuple[str, float]], rows: list[list[str]]) -> Section:
    return Section(heading, [] if rows else [_("None.")], columns, rows, fits_its_cells=True)


def _clock(incident: Incident, instant: Instant | None) -> str:
    return NOTHING if instant is None else time_text(instant - instant % SECOND, incident.day)


def _facts(incident: Incident) -> list[tuple[str, str]]:
    outcomes = Counter(case.outcome_of(judged) for case in incident.cases for judged in case.judgements)
    trades = "; ".join(outcome_count(key, outcomes[key]) for key in _OUTCOMES if outcomes[key])
    return [
        (_("Trading date"), str(incident.day)),
        (_("Products"), ", ".join(sorted(incident.roots)) or NOTHING),
        (_("Trades reviewed"), trades or NOTHING),
        (_("Notices marked as sent"), count(len(sendings(incident.record, incident.day)))),
        (_("Notices still owed"), count(len(list(_untold(incident))))),
    ]


def _halts(incident: Incident) -> Section:
    columns = [(">" + _("Halt"), 0.1), (_("Products"), 2), (_("Halted at"), 0.3), (_("Pre-opening"), 0.3)]
    columns += [(_("Resumption"), 0.3), (_("Length"), 1.2), (_("Cause"), 4)]
    rows = []
    for file in incident.halt_files:
        halt = file.halt
        length = _("Not resumed") if halt.resumption is None else duration(seconds(halt.resumption - halt.start))
        times = (_clock(incident, time) for time in (halt.start, halt.pre_opening, halt.resumption))
        said = label("withdrawn") if file.is_withdrawn else length
        rows.append([str(file.id), ", ".join(halt.roots), *times, said, halt.cause])
    return _table(_("Halts"), columns, rows)


def _time_line(incident: Incident) -> Section:
    rows = []
    for time, text, entries in incident.time_line():
        ids = "–".join(dict.fromkeys(str(entry.id) for entry in (*entries[:1], *entries[-1:])))
        rows.append([_clock(incident, time), text, entries[0].official if entries else "", ids])
    columns = [(_("Time"), 1), (_("What happened"), 6), (_("Official"), 1.5), (">" + _("Entries"), 0.3)]
    return _table(_("Time line"), columns, rows)


def _charts(incident: Incident) -> list[Section]:
    plots = plots_of(incident, _MOST_CHARTS)
    if not plots:
        return [Section(_("Chart"), [_("The record has kept no trade from around the incident.")])]
    return [Section(with_colon(_("Chart"), symbol), plot=plot) for symbol, plot in plots.items()]


def _cases(incident: Incident) -> Section:
    columns = [(_("Case"), 0.1), (_("Instrument"), 1), (_("Ground"), 2), (_("Outcome"), 2), (_("Decided at"), 0.3)]
    columns += [(_("Official"), 1.5), (_("Criteria"), 5)]
    rows = []
    for case in incident.cases:
        file, outcomes = case.file, Counter(map(case.outcome_of, case.judgements))
        said = "\n".join(outcome_count(key, outcomes[key]) for key in _OUTCOMES if outcomes[key])
        decided = ["", ""] if file.is_open else [file.entries[-1].official, file.entries[-1].criteria]
        decided_at = _clock(incident, file.case.decided_at)
        rows.append([file.number, file.case.subject, label(file.case.ground), said, decided_at, *decided])
    return _table(_("Cancellation decisions"), columns, rows)


def _firms(incident: Incident) -> Section:
    """Count each firm's trades by outcome. A trade with itself counts once."""
    by_firm: dict[str, Counter[str]] = defaultdict(Counter)
    for case in incident.cases:
        for judged in case.judgements:
            for firm in {judged.trade.buyer, judged.trade.seller}:
                by_firm[firm or NOTHING][case.outcome_of(judged)] += 1
    columns = [(_("Participant"), 2.0), *((">" + label(key), 1.0) for key in _OUTCOMES)]
    rows = [[firm, *(count(own[key]) for key in _OUTCOMES)] for firm, own in sorted(by_firm.items())]
    return _table(_("Trades of each firm"), columns, rows)


def _decisions(incident: Incident) -> Section:
    """List each entry on a halt, and each decision on the close of a product that the incident touched."""
    roots, parts = {"", *incident.roots}, (Printed.DECISIONS, Printed.ACKNOWLEDGEMENTS, Printed.AMENDMENTS)
    entries = [each for each in incident.entries if KINDS[each.kind].printed_under in parts and each.product in roots]
    return entry_section(_("Decisions on the halts and on the close"), *printed_rows(incident.record, entries))


def _prices(incident: Incident) -> Section:
    roots = incident.roots
    latest = {each.symbol: each for each in incident.entries if each.kind in PUBLISHED_KINDS and each.product in roots}
    columns = [(_("Contract"), 1), (">" + _("Price"), 1), (_("Method"), 2), (_("Time"), 1), (_("Official"), 1.5)]
    rows = []
    for symbol, entry in latest.items():
        method, time = Publication.read(entry).settlements[0].method, parse_instant(entry.recorded_at)
        rows.append([symbol, number(entry.price), label(method or ""), _clock(incident, time), entry.official])
    return _table(_("Published prices"), columns, rows)


def _untold(incident: Incident) -> Iterator[tuple[str, int]]:
    """Yield each party that is still owed a notice, with the entry that the notice reports."""
    record = incident.record
    yield from ((MARKET, file.entries[-1].id) for file in unannounced(record, incident.halt_files))
    for about, parties in unsent(record, [file.entries[-1] for file, _judgements in incident.cases]).items():
        yield from ((party, about) for party in parties)


def _notices(incident: Incident) -> Section:
    columns = [(_("Marked as sent"), 1), (_("Participant"), 1), (_("E-mail"), 2), (_("Subject"), 4), (_("Official"), 1)]
    rows = [[_("Not sent"), party_name(party), "", incident.matter_of(about), ""] for party, about in _untold(incident)]
    sent = sendings(incident.record, incident.day)
    for entry, notice in sorted(sent, key=lambda each: (each.entry.id, each.notice.participant)):
        time = _clock(incident, parse_instant(entry.recorded_at))
        rows.append([time, party_name(notice.participant), notice.email, notice.subject, entry.official])
    return _table(_("Who was told, and when"), columns, rows)


def _calls(incident: Incident) -> list[Section]:
    rows = [
        [_clock(incident, call["time"] and parse_instant(call["time"])), file.number, call["participant"], call["said"]]
        for file, _judgements in incident.cases
        for call in call_rows(file.case)
        if call["participant"] is not None
    ]
    columns = [(_("Time"), 1), (_("Case"), 1), (_("Participant"), 1), (_("What was said"), 4)]
    return [_table(_("Calls"), columns, rows)] if rows else []
