"""A call records only what the supervisor meant to record."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractItemView, QApplication, QComboBox

from mxconsole.market.times import SECOND
from mxconsole.ui.screens.catalogue import PAGES
from tests.ui.driver import press
from tests.ui.test_cancellation import open_the_bad_trade


def answers_logged(view):
    return [(call.party, call.agrees) for call in view.file.case.calls]


def turn_the_wheel(widget):
    spot, plain = QPointF(widget.rect().center()), Qt.KeyboardModifier.NoModifier
    notch = QPoint(0, -120)
    event = QWheelEvent(
        spot, spot, QPoint(), notch, Qt.MouseButton.NoButton, plain, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(widget, event)


def test_an_answer_reaches_the_record_only_by_enter(app, clock):
    view = open_the_bad_trade(app)
    party = next(iter(view.answers.choices))
    app.press("F3", "Down", "Down")
    assert answers_logged(view) == []
    app.press("Esc")
    assert (answers_logged(view), view.answers.choices[party].key) == ([], "")
    app.press("Down", "Down", "Return")
    assert answers_logged(view) == [(party, False)]
    clock.advance(60)
    app.press("Space", "Return")
    assert answers_logged(view) == [(party, False)]


def test_no_list_of_the_window_writes_to_the_record_as_one_moves_through_it(app):
    open_the_bad_trade(app)
    record, walked = app.window.session.console.record, set()
    head = record.head()

    def walk_the_lists():
        for each in (*app.screen.findChildren(QComboBox), *app.screen.findChildren(QAbstractItemView)):
            if each not in walked and each.isVisible() and each.isEnabled():
                walked.add(each)
                each.setFocus()
                turn_the_wheel(each)
                for key in ("Down", "End", "Up", "Right"):
                    press(each, key)
                if popup := QApplication.activePopupWidget():
                    press(popup, "Esc")
                assert record.head() == head, each.accessibleName()
        app.activate()

    for name in PAGES:
        screen = app.window.go_to(name)
        app.rest()
        walk_the_lists()
        for place in range(1, len(getattr(screen, "pages", ()))):
            screen.turn_to(place)
            app.rest()
            walk_the_lists()
    view = app.window.screens["cases"].pages[0]
    assert {view.ruling, view.fields.inputs["ground"], *view.answers.choices.values()} <= walked
    assert record.head() == head


def test_answers_typed_ahead_each_go_to_their_own_party(app):
    view = open_the_bad_trade(app)
    first, second, *_others = view.answers.choices
    app.press("F3", "R")
    holding_the_keyboard = QApplication.activePopupWidget()
    for key in ("Return", "Tab", "A", "Return"):
        press(holding_the_keyboard.windowHandle(), key)
    assert answers_logged(view) == [(first, False), (second, True)]


def test_a_price_typed_ahead_of_the_closing_symbol_list_lands_in_its_own_field(app):
    app.press("Ctrl+2")
    QTest.keyClicks(app.screen.fields.inputs["symbol"], "CGB")
    holding_the_keyboard = QApplication.activePopupWidget().windowHandle()
    for key in ("H", "1", "2", "Tab", *"133.25"):
        press(holding_the_keyboard, key)
    texts = app.screen.fields.texts()
    assert (texts["symbol"].upper(), texts["market_price"]) == ("CGBH12", "133.25")


def test_f6_copies_the_notice_that_is_shown_however_often_it_is_pressed(app):
    view = open_the_bad_trade(app)
    app.click_tab(view.details, view.details.indexOf(view.notices))
    app.choose(view.notices.party, "P111")
    app.press("F6", "F6")
    assert QApplication.clipboard().text() == view.notices.text.toPlainText()
    assert view.notices.text.toPlainText().startswith("Notice to P111")


@pytest.mark.parametrize(("seconds", "is_decided"), [(40, True), (31 * 60, False)])
def test_a_case_is_decided_when_it_is_confirmed_and_only_as_it_was_shown(app, clock, seconds, is_decided):
    view = open_the_bad_trade(app)
    app.choose(view.answers.choices["P108"], "no")
    asked_at = clock.now
    app.answer_dialog("Return", then=lambda _dialog: clock.advance(seconds))
    app.press("Ctrl+Return")
    assert view.file.case.decided_at == (asked_at + seconds * SECOND if is_decided else None)
    assert ("the outcome changed" in view.problem.text()) != is_decided


def test_the_parties_whose_silence_counts_as_a_refusal_are_named_before_the_decision(app, clock):
    view = open_the_bad_trade(app)
    app.choose(view.answers.choices["P108"], "yes")
    app.choose(view.answers.choices["P111"], "yes")
    assert view.silence.text() == ""
    clock.advance(15 * 60)
    app.window.session.tick()
    assert view.silence.text().startswith("No answer from P105.")  # P102's trade stands whatever it answers
    said = app.answer_dialog("Return")
    app.press("Ctrl+Return")
    assert ("No answer from P105." in said[0], view.file.is_open, view.silence.text()) == (True, False, "")
