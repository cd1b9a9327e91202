"""The procedures that are forms, asked as a supervisor would type them."""

import json
from datetime import date, timedelta
from pathlib import Path

import pytest
import xlsxwriter

from mxconsole.desk.entries.answers import log_answer
from mxconsole.desk.entries.replay import replay
from mxconsole.desk.forms.catalogue import FORMS
from mxconsole.desk.forms.questions import ask
from mxconsole.desk.opening import open_day
from mxconsole.desk.settlement import publishing
from mxconsole.errors import InputError
from mxconsole.files import forms as series
from mxconsole.files.propose.answers import Answers
from mxconsole.procedures.explanation import questions, unchecked
from mxconsole.record.entries import Search
from tests.support import DAY, codes, when, write_day

STRADDLE = "SXO 120317C700+SXO 120317P700"
EFP = {
    "symbol": "SXFH12",
    "transaction": "efp",
    "leg": "stock_basket",
    "quantity": "100",
    "price": "712",
    "correlation": "0.90",
    "basket_percent": "50",
    "accounts": "different_owners",
    "futures_buyer": "sells_other_leg",
    "arranged": "2012-02-24 17:00",
    "reported": "2012-02-27 10:00",
}
YES = (
    "correlation_period=yes simultaneous=yes ownership=yes genuine=yes form_complete=yes equal_size=yes fair_price=yes"
)


@pytest.fixture
def answer(console):
    def answer(kind, edition="", sheet=None, **texts):
        console.edition = edition
        return ask(console, FORMS[kind], texts, DAY, sheet and sheet.board).answer

    return answer


def saved(name, text):
    Path(name).write_text(text, "utf-8")
    return name


def test_the_supervisor_may_enter_an_increment_only_where_the_rules_allow(answer):
    assert answer("no_cancel", "2010", symbol="ONXH12", market_price="99").standing == "undecided"
    assert "increment_entered" in codes(
        answer("no_cancel", "2010", symbol="ONXH12", market_price="99", increment="0.03").steps
    )
    spread = {"symbol": "BAXH12-2*BAXM12+BAXU12", "market_price": "-0.03", "implied": "yes"}
    assert [answer("no_cancel", **spread, increment=typed).figures["high"] for typed in ("", "0.05")] == [
        "0.17",
        "0.02",
    ]
    for texts in ({**spread, "increment": "0.04"}, {"symbol": "CGB", "market_price": "133", "increment": "1"}):
        with pytest.raises(InputError, match="increment"):
            answer("no_cancel", **texts)


def test_every_bad_field_is_reported_at_once(answer):
    with pytest.raises(InputError) as raised:
        answer("cross", symbol="?", quantity="1.5", first_order="25:00:00")
    assert [problem.field for problem in raised.value.problems] == ["symbol", "quantity", "first_order"]


@pytest.mark.parametrize("symbol", ["OGBM12C133.00+CGBM12", "CGBM12+OGBM12C133.00"])
def test_a_strategys_cross_takes_the_delay_of_its_strictest_leg(answer, symbol):
    delays = [
        answer("cross", symbol=each, quantity="300").figures["required_delay"] for each in ("OGBM12C133.00", symbol)
    ]
    assert delays == [0, 5]


def test_a_cross_is_timed_across_midnight(answer):
    times = {"first_order": "2012-02-27T23:59:58", "second_order": "2012-02-28T05:00:03Z"}
    assert answer("cross", symbol="CGBH12", quantity="1", **times).figures["elapsed"] == "5"


@pytest.mark.parametrize(
    ("edition", "texts", "filled", "kept"),
    [
        ("2012", {"quantity": "201", "requests": "A=60 B=40"}, [60, 40], 101),
        ("2012", {"quantity": "200", "requests": "A=90 B=10 C=90"}, [33, 10, 33], 124),
        ("2008", {"quantity": "200", "residual": "120", "requests": "A=100"}, [60], 60),
    ],
)
def test_the_market_makers_share(answer, edition, texts, filled, kept):
    figures = answer("allocation", edition, symbol=STRADDLE, **texts).figures
    assert ([row["filled"] for row in figures["rows"]], figures["participant"]) == (filled, kept)


