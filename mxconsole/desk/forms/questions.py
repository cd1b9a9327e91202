"""Asks a form's question and gives its answer, in the same way for every procedure."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any

from mxconsole.desk.console import Console
from mxconsole.desk.forms.fields import (
    Field,
    IncompleteError,
    Subject,
    Texts,
    date_named_in,
    read_fields,
    starts_with_a_bare_time,
)
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.events import SourceFile
from mxconsole.market.symbols import Month, parse_instrument
from mxconsole.procedures.explanation import Answer, Json, unchecked
from mxconsole.procedures.forms.tradability import market_notes
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.sentences import as_json, sentence

if TYPE_CHECKING:
    from mxconsole.desk.settlement.board import Board
    from mxconsole.record.store import Record


_LONGEST_WEEKEND_DAYS = 4


@dataclass(frozen=True)
class Form:
    """Describes a procedure that is asked by filling in fields.

    `kind` names its entries in the record. `finds` says whether an answer makes a command exit with 1. With an open
    day, the market is taken at the first of the `moment` fields that is given.

    `with_board` completes a question from the open day, or gives None. `with_record` completes it from the record.
    `as_recorded` gives the question to store, and refuses one that needs criteria and has none.
    """

    kind: str
    command: str
    title: str
    prompt: str
    question: type
    answer: Callable[[Rules, Any], Answer]
    fields: tuple[Field, ...]
    finds: Callable[[Answer], bool] = lambda answer: answer.standing not in ("ok", "partial")
    moment: tuple[str, ...] = ()
    with_board: Callable[[Rules, Any, "Board"], Any] = lambda _rules, _question, _board: None
    with_record: Callable[["Record", Rules, Any], Any] = lambda _record, _rules, question: question
    as_recorded: Callable[[Rules, Any, str], Any] = lambda _rules, question, _criteria: question


@dataclass(frozen=True)
class Asked:
    form: Form
    rules: Rules
    question: Any
    answer: Answer
    sources: tuple[SourceFile, ...] = ()
    # These are the texts that the open day supplied for fields that were left blank.
    supplied: Texts = field(default_factory=dict)

    @property
    def symbol(self) -> str:
        return getattr(self.question, "symbol", "")

    def as_json(self) -> Json:
        heading = {"symbol": self.symbol or None, "date": self.question.day.isoformat(), "edition": self.rules.name}
        return heading | answer_json(self.answer)


def answer_json(answer: Answer) -> Json:
    return answer.figures | {
        "verdict": sentence(answer.verdict),
        "findings": [as_json(step) for step in answer.findings],
        "not_checked": unchecked(answer.steps),
        "steps": [as_json(step) for step in answer.steps],
    }


def subject_of(console: Console, form: Form, texts: Texts, usual_day: date) -> Subject | None:
    """Return what a form is about so far, or None until its instrument can be read."""
    try:
        day = date_named_in(form.fields, texts) or usual_day
        rules = console.rules_on(day)
        subject = parse_instrument(rules.with_strike_points(texts.get("symbol", "")), day, allow_bare=True)
        return Subject(rules, subject, rules.products_of(subject)[0], texts)
    except InputError:
        return None


def known_symbols(console: Console, day: date, board: "Board | None") -> list[str]:
    """List the symbols to offer while one is typed: the day's own, then the coming months of each product."""
    symbols = [*board.day.contracts, *board.day.symbols] if board else []
    with suppress(InputError):
        for root, product in console.rules_on(day).edition.products.items():
            if product.listed and product.kind == "future":
                symbols += [root + month.code for month in _coming_months(product, day)]
            elif product.listed:
                symbols.append(root)
    return list(dict.fromkeys(symbols))


def _coming_months(product: Product, day: date) -> list[Month]:
    """Return two years of quarterly months and, unless the product has only those, the next four months."""
    months = [Month.of(day).plus(ahead) for ahead in range(24)]
    serials = [] if product.expiry and product.expiry.quarterly_only else months[:4]
    return [month for month in months if month.is_quarterly or month in serials]


def ask(console: Console, form: Form, texts: Texts, day: date | None = None, board: "Board | None" = None) -> Asked:
    """Read a form's texts and answer its question.

    Without `day`, the date is that of the typed times, or else of the board, or else today.
    """
    named = date_named_in(form.fields, texts)
    if board and named and starts_with_a_bare_time(form.fields, texts):
        day = day or board.day.date  # A report made on the next day must not move the trade to that day.
    if day and named and abs((named - day).days) > _LONGEST_WEEKEND_DAYS:
        raise InputError(
            _("The time that you gave is on {named}, but the trading date is {day}.").format(named=named, day=day),
            field="date",
        )
    day = day or named or (board.day.date if board else console.today)
    rules, supplied, market = console.rules_on(day), dict[str, str](), None
    if board and form.moment and board.day.date == day:
        from mxconsole.desk.forms.market_then import market_then, supplied_by

        if market := market_then(board, form.fields, form.moment, texts):
            supplied = supplied_by(market, form.fields, texts)
    try:
        values, sources = read_fields(form.fields, {**texts, **supplied}, day, rules, console)
    except IncompleteError as error:
        if market and (market.doubts or market.refusals) and error.problems[0].field == "market_price":
            raise InputError(*map(sentence, market_notes(market)), *error.problems) from None
        raise
    if board and market:
        values["market"] = market
        sources += board.day.sources
    question = form.with_record(console.record, rules, form.question(day=day, **values))
    if board and (completed := form.with_board(rules, question, board)):
        question, sources = completed, [*sources, *board.day.sources]
    return Asked(form, rules, question, form.answer(rules, question), tuple(sources), supplied)
