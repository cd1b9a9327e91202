"""Drafts the entries that acknowledge, publish and amend the prices of a board. It saves nothing."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from mxconsole.desk.entries.day_log import OpenAlert
from mxconsole.desk.entries.evidence import attach
from mxconsole.desk.entries.on_files import DoubtAcknowledged
from mxconsole.desk.entries.sign_offs import ACTIVITY, Acknowledgement, Amendment, Publication
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.export import activity_of
from mxconsole.desk.settlement.lines import Line, LineState
from mxconsole.desk.settlement.saving import Drafter
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.procedures.settlement.checks.yesterday import LOST_ORDER_LOG
from mxconsole.procedures.settlement.model import Move
from mxconsole.record.entries import Draft
from mxconsole.wording.sentences import sentence

# This maps each contract to the alerts that nobody has dealt with.
OpenAlerts: TypeAlias = Mapping[str, tuple[OpenAlert, ...]]


def acknowledgements(
    board: Board, drafter: Drafter, marks: Mapping[str, Collection[str]], doubts: Sequence[Doubt], criteria: str
) -> list[Draft]:
    """Draft an entry for each doubt, then for each cause of each contract that is under review."""
    lines = [board.lines[symbol] for symbol in marks]
    if unpriced := [line.symbol for line in lines if line.state == LineState.NEEDS_OFFICIAL]:
        raise InputError(_("{symbol} has no price to acknowledge.").format(symbol=unpriced[0]))
    _require_a_reason(board.doubts_marking(line for line in lines if "" in marks[line.symbol]), criteria)
    return _doubts_acknowledged(drafter, doubts, criteria) + [
        drafter.for_line(Acknowledgement, line, criteria, cause=cause)
        for line in lines
        if line.state == LineState.REVIEW
        for cause in ([""] if "" in marks[line.symbol] else sorted(marks[line.symbol]))
    ]


def publications(
    board: Board, drafter: Drafter, roots: Sequence[str], criteria: str, alerts: OpenAlerts
) -> list[Draft]:
    """Draft the publication of each price of these products that has none yet."""
    drafts = [
        drafter.for_line(Publication, line, criteria, line.override, open_alerts=alerts.get(line.symbol, ()))
        for line in board.lines_in(roots)
        if line.published is None
    ]
    acknowledged = _doubts_acknowledged(drafter, doubts_answered_by(criteria, board, roots), criteria)
    return [*acknowledged, *_with_the_activity(board, drafts)]


def amendments(board: Board, drafter: Drafter, lines: Sequence[Line], reason: str, alerts: OpenAlerts) -> list[Draft]:
    """Draft the entries that put the prices of these lines in place of the published ones."""
    drafts = []
    for line in lines:
        if published := line.published:
            move = Move(line.symbol, published.settlement.price, line.settlement.price)
            own = alerts.get(line.symbol, ())
            drafts.append(drafter.for_line(Amendment, line, reason, published.entry, moves=(move,), open_alerts=own))
    return _with_the_activity(board, drafts)


def _require_a_reason(doubts: Sequence[Doubt], reason: str) -> None:
    if doubts and not reason.strip():
        message = _("Write the criteria: a doubt about the files is only acknowledged with a reason. {doubt}")
        raise InputError(message.format(doubt=sentence(doubts[0].why)), field="criteria")


def _doubts_acknowledged(drafter: Drafter, doubts: Sequence[Doubt], reason: str) -> list[Draft]:
    _require_a_reason(doubts, reason)
    return [drafter.on_the_files(DoubtAcknowledged(doubt=doubt), reason) for doubt in doubts]


def doubts_answered_by(reason: str, board: Board, roots: Sequence[str]) -> list[Doubt]:
    """Return the doubts that a reason given with a publication acknowledges: only those of a missing order log."""
    doubts = board.doubts_marking(board.lines_in(roots)) if reason.strip() else []
    return [doubt for doubt in doubts if doubt.why.code == LOST_ORDER_LOG]


def _with_the_activity(board: Board, drafts: list[Draft]) -> list[Draft]:
    """Attach the day's activity, so that the day can be exported once its files are gone."""
    activity = attach(activity_of(board))
    return [replace(draft, attachments=draft.attachments | {ACTIVITY: activity}) for draft in drafts]
