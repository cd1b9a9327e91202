"""Searches a day's tape for trades outside the range, in a halt or past a price limit, and for market-maker bursts."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum, auto

import numpy as np
import polars as pl

from mxconsole.market.day import IS_MARKET_TRADE, TradingDay
from mxconsole.market.events import Trade, key_parts
from mxconsole.market.halts import Halt
from mxconsole.market.prices import from_scaled, to_scaled
from mxconsole.market.symbols import instrument
from mxconsole.market.times import MINUTE, SECOND, Instant, at, iso
from mxconsole.procedures.cancellation.increments import increment_for
from mxconsole.procedures.cancellation.market import Market, Suggestion
from mxconsole.procedures.cancellation.no_cancel import RangeQuestion, find_range, is_early_session
from mxconsole.procedures.cancellation.tapes import OwnTrades, Tapes
from mxconsole.procedures.explanation import Note, note
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules


class Suspicion(StrEnum):
    OUTSIDE_RANGE = auto()
    PRICE_LIMIT = auto()
    BURST = auto()
    FAR_IN_EARLY_SESSION = auto()
    IN_HALT = auto()


@dataclass(frozen=True)
class Suspect:
    kind: Suspicion
    trades: tuple[Trade, ...]
    why: Note


@dataclass(frozen=True)
class Scan:
    """Holds what a scan found, and what it could not check.

    `unchecked` names the instruments for which the edition gives no range that the tape alone can fix.

    `without_book` names those of which some trades were not set beside the book, since the files were in doubt.
    `without_market` counts the trades of the other instruments that had only an old market price, or none.
    """

    suspects: tuple[Suspect, ...]
    unchecked: tuple[str, ...]
    without_book: tuple[str, ...] = ()
    without_market: int = 0


def scan(market: Market, symbols: Collection[str] | None = None) -> Scan:
    """Scan these instruments, or all of them, from the time at which the market's tapes are to be judged."""
    tapes = market.tapes
    suspects: list[Suspect] = []
    unchecked, without_book, without_market = [], [], 0
    burst_classes = defaultdict(list)
    for symbol in sorted(tapes.symbols_to_judge.intersection(tapes.day.symbols if symbols is None else symbols)):
        suspects += in_halts(tapes, symbol)
        if not tapes.is_known(symbol):
            unchecked.append(symbol)
            continue
        judged, subject = market.judged(symbol), instrument(symbol)
        suspects += outside_range(market, symbol)
        if not _has_an_increment(market, symbol):
            unchecked.append(symbol)
        else:
            is_seen = judged.is_checked | judged.is_outside | tapes.is_halted(symbol, judged.trades.times)
            without_market += int((~is_seen).sum())
            without_book += [symbol] * bool(tapes.is_book_in_doubt(symbol, judged.instants).any())
        if subject.outright:
            product = tapes.rules.products_of(subject)[0]
            suspects += _past_limit(tapes, symbol, product, judged.trades)
            if product.market_maker_bursts:
                burst_classes[subject.outright.root].append(judged.trades.rows)
    for rows in burst_classes.values():
        suspects += _bursts(tapes.rules, tapes.day, tapes.day.trades[np.sort(np.concatenate(rows))])
    suspects.sort(key=lambda found: found.trades[0].time)
    return Scan(tuple(suspects), tuple(unchecked), tuple(without_book), without_market)


def _has_an_increment(market: Market, symbol: str) -> bool:
    """Tell whether the edition has one at any prices at all."""
    return market.pricing.increment(symbol, 1, leg_prices=[1] * len(instrument(symbol).legs)) is not None


def symbols_worth_judging(
    rules: Rules, recent: TradingDay, start: Instant, bad: Collection[str], halts: Sequence[Halt]
) -> set[str]:
    """Return the instruments that could have a trade outside its range from `start` on.

    It spares each reading of a followed day nearly all of its work. `recent` is the day since just before `start`,
    and `bad` has the keys of the trades that say nothing of the market. An instrument is at rest if it has a fresh
    trade before `start`, nothing can have voided that, and its trades and quotes all lie within one increment.
    """
    review, price, time, is_bid = rules.edition.review, pl.col("price"), pl.col("time"), pl.col("is_bid")
    quotes = recent.orders.lazy().filter(pl.col("quantity") > 0).group_by("symbol")
    traded = recent.trades.lazy().filter(IS_MARKET_TRADE).group_by("symbol")
    spans = traded.agg(low=price.min(), high=price.max(), first=time.min(), last=time.max()).join(
        quotes.agg(bid=price.filter(is_bid).max(), offer=price.filter(~is_bid).min()), "symbol", "left"
    )
    columns = "symbol", pl.min_horizontal("low", "offer"), pl.max_horizontal("high", "bid"), "first", "last"
    found, with_a_bad_trade = set(), {key_parts(key).symbol for key in bad}
    for code, low, high, first, last in spans.filter(pl.col("last") >= start).select(columns).collect().iter_rows():
        subject = instrument(recent.symbols[code])
        if all(rules.product(leg.contract) for leg in subject.legs):
            least = increment_for(rules, subject, from_scaled(max(low, 0)), recent.date, False, {}).amount
            is_fresh = last - review.fresh_trade_minutes * MINUTE <= first < start - review.sweep_seconds * SECOND
            is_halted = any(halt.overlaps(root, first, last + 1) for halt in halts for root in subject.roots)
            is_steady = is_fresh and least is not None and high - low <= to_scaled(least)
            if is_halted or subject.symbol in with_a_bad_trade or not is_steady:
                found.add(subject.symbol)
    return found


