"""A file of trades that lacks a busy product is not trusted for the others that it lacks."""

import shutil
from pathlib import Path

import polars as pl
import pytest

from mxconsole import paths
from tests.support import run_json


def settled_without(*roots, left_out=()):
    shutil.copytree(paths.SAMPLE_DAY, "day", ignore=shutil.ignore_patterns(*left_out))
    trades = pl.read_csv("day/trades.csv", infer_schema=False)
    Path("day/trades.csv").write_text(trades.filter(~pl.col("symbol").str.contains("|".join(roots))).write_csv())
    contracts = run_json("settle day --date 2012-02-27")["contracts"]
    return {each["symbol"] for each in contracts if each["status"] == "settled"}


@pytest.mark.parametrize("left_out", [(), ("orders.csv",)])
def test_no_price_is_plain_beside_a_file_with_no_trade(left_out):
    assert settled_without(".", left_out=left_out) == set()


@pytest.mark.parametrize(("roots", "is_plain"), [(["CGB"], True), (["CGB", "BAX"], False)])
def test_a_large_product_with_few_orders_is_doubted_with_the_busy_one(roots, is_plain):
    plain = settled_without(*roots)
    assert ("BAXH12" in plain, "CGZH12" in plain, "CGBH12" in plain) == (is_plain, True, False)
