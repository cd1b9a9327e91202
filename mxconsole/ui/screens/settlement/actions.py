"""Lists what an official may do to one contract, and turns a chosen action into decisions for the record."""

from enum import StrEnum, auto

from mxconsole.desk.entries.decisions import Decision
from mxconsole.desk.settlement import deciding
from mxconsole.desk.settlement.inspection import Event
from mxconsole.desk.settlement.lines import Line, LineState
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.language import N_, _
from mxconsole.market.events import Basis
from mxconsole.market.spellings import parse_clock_time
from mxconsole.market.symbols import contract


class Action(StrEnum):
    ACKNOWLEDGE = auto()
    APPROVE = auto()
    AMEND = auto()
    AMEND_ALL = auto()
    OVERRIDE = auto()
    WITHDRAW = auto()
    WITHDRAW_BATCH = auto()
    DISREGARD = auto()
    RESTORE = auto()
    FRONT = auto()
    VOLATILITY = auto()
    EXPIRY = auto()
    CLOSE = auto()
    DAY_CLOSE = auto()


AMENDMENTS = (Action.AMEND, Action.AMEND_ALL)
MOVES_OF_THE_CLOSE = (Action.CLOSE, Action.DAY_CLOSE)
# These actions accept prices as they stand, so they are refused if one has moved since the official saw it.
SIGN_OFFS = (Action.ACKNOWLEDGE, Action.APPROVE, *AMENDMENTS)

_NAMES = {
    Action.ACKNOWLEDGE: N_("Acknowledge the marks"),
    Action.APPROVE: N_("Approve"),
    Action.AMEND: N_("Publish an amendment"),
    Action.AMEND_ALL: N_("Publish every amendment"),
    Action.OVERRIDE: N_("Set the price"),
    Action.WITHDRAW: N_("Withdraw the override"),
    Action.WITHDRAW_BATCH: N_("Withdraw its whole batch"),
    Action.DISREGARD: N_("Disregard {event}"),
    Action.RESTORE: N_("Restore {event}"),
    Action.FRONT: N_("Make it the front month"),
    Action.VOLATILITY: N_("Enter a volatility"),
    Action.EXPIRY: N_("Enter the month's expiry"),
    Action.CLOSE: N_("Move the product's close"),
    Action.DAY_CLOSE: N_("Move every product's close"),
}
_USUAL_ACTION = {
    LineState.REVIEW: Action.ACKNOWLEDGE,
    LineState.AWAITING_APPROVAL: Action.APPROVE,
    LineState.NEEDS_AMENDMENT: Action.AMEND,
}
_LONGEST_ID_SHOWN = 20


def actions_for(sheet: Sheet, line: Line, event: Event | None) -> list[tuple[str, str]]:
    """Return the key and the name of each action that applies, with the one that the line's state calls for first."""
    is_option, has_close = bool(contract(line.symbol).right), sheet.priced[line.root].market.close is not None
    applies = {
        _USUAL_ACTION.get(line.state, Action.OVERRIDE): True,
        Action.AMEND_ALL: line.state == LineState.NEEDS_AMENDMENT and len(lines_to_amend(sheet)) > 1,
        Action.OVERRIDE: True,
        Action.WITHDRAW: line.settlement.overridden,
        Action.WITHDRAW_BATCH: bool(line.override and line.override.id in sheet.log.batches),
        action_on(event): event is not None,
        Action.FRONT: has_close and not is_option and not line.settlement.is_front,
        Action.VOLATILITY: is_option,
        Action.EXPIRY: is_option,
        Action.CLOSE: has_close,
        Action.DAY_CLOSE: has_close,
    }
    event_id = event.id[:_LONGEST_ID_SHOWN] if event else ""
    return [(action.value, _(_NAMES[action]).format(event=event_id)) for action in applies if applies[action]]


def action_on(event: Event | None) -> Action:
    return Action.RESTORE if event and event.why == "disregarded" else Action.DISREGARD


def value_hint(action: str) -> str:
    """Return an example of what is typed for an action, or no text if it takes no value."""
    hints: dict[str, str] = {Action.OVERRIDE: _("Price"), Action.VOLATILITY: "0.5%", Action.EXPIRY: _("YYYY-MM-DD")}
    return "HH:MM" if action in MOVES_OF_THE_CLOSE else hints.get(action, "")


def lines_to_amend(sheet: Sheet) -> list[Line]:
    return [line for line in sheet.lines_in() if line.state == LineState.NEEDS_AMENDMENT]


def lines_concerned(sheet: Sheet, line: Line, action: str) -> list[Line]:
    return lines_to_amend(sheet) if action == Action.AMEND_ALL else [line]


def decisions_for(
    sheet: Sheet, line: Line, action: str, *, typed: str, event: Event | None, basis: Basis, is_early_close: bool
) -> list[Decision]:
    """Return the decisions that an action makes. A sign-off makes none, nor does an action that lacks its value."""
    board = sheet.board
    match action:
        case Action.CLOSE | Action.DAY_CLOSE:
            roots = [line.root] if action == Action.CLOSE else sheet.roots()
            return deciding.move_close(board, roots, parse_clock_time(typed) if typed else None, is_early_close)
        case Action.DISREGARD | Action.RESTORE if event:
            return [deciding.set_disregarded(board, event.key, action == Action.DISREGARD)]
        case Action.FRONT:
            return [deciding.name_front_month(board, line)]
        case Action.WITHDRAW:
            return [deciding.clear_override(line)]
        case Action.WITHDRAW_BATCH:
            return deciding.withdraw_batch(board, line)
        case Action.EXPIRY if typed:
            return [deciding.enter_expiry(board, line, typed)]
        case Action.OVERRIDE if typed:
            return [deciding.override(line, typed)]
        case Action.VOLATILITY if typed:
            return [deciding.enter_volatility(line, typed, basis)]
    return []
