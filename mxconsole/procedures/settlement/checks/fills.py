"""Sets the trades beside the fills that the order log shows. A log that shows none is not held to this."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import groupby

import polars as pl

from mxconsole.market.events import Role, TradeType
from mxconsole.market.symbols import instrument
from mxconsole.market.times import SECOND, Instant, iso
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.activity import NO_TIMES, seconds_in, strategies_of
from mxconsole.procedures.settlement.checks.hours import shifted_doubt, shifts
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.procedures.settlement.checks.numbering import fills_in_gaps, ids_run_on
from mxconsole.procedures.settlement.checks.scene import Scene, between

# Within this, a trade and a row of its instrument are one event.
SAME_EVENT = SECOND // 200
_TRADES_PROBED, _ROWS_PROBED = 200, 10_000
# The rows before each close in which the two files are compared.
RECENT_ROWS = 20_000
# A run of unmatched events is a doubt if chance would give one this long less often than this.
_CHANCE = 0.001
# A log that shows its fills lacks one in ten at most, so this many in a row are beyond that chance.
_LEAST_UNFILLED = 3


def shifted_log(scene: Scene) -> Iterator[Doubt]:
    """One file is shifted against the other if the fills line up with the trades only after a shift."""
    # The log may cover only the end of the day, or have been cut before it.
    samples = [_first_trades(scene), _regular(scene.day.trades.tail(5 * _TRADES_PROBED)).tail(_TRADES_PROBED)]
    samples = [each for each in samples if len(each) >= scene.limits.busy_seconds]
    if not samples or any(_share_with_fills(scene, each, 0) > 0.5 for each in samples):
        return
    for role, sign in ((Role.ORDERS, -1), (Role.TRADES, 1)):
        for zone, shift in shifts(scene, role).items():
            if _fits_better(scene, role, shift) and any(
                _share_with_fills(scene, each, sign * shift) > 0.9 for each in samples
            ):
                yield shifted_doubt(scene, role, "doubt_shifted_against", zone)
                return
    apart = _clocks_apart(scene)
    if abs(apart) > scene.lag and _share_with_fills(scene, samples[0], apart) > 0.8:
        files = scene.file(Role.TRADES), scene.file(Role.ORDERS)
        why = note("doubt_clocks_apart", file=files[0], other=files[1], length=abs(apart) // SECOND)
        yield Doubt(key="agreement:clocks", why=why, symbols=scene.months_of())


def _regular(trades: pl.DataFrame) -> pl.DataFrame:
    """Those that must have filled a regular order of their own instrument."""
    return trades.select("time", "symbol", "price").filter(trades["type"] == TradeType.REGULAR.code)


def _first_trades(scene: Scene) -> pl.DataFrame:
    """Those after the log begins, since it may have been cut later on."""
    later = between(scene.day.trades, scene.day.orders["time"][0], scene.day.last_time)
    return _regular(later.head(5 * _TRADES_PROBED)).head(_TRADES_PROBED)


def _clocks_apart(scene: Scene) -> int:
    """The commonest time from one of the first trades to a row of the log at its price."""
    probes = _first_trades(scene).head(2 * scene.limits.busy_seconds)
    if probes.is_empty():
        return 0
    rows = between(scene.day.orders, probes["time"][0] - scene.watched, scene.day.last_time).head(_ROWS_PROBED)
    pairs = probes.join(rows.select("symbol", "price", logged="time"), ["symbol", "price"])
    steps = ((pairs["logged"] - pairs["time"] + SAME_EVENT // 2) // SAME_EVENT).mode().sort()
    return int(steps[0]) * SAME_EVENT if len(steps) else 0


def _fits_better(scene: Scene, role: Role, shift: int) -> bool:
    """Either file could be the shifted one. It is the one that then ends nearer the day's last close."""
    last_close = max(each.close for each in scene.products.values())
    last: int = scene.tapes[role]["time"][-1]
    return abs(last + shift - last_close) <= abs(last - last_close)


