from PySide6.QtCore import QUrl

from mxconsole import paths
from tests.support import price


def test_a_desk_confirms_its_rules_publishes_and_reconciles(start):
    app = start(None)
    app.click("Try a sample of today's market")
    assert "Confirm the settlement time of SXF, SXM and" in app.board.status_line.rules.text()
    before = price(app.sheet, "SXFZ26")
    for root in ("SXF", "SXM"):
        app.press("Ctrl+1", "F12")
        page = app.screen.pages[0]
        assert page.product.key == root
        app.click(page.fields["close"])
        app.type("16:00")
        assert (f"SXFZ26 from {before}" in page.moves.text()) == (root == "SXF")
        app.press("Alt+S")
        app.type("The desk's rulebook")
        app.press("Return")
    app.press("Ctrl+1", "F12", "Alt+A")
    app.qtbot.waitUntil(page.source.hasFocus)
    app.type("The desk's rulebook")
    app.press("Return", "Ctrl+1")
    assert {line.state for line in app.sheet.lines_in(["CRA"])} == {"settled"}

    app.press("Ctrl+2")
    app.type("CRAH27", "97.575")
    assert app.screen.verdict.text() == "No-cancel range: 97.525 to 97.625 — the desk's rule"

    app.press("Ctrl+1", "F5")
    for _cause in range(6):
        if app.board.causes.table.rows:
            app.type("As the market stood.")
            app.answer_dialog("Return")
            app.press("Return")
    app.answer_dialog("Return")
    app.press("F9")
    assert app.board.headline.text() == "Every price is published"

    app.press("Ctrl+R", "F5")
    assert [row["match_rate"] for row in app.screen.rates["product"].rows if row["product"] == "SXF"] == [100]
    assert not paths.default_record().exists()


def test_a_borrowed_figure_leads_to_its_page(start):
    app = start(paths.SAMPLE_TODAY)
    app.press("Ctrl+2")
    app.type("COAF27", "97.7")
    assert "rule:COA" in app.screen.steps.toHtml()
    app.screen.steps.anchorClicked.emit(QUrl("rule:COA"))
    page = app.screen.pages[0]
    assert page.product.key == "COA"
    app.click("Confirm &all")
    app.press("Ctrl+Return")
    assert "source" in page.problem.text() and app.sheet.log.entries == []
