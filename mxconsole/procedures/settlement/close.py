"""The state of one product's close while its cascade runs."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

from mxconsole.market.events import Listing, Trade, key_parts
from mxconsole.market.prices import at_decimals
from mxconsole.market.symbols import Instrument, Month, contract, instrument
from mxconsole.market.times import MINUTE, Instant, in_montreal
from mxconsole.procedures.cancellation.increments import increment_at
from mxconsole.procedures.settlement.model import ClosingMarket, Decisions
from mxconsole.procedures.settlement.options import PAR, intrinsic_value, underlying_of
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules


class Weighted(NamedTuple):
    """A trade as it bears on one contract: `value` is the price that it gives the contract, times `weight`."""

    trade: Trade
    value: Decimal
    weight: int | Decimal

    def scaled(self, share: Decimal) -> "Weighted":
        return self if share == 1 else Weighted(self.trade, self.value * share, self.weight * share)


def volume(weighted: list[Weighted]) -> int | Decimal:
    return sum(each.weight for each in weighted)


def mean(weighted: list[Weighted]) -> Fraction:
    return Fraction(sum(each.value for each in weighted)) / Fraction(volume(weighted))


def _shown(price: Decimal | None, tick: Decimal) -> Decimal | None:
    return None if price is None else at_decimals(price, tick)


class Close:
    def __init__(
        self, rules: Rules, product: Product, market: ClosingMarket, decisions: Decisions, time: Instant
    ) -> None:
        self.rules, self.product, self.market, self.decisions, self.time = rules, product, market, decisions, time
        # Ages count from here.
        self.now = market.as_of or time
        self.months = sorted(market.listings, key=contract)
        self.prices: dict[str, Decimal] = {}
        self.front: str | None = None
        self.anchor: str | None = None
        self.trades = dict(market.trades)
        self.book = dict(market.book)
        self._own_trades: dict[tuple[str, Decimal], list[Weighted]] = {}
        # An option month has hundreds of series, and one answer to each of these.
        tick_of_month = cache(lambda month: rules.tick(product, month, market.day))
        self._last_trading_day = cache(lambda month: rules.last_trading_day(product, month))
        self.lists_month = cache(lambda month: rules.lists_month(product, month, market.day))
        self.has_stopped = cache(
            lambda month: rules.stopped_before(product, month, market.day, in_montreal(time).time())
        )
        self._increment = cache(lambda month, price: increment_at(rules, product, month, price, market.day))
        # And these are asked several times of each series.
        listings = market.listings
        self.tick = tick = cache(lambda symbol: listings[symbol].tick or tick_of_month(contract(symbol).month))
        self.previous = cache(lambda symbol: _shown(listings[symbol].previous_settlement, tick(symbol)))
        self.underlying = cache(lambda symbol: underlying_of(product, contract(symbol), listings[symbol]))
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

    def expiry(self, symbol: str) -> date | None:
        """Of an option: as an official entered it, else as listed, else by the rules."""
        series = contract(symbol)
        entered = self.decisions.expiries.get(series.month_symbol)
        return entered or self.market.listings[symbol].expiry or self._last_trading_day(series.month)

    def intrinsic(self, symbol: str) -> Decimal | None:
        """Of an option whose underlying is settled."""
        series = contract(symbol)
        forward = self.decisions.related.get(self.underlying(symbol))
        return None if forward is None or not series.right else intrinsic_value(series, forward)

    @cached_property
    def rate_month(self) -> str | None:
        """The month that gives the options their interest rate."""
        months = (other for other in self.decisions.related if contract(other).root == self.product.rate_from)
        return min(months, key=contract, default=None)

    @cached_property
    def rate(self) -> Decimal | None:
        """In percent. None while its month is missing or unsettled."""
        price = self.decisions.related[self.rate_month] if self.rate_month else None
        return None if price is None else PAR - price

    @cached_property
    def underlying_product(self) -> Product | None:
        return self.rules.product(self.product.underlying)

    @cached_property
    def first_with_a_volatility(self) -> dict[Month, Listing]:
        listings = ((contract(symbol).month, self.market.listings[symbol]) for symbol in reversed(self.months))
        return {month: listing for month, listing in listings if listing.volatility is not None}

    def shown(self, symbol: str, price: Decimal | None) -> Decimal | None:
        return _shown(price, self.tick(symbol))

    def net_change(self, symbol: str) -> Decimal | None:
        previous = self.previous(symbol)
        return self.prices[symbol] - previous if symbol in self.prices and previous is not None else None

    def increment(self, symbol: str, price: Decimal) -> Decimal | None:
        """The no-cancel increment at that price, which is the yardstick of most marks."""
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
        """The months whose prices turned these trades into prices for this one."""
        if not used:
            return ()
        legs = (
            leg.contract.symbol for traded in {each.trade.symbol for each in used} for leg in instrument(traded).legs
        )
        return tuple(sorted(set(legs) - {symbol}))

    def own_trades(self, symbol: str, minutes: Decimal) -> list[Weighted]:
        """The list is shared, and must not be changed."""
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
        """What a spread's trades imply for one leg. Nothing, until every other leg is settled."""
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
        """The spread between two months, whichever way round it was written."""
        spreads = (spread for spread in self.spreads_with(symbol) if spread.is_calendar_spread)
        return [spread for spread in spreads if any(leg.contract.symbol == other for leg in spread.legs)]
