import pytest

from mxconsole.desk.opening import open_day
from mxconsole.errors import InputError
from tests.support import load, write_day

HEADER = "Date,Symbol,Class Symbol,Expiry Date,Settlement Price,Open Interest,Implied Volatility"


def day_with(*rows):
    trades = "time,symbol,price,quantity\n2012-02-27 10:00,CGBH12,133,1"
    return write_day("day", trades=trades, contracts="\n".join([HEADER, *rows]))


def test_the_end_of_day_download_serves_as_contracts():
    folder = day_with(
        "2012-02-27,CGBH12,CGB,2012-03-21,133.21,9,0",
        "2012-02-23,CGBH12,CGB,2012-03-21,132.10,5,0",
        "2012-02-24,CGBH12,CGB,2012-03-21,132.94,171300,0",
        "2012-02-24,CGBU12,CGB,2012-09-19,0,0,0",
        "2012-02-24,OGBM12C13200,OGB,2012-05-18,1.32,350,5.5",
        "2012-02-24,TX60,TX60,,714.2,0,0",
    )
    assert {
        symbol: (str(each.previous_settlement), each.open_interest, str(each.volatility))
        for symbol, each in load(folder).day.listings.items()
    } == {
        "CGBH12": ("132.94", 171300, "None"),
        "CGBU12": ("None", None, "None"),
        "OGBM12C132.00": ("1.32", 350, "0.055"),
    }


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("2012-02-24", []),
        (
            "2012-02-23",
            ["are of 2012-02-23, but the last trading day was 2012-02-24"],
        ),
        ("2012-02-27", ["gives no previous settlement"]),
    ],
)
def test_a_download_of_the_wrong_day_is_pointed_out(console, day, expected):
    warnings = open_day(console, day_with(f"{day},CGBH12,CGB,2012-03-21,132.94,5,0")).warnings
    assert all(words in warning for words, warning in zip(expected, warnings, strict=True))


def test_a_contract_with_two_prices_is_refused():
    with pytest.raises(InputError, match="row 3: CGBH12 is listed twice"):
        load(day_with(*(f"2012-02-24,CGBH12,CGB,2012-03-21,{price},5,0" for price in (132, 133))))
