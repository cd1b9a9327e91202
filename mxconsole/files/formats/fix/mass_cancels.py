"""Reports that many orders were cancelled at once (35=r and BZ), and whether the log tells which."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.formats.fix.meanings import SIDES
from mxconsole.files.formats.fix.messages import Fields
from mxconsole.files.formats.fix.names import fields_in, firm_in, lacks, symbol_in
from mxconsole.market.events import MassCancel
from mxconsole.market.spellings import parse_instant
from mxconsole.market.symbols import is_a_symbol
from mxconsole.market.times import SECOND, Instant

# An order's own report of a mass cancel comes within so many seconds of it and, if it comes first, so many reports.
_SECONDS_APART, _REPORTS_BEFORE = 2, 1000
_OF_A_CANCEL = ("time", "symbol", "side", "participant", "150", "39", "37", "11", "41")
_NO_ID = ("NONE", "MANUAL", "[N/A]")


class Named(NamedTuple):
    """An affected order, by its OrderID, its ClOrdID or both."""

    id: str | None
    client_id: str | None


@dataclass(eq=False)
class MassReport:
    """`untold` counts the orders that it took and that nothing has identified yet."""

    cancel: MassCancel
    time: str
    session: tuple[str | None, str | None]
    request: tuple[str | None, ...]
    named: list[Named]
    total: int | None
    is_resent: bool
    # A fragment, or an acceptance that a report of completion may follow.
    may_go_on: bool
    untold: int = 0

    def moment(self, seconds_later: int) -> str:
        return f"{datetime.fromtimestamp(self.cancel.time // SECOND + seconds_later, UTC):%Y%m%d-%H:%M:%S}"


def mass_report_in(row: int, message: str) -> MassReport | None:
    """None if it took no order out of the book. A suspension does, and a release does not."""
    fields = fields_in(message)
    tags = dict(reversed(fields))
    response, scope = (tags.get("531"),) * 2 if tags["35"] == "r" else (tags.get("1375"), tags.get("1374"))
    counts = [int(tags[tag]) for tag in ("533", "534") if tags.get(tag, "").isdecimal() and len(tags[tag]) < 10]
    if response == "0" or tags.get("1373") == "2" or ("533" in tags and counts and not any(counts)):
        return None
    if not (time := tags.get("60") or tags.get("52")):
        raise InputError(lacks(52))
    symbol = ""
    with suppress(InputError):
        symbol = symbol_in(message) if scope == "1" else ""
    cancel = MassCancel(
        row=row,
        time=_instant(time),
        symbol=symbol,
        is_bid={"buy": True, "sell": False}.get(SIDES.get(tags.get("54", ""), "")),
        # With target parties, the firm that asked is not the one whose orders went.
        participant="" if "1462" in tags else firm_in(fields),
    )
    return MassReport(
        cancel=cancel,
        time=time,
        session=(tags.get("49"), tags.get("56")),
        request=(tags.get("11"), tags.get("37"), time[:8]),
        named=_affected(fields) if response else [],
        total=max(counts, default=0) or None,
        is_resent="Y" in (tags.get("43"), tags.get("97")),
        may_go_on=tags.get("893") == "N" or tags.get("1375") == "1",
    )


def _instant(time: str) -> Instant:
    return parse_instant(time.removesuffix("Z") + "Z")


def _affected(fields: Fields) -> list[Named]:
    entries: list[dict[str, str | None]] = []
    for tag, value in fields:
        if name := {"535": "id", "41": "client_id", "1824": "client_id"}.get(tag):
            if not entries or name in entries[-1]:
                entries.append({})
            entries[-1][name] = None if value.upper() in _NO_ID else value
    return [Named(each.get("id"), each.get("client_id")) for each in entries]


class MassCancels:
    """Keeps those that neither name all their orders nor come with an execution report for each."""

    def __init__(self) -> None:
        self._unclear: list[MassReport] = []
        self._waiting: list[MassReport] = []
        self._seen: set[object] = set()
        self._recent: pl.DataFrame | None = None

    @property
    def unclear(self) -> tuple[MassCancel, ...]:
        self._unclear = [each for each in self._unclear if each.untold > 0]
        return tuple(each.cancel for each in self._unclear)

    def is_resend(self, mass: MassReport) -> bool:
        identity = mass.session, mass.request, tuple(mass.named)
        was_seen = identity in self._seen
        self._seen.add(identity)
        return was_seen and mass.is_resent

    def take(self, reports: pl.DataFrame, masses: list[tuple[int, MassReport]]) -> None:
        """Each comes with its place among the reports. Its `untold` is of the orders that it names unclearly."""
        new = reports.select(_OF_A_CANCEL)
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
                earlier.untold, earlier.may_go_on = 0, False
        # With no count and no names, it may have taken any number: one report shows that the venue sends them.
        mass.untold += max(mass.total - len(set(mass.named)), 0) if mass.total else not mass.named
        if mass.untold > 0:
            mass.untold -= _answers(mass, before)
            self._unclear.append(mass)
            self._waiting.append(mass)

    def _count_later(self, reports: pl.DataFrame) -> None:
        for mass in [each for each in self._waiting if each.untold > 0] if len(reports) else ():
            too_late = (reports["time"] > mass.moment(_SECONDS_APART + 1)).arg_true()
            mass.untold -= _answers(mass, reports[: too_late[0]] if len(too_late) else reports)
            if len(too_late):
                self._waiting.remove(mass)
        self._waiting = [each for each in self._waiting if each.untold > 0]


def _answers(mass: MassReport, reports: pl.DataFrame) -> int:
    """The cancels of orders that it could have taken and did not name, less those that had a request of their own."""
    cancel, client_id = mass.cancel, pl.coalesce("41", "11")
    tests = [
        pl.col("time") >= mass.moment(-_SECONDS_APART),
        pl.coalesce("150", "39").is_in(["4", "9"]),
        (pl.col("11") == client_id).fill_null(True) | pl.col("11").eq_missing(pl.lit(mass.request[0], pl.String)),
    ]
    if ids := [each.id for each in mass.named if each.id]:
        tests.append(~pl.col("37").is_in(ids))
    if is_a_symbol(cancel.symbol):
        tests.append(pl.col("symbol") == cancel.symbol)
    if cancel.is_bid is not None:
        tests.append(pl.col("side").ne_missing("sell" if cancel.is_bid else "buy"))
    if cancel.participant:
        tests.append(pl.col("participant").fill_null("").is_in(["", cancel.participant]))
    return len(reports.filter(tests))
