"""Marks a price that one of the console's readings decided, where the circular's words would give another price."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from mxconsole.procedures.explanation import Note
from mxconsole.procedures.settlement.book import BookTest
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.marks import Mark, Marked, mark
from mxconsole.procedures.settlement.progress import Winner
from mxconsole.procedures.settlement.steps.base import Step
from mxconsole.rulebook.cascades import BookCheck, Cascade
from mxconsole.rulebook.corrections import Correction

# A step with this reading holds a carried price to any posted order, although the circular does not say to.
_CARRY_THEN_POSTED = "carry_then_posted"


def reading_marks(close: Close, cascade: "Cascade[Step]", won: Mapping[str, Winner]) -> Iterator[Marked]:
    """Mark each price that another reading would change.

    Closing quotes show no order's size or age, so with them alone the other price cannot be known, and nothing is
    marked.
    """
    if not close.rules.has(Correction.CLOSER_READINGS) or close.market.has_quotes_only:
        return
    booked = next((step.then for step in cascade.steps.values() if step.then and not step.then.is_posted_market), None)
    for symbol in filter(won.__contains__, close.book):
        if why := _other_reading(close, symbol, won[symbol], booked):
            yield symbol, why


def _other_reading(close: Close, symbol: str, winner: Winner, booked: BookCheck | None) -> Note | None:
    """Return a mark if the other reading of the book gives another price.

    `booked` has the age and size that the cascade asks of a booked order, if it asks any.
    """
    applied = winner.step.then
    if applied is None:
        return None
    if not applied.is_posted_market:
        reason, alternative = Mark.SIZES_NOT_COMBINED, applied.model_copy(update={"combine_sizes": True})
    elif booked and winner.step.reading == _CARRY_THEN_POSTED:
        reason, alternative = Mark.MOVED_BY_UNBOOKED_ORDER, booked
    else:
        return None

    def held_by(rule: BookCheck) -> Decimal | None:
        return BookTest(close, rule, "").held(symbol, winner.before_the_book).price

    other = held_by(alternative)
    if other == held_by(applied):
        return None
    return mark(reason, other=other, age=alternative.min_age_seconds, size=alternative.min_size)
