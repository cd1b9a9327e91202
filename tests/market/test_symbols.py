from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mxconsole.errors import InputError
from mxconsole.market.symbols import MONTH_CODES, instrument, parse_instrument
from tests.support import DAY, rules, run_json


@pytest.mark.parametrize(
    ("text", "symbol"),
    [
        *((text, "BAXH12") for text in ("baxh12", "BAX H12", "BAXH2", "BAXH2012")),
        ("ESZ26C5000", "ESZ26C5000.00"),
        *((text, text) for text in ("TXX24", "G2FX24", "SR3Z26", "E4FX24-E4FZ24", "SR3Z26C96.25")),
        ("OBXM12P98.375", "OBXM12P98.375"),
        ("SXO   120317C700", "SXO 120317C700.00"),
        ("2CGFH12-1CGBH12", "2*CGFH12-CGBH12"),
        ("baxh12 - 2*baxm12 + baxu12", "BAXH12-2*BAXM12+BAXU12"),
    ],
)
def test_standard_form(text, symbol):
    assert parse_instrument(text, DAY).symbol == symbol


@pytest.mark.parametrize(
    "text", ["", "BAX", "BAXA12", "BAXH12-", "BAXH12-BAXH12", "2*BAXH12", "CGBH2M2", "SXO 121317C700"]
)
def test_refuses(text):
    with pytest.raises(InputError):
        parse_instrument(text, DAY)


@pytest.mark.parametrize(
    ("text", "symbol"),
    [
        ("OBXM12C9875", "OBXM12C98.75"),
        ("obx m2 p 98375", "OBXM12P98.375"),
        ("OGBM12C13200-OGBM12P9900", "OGBM12C132.00-OGBM12P99.00"),
        ("OBXM12C9875.00", "OBXM12C9875.00"),
        ("OGBM12C132", "OGBM12C132.00"),
        ("ESZ26C5000", "ESZ26C5000.00"),
        ("SXO 120317C1000", "SXO 120317C1000.00"),
    ],
)
def test_only_a_product_with_a_bound_on_its_strikes_has_their_point_restored(text, symbol):
    assert parse_instrument(rules().with_strike_points(text), DAY).symbol == symbol


def test_a_form_reads_a_strike_without_its_point():
    answer = run_json("final OBXM12C9875 --level 98.90 --date 2012-06-18")
    assert "OBXM12C98.75" in str(answer)
    assert Decimal(answer["price"]) == Decimal("0.15")


def test_a_root_may_have_a_digit():
    assert instrument("G2F").legs == ()
    assert instrument("G2FX24").roots == {"G2F"}


def test_kinds_of_strategy():
    assert instrument("BAXH12+BAXM12").is_strip
    assert instrument("CGBM12-CGBH12").is_calendar_spread
    assert instrument("OBXM12C98.75+OBXM12P98.75").is_straddle
    assert not instrument("2*CGFH12-CGBH12").is_spread_or_butterfly


@given(st.from_regex(rf"[A-Z]{{2,4}}[{MONTH_CODES}][0-9]{{2}}([CP][1-9][0-9]\.[0-9]{{2}})?", fullmatch=True))
def test_a_standard_symbol_reads_as_itself_in_any_case(symbol):
    assert parse_instrument(symbol.lower(), DAY).symbol == symbol


@given(st.text("BAXHCP12 .*+-", max_size=16))
def test_what_is_read_once_reads_the_same_again(text):
    with suppress(InputError):
        symbol = parse_instrument(text, DAY).symbol
        assert instrument(symbol).symbol == symbol
