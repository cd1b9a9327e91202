"""Shows the dialog that carries a user's files of an earlier release into the record, and asks where they conflict."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QButtonGroup, QLayout, QRadioButton, QWidget

from mxconsole.desk.setup.carrying import Side, new_items
from mxconsole.desk.setup.choosing import carry_in, conflict_row, item_row
from mxconsole.errors import InputError
from mxconsole.language import _, with_colon
from mxconsole.procedures.explanation import Json
from mxconsole.style import Space
from mxconsole.ui.dialogs import Dialog
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import STRETCH, Part, column, holding, row, scrolling, text_label


class CarryInDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        self._session, setup = session, session.console.setup
        self._setup = setup
        # For each conflict's id, this holds the button of each version. Neither is chosen at first.
        self.choices: dict[str, dict[Side, QRadioButton]] = {}
        parts: list[Part] = [self._question(conflict_row(setup, each)) for each in setup.conflicts]
        if news := [with_colon(each["subject"], each["mine"]) for each in map(item_row, new_items(setup))]:
            parts.append(column(text_label(_("New to the record"), "strong"), text_label("\n".join(news), wrap=True)))
        body = column(*parts, STRETCH)
        body.setSpacing(Space.WIDE)
        why = _(
            "The desk's editions, dates and answers about files are now kept in the record, so that everyone gets the "
            "same answer. Your own files stay as they are: {names}."
        )
        advice = _("Where they conflict with the record, choose which the whole desk is to use.")
        said = " ".join([why.format(names=", ".join(setup.earlier.names)), *([advice] if setup.conflicts else [])])
        title = _("Carry in my earlier files")
        super().__init__(parent, title, text_label(said, wrap=True), (scrolling(holding(body)), 1), verb=_("Carry in"))
        self.resize(QSize(900, 520).boundedTo(self.screen().availableSize()))

    def _question(self, conflict: Json) -> QLayout:
        buttons = {
            Side.RECORD: QRadioButton(_("Keep the record's version")),
            Side.MINE: QRadioButton(_("Use my version")),
        }
        group = QButtonGroup(buttons[Side.MINE])
        for each in buttons.values():
            group.addButton(each)
            each.setAccessibleName(with_colon(conflict["subject"], each.text()))
        self.choices[conflict["id"]] = buttons
        origin = text_label(_("From {official} (entry {entry})").format(**conflict), "muted")
        recorded = column(
            row(buttons[Side.RECORD], origin, STRETCH), text_label(conflict["recorded"], wrap=True), STRETCH
        )
        mine = column(buttons[Side.MINE], text_label(conflict["mine"], wrap=True), STRETCH)
        sides = row((recorded, 1), (mine, 1))
        sides.setSpacing(Space.WIDE)
        return column(text_label(conflict["subject"], "strong"), sides)

    def apply(self) -> None:
        kept = {name: side for name, own in self.choices.items() for side, each in own.items() if each.isChecked()}
        if len(kept) < len(self.choices):
            raise InputError(_("Choose a version for each conflict."))
        if self._session.console.setup is not self._setup:
            raise InputError(_("A colleague has changed the desk's set-up meanwhile. Close this, and open it again."))
        failures: list[InputError] = []
        with self._session.saving(failures.append):
            self._session.announce_saved(carry_in(self._session.console, kept))
        if failures:
            raise failures[0]
