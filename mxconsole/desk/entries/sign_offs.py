"""Defines the entries that put an official's name to a price without moving it."""

from dataclasses import dataclass, replace

from mxconsole.desk.entries.base import Description, Printed
from mxconsole.desk.entries.day_log import DayLog, OpenAlert, PublishedPrice
from mxconsole.desk.entries.evidence import dump
from mxconsole.desk.entries.on_prices import OnPrices
from mxconsole.language import _
from mxconsole.procedures.explanation import Json, Note, as_plain
from mxconsole.record.entries import Entry
from mxconsole.wording.sentences import label, sentence


@dataclass(frozen=True, kw_only=True)
class Acknowledgement(OnPrices):
    """Accepts the marks on a price. With a `cause`, it covers only the marks of that code."""

    kind = "acknowledgement"
    printed_under = Printed.ACKNOWLEDGEMENTS

    cause: str = ""

    @property
    def marks(self) -> tuple[Note, ...]:
        return tuple(each for each in self.settlements[0].marks if self.cause in ("", each.code))

    def body(self) -> Json:
        return super().body() | ({"cause": self.cause} if self.cause else {})

    def apply(self, entry: Entry, log: DayLog) -> None:
        settled, earlier = self.settlements[0], log.acknowledged.get(self.symbol)
        kept = earlier.marks if self.cause and earlier and earlier.price == settled.price else ()
        log.acknowledged[self.symbol] = replace(settled, marks=(*kept, *self.marks))

    def printed_lines(self) -> tuple[str, ...]:
        return (*super().printed_lines(), *map(sentence, self.marks))


@dataclass(frozen=True, kw_only=True)
class Approval(OnPrices):
    """Approves the decision to which its entry refers."""

    kind = "approval"
    printed_under = Printed.DECISIONS

    def apply(self, entry: Entry, log: DayLog) -> None:
        log.approvals[entry.refers_to] = entry


@dataclass(frozen=True, kw_only=True)
class _Publishing(OnPrices):
    """Makes a price official, and keeps the alerts that were then open on its contract."""

    open_alerts: tuple[OpenAlert, ...] = ()

    def body(self) -> Json:
        return super().body() | ({"open_alerts": [*map(dump, self.open_alerts)]} if self.open_alerts else {})

    def describe(self) -> Description:
        described = super().describe()
        alerts = "; ".join(f"{label(each.kind)}, {each.participant}" for each in self.open_alerts)
        return replace(described, facts=(*described.facts, (_("Published over an open alert"), alerts)))


@dataclass(frozen=True, kw_only=True)
class Publication(_Publishing):
    kind = "publication"

    def apply(self, entry: Entry, log: DayLog) -> None:
        log.published[self.symbol] = PublishedPrice(entry, self.settlements[0], 0, self.open_alerts)


@dataclass(frozen=True, kw_only=True)
class Amendment(_Publishing):
    """Replaces the price of the publication or amendment to which its entry refers."""

    kind = "amendment"
    printed_under = Printed.AMENDMENTS

    def body(self) -> Json:
        return {"moves": as_plain(self.moves)} | super().body()

    def apply(self, entry: Entry, log: DayLog) -> None:
        earlier = log.published.get(self.symbol)
        log.published[self.symbol] = PublishedPrice(
            entry, self.settlements[0], 1 + (earlier.revision if earlier else 0), self.open_alerts
        )


@dataclass(frozen=True, kw_only=True)
class PriceLogged(OnPrices):
    kind = "settlement"

    def apply(self, entry: Entry, log: DayLog) -> None:
        """Leave the day's log as it is, since a logged price binds nobody."""


# A publication keeps the day's open, high, low and volume in this attachment.
ACTIVITY = "activity"
PUBLISHED_KINDS = (Publication.kind, Amendment.kind)