def test_a_block_is_accepted_only_with_its_whole_form_and_every_leg_at_its_minimum(answer):
    block = {"symbol": "CGBH12-CGZH12", "quantity": "1500", "arranged": "10:00", "reported": "10:15"}
    assert (answer("block", **block).figures["compliant"], answer("block", **block).figures["accepted"]) == (True, None)
    block |= dict.fromkeys(("buyer", "buyer_clearing", "seller", "seller_clearing"), "P1") | {
        "leg_prices": "CGBH12=133 CGZH12=108"
    }
    assert codes(answer("block", **block).steps).count("publish_line") == 2
    assert codes(answer("block", **block, leg_quantities="CGZH12=499", bundled="yes").findings) == [
        "block_too_small",
        "block_bundled",
    ]
    assert answer("block", "2009", **block).figures["compliant"] is None
    assert answer("block", "2009", symbol="MCXM12", quantity="9000").figures["compliant"] is False


def test_judgement_is_never_passed_by_default(answer):
    assert answer("related_position", **EFP).figures["compliant"] is None
    assert codes(answer("related_position", **EFP, answers=YES).steps)[-1] == "publish_line"


@pytest.mark.parametrize(
    ("edition", "change", "finding"),
    [
        ("2009", {"symbol": "BAXH12"}, "exchange_not_eligible"),
        ("2012", {"transaction": "substitution"}, "exchange_not_eligible"),
        ("2012", {"leg": "crude_oil"}, "leg_not_allowed"),
        ("2012", {"correlation": "0.899"}, "correlation"),
        ("2012", {"basket_percent": "49"}, "measure"),
        ("2012", {"symbol": "WCHJ12", "leg": "crude_oil", "sulphur": "3.6", "gravity": "22"}, "measure"),
        ("2012", {"accounts": "same_account"}, "accounts"),
        ("2012", {"futures_buyer": "buys_other_leg"}, "sides"),
        ("2012", {"reported": "2012-02-27 10:00:01"}, "reported_after_deadline"),
        ("2012", {"answers": YES.replace("genuine=yes", "genuine=no")}, "judgement"),
    ],
)
def test_each_reason_to_refuse_an_exchange(answer, edition, change, finding):
    assert codes(answer("related_position", edition, **EFP | {"answers": YES} | change).findings) == [finding]


@pytest.mark.parametrize(
    ("edition", "count", "gap", "findings"),
    [
        ("2012", 184, 1, []),
        ("2009", 184, 1, ["correlation"]),
        ("2012", 160, 1, ["series_period"]),
        ("2012", 40, 7, ["series_period"]),
        ("2012", 56, 7, []),
    ],
)
def test_correlation_from_two_series_is_r_or_r_squared_over_a_long_enough_period(answer, edition, count, gap, findings):
    # R is 0.9231 (12/13), so R squared falls short of 0.90.
    swings = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
    rows = (
        f"{date(2011, 1, 3) + timedelta(days=n * gap)},{700 + a},{900 + 12 * a + 5 * b}"
        for n in range(count)
        for a, b in [swings[n % 4]]
    )
    series = saved("series.csv", "\n".join(["date,futures,other", *rows]))
    assert (
        codes(answer("related_position", edition, **EFP | {"correlation": "", "series": series}, answers=YES).findings)
        == findings
    )


@pytest.mark.parametrize(
    ("texts", "price"),
    [
        ({"symbol": "OBXH12P98.75", "level": "98.718"}, "0.032"),
        ({"symbol": "OGBH12C134.00", "level": "133.2"}, "0.000"),
        ({"symbol": "MCXM12", "quotes": "1 9.50 9.50 9.50 9.51 9.51 9.51 99"}, "9.51"),
        ({"symbol": "MCXM12", "level": "9.55"}, "9.55"),
        ({"symbol": "BAXH12", "set_price": "98.700"}, "98.700"),
        ({"symbol": "CGBH12"}, None),
    ],
)
def test_final_settlement(answer, texts, price):
    assert answer("final_settlement", **texts).figures["price"] == price


def test_co2e_by_the_mean_of_daily_spot_prices(answer):
    spot = saved(
        "spot.csv", "date,price,quantity\n2012-06-01,9,30\n2012-06-01,10,10\n2012-06-04,9.5,1\n2012-05-31,50,1"
    )
    assert answer("final_settlement", symbol="MCXM12", spot=spot).figures["price"] == "9.38"


def test_a_bond_future_settles_finally_on_its_own_trades_of_the_last_day(console, answer, sheet):
    assert "final_wrong_day" in codes(answer("final_settlement", sheet=sheet, symbol="CGBH12").steps)
    trades = "time,symbol,price,quantity\n2012-03-21 13:00,CGBH12,131.5,3\n2012-03-21 14:59:30,CGBH12-CGBM12,9,50"
    last_day = open_day(console, write_day("day", trades=trades)).sheet
    assert last_day.lines["CGBH12"].is_last_day
    assert answer("final_settlement", sheet=last_day, symbol="CGBH12").figures["price"] == "131.500"


