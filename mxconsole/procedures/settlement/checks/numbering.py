"""Finds lost trades by their ids, in a file that numbers its trades in one unbroken run."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator

import polars as pl

from mxconsole.market.day import TRADE_NUMBER
from mxconsole.market.events import Role, key_parts
from mxconsole.market.times import MINUTE, Instant, iso
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.procedures.settlement.checks.scene import Scene, between

# So many ids without a gap show that the file leaves no product and no kind of trade out.
_UNBROKEN = 200
_ROWS_SAMPLED, _AROUND = 2_000, 10
# By so many fills, and so many standard deviations more, those in gaps must exceed what chance would put there.
_LEAST_FILLS, _DEVIATIONS = 3, 4


def skipped_ids(scene: Scene) -> Iterator[Doubt]:
    """It shows the loss of a thin month's last trades, which no silence does."""
    trades, facts = scene.day.trades, scene.day.files[Role.TRADES]
    if len(trades) < _UNBROKEN or len(_gaps(trades.head(_UNBROKEN))) > _UNBROKEN // 10:
        return
    for close in sorted({each.close for each in scene.products.values() if each.until == each.close}):
        gaps = _gaps_before(scene, close)
        # A row that was set aside leaves a gap too.
        if len(gaps) and gaps["missing"].sum() > facts.rows - len(trades):
            why = note(
                "doubt_ids_skip",
                file=facts.name,
                trade=gaps["trade_id"][0],
                start=iso(gaps["time"][0]),
                count=int(gaps["missing"].sum()),
            )
            roots = [root for root, each in scene.products.items() if each.close == close]
            yield Doubt(key=f"coverage:ids:{roots[0]}:{gaps['trade_id'][0]}", why=why, symbols=scene.months_of(roots))


def _gaps_before(scene: Scene, close: Instant) -> pl.DataFrame:
    """Those in the watched minutes, unless the ids had gaps earlier in the day as well."""
    trades, start = scene.day.trades, close - scene.watched
    after = bisect_right(trades["time"], close)
    sampled = _gaps(trades[max(after - _ROWS_SAMPLED, 0) : after + _UNBROKEN])
    if not sampled["time"].is_between(start, close).any():
        return sampled.clear()
    # A trade that was reported late has its place among the ids, but an earlier time.
    gaps = _unexplained(scene, _gaps(trades).filter(pl.col("time") <= close))
    long_before = close - int(scene.limits.pace_minutes * MINUTE)
    if len(between(trades, 0, long_before)) < _UNBROKEN or (gaps["time"] < long_before).any():
        return gaps.clear()
    return gaps.filter(pl.col("time") >= start)


def _unexplained(scene: Scene, gaps: pl.DataFrame) -> pl.DataFrame:
    """Less the ids of the trades that the desk itself has struck out."""
    ids = pl.DataFrame({"trade_id": [key_parts(key).id for key in scene.struck_out]}, {"trade_id": pl.String})
    known = ids.select(TRADE_NUMBER).to_series().drop_nulls().unique().sort()
    before, through = (known.search_sorted(gaps["number"] + more, "right") for more in (0, gaps["missing"]))
    return gaps.with_columns(missing=pl.col("missing") - (through - before)).filter(pl.col("missing") > 0)


def fills_in_gaps(scene: Scene, rows: pl.Series, untraded: pl.Series) -> Iterator[Doubt]:
    """Gaps all day may be another market's trades. They are ours if fills that lack a trade keep falling in them.

    `rows` has the times of the log's recent rows, and `untraded` those of the fills that lack a trade.
    """
    trades = between(scene.day.trades, *untraded.sort()[[0, -1]]) if len(untraded) else scene.day.trades.clear()
    if min(len(trades), len(untraded)) <= _LEAST_FILLS:
        return
    ends_a_gap = trades.select((TRADE_NUMBER.diff() > 1).fill_null(False)).to_series()

    def places(times: pl.Series) -> pl.Series:
        found = trades["time"].search_sorted(times)
        return found.filter(found.is_between(1, len(trades) - 1))

    usual, own = ends_a_gap.gather(places(rows)), ends_a_gap.gather(places(untraded).unique())
    found, chance = int(own.sum()), int(usual.sum()) / max(len(usual), 1)
    if found > len(own) * chance + _DEVIATIONS * math.sqrt(len(own) * chance * (1 - chance)) + _LEAST_FILLS:
        why = note("doubt_trades_lost", file=scene.file(Role.TRADES), other=scene.file(Role.ORDERS), count=found)
        yield Doubt(key="agreement:trades lost", why=why, symbols=scene.months_of())


def ids_run_on(scene: Scene, start: Instant, end: Instant) -> bool:
    """Whether the trades are numbered without a gap from well before that time until after it."""
    times = scene.day.trades["time"]
    first, after = bisect_left(times, start) - _AROUND, bisect_right(times, end) + _AROUND
    numbers = scene.day.trades[max(first, 0) : after].select(TRADE_NUMBER).to_series()
    return after <= len(times) and bool((numbers.sort().diff()[1:] == 1).fill_null(False).all())


def _gaps(trades: pl.DataFrame) -> pl.DataFrame:
    """Each trade after whose id some are `missing`."""
    numbered = trades.select("time", "trade_id", number=TRADE_NUMBER).drop_nulls().sort("number")
    return numbered.with_columns(missing=-pl.col("number").diff(-1) - 1).filter(pl.col("missing") > 0)
