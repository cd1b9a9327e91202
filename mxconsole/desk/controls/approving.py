"""Lets a second official approve what is waiting, one whole save at a time."""

from collections.abc import Sequence
from dataclasses import replace

from mxconsole.desk.console import Console
from mxconsole.desk.controls.backing import endorsement
from mxconsole.desk.controls.holds import Waiting
from mxconsole.desk.controls.names import look_alike
from mxconsole.desk.controls.queue import ANSWERS
from mxconsole.desk.entries.approved_prices import ApprovedPrices, with_approved_prices
from mxconsole.desk.entries.catalogue import act_of
from mxconsole.desk.entries.sign_offs import Approval
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.lines import LineState
from mxconsole.desk.settlement.saving import Drafter, commit
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError, not_one_of
from mxconsole.language import _, with_colon
from mxconsole.procedures.explanation import Json
from mxconsole.record.entries import Draft, Entry
from mxconsole.wording.causes import some_of
from mxconsole.wording.sentences import label, moves_text


def waiting_row(board: Board, waiting: Waiting) -> Json:
    row: Json = {
        "id": waiting.key,
        "official": None,
        "decision": "",
        "criteria": "",
        "moves": [move._asdict() for move in waiting.moves],
        "moved": moves_text(waiting.moves),
    }
    if waiting.subject == ANSWERS and (answers := board.queue.answers):
        said = [_("Two officials must approve these answers."), *answers.change.sentences]
        if answers.day is None:
            said.append(_("The files cannot be read without them."))
        decision = _("Answers about the files")
        return row | {
            "official": ", ".join(answers.endorsers) or None,
            "decision": decision,
            "criteria": " ".join(said),
        }
    entries = waiting.entries
    subjects = [with_colon(label(each.kind), act_of(each).describe().subject) for each in entries[:7]]
    decision = some_of(subjects + [""] * len(entries[7:])) or with_colon(_("Edition"), board.rules.name)
    return row | {
        "official": entries[0].official if entries else ", ".join(board.queue.endorsers) or None,
        "decision": _("Price moved since approval. {decision}").format(decision=decision)
        if waiting.has_lapsed
        else decision,
        "criteria": entries[0].criteria if entries else _("Two officials must endorse these rules."),
    }


def _saves_holding_up(board: Board, queue: Sequence[Waiting], symbol: str) -> list[Waiting]:
    """Return the saves that hold up a contract's price.

    These are the saves that set or moved it or, failing that, any that wait in its product or in one that it builds on.
    """
    line = board.lines[symbol]
    if line.state != LineState.AWAITING_APPROVAL and not (
        line.override and line.override.id not in board.log.approvals
    ):
        raise InputError(_("{symbol} has nothing to approve.").format(symbol=symbol))
    if line.override and line.override.id not in board.log.approvals:
        return [each for each in queue if line.override in each.entries] or [Waiting((line.override,), ())]
    roots = ("", line.root, *board.lineup.builds_on(line.root))
    own = [each for each in queue if any(move.symbol == symbol for move in each.moves)]
    return own or [each for each in queue if any(entry.product in roots for entry in each.entries)]


def approve(
    sheet: Sheet, symbols: Sequence[str], criteria: str = "", seen: int | None = None, keys: Sequence[str] = ()
) -> list[Entry]:
    """Approve the saves that hold up the contracts in `symbols`, and the items of the queue that `keys` names."""
    roots = [sheet.lines[symbol].root for symbol in symbols] or list(sheet.priced)
    return commit(
        sheet, roots, lambda drafter: _drafts(sheet.board, drafter, sheet.console, symbols, keys, criteria), seen
    )


def _drafts(
    board: Board, drafter: Drafter, console: Console, symbols: Sequence[str], keys: Sequence[str], criteria: str
) -> list[Draft]:
    """Draft the approvals of the console's official."""
    official = console.signing_name()
    queue = board.queue.waiting()
    if unknown := set(keys) - {each.key for each in queue}:
        raise not_one_of(min(unknown), [each.key for each in queue])
    chosen = [each for each in queue if each.key in keys] + [
        e for s in symbols for e in _saves_holding_up(board, queue, s)
    ]
    drafts = []
    for waiting in {each.key: each for each in chosen}.values():
        if waiting.entries:
            drafts += _approvals(board, drafter, waiting.entries, criteria)
        elif waiting.subject == ANSWERS:
            drafts.append(_answers_approval(board, drafter, official, waiting, criteria))
        elif any(look_alike(official, endorser) for endorser in board.queue.endorsers):
            raise InputError(_("An official cannot approve their own decision."), field="official")
        else:
            drafts.append(endorsement(console, board.rules, board.day.date, criteria))
    return drafts


def _answers_approval(board: Board, drafter: Drafter, official: str, waiting: Waiting, criteria: str) -> Draft:
    """Draft one approval of the answers about the files. Answers bear nobody's name, so they need two approvals."""
    answers = board.queue.answers
    assert answers is not None
    if not answers.change.sentences:
        raise InputError(_("A profile keeps one of the day's files from being read: correct the profile."))
    if any(look_alike(official, endorser) for endorser in answers.endorsers):
        raise InputError(_("You have approved these answers already: another official must too."), field="official")
    return drafter.on_the_files(replace(answers.change, moves=waiting.moves), criteria)


def still_waiting_text(board: Board) -> str:
    """Return a notice if the answers about the files have only one of their two approvals."""
    answers = board.queue.answers
    if answers and answers.endorsers and board.queue.moved_by_answers:
        text = _("{official} has approved the answers about the files. Another official must approve them too.")
        return text.format(official=answers.endorsers[0])
    return ""


def _approvals(board: Board, drafter: Drafter, save: Sequence[Entry], criteria: str) -> list[Draft]:
    """Draft one approval for each entry. Each shows the contract that it names, or else the first of its product."""
    drafts = []
    for entry in save:
        line = board.lines.get(entry.symbol) or next(
            (each for each in board.lines.values() if each.root == entry.product), board.lines_in()[0]
        )
        drafts.append(drafter.for_line(Approval, line, criteria, entry))
    prices = {move.symbol: move.after for move in board.queue.moved_by(save)}
    return [*drafts[:-1], with_approved_prices(drafts[-1], ApprovedPrices(first_entry=save[0].id, prices=prices))]
