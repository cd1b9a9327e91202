from mxconsole.procedures.cancellation.model import Ground
from tests.support import price, when
from tests.tools.failed_engine import write_failed_engine, write_two_products


def open_many(app, *texts):
    app.press("Ctrl+3")
    app.click("Many trades")
    app.type(*texts)
    return app.screen.pages[4].content


def test_many_trades_are_cancelled_by_keys_after_their_effect_is_shown(start):
    app = start(write_failed_engine("day", trades=200, firms=12))
    before = price(app.sheet, "CGBH12")
    form = open_many(app, "cgb bax", "14:55", "15:00")
    assert form.verdict.text() == "The case would take 200 trades among 12 firms."
    app.press("Return")
    view = app.screen.pages[0]
    assert (view.file.case.ground, view.mass.ruling.hasFocus()) == (Ground.SYSTEM_FAILURE, True)
    assert "200 trades have no outcome yet" in view.mass.summary.text()
    app.choose(view.mass.ruling, "cancelled")
    assert (view.verdict.text(), len(view.mass.effect.firms.rows)) == ("To decide. 200 trades cancelled", 12)
    assert sum(row["firm_gain"] for row in view.mass.effect.firms.rows) == 0
    shown = next(str(row["other_price"]) for row in view.mass.effect.moves.rows if row["symbol"] == "CGBH12")
    assert price(app.sheet, "CGBH12") == before != shown
    app.press("Tab")
    app.type("The engine froze.")
    asked = app.answer_dialog("Return")
    app.press("Ctrl+Return")
    assert (asked[0].splitlines()[0], price(app.sheet, "CGBH12")) == (
        "Decide case 2012-001? 200 trades cancelled",
        shown,
    )
    assert view.verdict.text() == "Decided. 200 trades cancelled"


def test_trades_are_found_then_taken_out_priced_or_ruled_on_and_a_restart_keeps_that(start):
    app = start(write_two_products("day"))
    open_many(app, "CGB, BAX", "14:59:10", "14:59:40")
    app.press("Return")
    view = app.screen.pages[0]
    app.choose(view.mass.ruling, "adjusted")
    view.mass.filter.setFocus()
    app.type("bax")
    app.press("Return", "Ctrl+A")
    app.click("Take out of the case")
    view.mass.filter.setFocus()
    app.type("CGBM")
    assert view.verdict.text().startswith("A trade has no price to be adjusted to")
    app.press("Tab")
    app.type("131")
    app.press("Return")
    view.mass.filter.setFocus()
    app.type("3")
    app.choose(view.ruling, "cancelled")
    app.click_tab(view.details, 0)
    assert "133.020" in view.evidence.steps.toPlainText()
    app = start(None)
    app.press("Ctrl+3")
    view = app.screen.pages[0]
    assert [(row["symbol"], row["outcome"]) for row in view.trades.rows] == [
        ("CGBH12", "stands"),
        ("CGBH12", "cancelled"),
        ("CGBH12", "stands"),
        ("CGBM12", "adjusted"),
    ]
    assert view.mass.summary.text().startswith("Open the case's trading day")


def test_a_mass_request_follows_the_clock_and_the_selected_trades_parties(start, clock):
    clock.now = when("15:01:00")
    app = start(write_two_products("day"))
    form = open_many(app, "CGB BAX", "14:59:10", "14:59:40")
    app.press("Tab", "Space")
    assert form.left_out.text().startswith("1 trade was left out unchecked")
    app.choose(form.fields.inputs["ground"], "request")
    app.click("Open a case")
    view = app.screen.pages[0]
    assert (view.verdict.text(), list(view.answers.choices)) == ("Waiting for the parties' answers.", ["P1", "P3"])
    clock.advance(15 * 60)
    app.window.session.tick()
    app.rest()
    assert view.verdict.text() == "To decide. 2 trades adjusted"
    for party in ("P1", "P3"):
        app.choose(view.answers.choices[party], "yes")
    assert view.verdict.text() == "To decide. 2 trades cancelled"


def test_a_wrong_product_is_marked_beside_its_field(start):
    form = open_many(start(write_two_products("day")), "CGZ", "14:00", "15:00")
    assert "no product “CGZ”" in form.fields.problems["products"].text()
