"""Recomputes every price and verdict from the record alone."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from mxconsole.desk.entries.day_log import CASE_KINDS, FINDING_KINDS, judgements_of
from mxconsole.desk.entries.evidence import attached, load, rules_of
from mxconsole.desk.entries.history import settlements_of
from mxconsole.desk.forms.catalogue import FORMS
from mxconsole.desk.settlement.pricer import Priced
from mxconsole.language import _
from mxconsole.procedures.cancellation.model import Case
from mxconsole.procedures.cancellation.outcome import judge
from mxconsole.procedures.explanation import Answer, as_plain
from mxconsole.procedures.settlement.cascade import settle_product
from mxconsole.procedures.settlement.model import ClosingMarket, Decisions
from mxconsole.procedures.surveillance.audit import answer_for
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record

_SETTLEMENT_FIGURES = ("price", "computed_price", "method", "status")
_JUDGEMENT_FIGURES = ("derived", "ruling", "low", "high", "inside", "adjusted_price", "dollar_effect")


@dataclass(frozen=True)
class Difference:
    entry: int
    figure: str
    recorded: str
    replayed: str


@dataclass(frozen=True)
class Replay:
    entries: int
    differences: list[Difference]

    @property
    def text(self) -> str:
        return _("Entries replayed: {count}. Differences: {differences}.").format(
            count=self.entries, differences=len(self.differences)
        )


def reopen_close(record: Record, entry: Entry) -> Priced:
    """The product's close as it stood when the entry was made, priced again."""
    market, decisions = (
        attached(record, entry, "market", ClosingMarket),
        attached(record, entry, "decisions", Decisions),
    )
    return Priced(market, decisions, settle_product(rules_of(record, entry), market, decisions))


def replay(record: Record, search: Search, on_progress: Callable[[float], None] | None = None) -> Replay:
    count, differences, total = 0, [], record.head()[0]
    last_close: dict[str, Priced] = {}  # a publication's entries follow one another, and share their evidence
    for entry in record.stream(search):
        count += 1
        try:
            differences += [
                Difference(entry.id, figure, str(as_plain(recorded)), str(as_plain(replayed)))
                for figure, recorded, replayed in _pairs(record, entry, last_close)
                if recorded != replayed
            ]
        except (ValueError, LookupError, TypeError, ArithmeticError) as error:
            differences.append(Difference(entry.id, _("cannot be replayed"), "", str(error).partition("\n")[0]))
        if on_progress:
            on_progress(entry.id / total)
    return Replay(count, differences)


def _pairs(record: Record, entry: Entry, last_close: dict[str, Priced]) -> Iterator[tuple[str, Any, Any]]:
    if entry.kind in CASE_KINDS:
        again = judge(rules_of(record, entry), load(Case, entry.body["case"]), entry.body["judged_at"])
        for old, new in zip(judgements_of(entry), again, strict=True):
            yield from ((f"{old.trade.id} {n}", getattr(old, n), getattr(new, n)) for n in _JUDGEMENT_FIGURES)
    elif "form" in entry.body:
        form, recorded = FORMS[entry.body["form"]], load(Answer, entry.body["answer"])
        answer = answer_for if entry.kind in FINDING_KINDS else form.answer
        replayed = answer(rules_of(record, entry), load(form.question, entry.body["question"]))
        yield "verdict", recorded.verdict.code, replayed.verdict.code
        yield "price", entry.price, replayed.price
        yield from ((name, value, replayed.figures.get(name)) for name, value in recorded.figures.items())
    else:
        if entry.attachments_text not in last_close:
            last_close.clear()
            last_close[entry.attachments_text] = reopen_close(record, entry)
        by_symbol = {each.symbol: each for each in last_close[entry.attachments_text].settlements}
        for each in settlements_of(entry):
            yield from (
                (f"{each.symbol} {n}", getattr(each, n), getattr(by_symbol[each.symbol], n))
                for n in _SETTLEMENT_FIGURES
            )
        if entry.price is not None:
            yield "price", Decimal(entry.price), by_symbol[entry.symbol].price
