"""Follows docs/practice.md key by key, in each language."""

import re
from pathlib import Path

import pytest
from PySide6.QtGui import QAction

from mxconsole import paths
from mxconsole.desk.console import SAMPLE_TODAY_DATE
from mxconsole.language import speaking
from tests.support import when


def take_the_bad_trade(app):
    app.press("Ctrl+2")
    app.type("OGBH27C122.00")
    app.press("Tab", "Tab", "Tab")
    app.type("16:27")
    app.press("F4")
    app.press("F3", "Down", "Return", "F3", "Down", "Down", "Return")
    asked = app.answer_dialog("Return")
    app.press("Ctrl+Return")
    assert re.search("S1.*2[.,]020.*1[.,]415", asked[0])
    app.answer_dialog("Return", text=str(Path("outbox").resolve()))
    app.press("Shift+F8")
    app.answer_dialog("Return")
    app.press("Shift+F9")


def publish_the_close(app):
    app.press("Ctrl+1", "F5")
    for _cause in range(3):
        app.type("As the market stood.")
        app.press("Return")
    app.answer_dialog("Return")
    app.press("F9")


@pytest.mark.parametrize("language", ["en", "fr"])
def test_a_new_user_takes_the_practice_shift(start, clock, language):
    clock.now = when("16:31:00", SAMPLE_TODAY_DATE)
    with speaking(language):
        app = start(paths.SAMPLE_TODAY, official="")
        app.press("Alt+O")
        app.type("Official A")
        app.press("Return", "Ctrl+T")
        take_the_bad_trade(app)
        assert re.search("1[.,]415", Path("outbox/2026-001-P117.eml").read_text("utf-8"))
        publish_the_close(app)
        assert len(app.sheet.log.published) == 32
        app.press("Ctrl+T", "Ctrl+N")
        app.type("P108 will call back.")
        app.press("Return")
        agenda = app.screen.watch.look_and_wait()
    assert {item.kind for item in agenda.due} == {"out_of_range", "open_alert", "open_finding"}
    assert "note" in {item.kind for item in agenda.items}


def test_starting_afresh_opens_the_same_sample_again(start, clock):
    clock.now = when("16:31:00", SAMPLE_TODAY_DATE)
    app = start(paths.SAMPLE_TODAY)
    publish_the_close(app)
    (afresh,) = (each for each in app.window.findChildren(QAction) if each.text() == "Start the practice afresh…")
    app.answer_dialog("Return")
    afresh.trigger()
    app.activate()
    assert (app.sheet.day.date, len(app.sheet.log.published)) == (SAMPLE_TODAY_DATE, 0)
