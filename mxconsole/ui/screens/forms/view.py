"""Shows any form: its fields, then as one types its verdict, its checks, its table and its picture."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QGridLayout, QWidget

from mxconsole.desk.entries.answers import log_answer
from mxconsole.desk.forms.fields import Field, FieldKind, IncompleteError, read_fields
from mxconsole.desk.forms.questions import Asked, Form, ask, known_symbols, subject_of
from mxconsole.errors import InputError, WhichClassError
from mxconsole.files.propose.questions import OpenQuestionsError
from mxconsole.language import N_, _
from mxconsole.procedures.explanation import Note
from mxconsole.ui.explanation import Steps
from mxconsole.ui.fields import Fields, answer_choice
from mxconsole.ui.reasons import offer_reasons
from mxconsole.ui.screens.base import Screen
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import (
    STRETCH,
    Choice,
    Message,
    Verdict,
    button,
    column,
    holding,
    line_edit,
    row,
    scrolling,
    text_label,
)
from mxconsole.ui.work import Job
from mxconsole.wording.sentences import cited, label, sentence, word

_DATE = Field("date", FieldKind.DATE, N_("Trading date"))
_FIELDS_WIDTH = 450


def _with_more(fields: list[Field], more: Sequence[Field]) -> list[Field]:
    """Those that are not the question's go before the first that may be hidden."""
    place = next((n for n, field in enumerate(fields) if field.applies), len(fields))
    return [*fields[:place], *more, *fields[place:], _DATE]


