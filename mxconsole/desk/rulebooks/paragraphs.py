"""Reads one part of a draft as sentences, and edits it by typing in them, adding them and removing them."""

from dataclasses import dataclass

from mxconsole.desk.rulebooks.product_draft import BadFigure, ProductDraft
from mxconsole.desk.rulebooks.typed_figures import parse_figure
from mxconsole.errors import InputError
from mxconsole.language import _, with_colon
from mxconsole.rulebook.cascades import BookCheck
from mxconsole.rulebook.origins import Topic
from mxconsole.wording.clauses import BY_ROW, MONTHS_OF_A_PASS, OPTIONS, Clause, with_unit, words_and_figures
from mxconsole.wording.sentences import word

GAP = "…"


@dataclass(frozen=True)
class Paragraph:
    """Holds the clauses of a topic, a row or a step. `prefix` leads from their keys to those of the draft."""

    draft: ProductDraft
    clauses: tuple[Clause, ...]
    prefix: str = ""

    @classmethod
    def of_row(cls, draft: ProductDraft, topic: Topic, place: int) -> "Paragraph":
        return cls(draft, BY_ROW[topic], f"{topic}.{place + 1}.")

    @classmethod
    def of_step(cls, draft: ProductDraft, name: str) -> "Paragraph":
        return cls(draft, draft.step_clauses(name), f"steps.{name}.")

    def value(self, key: str) -> object:
        """Return a figure, or the rulebook's default for one that a stated clause shows but the draft leaves out."""
        value, name = self.draft.value(self.prefix + key), key.rpartition(".")[2]
        if value is None and name in OPTIONS:
            return next(iter(OPTIONS[name]))
        if value is None and name in BookCheck.model_fields:
            return BookCheck.model_fields[name].default
        return value

    def text(self, key: str) -> str:
        return self.draft.text(self.prefix + key) or ("" if self.problem(key) else str(self.value(key)))

    def problem(self, key: str) -> str:
        value = self.value(key)
        return value.cause if isinstance(value, BadFigure) else ""

    @property
    def offered(self) -> list[Clause]:
        """List the clauses that can be stated, given those that are."""
        return [clause for clause in self.clauses if not clause.needs or self._has(clause.needs)]

    @property
    def stated(self) -> list[Clause]:
        """List the clauses that are true of the draft. Of a group, only the first counts."""
        found: dict[str, Clause] = {}
        for clause in filter(self._holds, self.offered):
            found.setdefault(clause.group or clause.template, clause)
        return list(found.values())

    def _has(self, key: str) -> bool:
        return self.draft.value(self.prefix + key) is not None

    def _holds(self, clause: Clause) -> bool:
        if clause.is_required and not clause.group:
            return True
        if clause.figures:
            return any(map(self._has, clause.figures))
        value = self.draft.value(self.prefix + clause.key)
        return isinstance(value, dict) if clause.value == {} else value == clause.value

    def type(self, key: str, text: str) -> None:
        """Set a figure from what was typed. A blank or unreadable text stays in the draft as a `BadFigure`."""
        try:
            if not text.strip():
                raise InputError(_("Type the missing figure."))
            value = parse_figure(key, text.strip())
            if key == "underlying" and value not in self.draft.rules.edition.products:
                raise InputError(_("“{text}” is not a known product.").format(text=value))
        except InputError as error:
            value = BadFigure(text, str(error))
        self.draft.put(self.prefix + key, value)

    def add(self, clause: Clause) -> None:
        """State a clause in place of any other of its group. Its figures start blank, since none may be invented."""
        for other in self.clauses:
            if clause.group and other.group == clause.group and self._holds(other):
                self.remove(other)
        if clause.key and not clause.figures:
            self.draft.put(self.prefix + clause.key, clause.value)
        for key in clause.figures:
            if key not in OPTIONS:
                self.type(key, "")

    def remove(self, clause: Clause) -> None:
        """Remove a clause, and those that mean nothing without it."""
        keys = [clause.key] if clause.key else clause.figures
        for dependent in self.stated:
            if dependent.needs in keys:
                self.remove(dependent)
        for key in keys:
            self.draft.put(self.prefix + key, None)
        self.draft.keep_blank_rows()

    def sentence(self, clause: Clause, gaps: list[str] | None = None) -> str:
        """Return a clause as plain text, with an ellipsis in place of each figure in `gaps`."""

        def figure(key: str) -> str:
            if key in (gaps or ()):
                return with_unit(key, None).format(figure=GAP)
            if key in OPTIONS:
                return _(OPTIONS[key][self.text(key)])
            return with_unit(key, self.value(key)).format(figure=self.text(key))

        text = "".join(words + (figure(key) if key else "") for words, key in words_and_figures(clause))
        return text.replace(f"{GAP}.", GAP)

    def __str__(self) -> str:
        return " ".join(map(self.sentence, self.stated))


def in_sentences(draft: ProductDraft, key: str) -> str:
    """Return the sentences for the rulebook key of a step, a pass or a row, and a blank for any other key."""
    match key.split("."):
        case ["cascades", *_cascade, "steps", name]:
            return str(Paragraph.of_step(draft, name))
        case ["cascades", *_cascade, "passes", number]:
            one_pass = draft.cascade["passes"][int(number) - 1]
            steps = ", ".join(map(word, one_pass["steps"])) or _("no step")
            return with_colon(_(MONTHS_OF_A_PASS[one_pass["months"]]), f"{steps}.")
        case ["products", _root, topic, number] if topic in BY_ROW:
            return str(Paragraph.of_row(draft, Topic(topic), int(number) - 1))
    return ""
