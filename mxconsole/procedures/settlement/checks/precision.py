"""Finds a file whose times have lost their seconds, or whose prices have lost their scale or a decimal."""

import math
from collections.abc import Iterator
from decimal import Decimal

import polars as pl

from mxconsole.market.events import Role
from mxconsole.market.prices import from_scaled, to_scaled
from mxconsole.market.symbols import contract
from mxconsole.market.times import MINUTE
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.context import RECENT_ROWS, CheckContext
from mxconsole.procedures.settlement.checks.kinds import Kind
from mxconsole.procedures.settlement.checks.model import Doubt

# A busy month that moves among so many prices meets the ticks between them.
_LEAST_PRICES = 3
_ROUNDED_TO = [to_scaled(Decimal(step)) for step in ("1", "0.1", "0.01")]


def lost_precision(context: CheckContext) -> Iterator[Doubt]:
    prices = {role: _prices_of_futures(context, tape.tail(RECENT_ROWS)) for role, tape in context.tapes.items()}
    for role, tape in context.tapes.items():
        facts, recent, notes = context.day.files[role], tape.tail(RECENT_ROWS), []
        # The reading has already noticed times that are written with no seconds. These have them, but all are zero.
        is_noticed = any(finding.code == "no_seconds" for finding in facts.findings)
        is_on_the_minute = (recent["time"] % MINUTE == 0).all()
        if is_on_the_minute and not is_noticed and tape["time"].n_unique() >= context.limits.least_rows:
            notes.append(note("doubt_no_seconds", file=facts.name))
        if _is_out_of_scale(context, recent):
            notes.append(note("doubt_scale", file=facts.name))
        elif _is_rounded(context, role, prices):
            notes.append(note("doubt_lost_decimal", file=facts.name))
        for why in notes:
            key = f"precision:{role}:{why.code}"
            yield Doubt(kind=Kind.LOST_PRECISION, key=key, why=why, symbols=context.months_of())


def _prices_of_futures(context: CheckContext, rows: pl.DataFrame) -> dict[str, list[int]]:
    day, distinct = context.day, rows.group_by("symbol").agg(pl.col("price").drop_nulls().unique())
    named = ((day.symbols[code], own) for code, own in distinct.iter_rows() if day.symbols[code] in context.root_of)
    return {symbol: own for symbol, own in named if symbol in day.contracts and not contract(symbol).right}


def _is_rounded(context: CheckContext, role: Role, prices: dict[Role, dict[str, list[int]]]) -> bool:
    """Tell whether a tape never uses a decimal that a busy month has in the other tape or its previous settlement.

    The rulebook's tick is no such evidence, since the market's may be coarser.
    """
    common_divisor = math.gcd(*(price for own in prices[role].values() for price in own))
    last_decimal = next((step for step in _ROUNDED_TO if common_divisor % step == 0), 1)
    for symbol, own in prices[role].items():
        if len(own) >= _LEAST_PRICES and context.is_busy(Role.TRADES, symbol):
            known = [price for tape in prices.values() for price in tape.get(symbol, ())]
            known.append(to_scaled(context.day.contracts[symbol].previous_settlement or Decimal(0)))
            if any(price % last_decimal for price in known):
                return True
    return False


def _is_out_of_scale(context: CheckContext, rows: pl.DataFrame) -> bool:
    """Tell whether most futures' prices are many times their previous settlements, or a small fraction of them."""
    day, is_out = context.day, []
    medians = rows.filter(pl.col("price") > 0).group_by("symbol").agg(pl.col("price").quantile(0.5, "lower"))
    for code, price in medians.iter_rows():
        listing = day.listings.get(day.symbols[code])
        if listing and listing.previous_settlement and not contract(day.symbols[code]).right:
            low, high = sorted((from_scaled(int(price)), listing.previous_settlement))
            is_out.append(high >= context.limits.price_factor * low)
    return sum(is_out) > max(len(is_out) / 2, 1)
