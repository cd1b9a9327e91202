"""Checks what every form asks first: whether the instrument could trade at all, at that time and at that price."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, time
from decimal import Decimal

from mxconsole.market.prices import is_on_tick
from mxconsole.market.symbols import Instrument
from mxconsole.market.times import Instant, at, iso, local, trading_date_of
from mxconsole.procedures.cancellation.increments import increment_for
from mxconsole.procedures.explanation import Note, Outcome, note
from mxconsole.procedures.standing import Provenance, provenance_of
from mxconsole.rulebook.origins import Topic
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules


@dataclass(frozen=True, kw_only=True)
class MarketThen:
    """Holds what an open day shows of an instrument at one moment. `tick` is the day's own, if it has one."""

    time: Instant
    price: Decimal | None = None
    bid: Decimal | None = None
    offer: Decimal | None = None
    tick: Decimal | None = None
    # Each leg of a strategy has its own market price.
    legs: dict[str, Decimal] = field(default_factory=dict)
    # These checks doubt this instrument's files. If there are any, nothing is taken from the files.
    doubts: tuple[str, ...] = ()
    # No time was given, so this is the end of the day's files.
    is_latest: bool = False
    # The price rests on a trade that is not fresh.
    is_old: bool = False
    # The last trade was far from this old price, and could not be checked.
    leapt_from: Decimal | None = None
    # These are the legs' market prices, even old ones, where a strategy's increment depends on them.
    increment_legs: dict[str, Decimal] = field(default_factory=dict)
    # These say why an option's neighbouring strikes give it no price.
    refusals: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Tradability:
    """Checks an instrument on one day. Under an edition without the console's checks, no method finds anything."""

    rules: Rules
    subject: Instrument
    day: date

    @property
    def has_no_rule(self) -> bool:
        """Tell whether a product was listed after the edition was written, which is not the same as being barred."""
        products = self.rules.products_of(self.subject)
        return self.rules.edition.checks is not None and any(p.listed_after_the_rules or not p.listed for p in products)

    def provenance(self, *topics: Topic) -> Provenance:
        return provenance_of(self.rules, self.rules.products_of(self.subject), self.day, *topics)

    def borrows(self, topic: Topic) -> bool:
        return self.provenance(topic).is_borrowed

    def listing(self) -> Iterator[Note]:
        for _ratio, leg in self.subject.legs if self.rules.edition.checks else ():
            product = self.rules.known_product(leg)
            last_day = leg.listed_expiry or self.rules.last_trading_day(product, leg.month)
            if last_day < self.day if last_day else self.rules.has_expired(product, leg.month, self.day):
                section = product.expiry.section if product.expiry else ""
                yield note("contract_expired", "failed", section, symbol=leg.symbol, day=self.day)
            elif not self.rules.lists_month(product, leg.month, self.day):
                yield note("month_not_listed", "failed", "terms", symbol=leg.symbol, day=self.day)

    def hours(self, *moments: Instant | None) -> Iterator[Note]:
        if self.rules.edition.checks is None:
            return
        section, product = self.rules.edition.sections.trading_hours, self.rules.products_of(self.subject)[0]
        known = [moment for moment in moments if moment is not None]
        if not self.rules.calendar(product).is_open(self.day):
            yield note(
                "not_a_trading_day", "failed" if known else "info", section, symbol=self.subject.symbol, day=self.day
            )
        elif known:
            found = (self._hour(product, moment, section) for moment in known)
            yield from [each for each in found if each][:1]

    def _hour(self, product: Product, moment: Instant, section: str) -> Note | None:
        day, known_through = trading_date_of(moment), self.rules.edition.known_through
        (opens, closes), sessions = self.rules.trading_hours(product, day), self.rules.sessions(product, day)
        values = {"symbol": self.subject.symbol, "time": iso(moment)}
        clock_time = local(max(moment, at(day, time()))).time()
        for _ratio, leg in self.subject.legs:
            if self.rules.stopped_before(self.rules.known_product(leg), leg.month, day, clock_time) and not any(
                self.listing()
            ):
                return note("stopped_trading", "failed", section, symbol=leg.symbol, time=iso(moment))
        if not opens <= moment <= closes:
            # The hours may have changed since the edition's last known date.
            is_sure = (known_through is None or day <= known_through) and not self.borrows(Topic.SESSIONS)
            return note(
                "outside_hours",
                "failed" if is_sure else "asked",
                section,
                product.reading_of(Topic.SESSIONS),
                opens=iso(opens),
                closes=iso(closes),
                **values,
            )
        if not sessions or moment < sessions[0][0]:
            return note("hours_not_given", "not_run", section, **values)
        if not any(start <= moment <= end for start, end in sessions):
            return note("between_sessions", "asked", section, product.reading_of(Topic.SESSIONS), **values)
        return None

    def tick(self, price: Decimal | None, market: MarketThen | None = None) -> Iterator[Note]:
        if price is None or self.rules.edition.checks is None:
            return
        tick = (market and market.tick) or self.rules.instrument_tick(self.subject, self.day)
        if not self.subject.legs and (near := self.rules.known_product(self.subject.symbol).near_tick):
            tick = near.tick
        if price < 0 and not self.subject.is_strategy:
            yield note("negative_price", "failed", price=price)
        elif not is_on_tick(price, tick):
            outcome: Outcome = "asked" if self.borrows(Topic.TICK) else "failed"
            yield note("off_tick", outcome, "terms", symbol=self.subject.symbol, price=price, tick=tick)

    def plausible(self, price: Decimal | None, *quotes: Decimal | None) -> Iterator[Note]:
        """Question a price or a quote that this instrument could not have, or that is out of scale with the others."""
        checks, given = self.rules.edition.checks, [each for each in (price, *quotes) if each is not None]
        if checks is None or self.subject.is_strategy or not given:
            return
        product = self.rules.products_of(self.subject)[0]
        for other in given[1:] if price is not None else ():
            if (
                max(given[0], other) >= checks.price_factor * min(given[0], other)
                and given[0] != other
                and not (product.is_option and len(quotes) > 1)
            ):
                yield note("price_out_of_scale", "asked", price=price, market=other, factor=checks.price_factor)
                return
        for each in given:
            is_no_rate = product.is_quoted_as_a_rate and not checks.lowest_rate <= 100 - each <= checks.highest_rate
            if is_no_rate or (each == 0 and not product.is_option):
                yield note("impossible_price", "asked", price=each)
                return

    def leg_total(self, price: Decimal | None, leg_prices: Mapping[str, Decimal]) -> Iterator[Note]:
        legs = self.subject.legs
        if self.rules.edition.checks and price is not None and len(legs) == len(leg_prices) > 1:
            total = sum(ratio * leg_prices[leg.symbol] for ratio, leg in legs)
            if total != price:
                yield note("legs_differ", "failed", price=price, total=total)

    def distance(self, price: Decimal | None, market_price: Decimal | None) -> Iterator[Note]:
        """Compare a price with the market's. The rules set no limit, so a far price is a question and not a breach."""
        if price is None or market_price is None or self.rules.edition.checks is None:
            return
        increment = increment_for(self.rules, self.subject, market_price, self.day, False, {}).amount
        values = {"symbol": self.subject.symbol, "price": price, "market": market_price}
        most = increment or abs(market_price) * self.rules.edition.review.far_previous_percent / 100
        if abs(price - market_price) > most:
            yield note("far_from_market", "asked", increment=most, **values)
        else:
            yield note("near_the_market", "passed", increment=most, **values)


def market_notes(market: MarketThen | None) -> list[Note]:
    if market is None:
        return []
    if market.doubts:
        return [note("market_in_doubt", "info", checks=", ".join(market.doubts))]
    if market.price is None:
        return [note("no_market_then", "info", time=iso(market.time)), *market.refusals]
    code = "old_market_then" if market.is_old else "market_then"
    return [note(code, time=iso(market.time), price=market.price, bid=market.bid, offer=market.offer)]


def as_questions(notes: Iterable[Note]) -> list[Note]:
    """Keep the notes that failed or asked, all as questions, for a form whose answer stands all the same."""
    return [replace(each, outcome="asked") for each in notes if each.outcome in ("failed", "asked")]