def test_rates_come_as_valet_json_too_and_a_missing_day_is_named(answer):
    days = [date(2012, 2, 1) + timedelta(days=n) for n in range(29)]
    observations = [{"d": str(day), "AVG.INTWO": {"v": "2.0000" if day.day == 17 else "1.0000"}} for day in days]
    figures = answer(
        "final_settlement", symbol="ONXG12", rates=saved("a.json", json.dumps({"observations": observations}))
    ).figures
    assert figures["price"] == "98.862"  # 17 February stands for a long weekend: 1 + 4/29
    del observations[13]
    with pytest.raises(InputError, match=r"business days: 2012-02-14$"):
        answer("final_settlement", symbol="ONXG12", rates=saved("b.json", json.dumps({"observations": observations})))


@pytest.mark.parametrize(
    ("texts", "last", "final"),
    [
        ({"symbol": "ONXH12"}, "2012-03-30", "2012-04-02"),
        ({"symbol": "MCXM12", "physical": "yes"}, "2012-06-26", "2012-06-29"),
        ({"symbol": "WCHJ12"}, None, None),
        ({"symbol": "WCHJ12", "notice": "2012-03-19"}, "2012-03-16", "2012-03-19"),
        ({"symbol": "CRAH24"}, "2024-06-18", "2024-06-19"),
    ],
)
def test_contract_dates(answer, texts, last, final):
    figures = answer("calendar", **texts).figures
    assert (figures["last_trading_day"], figures["final_settlement_day"]) == (last, final)


def test_what_expires_next(answer):
    assert [row["symbol"] for row in answer("expiries", days="10").figures["rows"]] == ["COAG12", "ONXG12", "OISH12"]


def test_positions(answer):
    held = """account,symbol,long,short,hedger,exemption
A,SXFH12,30000,0,,\na,SXFM12,1,0,,\nB,SXFH12,30500,500,,\nC,SXFH12,1000,1000,,\nD,SXAH12,400,0,,\nD,SXAM12,400,0,,
E,ONXH12,0,6000,yes,\nF,ONXH12,0,6000,,\nG,WCHJ12,11000,0,,\nH,SXFH12,31000,0,yes,40000\nI,OBXM12P98.75,0,7,,"""
    file = saved("held.csv", held)
    rows = {row["account"]: row for row in answer("positions", positions=file).figures["rows"]}
    assert {account: (row["over_limit"], row["reportable"]) for account, row in rows.items()} == {
        "A": (True, True),
        "B": (False, True),
        "C": (False, False),
        "D": (False, False),
        "E": (False, None),
        "F": (True, None),
        "G": (None, True),
        "H": (False, True),
        "I": (None, None),
    }
    assert (rows["I"]["product"], rows["I"]["net"]) == ("BAX", 7)
    assert [
        answer("positions", positions=file, open_interest=f"WCH={n}").figures["over_limit"] for n in (54_000, 55_000)
    ] == [3, 2]


