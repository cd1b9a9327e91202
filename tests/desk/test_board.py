"""A board never changes once it is priced, and an earlier board only ever saves work."""

from dataclasses import FrozenInstanceError
from decimal import Decimal

import pytest

from mxconsole.desk.controls.policy import set_approval
from mxconsole.desk.entries.answers import log_answer
from mxconsole.desk.forms.contracts import FINAL
from mxconsole.desk.forms.questions import ask
from mxconsole.desk.opening import open_day
from mxconsole.desk.settlement import deciding, publishing
from mxconsole.desk.settlement.board import price
from mxconsole.desk.settlement.saving import Drafter
from mxconsole.record.store import Record
from tests.support import clear_exceptions, override, write_day


def shown(board):
    return dict(board.lines), board.checks, board.queue.waiting()


def test_a_board_cannot_be_assigned_into(sheet):
    with pytest.raises(FrozenInstanceError):
        sheet.board.lines = {}
    with pytest.raises(TypeError):
        sheet.board.lines["CGBH12"] = sheet.lines["CGBM12"]


def test_saving_gives_a_new_board_and_leaves_the_old_one_whole(sheet):
    override(sheet, "CGBH12", "133.22")
    board, before, last_id = sheet.board, shown(sheet.board), sheet.log.last_id
    override(sheet, "CGBH12", "133.23")
    clear_exceptions(sheet)
    publishing.publish(sheet, [])
    assert {line.state for line in sheet.lines_in()} == {"published"}
    assert (board.log.last_id, board.log.published, list(board.log.overrides)) == (last_id, {}, ["CGBH12"])
    assert shown(board) == shown(board.supposing([])) == before


def test_supposing_a_decision_leaves_the_sheet_alone(sheet):
    before = shown(sheet.board)
    supposed = sheet.board.supposing([deciding.override(sheet.lines["CGBH12"], "133.25")])
    assert supposed.lines["CGBH12"].settlement.price == Decimal("133.25")
    assert shown(sheet.board) == before
    assert supposed.priced["BAX"] is sheet.priced["BAX"]  # what the decision does not touch is not priced again


@pytest.mark.parametrize("needs_approval", [False, True])
def test_the_inputs_alone_give_the_board_that_was_reached_step_by_step(console, sheet, needs_approval, monkeypatch):
    set_approval(console, needs_approval)
    override(sheet, "CGBH12", "133.25")
    clear_exceptions(sheet)
    assert bool(sheet.queue.waiting()) == needs_approval
    monkeypatch.delattr(Record, "find")
    assert shown(price(sheet.board.inputs)) == shown(sheet.board)


def test_an_open_day_sees_that_its_final_price_has_come_to_need_approval(console):
    log_answer(console, ask(console, FINAL, {"symbol": "BAXH12", "set_price": "98.7"}), "Force majeure.")
    day = write_day("day", trades="time,symbol,price,quantity\n2012-03-19 09:00,BAXH12,98.7,60")
    sheet = open_day(console, day).sheet
    assert sheet.lines["BAXH12"].state == "settled"
    set_approval(console, True)
    sheet.refresh()
    assert sheet.lines["BAXH12"].state == open_day(console, day).sheet.lines["BAXH12"].state == "awaiting_approval"


def test_drafting_saves_nothing(sheet):
    decision = deciding.override(sheet.lines["CGBH12"], "133.25")
    (draft,) = deciding.drafts_of(sheet.board, Drafter(sheet.board), [decision], "By the next month.")
    assert (draft.kind, draft.criteria) == ("override", "By the next month.")
    assert not sheet.console.record.path.exists()
