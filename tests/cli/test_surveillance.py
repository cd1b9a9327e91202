from dataclasses import replace
from pathlib import Path

import pypdf
import pytest

from mxconsole import paths
from mxconsole.desk.console import Console
from mxconsole.desk.opening import open_day
from mxconsole.desk.surveillance.alerting import find_alerts, open_alert_texts
from mxconsole.desk.surveillance.influence import Influence
from mxconsole.market.ladder import Ladder
from tests.support import SIGNED, run, run_json, write_day
from tests.tools.market_day import generate

TRADES = "time,symbol,price,quantity,buyer,seller"
ORDERS = "time,order_id,symbol,side,price,quantity,participant"
WHY = f"--reason 'As reviewed.' {SIGNED}"


def day(trades, orders=(), date="2012-02-27", header=TRADES, **more):
    def lines(first, rows):
        return "\n".join([first, *(f"{date} {row}" for row in rows)])

    return write_day(
        date, trades=lines(header, trades), **({"orders": lines(ORDERS, orders)} if orders else {}), **more
    )


def kinds(folder):
    return [(each["kind"], each["participant"]) for each in run_json("alerts", folder)["alerts"]]


def quiet_trades():
    return [f"14:{minute}:00,CGBH12,133.20,5,A,B" for minute in range(10, 40)]


def test_influence_is_the_price_of_a_day_from_which_the_participant_is_removed():
    whole = generate(3, "thin")
    found = Influence(open_day(Console(), whole.write(Path("whole"))).sheet.board)
    for who in ("M1", "P110"):
        trades = whole.trades.filter((whole.trades["buyer"] != who) & (whole.trades["seller"] != who))
        without = type(whole)(
            whole.market, trades, whole.orders.filter(whole.orders["participant"] != who), whole.contracts
        )
        lines = open_day(Console(), without.write(Path(who))).sheet.lines
        assert {s: found.price(s, who) for s in lines} == {s: line.settlement.price for s, line in lines.items()}


def test_influence_reaches_back_past_a_long_run_and_leaves_overrides_out():
    folder = day(["10:00:00,CGBH12,133.00,1,A,B", *(f"14:{n}:00,CGBH12,133.10,1,C,B" for n in range(10, 45))])
    run(f"settle --override CGBH12=133.3 {WHY}", folder)
    found = run_json("influence", folder, "CGBH12")
    assert (found["price"], {p["participant"]: p["price_without"] for p in found["participants"]}["C"]) == (
        "133.100",
        "133.000",
    )


@pytest.mark.parametrize(("aggressor", "expected"), [("buy", [("marking_the_close", "X")]), ("sell", [])])
def test_only_the_side_that_took_the_initiative_marks_the_close(aggressor, expected):
    sweep = [f"14:59:5{n},CGBH12,133.2{n},40,X,S{n},{aggressor}" for n in range(5)]
    folder = day(
        [*(each + ",buy" for each in quiet_trades()), "14:59:01,CGBH12,133.20,9,A,B,sell", *sweep],
        header=TRADES + ",aggressor",
    )
    assert kinds(folder) == expected


@pytest.mark.parametrize(("size", "expected"), [(48, []), (300, [("marking_the_close", "X")])])
def test_the_largest_of_a_thin_days_few_trades_counts_toward_what_is_usual(size, expected):
    earlier = [f"10:0{n}:00,CGBH12,133.20,{quantity},A,B,buy" for n, quantity in enumerate((6, 20, 88))]
    sweep = [f"14:59:5{n},CGBH12,133.2{n + 4},{size},X,S{n},buy" for n in range(2)]
    assert kinds(day([*earlier, *sweep], header=TRADES + ",aggressor")) == expected


@pytest.mark.parametrize(("leaves", "expected"), [("15:00:02", [("fleeting_order", "X")]), ("15:10:00", [])])
def test_an_order_that_set_the_price_is_fleeting_only_if_it_goes(leaves, expected):
    orders = [
        "14:00:00,1,CGBH12,sell,133.40,10,A",
        "14:59:30,2,CGBH12,buy,133.25,50,X",
        f"{leaves},2,CGBH12,buy,133.25,0,X",
    ]
    assert kinds(day(["14:59:10,CGBH12,133.20,5,A,B"], orders)) == expected


@pytest.mark.parametrize(
    ("accounts", "expected"), [("7,7", [("self_trade", "X")]), ("7,8", []), (",", [("self_trade", "X")])]
)
def test_accounts_decide_a_self_trade_where_they_are_given(accounts, expected):
    assert (
        kinds(day([f"14:59:10,CGBH12,133.20,5,X,X,{accounts}"], header=TRADES + ",buy_account,sell_account"))
        == expected
    )


def test_a_declared_cross_far_from_the_close_is_no_self_trade():
    crosses = "symbol,quantity,first_order,second_order\nCGBH12,5,10:00:00,10:00:06"
    assert kinds(day(["10:00:06,CGBH12,133.20,5,X,X"], crosses=crosses)) == []


