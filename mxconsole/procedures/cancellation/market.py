"""Gives the suggested price of any instrument at any instant of a day, and judges each trade against it.

A bad trade must not pass for the market, or the return to the market would look like another. So prices depend on
which trades are bad, and that depends on prices. Each depends only on what came earlier, so there is one answer, which
is found by judging the instruments concerned again until nothing changes. On most days once is enough.
"""

from collections import defaultdict
from collections.abc import Collection, Container, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import NamedTuple

import numpy as np

from mxconsole.market.events import Trade
from mxconsole.market.order_history import Integers
from mxconsole.market.prices import at_decimals, from_scaled, to_scaled
from mxconsole.market.symbols import instrument
from mxconsole.market.times import Instant
from mxconsole.procedures.cancellation.chains import Chains
from mxconsole.procedures.cancellation.market_price import NO_PRICE, Basis, Prices, Pricing
from mxconsole.procedures.cancellation.no_cancel import early_session_of
from mxconsole.procedures.cancellation.tapes import Flags, OwnTrades, Quotes, Tapes, family_of, ids_by_symbol


class Suggestion(NamedTuple):
    """Holds the suggested market price just before `instant`, if there is one."""

    instant: Instant
    price: Decimal | None
    basis: Basis
    # The market prices of a strategy's legs, where its increment depends on them.
    leg_prices: dict[str, Decimal]


@dataclass(frozen=True)
class Judged:
    """Holds an instrument's trades, each with the start of its sweep and the market price just before that."""

    trades: OwnTrades
    instants: Integers
    market: Prices
    is_checked: Flags
    is_outside: Flags
    # These would be outside the range of an old price. That is no finding, but it is a reason to doubt a close.
    is_far_from_old: Flags


class _Outcome(NamedTuple):
    """Holds the trades that say something of an instrument's market, and its judged trades if it has any."""

    sound: OwnTrades
    judged: Judged | None


class Market:
    """Gives a day's market prices, leaving its bad trades out of them.

    `outside_earlier` has the keys of the trades before `tapes.since` that were found outside their range.

    Any thread may ask. What is worked out is kept, and is the same whoever works it out.
    """

    def __init__(self, tapes: Tapes, outside_earlier: Collection[str] = ()) -> None:
        self.tapes, self.rules, self.day = tapes, tapes.rules, tapes.day
        self.pricing = Pricing(tapes, self._sound_trades, Chains(tapes))
        self._outside_earlier = ids_by_symbol(outside_earlier)
        self._outcomes: dict[str, _Outcome] = {}

    def judged(self, symbol: str) -> Judged:
        """Judge the trades of one of `tapes.symbols_to_judge`."""
        judged = self._outcome(symbol).judged
        assert judged is not None
        return judged

    def before(self, trades: Sequence[Trade]) -> list[Suggestion]:
        """Return the market price of each trade, which is that of just before its sweep."""
        places = defaultdict(list)
        for place, trade in enumerate(trades):
            places[trade.symbol].append(place)
        found: dict[int, Suggestion] = {}
        for symbol, own in places.items():
            chosen = [trades[place] for place in own]
            implied = any(trade.type == "implied" for trade in chosen)
            found.update(zip(own, self.at(symbol, self.sweep_starts(chosen), implied), strict=True))
        return [found[place] for place in range(len(trades))]

    def sweep_starts(self, trades: Sequence[Trade]) -> list[Instant]:
        """Return when the sweep of each of one instrument's trades began. One that the tape lacks is its own sweep."""
        symbol, times = trades[0].symbol, [trade.time for trade in trades]
        if symbol not in self.tapes.symbols_to_judge or not self.tapes.is_known(symbol):
            return times
        judged = self.judged(symbol)
        places = np.flatnonzero(np.isin(judged.trades.times, times))
        on_tape = zip(self.tapes.as_trades(judged.trades[places]), judged.instants[places].tolist(), strict=True)
        starts = {(trade.id, trade.time): start for trade, start in on_tape}
        return [starts.get((trade.id, trade.time), trade.time) for trade in trades]

    def at(self, symbol: str, instants: Sequence[Instant], implied: bool = False) -> list[Suggestion]:
        """Return the market price just before each instant. `implied` says which increment of a strategy is meant."""
        if not self.tapes.is_known(symbol):
            return [Suggestion(instant, None, Basis.NONE, {}) for instant in instants]
        found = self.pricing.at(symbol, np.array(instants, np.int64))
        prices = {scaled: self.as_price(symbol, scaled) for scaled in set(found.prices.tolist())}
        legs = {leg: self.at(leg, instants) for leg in self.pricing.legs_needed(symbol, implied)}
        return [
            Suggestion(
                instant,
                prices[found.prices[place]],
                Basis(found.bases[place]),
                {leg: price for leg, own in legs.items() if (price := own[place].price) is not None},
            )
            for place, instant in enumerate(instants)
        ]

    def leapt_from(self, symbol: str, instant: Instant) -> Decimal | None:
        """Return the old price from which the trade that gives the market price was far, if it was."""
        instants = np.array([instant])
        (older,) = _leapt_from(self.pricing, symbol, instants, self.pricing.at(symbol, instants), np.array([0]))
        return self.as_price(symbol, older)

    def as_price(self, symbol: str, scaled: int) -> Decimal | None:
        """Turn a scaled price into one with the instrument's decimals, and NO_PRICE into None."""
        if scaled == NO_PRICE:
            return None
        return at_decimals(from_scaled(int(scaled)), self.rules.instrument_tick(instrument(symbol), self.day.date))

    def _sound_trades(self, symbol: str) -> OwnTrades:
        return self._outcome(symbol).sound

    def _outcome(self, symbol: str) -> _Outcome:
        if symbol not in self._outcomes:
            group = _Group(family_of(symbol), self.pricing, self._outcomes, self._outside_earlier)
            self._outcomes.update(group.judge_from(symbol))
        return self._outcomes[symbol]


