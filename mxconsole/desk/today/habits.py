"""Infers which products the desk publishes, from the dates on which it worked on the close."""

from collections.abc import Iterator
from datetime import date
from itertools import chain, islice

from mxconsole.desk.entries.inventory import INVENTORY
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS, PriceLogged
from mxconsole.record.overview import contracts_by_product, nearest_date
from mxconsole.record.store import Record

# A product that was passed over on this many dates in a row is taken as one that the desk does not publish.
RECENT_DAYS = 5
# An inventory marks a date that was worked on. Earlier releases kept none, so these kinds mark one too.
_WORK_ON_THE_CLOSE = (*PUBLISHED_KINDS, PriceLogged.kind)


class Habits:
    """Answers questions about the desk's past closes. It caches what it reads, so make a new one after each save."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._nearest: dict[tuple[date, bool], date | None] = {}
        self._published: dict[date, dict[str, int]] = {}

    def worked_dates(self, day: date, is_later: bool = False) -> Iterator[date]:
        """Yield the dates before this one, or after it, on which the desk worked on the close, nearest first."""
        while True:
            if (day, is_later) not in self._nearest:
                self._nearest[day, is_later] = nearest_date(self._record, _WORK_ON_THE_CLOSE, INVENTORY, day, is_later)
            if (nearest := self._nearest[day, is_later]) is None:
                return
            yield (day := nearest)

    def published_on(self, day: date) -> dict[str, int]:
        """Count the published prices of each product."""
        if day not in self._published:
            self._published[day] = contracts_by_product(self._record, PUBLISHED_KINDS, day)
        return self._published[day]

    def published_before(self, day: date, since: date = date.min) -> dict[str, int]:
        """Return the products that were published on the last few worked dates, with their latest count of prices."""
        dates = [each for each in islice(self.worked_dates(day), RECENT_DAYS) if each >= since]
        return {root: prices for each in reversed(dates) for root, prices in self.published_on(each).items()}

    def publishes(self, root: str, day: date) -> bool:
        """Tell whether a product of that day's files was due. Every product is, until the record shows a habit."""
        around = list(islice(chain(self.worked_dates(day), self.worked_dates(day, is_later=True)), RECENT_DAYS))
        return len(around) < RECENT_DAYS or any(root in self.published_on(each) for each in around)
