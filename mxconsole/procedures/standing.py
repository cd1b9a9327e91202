"""Finds how well founded the figures behind an answer are. The answer has the standing of the weakest."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from mxconsole.procedures.explanation import Answer, Note, Outcome, note
from mxconsole.rulebook.origins import FigureStanding, Origin, Topic
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules

_WEAKEST_FIRST = list(FigureStanding)


class Provenance(NamedTuple):
    """Holds the origin of the weakest figure behind an answer, and the topics that share that origin.

    `origin` is None where there is no rule.
    """

    origin: Origin | None
    topics: tuple[Topic, ...]
    vintage: str
    root: str = ""

    @property
    def standing(self) -> FigureStanding | None:
        return self.origin.standing if self.origin else None

    @property
    def is_borrowed(self) -> bool:
        return self.standing == FigureStanding.BORROWED

    def note(self, outcome: Outcome = "info") -> Note:
        source, dated = (self.origin.source, self.origin.dated) if self.origin else ("", None)
        values = {"topics": self.topics, "source": source, "vintage": self.vintage, "dated": dated, "root": self.root}
        return note(f"figure_{self.standing or 'missing'}", outcome, **values)

    def notes(self, if_borrowed: Outcome = "info") -> list[Note]:
        """Return a note on the figure's standing, unless it is sourced or missing.

        A sourced figure has its citation, and a missing one is asked for by its own step.
        """
        is_silent = self.standing in (None, FigureStanding.SOURCED)
        return [] if is_silent else [self.note(if_borrowed if self.is_borrowed else "info")]

    def beside(self, answer: Answer) -> Answer:
        """Return the answer with this standing added to its figures and, where it deserves a note, to its verdict."""
        verdict = answer.verdict
        if self.origin and self.notes():
            said = {"standing": str(self.standing), "source": self.origin.source, "vintage": self.vintage}
            verdict = replace(verdict, values=verdict.values | said)
        standing = self.standing and str(self.standing)
        return replace(answer, verdict=verdict, figures=answer.figures | {"standing": standing})


def provenance_of(rules: Rules, products: Iterable[Product], day: date, *topics: Topic) -> Provenance:
    found = [(rules.origin(product, topic, day), topic, product) for product in products for topic in topics]
    if not found:
        return Provenance(None, topics, "")
    weakest, _topic, its_product = min(
        found, key=lambda each: _WEAKEST_FIRST.index(each[0].standing) if each[0] else -1
    )
    root = next(key for key, product in rules.edition.products.items() if product is its_product)

    def is_alike(origin: Origin | None) -> bool:
        return origin == weakest or bool(origin and weakest and origin.standing == weakest.standing == "inherited")

    vintage = rules.edition.vintage.name if rules.edition.vintage else rules.name
    return Provenance(
        weakest, tuple(dict.fromkeys(topic for origin, topic, _product in found if is_alike(origin))), vintage, root
    )


def as_suggestions(steps: Iterable[Note]) -> list[Note]:
    """Turn failures into questions and passes into information, since a borrowed rule cannot judge anybody."""
    unsure: dict[Outcome, Outcome] = {"failed": "asked", "passed": "info"}
    return [replace(step, outcome=unsure.get(step.outcome, step.outcome)) for step in steps]
