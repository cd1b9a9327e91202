from pathlib import Path

import pytest

from mxconsole.desk.routine.places import Places, places_of, save_places
from tests.support import DAY, override, when, write_day

TRADES = "time,symbol,price,quantity\n14:59:10,CGBH12,133.21,30"


@pytest.fixture
def desk(start, console, tmp_path):
    """A window with no day open, at a desk that has named its folders."""
    (tmp_path / "out").mkdir()
    save_places(console, Places(day_files=str(tmp_path / "{date}"), exports=str(tmp_path / "out")))
    return start(None)


def exported():
    return sorted(path.suffix for path in Path("out").iterdir())


def test_the_first_use_asks_for_the_folders_and_then_opens_today(start, console, tmp_path):
    write_day(str(DAY), trades=TRADES)
    app, seen = start(None), []

    def fill_in(dialog):
        dialog.day_files.setText("{mm}")
        app.click("Save", dialog)
        seen.append((dialog.problem.text(), dialog.day_files.property("problem")))
        dialog.day_files.setText("{date}")

    app.answer_dialog("Return", then=fill_in)
    app.press("Ctrl+D")
    assert "whole date" in seen[0][0] and seen[0][1]
    assert places_of(console.record).files_on(DAY) == tmp_path / str(DAY)
    assert app.sheet.day.date == DAY and app.board.isVisible()


def test_before_the_close_it_waits_for_the_files_and_follows_them(desk, clock, qtbot):
    clock.now = when("14:59:30")
    desk.press("Ctrl+D")
    assert "have not arrived" in desk.window.banner.messages[0] and desk.window.follow_action.isChecked()
    write_day(str(DAY), trades=TRADES)
    qtbot.waitUntil(lambda: desk.sheet is not None, timeout=30_000)
    assert desk.window.session.is_following and not any("arrived" in each for each in desk.window.banner.messages)
    clock.now = when("17:00:00")
    desk.press("Ctrl+D")
    assert not desk.window.session.is_following and not desk.window.follow_action.isChecked()


def test_a_failed_export_is_said_and_one_key_tries_again(desk, clock):
    clock.now = when("17:00:00")
    write_day(str(DAY), trades=TRADES)
    desk.press("Ctrl+D")
    Path("out").rmdir()
    desk.answer_dialog("Return")
    desk.press("F9")
    assert "their files were not written" in desk.window.banner.messages[0]
    Path("out").mkdir()
    desk.press("Ctrl+Shift+E")
    assert exported() == [".csv", ".pdf"] and "printed record are in" in desk.window.statusBar().currentMessage()
    assert not any("not written" in message for message in desk.window.banner.messages)


def test_after_trying_the_sample_day_today_goes_to_the_real_record(desk, console):
    write_day(str(DAY), trades=TRADES)
    desk.window.open_sample()
    desk.rest()
    assert desk.sheet.console.is_practice
    desk.press("Ctrl+D")
    assert desk.sheet.console.record.path == console.record.path and list(desk.sheet.lines) == ["CGBH12"]


def test_a_failure_after_amending_by_cause_stays_in_sight(desk, clock):
    clock.now = when("17:00:00")
    write_day(str(DAY), trades=TRADES)
    desk.press("Ctrl+D")
    desk.answer_dialog("Return")
    desk.press("F9")
    assert exported() == [".csv", ".pdf"]
    Path("out").rename("elsewhere")
    override(desk.sheet, "CGBH12", "133.22")
    desk.window.session.catch_up(announce=True)
    desk.press("F5")
    desk.type("A late report")
    desk.press("Return")
    assert desk.sheet.lines["CGBH12"].published.revision == 1
    assert "their files were not written" in desk.window.banner.messages[0]


def test_the_window_can_start_on_today(start, desk, qtbot):
    write_day(str(DAY), trades=TRADES)
    app = start(Path("today"))
    qtbot.waitUntil(lambda: app.sheet is not None, timeout=30_000)
    assert app.sheet.day.date == DAY
