"""A synthetic day with one month of bond options, whose volatility falls with the strike and curves up."""

from decimal import Decimal

from mxconsole.market.symbols import contract
from mxconsole.procedures.options.black import black
from tests.support import write_day

DATE, EXPIRY, DAYS, FORWARD, TICK = "2012-02-29", "2012-05-18", 79, 132.5, Decimal("0.005")
SERIES = [f"OGBM12{right}{half / 2:.2f}" for half in range(254, 277) for right in "CP"]
# Every other strike has no market.
UNQUOTED = [symbol for symbol in SERIES if contract(symbol).strike % 1]


def fair_price(symbol):
    series = contract(symbol)
    distance = float(series.strike) - FORWARD
    volatility = 0.06 - 0.003 * distance + 0.0003 * distance**2
    return Decimal(black(series.right == "C", FORWARD, float(series.strike), volatility, DAYS / 365, 0.01))


def write_skewed_board(folder, volatility="6%", half_spread=2, trades=(), unquoted=UNQUOTED):
    """Each of `trades` is a time, a symbol and a price. The half spread is in ticks."""
    contracts = [
        "symbol,previous_settlement,open_interest,expiry,volatility",
        "BAXH12,99.00,900,,",
        "CGBM12,132.50,900,,",
    ]
    contracts += [f"{symbol},,10,{EXPIRY},{volatility}" for symbol in SERIES]
    futures = [f"14:{minute}:30,{each}" for minute in range(10, 60) for each in ("BAXH12,99.00", "CGBM12,132.50")]
    tape = ["trade_id,time,symbol,price,quantity"]
    tape += [f"T{place},{DATE} {each},100" for place, each in enumerate(sorted([*futures, *trades]), 1)]
    orders = ["time,order_id,symbol,side,price,quantity"]
    for symbol in (each for each in SERIES if each not in unquoted):
        middle = round(fair_price(symbol) / TICK)
        for side, ticks in (("buy", middle - half_spread), ("sell", middle + half_spread)):
            orders.append(f"{DATE} 14:00:00,{len(orders)},{symbol},{side},{max(ticks, 1) * TICK},30")
    return write_day(folder, contracts="\n".join(contracts), trades="\n".join(tape), orders="\n".join(orders))
