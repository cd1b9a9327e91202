"""The checks as the commands show them: on a day's files, on a decision, and in the forms."""

import shutil
from decimal import Decimal
from pathlib import Path

import pytest
from pypdf import PdfReader

from mxconsole.desk.settlement import lineup
from tests.support import ROOT, SIGNED, run, run_json, write_day

INPUTS = ROOT / "tests" / "cases" / "inputs"
ON = "--date 2012-02-27"
PARTIES = "--buyer B --buyer-clearing BC --seller S --seller-clearing SC"
BLOCK = f"block CGBH12 --quantity 1500 {PARTIES} --arranged 14:00 --reported 14:05"
CROSS = "cross CGBH12 --quantity 5 --first-order 14:00:00 --second-order 14:00:06"


def contract(data, symbol):
    return next(each for each in data["contracts"] if each["symbol"] == symbol)


def asked(data):
    return [step["code"] for step in data["steps"] if step["outcome"] in ("asked", "failed")]


def test_a_zone_is_tried_then_recorded_and_the_record_and_the_report_keep_the_checks():
    shutil.copytree(INPUTS / "utc-no-zone", "day")
    trades = Path("day/trades.csv")
    trades.write_text(trades.read_text().replace("132.90", "133.20"))
    hours = run_json("settle day")["checks"][0]
    assert (hours["code"], hours["outcome"], hours["symbols"]) == ("hours", "doubt", ["CGBH12"])
    assert "Read as UTC: --zone trades=UTC" in run("settle day").stdout
    assert contract(run_json("settle day --zone UTC"), "CGBH12")["price"] == "133.210"
    assert run("publish day " + SIGNED).exit_code == 1
    run(f"settle day --zone UTC --reason 'The vendor writes UTC.' {SIGNED}")
    (entry,) = run_json("publish day " + SIGNED, status=0)["entries"]
    shown = run_json("record show", entry)
    assert (shown["price"], shown["checks"][0]["outcome"], shown["spans"][0]["last"]) == (
        "133.210",
        "passed",
        "2012-02-27T14:59:50-05:00",
    )
    run("report day record.pdf")
    printed = " ".join(PdfReader("record.pdf").pages[0].extract_text().split())
    assert [
        words for words in ("trades.csv is read in UTC", "Agreement Not run", "were not run") if words not in printed
    ] == []
    assert run_json("record replay", status=0)["ok"]


def test_a_doubt_is_acknowledged_once_by_its_check():
    day = INPUTS / "yesterdays-orders"
    assert "another day's file" in run("publish", day).stdout
    assert run(f"acknowledge --cause date {SIGNED}", day).exit_code == 2
    run(f"acknowledge --cause date --reason 'Good till cancelled.' {SIGNED}", day)
    assert run(f"publish {SIGNED}", day).exit_code == 0
    assert run_json("record replay", status=0)["ok"]


def test_acknowledging_a_contract_with_no_mark_does_no_harm():
    assert run_json(f"acknowledge sample CGBH12 {SIGNED}", status=0)["entries"] == []


def test_a_decision_that_moves_a_price_far_is_saved_and_leaves_it_marked_until_it_is_undone():
    result = run(f"settle sample --volatility OBXM12=2% --reason Quoted. {SIGNED}")
    assert "more than the no-cancel increment" in result.stderr and "Saved" in result.stderr
    marks = contract(run_json("settle sample"), "OBXM12P98.75")["marks"]
    assert "mark_moved_by_decision" in [mark["code"] for mark in marks]
    run(f"settle sample --volatility OBXM12=0.25% --reason Corrected. {SIGNED}")
    assert contract(run_json("settle sample"), "OBXM12P98.75")["status"] == "settled"
    assert run_json("record replay --demo", status=0)["ok"]


