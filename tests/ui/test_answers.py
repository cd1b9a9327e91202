"""How any form shows its answer: in the background, with one badge, and with examples of its own date."""

import threading

import pytest
from PySide6.QtCore import QUrl
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from mxconsole import paths
from mxconsole.record.entries import Search
from mxconsole.ui.screens.forms import replies
from tests.ui.driver import press


@pytest.fixture
def gate(monkeypatch):
    """Every answer waits while this event is cleared."""
    is_open, ask = threading.Event(), replies.ask

    def slow_ask(*arguments):
        assert threading.current_thread() is not threading.main_thread()
        assert is_open.wait(20)
        return ask(*arguments)

    is_open.set()
    monkeypatch.setattr(replies, "ask", slow_ask)
    yield is_open
    is_open.set()


def test_an_answer_leaves_the_screen_as_soon_as_its_input_changes(app, gate):
    app.press("Ctrl+2")
    app.type("CGBH12", "133.2")
    form = app.screen
    assert "132.8" in form.verdict.text() and form.picture.isVisible()
    gate.clear()
    QTest.keyClicks(QApplication.focusWidget(), "15")
    assert (form.verdict.text(), form.steps.toPlainText(), form.asked) == ("Working it out…", "", None)
    assert not form.picture.isVisible()
    gate.set()
    app.rest()
    assert "132.815" in form.verdict.text()


def test_logging_ahead_of_a_slow_answer_logs_what_was_typed_last(app, gate):
    app.press("Ctrl+2")
    app.type("CGBH12", "133.2")
    gate.clear()
    QTest.keyClicks(QApplication.focusWidget(), "5")
    threading.Timer(0.05, gate.set).start()
    app.press("Ctrl+Return")
    (entry,) = app.window.session.console.record.find(Search(kinds=("no_cancel",)))
    assert "133.25" in entry.body and "132.85" in app.screen.verdict.text()


def test_a_followed_day_keeps_its_answer_until_the_next_one_is_ready(live, gate):
    live.press("Ctrl+2")
    live.type("CGBH12", "133.2")
    form, shown = live.screen, live.screen.asked
    gate.clear()
    for _reading in range(2):
        live.window.session.changed.emit()
    assert form.asked is shown
    gate.set()
    live.rest()
    assert form.asked is not shown and form.asked.answer == shown.answer


def test_the_age_of_a_rule_is_said_once_and_the_notes_are_one_key_away(start):
    app = start(paths.SAMPLE_TODAY)
    app.press("Ctrl+2")
    assert app.screen.fields.inputs["symbol"].placeholderText().endswith("H27")
    app.type("CGBH27", "121.50", "120.30")
    steps = app.screen.steps
    labels = [each.text() for each in app.window.findChildren(QLabel) if each.isVisible()]
    assert [text for text in labels if "2012" in text] == ["2012 rule"]
    assert "2012" not in steps.toPlainText() and "Reading" not in steps.toPlainText()
    assert "Show 2 notes on the rules (Ctrl+J)" in steps.toPlainText()
    press(QApplication.focusWidget(), "Ctrl+J")
    assert "2012" in steps.toPlainText() and "Reading" in steps.toPlainText()
    steps.anchorClicked.emit(QUrl("notes:"))
    assert "Reading" not in steps.toPlainText()


def test_a_form_names_its_edition_when_it_is_about_another_date(app):
    app.press("Ctrl+2")
    app.type("CGBH12", "133.2")
    assert app.screen.edition.text() == ""
    app.screen.fill_in({"symbol": "CGBH09", "date": "2009-01-12"})
    app.rest()
    assert app.screen.edition.text() == f"Edition {app.screen.asked.rules.name}" != "Edition 2012"