def test_rates_formatted_as_percentages_are_refused(answer):
    with xlsxwriter.Workbook("rates.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["date", "rate"])
        sheet.write(1, 0, "2012-02-01")
        sheet.write(1, 1, 0.009781, book.add_format({"num_format": "0.0000%"}))
    with pytest.raises(InputError, match="formatted as percentages"):
        answer("final_settlement", symbol="ONXG12", rates="rates.xlsx")


def one_trade(console, day, symbol, price, clock_time="14:59:30"):
    return open_day(
        console, write_day("day", trades=f"time,symbol,price,quantity\n{day} {clock_time},{symbol},{price},9")
    )


def test_a_bare_time_is_of_the_open_day_though_the_report_is_of_the_next(console):
    texts = {"symbol": "CGBH12", "quantity": "1500", "arranged": "14:00", "reported": "2012-02-28T14:10"}
    asked = ask(console, FORMS["block"], texts, board=one_trade(console, DAY, "CGBH12", 133).sheet.board)
    assert codes(asked.answer.findings) == ["reported_late"]


@pytest.mark.parametrize(("trade_time", "standing"), [("", "undecided"), ("15:00", "finding")])
def test_a_trade_with_no_time_is_not_judged_in_silence_by_the_latest_market(console, trade_time, standing):
    texts = {"symbol": "CGBH12", "trade_price": "131", "trade_time": trade_time}
    asked = ask(console, FORMS["no_cancel"], texts, board=one_trade(console, DAY, "CGBH12", 133).sheet.board)
    assert asked.answer.standing == standing


@pytest.mark.parametrize(("level", "expected"), [("7123.4", ["far_from_last_settlement"]), ("715", [])])
def test_a_final_price_is_set_beside_the_last_daily_settlement(console, clock, level, expected):
    clock.now = when("10:00", date(2012, 3, 16))
    publishing.publish(one_trade(console, "2012-03-15", "SXFH12", 712.3, "16:14:30").sheet, [])
    asked = ask(console, FORMS["final_settlement"], {"symbol": "SXFH12", "level": level}, date(2012, 3, 16))
    log_answer(console, asked, "")
    assert (questions(asked.answer.steps), replay(console.record, Search()).differences) == (expected, [])


def test_quotes_written_as_fractions_are_questioned(console):
    asked = ask(console, FORMS["final_settlement"], {"symbol": "BAXZ11", "quotes": "0.0128 " * 6}, DAY)
    assert questions(asked.answer.steps) == ["tiny_rate"]


def test_a_cross_checked_against_a_bid_alone_says_so(answer):
    times = {"first_order": "10:00:00", "second_order": "10:00:06"}
    found = answer("cross", symbol="CGBH12", quantity="100", price="143.2", bid="133.1", **times)
    assert (found.standing, unchecked(found.steps)) == ("partial", ["one_quote_only"])


@pytest.mark.parametrize(
    ("last", "other", "expected"),
    [
        (DAY, 900, []),
        (date(2005, 10, 28), 900, ["series_of_another_time"]),
        (date(2015, 1, 5), 900, ["series_of_another_time"]),
        (DAY, 700, ["series_are_one"]),
    ],
)
def test_a_series_of_another_time_or_given_twice_is_questioned(answer, last, other, expected):
    rows = (f"{last - timedelta(days=n + 3)},{700 + n % 5},{other + n % 5}" for n in range(200))
    series = saved("series.csv", "\n".join(["date,futures,other", *rows]))
    found = answer("related_position", **EFP | {"correlation": "", "series": series}, answers=YES)
    assert questions(found.steps) == expected


@pytest.mark.parametrize(
    ("heading", "first", "second", "expected"),
    [
        ("firm", "A1,F1", "A1,F2", ["account_at_several_firms"]),
        ("firm", "A1,F1", "A1,F1", []),
        ("hedger", "A1,no", "A1,yes", ["partly_a_hedger"]),
        ("note", "1234567890123450000,", "1234567890123450000,", ["account_may_be_rounded"]),
        ("note", "1234567890123450001,", "1234567890123450001,", []),
    ],
)
def test_positions_that_may_be_of_two_holders_are_questioned(answer, heading, first, second, expected):
    text = f"account,{heading},symbol,long,short\n{first},SXFH12,10,0\n{second},SXFM12,10,0"
    assert questions(answer("positions", positions=saved("held.csv", text)).steps) == expected


def test_positions_of_two_dates_are_not_netted_under_a_rarer_heading(answer):
    text = "COB,account,symbol,long,short\n2012-02-24,A1,SXFH12,0,20000\n2012-02-27,A1,SXFH12,35000,0"
    assert codes(answer("positions", positions=saved("held.csv", text)).findings) == ["over_limit"]


@pytest.mark.parametrize(
    ("read", "row"),
    [
        (series.read_positions, {"account": "A1", "symbol": "SXFH12", "long": 10, "short": 0}),
        (series.read_rates, {"date": "2012-02-24", "rate": 1.01}),
        (series.read_spot, {"date": "2012-02-24", "price": 9.5, "quantity": 10}),
        (series.read_price_pairs, {"date": "2012-02-24", "futures": 133.2, "other": 101.5}),
    ],
)
def test_a_second_sheet_with_the_same_columns_is_not_passed_over(read, row):
    def saved_with(second):
        with xlsxwriter.Workbook("book.xlsx") as book:
            for name, cells in (("First", row), ("Second", second)):
                sheet = book.add_worksheet(name)
                sheet.write_row(0, 0, cells)
                sheet.write_row(1, 0, cells.values())
        return read(Path("book.xlsx"), series.FormContext(date(2012, 2, 27), Answers(), None))

    assert len(saved_with({"notes": "From the vendor"})) == 1
    with pytest.raises(InputError, match="Second"):
        saved_with(row)


def test_a_limit_that_is_given_applies_where_none_is_loaded_and_a_mistyped_root_is_questioned(answer):
    held = saved("held.csv", "account,symbol,long,short\nA1,CGBH12,90000,0")
    assert codes(answer("positions", positions=held, set_limits="CGB=50000").findings) == ["over_limit"]
    assert answer("positions", positions=held, set_limits="CGB=90000").figures["rows"][0]["over_limit"] is False
    assert "figure_of_no_product" in questions(answer("positions", positions=held, set_limits="CBG=50000").steps)
