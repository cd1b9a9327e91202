"""Writes the sample of today's market, and a reference to reconcile it with: python -m tests.tools.sample_today"""

import gzip
import tempfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import polars as pl

from mxconsole import paths
from mxconsole.desk.console import Console
from mxconsole.desk.opening import open_day
from tests.tools.market_day import MARKET_TODAY, generate
from tests.tools.scenes import Scene

SEED = 7
SCENES = [Scene("marking_the_close", "CGFH27", SEED), Scene("slip", "CGBM27", SEED, "P108")]
# The contract, the quantity, the hour after which it goes in, the seconds between its orders, and the participant.
# The third is in breach, since it must wait 5 seconds.
CROSSES = [
    ("CGBH27", 250, 9.7, 6.2, "P103"),
    ("CGZH27", 400, 10.5, 5.4, "P107"),
    ("CGFH27", 150, 11.25, 2.1, "P112"),
    ("CGBH27", 120, 13.1, 7.0, "P107"),
]
# The reference is synthetic too: the same day under figures that a desk can then discover.
OTHER_RULES = """extends = "2024"
[families.index]
close = "16:00"
[cascades.bax.steps.closing_average]
minutes = 30
"""


def _quiet_spell(day, symbol, after, lasting):
    """Return a time at which the book stays still for that long, and a price inside its bid and offer."""
    tick = next(future.tick for future in day.market.futures if symbol.startswith(future.root))
    orders, margin = day.orders.filter(symbol=symbol), timedelta(seconds=2)
    is_still = pl.col("time").shift(-1) - pl.col("time") > lasting + 2 * margin
    for time in orders.filter(is_still, pl.col("time") > after)["time"]:
        book = orders.filter(pl.col("time") <= time).unique("order_id", keep="last").filter(pl.col("quantity") > 0)
        bid, offer = book.filter(side="buy")["price"].max(), book.filter(side="sell")["price"].min()
        if offer - bid > 1.5 * tick:
            return time + margin, round(bid + tick, 4)
    raise LookupError(f"{symbol} has no quiet spell.")


def with_crosses(day):
    """Return the day with the crosses on its tapes, and their list. They meet no other order, so no price moves."""
    trades, orders, declared = [], [], []
    for number, (symbol, quantity, hour, seconds, firm) in enumerate(CROSSES, 1):
        name, delay = f"X{number}", timedelta(seconds=seconds)
        first, price = _quiet_spell(day, symbol, day.at(hour), delay)
        second, terms = first + delay, {"symbol": symbol, "price": price, "quantity": quantity}
        buy = terms | {"order_id": f"{name}B", "side": "buy", "participant": firm}
        orders += [buy | {"time": first}, buy | {"time": second, "quantity": 0}]
        sides = {"buyer": firm, "seller": firm, "buy_order": f"{name}B", "sell_order": f"{name}S", "aggressor": "sell"}
        trades.append(terms | sides | {"trade_id": name, "time": second, "type": "cross"})
        declared.append({"cross_id": name, **terms, "first_order": first, "second_order": second, "participant": firm})

    return replace(day, trades=_merged(day.trades, trades), orders=_merged(day.orders, orders)), pl.DataFrame(declared)


def with_a_bad_option_trade(day):
    """Return the day in which the makers leave one series after the close, and a buyer then pays a point too much."""
    symbol, leaves = "OGBH27C122.00", day.at(16.46)
    posted, traded = leaves + timedelta(seconds=0.1), leaves + timedelta(seconds=1.5)
    is_later = (pl.col("symbol") == symbol) & (pl.col("time") >= leaves)
    orders, trades = day.orders.filter(~is_later), day.trades.filter(~is_later)
    book = (
        orders.filter(symbol=symbol).unique("order_id", keep="last", maintain_order=True).filter(pl.col("quantity") > 0)
    )
    terms = {"symbol": symbol, "price": 2.02, "quantity": 10}
    offer = terms | {"order_id": "S1", "side": "sell", "participant": "P125"}
    rows = [order | {"time": leaves, "quantity": 0} for order in book.to_dicts()]
    rows += [offer | {"time": posted}, offer | {"time": traded, "quantity": 0}]
    sides = {"buyer": "P117", "seller": "P125", "buy_order": "B1", "sell_order": "S1", "aggressor": "buy"}
    trade = terms | sides | {"trade_id": "S1", "time": traded, "type": "regular"}
    return replace(day, trades=_merged(trades, [trade]), orders=_merged(orders, rows))


def _merged(frame, rows):
    return pl.concat([frame, pl.DataFrame(rows)], how="diagonal_relaxed").sort("time", maintain_order=True)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        day, crosses = with_crosses(generate(SEED, market=MARKET_TODAY, scenes=SCENES))
        folder = with_a_bad_option_trade(day).write(Path(scratch) / "day")
        paths.SAMPLE_TODAY.mkdir(exist_ok=True)
        crosses.write_csv(paths.SAMPLE_TODAY / "crosses.csv", datetime_format=day.time_format)
        for name in ("trades", "orders"):
            packed = gzip.compress((folder / f"{name}.csv").read_bytes(), mtime=0)
            (paths.SAMPLE_TODAY / f"{name}.csv.gz").write_bytes(packed)
        (paths.SAMPLE_TODAY / "contracts.csv").write_bytes((folder / "contracts.csv").read_bytes())
        (rules := Path(scratch) / "other.toml").write_text(OTHER_RULES)
        sheet = open_day(Console.on(Path(scratch) / "record.db", rulebook=rules), folder).sheet
    prices = ((symbol, line.settlement.price) for symbol, line in sheet.lines.items())
    rows = [f"{sheet.day.date},{symbol},{price},synthetic\n" for symbol, price in prices if price is not None]
    paths.SAMPLE_REFERENCE.write_text("date,symbol,settlement_price,origin\n" + "".join(rows))


if __name__ == "__main__":
    main()
