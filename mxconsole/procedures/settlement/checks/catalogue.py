"""Runs every search for a fault in a day's files, and shows what is left unexplained under the nine checks."""

from collections.abc import Callable, Iterable

from mxconsole.market.events import Role
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.checks import (
    absent,
    agreement,
    clocks,
    dates,
    early_close,
    findings,
    hours,
    mass_cancels,
    numbering,
    option_terms,
    precision,
    silences,
    yesterday,
)
from mxconsole.procedures.settlement.checks.context import CheckContext
from mxconsole.procedures.settlement.checks.gaps import Gap, doubt_of_gap
from mxconsole.procedures.settlement.checks.kinds import CHECK_OF_KIND, unexplained
from mxconsole.procedures.settlement.checks.model import Check, DayChecks, Doubt

# No search looks at another's result. Which one prevails is decided in `kinds.py` alone.
SEARCHES: tuple[Callable[[CheckContext], Iterable[Doubt | Gap]], ...] = (
    findings.doubts_of_findings,
    hours.trades_on_a_holiday,
    hours.rows_outside_the_hours,
    hours.rows_ahead_of_the_clock,
    early_close.undeclared_early_close,
    dates.files_of_other_days,
    absent.late_starts,
    silences.silences,
    absent.absences,
    absent.far_fewer_trades,
    numbering.skipped_ids,
    clocks.files_timed_apart,
    agreement.mixed_ids,
    agreement.stale_orders,
    mass_cancels.unclear_mass_cancels,
    precision.lost_precision,
    yesterday.breaks_with_the_record,
    option_terms.contradicted_terms,
)


def _coverage_checked(context: CheckContext) -> Note:
    if not context.shows_a_pace:
        return note("too_few_rows", "not_run")
    has_closed = all(each.has_closed for each in context.products.values())
    return note("covers_the_close" if has_closed else "feed_is_live", "passed")


def _agreement_checked(context: CheckContext) -> Note:
    if dates.is_log_of_another_day(context):
        return note("no_orders_of_the_day", "not_run")
    if Role.ORDERS not in context.tapes:
        return note("only_quotes" if len(context.day.orders) else "no_order_log", "not_run")
    return note("files_agree", "passed")


# The checks are in the order in which they are shown, each with what it says when it has no doubt.
CHECKS: dict[str, Callable[[CheckContext], Note]] = {
    "hours": hours.what_was_checked,
    "coverage": _coverage_checked,
    "early_close": early_close.what_was_checked,
    "date": dates.what_was_checked,
    "agreement": _agreement_checked,
    "precision": lambda _context: note("precision_kept", "passed"),
    "repeats": lambda _context: note("no_repeats", "passed"),
    "yesterday": yesterday.what_was_checked,
    "meaning": lambda _context: note("columns_understood", "passed"),
}


def check_day(context: CheckContext) -> DayChecks:
    files = tuple(context.day.files.values())
    if not context.products:
        return DayChecks((), files)
    results = (each for search in SEARCHES for each in search(context))
    doubts = [doubt_of_gap(context, each) if isinstance(each, Gap) else each for each in results]
    found = [doubt for doubt in doubts if doubt.symbols]
    left, checks = unexplained(found), []
    for code, what_was_checked in CHECKS.items():
        why = what_was_checked(context)
        own = tuple(doubt for doubt in left if CHECK_OF_KIND[doubt.kind] == code)
        # A check that found something has not passed, even if another check's doubt explains it.
        if not own and why.outcome == "passed" and any(CHECK_OF_KIND[doubt.kind] == code for doubt in found):
            why = note("awaits_another_doubt", "not_run")
        checks.append(Check(code, why, own))
    return DayChecks(tuple(checks), files)
