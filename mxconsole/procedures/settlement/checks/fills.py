"""Sets the trades beside the fills that the order log shows. A log that shows none is not held to this."""

from collections.abc import Iterator
from itertools import groupby

import polars as pl

from mxconsole.market.events import Role
from mxconsole.market.times import SECOND, Instant, iso
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.hours import shifted_doubt, shifts
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.procedures.settlement.checks.scene import ProductAtClose, Scene, between

# Within this, a trade and a row of its instrument are one event.
_SAME_EVENT = SECOND // 200
_TRADES_PROBED = 200
# A run of unmatched events is a doubt if chance would give one this long less often than this.
_CHANCE = 0.001


def shifted_log(scene: Scene) -> Iterator[Doubt]:
    """One file is shifted against the other if the fills line up with the trades only after a shift."""
    probes = scene.regular_trades.gather_every(1 + len(scene.regular_trades) // _TRADES_PROBED)
    if len(probes) < scene.limits.busy_seconds or 2 * _has_its_fill(scene, probes, 0).sum() > len(probes):
        return
    for role, sign in ((Role.ORDERS, -1), (Role.TRADES, 1)):
        for zone, shift in shifts(scene, role).items():
            if 10 * _has_its_fill(scene, probes, sign * shift).sum() > 9 * len(probes) and _fits_better(
                scene, role, shift
            ):
                yield shifted_doubt(scene, role, "doubt_shifted_against", zone)
                return


def _fits_better(scene: Scene, role: Role, shift: int) -> bool:
    """Either file could be the shifted one. It is the one that then ends nearer the day's last close."""
    last_close = max(each.close for each in scene.products.values())
    last: int = scene.tapes[role]["time"][-1]
    return abs(last + shift - last_close) <= abs(last - last_close)


def _has_its_fill(scene: Scene, trades: pl.DataFrame, shift: int) -> pl.Series:
    """For each trade: whether the log has a row of its instrument at that instant, at its price or as a removal."""
    orders, found = scene.day.orders, pl.repeat(False, len(trades), eager=True)
    first = orders["time"].search_sorted(trades["time"] + (shift - _SAME_EVENT))
    after = orders["time"].search_sorted(trades["time"] + (shift + _SAME_EVENT), "right")
    pairs = (
        trades.select("symbol", "price", place=pl.int_ranges(first, after))
        .with_row_index()
        .explode("place")
        .drop_nulls()
    )
    rows = orders.select("symbol", "price")[pairs["place"]]
    matches = (rows["symbol"] == pairs["symbol"]) & ((rows["price"] == pairs["price"]) | (rows["price"] == 0))
    return found.scatter(pairs["index"].filter(matches).unique(), True)


def shows_fills(scene: Scene) -> bool:
    """By the first trades after the log begins, since it may have been cut later on."""
    probes = between(scene.regular_trades, scene.day.orders["time"][0], scene.day.last_time).head(_TRADES_PROBED)
    return len(probes) >= scene.limits.busy_seconds and 10 * _has_its_fill(scene, probes, 0).sum() >= 9 * len(probes)


def unmatched_fills(scene: Scene, states: pl.DataFrame) -> Iterator[Doubt]:
    """Trades that the log lacks, or partial fills that the trades lack, in a day on which the two otherwise match."""
    if not shows_fills(scene):
        return
    shrunk = states.filter(
        pl.col("quantity").is_between(0, pl.col("quantity_before"), "none"),
        pl.col("price") == pl.col("price_before"),
        ~pl.col("implied"),
    )
    for role, code, events in (
        (Role.ORDERS, "doubt_fills_missing", scene.regular_trades),
        (Role.TRADES, "doubt_trades_missing", shrunk),
    ):
        other = scene.day.trades if role is Role.TRADES else scene.day.orders
        seconds = events.select(scene.product_number, "time").sort("time")
        runs = {}
        for number, (root, each) in enumerate(scene.products.items()):
            times = between(seconds, each.until - 4 * scene.watched, each.until).filter(pl.col("product") == number)[
                "time"
            ]
            if run := _unmatched_run(scene, times, scene.active_seconds(role)[root], each):
                runs[root] = run
        if runs:
            start, end = min(run[0] for run in runs.values()), max(run[-1] for run in runs.values())
            # If the file has nothing at all in that time, it is not only these products that it lacks.
            is_whole_file = between(other, start + scene.lag, end).is_empty()
            roots = [
                r
                for r, each in scene.products.items()
                if r in runs or (is_whole_file and each.until > start - scene.watched // 6)
            ]
            why = note(
                code,
                file=scene.file(role),
                roots=", ".join(runs),
                start=iso(start),
                end=iso(end),
                count=sum(map(len, runs.values())),
            )
            yield Doubt(key=f"agreement:{code}:{start}", why=why, symbols=scene.months_of(roots))


def _unmatched_run(scene: Scene, times: pl.Series, other: pl.Series, each: ProductAtClose) -> list[Instant]:
    """The longest run of these events, in the watched minutes, with no row in the other file within a second."""
    seconds = (times // SECOND).unique(maintain_order=True)
    reach = scene.lag // SECOND
    is_matched = other.search_sorted(seconds + reach, "right") > other.search_sorted(seconds - reach)
    events = list(zip(is_matched.to_list(), (seconds * SECOND).to_list(), strict=True))
    runs = [
        [time for _matched, time in run] for matched, run in groupby(events, key=lambda event: event[0]) if not matched
    ]
    longest = max((run for run in runs if run[-1] >= each.until - scene.watched), key=len, default=[])
    others = len(events) - len(longest)
    misses = (sum(map(len, runs)) - len(longest) + 1) / (others + 2)
    return longest if others >= scene.limits.busy_seconds and misses ** len(longest) * others < _CHANCE else []
