"""Checks that the files are of the trading date, by the dates of their rows or else by their names."""

import re
from collections.abc import Iterator
from datetime import date

from mxconsole.market.events import Role
from mxconsole.market.spellings import date_in_name, names_a_date
from mxconsole.market.times import day_bounds, trading_date_of
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.checks.activity import between
from mxconsole.procedures.settlement.checks.agreement import traded_through
from mxconsole.procedures.settlement.checks.context import CheckContext
from mxconsole.procedures.settlement.checks.kinds import Kind
from mxconsole.procedures.settlement.checks.model import Doubt


def what_was_checked(context: CheckContext) -> Note:
    log = context.day.files.get(Role.ORDERS)
    if log is None or log.last is None:
        return note("no_order_log", "not_run")
    return note("only_quotes", "not_run") if log.has_quotes_only else note("orders_of_the_day", "passed")


def files_of_other_days(context: CheckContext) -> Iterator[Doubt]:
    log = context.day.files.get(Role.ORDERS)
    if log and log.last and is_log_of_another_day(context):
        other = trading_date_of(log.last)
        why = note("doubt_other_date", file=log.name, day=context.day.date, other=other)
        yield Doubt(kind=Kind.OTHER_DAY, key=f"date:{other}", why=why, symbols=context.months_of(), about=Role.ORDERS)
    yield from _named_for_earlier_days(context)


def is_log_of_another_day(context: CheckContext) -> bool:
    """Tell whether the log has no order of the trading date, and is not a snapshot that agrees with the trades."""
    log = context.day.files.get(Role.ORDERS)
    if log is None or log.last is None or len(between(context.day.orders, *day_bounds(context.day.date))):
        return False
    return Role.ORDERS not in context.tapes or not context.is_snapshot or bool(traded_through(context))


def _named_for_earlier_days(context: CheckContext) -> Iterator[Doubt]:
    """Doubt each file with bare clock times whose name has an earlier date.

    Such times take the trading date, whatever theirs was. A later date in a name may be that of the export.
    """
    names = [
        name
        for role, facts in context.day.files.items()
        if role in (Role.TRADES, Role.ORDERS) and facts.starts and not names_a_date(facts.starts)
        for name in facts.file_by_symbol.values() or [facts.name]
    ]
    for name in dict.fromkeys(names):
        if (other := _last_date_in(name)) and other < context.day.date:
            why = note("doubt_named_earlier", file=name, day=context.day.date, other=other)
            yield Doubt(kind=Kind.OTHER_DAY, key=f"date:{other}:{name}", why=why, symbols=context.months_of())


def _last_date_in(name: str) -> date | None:
    """Return the latest date in a file's name, which may give a span of days.

    Eight digits within a longer number are not a date, unless a time follows them.
    """
    texts = re.findall(r"(?<!\d)20\d\d[-_]?\d\d[-_]?\d\d(?=(?:\d{4}|\d{6}|\d{9})?(?!\d))", name)
    return max(filter(None, map(date_in_name, texts)), default=None)
