"""Files that hold only a part of the market: one side of the book, one firm, or a sliver of a usual day."""

from collections.abc import Iterator

import polars as pl

from mxconsole.market.events import Role
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.procedures.settlement.checks.scene import Scene

# With fewer rows, one side or one firm may be all that a thin market had. Each further product lessens that chance.
_ENOUGH, _ROWS_SAMPLED = 200, 5_000
_LEAST_COUNTERPARTIES = 5


def partial_files(scene: Scene, lacks_a_product: bool) -> Iterator[Doubt]:
    """Trades that lack a busy product are not few because the market was thin."""
    if Role.ORDERS in scene.tapes and scene.entered_orders >= _ENOUGH and len(_sides_entered(scene)) == 1:
        why = note("doubt_one_side", file=scene.file(Role.ORDERS))
        yield Doubt(key="coverage:orders:one side", why=why, symbols=scene.months_of(), about=Role.ORDERS)
    traded = sum(len(scene.active_seconds(Role.TRADES, root)) > 0 for root in scene.products)
    trades = scene.day.trades.tail(_ROWS_SAMPLED)
    if (
        len(trades)
        and (lacks_a_product or len(trades) * traded**2 >= _ENOUGH)
        and (firm := _party_to_every_trade(trades))
    ):
        why = note("doubt_one_firm", file=scene.file(Role.TRADES), firm=firm)
        yield Doubt(key="coverage:trades:one firm", why=why, symbols=scene.months_of())
    if trades["aggressor"].count() >= _ENOUGH and trades["aggressor"].drop_nulls().n_unique() == 1:
        why = note("doubt_one_aggressor", file=scene.file(Role.TRADES))
        yield Doubt(key="coverage:trades:one aggressor", why=why, symbols=scene.months_of())


def far_fewer_trades(scene: Scene) -> Iterator[Doubt]:
    """A file too thin to have a pace can still be set beside the last trading day's."""
    facts, before = scene.day.files[Role.TRADES], scene.rows_yesterday
    closed = [root for root, each in scene.products.items() if each.until == each.close]
    if closed and before >= _ENOUGH and facts.rows_kept * scene.limits.fewer_trades_factor < before:
        why = note("doubt_far_fewer", file=facts.name, count=facts.rows_kept, before=before)
        yield Doubt(key="coverage:trades:far fewer", why=why, symbols=scene.months_of(closed))


def _sides_entered(scene: Scene) -> frozenset[bool]:
    """A removal may have no side."""

    def added(seen: frozenset[bool], rows: pl.DataFrame) -> frozenset[bool]:
        return seen if len(seen) == 2 else seen.union(rows["is_bid"].filter(rows["quantity"] > 0).unique())

    return scene.day.fold(Role.ORDERS, "sides", frozenset[bool](), added)


def _party_to_every_trade(trades: pl.DataFrame) -> str | None:
    """It both buys and sells, with several others. A code that stands for every buyer is no firm."""
    buyers, sellers = trades["buyer"], trades["seller"]
    for firm in filter(None, (buyers[-1], sellers[-1])):
        buys, sells = buyers.eq_missing(firm), sellers.eq_missing(firm)
        if not (buys | sells).all() or buys.all() or sells.all():
            continue
        if pl.concat([sellers.filter(~sells), buyers.filter(~buys)]).n_unique() >= _LEAST_COUNTERPARTIES:
            return str(firm)
    return None
