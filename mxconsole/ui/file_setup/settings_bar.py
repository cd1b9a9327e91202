"""Lets an official set a whole file's zone, dates, fills, code page, time format and scales."""

from decimal import Decimal
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from mxconsole.desk.file_setup.replies import Reply
from mxconsole.desk.file_setup.trial import Trial
from mxconsole.files.profile import Fills
from mxconsole.files.propose.answers import SCALED_FIELDS
from mxconsole.language import _
from mxconsole.market.prices import parse_number
from mxconsole.ui.file_setup.subjects import SETTINGS, options_of
from mxconsole.ui.widgets import Choice, line_edit, text_label
from mxconsole.wording.files import name_of

_ACROSS = 4


class SettingsBar(QWidget):
    changed = Signal(str)

    def __init__(self, file: str) -> None:
        super().__init__()
        self._file, self._edited = file, set[str]()
        self.choices = {
            name: Choice(_(title), [("", _("Automatic")), *options_of(name)]) for name, title in SETTINGS.items()
        }
        self.time_format, self.symbol = line_edit(_("Time format"), ""), line_edit(_("Contract"), "")
        self.time_format.setToolTip(_("How times are written, such as %H%M%S."))
        self.scales = {
            name: line_edit(_("{field} multiplied by").format(field=name_of(name)), "1") for name in SCALED_FIELDS
        }
        texts = {"time_format": self.time_format, "symbol": self.symbol, **self.scales}
        self._inputs: dict[str, QWidget] = {**self.choices, **texts}
        self._labels = {name: text_label(each.accessibleName(), "muted") for name, each in self._inputs.items()}
        self._grid, self._shown = QGridLayout(self), list[str]()
        self._grid.setContentsMargins(0, 0, 0, 0)
        for name, each in self._inputs.items():
            for widget in (self._labels[name], each):
                widget.setParent(self)
                widget.hide()
        for name, choice in self.choices.items():
            choice.activated.connect(partial(self._changed, name))
        for name, text in texts.items():
            text.textEdited.connect(partial(self._note_edit, name))
            text.editingFinished.connect(partial(self._typed, name, text))

    def _note_edit(self, name: str, _text: str) -> None:
        self._edited.add(name)

    def _typed(self, name: str, text: QLineEdit) -> None:
        if text.isModified():
            text.setModified(False)
            self.changed.emit(name)

    def _changed(self, name: str, _place: int = 0) -> None:
        self._edited.add(name)
        self.changed.emit(name)

    def choose(self, name: str, key: str) -> None:
        self.choices[name].choose(key)
        self._changed(name)

    def show_trial(self, trial: Trial) -> None:
        """Show the settings that bear on this file, with the kept answers in those that have not been edited."""
        declared, proposed = trial.declared, trial.proposal.profile if trial.proposal else trial.declared
        for name in self.choices.keys() - self._edited:
            key = str(getattr(declared, name) or "")
            if self.choices[name].findData(key) < 0:
                self.choices[name].addItem(key, key)
            self.choices[name].choose(key)
        texts = {
            "time_format": (self.time_format, declared.time_format),
            "symbol": (self.symbol, declared.symbols.get(self._file, "")),
        }
        texts |= {name: (each, str(declared.scales.get(name, ""))) for name, each in self.scales.items()}
        for name in texts.keys() - self._edited:
            texts[name][0].setText(texts[name][1])
        self.time_format.setPlaceholderText(proposed.time_format or _("Automatic"))
        self.symbol.setPlaceholderText(proposed.named_symbol or _("if no column has it"))

        has_times = "time" in trial.fields or "first_order" in trial.fields
        bears = {
            "zone": has_times,
            "time_format": has_times,
            "dates": has_times and trial.column_of("date"),
            "fills": trial.column_of("action") and trial.column_of("order_id"),
            "symbol": "symbol" in trial.fields and trial.contents.names and not trial.column_of("symbol"),
            **{name: trial.column_of(name) for name in self.scales},
            "encoding": True,
        }
        self._lay_out([name for name, is_wanted in bears.items() if is_wanted or name in self._edited])

    def _lay_out(self, names: list[str]) -> None:
        if names == self._shown:
            return
        self._shown = names
        for name, each in self._inputs.items():
            for widget in (self._labels[name], each):
                self._grid.removeWidget(widget)
                widget.setVisible(name in names)
        for place, name in enumerate(names):
            line, across = divmod(place, _ACROSS)
            self._grid.addWidget(self._labels[name], line, 2 * across)
            self._grid.addWidget(self._inputs[name], line, 2 * across + 1)
            self._grid.setColumnStretch(2 * across + 1, 1)

    @property
    def inputs(self) -> list[QWidget]:
        return [self._inputs[name] for name in self._shown]

    def write_into(self, reply: Reply) -> None:
        """Add the edited settings to the reply. A scale that is not a number is refused."""
        fills = self.choices["fills"].key
        settings = {
            "zone": self.choices["zone"].key,
            "encoding": self.choices["encoding"].key,
            "dates": self.choices["dates"].key or None,
            "fills": Fills(fills) if fills else None,
            "time_format": self.time_format.text().strip(),
        }
        reply.settings = {name: value for name, value in settings.items() if name in self._edited}
        reply.symbol = self.symbol.text().strip() if "symbol" in self._edited else None
        reply.scales = {name: _factor(each.text()) for name, each in self.scales.items() if name in self._edited}


def _factor(text: str) -> Decimal:
    """Parse a scale. It has no thousands separator, so a comma in it is a decimal mark."""
    return parse_number(text.strip().replace(",", ".") or "1", ".")
