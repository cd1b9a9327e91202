"""Suggests the market price of an instrument, at any number of instants at once.

`Pricing.at` is the only code that chooses it. Prices are scaled integers, and each is that of just before its instant.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from mxconsole.market.order_history import NO_QUOTE, Integers
from mxconsole.market.prices import from_scaled, to_scaled
from mxconsole.market.symbols import contract, instrument
from mxconsole.market.times import MINUTE
from mxconsole.procedures.cancellation.by_smile import SmilePricer
from mxconsole.procedures.cancellation.chains import Chains
from mxconsole.procedures.cancellation.increments import increment_for
from mxconsole.procedures.cancellation.tapes import Flags, OwnTrades, Quotes, Tapes, family_of

NO_PRICE = NO_QUOTE


class Basis(IntEnum):
    """Says where a price came from, before it was held to the book. In lower case, each name is a word of `wording`."""

    NONE = auto()
    LAST_TRADE = auto()
    MIDPOINT = auto()
    RELATED_MONTH = auto()
    SMILE = auto()
    LEGS = auto()
    OLD_TRADE = auto()
    OLD_LEGS = auto()

    @property
    def is_old(self) -> bool:
        return self in _OLD


_OLD = (Basis.OLD_TRADE, Basis.OLD_LEGS)


@dataclass(frozen=True)
class Prices:
    """Holds each instant's suggested price or NO_PRICE, its `Basis`, and what it was before the quotes held it."""

    prices: Integers
    bases: Integers
    unheld: Integers
    quotes: Quotes

    @property
    def is_current(self) -> Flags:
        """Tell where there is a price that a trade may be reported against, which an old one is not."""
        return ~np.isin(self.bases, (Basis.NONE, *_OLD))


class LastTrades(NamedTuple):
    """Holds the time and price of the last sound trade before each instant. Both are NO_PRICE where there is none."""

    times: Integers
    prices: Integers


class RelatedMonths(NamedTuple):
    """Holds each instant's price, and the other month that gave it, as a place in `Pricing.other_months`.

    The price is `starts` plus that month's change. It starts from a trade where `is_from_a_trade`, and otherwise from
    the previous settlement.
    """

    prices: Integers
    months: Integers
    starts: Integers
    is_from_a_trade: Flags


