from datetime import date

from mxconsole import paths
from tests.support import ROOT, price, when


def test_the_unknown_settlement_time_adds_no_cause_to_todays_close(start, clock):
    clock.now = when("16:35:00", date(2026, 12, 7))
    app = start(paths.SAMPLE_TODAY)
    assert {line.state for line in app.sheet.lines_in(["SXF", "SXM"])} == {"review"}
    app.press("F5")
    for _cause in range(3):
        app.type("As the market stood.")
        app.answer_dialog("Return")
        app.press("Return")
    app.answer_dialog("Return")
    app.press("F9")
    assert app.board.headline.text() == "Every price is published"


def test_the_other_reading_is_the_first_candidate(start):
    app = start(ROOT / "tests/cases/inputs/orders-that-add-up")
    app.board.reveal("SXFH12")
    app.rest()
    form = app.board.panel.decision
    app.choose(form.action, "override")
    first = form.offers.buttons[0]
    assert first.isVisible() and "Other reading" in first.text()
    app.click(first)
    app.answer_dialog("Return")
    app.press("Return")
    assert price(app.sheet, "SXFH12") == "712.50"
