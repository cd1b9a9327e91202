"""Defines the entries that keep a form's question with its answer, whether logged from the form or the audit."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from mxconsole.desk.console import Console
from mxconsole.desk.entries.base import Act, Compared, Description
from mxconsole.desk.entries.day_log import DayLog, FinalPrice
from mxconsole.desk.entries.evidence import Archive, dump, load, provenance
from mxconsole.desk.forms.catalogue import FORMS
from mxconsole.desk.forms.questions import Asked
from mxconsole.language import _
from mxconsole.market.symbols import instrument
from mxconsole.procedures.explanation import Answer, Json
from mxconsole.procedures.forms.final_methods import FinalQuestion
from mxconsole.procedures.surveillance.verdicts import AuditQuestion, answer_for
from mxconsole.record.entries import Entry
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.sentences import sentence


@dataclass(frozen=True, kw_only=True)
class Answered(Act):
    """Records a form's question and answer. It is stored under the form's kind, which gives the question's type."""

    form: str
    question: object
    answer: Answer

    @classmethod
    def of(cls, asked: Asked, criteria: str, **own_fields: str) -> Self:
        return cls(
            root=min(instrument(asked.symbol).roots, default=asked.symbol) if asked.symbol else "",
            symbol=asked.symbol,
            price=_price_set_by(asked.answer),
            form=asked.form.kind,
            question=asked.form.as_recorded(asked.rules, asked.question, criteria),
            answer=asked.answer,
            **own_fields,
        )

    @property
    def stored_kind(self) -> str:
        return self.form

    @property
    def participant_named(self) -> str:
        """Return the firm that the official typed, on a form that asks for one."""
        return str(getattr(self.question, "participant", ""))

    def body(self) -> Json:
        return {"form": self.form, "question": dump(self.question), "answer": dump(self.answer)}

    @classmethod
    def fields_in(cls, body: Json) -> Json:
        return body | {"question": load(FORMS[body["form"]].question, body["question"])}

    def apply(self, entry: Entry, log: DayLog) -> None:
        """Leave the day's log as it is. A final price is looked up by its contract, whatever its date."""

    def answer_again(self, rules: Rules) -> Answer:
        return FORMS[self.form].answer(rules, self.question)

    def replay(self, entry: Entry, archive: Archive) -> Iterator[Compared]:
        again = self.answer_again(archive.rules(entry))
        yield Compared("verdict", self.answer.verdict.code, again.verdict.code)
        yield Compared("price", self.price, _price_set_by(again))
        for name, value in self.answer.figures.items():
            yield Compared(name, value, again.figures.get(name))

    def describe(self) -> Description:
        facts = ((_("Participant"), self.participant_named),) if self.participant_named else ()
        return Description(
            subject=self.symbol, facts=facts, parts=((sentence(self.answer.verdict), self.answer.steps),)
        )


def _price_set_by(answer: Answer) -> Decimal | None:
    return None if answer.price is None else Decimal(answer.price)


def log_answer(console: Console, asked: Asked, criteria: str = "") -> Entry:
    evidence = provenance(asked.rules, asked.sources)
    return console.log([Answered.of(asked, criteria).draft(asked.question.day, asked.rules.name, evidence, criteria)])[
        0
    ]


@dataclass(frozen=True, kw_only=True)
class FindingHandled(Answered):
    """Records the review of one of the audit's findings. `finding` is its key in the audit."""

    finding: str
    participant: str

    @property
    def stored_kind(self) -> str:
        return self.kind

    def body(self) -> Json:
        return super().body() | {"finding": self.finding, "participant": self.participant}

    def apply(self, entry: Entry, log: DayLog) -> None:
        log.findings[self.finding] = entry

    def answer_again(self, rules: Rules) -> Answer:
        assert isinstance(self.question, AuditQuestion)
        return answer_for(rules, self.question)


@dataclass(frozen=True, kw_only=True)
class FindingLogged(FindingHandled):
    kind = "finding_logged"


@dataclass(frozen=True, kw_only=True)
class FindingDismissed(FindingHandled):
    kind = "finding_dismissed"


def final_price(entry: Entry) -> FinalPrice:
    act = Answered.read(entry)
    assert isinstance(act.question, FinalQuestion) and act.price is not None
    is_set = act.question.set_price is not None
    return FinalPrice(entry, act.price, is_set, is_questioned=not is_set and act.answer.standing != "ok")
