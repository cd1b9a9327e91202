"""Applies an edition: finds a symbol's product, and that product's calendar, hours, expiry and tick."""

from datetime import date, time
from decimal import Decimal
from functools import cached_property
from typing import Any

from mxconsole.errors import InputError, WhichClassError
from mxconsole.language import _
from mxconsole.market.calendars import (
    FRIDAY,
    LONDON,
    ONE_DAY,
    WEDNESDAY,
    Calendar,
    market_holidays,
    moved_off_weekend,
    third_weekday,
)
from mxconsole.market.symbols import Contract, Instrument, Month, with_strike_points
from mxconsole.market.times import Instant, at, calendar_date, day_bounds
from mxconsole.market.venue import BOURSE, Venue
from mxconsole.rulebook.corrections import NEWEST_CORRECTION, Correction
from mxconsole.rulebook.origins import KEYS_OF, FigureStanding, Origin, Topic
from mxconsole.rulebook.products import MonthFilter, Product
from mxconsole.rulebook.schema import Edition
from mxconsole.rulebook.venues import venue_in

_CLASSES_OF_A_TICKER = ("equity-option", "etf-option", "share-future")


class Rules:
    def __init__(self, edition: "Edition[Any]", corrections: int = NEWEST_CORRECTION) -> None:
        self.edition = edition
        self.corrections = corrections
        self.name = edition.name
        self._calendars = {"exchange": Calendar(self._is_exchange_holiday), "bank": Calendar(self._is_bank_holiday)}

    @cached_property
    def as_data(self) -> dict[str, Any]:
        """Return every figure, defaults included, so that a stored copy means the same in any later release."""
        return self.edition.model_dump(mode="json", exclude=None if self.edition.venue else {"venue"})

    @cached_property
    def venue(self) -> Venue:
        return venue_in(self.as_data) if self.edition.venue else BOURSE

    def has(self, correction: Correction) -> bool:
        """Tell whether a correction applies. It always does, except under an older entry's copy of the rulebook."""
        return self.corrections >= correction

    def with_all_corrections(self) -> "Rules":
        """Return the same figures with every correction, for live work under an entry's copy of the rulebook."""
        return self if self.corrections == NEWEST_CORRECTION else Rules(self.edition)

    def with_strike_points(self, text: str) -> str:
        """Spell out the strikes that a product lets one write without a decimal point, as in OBXM12C9875."""
        products = self.edition.products
        return with_strike_points(text, lambda root: products[root].strikes_below if root in products else None)

    def product_key(self, subject: Contract | str) -> str | None:
        """Return the key of the product that a contract, a bare root or a class belongs to, if there is one."""
        products = self.edition.products
        root = subject if isinstance(subject, str) else subject.root
        is_listed_option = isinstance(subject, Contract) and bool(subject.listed_day)
        if root in products and not is_listed_option:
            is_option = products[root].is_option if isinstance(subject, str) else bool(subject.right)
            return root if is_option == products[root].is_option else None
        fitting = {
            key: product
            for key, product in products.items()
            if isinstance(subject, str) or (product.kind == "listed_option") == is_listed_option
        }
        named = next((key for key, product in fitting.items() if root in product.roots), None)
        return named or next((k for k, p in fitting.items() if is_listed_option and p.takes_other_roots), None)

    def product(self, subject: Contract | str) -> Product | None:
        key = self.product_key(subject)
        return self.edition.products[key] if key else None

    def known_product(self, subject: Contract | str) -> Product:
        product = self.product(subject)
        classes = tuple(key for key in _CLASSES_OF_A_TICKER if key in self.edition.products)
        if product is None and isinstance(subject, str) and subject.isupper() and classes:
            message = _("“{text}” is not a known product. If it is a share or a fund, which do you mean: {names}?")
            raise WhichClassError(message.format(text=subject, names=", ".join(classes)), classes)
        if product is None and isinstance(subject, Contract) and not subject.right:
            own = self.edition.products.get(subject.root)
            if own and own.is_option:
                message = _("{root} is an option: name a series, with C or P and its strike after {text}.")
                raise InputError(message.format(root=subject.root, text=subject.symbol), field="symbol")
        if product is None:
            raise InputError(
                _("“{text}” is not a known product. The products are: {names}.").format(
                    text=subject if isinstance(subject, str) else subject.symbol, names=", ".join(self.edition.products)
                ),
                field="symbol",
            )
        return product

    def products_of(self, subject: Instrument) -> list[Product]:
        """Return each leg's product, or the one product that a bare root names."""
        return [self.known_product(leg.contract) for leg in subject.legs] or [self.known_product(subject.symbol)]

    def calendar(self, product: Product | None = None) -> Calendar:
        return self._calendars[product.calendar if product else "exchange"]

    def _is_exchange_holiday(self, day: date) -> bool:
        return self.edition.calendar.holidays.get(day, day in market_holidays(self.venue.calendar, day.year))

    def _is_bank_holiday(self, day: date) -> bool:
        dates = self.edition.calendar
        if day in dates.holidays:
            return dates.holidays[day]
        extra = (moved_off_weekend(date(day.year, h.month, h.day)) for h in dates.bank_holidays if day.year >= h.since)
        return not dates.banks_open.get(day) and (day in market_holidays(self.venue.calendar, day.year) or day in extra)

    def is_early_close(self, day: date) -> bool:
        dates = self.edition.calendar
        return dates.early_closes.get(day, f"{day:%m-%d}" in dates.yearly_early_closes)

    def sessions(self, product: Product, day: date, declared_early: bool = False) -> list[tuple[Instant, Instant]]:
        is_early = (declared_early or self.is_early_close(day)) and product.may_close_early_on(day)
        hours = (is_early and product.early_close_sessions) or product.sessions
        return [self._session_on(day, opens, closes) for opens, closes in hours]

    def trading_hours(self, product: Product, day: date, declared_early: bool = False) -> tuple[Instant, Instant]:
        """Return a product's first opening and last close.

        Where the edition lacks one, the venue's widest hours stand in.
        """
        first, last = self._widest_hours(day)
        own = self.sessions(product, day, declared_early)
        if not own:
            return first, last
        # A product with `underlying_opens` has an early session, whose hours the circulars do not give.
        return first if product.underlying_opens else own[0][0], own[-1][1]

    def _widest_hours(self, day: date) -> tuple[Instant, Instant]:
        hours = {each for product in self.edition.products.values() for each in product.sessions}
        sessions = [self._session_on(day, opens, closes) for opens, closes in hours]
        return (min(sessions)[0], max(closes for _opens, closes in sessions)) if sessions else day_bounds(day)

    def _session_on(self, day: date, opens: time, closes: time) -> tuple[Instant, Instant]:
        """Return the start and end of a session. One that opens at a later hour than it closes runs past midnight."""
        opened = calendar_date(day, opens) if self.edition.venue else day - ONE_DAY if opens > closes else day
        return at(opened, opens), at(opened + ONE_DAY if opens > closes else opened, closes)

    def origin(self, product: Product, topic: Topic, day: date) -> Origin | None:
        """Return where a product's figures on a topic come from, or None if it has no such figures."""
        vintage = self.edition.vintage
        if not product.listed or not getattr(product, KEYS_OF[topic][0]):
            return None
        if topic in product.origins:
            return product.origins[topic]
        if vintage and vintage.through and day > vintage.through:
            return Origin(standing=FigureStanding.INHERITED)
        return Origin(standing=FigureStanding.SOURCED, source=vintage.source if vintage else self.edition.source)

    def close_time(self, product: Product, day: date, declared_early: bool = False) -> time | None:
        is_early = (declared_early or self.is_early_close(day)) and product.may_close_early_on(day)
        return (product.early_close if is_early else None) or product.close

    def lists_month(self, product: Product, month: Month, on: date) -> bool:
        """Tell whether a month can be, or once was, one of the product's contract months."""
        expiry, checks = product.expiry, self.edition.checks
        if checks and month > Month.of(on).plus(12 * checks.furthest_years):
            return False
        if expiry and expiry.counted_from == "announcement" and any(d.year == month.year for d in self.announcements):
            return self.last_trading_day(product, month) is not None
        return month.is_quarterly or not (expiry and expiry.quarterly_only)

    @cached_property
    def announcements(self) -> list[date]:
        return sorted(day for day, holds in self.edition.calendar.announcements.items() if holds)

    def last_trading_day(self, product: Product, month: Month, notice: date | None = None) -> date | None:
        """Return a month's last trading day, or None if the rules give none or it needs a date that the desk has not
        given.
        """
        expiry, calendar = product.expiry, self.calendar(product)
        if expiry is None:
            return None
        month = month.plus(expiry.months_later)
        match expiry.counted_from:
            case "underlying":
                future = self.product(product.underlying)
                return self.last_trading_day(future, month) if future and month.is_quarterly else None
            case "third_wednesday":
                start: date | None = third_weekday(month, WEDNESDAY)
            case "third_friday":
                start = calendar.on_or_before(third_weekday(month, FRIDAY))
            case "month_end":
                start = calendar.on_or_before(month.plus(1).first_day - ONE_DAY)
            case "announcement":
                start = next((day for day in self.announcements if Month.of(day) == month), None)
            case "shipment_notice":
                start = notice or self.edition.calendar.shipment_notices.get(f"{month.first_day:%Y-%m}")
        if start is None:
            return None
        start -= ONE_DAY * expiry.calendar_days_before
        counted_in = LONDON if expiry.in_london else calendar
        return calendar.on_or_before(counted_in.shift(start, -expiry.business_days_before))

    def has_expired(self, product: Product, month: Month, on: date) -> bool:
        """Tell whether a month's last trading day is before the date `on`."""
        ends_in = month.plus(product.expiry.months_later if product.expiry else 0)
        if ends_in != Month.of(on) and not (product.expiry and product.expiry.counted_from == "shipment_notice"):
            return ends_in < Month.of(on)
        last_day = self.last_trading_day(product, month)
        return last_day < on if last_day else ends_in < Month.of(on)

    def stopped_before(self, product: Product, month: Month, on: date, close: time) -> bool:
        if product.expiry is None or product.is_option:
            return False
        stops_at = product.expiry.stops_at
        if stops_at and stops_at < close and month == Month.of(on) and self.last_trading_day(product, month) == on:
            return True
        return self.has_expired(product, month, on)

    def rank(self, product: Product, month: Month, on: date, quarterly_only: bool = False) -> int:
        """Return a month's position among the unexpired months, where the nearest is 1."""
        expiry = product.expiry
        by_announcement = expiry is not None and expiry.counted_from == "announcement"
        quarterly_only = quarterly_only or (expiry is not None and expiry.quarterly_only)
        earlier, rank = Month.of(on).plus(-(expiry.months_later if expiry else 0)), 1
        while earlier < month:
            exists = not by_announcement or self.last_trading_day(product, earlier) is not None
            if exists and (earlier.is_quarterly or not quarterly_only) and not self.has_expired(product, earlier, on):
                rank += 1
            earlier = earlier.plus(1)
        return rank

    def month_fits(self, row: MonthFilter, product: Product, month: Month | None, on: date) -> bool:
        if not row.depends_on_month:
            return True
        if month is None:
            raise InputError(_("The answer depends on the month: name a contract."), field="symbol")
        if row.first_months:
            return self.rank(product, month, on) <= row.first_months
        if not month.is_quarterly:
            return row.serials
        return self.rank(product, month, on, quarterly_only=True) <= (row.first_quarterlies or 0)

    def tick(self, product: Product, month: Month | None, on: date) -> Decimal:
        near = product.near_tick
        return near.tick if near and month and self.rank(product, month, on) <= near.months else product.tick

    def instrument_tick(self, subject: Instrument, on: date) -> Decimal:
        products = self.products_of(subject)
        if not subject.legs:
            return products[0].tick
        return min(
            (subject.is_strategy and product.spread_tick) or self.tick(product, leg.contract.month, on)
            for product, leg in zip(products, subject.legs, strict=True)
        )
