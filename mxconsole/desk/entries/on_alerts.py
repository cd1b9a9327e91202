"""Defines the entries that deal with an alert. Each keeps the closing market with and without the participant."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from mxconsole.desk.entries.base import Act, Compared, Description
from mxconsole.desk.entries.day_log import DayLog
from mxconsole.desk.entries.evidence import Archive, dump
from mxconsole.language import _
from mxconsole.market.times import Instant
from mxconsole.procedures.explanation import Json, Note
from mxconsole.procedures.surveillance.alerts.model import Alert
from mxconsole.record.entries import Entry
from mxconsole.wording.sentences import label, sentence


@dataclass(frozen=True, kw_only=True)
class Counterfactual:
    """Holds the steps of the prices with and without the participant, and the trades for the alert's chart."""

    steps: tuple[Note, ...] = ()
    steps_without: tuple[Note, ...] = ()
    tape: tuple[tuple[Instant, Decimal], ...] = ()
    close: Instant | None = None


@dataclass(frozen=True, kw_only=True)
class AlertHandled(Act):
    alert: Alert
    shown: Counterfactual

    def body(self) -> Json:
        return {"alert": dump(self.alert), "shown": dump(self.shown)}

    def apply(self, entry: Entry, log: DayLog) -> None:
        log.alerts[self.alert.id] = entry

    def replay(self, entry: Entry, archive: Archive) -> Iterator[Compared]:
        """Compare the prices with and without the participant.

        A strategy has no settlement price, and so has neither.
        """
        for figure, suffix in (("price", ""), ("price_without", "_without")):
            if f"market{suffix}" in entry.attachment_hashes:
                prices = {each.symbol: each.price for each in archive.close(entry, suffix).settlements}
                yield Compared(figure, getattr(self.alert, figure), prices[self.symbol])

    def describe(self) -> Description:
        alert = self.alert
        subject = f"{label(alert.kind)}, {alert.symbol}, {alert.participant}"
        parts = (
            (subject, alert.reasons),
            (_("Without {participant}").format(participant=alert.participant), self.shown.steps_without),
        )
        return Description(subject=subject, parts=parts, lines=(subject, *map(sentence, alert.reasons[:1])))


@dataclass(frozen=True, kw_only=True)
class AlertDismissed(AlertHandled):
    kind = "alert_dismissed"


@dataclass(frozen=True, kw_only=True)
class AlertReferred(AlertHandled):
    kind = "alert_referred"


@dataclass(frozen=True, kw_only=True)
class AlertDisregarded(AlertHandled):
    """Records that an alert's events were disregarded. An entry for each event follows it."""

    kind = "alert_disregarded"


ALERT_KINDS = (AlertDismissed.kind, AlertReferred.kind, AlertDisregarded.kind)