@pytest.mark.parametrize(
    ("command", "compliant", "verdict"),
    [
        (f"{CROSS} {ON}", True, "Timing is compliant; the price was not checked"),
        (f"{CROSS} --price 140 --day sample", False, "In breach: price outside the market"),
        (f"{CROSS} --price 133.203 --bid 133.2 --offer 133.21 {ON}", False, "In breach: off the tick"),
        (f"{CROSS} --date 2012-02-20", False, "In breach: not a trading day"),
        (f"{CROSS.replace('H12', 'J12')} {ON}", False, "In breach: month not listed"),
        (f"{CROSS.replace('14:00', '15:05')} {ON}", None, "Undecided: between sessions"),
        (f"{CROSS.replace('CGB', 'BAX')} --date 2012-03-19", False, "In breach: trading had ended"),
        (f"{BLOCK} --price 150 --day sample", None, "Undecided: far from the market"),
        (f"{BLOCK} --price 133.2 --day sample", True, "Accept"),
        (f"{BLOCK} --price 150 --market-price 150.1 --day sample", True, "Accept"),
        (f"{BLOCK} --price 133.2 {ON}", True, "Accept; the price was not checked"),
    ],
)
def test_a_verdict_says_what_it_covers(command, compliant, verdict):
    data = run_json(command)
    assert (data["compliant"], data["verdict"].startswith(verdict)) == (compliant, True), data["verdict"]


@pytest.mark.parametrize(("second", "compliant"), [("10:00:04.999", False), ("10:00:05", True)])
def test_an_option_cross_that_waited_may_be_on_the_quote(second, compliant):
    market = "--quantity 200 --price 2 --bid 2 --offer 2.1 --first-order 10:00:00"
    assert run_json(f"cross 'SXO 120317C700' {market} --second-order {second} {ON}")["compliant"] is compliant


def test_the_participant_keeps_half_of_a_residual():
    data = run_json(f"allocate 'SXO 120317C700+SXO 120317P700' --quantity 200 --residual 61 --request MM1=100 {ON}")
    assert data["participant"] == 31


def test_an_efr_takes_baskets_and_etfs_and_a_forward_needs_its_agreement():
    assert {"stock_basket", "index_etf"} <= set(run_json(f"efp SXFH12 --transaction efr {ON}")["legs"])
    assert run_json(f"efp SXFH12 --transaction efr --leg equity_swap --basket-percent 49 {ON}")["compliant"] is False
    assert "isda" in run_json(f"efp WCHJ12 --transaction efr --leg commodity_forward {ON}")["questions"]


def test_a_bond_option_expires_in_the_month_before_its_own():
    assert run_json(f"calendar OGBM12C132 {ON}")["last_trading_day"] == "2012-05-18"


def test_the_day_supplies_the_market_before_a_trade_even_from_a_late_time():
    data = run_json("no-cancel SXFH12 --trade-price 701.20 --trade-time 16:14:50 --day sample", status=0)
    assert (data["inside"], Decimal(data["market_price"]) > 711) == (False, True)


@pytest.mark.parametrize(
    ("command", "question"),
    [
        (f"no-cancel CGBH12 --market-price 133.2 --trade-price 13.3 {ON}", "price_out_of_scale"),
        (f"no-cancel CGBZ11 --market-price 133.2 {ON}", "contract_expired"),
        ("no-cancel CGBH12 --market-price 123.2 --trade-time 14:00 --day sample", "far_from_market"),
        (f"final SXFH12 --level 708 {ON}", "not_expired"),
        ("final BAXH12" + " --quote 1.28" * 5 + " --quote 2.3", "odd_quote"),
    ],
)
def test_a_doubtful_question_is_answered_and_questioned(command, question):
    data = run_json(command)
    assert (question in asked(data), "to check" in data["verdict"]) == (True, True)


@pytest.mark.parametrize(("rates", "questions"), [((1, 2.5, 1), ["odd_rate"]), ((1, 1, 2.5, 2.5), [])])
def test_a_spike_in_a_rate_is_questioned_but_a_change_of_policy_is_not(rates, questions):
    Path("rates.csv").write_text(
        "date,rate\n" + "".join(f"2012-02-{6 + n:02},{rate}\n" for n, rate in enumerate(rates))
    )
    assert asked(run_json(f"final ONXG12 --rates rates.csv --from 2012-02-06 --to 2012-02-{5 + len(rates):02}")) == [
        *questions,
        "another_period",
    ]


