from decimal import Decimal

import pytest

from mxconsole.market.symbols import contract
from mxconsole.procedures.options.black import Model
from mxconsole.procedures.options.smile import Smile, Strikes, forward_by_parity

MODEL = Model(Decimal(700), 73, Decimal(1))


def series(name):
    return contract(f"SXO 120519{name}.00")


def priced(**volatilities):
    return {series(name): Decimal(f"{MODEL.value(series(name), each):.6f}") for name, each in volatilities.items()}


def smile_of(prices):
    return Smile(MODEL, Strikes(prices), prices.get, lambda _series: Decimal("0.01"))


@pytest.mark.parametrize(
    ("name", "volatility", "strikes"),
    [
        ("P670", 0.23, [660, 700]),
        ("C670", 0.23, [660, 700]),
        ("C730", 0.185, [700, 740]),
        ("C800", 0.18, [740]),
        ("P600", 0.24, [660]),
        ("C660", 0.24, [660]),
    ],
)
def test_volatilities_are_joined_by_lines_and_are_flat_beyond_the_last_strike(name, volatility, strikes):
    found = smile_of(priced(P660=0.24, C700=0.20, C740=0.18)).at(series(name))
    assert found.volatility == pytest.approx(volatility, abs=1e-6)
    assert [point.series.strike for point in found.points] == strikes


def test_a_series_never_gives_itself_a_volatility():
    assert smile_of(priced(C700=0.20, C720=0.90, C740=0.18)).at(series("C720")).volatility == pytest.approx(0.19, 1e-5)
    assert smile_of(priced(C720=0.2)).at(series("C720")) is None


def test_a_strike_speaks_through_its_option_that_is_out_of_the_money():
    smile = smile_of(priced(C660=0.50, P660=0.24, C740=0.18, P740=0.50))
    assert [point.series for point in smile.points()] == [series("P660"), series("C740")]


def test_a_price_with_no_time_value_or_above_the_forward_is_passed_over():
    prices = priced(C700=0.20) | {series("C660"): Decimal("39.50"), series("C680"): Decimal(900)}
    assert [point.series for point in smile_of(prices).at(series("C690")).points] == [series("C700")]


def test_parity_takes_the_strike_nearest_the_money():
    prices = priced(C690=0.2, P690=0.2, C720=0.2) | {series("C600"): Decimal(130), series("P600"): Decimal(1)}
    found = forward_by_parity(Strikes(prices), prices.get, Decimal(600), 73, Decimal(1))
    assert (found.strike, found.forward) == (690, 700)
    prices = priced(C690=0.2, P700=0.2)
    assert forward_by_parity(Strikes(prices), prices.get, Decimal(700), 73, Decimal(1)) is None
