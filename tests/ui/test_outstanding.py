"""The Today screen, by keys and clicks."""

import shutil
from pathlib import Path

import pytest
from PySide6.QtWidgets import QFileDialog

from mxconsole import paths
from mxconsole.desk.controls.policy import set_approval
from mxconsole.desk.opening import open_day
from mxconsole.desk.settlement import publishing
from mxconsole.desk.today.handover import hand_over
from tests.small_days import marked_close
from tests.support import DAY, HOSTILE, override, when


@pytest.fixture
def yesterday(console, clock):
    """The sample day with only CGB published, seen on the next morning."""
    folder = Path(shutil.copytree(paths.SAMPLE_DAY, "day", copy_function=shutil.copyfile))
    sheet = open_day(console, folder).sheet
    publishing.publish(sheet, ["CGB"])
    clock.advance(17 * 3600)
    return sheet


def kinds(app):
    return [row["_whole"].kind for row in app.window.today.table.rows]


def enter(app, kind):
    app.press("Ctrl+T")
    app.click_row(app.screen.table, lambda row: row["_whole"].kind == kind)
    app.press("Return")
    app.rest()


def test_the_window_opens_on_today_but_a_named_day_opens_on_its_board(start):
    app = start(None)
    assert app.screen is app.window.today and app.screen.verdict.text() == "Nothing is due"
    app.click("Try the sample day")
    assert app.board.isVisible()
    assert start().board.isVisible()


def test_each_item_of_yesterday_is_one_key_from_its_place(start, yesterday):
    app = start(None)
    assert kinds(app)[:3] == ["unpublished", "out_of_range", "open_finding"]
    left = sum(line.published is None for line in yesterday.lines_in())
    assert [app.window.sidebar.count_beside(name) for name in ("today", "settlement")] == [3, left]
    for kind, screen, tab in (("out_of_range", "cases", 1), ("open_finding", "crosses", 1)):
        enter(app, kind)
        assert app.screen is app.window.screens[screen] and app.screen.tabs.currentIndex() == tab
        assert app.screen.pages[tab].content.table.hasFocus()
    enter(app, "unpublished")
    assert app.board.isVisible()


def test_yesterdays_alert_is_one_key_away(start, console, clock):
    hand_over(open_day(console, marked_close()).sheet)
    clock.advance(17 * 3600)
    app = start(None)
    enter(app, "open_alert")
    assert app.sheet.day.date == DAY and app.screen.content.listed.alert.participant == "X"


def test_files_that_have_moved_are_asked_for(start, yesterday, monkeypatch):
    moved = Path("day").rename("archive")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_arguments: str(moved))
    app = start(None)
    enter(app, "unpublished")
    assert app.board.isVisible() and app.window.session.opened.loaded.path == moved


def test_approvals_that_wait_need_no_open_day(start, console, yesterday):
    set_approval(console, True)
    override(yesterday, "BAXU13", "98.61")
    app = start(None, official="Official B")
    said = app.answer_dialog(then=lambda dialog: app.click("Approve", dialog))
    app.press("Ctrl+Shift+A")
    app.qtbot.waitUntil(lambda: bool(said))
    app.activate()
    assert app.sheet.lines["BAXU13"].state == "overridden"
    app.press("Ctrl+Shift+A")
    assert app.window.statusBar().currentMessage() == "Nothing awaits approval."


def test_a_note_stays_over_a_restart_until_it_is_marked_done(start):
    app = start(None)
    app.press("Ctrl+N")
    app.type(HOSTILE)
    app.press("Return")
    app = start(None, official="Official B")
    assert [row["note"] for row in app.screen.notes.rows] == [f"{HOSTILE}  (Official A, {DAY})"]
    app.click_row(app.screen.notes, lambda _row: True)
    app.click("Mark done")
    assert app.screen.notes.rows == []


def test_an_item_is_set_aside_only_with_a_reason(start, yesterday):
    app = start(None)
    app.click_row(app.screen.table, lambda row: row["_whole"].kind == "out_of_range")
    app.click("Set aside")
    assert "out_of_range" in kinds(app) and "criteria" in app.screen.problem.text()
    app.click(app.screen.reason)
    app.type("Nobody asked for a ruling.")
    app.press("Return")
    assert "out_of_range" not in kinds(app)


def test_the_closes_count_down(start, clock):
    clock.now = when("14:58:00")
    app = start(None)
    clock.advance(30)
    app.window.session.tick()
    (row,) = [row for row in app.screen.closes.rows if "CGB" in row["products"]]
    assert (row["closes_at"], row["countdown"]) == ("15:00", "0:01:30")
    clock.advance(24 * 3600)
    app.window.session.tick()
    app.rest()
    assert app.screen.closes_title.text() == "Closes of 2012-02-28"


def test_quitting_asks_only_if_something_is_due_and_can_hand_the_day_over(start, console):
    app = start(None)
    app.window.quit_action.trigger()
    assert not app.window.isVisible()

    app = start(Path(shutil.copytree(paths.SAMPLE_DAY, "day", copy_function=shutil.copyfile)))
    said = app.answer_dialog("Esc")
    app.press("Ctrl+Q")
    assert "3 items are due" in said[0] and app.window.isVisible() and console.record.head()[0] == 0
    app.answer_dialog("Return")
    app.window.quit_action.trigger()
    assert not app.window.isVisible()

    app = start(None)
    assert app.screen.verdict.text() == "3 items are due"
    said = app.answer_dialog("Return")
    app.window.quit_action.trigger()
    assert "Hand it over" not in said[0] and not app.window.isVisible() and console.record.head()[0] == 1
