"""Finds lost trades by their ids, in a file that numbers its trades in one unbroken run."""

from bisect import bisect_right
from collections.abc import Iterator

import polars as pl

from mxconsole.market.day import TRADE_NUMBER
from mxconsole.market.events import Role, key_parts
from mxconsole.market.times import Instant, iso
from mxconsole.procedures.settlement.checks.activity import between
from mxconsole.procedures.settlement.checks.context import CheckContext
from mxconsole.procedures.settlement.checks.gaps import Basis, Gap, Span, scope_of

# So many ids without a gap show that the file leaves no product and no kind of trade out.
_UNBROKEN = 200
_ROWS_SAMPLED = 2_000


def skipped_ids(context: CheckContext) -> Iterator[Gap]:
    """Find ids that were skipped near a close. They show the loss of a thin month's last trades, as no silence does."""
    trades, facts = context.day.trades, context.day.files[Role.TRADES]
    if len(trades) < _UNBROKEN or len(_skips(trades.head(_UNBROKEN))) > _UNBROKEN // 10:
        return
    for close in sorted({each.close for each in context.products.values() if each.has_closed}):
        skips = _skips_before(context, close)
        # A row that was set aside leaves a gap too.
        if len(skips) and skips["missing"].sum() > facts.rows - len(trades):
            roots = [root for root, each in context.products.items() if each.close == close]
            last_before, count = skips.row(0, named=True), int(skips["missing"].sum())
            yield Gap(
                scope=scope_of(context, roots),
                role=Role.TRADES,
                span=Span(last_before["time"], close),
                basis=Basis.SKIPPED_IDS,
                evidence={"trade": last_before["trade_id"], "start": iso(last_before["time"]), "count": count},
            )


def _skips_before(context: CheckContext, close: Instant) -> pl.DataFrame:
    """Return the skips in the watched minutes, unless the ids had gaps earlier in the day as well."""
    trades, start = context.day.trades, close - context.watched
    after = bisect_right(trades["time"], close)
    sampled = _skips(trades[max(after - _ROWS_SAMPLED, 0) : after + _UNBROKEN])
    if not sampled["time"].is_between(start, close).any():
        return sampled.clear()
    # A trade that was reported late has its place among the ids, but an earlier time.
    skips = _unexplained(context, _skips(trades).filter(pl.col("time") <= close))
    long_before = close - context.pace_window
    if len(between(trades, 0, long_before)) < _UNBROKEN or (skips["time"] < long_before).any():
        return skips.clear()
    return skips.filter(pl.col("time") >= start)


def _unexplained(context: CheckContext, skips: pl.DataFrame) -> pl.DataFrame:
    """Take out of the skips the ids of the trades that the desk itself has struck out."""
    ids = pl.DataFrame({"trade_id": [key_parts(key).id for key in context.struck_out]}, {"trade_id": pl.String})
    known = ids.select(TRADE_NUMBER).to_series().drop_nulls().unique().sort()
    before, through = (known.search_sorted(skips["number"] + more, "right") for more in (0, skips["missing"]))
    return skips.with_columns(missing=pl.col("missing") - (through - before)).filter(pl.col("missing") > 0)


def _skips(trades: pl.DataFrame) -> pl.DataFrame:
    """Return each trade after whose id some are `missing`."""
    numbered = trades.select("time", "trade_id", number=TRADE_NUMBER).drop_nulls().sort("number")
    return numbered.with_columns(missing=-pl.col("number").diff(-1) - 1).filter(pl.col("missing") > 0)
