"""Shows any form: its fields and, as they are typed, its verdict, its steps, its table and its picture."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QWidget

from mxconsole.desk.entries.answers import log_answer
from mxconsole.desk.forms.fields import Field, FieldKind, IncompleteError
from mxconsole.desk.forms.questions import Asked, Form, known_symbols, subject_of
from mxconsole.errors import InputError, WhichClassError
from mxconsole.files.propose.questions import OpenQuestionsError
from mxconsole.language import _
from mxconsole.procedures.explanation import Note
from mxconsole.style import Space
from mxconsole.ui.explanation import Steps
from mxconsole.ui.fields import Fields
from mxconsole.ui.reasons import offer_reasons
from mxconsole.ui.screens.base import Screen
from mxconsole.ui.screens.forms.checklist import Checklist
from mxconsole.ui.screens.forms.replies import DATE, MarketFinder, Reply, reply_to, typed_date
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import (
    Message,
    Verdict,
    button,
    column,
    fit_to_rows,
    holding,
    line_edit,
    row,
    scrolling,
    text_label,
    top_aligned,
)
from mxconsole.ui.work import Job
from mxconsole.wording.sentences import cited, label, sentence

_FIELDS_WIDTH = 450
# The window waits this long for an answer, so that a quick one replaces the last without a flicker.
_PATIENCE_SECONDS = 0.03


def _with_extra_fields(fields: list[Field], extra: Sequence[Field]) -> list[Field]:
    """Put a screen's own fields before the first one that may be hidden, and the trading date last."""
    place = next((n for n, field in enumerate(fields) if field.applies), len(fields))
    return [*fields[:place], *extra, *fields[place:], DATE]


