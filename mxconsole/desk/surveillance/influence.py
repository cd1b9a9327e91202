"""Finds the price that the same cascade gives without one participant. Overrides are left out of both runs."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import chain, pairwise

import polars as pl

from mxconsole.desk.entries.decisions import Decision
from mxconsole.desk.settlement import deciding
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.results import has_independent_months
from mxconsole.market.day import IS_MARKET_TRADE
from mxconsole.market.events import Trade
from mxconsole.market.prices import approximate
from mxconsole.market.symbols import contract, instrument
from mxconsole.market.times import MINUTE
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.settlement.cascade import price_alone, settle_product
from mxconsole.procedures.settlement.model import ClosingMarket, Decisions, Priced, Settlement
from mxconsole.procedures.surveillance.used import used_orders, used_trades

NOBODY = ""
# A day with fewer earlier trades than this has all of them in its closing market.
_EARLIER_TRADES = 20


class Influence:
    """Works out what each participant's trades and orders did to the prices of one board."""

    def __init__(self, board: Board) -> None:
        self._board, self._priced = board, board.priced
        self.price = cache(self._price)
        self._owned = cache(self._orders_by_owner)
        self._related = cache(self._related_prices)
        self._parties = cache(self._parties_of)
        self._places = cache(self._places_of_trades)

    def _orders_by_owner(self, close: int | None) -> dict[str, dict[str, list[str]]]:
        """Return the ids of the orders in the closing book, by instrument and then by participant."""
        day, found = self._board.day, defaultdict[str, dict[str, list[str]]](dict)
        rows = day.resting_at(close or 0).filter(~pl.col("implied"), pl.col("participant").is_not_null())
        groups = rows.group_by("symbol", "participant").agg("order_id")
        for code, participant, ids in groups.iter_rows():
            found[day.symbols[code]][participant] = ids
        return found

    def _orders_of(self, participant: str, symbol: str, market: ClosingMarket) -> set[str]:
        return set(self._owned(market.close).get(symbol, {}).get(participant, ()))

    def _places_of_trades(self, root: str, symbol: str) -> dict[str, list[int]]:
        """Return, for each participant, the indexes of its trades among the instrument's closing trades."""
        found = defaultdict(list)
        for place, trade in enumerate(self._priced[root].market.trades[symbol]):
            for party in {trade.buyer, trade.seller}:
                found[party].append(place)
        return found

    def _parties_of(self, root: str) -> dict[str, set[str]]:
        """Return, for each instrument, the participants who have a trade or an order in its closing market."""
        market = self._priced[root].market
        found = {symbol: set(self._places(root, symbol)) for symbol in market.trades}
        for symbol in market.book:
            found.setdefault(symbol, set()).update(self._owned(market.close).get(symbol, ()))
        return found

    def _market_without(self, root: str, participant: str) -> ClosingMarket:
        market = self._priced[root].market
        if participant == NOBODY:
            return market
        touched = [symbol for symbol, parties in self._parties(root).items() if participant in parties]
        trades = {s: self._trades_without(root, s, participant) for s in touched if s in market.trades}
        owned = {s: self._orders_of(participant, s, market) for s in touched}
        book = {s: tuple([each for each in market.book.get(s, ()) if each.id not in ids]) for s, ids in owned.items()}
        return replace(market, trades=market.trades | trades, book=market.book | book)

    def _trades_without(self, root: str, symbol: str, participant: str) -> tuple[Trade, ...]:
        priced, day = self._priced[root], self._board.day
        own, dropped = priced.market.trades[symbol], len(priced.decisions.disregarded + priced.decisions.cancelled)
        gaps = pairwise([-1, *self._places(root, symbol).get(participant, ()), len(own)])
        kept = tuple(chain.from_iterable(own[before + 1 : after] for before, after in gaps))
        if len(kept) > dropped or len(own) < _EARLIER_TRADES:
            return kept
        # Every trade that the close holds may be theirs, and then the last trade is an earlier one.
        by_others = pl.col("buyer").ne_missing(participant) & pl.col("seller").ne_missing(participant)
        rows = day.trades_of(symbol).filter(IS_MARKET_TRADE, by_others, pl.col("time") <= priced.market.close)
        return tuple(day.as_trades(rows.tail(dropped + 1)))

    def _related_prices(self, root: str, participant: str) -> dict[str, Decimal | None]:
        market, decisions = self._inputs(root, participant, with_related=False)
        return {each.symbol: each.price for each in settle_product(self._board.rules, market, decisions)}

    def _inputs(self, root: str, participant: str, with_related: bool = True) -> tuple[ClosingMarket, Decisions]:
        decided = self._priced[root].decisions
        related = dict(decided.related)
        for other in {self._board.lines[symbol].root for symbol in related} if with_related else ():
            related |= self._related(other, participant)
        return self._market_without(root, participant), replace(decided, overrides={}, related=related)

    def inputs(self, symbol: str, participant: str) -> tuple[ClosingMarket, Decisions]:
        """Return the market and decisions that price a contract without a participant.

        Where months are priced independently, as options are, only the contract's own month is kept.
        """
        root = self._board.lines[symbol].root
        (market, decisions), product = self._inputs(root, participant), self._board.lineup.product(root)
        if product and market.close and has_independent_months(self._board.rules, product):
            month = contract(symbol).month
            listings = {s: each for s, each in market.listings.items() if contract(s).month == month}
            trades, book = (
                {
                    s: each
                    for s, each in events.items()
                    if all(leg.contract.month == month for leg in instrument(s).legs)
                }
                for events in (market.trades, market.book)
            )
            market = replace(market, listings=listings, trades=trades, book=book)  # type: ignore[arg-type]
        return market, decisions

    def _price(self, symbol: str, participant: str) -> Decimal | None:
        return price_alone(self._board.rules, *self.inputs(symbol, participant), symbol)

    def settled(self, symbol: str, participant: str) -> Settlement:
        """Return a contract's settlement without a participant, with the steps that explain it."""
        settlements = settle_product(self._board.rules, *self.inputs(symbol, participant))
        return next(each for each in settlements if each.symbol == symbol)

    def moves(self, symbol: str, participant: str) -> bool:
        return self.price(symbol, participant) != self.price(symbol, NOBODY)

    def _roots_of(self, symbol: str) -> list[str]:
        root = self._board.lines[symbol].root
        return [root, *self._board.lineup.builds_on(root)]

    def table(self, symbol: str) -> list[Json]:
        """List the participants in a contract's own close, and any others who move it, by falling influence."""
        line, price = self._board.lines[symbol], self.price(symbol, NOBODY)
        priced = self._priced[line.root]
        start = (priced.market.close or 0) - int((line.settlement.range_minutes or 0) * MINUTE)
        dropped = {*priced.decisions.disregarded, *priced.decisions.cancelled}
        closing = [t for t in priced.market.trades.get(symbol, ()) if t.time >= start and t.key not in dropped]
        volumes, total = Counter[str](), sum(trade.quantity for trade in closing)
        for trade in closing:
            for party in {trade.buyer, trade.seller}:
                volumes[party] += trade.quantity
        everyone = {p for root in self._roots_of(symbol) for parties in self._parties(root).values() for p in parties}
        rows: list[Json] = []
        for participant in sorted(everyone - {NOBODY}):
            without = self.price(symbol, participant)
            if without != price or participant in self._parties(line.root).get(symbol, ()):
                share = Fraction(volumes[participant], total or 1)
                rows.append(
                    {
                        "participant": participant,
                        "price_without": without,
                        "influence": None if price is None or without is None else price - without,
                        "volume": volumes[participant],
                        "volume_share": approximate(share),
                        "percent": round(approximate(share * 100), 1),
                    }
                )
        return sorted(rows, key=lambda r: (r["price_without"] == price, -abs(r["influence"] or 10**9), -r["volume"]))

    def disregards(self, symbol: str, participant: str) -> list[Decision]:
        """Return the decisions that disregard the participant's events that the price uses.

        This is repeated for any of their events that would then take their place.
        """
        found: list[Decision] = []
        while keys := self._used_keys(self._board.priced_with(found), symbol, participant):
            found += [deciding.set_disregarded(self._board, key, True) for key in keys]
        return found

    def _used_keys(self, products: Mapping[str, Priced], symbol: str, participant: str) -> list[str]:
        """Return the keys of the participant's events that the price uses and that are not yet disregarded.

        A price that uses no trade of its own builds on other futures, whose events then count.
        """
        lines = [(products[root], each) for root in self._roots_of(symbol) for each in products[root].settlements]
        own = [(priced, each) for priced, each in lines if each.symbol == symbol]
        if not used_trades(*own[0]) or own[0][1].method in ("roll", "calendar_spread"):
            own += [(priced, each) for priced, each in lines if each.is_front or each.symbol in _named_by(own[0][1])]
        keys = [t.key for each in own for t in used_trades(*each) if participant in (t.buyer, t.seller)]
        for priced, settled in own:
            owned = self._orders_of(participant, settled.symbol, priced.market)
            keys += [order.key for order in used_orders(priced, settled) if order.id in owned]
        dropped = {key for priced in products.values() for key in priced.decisions.disregarded}
        return [key for key in dict.fromkeys(keys) if key not in dropped]


def _named_by(settled: Settlement) -> set[str]:
    return {value for step in settled.steps for value in step.values.values() if isinstance(value, str)}