def test_the_audit_finds_trades_that_could_not_have_been_made():
    trades = """time,symbol,price,quantity,type
        2012-02-27 10:00:00,CGBZ11,133,1,
        2012-02-27 10:00:01,CGBH12,133.201,1,
        2012-02-27 22:00:00,CGBH12,133.2,1,
        2012-02-27 22:00:01,CGBH12,133.2,1,efp
        2012-02-27 10:00:02,CGBH12,133.2,1,substitution
        2012-02-27 11:00:00,CGBH12-CGBM12,1,1,
        2012-02-27 11:00:00,CGBH12,133.2,1,leg
        2012-02-27 11:00:00,CGBM12,132,1,leg"""
    found = run_json("audit", write_day("day", trades=trades), status=1)["trades"]
    assert [finding["code"] for each in found for finding in each["findings"]] == [
        "contract_expired",
        "off_tick",
        "exchange_not_eligible",
        "legs_differ",
        "outside_hours",
    ]


def test_positions_say_what_they_leave_out_and_what_they_take_as_zero():
    Path("held.csv").write_text("date,account,symbol,long,short\n2012-02-24,A,SXFH12,9,0\n2012-02-27,A,SXFH12,7,\n")
    data = run_json(f"positions held.csv {ON}")
    assert (data["rows"][0]["net"], [step["code"] for step in data["steps"][:2]]) == (
        7,
        ["other_dates_left_out", "blank_is_zero"],
    )
    assert asked(run_json("positions held.csv --date 2012-02-28")) == ["positions_of_another_day"]


TIMED = "--quantity 10 --first-order 10:00:00 --second-order 10:00:06"


@pytest.mark.parametrize(
    ("command", "code"),
    [
        (f"cross CGBH12 {TIMED} --price 1332 --bid 133.2", "price_out_of_scale"),
        (f"cross CGBH12 {TIMED} --price 0 --bid 0 --offer 0", "impossible_price"),
        (f"cross BAXM12 {TIMED} --price 1.25 --bid 1.24 --offer 1.26", "impossible_price"),
        (
            "cross CGBH12 --quantity 10 --first-order 2012-02-24T10:00 --second-order 2012-02-27T10:00",
            "orders_of_two_days",
        ),
        ("no-cancel CGBH12 --market-price 0 --trade-price 0", "impossible_price"),
        ("final SXFF12 --level 708.43", "month_not_listed"),
        ("final SXFZ11 --level 0", "impossible_price"),
        ("final BAXZ11 --set-price 9871", "impossible_price"),
        ("final OBXZ11C98.75 --level 9875", "impossible_price"),
        (
            "block CGBH12-CGBM12 --quantity 1500 --arranged 14:00 --leg-price CGBH12=143.2 --leg-price CGBM12=142.5 "
            "--day sample",
            "far_from_market",
        ),
    ],
)
def test_an_absurd_figure_is_questioned(command, code):
    assert code in [
        step["code"] for step in run_json(command, "--date", "2012-02-27")["steps"] if step["outcome"] == "asked"
    ]


def test_a_form_takes_nothing_from_files_that_are_in_doubt():
    orders = "time,order_id,symbol,side,price,quantity\n2012-02-27 09:00:00,1,CGBH12,buy,133.1,5"
    folder = write_day("day", trades="time,symbol,price,quantity\n2012-02-27 09:59:30,CGBH12,133,1", orders=orders)
    answer = run_json(f"cross CGBH12 {TIMED} --price 133 --day", folder)
    assert ("market_in_doubt" in [step["code"] for step in answer["steps"]], answer["findings"]) == (True, [])


