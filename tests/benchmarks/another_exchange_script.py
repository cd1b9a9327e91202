"""The published steps of the example exchange in plain Polars, sharing no code with the console. It checks nothing.

python tests/benchmarks/another_exchange_script.py DAYS
"""

import calendar
import io
import sys
import zipfile
from datetime import date
from decimal import Decimal
from pathlib import Path

import polars as pl

# In hundredths of a point, so that every sum is a whole number.
TICKS = {
    **dict.fromkeys(("TX", "MTX", "TMF", "SOF", "XIF", "G2F", "E4F"), 100),
    **dict.fromkeys(("TF", "ZFF"), 20),
    **dict.fromkeys(("TE", "ZEF", "GTF"), 5),
}
COLUMNS = ["date", "root", "month", "time", "price", "quantity"]


def symbol_of(root, year, month):
    return f"{root}{'FGHJKMNQUVXZ'[month - 1]}{year % 100}"


def last_minute_averages(archive, day):
    with zipfile.ZipFile(archive) as packed:
        text = io.BytesIO(packed.read(packed.namelist()[0]))
    rows = pl.read_csv(text, has_header=False, skip_rows=1, infer_schema=False, encoding="utf8-lossy", columns=range(6))
    rows.columns = COLUMNS
    quantity, hundredths = pl.col("quantity").cast(int), (pl.col("price").cast(float) * 100).round().cast(int)
    sums = (
        rows.filter(pl.col("date") == f"{day:%Y%m%d}", pl.col("time").is_between(pl.lit("134400"), pl.lit("134500")))
        .with_columns(pl.all().str.strip_chars())
        .filter(pl.col("root").is_in(list(TICKS)), pl.col("month").str.len_chars() == 6)
        .group_by("root", "month")
        .agg(value=(hundredths * quantity).sum(), volume=quantity.sum())
    )
    return {
        symbol_of(root, int(month[:4]), int(month[4:])): value // (volume * TICKS[root]) * TICKS[root]
        for root, month, value, volume in sums.iter_rows()
    }


def midpoints(quotes):
    rows = pl.read_csv(quotes, infer_schema=False).drop_nulls().iter_rows()
    return {
        symbol: (Decimal(bid) + Decimal(ask)) * 50 // TICKS[symbol[:-3]] * TICKS[symbol[:-3]]
        for symbol, bid, ask in rows
    }


def prices_of(folder):
    """By symbol: the last minute's average or else the midpoint, rounded down. The folder is named for its date."""
    day = date.fromisoformat(folder.name)
    found = midpoints(folder / "quotes.csv") | last_minute_averages(next(folder.glob("*.zip")), day)
    if day.weekday() == calendar.WEDNESDAY and 15 <= day.day <= 21:
        expired = symbol_of("", day.year, day.month)
        found = {symbol: price for symbol, price in found.items() if not symbol.endswith(expired)}
    return {symbol: Decimal(price) / 100 for symbol, price in found.items()}


if __name__ == "__main__":
    print("date,symbol,settlement")
    for each in sorted(Path(sys.argv[1]).iterdir()):
        for name, settlement in sorted(prices_of(each).items()):
            print(f"{each.name},{name},{settlement}")
