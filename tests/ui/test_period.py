from pathlib import Path

import pypdf
import pytest

from mxconsole.desk.settlement import publishing
from tests.support import HOSTILE, clear_exceptions, override


@pytest.fixture
def summary(app):
    override(app.sheet, "CGBH12", "133.25", HOSTILE)
    clear_exceptions(app.sheet)
    publishing.publish(app.sheet, [])
    app.press("Ctrl+8", "Ctrl+Tab")
    return app.screen.pages[1]


def figures(summary):
    return {row["figure"]: row["count"] for row in summary.first_page.figures.rows}


def test_the_open_days_month_is_read_and_exported_by_keys(app, summary):
    assert summary.verdict.text() == "Summary from 2012-02-01 to 2012-02-29"
    assert (figures(summary)["Prices published"], figures(summary)["Overrides in force"]) == (len(app.sheet.lines), 3)
    app.press("Down")
    assert summary.chart.isVisible() and sum(row["prices"] for row in summary.table.rows) == len(app.sheet.lines)
    app.press(*["Down"] * 5)
    assert not summary.chart.isVisible() and summary.table.rows[0]["criteria"] == HOSTILE
    app.answer_dialog("Return", text=str(Path("february.pdf").resolve()))
    app.press("Ctrl+E")
    assert "3 overrides are in force." in pypdf.PdfReader("february.pdf").pages[0].extract_text()
    app.press("PgDown")
    assert "alert" in summary.said.text()


def test_the_period_is_stepped_or_typed_and_bad_dates_leave_no_figures(app, summary):
    app.press("Alt+Left")
    assert (summary.last.text(), figures(summary)["Prices published"]) == ("2012-01-31", 0)
    summary.first.setFocus()
    app.type("2012-02-27")
    assert "before it starts" in summary.problem.text() and not summary.first_page.isVisible()
    app.type("2012-02-27", "2012-02-27")
    assert not summary.problem.isVisible() and figures(summary)["Prices published"] == len(app.sheet.lines)


def test_it_follows_a_new_entry_and_a_verification(app, summary):
    override(app.sheet, "CGBM12", "132.50")
    app.press("Ctrl+Tab")
    app.click("Verify")
    app.press("Ctrl+Tab")
    assert figures(summary)["Overrides in force"] == 4
    assert summary.overview.verification[-1] == "This user has verified the whole record, with its evidence."
