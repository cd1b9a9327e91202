"""Checks that the trades and the order log keep the same time, by lining the trades up with the log's fills."""

from collections.abc import Iterator
from datetime import datetime, time
from decimal import Decimal
from zoneinfo import ZoneInfo

import polars as pl

from mxconsole.market.events import Role, TradeType
from mxconsole.market.times import HOUR, SECOND, instant_of, likely_zones
from mxconsole.market.venue import venue
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.activity import between
from mxconsole.procedures.settlement.checks.context import CheckContext
from mxconsole.procedures.settlement.checks.kinds import Kind
from mxconsole.procedures.settlement.checks.model import Doubt

# A trade and a row of its instrument that are this close in time are one event.
SAME_EVENT = SECOND // 200
_TRADES_SAMPLED, _ROWS_SAMPLED = 200, 10_000
# In a log that shows its fills, at least this share of the trades have their fill.
_NEARLY_ALL = 0.9


def shifts_by_zone(context: CheckContext, role: Role) -> dict[str, int]:
    """Return what reading the file in each other likely zone would add to its times."""
    own_zone = ZoneInfo(context.day.files[role].zone) if context.day.files[role].zone else venue().zone
    noon = datetime.combine(context.day.date, time(12), own_zone)
    shifts = {zone: instant_of(noon.replace(tzinfo=ZoneInfo(zone))) - instant_of(noon) for zone in likely_zones()}
    return {zone: shift for zone, shift in shifts.items() if shift}


def doubt_of_zone(context: CheckContext, role: Role, zone: str) -> Doubt:
    """Make the doubt that a file is in another zone. It has no remedy if the file's times state their own zone."""
    hours = Decimal(shifts_by_zone(context, role)[zone]) / HOUR
    return Doubt(
        kind=Kind.WRONG_ZONE,
        key=f"hours:{role}:{zone}",
        why=note("doubt_shifted", file=context.file(role), zone=zone, hours=hours),
        symbols=context.months_of(),
        zone=zone if context.day.files[role].zone else "",
        files=(role,),
    )


def files_timed_apart(context: CheckContext) -> Iterator[Doubt]:
    """Find a shift in time between the two files, where the fills line up with the trades only after a shift."""
    if Role.ORDERS not in context.tapes:
        return
    # The log may cover only the end of the day, or have been cut before it.
    last_trades = _regular(context.day.trades.tail(_ROWS_SAMPLED)).tail(_TRADES_SAMPLED)
    samples = [each for each in (_first_trades(context), last_trades) if len(each) >= context.limits.least_rows]
    if not samples or any(_share_with_fills(context, each, 0) > 0.5 for each in samples):
        return
    for role, sign in ((Role.ORDERS, -1), (Role.TRADES, 1)):
        for zone, shift in shifts_by_zone(context, role).items():
            shares = (_share_with_fills(context, each, sign * shift) for each in samples)
            if _ends_nearer_the_close(context, role, shift) and any(share > _NEARLY_ALL for share in shares):
                yield doubt_of_zone(context, role, zone)
                return
    apart = _commonest_delay(context)
    if abs(apart) > context.lag and _share_with_fills(context, samples[0], apart) > 0.8:
        files = {"file": context.file(Role.TRADES), "other": context.file(Role.ORDERS)}
        why = note("doubt_clocks_apart", **files, length=abs(apart) // SECOND)
        yield Doubt(kind=Kind.CLOCKS_APART, key="agreement:clocks", why=why, symbols=context.months_of())


def shows_fills(context: CheckContext) -> bool:
    trades = _first_trades(context)
    return len(trades) >= context.limits.least_rows and _share_with_fills(context, trades, 0) >= _NEARLY_ALL


def _regular(trades: pl.DataFrame) -> pl.DataFrame:
    """Return the trades that must have filled a regular order of their own instrument."""
    return trades.select("time", "symbol", "price").filter(trades["type"] == TradeType.REGULAR.code)


def _first_trades(context: CheckContext) -> pl.DataFrame:
    """Return the first trades after the log begins, since it may have been cut later on."""
    later = between(context.day.trades, context.day.orders["time"][0], context.day.last_time)
    return _regular(later.head(_ROWS_SAMPLED)).head(_TRADES_SAMPLED)


def _commonest_delay(context: CheckContext) -> int:
    """Return the commonest time from one of the first trades to a row of the log at its price."""
    day, trades = context.day, _first_trades(context).head(2 * context.limits.least_rows)
    if trades.is_empty():
        return 0
    rows = between(day.orders, trades["time"][0] - context.watched, day.last_time).head(_ROWS_SAMPLED)
    pairs = trades.join(rows.select("symbol", "price", logged="time"), ["symbol", "price"])
    steps = ((pairs["logged"] - pairs["time"] + SAME_EVENT // 2) // SAME_EVENT).mode().sort()
    return int(steps[0]) * SAME_EVENT if len(steps) else 0


def _ends_nearer_the_close(context: CheckContext, role: Role, shift: int) -> bool:
    """Tell whether the shift brings a file's end nearer the day's last close.

    Either file could be the shifted one, and this is what decides between them.
    """
    last_close = max(each.close for each in context.products.values())
    last: int = context.tapes[role]["time"][-1]
    return abs(last + shift - last_close) <= abs(last - last_close)


def _share_with_fills(context: CheckContext, trades: pl.DataFrame, shift: int) -> float:
    """Return the share of the trades for which the log has, at that instant, a row at their price or a removal."""
    times = trades["time"] + shift
    orders = between(context.day.orders, times[0] - SAME_EVENT, times[-1] + SAME_EVENT)
    if orders.is_empty():
        return 0
    first = orders["time"].search_sorted(times - SAME_EVENT)
    after = orders["time"].search_sorted(times + SAME_EVENT, "right")
    places = trades.select("symbol", "price", place=pl.int_ranges(first, after)).with_row_index()
    pairs = places.explode("place").drop_nulls()
    rows = orders.select("symbol", "price")[pairs["place"]]
    matches = (rows["symbol"] == pairs["symbol"]) & ((rows["price"] == pairs["price"]) | (rows["price"] == 0))
    return pairs["index"].filter(matches).n_unique() / len(trades)
