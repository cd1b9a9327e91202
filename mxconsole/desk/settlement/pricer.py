"""Prices a whole day. The tapes are reduced to each product's close once; after that, only what changed reruns."""

from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from decimal import Decimal

from mxconsole.desk.entries.day_log import ProductState
from mxconsole.market.day import TradingDay
from mxconsole.market.events import Listing, Order, Trade
from mxconsole.market.symbols import contract, instrument
from mxconsole.market.times import MINUTE, Instant, at
from mxconsole.procedures.settlement.cascade import settle_product
from mxconsole.procedures.settlement.model import ClosingMarket, Decisions, Priced
from mxconsole.procedures.settlement.steps.base import lookback_of
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules

# Trades from before the longest window are fetched this many at a time, so that one is left for "last trade".
_EARLIER_TRADES = 20


class Pricer:
    """`previous` and `final_prices` hold what the record adds to the day's files.

    Two threads may price at once: its caches only gain finished values, and its other state is replaced, never edited.
    """

    def __init__(self, rules: Rules, day: TradingDay) -> None:
        self.rules, self.day = rules, day
        self.previous: dict[str, Decimal] = {}
        self.final_prices: dict[str, Decimal] = {}
        self.excluded = [symbol for symbol in day.contracts if contract(symbol).listed_day]
        months = defaultdict(list)
        for symbol in sorted(day.contracts.keys() - self.excluded, key=contract):
            months[self.root_of(symbol)].append(symbol)
        listed = {root: place for place, root in enumerate(rules.edition.products)}
        self.months = dict(sorted(months.items(), key=lambda each: listed.get(each[0], len(listed))))
        self.instruments: dict[str, list[str]] = defaultdict(list)
        for subject in map(instrument, day.active_symbols):
            if len(subject.roots) == 1 and not subject.is_strip and not subject.legs[0].contract.listed_day:
                self.instruments[self.root_of(subject.legs[0].contract.symbol)].append(subject.symbol)
        self._trades: dict[tuple[str, Instant, int], dict[str, tuple[Trade, ...]]] = {}
        self._books: dict[tuple[str, Instant], dict[str, tuple[Order, ...]]] = {}
        self._recent: dict[str, list[Priced]] = defaultdict(list)

    def root_of(self, symbol: str) -> str:
        """An option on a futures root, or the reverse, is no contract of that product, and stands apart."""
        series = contract(symbol)
        is_misfit = series.root in self.rules.edition.products and self.rules.product(series) is None
        return series.root + "?" * is_misfit

    def product(self, root: str) -> Product | None:
        return self.rules.product(contract(self.months[root][0]))

    def close_of(self, root: str, state: ProductState) -> Instant | None:
        product = self.product(root)
        if product is None or product.close is None or not (product.listed and product.cascade):
            return None
        is_early = state.early_close or self.rules.is_early_close(self.day.date)
        return at(self.day.date, state.close or (product.early_close if is_early else None) or product.close)

    def price(self, states: dict[str, ProductState]) -> dict[str, Priced]:
        states = {root: states.get(root, ProductState()) for root in self.months}
        closes = {root: self.close_of(root, state) for root, state in states.items()}
        timed = {root: close for root, close in closes.items() if close is not None}
        with ThreadPoolExecutor(1) as pool:  # Polars finds the books while Python builds the trades
            books = pool.submit(self._fetch_books, timed)
            trades = {root: self._closing_trades(root, close, states[root].decisions) for root, close in timed.items()}
            books.result()
        priced: dict[str, Priced] = {}

        def settle(root: str, waiting: tuple[str, ...] = ()) -> None:
            needed = [other for other in self._builds_on(root) if other not in (*waiting, root)]
            for other in needed:
                if other not in priced:
                    settle(other, (*waiting, root))
            related = {each.symbol: each.price for other in needed for each in priced[other].settlements}
            finals = {symbol: self.final_prices[symbol] for symbol in self.months[root] if symbol in self.final_prices}
            decisions = replace(states[root].decisions, related=related, final_prices=finals)
            priced[root] = self._settled(self._market(root, closes[root], trades.get(root, {})), decisions)

        for root in self.months:
            if root not in priced:
                settle(root)
        return {root: priced[root] for root in self.months}

    def _builds_on(self, root: str) -> list[str]:
        product = self.product(root)
        roots = [product.follows, product.underlying, product.rate_from] if product else []
        named = (self.day.contracts[symbol].underlying for symbol in self.months[root])
        roots += [contract(symbol).root for symbol in named if symbol and product and product.is_option]
        return [other for other in dict.fromkeys(roots) if other in self.months]

    def _fetch_books(self, closes: dict[str, Instant]) -> None:
        missing = {root: close for root, close in closes.items() if (root, close) not in self._books}
        books = self.day.books_at(
            {symbol: close for root, close in missing.items() for symbol in self.instruments[root]}
        )
        for root, close in missing.items():
            regular = {s: tuple(order for order in books[s] if not order.implied) for s in self.instruments[root]}
            self._books[root, close] = {symbol: orders for symbol, orders in regular.items() if orders}

    def _closing_trades(self, root: str, close: Instant, decisions: Decisions) -> dict[str, tuple[Trade, ...]]:
        earlier = _EARLIER_TRADES * (1 + (len(decisions.disregarded) + len(decisions.cancelled)) // _EARLIER_TRADES)
        if (root, close, earlier) not in self._trades:
            cascade = self.rules.edition.cascades[self.rules.known_product(contract(self.months[root][0])).cascade]
            start = close - int(lookback_of(cascade) * MINUTE)
            self._trades[root, close, earlier] = self.day.closing_trades(self.instruments[root], start, close, earlier)
        return self._trades[root, close, earlier]

    def _market(self, root: str, close: Instant | None, trades: dict[str, tuple[Trade, ...]]) -> ClosingMarket:
        listings = {symbol: self._listing(symbol) for symbol in self.months[root]}
        books = {} if close is None else self._books[root, close]
        return ClosingMarket(root, self.day.date, close, listings, trades, books)

    def _listing(self, symbol: str) -> Listing:
        listing = self.day.contracts[symbol]
        if listing.previous_settlement is None and symbol in self.previous:
            return replace(listing, previous_settlement=self.previous[symbol])
        return listing

    def _settled(self, market: ClosingMarket, decisions: Decisions) -> Priced:
        """The last few results are kept, since a preview and the saved state take turns."""
        recent = self._recent[market.root]
        found = next((each for each in recent if each.decisions == decisions and each.market == market), None)
        found = found or Priced(market, decisions, settle_product(self.rules, market, decisions))
        self._recent[market.root] = [found, *(each for each in recent if each is not found)][:3]
        return found
