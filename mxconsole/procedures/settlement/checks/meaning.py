"""Finds figures that are read as written, but that the rules or the rest of the day contradict."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from mxconsole.market.day import IS_MARKET_TRADE
from mxconsole.market.events import Role
from mxconsole.market.prices import from_scaled
from mxconsole.market.symbols import Month, contract, instrument
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.context import CheckContext, ProductAtClose
from mxconsole.procedures.settlement.checks.kinds import Kind
from mxconsole.procedures.settlement.checks.model import Doubt

# A holiday or a change of rule moves an expiry by less.
_EXPIRY_LEEWAY_DAYS = 14
# An underlying a whole year on may be that of a mid-curve option.
_LATER_QUARTERS = (3, 6, 9)
# A narrower spread may truly change its sign overnight.
_LEAST_SPREAD_TICKS = 20


def contradicted_figures(context: CheckContext) -> Iterator[Doubt]:
    for each in context.products.values() if Role.CONTRACTS in context.day.files else ():
        yield from _option_terms(context, each) if each.product.is_option else _open_interest(context, each)
    yield from _mirrored_spreads(context)


def _option_terms(context: CheckContext, each: ProductAtClose) -> Iterator[Doubt]:
    """Yield one doubt for each option month whose expiry or underlying does not fit that month."""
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
                yield _listed_figure(context, name, "expiry", str(expiry), tuple(symbols))
        if underlying:
            is_a_later_quarter = month.is_quarterly and contract(underlying).month in map(month.plus, _LATER_QUARTERS)
            if contract(underlying).month < month or is_a_later_quarter:
                yield _listed_figure(context, name, "underlying", underlying, tuple(symbols))


def _open_interest(context: CheckContext, each: ProductAtClose) -> Iterator[Doubt]:
    """The busiest month cannot be picked as the front month if it alone lacks its open interest."""
    rule = context.rules.edition.cascades[each.product.cascade].front_month
    if rule is None or rule.by != "open_interest":
        return
    months = [s for s in each.months if contract(s).month.is_quarterly or not rule.quarterly_only][: rule.among_first]
    given = [symbol for symbol in months if context.day.contracts[symbol].open_interest is not None]
    seconds = {symbol: len(context.active_seconds(Role.TRADES, symbol)) for symbol in months}
    busiest = max(months, key=seconds.__getitem__, default="")
    if given and busiest not in given and seconds[busiest] > context.limits.least_pauses:
        yield _listed_figure(context, busiest, "open_interest", "", each.months)


def _listed_figure(context: CheckContext, name: str, column: str, given: str, symbols: tuple[str, ...]) -> Doubt:
    why = note("doubt_listed_figure", file=context.file(Role.CONTRACTS), symbol=name, column=column, given=given)
    return Doubt(kind=Kind.CONTRADICTED, key=f"meaning:{name}:{given}", why=why, symbols=symbols)


def _mirrored_spreads(context: CheckContext) -> Iterator[Doubt]:
    """Exchanges differ on a spread's sign. The wrong one keeps it near the opposite of yesterday's differential."""
    day = context.day
    spreads = [subject for subject in map(instrument, context.root_of) if subject.is_calendar_spread]
    ends = day.fold(Role.TRADES, "ends", dict[int, tuple[int, int]](), _with_first_and_last_prices) if spreads else {}
    for spread in spreads:
        previous = [
            ratio * price
            for ratio, leg in spread.legs
            if (price := day.contracts[leg.symbol].previous_settlement or context.published.get(leg.symbol))
        ]
        prices = [*map(from_scaled, ends.get(day.codes[spread.symbol], ()))]
        if len(previous) < 2 or not prices:
            continue
        expected = previous[0] + previous[1]
        is_wide = abs(expected) >= _LEAST_SPREAD_TICKS * context.rules.instrument_tick(spread, day.date)
        if is_wide and all(2 * abs(price + expected) < abs(expected) for price in prices):
            values = {"symbol": spread.symbol, "price": prices[-1], "expected": expected}
            why = note("doubt_spread_sign", file=context.file(Role.TRADES), **values)
            symbols = context.months_of(context.root_of[each.symbol] for each in spreads)
            yield Doubt(kind=Kind.CONTRADICTED, key="meaning:spread sign", why=why, symbols=symbols)
            return


def _with_first_and_last_prices(kept: dict[int, tuple[int, int]], rows: pl.DataFrame) -> dict[int, tuple[int, int]]:
    market = rows.lazy().filter(IS_MARKET_TRADE).group_by("symbol")
    new = market.agg(first=pl.col("price").first(), last=pl.col("price").last()).collect()
    return kept | {code: (kept.get(code, (first,))[0], last) for code, first, last in new.iter_rows()}
