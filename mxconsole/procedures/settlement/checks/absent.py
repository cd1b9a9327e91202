"""Finds a future that should have rows in a file and has none, and a file of trades that is a sliver of yesterday's."""

from collections.abc import Iterator

from mxconsole.market.events import Role
from mxconsole.market.times import SECOND
from mxconsole.procedures.settlement.checks.context import CheckContext, ProductAtClose
from mxconsole.procedures.settlement.checks.gaps import Basis, Gap, Scope, Span, scope_of


def absences(context: CheckContext) -> Iterator[Gap]:
    """A product is expected in a file if its open interest is large, or if the other file shows it to be busy."""
    closed = {root: each for root, each in context.products.items() if each.has_closed}
    futures = {root: each for root, each in closed.items() if not each.product.is_option}
    for role in context.tapes:
        is_absent = _lacks_trades if role is Role.TRADES else _lacks_orders
        if roots := [root for root, each in futures.items() if is_absent(context, root, each)]:
            # A file with no row at all has failed for every product.
            touched = context.months_of(None if context.tapes[role].is_empty() else roots)
            yield Gap(scope=Scope(tuple(roots), touched), role=role, span=Span(), basis=Basis.ABSENT)
        for each in futures.values():
            if months := _absent_months(context, role, each):
                yield Gap(scope=Scope(months, each.months), role=role, span=Span(), basis=Basis.ABSENT)


def _lacks_trades(context: CheckContext, root: str, each: ProductAtClose) -> bool:
    seconds = context.active_seconds(Role.TRADES, root)
    if len(seconds) and seconds[0] * SECOND <= each.close:
        return False
    return context.is_large(each.months) and (context.shows_a_pace or context.day.trades.is_empty())


def _lacks_orders(context: CheckContext, root: str, _each: ProductAtClose) -> bool:
    return context.active_seconds(Role.ORDERS, root).is_empty() and context.is_busy(Role.TRADES, root)


def _absent_months(context: CheckContext, role: Role, each: ProductAtClose) -> tuple[str, ...]:
    """A far month may rest all day, so only the largest is expected, unless each month has a file that can be lost."""
    day = context.day
    months = [symbol for symbol in each.months if not context.has_stopped_trading(each, symbol)]
    has_a_file_each = bool(day.files[role].homes)
    if role is Role.ORDERS:
        expected = [s for s in months if context.is_large([s]) or context.is_busy(Role.TRADES, s)]
        return tuple(symbol for symbol in expected if has_a_file_each and symbol not in day.quoted_symbols)
    if not has_a_file_each:
        months = sorted(months, key=lambda symbol: day.contracts[symbol].open_interest or 0)[-1:]
    expected = [symbol for symbol in months if context.is_large([symbol]) and context.shows_a_pace]
    return tuple(symbol for symbol in expected if symbol not in day.volumes)


def far_fewer_trades(context: CheckContext) -> Iterator[Gap]:
    """A file that is too thin to have a pace can still be set beside the last trading day's."""
    today, before = context.day.files[Role.TRADES].rows_kept, context.rows_yesterday
    closed = [root for root, each in context.products.items() if each.has_closed]
    is_a_sliver = today * context.limits.fewer_trades_factor < before
    if closed and is_a_sliver and before >= context.limits.fewer_trades_factor * context.limits.least_rows / 2:
        evidence: dict[str, object] = {"count": today, "before": before}
        yield Gap(
            scope=scope_of(context, closed), role=Role.TRADES, span=Span(), basis=Basis.FEW_TRADES, evidence=evidence
        )
