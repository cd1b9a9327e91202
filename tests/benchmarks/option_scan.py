"""Times the scan of a synthetic day of 4,000 listed options: python -m tests.benchmarks.option_scan

Every other strike is quoted, around a skewed smile that follows the index. Trades fall on all strikes near the money,
so half of them have only their neighbours for a market. A few are planted far from their value.
"""

import random
import tempfile
import time
from datetime import date, datetime, timedelta
from pathlib import Path

from mxconsole.desk.cancellation.markets import market_at
from mxconsole.desk.cancellation.suspects import scan_of
from mxconsole.desk.console import Console
from mxconsole.desk.opening import open_day
from mxconsole.procedures.cancellation.scan import Suspicion
from mxconsole.procedures.options.black import black

OPENS, MINUTES = datetime.fromisoformat("2012-02-29 09:31"), 380
EXPIRIES = [date(2012, 3, 16) + timedelta(weeks=weeks) for weeks in range(16)]
STRIKES, TRADES, PLANTED, REQUOTE_MINUTES = range(576, 826, 2), 10_000, 20, 10


def _index_at(minute):
    return 700 + (minute // REQUOTE_MINUTES) * 0.01


def _series(expiry, right, strike, minute):
    """Return a symbol and its value."""
    volatility, years = 0.2 - 0.0006 * (strike - 700), (expiry - OPENS.date()).days / 365
    value = black(right == "C", _index_at(minute), strike, volatility, years, 0)
    return f"SXO {expiry:%y%m%d}{right}{strike}.00", max(value, 0.06)


def write_day(folder):
    """Return the ids of the planted trades."""
    chance, orders, trades = random.Random(1), [], []
    for minute in range(0, MINUTES, REQUOTE_MINUTES):
        now = OPENS + timedelta(minutes=minute)
        for expiry, right, strike in ((e, r, s) for e in EXPIRIES for r in "CP" for s in STRIKES[::2]):
            symbol, value = _series(expiry, right, strike, minute)
            for side, price in (("buy", value - 0.04), ("sell", value + 0.04)):
                orders.append(f"{now},{side}{symbol},{symbol},{side},{price:.2f},10")
    planted = set(chance.sample(range(TRADES), PLANTED))
    for number, second in enumerate(sorted(chance.sample(range(1, MINUTES * 60), TRADES))):
        strike = 2 * round(chance.gauss(700, 25) / 2)
        symbol, value = _series(chance.choice(EXPIRIES), chance.choice("CP"), strike, second // 60)
        price = value + (3 if number in planted else chance.uniform(-0.03, 0.03))
        trades.append(f"T{number},{OPENS + timedelta(seconds=second)},{symbol},{price:.2f},5")
    (folder / "orders.csv").write_text("\n".join(["time,order_id,symbol,side,price,quantity", *orders]))
    (folder / "trades.csv").write_text("\n".join(["trade_id,time,symbol,price,quantity", *trades]))
    return {f"T{number}" for number in planted}


def main():
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch) / "day").mkdir()
        planted = write_day(folder)
        board = open_day(Console.on(Path(scratch) / "record.db"), folder).sheet.board
        start = time.process_time()
        market_at(board, _series(EXPIRIES[3], "C", 702, 0)[0], board.day.last_time)
        asked = time.process_time()
        found = scan_of(board)
        scanned = time.process_time()
    reported = {trade.id for each in found.suspects if each.kind == Suspicion.OUTSIDE_RANGE for trade in each.trades}
    print(f"{len(board.day.trades):,} trades and {len(board.day.orders):,} order rows")
    print(f"First price of an expiry: {asked - start:.2f} s of CPU. Scan: {scanned - asked:.1f} s of CPU.")
    print(f"Planted: {len(reported & planted)} of {len(planted)} found. Others: {len(reported - planted)}.")
    print(f"Not checked: {found.without_market}.")


if __name__ == "__main__":
    main()
