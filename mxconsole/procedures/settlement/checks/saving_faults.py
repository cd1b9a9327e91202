"""What a spreadsheet or a careless export does to a file: lost precision, repeated rows, and unread columns."""

from collections.abc import Iterator

import polars as pl

from mxconsole.market.events import FileFacts, Role
from mxconsole.market.symbols import instrument
from mxconsole.market.times import MINUTE
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.checks.listed_terms import doubtful_terms
from mxconsole.procedures.settlement.checks.lost_digits import (
    all_are,
    has_lost_decimals,
    is_out_of_scale,
    is_rounded,
    needless_ticks,
)
from mxconsole.procedures.settlement.checks.model import Check, Doubt
from mxconsole.procedures.settlement.checks.odd_trades import mirrored_spreads, untyped_blocks
from mxconsole.procedures.settlement.checks.scene import Scene

_LAST_ROWS_OF_A_SPREADSHEET = (65_536, 1_048_576)
_ROWS_SAMPLED = 2_000


def check_precision(scene: Scene) -> Check:
    doubts = []
    for role, tape in scene.tapes.items():
        facts = scene.day.files[role]
        on_the_minute = all_are(tape["time"], MINUTE) and tape["time"].n_unique() >= scene.limits.busy_seconds
        has_one_time = len(tape) > scene.limits.busy_seconds and tape["time"][0] == tape["time"][-1]
        has_two_decimals = has_lost_decimals(scene, role)
        for code, holds in (
            ("doubt_no_seconds", len(tape) and (facts.lacks_seconds or on_the_minute)),
            ("doubt_one_time", role is Role.TRADES and has_one_time and tape["symbol"].n_unique() > 1),
            ("doubt_row_limit", facts.last_row in _LAST_ROWS_OF_A_SPREADSHEET),
            ("doubt_scale", is_out_of_scale(scene, role)),
            ("doubt_two_decimals", has_two_decimals),
            ("doubt_rounded_prices", not has_two_decimals and is_rounded(scene, role)),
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
    return Check("precision", note("precision_kept", "passed"), (*doubts, *needless_ticks(scene)))


def _is_told_twice(trades: pl.DataFrame, least_times: int) -> bool:
    """Whether nearly every trade has a twin of the same instant, instrument, price and quantity."""
    alike = trades.select("time", "symbol", "price", "quantity").hash_rows().value_counts()["count"]
    return trades["time"].n_unique() >= least_times and 10 * (alike % 2).sum() < len(alike)


def _at_row(code: str, facts: FileFacts, row: int, count: int) -> Note:
    file, own_row = facts.place_of(row)
    return note(code, file=file, row=str(own_row), count=count)


def check_repeats(scene: Scene) -> Check:
    facts, doubts = scene.day.files[Role.TRADES], []
    if facts.repeated_run:
        row, length = facts.repeated_run
        why = _at_row("doubt_repeated_rows", facts, row, length)
        doubts.append(Doubt(key=f"repeats:{row}", why=why, symbols=scene.months_of()))
    elif _is_told_twice(scene.day.trades.tail(_ROWS_SAMPLED), scene.limits.busy_seconds):
        why = note("doubt_told_twice", file=facts.name)
        doubts.append(Doubt(key="repeats:twice", why=why, symbols=scene.months_of()))
    if rows := facts.rows_with_a_taken_id:
        why = _at_row("doubt_taken_id", facts, rows[0], len(rows))
        doubts.append(Doubt(key=f"repeats:id:{rows[0]}", why=why, symbols=scene.months_of()))
    if rows := facts.rows_that_void:
        why = _at_row("doubt_voided", facts, rows[0], len(rows))
        doubts.append(Doubt(key=f"repeats:void:{rows[-1]}", why=why, symbols=scene.months_of()))
    return Check("repeats", note("no_repeats", "passed"), tuple(doubts))


def check_meaning(scene: Scene) -> Check:
    found = []
    for role, facts in scene.day.files.items():
        for heading in facts.telling_columns if role is not Role.CROSSES else ():
            code = "doubt_trade_type" if heading.startswith("828=") else "doubt_unused_column"
            found.append((f"{role}:{heading}", note(code, file=facts.name, heading=heading)))
        if facts.running_total:
            found.append((f"{role}:total", note("doubt_running_total", file=facts.name, heading=facts.running_total)))
        if facts.has_bars:
            found.append((f"{role}:bars", note("doubt_bars", file=facts.name)))
        if facts.lone_fills:
            found.append((f"{role}:fills", note("doubt_lone_fills", file=facts.name, count=facts.lone_fills)))
        if facts.unbooked:
            heading, row, count = facts.unbooked
            file, row = facts.place_of(row)
            why = note("doubt_unbooked", file=file, row=str(row), heading=heading, count=count)
            found.append((f"{role}:unbooked:{heading}", why))
        if facts.malformed_rows:
            why = note("doubt_malformed_rows", count=facts.malformed_rows, fault=facts.first_fault)
            found.append((f"{role}:malformed:{facts.malformed_rows}", why))
    # A drop copy is both the trades and the orders, and its fault is told once.
    told = {str(why): Doubt(key=f"meaning:{key}", why=why, symbols=scene.months_of()) for key, why in reversed(found)}
    doubts = *reversed(told.values()), *doubtful_terms(scene), *mirrored_spreads(scene), *untyped_blocks(scene)
    return Check("meaning", note("columns_understood", "passed"), (*doubts, *_price_types(scene)))


def _price_types(scene: Scene) -> Iterator[Doubt]:
    """One doubt for each product and value of the tag."""
    facts, first = scene.day.files[Role.TRADES], dict[tuple[str, str], tuple[str, int]]()
    for symbol, code, row in facts.price_types:
        for leg in instrument(symbol).legs:
            if root := scene.root_of.get(leg.contract.symbol):
                first.setdefault((root, code), (symbol, row))
    for (root, code), (symbol, row) in first.items():
        why = note("doubt_price_type", file=facts.name, row=str(row), symbol=symbol, value=code)
        yield Doubt(key=f"meaning:423={code}:{root}", why=why, symbols=scene.months_of([root]))
