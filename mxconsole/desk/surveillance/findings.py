"""Lists, totals, logs, dismisses and exports what the audit found."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from mxconsole.desk.console import written_criteria
from mxconsole.desk.entries.answers import FindingHandled
from mxconsole.desk.entries.evidence import provenance
from mxconsole.desk.forms.negotiated import BLOCK, TAPE_TRADE
from mxconsole.desk.forms.questions import Asked
from mxconsole.desk.forms.telephone import CROSS
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.today.reviewing import with_review
from mxconsole.desk.today.stocktaking import with_inventory
from mxconsole.errors import InputError
from mxconsole.files.writers.rows import write_table
from mxconsole.files.writers.whole import refuse_sources
from mxconsole.language import _
from mxconsole.market.times import iso
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.surveillance.audit import Audited, AuditKind
from mxconsole.record.entries import Entry
from mxconsole.wording.sentences import sentence

FINDING_COLUMNS = (
    "kind", "id", "time", "symbol", "quantity", "price", "participant", "required_delay", "elapsed", "compliant",
    "verdict", "handled", "note",
)  # fmt: skip


_FORMS = {AuditKind.DECLARED: CROSS, AuditKind.UNDECLARED: CROSS, AuditKind.BLOCK: BLOCK, AuditKind.TRADE: TAPE_TRADE}


def finding_row(board: Board, found: Audited) -> Json:
    question, figures, entry = found.question, found.answer.figures, board.log.findings.get(found.key)
    cells = (
        *(found.kind, found.id, iso(found.time), question.symbol, question.quantity, question.price),
        *(found.participant or None, figures.get("required_delay"), figures.get("elapsed"), found.compliant),
        *(sentence(found.answer.verdict), entry.kind if entry else None, entry.criteria if entry else None),
    )
    return dict(zip(FINDING_COLUMNS, cells, strict=True))


def participant_totals(audited: Sequence[Audited]) -> list[Json]:
    totals: dict[str, Counter[str]] = {}
    for found in (each for each in audited if each.kind != AuditKind.TRADE):
        counts = {"checked": 1, "breaches": found.compliant is False, "undeclared": found.kind == AuditKind.UNDECLARED}
        totals.setdefault(found.participant, Counter()).update({key: int(n) for key, n in counts.items()})
    ranked = sorted(totals.items(), key=lambda each: (-each[1]["breaches"], each[0]))
    return [{"participant": participant or None, **counts} for participant, counts in ranked]


def finding_named(audited: Sequence[Audited], text: str) -> Audited:
    found = [each for each in audited if text in (each.id, each.key)]
    if not found:
        raise InputError(_("The audit has no finding “{text}”.").format(text=text))
    if len(found) > 1:
        names = ", ".join(each.key for each in found)
        raise InputError(_("“{text}” could be any of: {names}. Give one in full.").format(text=text, names=names))
    return found[0]


def handle(sheet: Sheet, decisions: Sequence[tuple[Audited, type[FindingHandled]]], note: str) -> list[Entry]:
    """Log or dismiss findings. Each is paired with its kind of entry, FindingLogged or FindingDismissed."""
    drafts, evidence = [], provenance(sheet.rules, sheet.day.sources)
    for found, kind in decisions:
        form, earlier = _FORMS[found.kind], sheet.log.findings.get(found.key)
        asked = Asked(form, sheet.rules, found.question, found.answer)
        act = kind.of(asked, written_criteria(note), finding=found.key, participant=found.participant)
        drafts.append(act.draft(sheet.day.date, sheet.rules.name, evidence, note, earlier.id if earlier else None))
    entries = sheet.console.log(with_inventory(sheet, with_review(sheet, drafts)))
    sheet.refresh()
    return entries


def export_findings(board: Board, audited: Sequence[Audited], path: Path) -> None:
    refuse_sources(path, board.day.sources)
    rows = (finding_row(board, found) for found in audited)
    write_table(path, "findings", FINDING_COLUMNS, rows, {"date": board.day.date, "edition": board.rules.name})
