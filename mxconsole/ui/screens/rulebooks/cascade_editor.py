"""A product's cascade as a list of steps, which can be added, reordered, removed and given figures."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from mxconsole.desk.rulebooks.product_draft import CHOICES, ProductDraft
from mxconsole.language import _
from mxconsole.ui.screens.rulebooks.figure_grid import FigureGrid
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import Choice, button, column, row, yielding
from mxconsole.wording.topics import in_words

_ACROSS = 4


class CascadeEditor(QWidget):
    """A row's item is the place of its pass, and its step's name."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._draft: ProductDraft | None = None
        self.table = yielding(Table(_("Steps"), ("months", "step"), sortable=False))
        self.figures = FigureGrid()
        kinds = [("", _("Add a step…")), *((kind, in_words(kind)) for kind in CHOICES["does"])]
        self.kind, self.model = Choice(_("Add a step…"), kinds, True), Choice(_("Copy from…"), shrinks=True)
        moves = (button(text, partial(self._move, by)) for text, by in ((_("Up"), -1), (_("Down"), 1)))
        buttons = row((self.kind, 1), *moves, button(_("Remove"), self._remove), (self.model, 1))
        self.setLayout(column((self.table, 1), buttons, self.figures))
        self.table.picked.connect(self._show_step)
        self.figures.edited.connect(self.edited)
        self.kind.activated.connect(self._add)
        self.model.activated.connect(self._copy)

    def show_draft(self, draft: ProductDraft, current: object = None) -> None:
        self._draft = draft
        others = [(root, root) for root, product in draft.rules.edition.products.items() if product.cascade]
        self.model.offer([("", _("Copy from…")), *others])
        rows = [
            {"months": in_words(each["months"]), "step": name, "_item": (place, name), "_band": place % 2}
            for place, each in enumerate(draft.cascade["passes"])
            for name in each["steps"] or [""]
        ]
        self.table.fill(rows, keep=lambda item: item == (current or rows[0]["_item"]))
        self._show_step()

    def _show_step(self) -> None:
        if self._draft:
            name = self.table.item[1] if self.table.item else ""
            keys = [*(self._draft.step_keys(name) if name else ()), "rounding"]
            self.figures.show_keys(self._draft, [keys[n : n + _ACROSS] for n in range(0, len(keys), _ACROSS)])

    def _changed(self, draft: ProductDraft, current: object = None) -> None:
        for choice in (self.kind, self.model):
            choice.choose("")
        self.show_draft(draft, current)
        self.edited.emit()

    def _add(self) -> None:
        if self._draft and self.kind.key:
            place = self.table.item[0] if self.table.item else 0
            self._changed(self._draft, (place, self._draft.add_step(place, self.kind.key)))

    def _copy(self) -> None:
        if self._draft and self.model.key:
            self._draft.set("cascade", self.model.key)
            self._changed(self._draft)

    def _move(self, by: int) -> None:
        if self._draft and self.table.item and self.table.item[1]:
            self._draft.move_step(self.table.item[0], self.table.item[1], by)
            self._changed(self._draft, self.table.item)

    def _remove(self) -> None:
        if self._draft and self.table.item and self.table.item[1]:
            self._draft.remove_step(*self.table.item)
            self._changed(self._draft)
