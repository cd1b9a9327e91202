"""Says which contracts get a price on a day, and how their products stand to one another."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from mxconsole.market.day import TradingDay
from mxconsole.market.symbols import contract, instrument
from mxconsole.market.times import Instant, at
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules


@dataclass(frozen=True, kw_only=True, eq=False)
class Lineup:
    """Sorts one reading of a day's files into the products of one edition."""

    rules: Rules
    day: TradingDay
    # This lists each product's contracts, with the products in the edition's order.
    months: Mapping[str, list[str]]
    # These are the listed options, which get no settlement price.
    excluded: list[str]
    # These products are closed on this day, so no price of theirs is due.
    resting: list[str]

    @cached_property
    def instruments(self) -> Mapping[str, list[str]]:
        """Return, for each product, its contracts and strategies that have a trade or an order."""
        found: dict[str, list[str]] = {root: [] for root in self.months}
        for subject in map(instrument, self.day.active_symbols):
            if len(subject.roots) == 1 and not subject.is_strip and not subject.legs[0].contract.listed_day:
                found.get(self.root_of(subject.legs[0].contract.symbol), []).append(subject.symbol)
        return found

    @cached_property
    def ending_today(self) -> frozenset[str]:
        """Return the contracts that are on their last trading day."""
        return frozenset(filter(self._ends_today, self.day.contracts))

    def root_of(self, symbol: str) -> str:
        return _root_of(self.rules, symbol)

    def product(self, root: str) -> Product | None:
        return self.rules.product(contract(self.months[root][0]))

    def builds_on(self, root: str) -> list[str]:
        """Return the products from whose prices this one's are worked out."""
        product = self.product(root)
        roots = [product.follows, product.underlying, product.rate_from] if product else []
        named = (self.day.contracts[symbol].underlying for symbol in self.months[root])
        roots += [contract(symbol).root for symbol in named if symbol and product and product.is_option]
        return [other for other in dict.fromkeys(roots) if other in self.months]

    def looks_until(self, root: str) -> Instant:
        """Return the settlement time of a product with no procedure or, if it has none, the end of the day."""
        product = self.product(root)
        close = self.rules.close_time(product, self.day.date) if product else None
        return at(self.day.date, close) if close else self.day.last_time

    def _ends_today(self, symbol: str) -> bool:
        series, today = contract(symbol), self.day.date
        product = None if series.listed_day else self.rules.product(series)
        if product is None or not -3 <= (series.month.year - today.year) * 12 + series.month.month - today.month <= 1:
            return False
        return (self.day.contracts[symbol].expiry or self.rules.last_trading_day(product, series.month)) == today


def line_up(rules: Rules, day: TradingDay, is_published: Callable[[str], bool]) -> Lineup:
    """Sort a day's contracts into products. `is_published` tells whether a product has a published price that day."""
    excluded = [symbol for symbol in day.contracts if contract(symbol).listed_day]
    months: dict[str, list[str]] = defaultdict(list)
    for symbol in sorted(day.contracts.keys() - excluded, key=contract):
        months[_root_of(rules, symbol)].append(symbol)
    whole = Lineup(rules=rules, day=day, months=dict(months), excluded=excluded, resting=[])
    resting = _resting(whole)
    # A published price must stay open to amendment, and cannot be priced without those that it builds on.
    kept: Collection[str] = [root for root in resting if is_published(root)]
    while kept:
        resting = [root for root in resting if root not in kept]
        kept = [other for root in kept for other in whole.builds_on(root) if other in resting]
    places = {root: place for place, root in enumerate(rules.edition.products)}
    roots = sorted((root for root in months if root not in resting), key=lambda root: places.get(root, len(places)))
    return replace(whole, months={root: months[root] for root in roots}, resting=resting)


def _root_of(rules: Rules, symbol: str) -> str:
    """Return a contract's root. An option on a futures root, or the reverse, gets a "?" that sets it apart."""
    series = contract(symbol)
    is_misfit = series.root in rules.edition.products and rules.product(series) is None
    return series.root + "?" * is_misfit


def _resting(whole: Lineup) -> list[str]:
    """Return the products that are closed and have no trade, on a day when others are open."""
    day = whole.day
    closed = [root for root in whole.months if not whole.rules.calendar(whole.product(root)).is_open(day.date)]
    if not closed or any(root in closed for symbol in day.volumes for root in instrument(symbol).roots):
        return []
    active = {root for symbol in day.active_symbols for root in instrument(symbol).roots}
    return closed if active.difference(closed) else []
