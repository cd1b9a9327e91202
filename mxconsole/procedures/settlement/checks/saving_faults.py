"""What a spreadsheet or a careless export does to a file: lost precision, repeated rows, and unread columns."""

import polars as pl

from mxconsole.market.events import Role
from mxconsole.market.prices import SCALE, from_scaled
from mxconsole.market.symbols import contract
from mxconsole.market.times import MINUTE
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.model import Check, Doubt
from mxconsole.procedures.settlement.checks.scene import Scene

_LAST_ROWS_OF_A_SPREADSHEET = (65_536, 1_048_576)
_ROWS_SAMPLED = 2_000
# A price with more decimals than a spreadsheet shows by default is not a multiple of this.
_TWO_DECIMALS = SCALE // 100


def check_precision(scene: Scene) -> Check:
    doubts = []
    for role, tape in scene.tapes.items():
        facts = scene.day.files[role]
        on_the_minute = _all_are(tape["time"], MINUTE) and tape["time"].n_unique() >= scene.limits.busy_seconds
        for code, holds in (
            ("doubt_no_seconds", len(tape) and (facts.lacks_seconds or on_the_minute)),
            ("doubt_row_limit", facts.last_row in _LAST_ROWS_OF_A_SPREADSHEET),
            ("doubt_scale", _is_out_of_scale(scene, role)),
            ("doubt_two_decimals", _has_lost_decimals(scene, role)),
        ):
            if holds:
                why = note(code, file=facts.name, rows=facts.last_row)
                doubts.append(Doubt(key=f"precision:{role}:{code}", why=why, symbols=scene.months_of()))
        if unordered := [symbol for symbol in scene.months_of() if symbol in facts.unordered_ties]:
            why = note("doubt_newest_first", file=facts.name)
            doubts.append(Doubt(key=f"precision:{role}:ties", why=why, symbols=tuple(unordered)))
    for symbol, off in scene.day.off_tick({s: each.tick for s, each in scene.day.listings.items()}).items():
        if symbol in scene.root_of and off.trades >= scene.limits.busy_seconds / 2 and 3 * off.trades > off.out_of:
            tick, root = scene.day.listings[symbol].tick, scene.root_of[symbol]
            why = note(
                "doubt_wrong_tick",
                file=scene.file(Role.CONTRACTS),
                symbol=symbol,
                tick=tick,
                count=off.trades,
                total=off.out_of,
            )
            doubts.append(Doubt(key=f"precision:tick:{symbol}", why=why, symbols=scene.months_of([root])))
    return Check("precision", note("precision_kept", "passed"), tuple(doubts))


def _all_are(values: pl.Series, multiple: int) -> bool:
    """By the first and the last rows."""
    return all((part % multiple == 0).all() for part in (values.head(_ROWS_SAMPLED), values.tail(10 * _ROWS_SAMPLED)))


def _is_out_of_scale(scene: Scene, role: Role) -> bool:
    """Most futures' prices are ten times their previous settlements or more, or a tenth or less."""
    day, factor = scene.day, scene.limits.price_factor
    recent = scene.tapes[role].tail(10 * _ROWS_SAMPLED).filter(pl.col("price") > 0)
    is_out = []
    for code, price in recent.group_by("symbol").agg(pl.col("price").quantile(0.5, "lower").cast(pl.Int64)).iter_rows():
        listing = day.listings.get(day.symbols[code])
        if listing and listing.previous_settlement and not contract(day.symbols[code]).right:
            low, high = sorted((from_scaled(price), listing.previous_settlement))
            is_out.append(high >= factor * low)
    return sum(is_out) > max(len(is_out) / 2, 1)


def _has_lost_decimals(scene: Scene, role: Role) -> bool:
    """No price of this file has a third decimal, though many of the other file's do, in the same instruments."""
    if len(scene.tapes) < 2 or not _all_are(scene.tapes[role]["price"], _TWO_DECIMALS):
        return False
    own, is_fine = scene.tapes[role].tail(10 * _ROWS_SAMPLED), pl.col("price") % _TWO_DECIMALS != 0
    other = scene.tapes[Role.ORDERS if role is Role.TRADES else Role.TRADES].tail(10 * _ROWS_SAMPLED)
    shares = other.group_by("symbol").agg(share=is_fine.mean())
    expected = own.unique(["symbol", "time"]).join(shares.filter(pl.col("share") < 0.9), "symbol")["share"].sum()
    return float(expected) >= 5 * scene.limits.busy_seconds


def check_repeats(scene: Scene) -> Check:
    facts, doubts = scene.day.files[Role.TRADES], []
    if facts.repeated_run:
        row, length = facts.repeated_run
        why = note("doubt_repeated_rows", file=facts.name, row=str(row), count=length)
        doubts.append(Doubt(key=f"repeats:{row}", why=why, symbols=scene.months_of()))
    if rows := facts.rows_with_a_taken_id:
        why = note("doubt_taken_id", file=facts.name, row=str(rows[0]), count=len(rows))
        doubts.append(Doubt(key=f"repeats:id:{rows[0]}", why=why, symbols=scene.months_of()))
    return Check("repeats", note("no_repeats", "passed"), tuple(doubts))


def check_meaning(scene: Scene) -> Check:
    found = []
    for role, facts in scene.day.files.items():
        for heading in facts.telling_columns if role is not Role.CROSSES else ():
            code = "doubt_trade_type" if heading.startswith("828=") else "doubt_unused_column"
            found.append((f"{role}:{heading}", note(code, file=facts.name, heading=heading)))
        if facts.running_total:
            found.append((f"{role}:total", note("doubt_running_total", file=facts.name, heading=facts.running_total)))
        if facts.malformed_rows:
            why = note("doubt_malformed_rows", count=facts.malformed_rows, fault=facts.first_fault)
            found.append((f"{role}:malformed:{facts.malformed_rows}", why))
    # A drop copy is both the trades and the orders, and its fault is told once.
    told = {str(why): Doubt(key=f"meaning:{key}", why=why, symbols=scene.months_of()) for key, why in reversed(found)}
    return Check("meaning", note("columns_understood", "passed"), tuple(reversed(told.values())))
