"""Lets an official say whether a column is a field, is ignored, or marks rows to leave out."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QButtonGroup, QHeaderView, QRadioButton, QTableWidget, QTableWidgetItem, QWidget

from mxconsole.desk.file_setup.replies import Reply
from mxconsole.desk.file_setup.trial import Trial
from mxconsole.files.formats.cells import value_of
from mxconsole.files.profile import Exclude, Ignore, Use
from mxconsole.files.propose.codes import MEANINGS
from mxconsole.files.propose.questions import Question, Topic
from mxconsole.language import _, ngettext
from mxconsole.ui.file_setup.rows import SampleRows, plain_table
from mxconsole.ui.file_setup.subjects import shown_value
from mxconsole.ui.widgets import STRETCH, Choice, column, row, text_label
from mxconsole.wording.files import name_of
from mxconsole.wording.sentences import count

_VALUE, _ROWS, _MEANING = range(3)


class ColumnPanel(QWidget):
    """Asks about one column. It writes each change into `reply`, and then sends `answered`."""

    answered = Signal()

    def __init__(self, name: str, trial: Trial, reply: Reply, question: Question | None) -> None:
        super().__init__()
        self._name, self._trial, self._reply, self._question = name, trial, reply, question
        self.use, self.ignore = QRadioButton(_("&Use it as")), QRadioButton(_("&Ignore it"))
        self.leave_out = QRadioButton(_("&Leave out the rows with the ticked values"))
        self.field = Choice(_("Field"), [("", "–"), *((each, name_of(each)) for each in trial.fields)])
        self.values, self.sample = plain_table(_("Values")), SampleRows()
        self.meanings: dict[str, Choice] = {}
        self._answers = QButtonGroup(self)
        for each in (self.use, self.ignore, self.leave_out):
            self._answers.addButton(each)
        self._counts = self._counted_values()
        self._show_answer()
        self._show_meanings()
        self._show_rows()

        too_many = text_label(_("This column has too many values to list."), "muted")
        answers = column(row(self.use, self.field, STRETCH), self.ignore, self.leave_out, STRETCH)
        values = self.values if self._counts else column(too_many, STRETCH)
        self.setLayout(column((row((values, 1), (answers, 1)), 2), (self.sample, 3)))
        self.leave_out.setEnabled(bool(self._counts))
        self._answers.buttonClicked.connect(self._answer_chosen)
        self.field.activated.connect(self._field_chosen)
        self.values.itemChanged.connect(self._ticked)

    @property
    def inputs(self) -> list[QWidget]:
        values = [self.values, *self.meanings.values()] if self._counts else []
        return [*values, self.use, self.field, self.ignore, self.leave_out, self.sample.table]

    def _counted_values(self) -> dict[str, int]:
        """List the file's values, and any that an earlier answer leaves out though this file lacks them."""
        found = self._trial.contents.values.get(self._name)
        if found is not None:
            counts = {each.text: each.count for each in found.values()}
        else:
            counts = dict(self._question.values) if self._question else {}
        listed = set(map(value_of, counts))
        lacking = [text for text in self._left_out_before() if value_of(text) not in listed]
        return dict(sorted((counts | dict.fromkeys(lacking, 0)).items()))

    def _left_out_before(self) -> tuple[str, ...]:
        before = self._trial.columns.get(self._name)
        return before.left_out if isinstance(before, Use | Exclude) else ()

    def _show_answer(self) -> None:
        left_out = set(map(value_of, self._left_out_before()))
        self.values.setColumnCount(3)
        self.values.setRowCount(len(self._counts))
        self.values.setHorizontalHeaderLabels([_("Value to leave out"), _("Rows"), _("Meaning")])
        self.values.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.values.horizontalHeader().setSectionResizeMode(_VALUE, QHeaderView.ResizeMode.Stretch)
        self.values.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        for line, (text, rows) in enumerate(self._counts.items()):
            value, figure = QTableWidgetItem(shown_value(text)), QTableWidgetItem(count(rows))
            value.setCheckState(Qt.CheckState.Checked if value_of(text) in left_out else Qt.CheckState.Unchecked)
            figure.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            self.values.setItem(line, _VALUE, value)
            self.values.setItem(line, _ROWS, figure)
        self.values.setCurrentCell(0, _VALUE)

        before = self._trial.columns.get(self._name)
        is_open = self._question is not None and self._question.topic is Topic.UNUSED_COLUMN
        if isinstance(before, Use) and (not is_open or self._name in self._reply.fields.values()):
            self.field.choose(before.field)
            self.use.setChecked(True)
        elif not is_open:
            self.ignore.setChecked(isinstance(before, Ignore))
            self.leave_out.setChecked(isinstance(before, Exclude))

    def _show_meanings(self) -> None:
        field = self.field.key if self.use.isChecked() else ""
        known, self.meanings = self._trial.meanings(field, self._name), {}
        if self._question and self._question.topic is Topic.CODE:
            doubtful = set(map(value_of, self._question.values))
            known = {code: meaning for code, meaning in known.items() if code not in doubtful}
        self.values.setColumnHidden(_MEANING, field not in MEANINGS)
        for line, text in enumerate(self._counts):
            self.values.removeCellWidget(line, _MEANING)
            if field in MEANINGS and text:
                options = [("", "?"), *((each, name_of(each)) for each in MEANINGS[field])]
                choice = self.meanings[text] = Choice(_("Meaning of “{code}”").format(code=shown_value(text)), options)
                choice.choose(known.get(value_of(text), ""))
                choice.activated.connect(partial(self._meaning_chosen, field, text))
                self.values.setCellWidget(line, _MEANING, choice)

    def _ticks(self) -> dict[str, QTableWidgetItem]:
        items = ((text, self.values.item(line, _VALUE)) for line, text in enumerate(self._counts))
        return {text: item for text, item in items if item}

    @property
    def ticked(self) -> list[str]:
        return [text for text, item in self._ticks().items() if item.checkState() == Qt.CheckState.Checked]

    def _show_rows(self) -> None:
        contents, ticked = self._trial.contents, self.ticked
        if ticked:
            rows = contents.rows_with(self._name, ticked)
            left_out = sum(self._counts[text] for text in ticked)
            caption = ngettext(
                "{count} row of {total} would be left out", "{count} rows of {total} would be left out", left_out
            ).format(count=count(left_out), total=count(contents.count))
        elif self._question and self._name in contents.values:
            rows, caption = contents.rows_of_each_value(self._name), _("Some rows with each value")
        else:
            rows, caption = contents.rows, _("The first rows")
        self.sample.show_rows(caption, contents.names, rows, self._name)

    def _ticked(self) -> None:
        if not (self.use.isChecked() and self.field.key):
            self.leave_out.setChecked(True)
        self._write_answer()

    def _field_chosen(self) -> None:
        (self.use if self.field.key else self.ignore).setChecked(True)
        self._answer_chosen()

    def _answer_chosen(self) -> None:
        if self.ignore.isChecked():
            self.values.itemChanged.disconnect(self._ticked)
            for item in self._ticks().values():
                item.setCheckState(Qt.CheckState.Unchecked)
            self.values.itemChanged.connect(self._ticked)
        self._show_meanings()
        self._write_answer()

    def _meaning_chosen(self, field: str, text: str, _place: int) -> None:
        if meaning := self.meanings[text].key:
            self._reply.codes.setdefault(field, {})[text] = meaning
            self._write_answer()

    def _write_answer(self) -> None:
        name, reply, ticked = self._name, self._reply, self.ticked
        reply.forget_column(name)
        if self.ignore.isChecked():
            reply.ignored.append(name)
        elif self.leave_out.isChecked() or self.field.key:
            reply.left_out[name], reply.kept[name] = ticked, [text for text in self._counts if text not in ticked]
            if self.use.isChecked():
                reply.fields[self.field.key] = name
            else:
                reply.no_fields.append(name)
        self._show_rows()
        self.answered.emit()