class Pricing:
    """Chooses market prices. `sound_trades` gives those of an instrument's trades that say something of its market."""

    def __init__(self, tapes: Tapes, sound_trades: Callable[[str], OwnTrades], chains: Chains) -> None:
        self.tapes, self.sound_trades, self.chains = tapes, sound_trades, chains
        self.fresh_for = int(tapes.rules.edition.review.fresh_trade_minutes * MINUTE)

    def at(self, symbol: str, instants: Integers, quotes: Quotes | None = None) -> Prices:
        """Take the instrument's own market, else related instruments, else an old trade, and hold that to the quotes.

        A caller that already has the `quotes` of these instants may pass them.
        """
        quotes = quotes or self.tapes.quotes(symbol, instants)
        prices, bases = self.own_market(symbol, instants, quotes)
        if len(lacking := np.flatnonzero(prices == NO_PRICE)):
            related, related_bases = self.related(symbol, instants[lacking])
            old = self.last_trades(symbol, instants[lacking]).prices
            takes_old = (old != NO_PRICE) & ((related == NO_PRICE) | np.isin(related_bases, _OLD))
            prices[lacking] = np.where(takes_old, old, related)
            bases[lacking] = np.where(takes_old, Basis.OLD_TRADE, related_bases)
        return Prices(_held(prices, quotes), np.where(prices != NO_PRICE, bases, Basis.NONE), prices, quotes)

    def held_own_market(self, symbol: str, instants: Integers) -> Integers:
        """Return the price that an instrument's own market gives, held to its quotes."""
        quotes = self.tapes.quotes(symbol, instants)
        return _held(self.own_market(symbol, instants, quotes)[0], quotes)

    def current_price(self, symbol: str, instants: Integers) -> Integers:
        """Return an underlying future's price from its own market, else from a related month, and never an old one."""
        prices = self.own_market(symbol, instants)[0]
        if len(lacking := np.flatnonzero(prices == NO_PRICE)):
            found = self.at(symbol, instants[lacking])
            prices[lacking] = np.where(found.is_current, found.prices, NO_PRICE)
        return prices

    def last_trades(self, symbol: str, instants: Integers) -> LastTrades:
        # An instrument that had not traded yet need not be judged, which would otherwise follow from every opening.
        had_traded = (self.tapes.trades(symbol).times[:1] < instants.max(initial=0)).any()
        if not had_traded or not len(trades := self.sound_trades(symbol)):
            return LastTrades(_no_prices(instants), _no_prices(instants))
        places = np.searchsorted(trades.times, instants) - 1
        return LastTrades(*(np.where(places >= 0, each[places], NO_PRICE) for each in (trades.times, trades.prices)))

    def own_market(self, symbol: str, instants: Integers, quotes: Quotes | None = None) -> tuple[Integers, Integers]:
        """Return prices and bases: a fresh trade, else the midpoint of a market no wider than the increment."""
        last = self.last_trades(symbol, instants)
        is_fresh = last.times >= instants - self.fresh_for
        prices, stale = np.where(is_fresh, last.prices, NO_PRICE), np.flatnonzero(~is_fresh)
        bids, offers = (side[stale] for side in quotes) if quotes else self.tapes.quotes(symbol, instants[stale])
        if (has_both := (bids != NO_QUOTE) & (offers != NO_QUOTE)).any():
            places, bids, offers = stale[has_both], bids[has_both], offers[has_both]
            midpoints = (bids + offers) // 2
            has_increment, is_wide = self.beyond_increment(symbol, instants[places], midpoints, offers - bids)
            prices[places] = np.where(has_increment & ~is_wide, midpoints, NO_PRICE)
        return prices, np.where(is_fresh, Basis.LAST_TRADE, Basis.MIDPOINT)

    def related(self, symbol: str, instants: Integers) -> tuple[Integers, Integers]:
        """Return the prices that related instruments imply, or NO_PRICE, and their bases."""
        if instrument(symbol).is_strategy:
            return self._by_legs(symbol, instants)
        if contract(symbol).right:
            prices = (each.price for each in SmilePricer(self, symbol).at(instants))
            scaled = [NO_PRICE if price is None else to_scaled(price) for price in prices]
            return np.array(scaled, np.int64), np.full(len(instants), Basis.SMILE)
        return self.by_related_month(symbol, instants).prices, np.full(len(instants), Basis.RELATED_MONTH)

    def _by_legs(self, symbol: str, instants: Integers) -> tuple[Integers, Integers]:
        legs = [(ratio, self.at(leg.symbol, instants)) for ratio, leg in instrument(symbol).legs]
        is_priced = np.all([leg.prices != NO_PRICE for _ratio, leg in legs], axis=0)
        is_current = np.all([leg.is_current for _ratio, leg in legs], axis=0)
        total = sum(ratio * np.where(is_priced, leg.prices, 0) for ratio, leg in legs)
        return np.where(is_priced, total, NO_PRICE), np.where(is_current, Basis.LEGS, Basis.OLD_LEGS)

    def other_months(self, symbol: str) -> list[str]:
        return [other for other in self.tapes.families.get(family_of(symbol), ()) if other != symbol]

    def by_related_month(self, symbol: str, instants: Integers) -> RelatedMonths:
        """Add to a future's last trade, else to its previous settlement, the change since then of another month.

        That month is the busiest so far, of those that have a market of their own at both times.
        """
        others, last = self.other_months(symbol), self.last_trades(symbol, instants)
        found = RelatedMonths(
            _no_prices(instants), _no_prices(instants), _no_prices(instants), np.zeros(len(instants), bool)
        )
        if not others:
            return found
        volumes = np.array([self.tapes.trades(other).volume_before(instants) for other in others])
        busiest_first = np.argsort(-volumes, axis=0, kind="stable")
        for from_a_trade in (True, False):
            starts = last.prices if from_a_trade else np.full(len(instants), self._previous_settlement(symbol))
            for months in busiest_first:
                is_wanted = (found.prices == NO_PRICE) & (starts != NO_PRICE)
                for month in np.unique(months[is_wanted]):
                    places = np.flatnonzero(is_wanted & (months == month))
                    if from_a_trade:
                        changes = self._changes_since_trades(others[month], instants[places], last.times[places])
                    else:
                        changes = self._changes_since_settlement(symbol, others[month], instants[places])
                    # No change can take a future below zero, so one that would comes of a wrong figure.
                    is_usable = changes > -starts[places]
                    places, changes = places[is_usable], changes[is_usable]
                    found.prices[places], found.months[places] = starts[places] + changes, month
                    found.starts[places], found.is_from_a_trade[places] = starts[places], from_a_trade
        return found

    def _changes_since_trades(self, other: str, instants: Integers, trade_times: Integers) -> Integers:
        """Return how far the other month's own market has moved since the times of those trades."""
        now, then = self.own_market(other, instants)[0], _no_prices(instants)
        has_market = now != NO_PRICE
        # A trade of the other month at the very same time is the best match.
        then[has_market] = self.own_market(other, trade_times[has_market] + 1)[0]
        return np.where(then != NO_PRICE, now - then, NO_PRICE)

    def _changes_since_settlement(self, symbol: str, other: str, instants: Integers) -> Integers:
        """Return how far the other month's own market has moved since its previous settlement.

        If either month's settlement is far from that market, it may be mistyped, and there is no answer.
        """
        now, then = self.own_market(other, instants)[0], self._previous_settlement(other)
        changes, places = _no_prices(instants), np.flatnonzero((now != NO_PRICE) & (then != NO_PRICE))
        distances = np.maximum(np.abs(now[places] - then), np.abs(now[places] - self._previous_settlement(symbol)))
        places = places[distances <= now[places] * float(self.tapes.rules.edition.review.far_previous_percent / 100)]
        changes[places] = now[places] - then
        return changes

    def _previous_settlement(self, symbol: str) -> int:
        listing = self.tapes.day.listings.get(symbol)
        return to_scaled(listing.previous_settlement) if listing and listing.previous_settlement else NO_PRICE

    def legs_needed(self, symbol: str, implied: bool = False) -> list[str]:
        """Return the legs of a strategy whose increment depends on their prices, and otherwise none."""
        subject = instrument(symbol)
        if not subject.is_strategy or self.increment(symbol, 0, implied) is not None:
            return []
        return [leg.contract.symbol for leg in subject.legs]

    def increment(self, symbol: str, price: int, implied: bool = False, leg_prices: Sequence[int] = ()) -> int | None:
        subject, tapes = instrument(symbol), self.tapes
        legs = {leg.contract.symbol: from_scaled(each) for leg, each in zip(subject.legs, leg_prices, strict=False)}
        amount = increment_for(tapes.rules, subject, from_scaled(price), tapes.day.date, implied, legs).amount
        return None if amount is None else to_scaled(amount)

    def beyond_increment(
        self, symbol: str, instants: Integers, prices: Integers, distances: Integers, implied: bool = False
    ) -> tuple[Flags, Flags]:
        """Tell where there is an increment around these market prices, and where the distance is more than it."""
        legs = [self.at(leg, instants).prices for leg in self.legs_needed(symbol, implied)]
        terms = np.column_stack([prices, *legs])
        has_increment, is_beyond = np.all(terms != NO_PRICE, axis=1), np.zeros(len(prices), bool)

        def increment_of(row: Integers) -> int | None:
            return self.increment(symbol, int(row[0]), implied, row[1:].tolist())

        # An increment never shrinks as a price grows, so that of the lowest prices clears nearly every distance.
        least = increment_of(np.abs(terms[has_increment]).min(axis=0)) if has_increment.any() else None
        if least is None:
            return is_beyond, is_beyond
        if len(far := np.flatnonzero(has_increment & (distances > least))):
            rows, places = np.unique(terms[far], axis=0, return_inverse=True)
            increments = np.array([increment_of(row) or np.inf for row in rows])
            is_beyond[far] = distances[far] > increments[places.ravel()]
        return has_increment, is_beyond


def _held(prices: Integers, quotes: Quotes) -> Integers:
    bids, offers = quotes
    held = np.where(bids > prices, bids, np.where((offers != NO_QUOTE) & (offers < prices), offers, prices))
    return np.where(prices == NO_PRICE, NO_PRICE, held)


def _no_prices(instants: Integers) -> Integers:
    return np.full(len(instants), NO_PRICE)
