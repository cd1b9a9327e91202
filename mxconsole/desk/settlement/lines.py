"""Defines a line of the board: one contract's price, and how far the record has brought it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from enum import StrEnum, auto
from typing import Literal

from mxconsole.desk.entries.day_log import PublishedPrice
from mxconsole.errors import StaleViewError
from mxconsole.language import _
from mxconsole.procedures.explanation import Json, Note
from mxconsole.procedures.settlement.model import Settlement
from mxconsole.record.entries import Entry
from mxconsole.tuning import light_dataclass
from mxconsole.wording.sentences import NOTHING, number


class LineState(StrEnum):
    NEEDS_OFFICIAL = auto()
    REVIEW = auto()
    AWAITING_APPROVAL = auto()
    NEEDS_AMENDMENT = auto()
    SETTLED = auto()
    OVERRIDDEN = auto()
    ACKNOWLEDGED = auto()
    PUBLISHED = auto()


class PublicationStatus(StrEnum):
    PROVISIONAL = auto()
    PUBLISHED = auto()
    REVISED = auto()


AWAITS_FINAL_PRICE = "awaits_final_price"
EXCEPTIONS = (LineState.NEEDS_OFFICIAL, LineState.REVIEW, LineState.AWAITING_APPROVAL, LineState.NEEDS_AMENDMENT)


@light_dataclass
class Line:
    root: str
    settlement: Settlement
    state: LineState
    override: Entry | None = None
    published: PublishedPrice | None = None
    is_last_day: bool = False
    is_before_close: bool = False
    # No acknowledgement covers these marks.
    open_marks: tuple[Note, ...] = ()

    @property
    def symbol(self) -> str:
        return self.settlement.symbol

    @property
    def is_exception(self) -> bool:
        return self.state in EXCEPTIONS

    @property
    def publication_status(self) -> PublicationStatus:
        if self.published is None:
            return PublicationStatus.PROVISIONAL
        return PublicationStatus.REVISED if self.published.revision else PublicationStatus.PUBLISHED

    @property
    def shown_state(self) -> LineState | PublicationStatus:
        if self.state == LineState.PUBLISHED:
            return self.publication_status
        return PublicationStatus.PROVISIONAL if self.is_before_close and not self.is_exception else self.state

    @property
    def state_word(self) -> str:
        """Return the key of the words for the state. A month that lacks only its final price has its own."""
        awaits = self.state == LineState.NEEDS_OFFICIAL and any(
            step.code == AWAITS_FINAL_PRICE for step in self.settlement.steps
        )
        return AWAITS_FINAL_PRICE if awaits else self.shown_state

    @property
    def side_passed(self) -> Literal["bid", "offer"] | None:
        """Return the side of the closing market beyond which the price lies, if there is one."""
        price, bid, offer = self.settlement.price, self.settlement.bid, self.settlement.offer
        if price is not None and bid is not None and price < bid:
            return "bid"
        if price is not None and offer is not None and price > offer:
            return "offer"
        return None

    @property
    def shown_marks(self) -> list[Note]:
        """Return the marks for display.

        One that was acknowledged is shown as information, and no longer as a question.
        """
        return [each if each in self.open_marks else replace(each, outcome="info") for each in self.settlement.marks]

    def as_row(self) -> Json:
        figures = ("symbol", "price", "previous_settlement", "change", "method")
        return {name: getattr(self.settlement, name) for name in figures} | {"state": self.shown_state}


def prices_of(lines: Iterable[Line]) -> dict[str, Decimal | None]:
    return {line.symbol: line.settlement.price for line in lines}


def require_the_prices_seen(lines: Iterable[Line], seen: Mapping[str, Decimal | None]) -> None:
    """Refuse to go on if a price is no longer the one that the official saw.

    Growing files, or a decision on another product, may move a price while an official writes or confirms.
    """
    message = _("{symbol} has changed since you began, and is now {price}. Nothing was saved: look again, then save.")
    for symbol, price in prices_of(lines).items():
        if price != seen.get(symbol):
            raise StaleViewError(message.format(symbol=symbol, price=number(price) or NOTHING))
