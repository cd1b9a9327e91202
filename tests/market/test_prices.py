from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from mxconsole.errors import InputError
from mxconsole.language import set_language
from mxconsole.market import prices

PRICES = st.decimals(-99_999, 99_999, places=6)


@pytest.mark.parametrize(
    ("text", "mark", "expected"),
    [
        ("98.735", None, "98.735"),
        ("97,50", None, "97.50"),
        ("98,735", ",", "98.735"),
        ("12,710.5", None, "12710.5"),
        ("12 710,5", None, "12710.5"),
        ("12.710,5", None, "12710.5"),
        ("−0.03", None, "-0.03"),
        ("133.21000000000001", None, "133.21"),
        (" $1.5 ", None, "1.5"),
    ],
)
def test_reads_a_price(text, mark, expected):
    assert str(prices.parse_price(text, mark)) == expected


@pytest.mark.parametrize("text", ["", "abc", "NaN", "inf", "1_000", "98,735", "1.2.3", "1e99", "٣", "0.0000000001"])
def test_refuses_what_is_not_plainly_a_price(text):
    with pytest.raises(InputError):
        prices.parse_price(text)


def test_french_typing_takes_a_comma_or_a_point():
    set_language("fr")
    assert prices.parse_typed_price("98,735") == prices.parse_typed_price("98.735") == Decimal("98.735")


@pytest.mark.parametrize(
    ("previous", "expected"), [("712.0", "712.3"), ("713", "712.4"), (None, "712.4"), ("712.35", "712.4")]
)
def test_a_tie_goes_toward_the_previous_settlement_else_up(previous, expected):
    assert prices.round_to_tick(Decimal("712.35"), Decimal("0.1"), previous and Decimal(previous)) == Decimal(expected)


@given(PRICES)
def test_a_price_survives_both_decimal_marks_and_scaling(price):
    assert prices.parse_price(f"{price:f}") == prices.parse_price(f"{price:f}".replace(".", ","), ",") == price
    assert prices.from_scaled(prices.to_scaled(price)) == price


@given(st.text("0123456789.,-+e $", max_size=12))
def test_any_text_is_a_finite_price_or_a_message(text):
    with suppress(InputError):
        assert prices.parse_price(text).is_finite()


@given(st.fractions(-1000, 1000), st.sampled_from(["0.005", "0.1", "1", "0.0025"]).map(Decimal))
def test_rounding_lands_on_the_nearest_tick(value, tick):
    rounded = prices.round_to_tick(value, tick)
    assert prices.is_on_tick(rounded, tick)
    assert abs(Fraction(rounded) - value) <= Fraction(tick) / 2


@given(st.floats(-1e9, 1e9) | st.integers(0, 99_999).map(lambda count: count / 256))
@example(0.0078125)  # a tie, which a format would round down
@example(-0.0)
@example(100.0)
def test_the_quick_text_of_a_models_value_is_the_exact_one(value):
    assert prices.approximate_text(value) == prices.plain(prices.approximate(value))


@pytest.mark.parametrize(
    ("number", "text"), [("1E+2", "100"), ("1E-9", "0.000000001"), ("-0.00", "0.00"), ("-1.50", "-1.50")]
)
def test_plain_digits_have_no_exponent_and_no_negative_zero(number, text):
    assert prices.plain(Decimal(number)) == text
