"""Writes the summary's chapters on cancellation cases, breaches and alerts."""

from collections import Counter

from mxconsole.desk.cancellation.cases import CaseState
from mxconsole.desk.period.day_cases import Timeliness
from mxconsole.desk.period.day_conduct import AlertStatus, FindingKind, FindingStatus, RecordedAlert, RecordedFinding
from mxconsole.desk.period.digest import Digest
from mxconsole.desk.period.outline import Breakdown, Chapter, cross_count
from mxconsole.desk.period.price_chapters import entry_cells
from mxconsole.language import _, ngettext
from mxconsole.market.times import iso
from mxconsole.procedures.explanation import Json
from mxconsole.wording.causes import some_of
from mxconsole.wording.sentences import count, sentence

_DEADLINE_COLUMNS = {
    Timeliness.MET: "deadline_met",
    Timeliness.MISSED: "deadline_missed",
    Timeliness.RUNNING: "deadline_running",
}
_BREACH_COLUMNS = {
    FindingKind.CROSS: "crosses_in_breach",
    FindingKind.BLOCK: "blocks_in_breach",
    FindingKind.TRADE: "trades_in_breach",
}


def cases_chapter(digest: Digest) -> Chapter:
    cases = digest.cases
    timeliness = Counter(each.timeliness for each in cases)
    opened = ngettext("{count} case was opened.", "{count} cases were opened.", len(cases))
    sentences = [opened.format(count=count(len(cases))) if cases else _("No case was opened.")]
    met, missed = timeliness[Timeliness.MET], timeliness[Timeliness.MISSED]
    still_open = sum(each.outcome == CaseState.OPEN for each in cases)
    saved_late = sum(each.is_met_only_as_stated for each in cases)
    for figure, text in (
        (met, ngettext("{count} was decided in time.", "{count} were decided in time.", met)),
        (
            saved_late,
            ngettext(
                "{count} of those was saved after the deadline, with an earlier time that the official stated.",
                "{count} of those were saved after the deadline, with an earlier time that the official stated.",
                saved_late,
            ),
        ),
        (
            missed,
            ngettext(
                "{count} missed its deadline for a decision.", "{count} missed their deadline for a decision.", missed
            ),
        ),
        (still_open, ngettext("{count} is still open.", "{count} are still open.", still_open)),
    ):
        if figure:
            sentences.append(text.format(count=count(figure)))

    clocks = tuple(_DEADLINE_COLUMNS.values())
    pairs = [(each.outcome, column) for each in cases for column in ("cases", _DEADLINE_COLUMNS[each.timeliness])]
    tables = [
        Breakdown(
            key="cases_by_outcome",
            title=_("Cases by outcome"),
            columns=("outcome", "cases", *clocks),
            rows=cross_count("outcome", pairs, ("cases", *clocks)),
            charted=clocks,
        ),
        Breakdown(
            key="case_list",
            title=_("Every case"),
            columns=(
                "case",
                "symbol",
                "trades",
                "ground",
                "requested_at",
                "decided_at",
                "deadline",
                "outcome",
                "official",
            ),
            rows=[
                entry_cells(each.latest)
                | {
                    "case": each.number,
                    "symbol": each.case.subject,
                    "trades": len(each.case.trades),
                    "ground": each.case.ground,
                    "requested_at": iso(each.case.requested_at),
                    "decision_due": iso(each.decision_due),
                    "decided_at": None if each.case.decided_at is None else iso(each.case.decided_at),
                    "deadline": each.timeliness,
                    "outcome": each.outcome,
                }
                for each in cases
            ],
        ),
    ]
    return Chapter(title=_("Cancellation cases"), sentences=sentences, tables=tables)


def findings_with(digest: Digest, status: FindingStatus) -> list[RecordedFinding]:
    return [each for each in digest.findings if each.status is status]


def _review_cells(kept: RecordedFinding | RecordedAlert) -> Json:
    review = entry_cells(kept.entry) if kept.entry else dict.fromkeys(("entry", "official", "recorded_at", "criteria"))
    own = {"symbol": kept.symbol, "participant": kept.participant or None, "kind": kept.kind, "status": kept.status}
    return {"date": kept.day} | review | own


def breaches_chapter(digest: Digest) -> Chapter:
    breaches, waiting = findings_with(digest, FindingStatus.BREACH), findings_with(digest, FindingStatus.NOT_REVIEWED)
    logged = ngettext("{count} breach was logged.", "{count} breaches were logged.", len(breaches))
    sentences = [logged.format(count=count(len(breaches))) if breaches else _("No breach was logged.")]
    if waiting:
        text = ngettext(
            "The audit found {count} breach that nobody has reviewed.",
            "The audit found {count} breaches that nobody has reviewed.",
            len(waiting),
        )
        sentences.append(text.format(count=count(len(waiting))))
    if others := len(digest.findings) - len(breaches) - len(waiting):
        text = ngettext(
            "{count} other finding was dismissed or shows no breach: it is listed, but not counted.",
            "{count} other findings were dismissed or show no breach: they are listed, but not counted.",
            others,
        )
        sentences.append(text.format(count=count(others)))
    charted = (*_BREACH_COLUMNS.values(), "not_reviewed")
    pairs = [(each.participant, column) for each in breaches for column in ("breaches", _BREACH_COLUMNS[each.kind])]
    pairs += [(each.participant, "not_reviewed") for each in waiting]
    tables = [
        Breakdown(
            key="breaches_by_firm",
            title=_("Breaches by firm"),
            columns=("participant", "breaches", *charted),
            rows=cross_count("participant", pairs, ("breaches", *charted)),
            charted=charted,
        ),
        Breakdown(
            key="finding_list",
            title=_("Every finding"),
            columns=("date", "entry", "participant", "kind", "symbol", "verdict", "status", "criteria"),
            rows=[
                _review_cells(each) | {"verdict": sentence(each.verdict) if each.verdict else None}
                for each in digest.findings
            ],
        ),
    ]
    return Chapter(title=_("Breaches"), sentences=sentences, tables=tables)


def alerts_chapter(digest: Digest) -> Chapter:
    alerts = digest.alerts
    held = ngettext("The record holds {count} alert.", "The record holds {count} alerts.", len(alerts))
    sentences = [held.format(count=count(len(alerts))) if alerts else _("The record holds no alert.")]
    if waiting := sum(each.status is AlertStatus.NOT_REVIEWED for each in alerts):
        text = ngettext("{count} has not been reviewed.", "{count} have not been reviewed.", waiting)
        sentences.append(text.format(count=count(waiting)))
    if alerts:
        sentences.append(_("An alert asks for a review, and accuses nobody."))
    if unknown := [str(day) for day in digest.days_not_searched]:
        text = _("The record has no results of the alerts and the audit for these dates: {dates}.")
        sentences.append(text.format(dates=some_of(unknown)))
    statuses = tuple(map(str, AlertStatus))
    pairs = [(each.participant, column) for each in alerts for column in ("alerts", each.status)]
    tables = [
        Breakdown(
            key="alerts_by_firm",
            title=_("Alerts by firm"),
            columns=("participant", "alerts", *statuses),
            rows=cross_count("participant", pairs, ("alerts", *statuses)),
            charted=statuses,
        ),
        Breakdown(
            key="alert_list",
            title=_("Every alert"),
            columns=("date", "entry", "participant", "kind", "symbol", "status", "official", "criteria"),
            rows=[_review_cells(each) for each in alerts],
        ),
    ]
    return Chapter(title=_("Alerts"), sentences=sentences, tables=tables)
