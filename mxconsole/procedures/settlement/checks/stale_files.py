"""A file that was left from another day, though the tape as a whole is of this one."""

import re
from collections.abc import Iterator
from datetime import date

import polars as pl

from mxconsole.market.events import Role
from mxconsole.market.spellings import date_in_name, names_a_date
from mxconsole.market.times import day_bounds, trading_date_of
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.procedures.settlement.checks.scene import Scene, between


def named_for_earlier_days(scene: Scene) -> Iterator[Doubt]:
    """Bare clock times take the trading date, whatever theirs was. A later date may be that of the export."""
    names = [
        name
        for role, facts in scene.day.files.items()
        if role in (Role.TRADES, Role.ORDERS) and facts.starts and not names_a_date(facts.starts)
        for name in facts.homes.values() or [facts.name]
    ]
    for name in dict.fromkeys(names):
        if (other := _last_date_in(name)) and other < scene.day.date:
            why = note("doubt_named_earlier", file=name, day=scene.day.date, other=other)
            yield Doubt(key=f"date:{other}:{name}", why=why, symbols=scene.months_of())


def _last_date_in(name: str) -> date | None:
    """A name may give a span of days. Eight digits within a longer number are no date, unless a time follows them."""
    texts = re.findall(r"(?<!\d)20\d\d[-_]?\d\d[-_]?\d\d(?=(?:\d{4}|\d{6}|\d{9})?(?!\d))", name)
    return max(filter(None, map(date_in_name, texts)), default=None)


def stale_logs(scene: Scene) -> Iterator[Doubt]:
    """An order of an earlier day may still rest, so it is not enough that a file has no row of the day.

    It must be named for its last day, or tell how orders changed before this one, where the day's files do not.
    """
    day, log = scene.day, scene.day.files[Role.ORDERS]
    start, end = day_bounds(day.date)
    if not log.homes or (earlier := between(day.orders, 0, start - 1)).is_empty():
        return

    def files_of(rows: pl.DataFrame) -> set[str]:
        return {log.file_of(day.symbols[code]) for code in rows["symbol"].unique()}

    is_a_change = (pl.col("quantity") == 0) | ~pl.struct("symbol", "order_id").is_first_distinct()
    changed, current = files_of(earlier.filter(is_a_change)), files_of(between(day.orders, start, end))
    for file in sorted(files_of(earlier) - current):
        own = [symbol for symbol in scene.root_of if symbol in day.codes and log.file_of(symbol) == file]
        times = earlier["time"].filter(earlier["symbol"].is_in([day.codes[symbol] for symbol in own]))
        if times.is_empty():
            continue
        other = trading_date_of(times[-1])
        if (file in changed and changed.isdisjoint(current)) or date_in_name(file) == other:
            why = note("doubt_other_date", file=file, day=day.date, other=other)
            yield Doubt(
                key=f"date:{other}:{file}", why=why, symbols=scene.months_of(map(scene.root_of.__getitem__, own))
            )