def _leapt_from(pricing: Pricing, symbol: str, instants: Integers, market: Prices, wanted: Integers) -> Integers:
    """Where the market price rests on a trade that was far from an old price, return that one, and elsewhere NO_PRICE.

    There is an answer for each of the `wanted` places among the instants.
    """
    last, found = pricing.last_trades(symbol, instants[wanted]), np.full(len(wanted), NO_PRICE)
    rests_on_it = np.isin(market.bases, (Basis.LAST_TRADE, Basis.RELATED_MONTH)) & (market.prices == market.unheld)
    places = np.flatnonzero(rests_on_it[wanted] & (last.prices != NO_PRICE))
    then = pricing.at(symbol, last.times[places])
    is_old = ~then.is_current & (then.prices != NO_PRICE)
    places, older = places[is_old], then.prices[is_old]
    is_far = pricing.beyond_increment(symbol, last.times[places], older, np.abs(last.prices[places] - older))[1]
    found[places[is_far]] = older[is_far]
    return found


class _Group:
    """Judges one instrument, with those of its family on which its prices turn out to depend.

    `others` answers for any other family, and for the instruments that are already `done`.
    """

    def __init__(
        self, family: str, others: Pricing, done: Container[str], outside_earlier: dict[str, set[str]]
    ) -> None:
        self._family, self._others, self._done, self._outside_earlier = family, others, done, outside_earlier
        self._tapes, self._pricing = others.tapes, Pricing(others.tapes, self._sound_trades, others.chains)
        self._sound: dict[str, OwnTrades] = {}
        self._members: list[str] = []

    def judge_from(self, first: str) -> dict[str, _Outcome]:
        self._join(first)
        moments, judged, is_settled = cache(self._moments), dict[str, Judged](), False
        while not is_settled:
            is_settled = True
            # Judging one member may add another, which this loop then reaches.
            for symbol in self._members:
                judged[symbol] = self._judge(symbol, *moments(symbol))
                sound = self._sound_among(symbol, judged[symbol].is_outside, judged[symbol].is_far_from_old)
                if not np.array_equal(sound.rows, self._sound[symbol].rows):
                    self._sound[symbol], is_settled = sound, False
        return {symbol: _Outcome(sound, judged.get(symbol)) for symbol, sound in self._sound.items()}

    def _join(self, symbol: str) -> None:
        """Add an instrument to the group, and take its trades as sound until they are judged.

        Those under review start as unsound, since a long run of bad ones would otherwise be found one at each pass.
        """
        self._sound[symbol] = self._sound_among(symbol, np.zeros(0, bool), self._to_judge(symbol))
        if symbol in self._tapes.symbols_to_judge:
            self._members.append(symbol)

    def _sound_trades(self, symbol: str) -> OwnTrades:
        if symbol not in self._sound:
            if symbol in self._done or family_of(symbol) != self._family:
                return self._others.sound_trades(symbol)
            self._join(symbol)
        return self._sound[symbol]

    def _moments(self, symbol: str) -> tuple[OwnTrades, Integers, Quotes]:
        """Return the trades to judge, the starts of their sweeps, and the quotes then. No judgement changes these."""
        trades = self._tapes.trades(symbol)
        first = int(np.searchsorted(trades.times, self._tapes.since))
        instants = self._tapes.sweep_starts(symbol, first)
        return trades[first:], instants, self._tapes.quotes(symbol, instants)

    def _judge(self, symbol: str, trades: OwnTrades, instants: Integers, quotes: Quotes) -> Judged:
        rules, day, subject = self._tapes.rules, self._tapes.day, instrument(symbol)
        market = self._pricing.at(symbol, instants, quotes)
        has_range, is_far = np.zeros(len(trades), bool), np.zeros(len(trades), bool)
        is_open = ~self._tapes.is_halted(symbol, trades.times)
        is_fit = is_open & (market.prices != NO_PRICE) & (subject.is_strategy | (market.prices >= 0))
        for implied in (False, True):
            if len(own := np.flatnonzero(is_fit & ((trades.is_implied & subject.is_strategy) == implied))):
                prices = market.prices[own]
                has_range[own], is_far[own] = self._pricing.beyond_increment(
                    symbol, instants[own], prices, np.abs(trades.prices[own] - prices), implied
                )
        is_current = market.is_current
        is_outside = is_far & is_current
        if len(far := np.flatnonzero(is_outside)):
            # With nothing recent to tell which of the two is the bad trade, a return after a leap is not checked.
            older = _leapt_from(self._pricing, symbol, instants, market, far)
            is_nearer = np.abs(trades.prices[far] - older) < np.abs(trades.prices[far] - market.prices[far])
            returns = far[(older != NO_PRICE) & is_nearer]
            has_range[returns] = is_outside[returns] = False
        starts, ends = early_session_of(rules, subject, day.date)
        is_early, listing = (starts <= trades.times) & (trades.times < ends), day.listings.get(symbol)
        if rules.products_of(subject)[0].early_band:
            # The rules give the early session no range. Only with no band either does the day's range stand in for one.
            is_outside &= ~is_early
        elif listing and listing.previous_settlement and is_early.any():
            # With nothing before it, the night's first trade has only yesterday to be set beside.
            previous, percent = to_scaled(listing.previous_settlement), rules.edition.review.far_previous_percent
            has_leapt = np.abs(trades.prices - previous) > int(previous * percent / 100)
            is_outside |= is_open & is_early & has_leapt & (market.prices == NO_PRICE)
        return Judged(trades, instants, market, has_range & is_current, is_outside, is_far & ~is_current)

    def _to_judge(self, symbol: str) -> Flags:
        """Return a true flag for each of the instrument's trades that is yet to be judged."""
        return np.ones(np.count_nonzero(self._tapes.trades(symbol).times >= self._tapes.since), bool)

    def _sound_among(self, symbol: str, latest_outside: Flags, latest_far: Flags) -> OwnTrades:
        """Leave out the trades that say nothing of the market.

        Of the instrument's last trades, the flags tell which are outside their range, and which are far from an old
        price. Such a trade never shows that the market has moved while a case questions it.
        """
        trades = self._tapes.trades(symbol)
        is_outside = self._tapes.has_id(trades, self._outside_earlier.get(symbol, ()))
        is_outside = np.concatenate([is_outside[: len(trades) - len(latest_outside)], latest_outside])
        is_far = np.concatenate([np.zeros(len(trades) - len(latest_far), bool), latest_far])
        is_questioned = self._tapes.is_under_review(symbol) & (is_outside | is_far)
        if (is_void := self._tapes.is_void(symbol) | is_questioned).any():
            trades, is_outside = trades[~is_void], is_outside[~is_void]
        return trades[~self._unconfirmed(symbol, trades, is_outside)] if is_outside.any() else trades

    def _unconfirmed(self, symbol: str, trades: OwnTrades, is_outside: Flags) -> Flags:
        """Tell which trades outside their range are not yet borne out.

        Several sweeps in a row at about one price show that the market has moved there, and the last sets its price.
        """
        places, unconfirmed = np.flatnonzero(is_outside), is_outside.copy()
        follows = np.concatenate([[False], np.diff(places) == 1])
        if len(later := places[follows]):
            before = trades.prices[later - 1]
            distances = np.abs(trades.prices[later] - before)
            follows[follows] = ~self._pricing.beyond_increment(symbol, trades.times[later], before, distances)[1]
        sweeps, counted_at = 0, 0
        for place, time, continues in zip(places, trades.times[places], follows, strict=True):
            if not continues or time - counted_at > self._tapes.reach:
                sweeps, counted_at = sweeps + 1 if continues else 1, time
            unconfirmed[place] = sweeps < self._tapes.rules.edition.review.confirming_trades
        return unconfirmed
