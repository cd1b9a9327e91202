"""An open window follows what a colleague changes in the record, and asks where earlier files conflict with it."""

from pathlib import Path

import pytest
from PySide6.QtTest import QTest

from mxconsole.desk.console import Console
from mxconsole.desk.controls import officials
from mxconsole.desk.file_setup.replies import Reply
from mxconsole.desk.file_setup.survey import remember, survey
from mxconsole.desk.rulebooks.editions import install_edition
from mxconsole.desk.setup.carrying import Side
from mxconsole.files.layouts import TRADES
from mxconsole.record.entries import Search
from mxconsole.ui.carrying import CarryInDialog
from mxconsole.ui.controls import SignInDialog
from tests.support import price, write_day
from tests.ui.driver import press

TRADES_CSV = """time,symbol,price,quantity,Ind
    2012-02-27 14:58:30,CGBH12,133.10,40,
    2012-02-27 14:59:10,CGBH12,133.20,20,
    2012-02-27 14:59:20,CGBH12,133.30,20,CXL"""


def closing_range(minutes):
    return f'extends = "2012"\nin_force_from = 2012-02-22\n[cascades.bond.steps.closing_average]\nminutes = {minutes}\n'


@pytest.fixture
def colleague(console, clock):
    return Console(console.record, "Official B", clock=clock, counts_earlier_files=False, remembers=False)


@pytest.fixture
def day():
    return write_day("day", trades=TRADES_CSV)


def wait_for_price(app, expected):
    app.qtbot.waitUntil(lambda: price(app.sheet, "CGBH12") == expected, timeout=20_000)
    app.rest()


def test_an_open_window_takes_a_colleagues_rule_and_answer(start, day, colleague):
    app = start(day)
    assert price(app.sheet, "CGBH12") == "133.250"
    install_edition(colleague, Path("longer.toml"), closing_range(2))
    wait_for_price(app, "133.175")
    assert "Official B has changed" in app.window.banner.messages[0]
    assert app.window.strip.edition.currentText() == "longer, by date"
    (file,) = survey(colleague, day / "trades.csv", TRADES)
    remember(colleague, [(file, file.answered(TRADES, Reply(left_out={"Ind": ["CXL"]}))[0])])
    wait_for_price(app, "133.135")


def test_uninstalling_in_the_window_settles_the_day_again_with_no_warning(start, day, colleague):
    install_edition(colleague, Path("longer.toml"), closing_range(2))
    app = start(day)
    app.window.go_to("rulebook")
    app.click_tab(app.screen.tabs, 5)
    app.answer_dialog("Return")
    app.click("Uninstall")
    wait_for_price(app, "133.250")
    assert not any("has changed" in message for message in app.window.banner.messages)


def test_a_conflict_is_asked_about_before_the_day_opens(start, day, colleague, home, monkeypatch):
    install_edition(colleague, Path("desk.toml"), closing_range(1))
    (home / "rulebooks").mkdir()
    (home / "rulebooks" / "desk.toml").write_text(closing_range(2))
    said = []

    def answer(dialog):
        press(dialog, "Return")
        said.append(dialog.problem.text())
        press(dialog.choices["editions"][Side.MINE], "Space")
        press(dialog, "Return")
        return dialog.result()

    monkeypatch.setattr(CarryInDialog, "exec", lambda dialog: dialog.show() or answer(dialog))
    app = start(day)
    assert (said, price(app.sheet, "CGBH12")) == (["Choose a version for each conflict."], "133.175")
    assert not any("conflict" in message for message in app.window.banner.messages)
    colleague.catch_up()
    assert colleague.setup.editions["desk"].text == closing_range(2)


def test_an_answer_in_a_signed_record_asks_for_the_passphrase(start, day, console, monkeypatch):
    officials.enrol(console, "a synthetic passphrase")
    app = start(day, key=None)

    def answer(dialog):
        dialog.pages[0].suggest({"trade_id": "Ind"})
        press(dialog, "Return")

    def sign_in(dialog):
        dialog.show()
        QTest.keyClicks(dialog.passphrase, "a synthetic passphrase")
        press(dialog.passphrase, "Return")
        return dialog.result()

    monkeypatch.setattr(SignInDialog, "exec", sign_in)
    app.answer_dialog(then=answer)
    app.window._set_up_open_day(None)
    app.rest()
    assert console.record.find(Search(), limit=1, newest_first=True)[0].kind == "answers_kept"
