"""Figures in the contracts file that the rules, or the day's trades, contradict."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from mxconsole.market.events import Role
from mxconsole.market.symbols import Month, contract
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.procedures.settlement.checks.scene import ProductAtClose, Scene

# A holiday or a change of rule moves an expiry by less.
_EXPIRY_LEEWAY_DAYS = 14
_FAR_BUSIER = 10
# A whole year on may be a mid-curve option.
_LATER_QUARTERS = (3, 6, 9)


def doubtful_terms(scene: Scene) -> Iterator[Doubt]:
    for each in scene.products.values() if Role.CONTRACTS in scene.day.files else ():
        yield from _of_options(scene, each) if each.product.is_option else _of_open_interest(scene, each)


def _of_options(scene: Scene, each: ProductAtClose) -> Iterator[Doubt]:
    """One doubt for each option month and wrong value."""
    by_terms = defaultdict(list)
    for symbol in each.months:
        listing = scene.day.contracts[symbol]
        expiry = None if contract(symbol).month_symbol in scene.entered_expiries else listing.expiry
        by_terms[contract(symbol).month, expiry, listing.underlying].append(symbol)
    found: dict[tuple[str, str, str, date | None], list[str]] = defaultdict(list)
    for (month, expiry, underlying), symbols in by_terms.items():
        name, by_rule = contract(symbols[0]).month_symbol, scene.rules.last_trading_day(each.product, month)
        if expiry and Month.of(expiry) > month:
            found["doubt_late_expiry", name, str(expiry), by_rule] += symbols
        elif expiry and by_rule and abs((expiry - by_rule).days) > _EXPIRY_LEEWAY_DAYS:
            found["doubt_other_expiry", name, str(expiry), by_rule] += symbols
        if underlying and contract(underlying).month < month:
            found["doubt_early_underlying", name, underlying, by_rule] += symbols
        elif underlying and month.is_quarterly and contract(underlying).month in map(month.plus, _LATER_QUARTERS):
            found["doubt_next_underlying", name, underlying, by_rule] += symbols
    for (code, name, given, by_rule), symbols in found.items():
        why = note(code, file=scene.file(Role.CONTRACTS), month=name, given=given, expected=by_rule)
        yield Doubt(key=f"meaning:{name}:{given}", why=why, symbols=tuple(symbols))


def _of_open_interest(scene: Scene, each: ProductAtClose) -> Iterator[Doubt]:
    """The busiest month would be the front month, but that its open interest is lacking or is a sliver."""
    rule = scene.rules.edition.cascades[each.product.cascade].front_month
    if rule is None or rule.by != "open_interest":
        return
    months = [s for s in each.months if contract(s).month.is_quarterly or not rule.quarterly_only][: rule.among_first]
    interest = {s: figure for s in months if (figure := scene.day.contracts[s].open_interest) is not None}
    if not interest:
        return
    activity = {symbol: len(scene.active_seconds(Role.TRADES, symbol)) for symbol in months}
    front, busiest = max(interest, key=interest.__getitem__), max(months, key=activity.__getitem__)
    is_sliver = _FAR_BUSIER * interest.get(busiest, 0) < interest[front]
    is_far_busier = activity[busiest] > _FAR_BUSIER * max(activity[front], scene.limits.busy_seconds)
    is_lacking = busiest not in interest and activity[busiest] > max(activity[front], scene.limits.busy_seconds)
    if is_lacking or (is_sliver and is_far_busier):
        why = note("doubt_open_interest", file=scene.file(Role.CONTRACTS), symbol=busiest, front=front)
        yield Doubt(key=f"meaning:interest:{busiest}", why=why, symbols=each.months)
