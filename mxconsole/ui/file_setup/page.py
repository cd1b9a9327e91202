"""Shows one file's questions and columns at the left, and the one that is being answered beside them."""

from copy import deepcopy
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from mxconsole.desk.file_setup.replies import Reply
from mxconsole.desk.file_setup.survey import Survey
from mxconsole.desk.file_setup.trial import Trial, try_reply
from mxconsole.desk.setup.answer_items import DAY_LAYOUTS
from mxconsole.errors import InputError
from mxconsole.files.layouts import LAYOUTS, Layout
from mxconsole.files.propose.questions import Question, Topic
from mxconsole.language import _
from mxconsole.style import Space
from mxconsole.ui.file_setup.choice_panel import ChoicePanel
from mxconsole.ui.file_setup.column_panel import ColumnPanel
from mxconsole.ui.file_setup.rows import LONGEST_CELL, SampleRows, plain_table
from mxconsole.ui.file_setup.settings_bar import SettingsBar
from mxconsole.ui.file_setup.subjects import Subject, asked, options_of
from mxconsole.ui.icons import icon
from mxconsole.ui.widgets import STRETCH, Choice, Message, Verdict, column, holding, row, text_label
from mxconsole.ui.work import Job
from mxconsole.wording.files import name_of


class FilePage(QWidget):
    """Asks about one file, and tries each answer on it in the background, which may close or open questions."""

    tried = Signal()

    def __init__(self, file: Survey, trial: Trial) -> None:
        super().__init__()
        self.file, self.trial, self.reply, self._job = file, trial, Reply(), Job(self)
        # This holds every question so far. One that is answered keeps its place, so that the list does not jump.
        self._asked: dict[Subject, Question] = {}
        self.subjects: list[Subject] = []
        layouts = DAY_LAYOUTS if file.layout in (None, *DAY_LAYOUTS) else (file.layout,)
        kinds = [("", _("Nothing to read")), *((each.name, name_of(each.name)) for each in layouts if each)]
        self.kind = Choice(_("This file holds"), kinds)
        self.kind.choose(file.layout.name if file.layout else "")
        self.list, self.prompt, self.problem = plain_table(_("Questions and columns")), Verdict("title"), Message()
        self.list.setColumnCount(2)
        self.list.setHorizontalHeaderLabels([_("Question or column"), _("Answer")])
        self.list.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.list.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.list.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.panel: QWidget = QWidget()
        self._holder, self.settings = holding(column(self.panel)), SettingsBar(file.name)
        left = column(row(text_label(_("This file holds")), self.kind, STRETCH), (self.list, 1))
        body = row((left, 1), (column(self.prompt, (self._holder, 1)), 2))
        body.setSpacing(Space.WIDE)
        self.setLayout(column((body, 1), self.settings, self.problem, margin=Space.NEAR))

        # The panel on show is rebuilt only when the official turns to another, never while they work in it.
        self._shown: Subject | None = None
        self._is_afresh = True
        self._show_trial_result(trial)
        self.kind.activated.connect(self._start_afresh)
        self.list.currentCellChanged.connect(self._show_subject)
        self.settings.changed.connect(self._setting_changed)

    @property
    def chosen_layout(self) -> Layout | None:
        return LAYOUTS.get(self.kind.key)

    @property
    def open_questions(self) -> dict[Subject, Question]:
        return {Subject.of(each): each for each in self.trial.questions}

    def turn_to(self, subject: Subject) -> None:
        self.list.setCurrentCell(self.subjects.index(subject), 0)
        self._panel_inputs[0].setFocus()

    def suggest(self, fields: dict[str, str]) -> None:
        self.reply.fields |= fields
        self._is_afresh = True
        self._try_reply()

    def whole_reply(self) -> Reply:
        """Return a copy, which a worker may read while the official goes on."""
        self.settings.write_into(self.reply)
        return deepcopy(self.reply)

    def _setting_changed(self, name: str) -> None:
        # The headings are spelled differently in another code page.
        self._start_afresh() if name == "encoding" else self._try_reply()

    def _start_afresh(self) -> None:
        self.reply, self._asked, self._is_afresh = Reply(), {}, True
        self._holder.setEnabled(False)
        self._try_reply()

    def _try_reply(self) -> None:
        try:
            work = partial(try_reply, self.file, self.chosen_layout, self.whole_reply(), self.trial)
        except InputError as error:
            self._job.forget()
            self._show_refusal(error)
        else:
            self._job.start(work, self._show_trial_result, self._show_refusal)

    def _show_refusal(self, error: BaseException) -> None:
        if not isinstance(error, InputError):
            raise error
        self.problem.say(error.problems[0].cause)

    def _show_trial_result(self, trial: Trial) -> None:
        self.trial = trial
        self._asked |= self.open_questions
        columns = [Subject("column", name) for name in trial.contents.names] if self.chosen_layout else []
        self.subjects = list(dict.fromkeys([*self._asked, *columns]))
        self._fill_list()
        self.settings.show_trial(trial)
        self.settings.setVisible(self.chosen_layout is not None)
        self.problem.say(trial.fault.replace(self.file.preview.source.name, self.file.name), lines=2)
        if self._is_afresh:
            self._is_afresh, self._shown = False, None
            self._holder.setEnabled(True)
            self.list.blockSignals(True)
            self.list.setCurrentCell(0, 0)
            self.list.blockSignals(False)
            self._show_subject()
        self._say_prompt()
        self._order_tab_stops()
        self.tried.emit()

    def _fill_list(self) -> None:
        still_open = self.open_questions
        self.list.blockSignals(True)
        self.list.setRowCount(len(self.subjects))
        for line, subject in enumerate(self.subjects):
            title = QTableWidgetItem(subject.title)
            if subject in self._asked:
                title.setIcon(icon("doubt" if subject in still_open else "ok"))
            answer = _("To answer") if subject in still_open else subject.answer_in(self.trial)
            self.list.setItem(line, 0, title)
            self.list.setItem(line, 1, QTableWidgetItem(answer))
        if self._shown in self.subjects:
            self.list.setCurrentCell(self.subjects.index(self._shown), 0)
        self.list.blockSignals(False)

    def _say_prompt(self) -> None:
        subject = self._shown
        if self.chosen_layout is None:
            self.prompt.say(_("This file is not read."))
        elif subject is None:
            self.prompt.say(_("A FIX log names its own fields.") if self.file.preview.is_a_log else "")
        elif subject in self._asked:
            self.prompt.say(asked(self._asked[subject]), "doubt" if subject in self.open_questions else "ok")
        else:
            self.prompt.say(_("The column “{heading}”").format(heading=subject.title), "info")

    def _show_subject(self) -> None:
        subject = self.subjects[max(self.list.currentRow(), 0)] if self.subjects else None
        if subject and subject == self._shown:
            return
        self._shown, earlier = subject, self.panel
        self.panel = self._panel_for(subject)
        if layout := self._holder.layout():
            layout.replaceWidget(earlier, self.panel)
        earlier.hide()
        earlier.deleteLater()
        self._say_prompt()
        self._order_tab_stops()

    @property
    def _panel_inputs(self) -> list[QWidget]:
        return self.panel.inputs if isinstance(self.panel, ColumnPanel | ChoicePanel) else []

    def _order_tab_stops(self) -> None:
        """Put the panel in the tab order before the dialog's buttons. Qt would put each new panel last."""
        for first, second in pairwise([self.kind, self.list, *self._panel_inputs, *self.settings.inputs]):
            self.setTabOrder(first, second)

    def _panel_for(self, subject: Subject | None) -> QWidget:
        trial = self.trial
        if subject is None:
            rows = SampleRows()
            rows.show_rows(_("The first rows"), trial.contents.names, trial.contents.rows)
            return rows if trial.contents.names else QWidget()
        if subject.kind == "column":
            panel = ColumnPanel(subject.name, trial, self.reply, self.open_questions.get(subject))
            panel.answered.connect(self._try_reply)
            return panel
        if subject.kind == "setting":
            chosen = self.settings.choices[subject.name].key
            asking = ChoicePanel(subject.title, options_of(subject.name), chosen, trial.contents)
            asking.choice.activated.connect(lambda: self.settings.choose(subject.name, asking.choice.key))
            return asking
        question = self._asked[subject]
        names = question.values if question.topic is Topic.RIVAL_COLUMNS else trial.contents.names
        options = [(name, name[:LONGEST_CELL]) for name in names]
        asking = ChoicePanel(subject.title, options, trial.column_of(subject.name), trial.contents)
        asking.choice.activated.connect(lambda: self._assign_column(subject.name, asking.choice.key))
        return asking

    def _assign_column(self, field: str, name: str) -> None:
        self.reply.fields.pop(field, None)
        if name:
            self.reply.forget_column(name)
            self.reply.fields[field] = name
        self._try_reply()
