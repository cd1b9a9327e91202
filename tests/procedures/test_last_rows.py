"""A file that ends too shortly before the close for its silence to show."""

from dataclasses import replace
from datetime import timedelta
from functools import cache
from pathlib import Path

import polars as pl
import pytest

from mxconsole.desk.opening import open_day
from tests.benchmarks.spoiled_days import console_for
from tests.tools.market_day import MARKET_TODAY, generate

TIME = pl.col("time")
SXF = next(future for future in MARKET_TODAY.futures if future.root == "SXF")
INDEX_MARKET = replace(MARKET_TODAY, futures=(replace(SXF, spread_trades=0),), options=())


@cache
def clean_day(seed):
    return generate(seed, "calm", INDEX_MARKET)


def doubts(day):
    sheet = open_day(console_for(replace(day, market=MARKET_TODAY), Path()), day.write(Path("day"))).sheet
    notes = [doubt.why for doubt in sheet.checks.doubts]
    return [(why.values.get("basis", why.code), why.values.get("roots")) for why in notes]


@pytest.mark.parametrize("seed", [1, 3])
@pytest.mark.parametrize("file", ["trades", "orders"])
def test_either_file_may_be_exported_up_to_the_close_and_no_further(seed, file):
    day = clean_day(seed)
    assert doubts(replace(day, **{file: getattr(day, file).filter(day.at(16) >= TIME)})) == []


def test_a_trade_through_the_book_in_the_last_second_is_a_doubt_even_within_its_range():
    day = clean_day(1)
    last = day.trades.filter(day.at(16) > TIME, symbol="SXFZ26").tail(1)
    slip = last.with_columns(pl.col("price") + 10, time=day.at(16) - timedelta(seconds=0.4), trade_id=pl.lit("X"))
    trades = pl.concat([day.trades, slip.cast(day.trades.schema)]).sort("time", maintain_order=True)
    assert doubts(replace(day, trades=trades)) == [("doubt_traded_through", None)]
