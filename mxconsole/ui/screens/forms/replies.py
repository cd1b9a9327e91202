"""Works out a form's reply to what was typed. Nothing here touches a widget, so a worker may do it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from mxconsole.desk.console import Console
from mxconsole.desk.forms.fields import Field, FieldKind, Texts, read_fields
from mxconsole.desk.forms.questions import Asked, Form, ask
from mxconsole.errors import InputError
from mxconsole.language import N_
from mxconsole.procedures.cancellation.model import Evidence

if TYPE_CHECKING:
    from mxconsole.desk.settlement.board import Board

DATE = Field("date", FieldKind.DATE, N_("Trading date"))


class MarketFound(NamedTuple):
    """Holds the evidence for a market price that the open day gave, under the title that it is shown with."""

    title: str
    evidence: Evidence


MarketFinder: TypeAlias = Callable[["Board", Asked | None], MarketFound | None]


@dataclass(frozen=True)
class Reply:
    """Holds a form's answer or the reason why it has none. It has neither while it is being worked out."""

    asked: Asked | None = None
    error: InputError | None = None
    market: MarketFound | None = None


def typed_date(texts: Texts, usual_day: date) -> date | None:
    day: date | None = read_fields((DATE,), texts, usual_day)[0].get("date")
    return day


def reply_to(console: Console, form: Form, texts: Texts, board: "Board | None", find_market: MarketFinder) -> Reply:
    """Answer the form, and explain the day's market even if the form cannot be answered yet."""
    asked = refusal = market = None
    try:
        asked = ask(console, form, texts, typed_date(texts, board.day.date if board else console.today), board)
    except InputError as error:
        refusal = error
    try:
        market = find_market(board, asked) if board else None
    except InputError as error:
        refusal = refusal or error
    return Reply(asked, refusal, market)