def outside_range(market: Market, symbol: str) -> Iterator[Suspect]:
    """Give an instrument's trades outside their range. Those that follow within a sweep's reach are one finding."""
    judged = market.judged(symbol)
    places = np.flatnonzero(judged.is_outside)
    if not len(places):
        return
    trades = market.tapes.as_trades(judged.trades[places])
    firsts = [0, *(np.flatnonzero(np.diff(judged.trades.times[places]) > market.tapes.reach) + 1).tolist()]
    suggestions = market.before([trades[first] for first in firsts])
    for first, after, suggestion in zip(firsts, [*firsts[1:], len(trades)], suggestions, strict=True):
        kind, why = _why_outside(market, trades[first], suggestion)
        yield Suspect(kind, tuple(trades[first:after]), why)


def _why_outside(market: Market, trade: Trade, suggestion: Suggestion) -> tuple[Suspicion, Note]:
    rules, day, sections = market.rules, market.day, market.rules.edition.cancellation.sections
    if suggestion.price is None:
        previous = day.listings[trade.symbol].previous_settlement
        why = note("scan_far_from_previous", "asked", sections.early_session, previous=previous)
        return Suspicion.FAR_IN_EARLY_SESSION, why
    question = RangeQuestion.about(trade, day.date, suggestion.price)
    found = find_range(rules, replace(question, trade_time=None, leg_prices=suggestion.leg_prices))
    limits = {"market": suggestion.price, "low": found.low, "high": found.high}
    if is_early_session(rules, instrument(trade.symbol), day.date, trade.time):
        return Suspicion.FAR_IN_EARLY_SESSION, note("scan_early", "asked", sections.early_session, **limits)
    if market.tapes.is_book_in_doubt(trade.symbol, np.array([suggestion.instant]))[0]:
        return Suspicion.OUTSIDE_RANGE, note("scan_outside_without_book", "asked", sections.range, **limits)
    return Suspicion.OUTSIDE_RANGE, note("scan_outside", "failed", sections.range, **limits)


def in_halts(tapes: Tapes, symbol: str) -> Iterator[Suspect]:
    """Give one finding for each halt inside which the instrument traded."""
    for halt in (each for each in tapes.halts if instrument(symbol).roots.intersection(each.roots)):
        trades = tapes.trades(symbol)
        first, after = np.searchsorted(trades.times, [halt.start, halt.end])
        if first < after:
            why = note("scan_in_halt", "failed", start=iso(halt.start))
            yield Suspect(Suspicion.IN_HALT, tuple(tapes.as_trades(trades[first:after])), why)


def _past_limit(tapes: Tapes, symbol: str, product: Product, trades: OwnTrades) -> Iterator[Suspect]:
    rules, day = tapes.rules, tapes.day
    previous, limit = day.contracts[symbol].previous_settlement, product.price_limit
    bands = []
    if limit and (limit.before is None or day.date < limit.before):
        centre = from_scaled(int(tapes.trades(symbol).prices[0])) if previous is None else previous
        bands.append((centre, limit.points, trades, rules.edition.sections.price_limit))
    if product.early_band and product.underlying_opens and previous is not None:
        early = trades[trades.times < at(day.date, product.underlying_opens)]
        bands.append((previous, product.early_band, early, rules.edition.cancellation.sections.early_session))
    for centre, width, among, section in bands:
        if len(beyond := among[np.abs(among.prices - to_scaled(centre)) > to_scaled(width)]):
            why = note("scan_limit", "failed", section, low=centre - width, high=centre + width)
            yield Suspect(Suspicion.PRICE_LIMIT, tuple(tapes.as_trades(beyond)), why)


def _bursts(rules: Rules, day: TradingDay, rows: pl.DataFrame) -> Iterator[Suspect]:
    limits, section = rules.edition.cancellation.burst, rules.edition.cancellation.sections.bursts
    rows = rows.with_row_index("place")
    sides = [rows.select("place", "time", party=pl.col(side).cast(pl.String)) for side in ("buyer", "seller")]
    by_party = pl.concat(sides).drop_nulls().unique().sort("party", "place")
    span = limits.min_trades - 1
    ends_burst = (pl.col("party") == pl.col("party").shift(span)) & (
        pl.col("time") - pl.col("time").shift(span) <= limits.within_seconds * SECOND
    )
    runs: list[list[int]] = []
    for end in by_party.select(ends_burst.fill_null(False).arg_true()).to_series():
        if runs and end - span <= runs[-1][1]:
            runs[-1][1] = end
        else:
            runs.append([end - span, end])
    seen = set()
    for start, end in runs:
        places = tuple(by_party["place"][start : end + 1])
        if places not in seen:
            seen.add(places)
            why = note("scan_burst", "failed", section, count=len(places), party=by_party["party"][start])
            yield Suspect(Suspicion.BURST, tuple(day.as_trades(rows[list(places)])), why)
