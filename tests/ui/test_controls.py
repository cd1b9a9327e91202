import shutil
from dataclasses import replace
from pathlib import Path

from mxconsole import paths
from mxconsole.desk.controls import officials
from mxconsole.desk.controls.policy import set_approval
from mxconsole.desk.settlement import deciding
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.ui.controls import ControlsDialog
from tests.support import override


def test_a_batch_is_approved_as_one_from_the_queue(start, console):
    set_approval(console, True)
    app = start()
    other = Sheet(replace(app.sheet.console, official="Official B"), app.sheet.day)
    prices = {"BAXU13": "98.61", "CGBH12": "133.215"}
    deciding.save(other, [deciding.override(other.lines[s], price) for s, price in prices.items()], "A broker's run.")
    app.window.session.tick()
    shown = []
    app.answer_dialog(then=lambda dialog: (shown.extend(r["symbol"] for r in dialog.moves.rows), dialog._try()))
    app.press("Ctrl+Shift+A")
    assert {"BAXU13", "CGBH12", "CGBM12"} <= set(shown)
    assert "awaiting_approval" not in {line.state for line in app.sheet.lines.values()}


def test_an_official_signs_in_once(start, console, monkeypatch):
    monkeypatch.setattr("mxconsole.desk.controls.keys._SCRYPT_COST", 2**4)
    officials.enrol(console, "a long passphrase")
    app = start(key=None)
    app.type("98.61", "By the curve.")
    asked = app.answer_dialog("Return", text="a long passphrase")
    app.press("Return")
    app.board.panel.decision.criteria.setFocus()
    app.press("Return")
    assert (asked, "signature" in app.sheet.log.overrides["BAXU13"].attachment_hashes) == (["Sign in"], True)


def test_the_window_does_not_write_over_a_file_whose_hash_is_in_the_record(start):
    app = start()
    override(app.sheet, "BAXU13", "98.61")
    tape, said = Path(shutil.copy(paths.SAMPLE_DAY / "trades.csv", "tape.csv")), []
    app.window.session.write_file(tape, tape.unlink, said.append)
    assert tape.exists() and "the record rests on" in str(said[0])


def test_an_official_signs_in_to_log_the_loss_of_a_signed_record(start, console, monkeypatch):
    monkeypatch.setattr("mxconsole.desk.controls.keys._SCRYPT_COST", 2**4)
    officials.enrol(console, "a long passphrase")
    console.record.path.unlink()
    app = start(key=None)
    dialog = ControlsDialog(app.window, app.window.session)
    dialog.show()
    dialog.reason.setText("The disk failed.")
    asked = app.answer_dialog("Return", text="a long passphrase")
    app.click("Log an incident", dialog)
    app.click("Log an incident", dialog)
    assert (asked, [row["official"] for row in dialog.table.rows]) == (["Sign in"], ["Official A"])