def _share_with_fills(scene: Scene, trades: pl.DataFrame, shift: int) -> float:
    """Of the trades for which the log has a row of their instrument at that instant, at their price or as a removal."""
    times = trades["time"] + shift
    orders = between(scene.day.orders, times[0] - SAME_EVENT, times[-1] + SAME_EVENT).select("time", "symbol", "price")
    if orders.is_empty():
        return 0
    first, after = (
        orders["time"].search_sorted(times - SAME_EVENT),
        orders["time"].search_sorted(times + SAME_EVENT, "right"),
    )
    pairs = (
        trades.select("symbol", "price", place=pl.int_ranges(first, after))
        .with_row_index()
        .explode("place")
        .drop_nulls()
    )
    rows = orders[pairs["place"]]
    matches = (rows["symbol"] == pairs["symbol"]) & ((rows["price"] == pairs["price"]) | (rows["price"] == 0))
    return pairs["index"].filter(matches).n_unique() / len(trades)


def shows_fills(scene: Scene) -> bool:
    probes = _first_trades(scene)
    return len(probes) >= scene.limits.busy_seconds and _share_with_fills(scene, probes, 0) >= 0.9


def unmatched_fills(scene: Scene, states: pl.DataFrame) -> Iterator[Doubt]:
    """Trades that the log lacks, or partial fills that the trades lack, in a day on which the two otherwise match."""
    if not shows_fills(scene):
        return
    shrunk = states.filter(
        pl.col("quantity").is_between(0, pl.col("quantity_before"), "none"),
        pl.col("price") == pl.col("price_before"),
        ~pl.col("implied"),
    )
    times = scene.day.trades["time"]
    first, after = (times.search_sorted(shrunk["time"] + reach) for reach in (-SAME_EVENT, SAME_EVENT))
    doubts = [*_strategies_left_out(scene, shrunk, after > first), *_runs_left_out(scene, shrunk)]
    # If the other products have lost trades too, the fault is the whole file's.
    doubted = {symbol for doubt in doubts for symbol in doubt.symbols}
    others = [
        scene.day.codes[symbol]
        for each in scene.products.values()
        if doubted.isdisjoint(each.months)
        for symbol in each.instruments
    ]
    untraded = shrunk["time"].filter((after == first) & shrunk["symbol"].is_in(others))
    yield from list(fills_in_gaps(scene, states["time"], untraded)) or doubts


