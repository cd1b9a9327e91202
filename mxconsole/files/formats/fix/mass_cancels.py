"""Reads reports that many orders were cancelled at once (35=r and BZ), and checks whether the log says which."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.formats.fix.messages import Fields, entries_in
from mxconsole.files.formats.fix.names import INSTRUMENT_TAGS, firm_in, group_of, instant_in, lacks, symbol_in
from mxconsole.files.formats.fix.tags import Tag
from mxconsole.files.formats.fix.values import MASS_CANCEL_REPORT, Event, Status, meaning
from mxconsole.market.events import MassCancel
from mxconsole.market.symbols import is_a_symbol
from mxconsole.market.times import SECOND

# An order's own report of a mass cancel comes within this many seconds of it and, if it comes first, within this many
# reports.
_SECONDS_APART, _REPORTS_BEFORE = 2, 1000
_OF_A_CANCEL = ("time", "symbol", "side", "participant", "event", "status")
_IDS = (Tag.ORDER_ID, Tag.CL_ORD_ID, Tag.ORIG_CL_ORD_ID)
_REJECTED, _ACCEPTED, _ONE_INSTRUMENT, _RELEASE = "0", "1", "1", "2"
_NAMES = {Tag.AFFECTED_ORDER_ID.value: "id", Tag.ORIG_CL_ORD_ID: "client_id", Tag.AFFECTED_CL_ORD_ID: "client_id"}
_NO_ID = ("NONE", "MANUAL", "[N/A]")


class Named(NamedTuple):
    """Names an affected order by its OrderID, its ClOrdID or both."""

    id: str | None = None
    client_id: str | None = None


@dataclass(eq=False)
class MassReport:
    """Holds one mass cancel. `unidentified` counts the orders that it took and that nothing has named yet."""

    cancel: MassCancel
    time: str
    session: tuple[str | None, str | None]
    request: tuple[str | None, ...]
    named: list[Named]
    total: int | None
    is_resent: bool
    # This is true for a fragment, or for an acceptance that a report of completion may follow.
    may_go_on: bool
    unidentified: int = 0

    def fitting(self, name: Named, orders: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
        """Pick the orders that a name fits. Among several, the instrument and then the ClOrdID decide."""

        def has_client_id(order: dict[str, Any]) -> bool:
            is_of_its_session = (order[Tag.SENDER], order[Tag.TARGET]) == self.session
            return bool(name.client_id) and order["client_id"] == name.client_id and is_of_its_session

        found = [each for each in orders if (each["id"] == name.id if name.id else has_client_id(each))]
        found = [each for each in found if each["symbol"] == self.cancel.symbol] or found
        return list(filter(has_client_id, found)) or found

    def moment(self, seconds_later: int) -> str:
        return f"{datetime.fromtimestamp(self.cancel.time // SECOND + seconds_later, UTC):%Y%m%d-%H:%M:%S}"


def mass_report_in(row: int, fields: Fields) -> MassReport | None:
    """Read a mass cancel, or return None if it took no order out of the book.

    A suspension takes orders out, unlike a release.
    """
    tags = dict(reversed(fields))
    response, scope = tags.get(Tag.MASS_ACTION_RESPONSE), tags.get(Tag.MASS_ACTION_SCOPE)
    if tags[Tag.MSG_TYPE] == MASS_CANCEL_REPORT:
        response = scope = tags.get(Tag.MASS_CANCEL_RESPONSE)
    figures = (tags.get(tag, "") for tag in (Tag.TOTAL_AFFECTED, Tag.NO_AFFECTED))
    counts = [int(text) for text in figures if text.isdecimal() and len(text) < 10]
    took_none = Tag.TOTAL_AFFECTED in tags and counts and not any(counts)
    if took_none or response == _REJECTED or tags.get(Tag.MASS_ACTION_TYPE) == _RELEASE:
        return None
    if not (time := tags.get(Tag.TRANSACT_TIME) or tags.get(Tag.SENDING_TIME)):
        raise InputError(lacks(Tag.SENDING_TIME))
    symbol = ""
    with suppress(InputError):
        symbol = symbol_in(group_of(fields, INSTRUMENT_TAGS)) if scope == _ONE_INSTRUMENT else ""
    cancel = MassCancel(
        row=row,
        time=instant_in(time),
        symbol=symbol,
        is_bid={"buy": True, "sell": False}.get(meaning(Tag.SIDE, tags.get(Tag.SIDE))),
        # With target parties, the firm that asked is not the one whose orders went.
        participant="" if Tag.TARGET_PARTY_ID in tags else firm_in(fields),
    )
    return MassReport(
        cancel=cancel,
        time=time,
        session=(tags.get(Tag.SENDER), tags.get(Tag.TARGET)),
        request=(tags.get(Tag.CL_ORD_ID), tags.get(Tag.ORDER_ID), time[:8]),
        named=_affected(fields) if response else [],
        total=max(counts, default=0) or None,
        is_resent="Y" in (tags.get(Tag.POSS_DUP), tags.get(Tag.POSS_RESEND)),
        may_go_on=tags.get(Tag.LAST_FRAGMENT) == "N" or tags.get(Tag.MASS_ACTION_RESPONSE) == _ACCEPTED,
    )


def _affected(fields: Fields) -> list[Named]:
    entries = (each.items() for each in entries_in(fields, _NAMES))
    return [Named(**{name: text for name, text in each if text.upper() not in _NO_ID}) for each in entries]


class MassCancels:
    """Keeps the mass cancels that neither name all their orders nor come with an execution report for each."""

    def __init__(self) -> None:
        self._unclear: list[MassReport] = []
        self._waiting: list[MassReport] = []
        self._seen: set[object] = set()
        self._recent: pl.DataFrame | None = None

    @property
    def unclear(self) -> tuple[MassCancel, ...]:
        self._unclear = [each for each in self._unclear if each.unidentified > 0]
        return tuple(each.cancel for each in self._unclear)

    def is_resend(self, mass: MassReport) -> bool:
        identity = mass.session, mass.request, tuple(mass.named)
        was_seen = identity in self._seen
        self._seen.add(identity)
        return was_seen and mass.is_resent

    def take(self, reports: pl.DataFrame, masses: list[tuple[int, MassReport]]) -> None:
        """Count the reports that answer each mass cancel. `masses` gives each one's place among the reports."""
        new = reports.select(*_OF_A_CANCEL, *_IDS)
        seen = new if self._recent is None else pl.concat([self._recent, new], rechunk=False)
        self._recent, offset, done = seen.tail(_REPORTS_BEFORE).rechunk(), len(seen) - len(new), 0
        for place, mass in masses:
            self._count_later(new[done:place])
            self._begin(mass, seen[max(offset + place - _REPORTS_BEFORE, 0) : offset + place])
            done = place
        self._count_later(new[done:])

    def _begin(self, mass: MassReport, before: pl.DataFrame) -> None:
        for earlier in self._waiting:
            if earlier.may_go_on and (earlier.session, earlier.request) == (mass.session, mass.request):
                mass.named, mass.total = [*earlier.named, *mass.named], mass.total or earlier.total
                earlier.unidentified, earlier.may_go_on = 0, False
        # With no count and no names, it may have taken any number: one report shows that the venue sends them.
        mass.unidentified += max(mass.total - len(set(mass.named)), 0) if mass.total else not mass.named
        if mass.unidentified > 0:
            mass.unidentified -= _count_matching_cancels(mass, before)
            self._unclear.append(mass)
            self._waiting.append(mass)

    def _count_later(self, reports: pl.DataFrame) -> None:
        for mass in [each for each in self._waiting if each.unidentified > 0] if len(reports) else ():
            too_late = (reports["time"] > mass.moment(_SECONDS_APART + 1)).arg_true()
            mass.unidentified -= _count_matching_cancels(mass, reports[: too_late[0]] if len(too_late) else reports)
            if len(too_late):
                self._waiting.remove(mass)
        self._waiting = [each for each in self._waiting if each.unidentified > 0]


