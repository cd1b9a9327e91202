"""Finds which executions are the sides of one trade.

The rows come from `fills.py`. In them, `place` is an execution's position in the log, `market` stands for its
instrument and price together, `name` stands for the id that ties it to others, and `took` says that it was the
aggressor.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import polars as pl

from mxconsole.market.events import MARKET_TYPES
from mxconsole.market.times import SECOND, Instant

SIDES_APART = SECOND // 10
# Each stream is one way to report a trade's volume: by side in execution or capture reports, or as a cross.
BUY, SELL, CAPTURED_BUY, CAPTURED_SELL, CROSSED, CROSSED_AGAIN = STREAMS = range(6)
IS_BUY, IS_SELL = (pl.col("stream").is_in(each) for each in ([BUY, CAPTURED_BUY], [SELL, CAPTURED_SELL]))
_IS_CAPTURED = pl.col("stream").is_in([CAPTURED_BUY, CAPTURED_SELL])


class Part(NamedTuple):
    """Holds executions that are known to belong together.

    `net` is what they buy, less what they sell. `is_named` says that they have a match id. `may_sweep` says that they
    may be one side of several smaller trades.
    """

    market: int
    moment: Instant
    match: int
    net: int
    is_named: bool
    may_sweep: bool


def with_matches(executions: pl.DataFrame) -> pl.DataFrame:
    """Add `match`, which is the place of the first execution of the same trade."""
    rows = executions.with_columns(match=pl.col("place").min().over("name", "market"))
    if (rows["trade"] != rows["match_id"]).any():
        # A match holds several trades only if each has both its sides, since some venues give each side its own id.
        is_whole = (IS_BUY.any() & IS_SELL.any()).over("match", "trade") & pl.col("trade").is_not_null()
        own = pl.when(pl.col("is_whole").all().over("match")).then(pl.col("place").min().over("match", "trade"))
        rows = rows.with_columns(is_whole=is_whole).with_columns(match=own.otherwise("match"))
    if (rows["stream"] == CROSSED).any():
        # A cross may be reported once, or once for each of its orders.
        is_again = (pl.col("stream") == CROSSED) & (pl.int_range(pl.len()).over("match", "stream", "quantity") % 2 == 1)
        rows = rows.with_columns(stream=pl.col("stream") + is_again.cast(pl.UInt8))
    flags = rows.with_columns(is_buy=IS_BUY, is_sell=IS_SELL, is_named=pl.col("match_id").is_not_null())
    one_sided = (
        flags.group_by("match")
        .agg(
            pl.col("market", "moment", "is_named").first(),
            pl.col("is_buy", "is_sell", "type").max(),
            pl.col("quantity").sum(),
        )
        .filter(pl.col("is_buy") != pl.col("is_sell"))
        .with_columns(
            net=pl.when("is_buy").then("quantity").otherwise(-pl.col("quantity")),
            may_sweep=~pl.col("is_named") & (pl.col("type") < len(MARKET_TYPES)),
        )
    )
    rows = _joined(rows, one_sided)
    if rows.select(_IS_CAPTURED.any() & ~_IS_CAPTURED.all()).item():
        # One trade may come both in execution reports and in a capture report, under other ids.
        whole = trades_in(rows).with_columns(
            net=pl.when("is_captured").then(-pl.col("quantity")).otherwise("quantity"), is_named=False, may_sweep=False
        )
        rows = _joined(rows, whole.filter(pl.col("is_captured") != pl.col("is_executed")))
    return rows


def trades_in(rows: pl.DataFrame) -> pl.DataFrame:
    """Return the first execution of each match, in the order of the log, with the whole trade's quantity and type."""
    streams = rows["stream"].unique().to_list()
    volumes = {f"volume{n}": pl.col("quantity") * (pl.col("stream") == n) for n in streams}
    whole = (
        rows.with_row_index("at")
        .with_columns(
            **volumes,
            buy_at=pl.when(~IS_SELL).then("at"),
            sell_at=pl.when(~IS_BUY).then("at"),
            is_captured=_IS_CAPTURED,
            is_executed=~_IS_CAPTURED,
        )
        .group_by("match")
        .agg(
            pl.col("at").min(),
            pl.col(list(volumes)).sum(),
            pl.col("type", "buy_at", "sell_at", "is_captured", "is_executed").max(),
        )
        .sort("match")
    )
    buyer_took, seller_took = (rows["took"].gather(whole[side]) for side in ("buy_at", "sell_at"))
    return rows[whole["at"]].with_columns(
        *whole.select("type", "is_captured", "is_executed", quantity=pl.max_horizontal(*volumes, 0)),
        buyer=rows["participant"].gather(whole["buy_at"]),
        seller=rows["participant"].gather(whole["sell_at"]),
        buy_order=rows["order"].gather(whole["buy_at"]),
        sell_order=rows["order"].gather(whole["sell_at"]),
        buy_account=rows["account"].gather(whole["buy_at"]),
        sell_account=rows["account"].gather(whole["sell_at"]),
        aggressor=pl.when(buyer_took.ne_missing(seller_took) & (whole["buy_at"].ne_missing(whole["sell_at"]))).then(
            pl.when(buyer_took.fill_null(~seller_took)).then(pl.lit("buy")).otherwise(pl.lit("sell"))
        ),
    )


