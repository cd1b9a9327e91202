"""Holds the state of one product's close while its cascade runs."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

from mxconsole.market.events import Basis, Listing, Trade, key_parts
from mxconsole.market.halts import halt_at
from mxconsole.market.prices import at_decimals
from mxconsole.market.symbols import Contract, Instrument, Month, contract, instrument
from mxconsole.market.times import MINUTE, Instant, local
from mxconsole.procedures.cancellation.increments import increment_at
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.options.black import PAR, intrinsic_value, underlying_of
from mxconsole.procedures.options.smile import Smile, Strikes
from mxconsole.procedures.settlement.model import ClosingMarket, Decisions, Volatility
from mxconsole.procedures.settlement.option_terms import SeriesGroup, Terms
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules

T = TypeVar("T")


class Weighted(NamedTuple):
    """Holds a trade as it bears on one contract. `value` is the price that it gives the contract, times `weight`."""

    trade: Trade
    value: Decimal
    weight: int | Decimal

    def scaled(self, share: Decimal) -> "Weighted":
        return self if share == 1 else Weighted(self.trade, self.value * share, self.weight * share)


def volume(weighted: list[Weighted]) -> int | Decimal:
    total: int | Decimal = sum(map(attrgetter("weight"), weighted))
    return total


def mean(weighted: list[Weighted]) -> Fraction:
    return Fraction(sum(map(attrgetter("value"), weighted))) / Fraction(volume(weighted))


def _shown(price: Decimal | None, tick: Decimal) -> Decimal | None:
    return None if price is None else at_decimals(price, tick)


class Close:
    def __init__(
        self, rules: Rules, product: Product, market: ClosingMarket, decisions: Decisions, time: Instant
    ) -> None:
        self.rules, self.product, self.market, self.decisions, self.time = rules, product, market, decisions, time
        # The ages of trades and orders count from this instant.
        self.now = market.as_of or time
        self.prices: dict[str, Decimal] = {}
        self.front: str | None = None
        self.anchor: str | None = None
        self.trades = dict(market.trades)
        self.book = dict(market.book)
        self._shared: dict[object, dict[str, Any]] = {}
        self._smiles: dict[object, Smile] = {}
        self._own_trades: dict[tuple[str, Decimal], list[Weighted]] = {}
        # An option month has hundreds of series, and one answer to each of these.
        tick_of_month = cache(lambda month: rules.tick(product, month, market.day))
        self._last_trading_day = cache(lambda month: rules.last_trading_day(product, month))
        self._increment = cache(lambda month, price: increment_at(rules, product, month, price, market.day))
        # The tick and the previous settlement are asked for several times for each series.
        listings = market.listings.items()
        ticks = {symbol: listing.tick or tick_of_month(contract(symbol).month) for symbol, listing in listings}
        previous = {symbol: _shown(listing.previous_settlement, ticks[symbol]) for symbol, listing in listings}
        self.tick, self.previous = ticks.__getitem__, previous.__getitem__
        self._apply_decisions()

    def _apply_decisions(self) -> None:
        dropped, adjusted = {*self.decisions.disregarded, *self.decisions.cancelled}, self.decisions.adjusted
        for symbol in {key_parts(key).symbol for key in (*dropped, *adjusted)}:
            self.book[symbol] = tuple(order for order in self.book.get(symbol, ()) if order.key not in dropped)
            self.trades[symbol] = tuple(
                trade._replace(price=adjusted[key]) if key in adjusted else trade
                for trade in self.trades.get(symbol, ())
                if (key := trade.key) not in dropped
            )

    @cached_property
    def decided_events(self) -> dict[str, list[Note]]:
        """Return, for each instrument, notes on what officials decided about its trades and orders."""
        found = defaultdict(list)
        for code, keys in (
            ("events_disregarded", self.decisions.disregarded),
            ("trades_cancelled", self.decisions.cancelled),
            ("trades_adjusted", self.decisions.adjusted),
        ):
            ids = defaultdict(list)
            for each in map(key_parts, keys):
                ids[each.symbol].append(each.id)
            for symbol, own in ids.items():
                found[symbol].append(note(code, ids=", ".join(own)))
        return found

    @cached_property
    def groups(self) -> dict[str, SeriesGroup]:
        """Return the group of each series, by its symbol."""
        return {symbol: group for group in self.each_group for symbol in group.symbols}

    @cached_property
    def each_group(self) -> list[SeriesGroup]:
        return [*map(self._group, self.market.listed_alike)]

    def _group(self, symbols: list[str]) -> SeriesGroup:
        """Work out a group's terms.

        Its expiry is the one that an official entered, or else the listing's or the rules'.
        """
        series, listing, related = contract(symbols[0]), self.market.listings[symbols[0]], self.decisions.related
        underlying = underlying_of(self.product, series, listing)
        expiry = self.decisions.expiries.get(series.month_symbol) or listing.expiry
        forward, expiry = related.get(underlying), expiry or self._last_trading_day(series.month)
        terms: Terms | Note
        if forward is None:
            terms = note("waits_for" if underlying in related else "no_underlying", symbol=underlying)
        elif expiry is None:
            terms = note("no_expiry")
        elif expiry < self.market.day:
            terms = note("option_expired", expiry=expiry)
        else:
            terms = Terms(underlying, forward, (expiry - self.market.day).days, self.rate_month, self.rate)
        return SeriesGroup(symbols, underlying, forward, expiry, self._volatility(symbols[0]), terms)

    def _volatility(self, symbol: str) -> Volatility | None:
        """Return the volatility that an official entered, or else the series' own, or else the first in its month."""
        series, own = contract(symbol), self.market.listings[symbol]
        if entered := self.decisions.volatilities.get(series.month_symbol):
            return entered
        listing = own if own.volatility is not None else self._first_with_a_volatility.get(series.month)
        if listing is None or listing.volatility is None:
            return None
        return Volatility(listing.volatility, listing.volatility_basis or own.volatility_basis or Basis.PRICE)

    def shared(self, work: Callable[["Close", SeriesGroup], T], symbol: str) -> T:
        """Return the result of `work` for a series' group. The work runs only once for each group."""
        if work not in self._shared:
            made = ((group, work(self, group)) for group in self.each_group)
            self._shared[work] = {symbol: result for group, result in made for symbol in group.symbols}
        found: T = self._shared[work][symbol]
        return found

    @cached_property
    def on_a_smile(self) -> frozenset[str]:
        """Return the series whose month takes its volatilities from the market. A typed volatility comes first."""
        is_the_rule, decided = self.rules.edition.cascades[self.product.cascade].smile, self.decisions
        months = {contract(symbols[0]).month_symbol: symbols for symbols in self.market.by_month}
        chosen = (name for name in months if decided.smiles.get(name, is_the_rule and name not in decided.volatilities))
        return frozenset(symbol for name in chosen for symbol in months[name])

    def smile(self, symbol: str) -> Smile | None:
        """Return the smile of a series' month at the close, or None while the model lacks one of its terms."""
        group, month = self.groups[symbol], contract(symbol).month
        if group.model is None:
            return None
        key = month, group.underlying, group.expiry, group.model.basis
        if key not in self._smiles:
            with_a_market = (s for s in self.market.months if s in self.trades or s in self.book)
            alike = (
                contract(other)
                for other in with_a_market
                if (contract(other).month, self.groups[other].underlying, self.groups[other].expiry) == key[:3]
            )
            self._smiles[key] = Smile(
                group.model, Strikes(alike), self._own_market, lambda series: self.tick(series.symbol)
            )
        return self._smiles[key]

    def _own_market(self, series: Contract) -> Decimal | None:
        """Return its fresh last trade, else the midpoint of a narrow market. A trade in question does not count."""
        symbol, in_question = series.symbol, (*self.market.reported, *self.decisions.under_review)
        book = self.book.get(symbol, ())
        bid, offer = (next((order.price for order in book if order.is_bid == side), None) for side in (True, False))
        halts, root = self.decisions.halts, self.market.root
        if halt_at(halts, root, self.now - 1) or (bid is not None and offer is not None and bid > offer):
            bid = offer = None
        since = self.now - int(self.rules.edition.review.fresh_trade_minutes * MINUTE)
        sound = (
            t for t in self.trades.get(symbol, ()) if t.key not in in_question and not halt_at(halts, root, t.time)
        )
        if fresh := [trade for trade in sound if trade.time >= since]:
            price = fresh[-1].price if bid is None else max(fresh[-1].price, bid)
            return self.shown(symbol, price if offer is None else min(price, offer))
        if bid is None or offer is None:
            return None
        increment = self.increment(symbol, midpoint := (bid + offer) / 2)
        return self.shown(symbol, midpoint) if increment and offer - bid <= increment else None

    def intrinsic(self, symbol: str) -> Decimal | None:
        """Return an option's intrinsic value, or None if its underlying is not settled."""
        series, forward = contract(symbol), self.groups[symbol].forward
        return None if forward is None or not series.right else intrinsic_value(series, forward)

    @cached_property
    def rate_month(self) -> str | None:
        """Return the futures month that gives the options their interest rate."""
        months = (other for other in self.decisions.related if contract(other).root == self.product.rate_from)
        return min(months, key=contract, default=None)

    @cached_property
    def rate(self) -> Decimal | None:
        """Return the options' interest rate in percent, or None while its month is missing or unsettled."""
        price = self.decisions.related[self.rate_month] if self.rate_month else None
        return None if price is None else PAR - price

    @cached_property
    def underlying_product(self) -> Product | None:
        return self.rules.product(self.product.underlying)

    @cached_property
    def _first_with_a_volatility(self) -> dict[Month, Listing]:
        listings = ((contract(symbol).month, self.market.listings[symbol]) for symbol in reversed(self.market.months))
        return {month: listing for month, listing in listings if listing.volatility is not None}

    def shown(self, symbol: str, price: Decimal | None) -> Decimal | None:
        return _shown(price, self.tick(symbol))

    def has_stopped(self, month: Month) -> bool:
        return self.rules.stopped_before(self.product, month, self.market.day, local(self.time).time())

    def net_change(self, symbol: str) -> Decimal | None:
        previous = self.previous(symbol)
        return self.prices[symbol] - previous if symbol in self.prices and previous is not None else None

    def increment(self, symbol: str, price: Decimal) -> Decimal | None:
        """Return the no-cancel increment at that price, which is the yardstick of most marks."""
        return self._increment(contract(symbol).month, price)

    def last_trade(self, symbol: str) -> Trade | None:
        trades = self.trades.get(symbol)
        return trades[-1] if trades else None

    def start_of_last(self, minutes: Decimal) -> Instant:
        return self.time - int(minutes * MINUTE)

    def trades_in_last(self, symbol: str, minutes: Decimal) -> tuple[Trade, ...]:
        trades = self.trades.get(symbol, ())
        return trades[bisect_left(trades, self.start_of_last(minutes), key=lambda trade: trade.time) :]

    def other_legs(self, symbol: str, used: Sequence[Weighted]) -> tuple[str, ...]:
        """Return the other months whose prices were needed to turn these trades into prices for this one."""
        if not used:
            return ()
        legs = (
            leg.contract.symbol for traded in {each.trade.symbol for each in used} for leg in instrument(traded).legs
        )
        return tuple(sorted(set(legs) - {symbol}))

    def own_trades(self, symbol: str, minutes: Decimal) -> list[Weighted]:
        """Return a contract's own trades of the last minutes. The list is shared, and must not be changed."""
        if symbol not in self.trades:
            return []
        if (symbol, minutes) not in self._own_trades:
            trades = self.trades_in_last(symbol, minutes)
            self._own_trades[symbol, minutes] = [Weighted(t, t.price * t.quantity, t.quantity) for t in trades]
        return self._own_trades[symbol, minutes]

    def spreads_with(self, symbol: str) -> Iterator[Instrument]:
        for traded in map(instrument, self.trades):
            if traded.is_spread_or_butterfly and any(leg.contract.symbol == symbol for leg in traded.legs):
                yield traded

    def implied_by(self, spread: Instrument, symbol: str, minutes: Decimal) -> list[Weighted]:
        """Return the prices that a spread's trades imply for one leg, or nothing until every other leg is settled."""
        ratios = {leg.contract.symbol: leg.ratio for leg in spread.legs}
        ratio = ratios.pop(symbol)
        if any(other not in self.prices for other in ratios):
            return []
        rest = sum(self.prices[other] * each for other, each in ratios.items())
        sign = 1 if ratio > 0 else -1
        return [
            Weighted(trade, (trade.price - rest) * sign * trade.quantity, trade.quantity * abs(ratio))
            for trade in self.trades_in_last(spread.symbol, minutes)
        ]

    def calendar_spreads(self, symbol: str, other: str) -> list[Instrument]:
        """Return the traded spreads between two months, whichever way round they were written."""
        spreads = (spread for spread in self.spreads_with(symbol) if spread.is_calendar_spread)
        return [spread for spread in spreads if any(leg.contract.symbol == other for leg in spread.legs)]
