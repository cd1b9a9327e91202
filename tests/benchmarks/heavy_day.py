"""Writes a synthetic heavy day: 200,000 trades and 2,000,000 order rows, times a scale."""

import numpy as np
import polars as pl

DATE = "2012-02-27"
# root, months, price, tick, share of the activity, minute of the close
PRODUCTS = [
    ("BAX", "H12 M12 U12 Z12 H13 M13 U13 Z13 H14 M14 U14 Z14", 98.70, 0.01, 0.34, 900),
    ("CGB", "H12 M12 U12", 133.20, 0.005, 0.30, 900),
    ("CGZ", "H12 M12", 108.40, 0.005, 0.04, 900),
    ("CGF", "H12 M12", 117.90, 0.005, 0.03, 900),
    ("ONX", "G12 H12 J12 K12", 99.00, 0.005, 0.02, 900),
    ("SXF", "H12 M12 U12", 712.30, 0.1, 0.25, 975),
    ("WCH", "J12 K12 M12", 72.40, 0.01, 0.02, 960),
]
OPEN_MINUTE = 360


def instruments():
    rows = []
    for root, months, price, tick, share, close in PRODUCTS:
        symbols = [root + month for month in months.split()]
        weights = [1 / (place + 1) ** 2 for place in range(len(symbols))]
        rows += [
            (symbol, price, tick, share * weight / sum(weights), close)
            for symbol, weight in zip(symbols, weights, strict=True)
        ]
    return pl.DataFrame(rows, ["symbol", "middle", "tick", "share", "close"], orient="row")


def stamps(milliseconds):
    return (pl.datetime(2012, 2, 27, time_unit="ms") + pl.duration(milliseconds=milliseconds)).dt.to_string(
        "%Y-%m-%d %H:%M:%S%.3f"
    )


def events(random, count):
    """Rows with an instrument and a time in its session, busier toward the close."""
    listed = instruments()
    rows = listed[random.choice(len(listed), count, p=(listed["share"] / listed["share"].sum()).to_numpy())]
    share = 1 - random.random(count) ** 1.3
    return rows.with_columns(ms=((OPEN_MINUTE + (pl.col("close") - OPEN_MINUTE) * share) * 60_000).cast(pl.Int64))


def firms(random, count):
    return "P" + pl.Series(random.integers(100, 160, count)).cast(pl.String)


def price(ticks):
    return (pl.col("middle") + pl.col("tick") * ticks).round(3)


def write_heavy_day(folder, scale=1):
    folder.mkdir(parents=True, exist_ok=True)
    random, count = np.random.default_rng(2012), 200_000 * scale
    trades = events(random, count).sort("ms").with_row_index("number")
    trades.select(
        time=stamps(pl.col("ms")),
        trade_id="T" + pl.col("number").cast(pl.String),
        symbol="symbol",
        price=price(random.integers(-2, 3, count)),
        quantity=random.geometric(0.08, count),
        type=pl.Series(["regular", "implied", "block"]).gather(random.choice(3, count, p=[0.9, 0.0995, 0.0005])),
        buyer=firms(random, count),
        seller=firms(random, count),
    ).write_csv(folder / "trades.csv")

    # Each order is entered, changed twice and removed. One in 250 is only changed, and rests to the close.
    count = 500_000 * scale
    is_bid, rests = random.random(count) < 0.5, random.random(count) < 0.004
    orders = (
        events(random, count).with_row_index("number").with_columns(is_bid=is_bid, participant=firms(random, count))
    )
    states, time = [], orders["ms"].to_numpy()
    for step in range(4):
        away = random.integers(1, 9, count) * np.where(is_bid, -1, 1)
        quantity = random.geometric(0.05, count) * (rests if step == 3 else 1)
        states.append(
            orders.select("number", "symbol", "is_bid", "participant", ms=time, price=price(away), quantity=quantity)
        )
        time = time + 1 + random.exponential(8000, count).astype(np.int64)
    pl.concat(states).sort("ms").lazy().select(
        time=stamps(pl.col("ms")),
        order_id="O" + pl.col("number").cast(pl.String),
        symbol="symbol",
        side=pl.when("is_bid").then(pl.lit("buy")).otherwise(pl.lit("sell")),
        price="price",
        quantity="quantity",
        type=pl.when(pl.col("number") % 20 == 0).then(pl.lit("implied")).otherwise(pl.lit("regular")),
        participant="participant",
    ).sink_csv(folder / "orders.csv")

    instruments().select(
        "symbol", previous_settlement="middle", open_interest=(pl.col("share") * 1e6).cast(pl.Int64)
    ).write_csv(folder / "contracts.csv")
    count = 1000
    events(random, count).with_row_index("cross_id").select(
        "cross_id",
        "symbol",
        quantity=random.integers(10, 500, count),
        first_order=stamps(pl.col("ms") - random.integers(1000, 20_000, count)),
        second_order=stamps(pl.col("ms")),
        price="middle",
        participant=firms(random, count),
    ).write_csv(folder / "crosses.csv")
