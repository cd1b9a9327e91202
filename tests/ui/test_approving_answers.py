import time
from pathlib import Path

from mxconsole.desk.controls.policy import set_approval
from tests.cli.test_profile_evidence import BY_B, EXCLUDE, write_trades
from tests.support import run


def test_answers_wait_in_the_queue_once_the_control_is_on_and_are_approved_there(start, console, clock):
    write_trades()
    run(EXCLUDE)
    clock.now = time.time_ns()  # the command's entry bears the real time
    app = start(Path("day"))
    assert app.sheet.lines["CGBH12"].state == "settled"
    set_approval(console, True)
    app.window.session.tick()
    assert "left out where “Ind” is “CXL”" in app.board.panel.steps.toPlainText()
    shown = []
    app.answer_dialog(then=lambda dialog: (shown.extend([dialog.criteria.text(), *dialog.moves.rows]), dialog._try()))
    app.press("Ctrl+Shift+A")
    assert "left out where “Ind” is “CXL”" in shown[0]
    assert [(row["symbol"], row["before"], row["after"]) for row in shown[1:]] == [("CGBH12", "133.250", "133.200")]
    assert app.sheet.lines["CGBH12"].state == "awaiting_approval"
    run(f"approve day --batch answers {BY_B} --record", console.record.path)
    app.window.session.tick()
    assert app.sheet.lines["CGBH12"].state == "settled"
