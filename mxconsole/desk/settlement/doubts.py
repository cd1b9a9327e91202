"""Names and applies the remedy for a doubt about the day's files."""

from collections.abc import Mapping

from mxconsole.desk.console import written_criteria
from mxconsole.desk.entries.on_files import ZoneDeclared
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.deciding import move_close, save
from mxconsole.desk.settlement.saving import commit
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.language import _
from mxconsole.market.events import Role
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.record.entries import Entry
from mxconsole.wording.sentences import sentence

_OF_AN_OPEN_QUESTION = ("doubt_open_question", "doubt_evening_date", "doubt_running_total")


def declare_zones(sheet: Sheet, zones: Mapping[Role, str], reason: str) -> list[Entry]:
    """Save the zones in which files are to be read. They apply from the next reading of the files."""
    reason, files = written_criteria(reason), sheet.day.files
    acts = [
        ZoneDeclared(role=role, file=files[role].name, starts=files[role].starts, zone=zone)
        for role, zone in zones.items()
    ]
    return commit(sheet, [], lambda drafter: [drafter.on_the_files(act, reason) for act in acts], None)


def is_a_question(doubt: Doubt) -> bool:
    """Tell whether a doubt ends once the desk has answered a question about one of its files."""
    return doubt.why.code in _OF_AN_OPEN_QUESTION


def role_asked_about(board: Board, doubt: Doubt) -> Role:
    """Return the role of the file that a question is about."""
    file, files = doubt.why.values["file"], board.day.files
    return next((role for role in files if any(each.file == file for each in files[role].findings)), Role.TRADES)


def remedy_of(doubt: Doubt) -> str:
    """Return the name of the action that remedies a doubt, or no text if there is none."""
    if is_a_question(doubt):
        return _("Answer the question")
    if doubt.zone:
        return _("Read as {zone}").format(zone=doubt.zone)
    return _("Declare the early close") if doubt.early_close else ""


def remedy(sheet: Sheet, doubt: Doubt, reason: str = "") -> list[Entry]:
    """Apply a doubt's remedy. If no reason is given, the doubt's own evidence is recorded as the reason."""
    reason = reason.strip() or sentence(doubt.why)
    if doubt.zone:
        return declare_zones(sheet, dict.fromkeys(doubt.files, doubt.zone), reason)
    roots = list(dict.fromkeys(sheet.lines[symbol].root for symbol in doubt.symbols))
    return save(sheet, move_close(sheet.board, roots, None, early=True), reason)
