"""The printed daily settlement price record."""

from collections.abc import Sequence
from pathlib import Path

from mxconsole.desk.entries.day_log import CHANGE_KINDS, judgements_of
from mxconsole.desk.entries.history import moves_text, settlements_of, subject_of
from mxconsole.desk.printing import document, entry_section
from mxconsole.desk.settlement.export import awaiting_amendment, official_settlement
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.files.writers.pdf import Section, write_pdf
from mxconsole.language import _
from mxconsole.procedures.settlement.model import Settlement
from mxconsole.record.entries import Entry
from mxconsole.wording.sentences import NOTHING, citation, label, number, sentence, word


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
        sections.append(entry_section(heading, entries, [*map(_decision_detail, entries)]))
    files = [[source.name, source.sha256] for source in sheet.day.sources]
    sections.append(Section(_("Source files"), columns=[(_("File"), 1), ("SHA-256", 3)], rows=files))
    write_pdf(path, document(sheet.console, _("Daily settlement price record"), facts, sections))