def test_a_price_that_was_left_unamended_is_named_that_day_and_doubted_the_next():
    header = "time,symbol,price,quantity"
    monday = write_day(
        "monday", trades=f"{header}\n2012-02-27 16:14:30,SXFH12,709.4,5", contracts="symbol\nSXFH12\nSXMH12"
    )
    tuesday = write_day(
        "tuesday", trades=f"{header}\n2012-02-28 16:14:30,SXFH12,710.1,5", contracts="symbol\nSXFH12\nSXMH12"
    )

    def doubted():
        return next(each["symbols"] for each in run_json(f"settle {tuesday}")["checks"] if each["code"] == "yesterday")

    run(f"publish {monday} {SIGNED}")
    run(f"settle {monday} --override SXFH12=712 --reason 'A late bust' {SIGNED}")
    assert "Awaiting amendment: SXMH12" in run(f"amend {monday} SXFH12 --reason 'A late bust' {SIGNED}").stderr
    assert "Awaiting amendment: SXMH12" in run("export 2012-02-27 monday.csv").stderr
    assert doubted() == ["SXMH12"]
    run(f"amend {monday} --reason 'A late bust' {SIGNED}")
    assert doubted() == []


def test_products_that_rest_on_remembrance_day_get_no_price_and_no_doubt_unless_one_trades():
    trades = "time,symbol,price,quantity\n2011-11-11 16:14:30,SXFZ11,700.1,5"
    files = {
        "contracts": "symbol,previous_settlement,open_interest\nSXFZ11,700,90000\nCGBZ11,131,200000\nBAXZ11,98.7,90000",
        "orders": "time,order_id,symbol,side,price,quantity\n2011-11-10 09:00:01,1,CGBZ11,buy,130,5",
    }
    day = write_day("day", trades=trades, **files)
    data = run_json(f"settle {day}", status=0)
    assert (data["closed"], [(each["symbol"], each["status"]) for each in data["contracts"]]) == (
        ["BAX", "CGB"],
        [("SXFZ11", "settled")],
    )
    assert "no price is due: BAX, CGB" in run(f"settle {day}").stderr
    assert len(run_json(f"publish {day} {SIGNED}", status=0)["entries"]) == 1
    for option in ("--override CGBZ11=131.1", "--product CGB"):
        assert run(f"settle {day} {option}").stderr.splitlines()[-1].startswith("These products are closed on this day")
    orders = f"{files['orders']}\n2011-11-11 06:00:01,2,SXFZ11,buy,699,5"
    early = write_day("early", trades="time,symbol,price,quantity", contracts=files["contracts"], orders=orders)
    assert run_json(f"settle {early} --date 2011-11-11")["closed"] == ["BAX", "CGB"]
    write_day(day, trades=f"{trades}\n2011-11-11 14:59:30,CGBZ11,131.1,5")
    data = run_json(f"settle {day}")
    assert (data["closed"], contract(data, "CGBZ11")["status"]) == ([], "review")


@pytest.mark.parametrize(
    ("published", "price", "closed"), [("CGBZ11", "131.2", ["BAX", "OGB"]), ("OGBZ11C130.00", "1.2", [])]
)
def test_a_resting_products_price_that_an_older_release_published_can_be_amended(monkeypatch, published, price, closed):
    day = write_day(
        "day",
        trades="time,symbol,price,quantity\n2011-11-11 16:14:30,SXFZ11,700.1,5",
        contracts="symbol,previous_settlement\nSXFZ11,700\nCGBZ11,131\nBAXZ11,98.7\nOGBZ11C130,1.1",
    )
    root = published[:3]

    def set_at(typed):
        assert run(f"settle {day} --override {published}={typed} --reason Why {SIGNED}").exit_code != 2
        run(f"acknowledge {day} --product {root} {SIGNED}")

    with monkeypatch.context() as older:
        older.setattr(lineup, "_resting", lambda *_arguments: [])
        set_at(price + "5")
        assert run_json(f"publish {day} --product {root} {SIGNED}", status=0)["entries"]
    data = run_json(f"settle {day}")
    assert (data["closed"], contract(data, published)["state"]) == (closed, "published")
    set_at(price)
    assert run_json(f"amend {day} --reason 'A slip' {SIGNED}", status=0)["entries"]
    assert Decimal(contract(run_json(f"settle {day}"), published)["published_price"]) == Decimal(price)
