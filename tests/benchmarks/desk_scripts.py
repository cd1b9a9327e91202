"""What a desk would script instead: only the closing averages and the closing book, with no checks.

python tests/benchmarks/desk_scripts.py pandas|duckdb DAY, or loop LOG
"""

import sys
from pathlib import Path

# By root: the close, and the minutes of the closing range.
CLOSES = {"BAX": ("15:00", 3), "ONX": ("15:00", 3), "SXF": ("16:15", 1), "WCH": ("16:00", 5)}
USUAL_CLOSE = ("15:00", 1)
DATE = "2012-02-27"


def with_pandas(day):
    import pandas as pd

    def closes(frame):
        by_symbol = {symbol: CLOSES.get(symbol[:3], USUAL_CLOSE) for symbol in frame["symbol"].unique()}
        close = frame["symbol"].map({s: pd.Timestamp(f"{DATE} {time}") for s, (time, _minutes) in by_symbol.items()})
        return close, frame["symbol"].map(
            {s: pd.Timedelta(minutes=minutes) for s, (_time, minutes) in by_symbol.items()}
        )

    trades = pd.read_csv(f"{day}/trades.csv", parse_dates=["time"])
    close, length = closes(trades)
    closing = trades[
        trades["type"].isin(["regular", "implied", "cross"]) & trades["time"].between(close - length, close)
    ]
    sums = closing.assign(value=closing["price"] * closing["quantity"]).groupby("symbol")[["value", "quantity"]].sum()
    orders = pd.read_csv(f"{day}/orders.csv", parse_dates=["time"])
    last = (
        orders[orders["time"] <= closes(orders)[0]]
        .sort_values("time", kind="stable")
        .drop_duplicates("order_id", keep="last")
    )
    book = (
        last[(last["quantity"] > 0) & (last["type"] == "regular")]
        .groupby(["symbol", "side"])["price"]
        .agg(["min", "max"])
    )
    return sums["value"] / sums["quantity"], book


def with_duckdb(day):
    """With one constant close, and each order's last state by arg_max, which is quicker than a window."""
    import duckdb

    close = f"TIMESTAMP '{DATE} 15:00:00'"
    averages = duckdb.sql(f"""
        SELECT symbol, sum(price * quantity) / sum(quantity) FROM read_csv('{day}/trades.csv')
        WHERE type IN ('regular', 'implied', 'cross') AND time BETWEEN {close} - INTERVAL 3 MINUTE AND {close}
        GROUP BY symbol""").fetchall()
    book = duckdb.sql(f"""
        SELECT o.symbol, o.side, min(o.price), max(o.price) FROM (
            SELECT arg_max(struct_pack(symbol, side, price, quantity, type), time) AS o
            FROM read_csv('{day}/orders.csv') WHERE time <= {close} GROUP BY order_id)
        WHERE o.quantity > 0 AND o.type = 'regular' GROUP BY ALL""").fetchall()
    return averages, book


def with_a_loop(log):
    """Only splits each message of a FIX log into its tags."""
    with Path(log).open() as lines:
        return sum(len(dict(part.split("=", 1) for part in line.rstrip("|\n").split("|"))) for line in lines)


if __name__ == "__main__":
    print({"pandas": with_pandas, "duckdb": with_duckdb, "loop": with_a_loop}[sys.argv[1]](sys.argv[2]))
