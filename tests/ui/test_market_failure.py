"""The day when the market breaks, worked by keys alone."""

import email
import email.policy
import shutil
from pathlib import Path

import pypdf

from mxconsole.desk.entries.replay import replay
from mxconsole.desk.notices.directory import change_directory
from mxconsole.record.entries import Search
from mxconsole.ui.charts.close import CloseChart
from mxconsole.ui.screens.base import Moment
from tests.support import HOSTILE, price, when
from tests.tools.failed_engine import write_failed_engine

FIRMS = [f"P{101 + number}" for number in range(12)]


def declare(app, *texts):
    app.press("Ctrl+M")
    app.type(*texts)
    app.press("Return")
    return app.screen


def outstanding(app):
    app.press("Ctrl+T")
    return [item.kind for item in app.window.today.watch.agenda.due]


def legend(chart):
    return chart._legend.text().replace("&nbsp;", " ")


def test_from_a_frozen_engine_to_the_incident_report(start, console, clock):
    clock.now = when("15:01:00")
    firms = [{"participant": firm, "email": f"{firm}@example.com"} for firm in FIRMS]
    change_directory(console, lambda directory: directory.with_firms(firms))
    app = start(write_failed_engine("day", trades=500, firms=len(FIRMS)))

    halts = declare(app, "bax cgb", "14:55", "The trading engine froze.")
    assert app.window.strip.halt.text() == "Halt: BAX, CGB"
    app.press("F9")
    clock.advance(60)
    app.type("15:05", "15:10")
    app.press("Return", "F9")
    assert "Trading resumes at 15:10:00." in halts.notice.toPlainText()

    clock.advance(600)
    app.press("F4", "Return", "C", "Return", "Tab")
    app.type("Queued orders executed after the halt.")
    app.answer_dialog("Return")
    app.press("Ctrl+Return")
    assert app.screen.pages[0].verdict.text() == "Decided. 500 trades cancelled"

    app.answer_dialog("Return", text=str(Path("drafts").resolve()))
    app.press("Shift+F8")
    drafts = [email.message_from_bytes(p.read_bytes(), policy=email.policy.default) for p in Path("drafts").iterdir()]
    assert sorted(str(draft["To"]) for draft in drafts if draft["To"]) == [f"{firm}@example.com" for firm in FIRMS]
    clock.advance(120)
    app.answer_dialog("Return")
    app.press("Shift+F9")

    app.press("Ctrl+1", "F5")
    app.type("The last minutes of sound trading.")
    app.press("Return")
    assert {each.market.close for each in app.sheet.priced.values()} == {when("14:55")}
    app.answer_dialog("Return")
    app.press("F9")
    assert app.board.headline.text() == "Every price is published"
    published = price(app.sheet, "CGBH12")

    assert outstanding(app) == []
    shutil.rmtree("day")
    app = start(None)
    app.press("Ctrl+M")
    app.answer_dialog("Return", text=str(Path("incident").resolve()))
    app.press("Ctrl+P")
    text = " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader("incident.pdf").pages).split())
    for said in (
        "14:55:00 Trading is halted: BAX, CGB",
        "15:10:00 Trading resumes",
        "500 trades cancelled",
        "Chart: CGBH12",
    ):
        assert said in text
    assert all(f"15:14:00 {firm} {firm}@example.com" in text for firm in FIRMS) and "Not sent" not in text
    assert f"CGBH12 {published}" in text
    assert replay(app.window.session.console.record, Search()).differences == []


def test_a_halt_shows_on_the_strip_on_today_and_on_the_charts(app, clock):
    halts, strip = declare(app, "CGB", "14:59:30", HOSTILE), app.window.strip.halt
    assert (strip.text(), strip.property("urgent")) == ("Halt: CGB", True)
    assert HOSTILE in halts.notice.toPlainText()
    assert outstanding(app)[:2] == ["open_halt", "unsent_halt_notice"]
    app.window.today.table.pick(lambda _item: True)
    app.press("Return")
    app.type("16:20", "16:25")
    app.press("Return")
    for seconds, said in ((0, "Halt: CGB"), (240, "Pre-opening: CGB"), (300, "Halt 14:59–16:25")):
        clock.advance(seconds)
        app.window.session.tick()
        assert strip.text() == said
    assert (strip.property("urgent"), halts.table.rows[0]["state"]) == (False, "resumed")
    for symbol, is_shaded in (("CGBH12", True), ("BAXH12", False)):
        app.window.go_to("settlement", symbol)
        app.rest()
        assert ("Halt: CGB" in legend(app.board.findChild(CloseChart))) == is_shaded
    app.window.go_to("replay", Moment("CGBH12", when("14:59:40")))
    app.rest()
    assert "Halt: CGB" in legend(app.screen.content.chart)


def test_the_trades_of_a_halt_of_every_product_go_to_one_case_with_the_listed_options(app):
    declare(app, "all", "06:00", "Frozen")
    app.press("F4", "Return")
    symbols = {each.trade.symbol for each in app.screen.pages[0].file.case.trades}
    assert "CGBH12" in symbols and any(symbol.startswith("SXO ") for symbol in symbols)


def test_a_mistake_stays_beside_its_field_and_a_saved_one_is_corrected_then_withdrawn(start):
    app = start(None)
    halts = declare(app, "CBG", "14:04", "Frozen")
    assert "“CBG” is not a known product" in halts.fields.problems["roots"].text() and not halts.table.rows
    halts.fields.inputs["roots"].setFocus()
    app.type("CGB")
    app.press("Return")
    halts.fields.inputs["start"].setFocus()
    app.type("14:40")
    app.press("Return")
    assert halts.reason.hasFocus() and halts.file.halt.start == when("14:04")
    app.type("Mistyped")
    app.press("Return")
    assert halts.file.halt.start == when("14:40")
    halts.reason.setFocus()
    app.type("It was only the feed.")
    app.answer_dialog("Return")
    app.click("Withdraw")
    assert (halts.table.rows[0]["state"], app.window.strip.halt.isVisible()) == ("withdrawn", False)
    app.press("Ctrl+N")
    assert halts.fields.inputs["roots"].hasFocus() and not any(halts.fields.texts().values())
