"""Keeps what an expiry's smile is made from: its strikes, its terms, and each series' own market through the day."""

from bisect import bisect_right
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mxconsole.market.events import Listing
from mxconsole.market.order_history import NO_QUOTE, Integers
from mxconsole.market.prices import from_scaled
from mxconsole.market.symbols import Contract, contract
from mxconsole.market.times import MINUTE, Instant
from mxconsole.procedures.cancellation.tapes import OwnTrades, Tapes, family_of
from mxconsole.procedures.options.black import PAR
from mxconsole.procedures.options.smile import Strikes


class Timeline(NamedTuple):
    """Holds one series' own market price, given these sound trades.

    Each scaled price holds from its start to the next.
    """

    trades: OwnTrades
    starts: memoryview
    prices: memoryview

    def before(self, instant: Instant) -> Decimal | None:
        place = bisect_right(self.starts, instant) - 1
        return None if place < 0 or self.prices[place] == NO_QUOTE else from_scaled(self.prices[place])


class Chains:
    """Keeps what thousands of series would otherwise each work out again about their neighbours."""

    def __init__(self, tapes: Tapes) -> None:
        self._tapes, self._rules, self._day = tapes, tapes.rules, tapes.day
        self._strikes: dict[str, Strikes] = {}
        self._timelines: dict[str, Timeline] = {}
        self._ticks: dict[str, Decimal] = {}

    def strikes(self, series: Contract) -> Strikes:
        """Return the series of the same expiry that traded or were quoted."""
        if (family := family_of(series.symbol)) not in self._strikes:
            self._strikes[family] = Strikes(map(contract, self._tapes.families.get(family, ())))
        return self._strikes[family]

    def timeline(self, symbol: str, sound: OwnTrades, prices_at: Callable[[str, Integers], Integers]) -> Timeline:
        """Ask `prices_at` once about every instant at which the series' own market may change."""
        kept = self._timelines.get(symbol)
        if kept is None or kept.trades is not sound:
            fresh_for = int(self._rules.edition.review.fresh_trade_minutes * MINUTE)
            first = self._tapes.since - self._tapes.reach
            changes = ([first], sound.times + 1, sound.times + fresh_for + 1, self._tapes.changes_of_quotes(symbol))
            starts = np.unique(np.maximum(np.concatenate(changes), first))
            prices = prices_at(symbol, starts)
            differs = np.concatenate([[True], prices[1:] != prices[:-1]])
            kept = self._timelines[symbol] = Timeline(sound, starts[differs].data, prices[differs].data)
        return kept

    def listing(self, series: Contract) -> Listing:
        return self._day.listings.get(series.symbol) or Listing()

    def tick(self, series: Contract) -> Decimal:
        if series.symbol not in self._ticks:
            product = self._rules.known_product(series)
            self._ticks[series.symbol] = self.listing(series).tick or self._rules.tick(
                product, series.month, self._day.date
            )
        return self._ticks[series.symbol]

    def expiry(self, series: Contract) -> date | None:
        """Return the date in the symbol, else as an official entered it, else as listed, else by the rules."""
        return (
            series.listed_expiry
            or self._tapes.expiries.get(series.month_symbol)
            or self.listing(series).expiry
            or self._rules.last_trading_day(self._rules.known_product(series), series.month)
        )

    @cached_property
    def rate(self) -> Decimal | None:
        """Return the interest rate in percent, from the previous settlement of the future that gives options theirs."""
        roots, checks = {each.rate_from for each in self._rules.edition.products.values()}, self._rules.edition.checks
        settled = {
            contract(symbol): listing.previous_settlement
            for symbol, listing in self._day.listings.items()
            if listing.previous_settlement and contract(symbol).root in roots
        }
        rate = PAR - settled[min(settled, key=lambda future: future.month)] if settled else None
        return None if rate is None or (checks and not checks.lowest_rate <= rate <= checks.highest_rate) else rate
