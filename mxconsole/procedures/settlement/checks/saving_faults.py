"""What a spreadsheet or a careless export does to a file: lost precision, repeated rows, and unread columns."""

import polars as pl

from mxconsole.market.events import Role
from mxconsole.market.times import MINUTE
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.findings import doubts_of_findings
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

_ROWS_SAMPLED = 2_000


def check_precision(scene: Scene) -> Check:
    doubts = doubts_of_findings(scene, "precision")
    for role, tape in scene.tapes.items():
        facts = scene.day.files[role]
        on_the_minute = all_are(tape["time"], MINUTE) and tape["time"].n_unique() >= scene.limits.busy_seconds
        has_one_time = len(tape) > scene.limits.busy_seconds and tape["time"][0] == tape["time"][-1]
        has_two_decimals = has_lost_decimals(scene, role)
        for code, holds in (
            ("doubt_no_seconds", on_the_minute and not any(each.code == "no_seconds" for each in facts.findings)),
            ("doubt_one_time", role is Role.TRADES and has_one_time and tape["symbol"].n_unique() > 1),
            ("doubt_scale", is_out_of_scale(scene, role)),
            ("doubt_two_decimals", has_two_decimals),
            ("doubt_rounded_prices", not has_two_decimals and is_rounded(scene, role)),
        ):
            if holds:
                why = note(code, file=facts.name)
                doubts.append(Doubt(key=f"precision:{role}:{code}", why=why, symbols=scene.months_of()))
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


def check_repeats(scene: Scene) -> Check:
    facts, doubts = scene.day.files[Role.TRADES], doubts_of_findings(scene, "repeats")
    has_a_run = any(finding.code == "repeated_rows" for finding in facts.findings)
    if not has_a_run and _is_told_twice(scene.day.trades.tail(_ROWS_SAMPLED), scene.limits.busy_seconds):
        why = note("doubt_told_twice", file=facts.name)
        doubts.append(Doubt(key="repeats:twice", why=why, symbols=scene.months_of()))
    return Check("repeats", note("no_repeats", "passed"), tuple(doubts))


def check_meaning(scene: Scene) -> Check:
    found = doubts_of_findings(scene, "meaning")
    doubts = *found, *doubtful_terms(scene), *mirrored_spreads(scene), *untyped_blocks(scene)
    return Check("meaning", note("columns_understood", "passed"), doubts)
