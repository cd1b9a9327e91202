"""Reports that would move a price with no word said, if a tag were overlooked."""

import pytest

from tests.files.test_fix import fill, read, report, trades
from tests.support import run_json, when, write_day


def test_a_fill_with_no_exec_type_is_told_by_its_status():
    assert trades(report("39=2 17=A 37=O 54=1 31=133.2 32=10 151=0")) == [("133.2", 10)]


def test_a_count_of_legs_alone_shows_a_strategy():
    assert trades(fill("A", 1, "555=0"), fill("B", 1, "555=2 31=0.9")) == [("133.2", 10)]


@pytest.mark.parametrize(
    ("terms", "symbol"),
    [
        ("55=CRA 541=20260916", "CRAM26"),
        ("55=CRA 200=202606 541=20260916", "CRAM26"),
        ("55=CGB 541=20260618", "CGBM26"),
    ],
)
def test_a_maturity_date_gives_the_contract_that_expires_then(terms, symbol):
    read([fill("A", 1, f"{terms} 60=20260302-19:59:00")])
    assert [each["symbol"] for each in run_json("settle drop.log")["contracts"]] == [symbol]


def test_a_reversal_takes_its_trade_back():
    trade, reversal = (report(f"35=AE {ids} 31=133.9 32=5") for ids in ("571=R1", "571=R2 572=R1 700=Y"))
    assert trades(fill("A", 1), trade, reversal) == [("133.2", 10)]


@pytest.mark.parametrize(("status", "rests"), [("150=I 39=4", False), ("20=3 150=2 39=2", False), ("150=I 39=0", True)])
def test_a_status_report_can_end_an_order(status, rests):
    order = report("150=0 37=O 54=1 44=133.1 151=50")
    day = read([order, fill("A", 1), report(f"37=O 17=0 54=1 {status}", 5)]).day
    assert (len(day.trades), bool(day.books_at({"CGBH12": when("15:00")}).get("CGBH12"))) == (1, rests)


def test_a_trade_type_may_have_leading_zeros():
    assert trades(fill("A", 1, "828=00")) == [("133.2", 10)]


@pytest.mark.parametrize(
    ("message", "is_doubted"),
    [
        (fill("B", 1, "423=9"), True),
        (report("35=AE 571=R 31=133.2 32=5 423=6"), True),
        (report("150=0 37=Z 54=1 44=2.1 151=5 423=9"), True),
        (fill("B", 1, "423=4 55=CGBH12-CGBM12 31=0.9"), True),
        (fill("B", 1, "423=1"), False),
        (fill("B", 1, "423=2"), False),
        (fill("B", 1, "423=9 55=T10Y"), False),
        (report("35=D 11=Z 54=1 44=2.1 423=9"), False),
    ],
)
def test_a_price_of_another_type_is_a_doubt_in_our_instruments(message, is_doubted):
    read([fill("A", 1), message])
    found = [each["text"] for check in run_json("settle drop.log")["checks"] for each in check["doubts"]]
    assert [each.startswith("drop.log, row 2: messages with 423=") for each in found] == [True] * is_doubted


def test_a_zone_that_is_not_applied_is_told():
    read([fill("A", 1)])
    (warning,) = run_json("settle drop.log --zone America/Chicago")["warnings"]
    assert warning.startswith("drop.log: the zone America/Chicago was not applied")


def test_a_zone_that_one_file_needs_is_not_told_of_the_other():
    trades = "time,symbol,price,quantity\n2012-02-27 19:59:30Z,CGBH12,133.2,10"
    orders = "time,order_id,symbol,side,price,quantity\n2012-02-27 19:00:00,1,CGBH12,B,133,5"
    assert run_json("settle --zone UTC", write_day("day", trades=trades, orders=orders))["warnings"] == []
