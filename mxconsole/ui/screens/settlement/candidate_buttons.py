"""Shows the prices that an official might choose, as buttons whose text is never cut."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from mxconsole.desk.settlement.candidates import Candidate
from mxconsole.ui.widgets import button
from mxconsole.wording.sentences import number

MOST_CANDIDATES = 7
_SPACING = 4


class CandidateButtons(QWidget):
    def __init__(self, take: Callable[[int], None]) -> None:
        super().__init__()
        self.buttons = [button("", partial(take, place)) for place in range(MOST_CANDIDATES)]
        self._count, self._grid = 0, QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(_SPACING)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        for place, each in enumerate(self.buttons):
            each.setProperty("role", "offer")
            each.setToolTip(f"Alt+{place + 1}")
            self._grid.addWidget(each, 0, place)

    def offer(self, candidates: Sequence[Candidate]) -> None:
        self._count = len(candidates)
        for each, found in zip(self.buttons, candidates, strict=False):
            each.setText(f"{found.name}\n{number(found.price)}")
        for place, each in enumerate(self.buttons):
            each.setVisible(place < self._count)
        self._arrange()

    def _arrange(self) -> None:
        """Put the buttons on one row if they fit, and otherwise on two."""
        shown = self.buttons[: self._count]
        fits = sum(each.sizeHint().width() + _SPACING for each in shown) - _SPACING <= self.width()
        across = len(shown) if fits else (len(shown) + 1) // 2
        for place, each in enumerate(shown):
            self._grid.addWidget(each, *divmod(place, across))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()
