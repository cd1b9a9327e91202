"""Prices a whole day, and checks its files. After the first time, only what changed runs again."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from mxconsole.desk.entries.day_log import ProductState, root_of_key
from mxconsole.desk.settlement.inputs import Recorded
from mxconsole.desk.settlement.lineup import Lineup
from mxconsole.desk.settlement.reducer import Reduced, Reducer
from mxconsole.desk.settlement.results import Results
from mxconsole.market.events import Listing
from mxconsole.market.halts import halts_of
from mxconsole.market.symbols import contract
from mxconsole.market.times import MINUTE, Instant, at, trading_date_of
from mxconsole.procedures.settlement.checks.activity import prepare
from mxconsole.procedures.settlement.checks.catalogue import check_day
from mxconsole.procedures.settlement.checks.context import CheckContext, ProductAtClose
from mxconsole.procedures.settlement.checks.model import DayChecks
from mxconsole.procedures.settlement.model import ClosingMarket, Decisions, Priced, Settlement
from mxconsole.procedures.settlement.plausibility import passed_on
from mxconsole.procedures.settlement.steps.base import shortest_range_of


class PricedDay(NamedTuple):
    products: dict[str, Priced]
    checks: DayChecks


def pricer_for(lineup: Lineup, now: Instant, earlier: "Pricer | None") -> "Pricer":
    """Return a pricer that keeps as much of the earlier one's work as still holds."""
    if earlier and earlier.lineup is lineup and earlier.now == now:
        return earlier
    # A product whose close is as it was at the last reading need not be priced again.
    has_same_rules = earlier is not None and earlier.rules is lineup.rules
    return Pricer(lineup, now, earlier._results if earlier and has_same_rules else Results(lineup.rules))


