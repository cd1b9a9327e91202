"""Reads a few figures of a published price without its explanation, which would take ten times as long."""

from dataclasses import dataclass

from pydantic import TypeAdapter

from mxconsole.desk.entries.day_log import OpenAlert
from mxconsole.market.times import Instant
from mxconsole.record.entries import Entry
from mxconsole.record.store import Record


@dataclass(frozen=True)
class _Method:
    method: str


@dataclass(frozen=True)
class PublishedFigures:
    """Holds the part of a publication's or an amendment's body that a count of prices needs."""

    settlements: tuple[_Method]
    open_alerts: tuple[OpenAlert, ...] = ()

    @property
    def method(self) -> str:
        return self.settlements[0].method


@dataclass(frozen=True)
class _Close:
    close: Instant | None


_FIGURES, _CLOSE = TypeAdapter(PublishedFigures), TypeAdapter(_Close)


def published_figures(entry: Entry) -> PublishedFigures:
    return _FIGURES.validate_json(entry.body)


def close_of(record: Record, entry: Entry) -> Instant | None:
    """Return the close on which the entry's price rests. A product that the rulebook lacks has none."""
    return _CLOSE.validate_json(record.attachment(entry.attachment_hashes["market"])).close
