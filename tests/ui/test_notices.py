from pathlib import Path

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from mxconsole.desk.notices.directory import change_directory, directory_of
from mxconsole.desk.notices.sending import sendings
from tests.ui.driver import press
from tests.ui.test_cancellation import open_the_bad_trade


def decide(app):
    view = open_the_bad_trade(app)
    for choice in view.answers.choices.values():
        app.choose(choice, "yes")
    app.answer_dialog("Return")
    app.press("Ctrl+Return")
    return view


def unsent(app):
    agenda = app.window.screens["today"].watch.look_and_wait()
    return [item for item in agenda.items if item.kind == "unsent_notice"]


def test_from_the_decision_to_a_draft_for_every_firm_and_a_clear_list(app):
    view, record = decide(app), app.window.session.console.record
    app.press("F6", "F9")
    (first,) = sendings(record)
    assert first.notice.text == QApplication.clipboard().text() == view.notices.text.toPlainText()
    assert view.notices.state.text().startswith("Sent by")
    app.press("Ctrl+T")
    (item,) = unsent(app)
    assert item.count == len(view.answers.choices)
    view.details.setCurrentIndex(0)
    app.screen.table.pick(lambda identity: identity[0] == "unsent_notice")
    app.screen.table.setFocus()
    app.press("Return")
    app.answer_dialog("Return", text=str(Path("out").resolve()))
    app.press("Shift+F8")
    assert {path.stem.split("-")[-1] for path in Path("out").glob("*.eml")} == {*view.answers.choices, "market"}
    asked = app.answer_dialog("Return")
    app.press("Shift+F9")
    assert asked[0].startswith(f"Mark {item.count} notices") and unsent(app) == []
    assert len(sendings(record)) == item.count + 1


def test_a_firms_number_stands_beside_it_and_its_language_is_the_desks(app):
    console = app.window.session.console
    change_directory(console, lambda firms: firms.with_firms([{"participant": "P108", "telephone": "514 555-0108"}]))
    view = open_the_bad_trade(app)
    assert any("514 555-0108" in label.text() for label in view.answers.findChildren(QLabel))
    app.click_tab(view.details, view.details.indexOf(view.notices))
    app.choose(view.notices.party, "P108")
    app.choose(view.notices.language, "fr")
    assert "514 555-0108" in view.notices.party.currentText()
    assert view.notices.text.toPlainText().startswith("Avis à P108")
    assert directory_of(console).firm("P108").language == "fr"


def test_the_directory_is_imported_and_changed_by_keys(app, monkeypatch):
    table, said = Path("firms.csv"), []
    monkeypatch.setattr("mxconsole.ui.notices.directory_dialog.file_to_open", lambda _parent: table)
    monkeypatch.setattr("mxconsole.ui.notices.directory_dialog.confirm", lambda *_question: True)

    def type_a_number(form):
        press(form.focusWidget(), "Tab")
        QTest.keyClicks(form.focusWidget(), "none")
        press(form.focusWidget(), "Return")
        said.append(form.problem.text())
        press(form.focusWidget(), "Ctrl+A")
        QTest.keyClicks(form.focusWidget(), "555-0101")

    def work(dialog):
        app.qtbot.waitUntil(dialog.isActiveWindow)
        table.write_text("participant,email\nP1,nowhere")
        press(dialog, "F5")
        said.append(dialog.problem.text())
        table.write_text("participant,email\nP1,one@example.com")
        press(dialog, "F5")
        app.answer_dialog("Return", then=type_a_number)
        press(dialog.table, "Return")

    app.answer_dialog("Esc", then=work)
    app.press("Ctrl+Shift+F")
    firm = directory_of(app.window.session.console).firm("P1")
    assert (firm.email, firm.telephone) == ("one@example.com", "555-0101")
    assert "firms.csv, row 2" in said[0] and "not a telephone number" in said[1]
