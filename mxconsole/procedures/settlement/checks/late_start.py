"""A file that starts late, and so lacks what some prices look back on."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import cast

import polars as pl

from mxconsole.market.events import Role
from mxconsole.market.times import MINUTE, SECOND, Instant, iso
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.procedures.settlement.checks.scene import ProductAtClose, Scene
from mxconsole.procedures.settlement.steps.base import lookback_of

_LAST_MINUTES = 3 * MINUTE


def late_start(scene: Scene) -> Iterator[Doubt]:
    """An export of the last hour is no fault in itself. It is one only where a month needs earlier trades."""
    roots = [root for root in scene.products if starts_at_the_close(scene, root)]
    lacking, usual = set(scene.months_of(roots)), _opening_pause(scene)
    first: Instant = scene.day.trades["time"][0] if len(scene.day.trades) else 0
    if usual or roots:
        # The export may have begun some pauses before its first trade.
        leeway = int(scene.limits.silence_factor * (usual or 0) * SECOND)
        lacking.update(s for each in scene.products.values() for s in _short_of_trades(scene, each, first, leeway))
    if usual:
        why = note("doubt_lacks_its_start", file=scene.file(Role.TRADES), start=iso(first), usual=usual)
    else:
        why = note("doubt_starts_late", file=scene.file(Role.TRADES), root=", ".join(roots))
    if symbols := tuple(filter(lacking.__contains__, scene.months_of())):
        yield Doubt(key=f"coverage:trades:starts:{first // SECOND}", why=why, symbols=symbols)


def late_log(scene: Scene) -> Iterator[Doubt]:
    """It would show an empty book at those closes, and so no order that is better."""
    if roots := [root for root in scene.products if log_starts_after(scene, root)]:
        why = note("doubt_starts_late", file=scene.file(Role.ORDERS), root=", ".join(roots))
        key = f"coverage:orders:starts:{scene.day.orders['time'][0] // SECOND}"
        yield Doubt(key=key, why=why, symbols=scene.months_of(roots), about=Role.ORDERS)


def log_starts_after(scene: Scene, root: str) -> bool:
    """After the close of a product that traded or was quoted, or of a large one on a day with no trades."""
    orders, each, busy = scene.tapes.get(Role.ORDERS), scene.products[root], scene.limits.busy_seconds
    if orders is None or orders["time"][0] <= each.close:
        return False
    if not each.instruments:
        return scene.day.trades.is_empty() and _misses_a_large_product(scene, orders["time"][0])
    return len(orders) > busy or len(scene.day.trades) > 10 * busy


def starts_at_the_close(scene: Scene, root: str) -> bool:
    """The trades begin after the product's close, or in its last minutes though the orders show a whole day."""
    trades, close, busy = scene.day.trades, scene.products[root].close, scene.limits.busy_seconds
    if trades.is_empty():
        return False
    first: Instant = trades["time"][0]
    if first > close:
        return len(trades) > busy or _misses_a_large_product(scene, first)
    if first <= close - _LAST_MINUTES or Role.ORDERS not in scene.tapes:
        return False
    return bisect_left(scene.active_seconds(Role.ORDERS, root), first // SECOND) > 10 * busy


def _misses_a_large_product(scene: Scene, first: Instant) -> bool:
    """A few rows may be all of a thin day, but not if a large product closed before them with no row at all."""
    return any(each.close < first and not each.instruments and scene.is_large(each) for each in scene.products.values())


def _opening_pause(scene: Scene) -> int | None:
    """The longest of the file's first pauses, in seconds. A thin file has too few."""
    busy = scene.limits.busy_seconds
    heads = [scene.active_seconds(Role.TRADES, root).head(busy + 1) for root in scene.products]
    seconds = pl.concat(heads).unique().sort().head(busy + 1)
    return cast(int, seconds.diff().max()) if len(seconds) > busy else None


def _short_of_trades(scene: Scene, each: ProductAtClose, first: Instant, leeway: int) -> tuple[str, ...]:
    """Every month if a window that the cascade may need is cut, else the futures that the file shows no trade in."""
    cascade = scene.rules.edition.cascades.get(each.product.cascade)
    opens, _closes = scene.rules.trading_hours(each.product, scene.day.date, each.declared_early)
    covered_from = first - leeway
    if cascade is None or covered_from <= max(opens, each.close - int(scene.limits.pace_minutes * MINUTE)):
        return ()
    window = int(lookback_of(cascade) * MINUTE)
    # However long a thin file's pauses, they excuse only half of the window.
    if first - min(leeway, window // 2) > each.close - window:
        return each.months
    return () if each.product.is_option else _untraded(scene, each, covered_from)


def _untraded(scene: Scene, each: ProductAtClose, since: Instant) -> tuple[str, ...]:
    def has_traded(symbol: str) -> bool:
        seconds = scene.active_seconds(Role.TRADES, symbol)
        return bisect_left(seconds, since // SECOND) < bisect_right(seconds, each.close // SECOND)

    return tuple(symbol for symbol in each.months if not has_traded(symbol))
