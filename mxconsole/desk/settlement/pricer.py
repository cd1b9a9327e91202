"""Prices a whole day, and checks its files. After the first time, only what changed runs again."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from mxconsole.desk.entries.day_log import FinalPrice, ProductState, root_of_key
from mxconsole.desk.settlement.reducer import Reduced, Reducer
from mxconsole.desk.settlement.results import Results
from mxconsole.market.day import TradingDay
from mxconsole.market.events import Listing, Role
from mxconsole.market.symbols import contract, instrument
from mxconsole.market.times import Instant, at, trading_date_of
from mxconsole.procedures.settlement.checks.activity import prepare
from mxconsole.procedures.settlement.checks.catalogue import check_day
from mxconsole.procedures.settlement.checks.context import CheckContext, OtherDays, ProductAtClose
from mxconsole.procedures.settlement.checks.model import DayChecks
from mxconsole.procedures.settlement.model import ClosingMarket, Decisions, Priced, Settlement
from mxconsole.procedures.settlement.plausibility import passed_on
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules


class PricedDay(NamedTuple):
    products: dict[str, Priced]
    checks: DayChecks


class Pricer:
    """`published` and `finals` hold what the record adds to the day's files: yesterday's prices and final prices.
    `expiries` are those that officials entered on earlier days, and `rows_yesterday` counts the last day's trades.

    Two threads may price at once: its caches only gain finished values, and its other state is replaced, never edited.
    """

    def __init__(self, rules: Rules, day: TradingDay, now: Instant, is_published: Callable[[str], bool]) -> None:
        self.rules, self.day, self.now = rules, day, now
        self.published: dict[str, Decimal] = {}
        self.other_days = OtherDays()
        self.finals: dict[str, FinalPrice] = {}
        self.expiries: dict[str, date] = {}
        self.rows_yesterday = 0
        self.guessed: tuple[str, ...] = ()
        self.left_out: frozenset[str] = frozenset()
        self.lapsed_zones: dict[Role, str] = {}
        self.excluded = [symbol for symbol in day.contracts if contract(symbol).listed_day]
        months: dict[str, list[str]] = defaultdict(list)
        for symbol in sorted(day.contracts.keys() - self.excluded, key=contract):
            months[self.root_of(symbol)].append(symbol)
        self.months: dict[str, list[str]] = months
        self.resting = self._resting(months)
        # A published price must stay open to amendment, and cannot be priced without those that it builds on.
        kept = [root for root in self.resting if is_published(root)]
        while kept:
            self.resting = [root for root in self.resting if root not in kept]
            kept = [other for root in kept for other in self.builds_on(root) if other in self.resting]
        months = {root: own for root, own in months.items() if root not in self.resting}
        listed = {root: place for place, root in enumerate(rules.edition.products)}
        self.months = dict(sorted(months.items(), key=lambda each: listed.get(each[0], len(listed))))
        self.instruments: dict[str, list[str]] = {root: [] for root in self.months}
        for subject in map(instrument, day.active_symbols):
            if len(subject.roots) == 1 and not subject.is_strip and not subject.legs[0].contract.listed_day:
                self.instruments.get(self.root_of(subject.legs[0].contract.symbol), []).append(subject.symbol)
        self._with_procedure = {
            root: product
            for root in self.months
            if (product := self.product(root)) and product.listed and product.cascade
        }
        self._reducer = Reducer(rules, day, self._with_procedure, self.instruments)
        self._checked: list[tuple[object, DayChecks]] = []
        self._listed: dict[str, tuple[dict[str, Decimal], dict[str, Listing]]] = {}
        self.results = Results(rules)

    def _resting(self, months: Mapping[str, list[str]]) -> list[str]:
        """The products that are closed and have no trade, on a day when others are open. No price of theirs is due."""
        calendars = {root: self.rules.calendar(self.rules.product(contract(own[0]))) for root, own in months.items()}
        closed = [root for root, calendar in calendars.items() if not calendar.is_open(self.day.date)]
        if not closed or any(root in closed for symbol in self.day.volumes for root in instrument(symbol).roots):
            return []
        active = {root for symbol in self.day.active_symbols for root in instrument(symbol).roots}
        return closed if active.difference(closed) else []

    def learn_from(self, earlier: "Pricer") -> None:
        """A product whose close is as it was at the last reading need not be priced again."""
        self.results = earlier.results

    def root_of(self, symbol: str) -> str:
        """An option on a futures root, or the reverse, is no contract of that product, and stands apart."""
        series = contract(symbol)
        is_misfit = series.root in self.rules.edition.products and self.rules.product(series) is None
        return series.root + "?" * is_misfit

    def product(self, root: str) -> Product | None:
        return self.rules.product(contract(self.months[root][0]))

    def price(self, states: Mapping[str, ProductState]) -> PricedDay:
        states = {root: states.get(root, ProductState()) for root in self.months}
        at_close = {root: self._at_close(root, states[root]) for root in self._with_procedure}
        dropped = {root: (*state.decisions.disregarded, *state.decisions.cancelled) for root, state in states.items()}
        with ThreadPoolExecutor(1) as pool:  # Polars works for the checks while Python builds the closing trades
            if not self._checked and self.rules.edition.checks and self.day.files:
                pool.submit(prepare, self.day)
            closes = {root: each.close for root, each in at_close.items()}
            reduced = self._reducer.reduce(closes, dropped)
        entered = frozenset(self.expiries).union(*(state.decisions.expiries for state in states.values()))
        all_dropped = frozenset().union(*dropped.values())
        checks = self._checks(at_close, reduced, entered, all_dropped & self.left_out).without(all_dropped)
        priced: dict[str, Priced] = {}

        def settle(root: str, waiting: tuple[str, ...] = ()) -> None:
            needed = [other for other in self.builds_on(root) if other not in (*waiting, root)]
            for other in needed:
                if other not in priced:
                    settle(other, (*waiting, root))
            related = [each for other in needed for each in priced[other].settlements]
            market = self._market(root, at_close.get(root), reduced.get(root))
            priced[root] = self.results.priced(market, self._given(root, states[root].decisions, related, checks))

        for root in self.months:
            if root not in priced:
                settle(root)
        return PricedDay({root: priced[root] for root in self.months}, checks)

    def _at_close(self, root: str, state: ProductState) -> ProductAtClose:
        product = self._with_procedure[root]
        clock_time = state.close or self.rules.close_time(product, self.day.date, state.early_close)
        assert clock_time is not None
        close = at(self.day.date, clock_time)
        # A day is live only on its own date: one that is dated later is an exercise, and is settled whole.
        is_live = trading_date_of(self.now) == self.day.date
        return ProductAtClose(
            product=product,
            months=tuple(self.months[root]),
            instruments=tuple(self.instruments[root]),
            close=close,
            until=min(close, max(self.now, self.day.last_time)) if is_live else close,
            declared_early=state.early_close,
        )

    def _checks(
        self,
        at_close: dict[str, ProductAtClose],
        reduced: dict[str, Reduced],
        entered: frozenset[str],
        struck_out: frozenset[str],
    ) -> DayChecks:
        limits, published = self.rules.edition.checks, self.published
        reported = frozenset(key for each in reduced.values() for key in each.reported)
        inputs = (
            [(each.close, each.declared_early) for each in at_close.values()],
            published,
            self.other_days,
            self.rows_yesterday,
            self.lapsed_zones,
            entered,
            struck_out,
            reported,
        )
        found = next((checks for earlier, checks in self._checked if earlier == inputs), None)
        if found is None and limits and self.day.files:
            context = CheckContext(
                rules=self.rules,
                limits=limits,
                day=self.day,
                now=self.now,
                products=at_close,
                published=published,
                other_days=self.other_days,
                rows_yesterday=self.rows_yesterday,
                lapsed_zones=self.lapsed_zones,
                entered_expiries=entered,
                struck_out=struck_out,
                books={symbol: book for each in reduced.values() for symbol, book in each.book.items()},
                reported=reported,
            )
            found = check_day(context)
            self._checked = [(inputs, found), *self._checked[:2]]
        return found or DayChecks()

    def builds_on(self, root: str) -> list[str]:
        product = self.product(root)
        roots = [product.follows, product.underlying, product.rate_from] if product else []
        named = (self.day.contracts[symbol].underlying for symbol in self.months[root])
        roots += [contract(symbol).root for symbol in named if symbol and product and product.is_option]
        return [other for other in dict.fromkeys(roots) if other in self.months]

    def _given(self, root: str, decided: Decisions, related: list[Settlement], checks: DayChecks) -> Decisions:
        """What officials decided, with what the other products, the record and the checks add."""
        months = set(self.months[root])
        finals = {symbol: final for symbol, final in self.finals.items() if symbol in months}
        doubts = (replace(doubt, symbols=tuple(filter(months.__contains__, doubt.symbols))) for doubt in checks.doubts)
        return replace(
            decided,
            related={each.symbol: each.price for each in related},
            related_changes={each.symbol: each.change for each in related if each.change is not None},
            related_marks={each.symbol: marks for each in related if (marks := passed_on(each.symbol, each.marks))},
            guessed=tuple(key for key in self.guessed if root_of_key(key) == root),
            final_prices={symbol: final.price for symbol, final in finals.items()},
            questioned_finals=tuple(symbol for symbol, final in finals.items() if final.is_questioned),
            doubts=tuple(doubt for doubt in doubts if doubt.symbols),
            expiries={month: day for month, day in self.expiries.items() if contract(month).root == root}
            | decided.expiries,
        )

    def _market(self, root: str, at_close: ProductAtClose | None, reduced: Reduced | None) -> ClosingMarket:
        listings = self._listings(root)
        if at_close is None or reduced is None:
            trades, book = self._reducer.last_market(root, self.looks_until(root))
            return ClosingMarket(root, self.day.date, None, listings, trades, book)
        return ClosingMarket(
            root,
            self.day.date,
            at_close.close,
            listings,
            reduced.trades,
            reduced.book,
            has_order_log=self._has_order_log(at_close, reduced),
            as_of=at_close.until if at_close.until < at_close.close else None,
            before=reduced.before,
            reported=reduced.reported,
            implied_only=reduced.implied_only,
            has_quotes_only=self._reducer.has_quotes_only,
        )

    def looks_until(self, root: str) -> Instant:
        """For a product with no procedure: its settlement time if it has one, or else the end of the day."""
        product = self.product(root)
        close = self.rules.close_time(product, self.day.date) if product else None
        return at(self.day.date, close) if close else self.day.last_time

    def _has_order_log(self, at_close: ProductAtClose, reduced: Reduced) -> bool:
        """A product that traded had orders, so a log with none of them does not cover it."""
        quoted = self.day.quoted_symbols
        if self._reducer.has_quotes_only:
            return bool(reduced.book)
        return bool(quoted) and (not at_close.instruments or not quoted.isdisjoint(at_close.instruments))

    def _listings(self, root: str) -> dict[str, Listing]:
        published, kept = self.published, self._listed.get(root)
        if kept is None or kept[0] != published:
            kept = self._listed[root] = published, {symbol: self._listing(symbol) for symbol in self.months[root]}
        return kept[1]

    def _listing(self, symbol: str) -> Listing:
        """A future's previous settlement of zero means that it has none."""
        listing = self.day.contracts[symbol]
        if listing.previous_settlement or (listing.previous_settlement == 0 and contract(symbol).right):
            return listing
        return replace(listing, previous_settlement=self.published.get(symbol))
