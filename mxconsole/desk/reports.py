"""The printed daily settlement price record, and the printed case."""

from collections.abc import Sequence
from pathlib import Path

from mxconsole.desk.case_edits import consent_of, parties_of
from mxconsole.desk.cases import CaseFile
from mxconsole.desk.console import Console
from mxconsole.desk.decisions import CHANGE_KINDS, judgements_of
from mxconsole.desk.history import moves_text, settlements_of, subject_of
from mxconsole.desk.notices import notices
from mxconsole.desk.prices import awaiting_amendment, official_settlement
from mxconsole.desk.sheet import Sheet
from mxconsole.files.pdf import Document, Section, write_pdf
from mxconsole.language import _
from mxconsole.market.times import clock_text, iso
from mxconsole.procedures.settlement.model import Settlement
from mxconsole.record.entries import Entry
from mxconsole.version import __version__
from mxconsole.wording.sentences import NOTHING, citation, cited, count, label, moment, money, number, sentence, word


def _document(console: Console, title: str, facts: list[tuple[str, str]], sections: list[Section]) -> Document:
    entry_id, head = console.record.head()
    facts += [
        (_("Printed at"), moment(iso(console.clock())) + " " + _("(Montréal time)")),
        (_("Latest entry"), str(entry_id)),
        (_("Latest hash"), head),
    ]
    if console.is_practice:
        facts.insert(
            0,
            (_("Practice"), _("From a practice record, whose sample day is synthetic. These prices are not official.")),
        )
    footer = _("mxconsole {version}, which is not a product of the Bourse de Montréal. Hash {hash}")
    return Document(title, facts, sections, footer.format(version=__version__, hash=head[:16]))


def _entry_section(heading: str, entries: Sequence[Entry], details: Sequence[str]) -> Section:
    columns = [
        (">" + _("Entry"), 0.6),
        (_("Time"), 1.1),
        (_("Official"), 1.3),
        (_("Decision"), 3.1),
        (_("Criteria"), 3.3),
    ]
    rows = [
        [
            str(e.id),
            moment(e.recorded_at),
            f"{e.official} ({e.login})",
            f"{label(e.kind)}\n{detail}".strip(),
            e.criteria,
        ]
        for e, detail in zip(entries, details, strict=True)
    ]
    return Section(heading, [] if rows else [_("None.")], columns, rows)


def _decision_detail(entry: Entry) -> str:
    lines = [subject_of(entry)]
    own = next((each for each in settlements_of(entry) if each.symbol == entry.symbol), None)
    if entry.kind == "override" and own:
        text = _("Set at {price}; computed: {computed}")
        lines.append(text.format(price=number(entry.price), computed=number(own.computed_price) or NOTHING))
    elif entry.kind == "case_decided":
        for each in judgements_of(entry):
            outcome = f"{word(each.ruling.outcome)} {number(each.ruling.price)}" if each.ruling else ""
            lines.append(f"{each.trade.id} ({number(each.trade.price)}) {outcome}")
    elif entry.price is not None:
        lines[0] += f"  {number(entry.price)}"
    if entry.kind == "acknowledgement" and own:
        lines += map(sentence, own.marks)
    if moves := [move for move in entry.body.get("moves", ()) if entry.kind != "override" or move[0] != entry.symbol]:
        lines.append(moves_text(moves))
    if entry.refers_to:
        lines.append(f"{_('Refers to entry')} {entry.refers_to}")
    return "\n".join(lines)


def _rule_of(settled: Settlement) -> str:
    return citation(next((step.section for step in settled.steps if step.name == settled.method), ""))


def print_settlement_record(sheet: Sheet, path: Path, roots: Sequence[str] = ()) -> None:
    sheet.refresh()
    lines, chosen = sheet.lines_in(roots), sheet.roots(roots)
    statuses = {line.publication_status for line in lines}
    status = ", ".join(word(each) for each in ("provisional", "published", "revised") if each in statuses)
    status = ". ".join(filter(None, [status, awaiting_amendment(lines)]))
    editions = {entry.edition for line in lines if (entry := line.published)} - {sheet.rules.name}
    publishers = dict.fromkeys(line.published.official for line in lines if line.published)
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
                *(label(each.method or "needs_official"), _rule_of(each), label(line.publication_status)),
            ]
            for line in lines
            for each in [official_settlement(line)]
        ],
    )
    sections = [prices]
    for heading, kinds in (
        (_("Overrides and other decisions"), (*CHANGE_KINDS, "approval")),
        (_("Cancellation decisions"), ("case_decided",)),
        (_("Marks acknowledged"), ("acknowledgement",)),
        (_("Amendments"), ("amendment",)),
    ):
        entries = [entry for entry in sheet.log.entries if entry.kind in kinds and entry.product in chosen]
        sections.append(_entry_section(heading, entries, [*map(_decision_detail, entries)]))
    files = [[source.name, source.sha256] for source in sheet.day.sources]
    sections.append(Section(_("Source files"), columns=[(_("File"), 1), ("SHA-256", 3)], rows=files))
    write_pdf(path, _document(sheet.console, _("Daily settlement price record"), facts, sections))


def print_case(console: Console, file: CaseFile, path: Path) -> None:
    case, judgements = file.case, file.judgements(console.clock())
    answers = {True: _("agrees"), False: _("refuses"), None: _("no answer")}
    parties = (
        f"{word(p) if p in ('buyer', 'seller') else p} ({answers[consent_of(case, p)]})" for p in parties_of(case)
    )
    facts = [
        (_("Trading date"), str(case.day)),
        (_("Instrument"), case.symbol),
        (_("Edition"), file.rules.name),
        (_("Ground"), label(case.ground)),
        (_("Requested at"), moment(iso(case.requested_at))),
        (_("Decided at"), moment(iso(case.decided_at)) if case.decided_at else label("pending")),
        (_("Acceptable market price"), number(case.market_price) or NOTHING),
        (_("Suggested price"), number(case.evidence.suggested_price) or NOTHING),
        (_("Parties"), ", ".join(parties)),
    ]
    trades = Section(
        _("Trades"),
        columns=[
            *(
                (_("Trade"), 1),
                (_("Time"), 1.3),
                (_("Instrument"), 1.4),
                (">" + _("Quantity"), 1),
                (">" + _("Price"), 1),
            ),
            *((_("Buyer"), 1), (_("Seller"), 1), (_("Outcome"), 1.6), (">" + _("Buyer's gain"), 1.3)),
        ],
        rows=[
            [
                *(trade.id, clock_text(trade.time), trade.symbol, count(trade.quantity), number(trade.price)),
                *(trade.buyer, trade.seller),
                f"{label(each.ruling.outcome)} {number(each.ruling.price)}" if each.ruling else label("pending"),
                money(each.dollar_effect, signed=True),
            ]
            for each in judgements
            for trade in [each.trade]
        ],
    )
    sections = [trades, Section(_("Evidence"), [*map(cited, case.evidence.steps)] or [_("None.")])]
    sections += [Section(f"{_('Trade')} {each.trade.id}", [*map(cited, each.steps)]) for each in judgements]
    sections.append(Section(_("Notices"), list(notices(file.rules, case, judgements).values())))
    sections.append(_entry_section(_("Entries"), file.entries, [""] * len(file.entries)))
    write_pdf(path, _document(console, _("Cancellation case {id}").format(id=file.id), facts, sections))