@pytest.mark.parametrize(("sides", "expected"), [(["sell"], [("spoofing", "X")]), (["sell", "buy"], [])])
def test_large_orders_on_one_side_are_a_spoof_and_on_both_are_quotes(sides, expected):
    orders = ["09:00:00,0,CGBH12,buy,133,5,A"] + [
        f"11:0{n}:0{second},{side}{n},CGBH12,{side},{133.3 if side == 'sell' else 133.1},{left},X"
        for n in range(3)
        for side in sides
        for second, left in ((0, 200), (4, 0))
    ]
    assert kinds(day([f"11:0{n}:02,CGBH12,133.20,5,X,B" for n in range(3)], orders)) == expected


def test_what_cannot_be_run_says_so():
    found = run_json("alerts", day(["14:59:10,CGBH12,133.20,5"], header="time,symbol,price,quantity"), status=0)
    assert len(found["not_run"]) == 4


def test_an_alert_is_disregarded_printed_replayed_and_remembered():
    trades, alert = ["14:59:10,CGBH12,133.20,5,A,B", "14:59:20,CGBH12,133.30,5,X,X"], "self_trade:CGBH12:X"
    first, second = day(trades), day(trades, date="2012-02-28")
    score = run_json("alerts", second)["alerts"][0]["score"]
    Path("hold.toml").write_text('extends = "2012"\n[desk]\nalerts_hold_publishing = true\n')
    assert "open alert" in run(f"publish --rulebook hold.toml {SIGNED}", first).output
    assert run(f"alerts --disregard {alert} --print {alert} referral.pdf {WHY}", first).exit_code == 0
    assert run_json("settle", first)["contracts"][0]["price"] == "133.200"
    assert "would be 133.200 and not 133.250" in pypdf.PdfReader("referral.pdf").pages[0].extract_text()
    Path("held.csv").write_text("account,symbol,long,short\nX,CGBH12,100,0\n")
    later = run_json("alerts --participant X --positions held.csv", second)
    assert later["alerts"][0]["score"] > score and "5,000.00" in str(later["alerts"][0]["reasons"])
    assert (len(later["history"]), run("record replay").exit_code) == (1, 0)


def test_the_book_keeps_an_orders_age_through_a_partial_fill():
    orders = ["10:00:00,1,CGBH12,buy,133.1,9,A", "10:00:30,1,CGBH12,buy,133.1,4,A", "10:01:00,2,CGBH12,buy,133.2,1,B"]
    bids = run_json("book", day(["14:59:10,CGBH12,133.20,5,A,B"], orders), "CGBH12", "--at", "10:01:00")["bids"]
    assert [(level["price"], level["quantity"], level["orders"][0]["age"]) for level in bids] == [
        ("133.200", 1, "0"),
        ("133.100", 4, "60"),
    ]


def test_the_ladder_agrees_with_the_settlements_book(monkeypatch):
    monkeypatch.setattr("mxconsole.market.ladder._BLOCK_ROWS", 100)
    made = open_day(Console(), generate(4, "thin").write(Path("day"))).sheet.day
    ladder = Ladder(made, "CGBH12")
    for time in map(int, ladder.moments[::400]):
        orders = {
            (o.id, level.price, o.quantity, o.since) for side in ladder.at(time) for level in side for o in level.orders
        }
        assert orders == {(o.id, o.price, o.quantity, o.since) for o in made.books_at({"CGBH12": time})["CGBH12"]}


def test_publishing_names_an_open_alert_that_moved_one_of_its_prices():
    said = run("publish sample-today --product CGF").stderr
    assert "CGFH27, P104. Without that participant: 113.70." in said
    assert "Open alert" not in run("publish sample-today --product CGB").stderr
    assert "not allow" not in said


def test_publishing_says_which_alerts_could_not_be_run():
    Path("trades.csv").write_text("time,symbol,price,quantity\n2012-02-27 14:59:30,CGBH12,133.21,20\n")
    assert "needed to look for: marking the close, " in run("publish trades.csv").stderr


def test_open_alerts_beyond_those_named_are_counted(console):
    found = find_alerts(open_day(console, paths.SAMPLE_TODAY).sheet)
    lines = open_alert_texts(replace(found, listed=found.listed * 3), ["CGFH27"], most=1)
    assert (len(lines), lines[1]) == (2, "2 other open alerts moved a price.")


def test_closing_quotes_with_no_time_are_no_book_for_a_cross_of_the_morning():
    folder = day(
        ["10:00:06,CGBH12,132.80,10,P1,P2", "14:59:30,CGBH12,133.21,20,P3,P4"],
        quotes="symbol,bid,ask\nCGBH12,133.20,133.22",
        crosses="symbol,quantity,first_order,second_order,price\nCGBH12,10,10:00:00,10:00:06,132.80",
    )
    assert run_json("audit", folder)["crosses"][0]["findings"] == []
    form = "cross CGBH12 --quantity 10 --first-order 10:00:00 --second-order 10:00:06 --price 132.80 --day"
    assert run_json(form, folder)["findings"] == []
    assert run_json("book", folder, "CGBH12", "--at", "10:00:05")["bids"] == []
    assert len(run_json("book", folder, "CGBH12", "--at", "15:00:00")["bids"]) == 1