def _count_matching_cancels(mass: MassReport, reports: pl.DataFrame) -> int:
    """Count the cancelled orders that a mass cancel could have taken without naming them.

    Orders that were cancelled by a request of their own do not count.
    """
    cancel, client_id = mass.cancel, pl.coalesce(Tag.ORIG_CL_ORD_ID, Tag.CL_ORD_ID)
    tests = [
        pl.col("time") >= mass.moment(-_SECONDS_APART),
        pl.coalesce(pl.col("event") == Event.WITHDRAWN, pl.col("status") == Status.CANCELLED),
        (pl.col(Tag.CL_ORD_ID) == client_id).fill_null(True)
        | pl.col(Tag.CL_ORD_ID).eq_missing(pl.lit(mass.request[0], pl.String)),
    ]
    if ids := [each.id for each in mass.named if each.id]:
        tests.append(~pl.col(Tag.ORDER_ID).is_in(ids))
    if is_a_symbol(cancel.symbol):
        tests.append(pl.col("symbol") == cancel.symbol)
    if cancel.is_bid is not None:
        tests.append(pl.col("side").ne_missing("sell" if cancel.is_bid else "buy"))
    if cancel.participant:
        tests.append(pl.col("participant").fill_null("").is_in(["", cancel.participant]))
    return len(reports.filter(tests))
