"""Reads a period from the record, one trading date at a time, and keeps only what its summary counts."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta

from mxconsole.desk.console import Console
from mxconsole.desk.controls.losses import loss_text
from mxconsole.desk.controls.memory import remembered
from mxconsole.desk.entries.case_numbers import case_numbers
from mxconsole.desk.entries.catalogue import KINDS, act_of
from mxconsole.desk.entries.evidence import rules_of
from mxconsole.desk.period import day_prices
from mxconsole.desk.period.day_cases import CaseSummary, case_summaries
from mxconsole.desk.period.day_conduct import (
    RecordedAlert,
    RecordedFinding,
    recorded_alerts,
    recorded_findings,
    was_searched,
)
from mxconsole.desk.period.day_prices import AmendmentMade, OverrideMade, ProductPublished
from mxconsole.desk.today.day_state import DayState
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.calendars import ONE_DAY
from mxconsole.market.symbols import Month
from mxconsole.market.times import Instant
from mxconsole.record.backups import has_head
from mxconsole.record.entries import Entry, Search
from mxconsole.record.overview import trading_dates
from mxconsole.record.signatures import ROSTER_KINDS
from mxconsole.record.store import Record


@dataclass(frozen=True)
class Period:
    """Spans the trading dates from `first` to `last`, both included."""

    first: date
    last: date

    def __post_init__(self) -> None:
        if self.last < self.first:
            message = _("The period ends on {last}, before it starts on {first}.")
            raise InputError(message.format(first=self.first, last=self.last))

    @staticmethod
    def of_month(month: Month) -> "Period":
        return Period(month.first_day, month.plus(1).first_day - ONE_DAY)


@dataclass(frozen=True, kw_only=True)
class Assurance:
    """Says how far the entries were verified. An entry of the period that fails its check stops the summary."""

    entries: int
    latest_entry: int
    latest_hash: str
    # This is the last entry of the latest full verification that this user ran, or 0.
    verified_through: int
    # From the entry with this id onwards, the record takes only signed entries.
    signed_from: int | None
    lost_history: str


@dataclass(frozen=True, kw_only=True)
class DayDigest:
    trading_date: date
    entries: int
    # Any one of the day's publications is kept, for its copy of the rulebook.
    a_publication: Entry | None
    # The prices are counted by product and method.
    prices: Counter[tuple[str, str]]
    # These products were on the board, and lack one published price or more.
    unpublished: list[str]
    overrides: list[OverrideMade]
    amendments: list[AmendmentMade]
    publications: list[ProductPublished]
    cases: list[CaseSummary]
    findings: list[RecordedFinding]
    alerts: list[RecordedAlert]
    was_searched: bool


@dataclass(frozen=True, kw_only=True)
class Digest:
    period: Period
    assurance: Assurance
    # `days` have a published price. `days_without_prices` are the past trading days that have none.
    days: list[date]
    days_without_prices: list[date]
    # These dates have a published price, but the record lacks what their alerts and audit found.
    days_not_searched: list[date]
    # These products were left unpublished on a past date when others were published.
    unpublished: list[tuple[date, str]]
    prices: Counter[tuple[str, str]]
    overrides: list[OverrideMade]
    amendments: list[AmendmentMade]
    publications: list[ProductPublished]
    cases: list[CaseSummary]
    findings: list[RecordedFinding]
    alerts: list[RecordedAlert]


def digest_of(console: Console, period: Period, on_progress: Callable[[float], None] | None = None) -> Digest:
    record = console.record
    latest_entry, latest_hash = record.head()
    every_date, numbers = trading_dates(record), case_numbers(record)
    dates = [day for day in every_date if period.first <= day <= period.last]
    read = []
    for day in dates:
        read.append(_day_digest(DayState(record, day), numbers, console.clock()))
        if on_progress:
            on_progress(len(read) / len(dates))

    published, verified = [day for day in read if day.prices], remembered(record, "verified")
    assurance = Assurance(
        entries=sum(day.entries for day in read),
        latest_entry=latest_entry,
        latest_hash=latest_hash,
        verified_through=verified[0] if verified and has_head(record, *verified) else 0,
        signed_from=next((entry.id for entry in record.find(Search(kinds=ROSTER_KINDS), 1)), None),
        lost_history=loss_text(record),
    )
    # Nothing was due before the record began, and today may still be published.
    first_due, last_due = max([period.first, *every_date[:1]]), min(period.last, console.today - ONE_DAY)
    return Digest(
        period=period,
        assurance=assurance,
        days=[day.trading_date for day in published],
        days_without_prices=_days_without_prices(record, published, first_due, last_due),
        days_not_searched=[day.trading_date for day in published if not day.was_searched],
        unpublished=[
            (day.trading_date, root) for day in published if day.trading_date <= last_due for root in day.unpublished
        ],
        prices=sum((day.prices for day in read), Counter()),
        overrides=[each for day in read for each in day.overrides],
        amendments=[each for day in read for each in day.amendments],
        publications=[each for day in read for each in day.publications],
        cases=[each for day in read for each in day.cases],
        findings=[each for day in read for each in day.findings],
        alerts=[each for day in read for each in day.alerts],
    )


def _day_digest(day: DayState, numbers: Mapping[int, str], now: Instant) -> DayDigest:
    entries = day.entries
    for unknown in (entry for entry in entries if entry.kind not in KINDS):
        act_of(unknown)  # This raises an error, since an unknown kind of entry may have changed what is counted.
    on_the_board = {root: contracts for each in day.inventories for root, contracts in each.contracts.items()}
    return DayDigest(
        trading_date=day.date,
        entries=len(entries),
        a_publication=next(iter(day.published.values()), None),
        prices=day_prices.prices_by_method(entries),
        unpublished=sorted(Counter(on_the_board) - Counter(entry.product for entry in day.published.values())),
        overrides=day_prices.overrides_made(entries),
        amendments=day_prices.amendments_made(entries),
        publications=day_prices.products_published(day.record, day.date, entries),
        cases=case_summaries(day.record, entries, numbers, now),
        findings=recorded_findings(day),
        alerts=recorded_alerts(day),
        was_searched=was_searched(day),
    )


def _days_without_prices(record: Record, published: list[DayDigest], first: date, last: date) -> list[date]:
    """Return the trading days from `first` to `last` that have no published price.

    The calendar is that of the last publication's rulebook, so that no installed rulebook is needed.
    """
    if not published or published[-1].a_publication is None:
        return []
    calendar = rules_of(record, published[-1].a_publication).calendar()
    span = {first + timedelta(days=n) for n in range((last - first).days + 1)}
    return [day for day in sorted(span - {each.trading_date for each in published}) if calendar.is_open(day)]