def _runs_left_out(scene: Scene, shrunk: pl.DataFrame) -> Iterator[Doubt]:
    closes = {each.until for each in scene.products.values()}
    recent = (between(scene.day.trades, close - 4 * scene.watched, close).tail(RECENT_ROWS) for close in closes)
    for role, code, events in (
        (Role.ORDERS, "doubt_fills_missing", pl.concat(map(_regular, recent))),
        (Role.TRADES, "doubt_trades_missing", shrunk),
    ):
        runs = _unmatched_runs(scene, role, events)
        if not runs and role is Role.ORDERS:
            runs = _months_that_leave_the_log(scene)
        if runs:
            start, end = min(run[0] for run in runs.values()), max(run[-1] for run in runs.values())
            # If the file has nothing at all in that time, it is not only these products that it lacks.
            is_whole_file = between(scene.tapes[role], start + scene.lag, end).is_empty()
            touched = {scene.root_of.get(name, name) for name in runs}
            roots = [
                root
                for root, each in scene.products.items()
                if root in touched or (is_whole_file and each.until > start - scene.watched // 6)
            ]
            why = note(
                code,
                file=scene.file(role),
                roots=", ".join(runs),
                start=iso(start),
                end=iso(end),
                count=sum(map(len, runs.values())),
            )
            earlier = between(scene.tapes[role], 0, start)["time"]
            since = earlier[-1] if is_whole_file and len(earlier) else None
            yield Doubt(key=f"agreement:{code}:{start}", why=why, symbols=scene.months_of(roots), since=since)


def _months_that_leave_the_log(scene: Scene) -> dict[str, list[Instant]]:
    """By future that has no row from its close on: its later trades, made while its product's rows go on."""
    day, found = scene.day, {}
    for root, each in scene.products.items():
        logged = scene.active_seconds(Role.ORDERS, root)
        if each.product.is_option or logged.is_empty() or (end := logged[-1] * SECOND) <= each.close:
            continue
        codes = [day.codes[symbol] for symbol in each.months if symbol in day.codes]
        later = _regular(between(day.trades, each.close + scene.lag, end)).filter(pl.col("symbol").is_in(codes))
        if len(later) >= _LEAST_UNFILLED:
            quoted = between(day.orders, each.close, later["time"][-1] + scene.lag)["symbol"].unique()
            for (code,), own in later.filter(~pl.col("symbol").is_in(quoted.implode())).group_by("symbol"):
                found[day.symbols[code]] = (own["time"] // SECOND * SECOND).unique().sort().to_list()
    return {symbol: times for symbol, times in sorted(found.items()) if len(times) >= _LEAST_UNFILLED}


def _strategies_left_out(scene: Scene, shrunk: pl.DataFrame, has_traded: pl.Series) -> Iterator[Doubt]:
    """Strategies' orders are filled with no trade at that instant, though the other orders' fills have theirs."""
    day = scene.day
    codes = [day.codes[s] for s in scene.root_of if instrument(s).is_strategy]
    if not codes or any(len(scene.active_seconds(Role.TRADES, strategies_of(root))) for root in scene.products):
        return
    is_own = shrunk["symbol"].is_in(codes)
    own, others = has_traded.filter(is_own), has_traded.filter(~is_own)
    if 2 * len(own) >= scene.limits.busy_seconds and 5 * own.sum() < len(own) and 2 * others.sum() > len(others):
        why = note("doubt_no_strategies", file=scene.file(Role.TRADES), other=scene.file(Role.ORDERS), count=len(own))
        roots = {scene.root_of[day.symbols[code]] for code in codes}
        yield Doubt(key="agreement:strategies", why=why, symbols=scene.months_of(roots))


def _unmatched_runs(scene: Scene, role: Role, events: pl.DataFrame) -> dict[str, list[Instant]]:
    """By product or future: a run of events with no row in that file, too long for the day's rate of misses."""
    seconds = events.select("symbol", pl.col("time") // SECOND).unique().sort("time")
    if seconds.is_empty():
        return {}
    span = seconds["time"][0] * SECOND - scene.lag, (seconds["time"][-1] + 1) * SECOND + scene.lag
    rows = seconds_in(scene.day, between(scene.tapes[role], *span))
    runs, misses, total = {}, 0, 0
    for root, each in scene.products.items():
        if role is Role.ORDERS and each.product.is_option and scene.active_seconds(role, root).is_empty():
            continue  # a log of futures alone, which the options' own steps say
        for name in (root, *(() if each.product.is_option else each.months)):
            codes = [scene.day.codes[s] for s in each.instruments if name in (root, s)]
            own = (
                seconds["time"].filter(seconds["symbol"].is_in(codes)).unique(maintain_order=True)
                if codes
                else NO_TIMES
            )
            own = own[
                bisect_left(own, (each.until - 4 * scene.watched) // SECOND) : bisect_right(own, each.until // SECOND)
            ]
            if own.is_empty():
                continue
            # A strategy's trade fills its legs' orders too.
            is_missed = ~(
                _has_a_row(scene, rows.get(name), own) | _has_a_row(scene, rows.get(strategies_of(root)), own)
            )
            runs[name] = _longest_run(own, is_missed, each.until - scene.watched)
            if name == root:
                misses, total = misses + int(is_missed.sum()) - len(runs[name]), total + len(own) - len(runs[name])
    rate = (misses + 1) / (total + 2)

    def is_beyond_chance(name: str, run: list[Instant]) -> bool:
        """An owner who cuts orders down looks like fills, so far more is needed where no id is missing."""
        # Of many runs, one is long by chance. Only one can come after the file's last row, once the close has passed.
        each = scene.products[scene.root_of.get(name, name)]
        is_last = run and each.until == each.close and not len(between(scene.tapes[role], run[0], scene.day.last_time))
        chance = rate ** len(run) * (1 if is_last else total)
        if chance >= _CHANCE or total < scene.limits.busy_seconds:
            return False
        return chance < _CHANCE**2 or role is Role.ORDERS or not ids_run_on(scene, run[0], run[-1] + SECOND)

    found = {name: run for name, run in runs.items() if is_beyond_chance(name, run)}
    return {name: run for name, run in found.items() if scene.root_of.get(name) not in found}


def _has_a_row(scene: Scene, active: pl.Series | None, seconds: pl.Series) -> pl.Series:
    other, reach = NO_TIMES if active is None else active, scene.lag // SECOND
    return other.search_sorted(seconds + reach, "right") > other.search_sorted(seconds - reach)


def _longest_run(seconds: pl.Series, is_missed: pl.Series, ending_after: Instant) -> list[Instant]:
    if not is_missed.any():
        return []
    events = zip(is_missed, seconds * SECOND, strict=True)
    runs = ([time for _missed, time in run] for missed, run in groupby(events, key=lambda event: event[0]) if missed)
    return max((run for run in runs if run[-1] >= ending_after), key=len, default=[])
