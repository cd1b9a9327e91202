"""Reduces the tapes to what each product's close needs. Each reduction is kept, so that it is done only once."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from mxconsole.desk.settlement.lost_cancels import Book
from mxconsole.market.books import top_of_book
from mxconsole.market.day import Closing, TradingDay
from mxconsole.market.events import Order, Role, Trade, key_parts
from mxconsole.market.halts import Halt, halts_of
from mxconsole.market.symbols import instrument
from mxconsole.market.times import MINUTE, SECOND, Instant
from mxconsole.procedures.cancellation.increments import increment_for
from mxconsole.procedures.settlement.steps.base import Step, lookback_of, shortest_range_of
from mxconsole.rulebook.cascades import Cascade
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules

# Trades from before the longest window are fetched this many at a time, so that one is left for "last trade".
_EARLIER_TRADES = 20
# The market before the closing range is its last three trades if all are this recent. Otherwise the book is needed.
_FRESH = 5 * MINUTE
# A snapshot of the closing quotes may be stamped just after the close.
_SNAPSHOT_DELAY = 5 * SECOND

Trades: TypeAlias = dict[str, tuple[Trade, ...]]
Books: TypeAlias = dict[str, tuple[Order, ...]]
Spans: TypeAlias = dict[str, tuple[Decimal, Decimal]]


class Reduced(NamedTuple):
    """Holds one product's market at one close. Its fields are those of `ClosingMarket`."""

    trades: Trades
    book: Books
    before: Spans
    reported: tuple[str, ...]
    implied_only: tuple[str, ...] = ()


