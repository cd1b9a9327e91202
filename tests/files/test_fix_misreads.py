"""Reports that would move a price with no word said, if a tag were overlooked."""

import pytest

from mxconsole.errors import InputError
from tests.files.test_fix import fill, read, report, trades
from tests.support import run_json, when


def test_a_fill_with_no_exec_type_is_told_by_its_status():
    assert trades(report("39=2 17=A 37=O 54=1 31=133.2 32=10 151=0")) == [("133.2", 10)]


def test_an_exec_type_that_is_no_code_is_a_fault():
    with pytest.raises(InputError, match="row 2: “150=TRADE” is not one of"):
        trades(fill("A", 1), fill("B", 1, "150=TRADE"))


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
