"""Reads a period from the record, one trading date at a time, and keeps only what its summary counts."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

from mxconsole.desk.console import Console
from mxconsole.desk.controls.losses import loss_text
from mxconsole.desk.controls.memory import remembered
from mxconsole.desk.entries.case_numbers import case_numbers
from mxconsole.desk.entries.catalogue import KINDS, act_of
from mxconsole.desk.entries.evidence import rules_of
from mxconsole.desk.entries.sign_offs import Publication
from mxconsole.desk.period import day_prices
from mxconsole.desk.period.day_cases import CaseHeard, cases_heard
from mxconsole.desk.period.day_conduct import AlertKept, FindingKept, alerts_kept, findings_kept, was_searched
from mxconsole.desk.period.day_prices import AmendmentMade, OverrideMade, ProductPublished
from mxconsole.desk.today.day_state import DayState
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.calendars import ONE_DAY
from mxconsole.market.symbols import Month
from mxconsole.record.backups import has_head
from mxconsole.record.entries import Entry, Search
from mxconsole.record.overview import trading_dates
from mxconsole.record.signatures import ROSTER_KINDS
from mxconsole.record.store import Record


@dataclass(frozen=True)
class Period:
    """Trading dates, with both ends included."""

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
    """How far the entries were verified. An entry of the period that fails its check stops the summary."""

    entries: int
    latest_entry: int
    latest_hash: str
    # The last entry of the latest full verification that this user ran, or 0.
    verified_through: int
    # The id of the entry from which the record takes only signed entries.
    signed_from: int | None
    lost_history: str


@dataclass(frozen=True, kw_only=True)
class Digest:
    period: Period
    assurance: Assurance
    # The dates that have a published price, and the past trading days that have none.
    days: tuple[date, ...]
    days_without_prices: tuple[date, ...]
    # The dates that have a published price, but not what the alerts and the audit found in their files.
    days_not_searched: tuple[date, ...]
    # By product and method.
    prices: Counter[tuple[str, str]]
    overrides: tuple[OverrideMade, ...]
    amendments: tuple[AmendmentMade, ...]
    publications: tuple[ProductPublished, ...]
    cases: tuple[CaseHeard, ...]
    findings: tuple[FindingKept, ...]
    alerts: tuple[AlertKept, ...]


def digest_of(console: Console, period: Period, on_progress: Callable[[float], None] | None = None) -> Digest:
    record, now = console.record, console.clock()
    latest_entry, latest_hash = record.head()
    every_date, numbers = trading_dates(record), case_numbers(record)
    dates = [day for day in every_date if period.first <= day <= period.last]
    prices: Counter[tuple[str, str]] = Counter()
    overrides, amendments, publications, cases, findings, alerts, searched = [], [], [], [], [], [], []
    entries_read, a_publication = 0, None
    for place, day in enumerate(dates):
        state = DayState(record, day)
        # A case that a colleague opens meanwhile has no number yet, so what was saved since the start is left out.
        entries = [entry for entry in state.entries if entry.id <= latest_entry]
        for unknown in (entry for entry in entries if entry.kind not in KINDS):
            act_of(unknown)  # raises, since the entry may have changed what is counted
        entries_read += len(entries)
        a_publication = next((entry for entry in entries if entry.kind == Publication.kind), a_publication)
        prices += day_prices.prices_by_method(entries)
        overrides += day_prices.overrides_made(entries)
        amendments += day_prices.amendments_made(entries)
        publications += day_prices.products_published(record, day, entries)
        cases += cases_heard(record, entries, numbers, now)
        findings += findings_kept(state)
        alerts += alerts_kept(state)
        searched += [day] if was_searched(state) else []
        if on_progress:
            on_progress((place + 1) / len(dates))

    days = tuple(dict.fromkeys(each.day for each in publications))
    verified = remembered(record, "verified")
    return Digest(
        period=period,
        assurance=Assurance(
            entries=entries_read,
            latest_entry=latest_entry,
            latest_hash=latest_hash,
            verified_through=verified[0] if verified and has_head(record, *verified) else 0,
            signed_from=_signed_from(record),
            lost_history=loss_text(record),
        ),
        days=days,
        days_without_prices=(
            _days_without_prices(
                record, a_publication, max(period.first, every_date[0]), min(period.last, console.today - ONE_DAY), days
            )
            if a_publication
            else ()
        ),
        days_not_searched=tuple(sorted(set(days).difference(searched))),
        prices=prices,
        overrides=tuple(overrides),
        amendments=tuple(amendments),
        publications=tuple(publications),
        cases=tuple(cases),
        findings=tuple(findings),
        alerts=tuple(alerts),
    )


def _signed_from(record: Record) -> int | None:
    return next((entry.id for entry in record.find(Search(kinds=ROSTER_KINDS), 1)), None)


def _days_without_prices(
    record: Record, publication: Entry, first: date, last: date, published: tuple[date, ...]
) -> tuple[date, ...]:
    """Go by the calendar of the rulebook that the publication kept, so that no installed rulebook is needed."""
    calendar = rules_of(record, publication).calendar()
    span = {first + timedelta(days=n) for n in range((last - first).days + 1)}
    return tuple(day for day in sorted(span.difference(published)) if calendar.is_open(day))