class Reducer:
    def __init__(
        self, rules: Rules, day: TradingDay, products: Mapping[str, Product], instruments: Mapping[str, list[str]]
    ) -> None:
        self._rules, self._day, self._products, self._instruments = rules, day, products, instruments
        self._done: dict[tuple[object, ...], Reduced] = {}
        self.has_quotes_only = Role.ORDERS in day.files and day.files[Role.ORDERS].has_quotes_only

    def reduce(
        self,
        closes: Mapping[str, Instant],
        dropped: Mapping[str, Sequence[str]],
        ruled: Mapping[str, frozenset[str]],
        halts: Sequence[Halt],
    ) -> dict[str, Reduced]:
        """Return each product's market at its close.

        `dropped` has each product's disregarded and cancelled events, for which earlier trades must stand in.
        `ruled` has its trades that a case cancelled or adjusted, which say nothing of the market before the close.
        """
        earlier = {root: _EARLIER_TRADES * (1 + len(dropped[root]) // _EARLIER_TRADES) for root in closes}
        orders = {root: frozenset(key for key in dropped[root] if key_parts(key).kind == "order") for root in closes}
        # An option's market price rests on its future's, and so on that product's halts and rulings too.
        related = {root: (root, self._products[root].underlying) for root in closes}
        halted = {root: halts_of(halts, related[root]) for root in closes}
        dealt_with = {root: frozenset(key for each in related[root] for key in ruled.get(each, ())) for root in closes}
        keys = {
            root: (root, close, earlier[root], orders[root], dealt_with[root], halted[root])
            for root, close in closes.items()
        }
        if missing := {root: key for root, key in keys.items() if key not in self._done}:
            lag = self._rules.edition.review.log_lag_seconds * SECOND
            log = Book(self._day, {key: closes[root] for root in missing for key in orders[root]}, lag)
            with ThreadPoolExecutor(1) as pool:  # Polars finds the books while Python builds the trades.
                late = _SNAPSHOT_DELAY * self.has_quotes_only
                closing = pool.submit(
                    self._books, {s: closes[root] + late for root in missing for s in self._instruments[root]}
                )
                traded = {root: self._closing_trades(root, closes[root], earlier[root]) for root in missing}
                trades = {root: _trades_in(each) for root, each in traded.items()}
                before = self._markets_before(log, {root: closes[root] for root in missing}, trades, ruled)
                books = closing.result()
            for root, key in missing.items():
                book = {symbol: books[symbol] for symbol in self._instruments[root] if symbol in books}
                reported = self._reported(log, traded[root], book, before[root], halted[root], dealt_with[root])
                implied_only = self._implied_only(root, closes[root] + late, book)
                self._done[key] = Reduced(trades[root], book, before[root], reported, implied_only)
        return {root: self._done[key] for root, key in keys.items()}

    def last_market(self, root: str, time: Instant) -> tuple[Trades, Books]:
        """Return the last trades and the book of a product that has no cascade."""
        if (key := (root, time)) not in self._done:
            symbols = self._instruments[root]
            trades = _trades_in(self._day.closing_trades(symbols, time, time, _EARLIER_TRADES)) if symbols else {}
            self._done[key] = Reduced(trades, self._books(dict.fromkeys(symbols, time)), {}, ())
        return self._done[key][:2]

    def _books(self, times: Mapping[str, Instant]) -> Books:
        """Return each instrument's book at its time, without implied orders, which never set a price."""
        return {symbol: book for symbol, book in self._day.books_at(times, implied=False).items() if book}

    def _implied_only(self, root: str, time: Instant, book: Books) -> tuple[str, ...]:
        """Return the instruments that have resting orders but no book, and so have only implied orders."""
        without_book = [symbol for symbol in self._instruments[root] if symbol not in book]
        with_orders = set(self._day.resting_at(time)["symbol"].unique()) if without_book else set()
        return tuple(symbol for symbol in without_book if self._day.codes[symbol] in with_orders)

    def _cascade(self, root: str) -> "Cascade[Step]":
        return self._rules.edition.cascades[self._products[root].cascade]

    def _closing_trades(self, root: str, close: Instant, earlier: int) -> dict[str, Closing]:
        start = close - int(lookback_of(self._cascade(root)) * MINUTE)
        return self._day.closing_trades(self._instruments[root], start, close, earlier)

    def _markets_before(
        self,
        log: Book,
        closes: Mapping[str, Instant],
        trades: Mapping[str, Trades],
        ruled: Mapping[str, frozenset[str]],
    ) -> dict[str, Spans]:
        found: dict[str, Spans] = {root: {} for root in closes}
        if self._rules.edition.checks is None:
            return found
        stale = int(self._rules.edition.review.stale_trade_minutes * MINUTE)
        thin: dict[str, tuple[str, Instant, Sequence[Trade]]] = {}
        for root, close in closes.items():
            start = close - int((shortest_range_of(self._cascade(root)) or 0) * MINUTE)
            for symbol in self._instruments[root]:
                own: Sequence[Trade] = trades[root].get(symbol, ())
                if ruled[root]:
                    own = [trade for trade in own if trade.key not in ruled[root]]
                last = own[: bisect_left(own, start, key=lambda trade: trade.time)][-3:]
                if len(last) == 3 and last[0].time >= start - _FRESH:
                    # The middle price is taken, in case the very last is itself a bad trade.
                    found[root][symbol] = (middle := sorted(trade.price for trade in last)[1], middle)
                elif not instrument(symbol).is_strategy:
                    thin[symbol] = root, start - 1, [trade for trade in last if trade.time >= start - stale]
        times = {symbol: time for symbol, (_root, time, _last) in thin.items()}
        best = (log.since(min(times.values())) if times and log.left_out else self._day).best_quotes_at(times)
        for symbol, (root, _time, recent) in thin.items():
            quotes = best.get(symbol, [])
            prices = quotes if len(quotes) == 2 else [trade.price for trade in recent[-1:]]
            if prices:
                found[root][symbol] = min(prices), max(prices)
        return found

    def _reported(
        self,
        log: Book,
        traded: Mapping[str, Closing],
        book: Books,
        before: Spans,
        halts: Sequence[Halt],
        dealt_with: frozenset[str],
    ) -> tuple[str, ...]:
        """Return the closing trades that the scan reports, and those that are as far from an old market price.

        The scan is slow, so it is asked only where the closing prices are far apart.
        """
        restless = []
        for symbol, own in traded.items() if self._rules.edition.checks else ():
            prices = {*own.prices, *before.get(symbol, ()), *_best_quotes(book.get(symbol, ()))}
            low, high = min(prices), max(prices)
            increment = increment_for(self._rules, instrument(symbol), low, self._day.date, False, {}).amount
            if increment and high - low > increment:
                restless.append(symbol)
        if not restless:
            return ()
        from mxconsole.procedures.cancellation.market import Market
        from mxconsole.procedures.cancellation.scan import Suspicion, scan
        from mxconsole.procedures.cancellation.tapes import Tapes

        start = min(traded[symbol].trades[0].time for symbol in restless) - MINUTE
        tapes = Tapes(self._rules, self._day, dealt_with=dealt_with, halts=halts, since=start, book_since=log.since)
        market = Market(tapes)
        suspects = scan(market, restless).suspects
        keys = {
            trade.key
            for suspect in suspects
            if suspect.kind not in (Suspicion.BURST, Suspicion.IN_HALT)
            for trade in suspect.trades
        }
        for judged in map(market.judged, restless):
            keys.update(trade.key for trade in tapes.as_trades(judged.trades[judged.is_far_from_old]))
        return tuple(trade.key for symbol in restless for trade in traded[symbol].trades if trade.key in keys)


def _trades_in(traded: Mapping[str, Closing]) -> Trades:
    return {symbol: each.trades for symbol, each in traded.items()}


def _best_quotes(book: Sequence[Order]) -> list[Decimal]:
    return [order.price for order in top_of_book(book) if order]
