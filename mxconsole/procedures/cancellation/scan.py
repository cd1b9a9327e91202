"""Searches a day's tape for trades outside the range, market-maker bursts and breaches of a price limit."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum, auto

import numpy as np
import polars as pl

from mxconsole.market.day import IS_MARKET_TRADE, TradingDay
from mxconsole.market.events import Trade
from mxconsole.market.order_history import NO_QUOTE, Integers, OrderHistory
from mxconsole.market.prices import at_decimals, from_scaled, to_scaled
from mxconsole.market.symbols import Instrument, instrument
from mxconsole.market.times import SECOND, Instant, at
from mxconsole.procedures.cancellation.increments import increment_for
from mxconsole.procedures.cancellation.no_cancel import RangeQuestion, find_range, is_early_session
from mxconsole.procedures.explanation import Note, note
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules

_NEVER = 2**62


class Suspicion(StrEnum):
    OUTSIDE_RANGE = auto()
    PRICE_LIMIT = auto()
    BURST = auto()
    FAR_IN_EARLY_SESSION = auto()


@dataclass(frozen=True)
class Suspect:
    kind: Suspicion
    trades: tuple[Trade, ...]
    why: Note


@dataclass(frozen=True)
class Scan:
    """`unchecked` names the instruments for which the edition gives no range that the tape alone can fix.

    `without_book` names those of which some trades were not set beside the book, since the files were in doubt.
    """

    suspects: tuple[Suspect, ...]
    unchecked: tuple[str, ...]
    without_book: tuple[str, ...] = ()


def scan(
    rules: Rules,
    day: TradingDay,
    symbols: Collection[str] | None = None,
    in_doubt_since: Mapping[str, Instant] | None = None,
) -> Scan:
    """`in_doubt_since` is by root. A wrong book would both accuse sound trades and hide bad ones, so it is left out."""
    trades = day.trades if symbols is None else day.trades_of(*symbols)
    suspects: list[Suspect] = []
    unchecked, without_book = [], []
    burst_classes = defaultdict(list)
    for (code,), rows in trades.filter(IS_MARKET_TRADE).partition_by("symbol", as_dict=True).items():
        subject = instrument(day.symbols[code])
        product = rules.product(subject.legs[0].contract)
        if product is None or not all(rules.product(leg.contract) for leg in subject.legs):
            unchecked.append(subject.symbol)
            continue
        # An increment never shrinks as the price grows, so half the lowest price gives a safe first sieve.
        low_price = from_scaled(int(np.abs(rows["price"].to_numpy()).min()) // 2)
        least = increment_for(rules, subject, low_price, day.date, False, {}).amount
        if least is None:
            unchecked.append(subject.symbol)
        else:
            book_until = _book_until(day, subject, in_doubt_since or {})
            without_book += [subject.symbol] * (book_until <= rows["time"][-1])
            suspects += _outside_range(rules, day, subject, rows, least, book_until)
        if subject.outright:
            suspects += _past_limit(rules, day, subject.symbol, product, rows)
            if product.market_maker_bursts:
                burst_classes[subject.outright.root].append(rows)
    for frames in burst_classes.values():
        suspects += _bursts(rules, day, pl.concat(frames).sort("time", "row"))
    suspects.sort(key=lambda found: found.trades[0].time)
    return Scan(tuple(suspects), tuple(sorted(unchecked)), tuple(sorted(without_book)))


def _book_until(day: TradingDay, subject: Instrument, in_doubt_since: Mapping[str, Instant]) -> Instant:
    times = [in_doubt_since[root] for root in subject.roots if root in in_doubt_since]
    return min(times) if times and subject.symbol in day.quoted_symbols else _NEVER


def restless(rules: Rules, day: TradingDay, start: Instant) -> list[str]:
    """The instruments in which a trade from that time on could be outside its range. It spares a short day its scan."""
    price, is_bid, reach = pl.col("price"), pl.col("is_bid"), rules.edition.review.sweep_seconds * SECOND
    quotes = day.orders.lazy().filter(pl.col("quantity") > 0).group_by("symbol")
    traded = day.trades.lazy().filter(IS_MARKET_TRADE).group_by("symbol")
    spans = traded.agg(low=price.min(), high=price.max(), first=pl.col("time").min(), last=pl.col("time").max()).join(
        quotes.agg(bid=price.filter(is_bid).max(), offer=price.filter(~is_bid).min()), "symbol", "left"
    )
    columns = "symbol", pl.min_horizontal("low", "offer"), pl.max_horizontal("high", "bid"), "first"
    found = []
    for code, low, high, first in spans.filter(pl.col("last") >= start).select(columns).collect().iter_rows():
        subject = instrument(day.symbols[code])
        if all(rules.product(leg.contract) for leg in subject.legs):
            least = increment_for(rules, subject, from_scaled(max(low, 0) // 2), day.date, False, {}).amount
            if least and (high - low > to_scaled(least) or first >= start - reach):
                found.append(subject.symbol)
    return found


def _market_before(
    day: TradingDay, symbol: str, rows: pl.DataFrame, reach: int, book_until: Instant
) -> tuple[Integers, Integers]:
    """For each trade: the market price before any sweep that it may belong to, and the trade that gave it (or -1)."""
    times, prices = rows["time"].to_numpy(), rows["price"].to_numpy()
    last = np.searchsorted(times, times - reach) - 1
    quotes = OrderHistory.of(day, symbol).best_before(times - reach)
    bids, offers = (np.where(times < book_until, side, NO_QUOTE) for side in quotes)
    has_bid, has_offer = bids != NO_QUOTE, offers != NO_QUOTE
    market = np.where(last >= 0, prices[last], np.where(has_bid & has_offer, bids // 2 + offers // 2, prices))
    return np.where(bids > market, bids, np.where(has_offer & (offers < market), offers, market)), last


def _outside_range(
    rules: Rules, day: TradingDay, subject: Instrument, rows: pl.DataFrame, least: Decimal, book_until: Instant
) -> Iterator[Suspect]:
    reach, tick = rules.edition.review.sweep_seconds * SECOND, rules.instrument_tick(subject, day.date)
    market, last = _market_before(day, subject.symbol, rows, reach, book_until)
    product, listing = rules.products_of(subject)[0], day.contracts.get(subject.symbol)
    if listing and listing.previous_settlement and is_early_session(rules, subject, day.date, rows["time"][0]):
        # With nothing before it, the night's first trade has only yesterday to be set beside.
        is_alone, previous = (last < 0) & (market == rows["price"].to_numpy()), to_scaled(listing.previous_settlement)
        is_far = np.abs(market - previous) > previous * float(rules.edition.review.far_previous_percent) / 100
        market = np.where(is_alone & is_far, previous, market)
    places = np.flatnonzero(np.abs(rows["price"].to_numpy() - market) > to_scaled(least))
    flagged: dict[int, int] = {}
    sweeps: list[tuple[Note, list[Trade]]] = []
    for place, trade in zip(places.tolist(), day.as_trades(rows[places]), strict=True):
        # A return to the market after a bad trade is not itself a bad trade.
        scaled = flagged.get(int(last[place]), int(market[place]))
        price = at_decimals(from_scaled(scaled), tick)
        if price < 0 and not subject.is_strategy:
            continue
        question = RangeQuestion.about(trade, day.date, price)
        found = find_range(rules, question)
        # The rules give the early session no range. With no band either, the day's range stands in for a warning.
        is_unbounded = found.early_session and not product.early_band
        found = find_range(rules, replace(question, trade_time=None)) if is_unbounded else found
        if found.inside is not False:
            continue
        flagged[place] = scaled
        if sweeps and trade.time - sweeps[-1][1][-1].time <= reach:
            sweeps[-1][1].append(trade)
        else:
            sections, limits = (
                rules.edition.cancellation.sections,
                {"market": price, "low": found.low, "high": found.high},
            )
            early = note("scan_early", "asked", sections.early_session, **limits)
            outside = (
                note("scan_outside", "failed", sections.range, **limits)
                if trade.time < book_until
                else note("scan_outside_without_book", "asked", sections.range, **limits)
            )
            sweeps.append((early if is_unbounded else outside, [trade]))
    for why, trades in sweeps:
        kind = Suspicion.FAR_IN_EARLY_SESSION if why.code == "scan_early" else Suspicion.OUTSIDE_RANGE
        yield Suspect(kind, tuple(trades), why)


def _past_limit(rules: Rules, day: TradingDay, symbol: str, product: Product, rows: pl.DataFrame) -> Iterator[Suspect]:
    previous, limit = day.contracts[symbol].previous_settlement, product.price_limit
    bands = []
    if limit and (limit.before is None or day.date < limit.before):
        centre = from_scaled(rows["price"][0]) if previous is None else previous
        bands.append((centre, limit.points, rows, rules.edition.sections.price_limit))
    if product.early_band and product.underlying_opens and previous is not None:
        early = rows.filter(pl.col("time") < at(day.date, product.underlying_opens))
        bands.append((previous, product.early_band, early, rules.edition.cancellation.sections.early_session))
    for centre, width, among, section in bands:
        beyond = among.filter((pl.col("price") - to_scaled(centre)).abs() > to_scaled(width))
        if len(beyond):
            why = note("scan_limit", "failed", section, low=centre - width, high=centre + width)
            yield Suspect(Suspicion.PRICE_LIMIT, tuple(day.as_trades(beyond)), why)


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
