"""Checks whether trading stopped early on the eve of a holiday, with no early close declared."""

from collections import defaultdict
from collections.abc import Iterator

from mxconsole.market.calendars import ONE_DAY, moved_off_weekend
from mxconsole.market.events import Role
from mxconsole.market.times import HOUR, MINUTE, SECOND, Instant, at, iso
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.checks.context import CheckContext, ProductAtClose
from mxconsole.procedures.settlement.checks.kinds import Kind
from mxconsole.procedures.settlement.checks.model import Doubt


def what_was_checked(context: CheckContext) -> Note:
    is_eve = any(_is_eve(context, each) for each in context.products.values())
    return note("early_close_fits" if is_eve else "not_an_eve", "passed")


def undeclared_early_close(context: CheckContext) -> Iterator[Doubt]:
    if roots := _closed_early(context):
        last = iso(_last_trade(context, roots))
        why = note("doubt_early_close", file=context.file(Role.TRADES), roots=", ".join(roots), last=last)
        symbols = context.months_of(roots)
        yield Doubt(kind=Kind.EARLY_CLOSE, key="early_close", why=why, symbols=symbols, early_close=True)


def _closed_early(context: CheckContext) -> list[str]:
    """Return the products whose trading stopped at about the early close.

    Products of one calendar close early together, so the last trade among them all is what counts.
    """
    day, found = context.day.date, list[str]()
    by_calendar: dict[str, dict[str, Instant]] = defaultdict(dict)
    for root, each in context.products.items():
        early = context.rules.close_time(each.product, day, declared_early=True)
        if each.is_halted:
            continue
        if early and at(day, early) + HOUR < each.close and at(day, early) < each.until and _is_eve(context, each):
            by_calendar[each.product.calendar][root] = at(day, early)
    for closes in by_calendar.values():
        # An early day's last session ends half an hour after its settlement.
        if min(closes.values()) - HOUR <= _last_trade(context, list(closes)) <= max(closes.values()) + 35 * MINUTE:
            found += closes
    return found


def _is_eve(context: CheckContext, each: ProductAtClose) -> bool:
    next_weekday = moved_off_weekend(context.day.date + ONE_DAY)
    return not context.rules.calendar(each.product).is_open(next_weekday)


def _last_trade(context: CheckContext, roots: list[str]) -> Instant:
    last = (second for root in roots for second in context.active_seconds(Role.TRADES, root).tail(1))
    return int(max(last, default=0)) * SECOND