class FormView(Screen):
    """Shows one form. An answer that reads the open day or a file is worked out in the background.

    `picture` makes a chart that has a `show_answer` method. It is called late, since charts are slow to import.
    """

    answered = Signal()

    def __init__(
        self, session: Session, form: Form, picture: Callable[[], Any] | None = None, extra: Sequence[Field] = ()
    ) -> None:
        super().__init__(session)
        self.form, self.reply, self._answerer = form, Reply(), Job(self)
        self.picture: Any = None
        self._transaction: object = None
        self._logged: object = None
        # These say what the latest answer was asked about, and whether the day has changed since it was begun.
        self._inputs: object = None
        self._is_behind = False
        typed_fields = [field for field in form.fields if field.kind != FieldKind.ANSWERS]
        self.fields = Fields(_with_extra_fields(typed_fields, extra))
        self.verdict, self.checklist, self.steps, self.problem = Verdict(), Checklist(), Steps(boxed=False), Message()
        self.table = Table(_(form.title), (), sortable=True)
        self.criteria = line_edit(_("Criteria"), _("Note or criteria for the record"))
        offer_reasons(self.criteria, session, (form.kind,))
        self.log_button = button(_("Log to the record"), self.log, "Ctrl+Return", primary=True)
        self._copy, self._map = button(_("Copy"), self._copy_answer), button(_("Name the columns…"), self._map_columns)
        self.edition = text_label(role="muted")
        self._classes: dict[str, QWidget] = {}
        self._lay_out()
        self.setFocusProxy(self.fields.inputs[form.fields[0].name])
        self.fields.edited.connect(self._edited)
        self.checklist.edited.connect(self.answer)
        self.criteria.returnPressed.connect(self.log)
        session.day_opened.connect(self._start_afresh)
        if picture:
            Job(self).start(lambda: None, lambda _nothing: self._add_picture(picture()))

    def _lay_out(self) -> None:
        self._class_row = row()
        self.under_fields = column(self.fields, self._class_row, self._map)
        self.left = top_aligned(self.under_fields)
        left = scrolling(holding(self.left))
        left.setFixedWidth(_FIELDS_WIDTH)
        self._figures = row((self.table, 2))
        answer = top_aligned(self.verdict, self.checklist, (self.steps, 3), (self._figures, 2))
        bottom = row((self.criteria, 1), self.edition, self._copy, self.log_button)
        layout = row(left, (column((answer, 1), self.problem, bottom), 1))
        layout.setSpacing(Space.WIDE)
        self.setLayout(layout)

    def _add_picture(self, picture: QWidget) -> None:
        self.picture = picture
        self._figures.addWidget(picture, 3)
        self._show_figures()

    @property
    def asked(self) -> Asked | None:
        return self.reply.asked

    def refresh(self) -> None:
        session = self.session
        self.fields.show_examples(session.console, session.date)
        self.fields.inputs["date"].setProperty("placeholderText", str(session.date))
        self.fields.complete_with(known_symbols(session.console, session.date, session.board))
        self.answer()

    def _start_afresh(self) -> None:
        self._inputs = None
        self.mark_stale()

    def reveal(self, texts: Mapping[str, str]) -> None:
        """Fill in these texts, after clearing what was typed for another contract."""
        if "symbol" in texts and texts["symbol"] != self.fields.texts()["symbol"]:
            self.criteria.clear()
            self.fields.set_texts(dict.fromkeys(self.fields.inputs, ""))
        self.fill_in(texts)

    def fill_in(self, texts: Mapping[str, str]) -> None:
        self.fields.set_texts(texts)
        self._edited()

    def _edited(self) -> None:
        transaction = [self.fields.texts().get(name) for name in ("symbol", "transaction", "leg")]
        if transaction != self._transaction or self._logged is not None:
            self.checklist.clear()
        self._transaction, self._logged = transaction, None
        self.answer()

    def question_texts(self) -> dict[str, str]:
        return self.fields.texts() | {"answers": self.checklist.text()}

    def market_finder(self) -> MarketFinder:
        """Return the function that explains the day's market beside an answer. Most forms show none."""
        return lambda _board, _asked: None

    def _work(self) -> Callable[[], Reply]:
        """Return the work of answering what the fields hold now, which any thread may then do."""
        session = self.session
        return partial(reply_to, session.console, self.form, self.question_texts(), session.board, self.market_finder())

    @property
    def _may_be_slow(self) -> bool:
        texts, files = self.fields.texts(), [field for field in self.form.fields if field.kind == FieldKind.FILE]
        return self.session.board is not None or any(texts.get(field.name) for field in files)

    def answer(self) -> None:
        """Answer what the fields hold now. An answer to other inputs is never left on the screen meanwhile."""
        session, earlier_inputs = self.session, self._inputs
        with suppress(InputError):  # The reply reports a bad date beside its field.
            texts = self.fields.texts()
            day = typed_date(texts, session.date) or session.date
            self.fields.adapt(subject_of(session.console, self.form, texts, day))
        self._inputs = self.question_texts(), session.sheet and (session.sheet.rules, session.sheet.log.last_id)
        # On a followed day an answer stays until that of the next reading is ready, and one that has begun may end.
        is_only_a_new_reading = session.is_following and self._inputs == earlier_inputs
        self._is_behind = is_only_a_new_reading and self._answerer.is_busy
        if not self._may_be_slow:
            self._answerer.forget()
            self._take(self._work()())
        elif not self._is_behind:
            self._answerer.start(self._work(), self._take)
            if not is_only_a_new_reading and not self._answerer.ends_within(_PATIENCE_SECONDS):
                self._take(Reply())

    def _take(self, reply: Reply) -> None:
        self.reply, error = reply, reply.error
        problems = error.problems if error and not isinstance(error, IncompleteError) else ()
        unplaced = self.fields.mark(problems)
        self.problem.say(unplaced if reply.asked else "")
        if reply.asked:
            answer = reply.asked.answer
            # A range alone judges no trade, and a tick beside it would seem to pass the caller's.
            is_only_a_range = answer.verdict.code == "verdict_range" and answer.standing == "ok"
            self.verdict.say(sentence(answer.verdict), "info" if is_only_a_range else answer.standing)
        elif problems:
            self.verdict.say(unplaced or _("See the marked field."))
        else:
            self.verdict.say(_(self.form.prompt).format(**self.fields.examples) if error else _("Working it out…"))
        self._offer_classes(error.classes if isinstance(error, WhichClassError) else ())
        self._show()
        self.answered.emit()
        if self._is_behind:
            self.answer()

    def _offer_classes(self, classes: tuple[str, ...]) -> None:
        for place, key in enumerate(classes, 1):
            if key not in self._classes:
                self._classes[key] = button(label(key), partial(self._take_class, key), f"Alt+{place}")
                self._class_row.addWidget(self._classes[key])
        for key, offer in self._classes.items():
            offer.setVisible(key in classes)

    def _take_class(self, key: str) -> None:
        """Ask about a class of options, and move the typed ticker to the note so that the record keeps it."""
        self.criteria.setText(self.criteria.text() or self.fields.texts()["symbol"].strip().upper())
        self.fill_in({"symbol": key})
        self.fields.inputs[self.form.fields[1].name].setFocus()

    def listed_steps(self) -> list[Note]:
        """Return the steps of the answer that no other part of the screen shows."""
        return [step for step in self.asked.answer.steps if step.code != "judgement"] if self.asked else []

    def _show(self) -> None:
        asked, is_awaited = self.asked, self.reply == Reply()
        self.edition.setText(self._edition_text(asked) if asked else "")
        self.fields.suggest(asked.supplied if asked else {})
        if not is_awaited:  # The questions stay meanwhile, since one of them may have the focus.
            self.checklist.ask([step for step in asked.answer.steps if step.code == "judgement"] if asked else [])
        self.steps.show_notes(self.listed_steps())
        self._show_figures()
        self._map.setVisible(isinstance(self.reply.error, OpenQuestionsError))
        self._copy.setEnabled(asked is not None)
        self.log_button.setEnabled(is_awaited or (asked is not None and asked.question != self._logged))

    def _edition_text(self, asked: Asked) -> str:
        """Say what neither the strip nor the verdict's badge says of the rules behind an answer."""
        said, vintage, day = [], asked.rules.edition.vintage, asked.question.day
        if day != self.session.date:
            said.append(_("Edition {name}").format(name=asked.rules.name))
        if "standing" not in asked.answer.figures and vintage and vintage.through and day > vintage.through:
            said.append(_("Procedures of {year}").format(year=vintage.name))
        return "  ·  ".join(said)

    def _show_figures(self) -> None:
        rows = self.asked.answer.figures.get("rows", []) if self.asked else []
        self.table.fill(rows, list(rows[0]) if rows else ())
        self.table.setVisible(bool(rows))
        fit_to_rows(self.table)
        if self.picture:
            self.picture.setVisible(bool(self.asked and self.picture.show_answer(self.asked)))

    def _map_columns(self) -> None:
        from mxconsole.ui.file_setup.setup_dialog import SetupDialog

        if isinstance(unknown := self.reply.error, OpenQuestionsError):
            SetupDialog(self, self.session.console, unknown.path, why=unknown, role=unknown.role).exec()
            self.answer()

    def _copy_answer(self) -> None:
        if self.asked:
            answer = self.asked.answer
            QApplication.clipboard().setText("\n".join([sentence(answer.verdict), *map(cited, answer.steps)]))

    def log(self) -> None:
        """Work the answer out once more, and log it unless it differs from the one on the screen."""
        if not self.log_button.isEnabled():
            return
        shown, work = self.asked, self._work()
        reply = self.session.wait_for(_("Working it out…"), lambda _progress: work()) if self._may_be_slow else work()
        self._answerer.forget()
        self._is_behind = False
        self._take(reply)
        if shown and (reply.asked is None or reply.asked.answer != shown.answer):
            self.problem.say(_("A file has changed since this answer was shown. Nothing was saved: look again."))
        elif reply.asked and reply.asked.question != self._logged:
            with self.session.saving(self.problem.say):
                entry = log_answer(self.session.console, reply.asked, self.criteria.text())
                self._logged = reply.asked.question
                self.criteria.clear()
                self.session.announce_saved([entry])