class Checklist(QWidget):
    """The questions that only the official can answer. The answers belong to one transaction."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setVerticalSpacing(2)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setColumnStretch(1, 1)
        self.choices: dict[str, Choice] = {}
        self._rows: dict[str, Verdict] = {}

    def text(self) -> str:
        return ";".join(f"{key}={choice.key}" for key, choice in self.choices.items() if choice.key)

    def clear(self) -> None:
        for choice in self.choices.values():
            choice.choose("")

    def ask(self, notes: list[Note]) -> None:
        asked = {note.values["question"]: note for note in notes}
        for key in asked.keys() - self.choices.keys():
            self.choices[key], self._rows[key] = answer_choice(sentence(asked[key])), Verdict("")
            self.choices[key].activated.connect(self.edited)
        for key, choice in self.choices.items():
            if key in asked:
                self._grid.addWidget(choice, list(asked).index(key), 0)
                self._grid.addWidget(self._rows[key], list(asked).index(key), 1)
                self._rows[key].say(sentence(asked[key]), asked[key].outcome)
            choice.setVisible(key in asked)
            self._rows[key].setVisible(key in asked)
        for earlier, later in zip(asked, list(asked)[1:], strict=False):
            QWidget.setTabOrder(self.choices[earlier], self.choices[later])
        self.setVisible(bool(asked))


class FormView(Screen):
    """`picture` makes a chart with a `show_answer` method. It is called late, since charts are slow to import."""

    answered = Signal()

    def __init__(
        self, session: Session, form: Form, picture: Callable[[], Any] | None = None, more: Sequence[Field] = ()
    ) -> None:
        super().__init__(session)
        self.form = form
        self.asked: Asked | None = None
        self.picture: Any = None
        self._about: object = None
        self._logged: object = None
        self._unknown_columns: OpenQuestionsError | None = None
        self.fields = Fields(_with_more([field for field in form.fields if field.kind != FieldKind.ANSWERS], more))
        self.verdict, self.checklist, self.steps, self.problem = Verdict(), Checklist(), Steps(), Message()
        self.table = Table(_(form.title), (), sortable=True)
        self.criteria = line_edit(_("Criteria"), _("Note or criteria for the record"))
        offer_reasons(self.criteria, session, (form.kind,))
        self.log_button = button(_("Log to the record"), self.log, "Ctrl+Return", primary=True)
        self._copy, self._map = button(_("Copy"), self._copy_answer), button(_("Name the columns…"), self._map_columns)
        self._edition = text_label(role="muted")
        self._classes: dict[str, QWidget] = {}
        self._class_row = row()
        self.under_fields = column(self.fields, self._class_row, self._map)
        left = scrolling(holding(column(self.under_fields, STRETCH)))
        left.setFixedWidth(_FIELDS_WIDTH)
        self._figures = row((self.table, 2))
        self._figure_area = holding(self._figures)
        bottom = row((self.criteria, 1), self._edition, self._copy, self.log_button)
        right = column(self.verdict, self.checklist, (self.steps, 5), (self._figure_area, 4), self.problem, bottom)
        layout = row(left, (right, 1))
        layout.setSpacing(18)
        self.setLayout(layout)
        self.setFocusProxy(self.fields.inputs[form.fields[0].name])
        self.fields.edited.connect(self._edited)
        self.checklist.edited.connect(self.answer)
        self.criteria.returnPressed.connect(self.log)
        if picture:
            Job(self).start(lambda: None, lambda _nothing: self._add_picture(picture()))

    def _add_picture(self, picture: QWidget) -> None:
        self.picture = picture
        self._figures.addWidget(picture, 3)
        self._show()

    def refresh(self) -> None:
        self.fields.inputs["date"].setProperty("placeholderText", str(self.session.date))
        self.fields.complete_with(known_symbols(self.session.console, self.session.date, self.session.board))
        self.answer()

    def reveal(self, texts: Mapping[str, str]) -> None:
        """What was typed for one contract is not kept for another."""
        if "symbol" in texts and texts["symbol"] != self.fields.texts()["symbol"]:
            self.criteria.clear()
            self.fields.set_texts(dict.fromkeys(self.fields.inputs, ""))
        self.fill_in(texts)

    def fill_in(self, texts: Mapping[str, str]) -> None:
        self.fields.set_texts(texts)
        self._edited()

    def _edited(self) -> None:
        about = [self.fields.texts().get(name) for name in ("symbol", "transaction", "leg")]
        if about != self._about or self._logged is not None:
            self.checklist.clear()
        self._about, self._logged = about, None
        self.answer()

    def question_texts(self) -> dict[str, str]:
        return self.fields.texts() | {"answers": self.checklist.text()}

    def answer(self) -> None:
        console, self.asked, self._unknown_columns = self.session.console, None, None
        prompt, classes = _(self.form.prompt), tuple[str, ...]()
        try:
            day: date | None = read_fields((_DATE,), self.fields.texts(), self.session.date)[0].get("date")
            self.fields.adapt(subject_of(console, self.form, self.fields.texts(), day or self.session.date))
            self.asked = ask(console, self.form, self.question_texts(), day, self.session.board)
            self.fields.mark()
        except IncompleteError:
            self.fields.mark()
        except InputError as error:
            self._unknown_columns = error if isinstance(error, OpenQuestionsError) else None
            classes = error.classes if isinstance(error, WhichClassError) else ()
            prompt = self.fields.mark(error.problems) or _("See the marked field.")
        self.problem.say()
        self.verdict.say(prompt)
        self._offer_classes(classes)
        self._show()
        self.answered.emit()

    def _offer_classes(self, classes: tuple[str, ...]) -> None:
        for place, key in enumerate(classes, 1):
            if key not in self._classes:
                self._classes[key] = button(label(key), partial(self._take_class, key), f"Alt+{place}")
                self._class_row.addWidget(self._classes[key])
        for key, offer in self._classes.items():
            offer.setVisible(key in classes)

    def _take_class(self, key: str) -> None:
        """The ticker goes to the note, so that the record keeps it."""
        self.criteria.setText(self.criteria.text() or self.fields.texts()["symbol"].strip().upper())
        self.fill_in({"symbol": key})
        self.fields.inputs[self.form.fields[1].name].setFocus()

    def _show(self) -> None:
        answer = self.asked.answer if self.asked else None
        steps, rows = (answer.steps, answer.figures.get("rows", [])) if answer else ((), [])
        if answer:
            self.verdict.say(sentence(answer.verdict), answer.standing)
        standing = answer and answer.figures.get("standing")
        edition = _("Edition {name}").format(name=self.asked.rules.name) if self.asked else ""
        self._edition.setText(f"{edition}, {word(standing)}" if standing else edition)
        self.fields.suggest(self.asked.supplied if self.asked else {})
        self.checklist.ask([step for step in steps if step.code == "judgement"])
        self.steps.show_notes(step for step in steps if step.code != "judgement")
        self.table.fill(rows, list(rows[0]) if rows else ())
        self.table.setVisible(bool(rows))
        is_drawn = bool(self.picture and self.asked and self.picture.show_answer(self.asked))
        if self.picture:
            self.picture.setVisible(is_drawn)
        self._figure_area.setVisible(bool(rows) or is_drawn)
        self.steps.keep_to_content(bool(rows))
        self._map.setVisible(self._unknown_columns is not None)
        self._copy.setEnabled(answer is not None)
        self.log_button.setEnabled(self.asked is not None and self.asked.question != self._logged)

    def _map_columns(self) -> None:
        from mxconsole.ui.file_setup.setup_dialog import SetupDialog

        unknown = self._unknown_columns
        if unknown and SetupDialog(self, self.session.console, unknown.path, why=unknown, role=unknown.role).exec():
            self.answer()

    def _copy_answer(self) -> None:
        if self.asked:
            answer = self.asked.answer
            QApplication.clipboard().setText("\n".join([sentence(answer.verdict), *map(cited, answer.steps)]))

    def log(self) -> None:
        if self.asked and self.log_button.isEnabled():
            with self.session.saving(self.problem.say):
                shown = self.asked
                self.answer()
                if self.asked is None or self.asked.answer != shown.answer:
                    raise InputError(
                        _("A file has changed since this answer was shown. Nothing was saved: look again.")
                    )
                entry = log_answer(self.session.console, self.asked, self.criteria.text())
                self._logged = self.asked.question
                self.criteria.clear()
                self.session.announce_saved([entry])
