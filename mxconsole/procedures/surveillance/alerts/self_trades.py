"""Finds a participant, or an account where accounts are given, on both sides of a trade that the price used."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from mxconsole.market.day import IS_MARKET_TRADE, TradingDay
from mxconsole.market.events import Role, Trade
from mxconsole.market.times import MINUTE, SECOND
from mxconsole.procedures.forms.crosses import CrossQuestion, delay_row
from mxconsole.procedures.settlement.model import Settlement
from mxconsole.procedures.surveillance.alerts.model import Alert, AlertContext, AlertKind, Evidence, reason

_IS_ONE_FIRM = pl.col("buyer") == pl.col("seller")
# Two firms may number their accounts alike.
_IS_SELF_TRADE = pl.coalesce(
    (pl.col("buy_account") == pl.col("sell_account")) & _IS_ONE_FIRM.fill_null(True), _IS_ONE_FIRM
)


def self_trades(context: AlertContext) -> Iterator[Alert]:
    owners = _owners(context.day)
    for priced, settled, used in context.on_trades if owners else ():
        start, by_owner = (priced.market.close or 0) - int((settled.range_minutes or 1) * MINUTE), defaultdict(list)
        for trade in used:
            owner = owners.get((trade.symbol, trade.id))
            if owner is not None and (trade.time >= start or not _is_a_proper_cross(context, trade)):
                by_owner[owner].append(trade)
        total = sum(trade.quantity for trade in used) if by_owner else 0
        yield from (_alert(context, settled, owner, trades, total) for owner, trades in by_owner.items())


def _alert(context: AlertContext, settled: Settlement, owner: str, trades: list[Trade], total: int) -> Alert:
    volume = sum(trade.quantity for trade in trades)
    rise = trades[-1].price - (settled.previous_settlement or trades[-1].price)
    is_declared = all(_is_a_proper_cross(context, trade) for trade in trades)
    return Alert(
        kind=AlertKind.SELF_TRADE,
        symbol=settled.symbol,
        participant=owner,
        direction=1 if rise >= 0 else -1,
        reasons=(
            reason("on_both_sides", 25 + 30 * volume / total, count=len(trades), volume=volume, total=total),
            reason("declared_cross", 0) if is_declared else reason("undeclared_cross", 15),
        ),
        events=tuple(Evidence.of(trade, rise >= 0) for trade in trades),
    )


def _owners(day: TradingDay) -> dict[tuple[str, str], str]:
    """Return the owner of each self-trade of the day, keyed by the trade's symbol and id."""

    def added(kept: dict[tuple[str, str], str], new: pl.DataFrame) -> dict[tuple[str, str], str]:
        rows = new.filter(_IS_SELF_TRADE, IS_MARKET_TRADE)
        names = rows.select(pl.coalesce("buyer", "buy_account").cast(pl.String)).to_series()
        return kept | {(trade.symbol, trade.id): name for trade, name in zip(day.as_trades(rows), names, strict=True)}

    return day.fold(Role.TRADES, "self trades", {}, added)


def _is_a_proper_cross(context: AlertContext, trade: Trade) -> bool:
    """Tell whether a trade is a declared cross that kept its delay."""
    lag = context.rules.edition.review.log_lag_seconds * SECOND
    for cross in context.day.crosses:
        if cross.symbol == trade.symbol and abs(cross.second_order - trade.time) <= lag:
            row = delay_row(
                context.rules, CrossQuestion(symbol=cross.symbol, day=context.day.date, quantity=cross.quantity)
            )
            return bool(row and cross.second_order - cross.first_order >= (row.seconds or 0) * SECOND)
    return False