class Pricer:
    """Prices one reading under one edition. Two threads may price at once, as its caches gain only finished values."""

    def __init__(self, lineup: Lineup, now: Instant, results: Results) -> None:
        self.lineup, self.rules, self.day, self.now = lineup, lineup.rules, lineup.day, now
        self._months, self._instruments = lineup.months, lineup.instruments
        self._with_procedure = {
            root: product
            for root in lineup.months
            if (product := lineup.product(root)) and product.listed and product.cascade
        }
        self._reducer = Reducer(self.rules, self.day, self._with_procedure, self._instruments)
        self._checked: list[tuple[object, DayChecks]] = []
        self._listed: dict[str, tuple[Mapping[str, Decimal], dict[str, Listing]]] = {}
        self._results = results

    def price(self, recorded: Recorded, states: Mapping[str, ProductState]) -> PricedDay:
        states = {root: states.get(root, ProductState()) for root in self._months}
        at_close = {root: self._at_close(root, states[root], recorded) for root in self._with_procedure}
        dropped = {root: (*state.decisions.disregarded, *state.decisions.cancelled) for root, state in states.items()}
        with ThreadPoolExecutor(1) as pool:  # Polars prepares the checks while Python builds the closing trades.
            if not self._checked and self.rules.edition.checks and self.day.files:
                pool.submit(prepare, self.day)
            closes = {root: each.close for root, each in at_close.items()}
            ruled = {root: frozenset((*s.decisions.cancelled, *s.decisions.adjusted)) for root, s in states.items()}
            reduced = self._reducer.reduce(closes, dropped, ruled, recorded.halts)
        entered = frozenset(recorded.expiries).union(*(state.decisions.expiries for state in states.values()))
        all_dropped = frozenset().union(*dropped.values())
        checks = self._checks(recorded, at_close, reduced, entered, all_dropped & recorded.left_out).without(
            all_dropped
        )
        priced: dict[str, Priced] = {}

        def settle(root: str, waiting: tuple[str, ...] = ()) -> None:
            needed = [other for other in self.lineup.builds_on(root) if other not in (*waiting, root)]
            for other in needed:
                if other not in priced:
                    settle(other, (*waiting, root))
            related = [each for other in needed for each in priced[other].settlements]
            listings = self._listings(root, recorded.previous_prices)
            market = self._market(root, listings, at_close.get(root), reduced.get(root))
            given = self._given(root, recorded, states[root].decisions, related, checks)
            priced[root] = self._results.priced(market, given)

        for root in self._months:
            if root not in priced:
                settle(root)
        return PricedDay({root: priced[root] for root in self._months}, checks)

    def _at_close(self, root: str, state: ProductState, recorded: Recorded) -> ProductAtClose:
        product = self._with_procedure[root]
        clock_time = state.close or self.rules.close_time(product, self.day.date, state.early_close)
        assert clock_time is not None
        close = at(self.day.date, clock_time)
        # A day is live only on its own date: one that is dated later is an exercise, and is settled whole.
        is_live = trading_date_of(self.now) == self.day.date
        return ProductAtClose(
            product=product,
            months=tuple(self._months[root]),
            instruments=tuple(self._instruments[root]),
            close=close,
            until=min(close, max(self.now, self.day.last_time)) if is_live else close,
            declared_early=state.early_close,
            halts=halts_of(recorded.halts, [root]),
        )

    def _checks(
        self,
        recorded: Recorded,
        at_close: dict[str, ProductAtClose],
        reduced: dict[str, Reduced],
        entered: frozenset[str],
        struck_out: frozenset[str],
    ) -> DayChecks:
        limits, published = self.rules.edition.checks, recorded.previous_prices
        reported = frozenset(key for each in reduced.values() for key in each.reported)
        inputs = (
            [(each.close, each.declared_early, each.halts) for each in at_close.values()],
            published,
            recorded.other_days,
            recorded.trades_yesterday,
            recorded.lapsed_zones,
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
                other_days=recorded.other_days,
                rows_yesterday=recorded.trades_yesterday,
                lapsed_zones=recorded.lapsed_zones,
                entered_expiries=entered,
                struck_out=struck_out,
                books={symbol: book for each in reduced.values() for symbol, book in each.book.items()},
                reported=reported,
            )
            found = check_day(context)
            self._checked = [(inputs, found), *self._checked[:2]]
        return found or DayChecks()

    def _given(
        self, root: str, recorded: Recorded, decided: Decisions, related: list[Settlement], checks: DayChecks
    ) -> Decisions:
        """Return a product's decisions, completed with what the other products, the record and the checks add."""
        months = set(self._months[root])
        finals = {symbol: final for symbol, final in recorded.finals.items() if symbol in months}
        doubts = (replace(doubt, symbols=tuple(filter(months.__contains__, doubt.symbols))) for doubt in checks.doubts)
        return replace(
            decided,
            related={each.symbol: each.price for each in related},
            related_changes={each.symbol: each.change for each in related if each.change is not None},
            related_marks={each.symbol: marks for each in related if (marks := passed_on(each.symbol, each.marks))},
            guessed=tuple(key for key in recorded.guessed if root_of_key(key) == root),
            final_prices={symbol: final.price for symbol, final in finals.items()},
            questioned_finals=tuple(symbol for symbol, final in finals.items() if final.is_questioned),
            doubts=tuple(doubt for doubt in doubts if doubt.symbols),
            halts=halts_of(recorded.halts, [root]),
            expiries={month: day for month, day in recorded.expiries.items() if contract(month).root == root}
            | decided.expiries,
        )

    def _market(
        self, root: str, listings: dict[str, Listing], at_close: ProductAtClose | None, reduced: Reduced | None
    ) -> ClosingMarket:
        if at_close is None or reduced is None:
            trades, book = self._reducer.last_market(root, self.lineup.looks_until(root))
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
            before={} if self._is_halted_before_the_range(at_close) else reduced.before,
            reported=reduced.reported,
            implied_only=reduced.implied_only,
            has_quotes_only=self._reducer.has_quotes_only,
        )

    def _is_halted_before_the_range(self, at_close: ProductAtClose) -> bool:
        """Tell whether the closing range begins in a halt, which leaves no earlier market to compare a price with."""
        minutes = shortest_range_of(self.rules.edition.cascades[at_close.product.cascade]) or 0
        return any(halt.start < at_close.close - int(minutes * MINUTE) <= halt.end for halt in at_close.halts)

    def _has_order_log(self, at_close: ProductAtClose, reduced: Reduced) -> bool:
        """Tell whether the order log covers a product. One that traded had orders, so a log without any does not."""
        quoted = self.day.quoted_symbols
        if self._reducer.has_quotes_only:
            return bool(reduced.book)
        return bool(quoted) and (not at_close.instruments or not quoted.isdisjoint(at_close.instruments))

    def _listings(self, root: str, published: Mapping[str, Decimal]) -> dict[str, Listing]:
        kept = self._listed.get(root)
        if kept is None or kept[0] != published:
            listings = {symbol: self._listing(symbol, published) for symbol in self._months[root]}
            kept = self._listed[root] = published, listings
        return kept[1]

    def _listing(self, symbol: str, published: Mapping[str, Decimal]) -> Listing:
        """Return a contract's listing, with the published price if it has no previous settlement.

        For a future, a previous settlement of zero means that it has none.
        """
        listing = self.day.contracts[symbol]
        if listing.previous_settlement or (listing.previous_settlement == 0 and contract(symbol).right):
            return listing
        return replace(listing, previous_settlement=published.get(symbol))
