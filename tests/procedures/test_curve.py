"""A month's change is held against the months beside it, and a market that moves as a whole is no fault."""

from pathlib import Path

import pytest

from mxconsole.desk.opening import open_day
from tests.support import codes, write_day

MONTHS = ("BAXH12", "BAXM12", "BAXU12", "BAXZ12", "BAXH13")


def marked(console, changes, code, more_trades="", orders=None):
    """Each month settled at 98.00 yesterday, and has one closing trade at its change."""
    trades = "".join(f"2012-02-27 14:59:30,{s},{98 + c:.2f},500\n" for s, c in zip(MONTHS, changes, strict=False))
    contracts = "".join(f"{symbol},98,{9 - n}\n" for n, symbol in enumerate(MONTHS[: len(changes)]))
    files = {"orders": f"time,order_id,symbol,side,price,quantity\n{orders}"} if orders else {}
    folder = write_day(
        "day",
        trades=f"time,symbol,price,quantity\n{trades}{more_trades}",
        contracts=f"symbol,previous_settlement,open_interest\n{contracts}",
        **files,
    )
    return [line.symbol for line in open_day(console, folder).sheet.lines_in() if code in codes(line.settlement.marks)]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ([0, -0.04, -0.08, -0.12, -0.16], []),
        ([0, 0.01, 0.15, 0.01, 0], ["BAXU12"]),
        ([0, 0.15, 0.01], ["BAXM12"]),
        ([0, 0.01, 0.01, 0.02, 0.12], ["BAXH13"]),
        ([0, 0.01, 0.06, 0.01, 0], []),
    ],
)
def test_only_the_month_that_is_off_the_curve_is_marked(console, changes, expected):
    assert marked(console, changes, "mark_off_curve") == expected


@pytest.mark.parametrize(("seconds", "expected"), [((10, 20), []), ((30, 30), ["BAXM12"])])
def test_several_trades_bear_a_change_out_but_one_sweep_does_not(console, seconds, expected):
    more = "".join(f"2012-02-27 14:59:{second},BAXM12,98.15,5\n" for second in seconds)
    assert marked(console, [0, 0.15, 0], "mark_off_curve", more) == expected


@pytest.mark.parametrize(("offer", "expected"), [("98.16", []), ("98.40", ["BAXM12"])])
def test_tight_closing_quotes_bear_a_change_out(console, offer, expected):
    orders = f"14:59:40,1,BAXM12,buy,98.14,5\n14:59:40,2,BAXM12,sell,{offer},5"
    assert marked(console, [0, 0.15, 0], "mark_off_curve", orders=orders) == expected


@pytest.mark.parametrize(
    ("changes", "expected"),
    [([0.30, 0.34, 0.40], []), ([0.30], ["BAXH12"]), ([0.30, 0.02, 0.02], ["BAXH12"]), ([-20, -20], list(MONTHS[:2]))],
)
def test_a_large_change_is_marked_unless_the_other_months_moved_with_it(console, changes, expected):
    assert marked(console, changes, "mark_large_change") == expected


def test_a_month_that_only_follows_does_not_bear_out_a_large_change(console):
    contracts = "symbol,previous_settlement,open_interest\nCGBH12,133,9\nCGBM12,132,1"
    trades = "time,symbol,price,quantity\n2012-02-27 14:59:30,CGBH12,136,5"
    folder = write_day("day", trades=trades, contracts=contracts)
    assert [line.state for line in open_day(console, folder).sheet.lines_in()] == ["review", "review"]


@pytest.mark.parametrize(("bid", "expected"), [("98.61", []), ("98.63", ["mark_outside_market"])])
def test_an_average_that_no_order_could_move_keeps_its_leeway_against_closing_quotes(console, bid, expected):
    trades = "time,symbol,price,quantity\n2012-02-27 14:59:30,BAXH12,98.7,500\n2012-02-27 14:59:30,BAXM12,98.6,500"
    folder = write_day("day", trades=trades, quotes=f"symbol,bid,ask\nBAXM12,{bid},98.64")
    assert codes(open_day(console, folder).sheet.lines["BAXM12"].settlement.marks) == expected


@pytest.mark.parametrize(("offer", "expected"), [("105.10", []), ("106.10", ["mark_wide_market"])])
def test_the_midpoint_of_a_wide_market_is_marked(console, offer, expected):
    Path("desk.toml").write_text('extends = "2012"\n[cascades.bond.steps.last_trade]\ndoes = "midpoint"\n')
    console.rulebook = Path("desk.toml")
    trades = "time,symbol,price,quantity\n2012-02-27 14:50:00,CGZH12,105.05,5"
    folder = write_day("day", trades=trades, quotes=f"symbol,bid,ask\nCGZH12,105.00,{offer}")
    marks = codes(open_day(console, folder).sheet.lines["CGZH12"].settlement.marks)
    assert [code for code in marks if code == "mark_wide_market"] == expected