def _joined(rows: pl.DataFrame, parts: pl.DataFrame) -> pl.DataFrame:
    """Give one match to the parts that make up one trade. They share an instrument and a price, and nearly a time."""
    follows = (pl.col("market") == pl.col("market").shift()) & (pl.col("moment").diff() <= SIDES_APART)
    near = (
        parts.drop_nulls("moment")
        .sort("market", "moment", "match")
        .with_columns(follows=follows.fill_null(False))
        .filter(pl.col("follows") | pl.col("follows").shift(-1))
    )
    firsts: dict[int, int] = {}
    for _market, own in groupby(map(Part._make, near.select(Part._fields).iter_rows()), lambda part: part.market):
        pairs, rest = _equal_pairs(own)
        for joined in (*pairs, *_sweeps(sorted(rest))):
            firsts |= dict.fromkeys(joined, min(joined))
    return rows.with_columns(pl.col("match").replace(firsts)) if firsts else rows


def _equal_pairs(parts: Iterable[Part]) -> tuple[list[list[int]], list[Part]]:
    """Pair each part with the earliest of its size on the other side, unless both have match ids.

    Return the pairs, and the parts that are left over.
    """
    pairs, rest = [], []
    waiting: dict[tuple[int, bool], deque[Part]] = defaultdict(deque)
    for part in parts:
        for is_named in (False,) if part.is_named else (False, True):
            queue = waiting[-part.net, is_named]
            while queue and queue[0].moment < part.moment - SIDES_APART:
                rest.append(queue.popleft())
            if queue:
                pairs.append([queue.popleft().match, part.match])
                break
        else:
            waiting[part.net, part.is_named].append(part)
    return pairs, rest + [part for queue in waiting.values() for part in queue]


def _sweeps(parts: list[Part]) -> Iterator[list[int]]:
    """Yield each run whose buys and sells add up to the same, as one firm's unrelated fills seldom do."""
    balance = 0
    run: list[Part] = []
    starts: dict[int, int] = {}  # This maps a balance to the position in the run that it came before.
    balances: list[int] = []
    for part in (part for part in parts if part.may_sweep):
        starts[balance] = len(run)
        balances.append(balance)
        run.append(part)
        balance += part.net
        start = starts.get(balance)
        if start is not None and run[start].moment >= part.moment - SIDES_APART:
            yield [each.match for each in run[start:]]
            for spent in balances[start:]:
                starts.pop(spent, None)
            del run[start:], balances[start:]
