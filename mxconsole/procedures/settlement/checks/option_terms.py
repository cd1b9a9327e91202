"""Finds an option month to which the contracts file gives an expiry or an underlying that does not fit it."""

from collections import defaultdict
from collections.abc import Iterator

from mxconsole.market.events import Role
from mxconsole.market.symbols import Month, contract
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.context import CheckContext, ProductAtClose
from mxconsole.procedures.settlement.checks.kinds import Kind
from mxconsole.procedures.settlement.checks.model import Doubt

# A holiday or a change of rule moves an expiry by fewer days than this.
_EXPIRY_LEEWAY_DAYS = 14
# An underlying a whole year on may be that of a mid-curve option.
_LATER_QUARTERS = (3, 6, 9)


def contradicted_terms(context: CheckContext) -> Iterator[Doubt]:
    for each in context.products.values():
        if each.product.is_option and Role.CONTRACTS in context.day.files:
            yield from _of_product(context, each)


def _of_product(context: CheckContext, each: ProductAtClose) -> Iterator[Doubt]:
    series = defaultdict(list)
    for symbol in each.months:
        listing = context.day.contracts[symbol]
        series[contract(symbol).month_symbol, listing.expiry, listing.underlying].append(symbol)
    for (name, expiry, underlying), symbols in series.items():
        month = contract(symbols[0]).month
        by_rule = context.rules.last_trading_day(each.product, month)
        if expiry and name not in context.entered_expiries:
            is_off_its_rule = by_rule and abs((expiry - by_rule).days) > _EXPIRY_LEEWAY_DAYS
            if Month.of(expiry) > month or is_off_its_rule:
                yield _doubt(context, name, "expiry", str(expiry), tuple(symbols))
        if underlying:
            is_a_later_quarter = month.is_quarterly and contract(underlying).month in map(month.plus, _LATER_QUARTERS)
            if contract(underlying).month < month or is_a_later_quarter:
                yield _doubt(context, name, "underlying", underlying, tuple(symbols))


def _doubt(context: CheckContext, name: str, column: str, given: str, symbols: tuple[str, ...]) -> Doubt:
    why = note("doubt_option_terms", file=context.file(Role.CONTRACTS), symbol=name, column=column, given=given)
    return Doubt(kind=Kind.OPTION_TERMS, key=f"meaning:{name}:{given}", why=why, symbols=symbols)
