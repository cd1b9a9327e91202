"""A busy file of trades that starts in the last hours, and so lacks what some prices look back on."""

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


def late_start(scene: Scene) -> Iterator[Doubt]:
    """An export of the last hour is no fault in itself. It is one only where a month needs earlier trades."""
    busy = scene.limits.busy_seconds
    heads = [scene.active_seconds(Role.TRADES, root).head(busy + 1) for root in scene.products]
    first_seconds = pl.concat(heads).unique().sort().head(busy + 1)
    if len(first_seconds) <= busy:
        return
    start, usual = first_seconds[0] * SECOND, cast(int, first_seconds.diff().max())
    # The export may have begun some pauses before its first trade.
    covered_from = start - int(scene.limits.silence_factor * usual * SECOND)
    symbols = [symbol for each in scene.products.values() for symbol in _short_of_trades(scene, each, covered_from)]
    if symbols:
        why = note("doubt_lacks_its_start", file=scene.file(Role.TRADES), start=iso(start), usual=usual)
        yield Doubt(key=f"coverage:trades:starts:{first_seconds[0]}", why=why, symbols=tuple(symbols))


def _short_of_trades(scene: Scene, each: ProductAtClose, covered_from: Instant) -> tuple[str, ...]:
    """Every month if a window that the cascade may need is cut, else the futures that the file shows no trade in."""
    cascade = scene.rules.edition.cascades.get(each.product.cascade)
    opens, _closes = scene.rules.trading_hours(each.product, scene.day.date, each.declared_early)
    if cascade is None or covered_from <= max(opens, each.close - int(scene.limits.pace_minutes * MINUTE)):
        return ()
    if covered_from > each.close - int(lookback_of(cascade) * MINUTE):
        return each.months
    return () if each.product.is_option else _untraded(scene, each, covered_from)


def _untraded(scene: Scene, each: ProductAtClose, since: Instant) -> tuple[str, ...]:
    def has_traded(symbol: str) -> bool:
        seconds = scene.active_seconds(Role.TRADES, symbol)
        return bisect_left(seconds, since // SECOND) < bisect_right(seconds, each.close // SECOND)

    return tuple(symbol for symbol in each.months if not has_traded(symbol))
