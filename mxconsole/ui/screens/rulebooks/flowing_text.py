"""Shows text that wraps like a paragraph, with fields standing among its words."""

import re
from collections.abc import Iterator, Sequence

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from mxconsole.style import Space

Piece = str | QWidget
_LEAST_WIDTH = 120


class FlowingText(QWidget):
    """Breaks lines only at plain spaces, so that a field stays with the punctuation that follows it."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        super().__init__()
        self._words: list[list[Piece]] = [[]]
        for piece in pieces:
            if isinstance(piece, QWidget):
                piece.setParent(self)
            for part in re.split("( )", piece) if isinstance(piece, str) else [piece]:
                if part == " ":
                    self._words.append([])
                elif part:
                    self._words[-1].append(part)
        policy = QSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    @property
    def line_height(self) -> int:
        return self.fontMetrics().height() + Space.NEAR + Space.HAIR

    def _width_of(self, piece: Piece, room: int) -> int:
        if isinstance(piece, str):
            return self.fontMetrics().horizontalAdvance(piece)
        return min(piece.sizeHint().width(), room - Space.APART)

    def places(self, room: int) -> Iterator[tuple[Piece, QRect]]:
        """Yield each piece with the place that it takes when lines are `room` pixels long."""
        left, top, space = 0, 0, self.fontMetrics().horizontalAdvance(" ")
        for word in filter(None, self._words):
            widths = [self._width_of(piece, room) for piece in word]
            if left and left + sum(widths) > room:
                left, top = 0, top + self.line_height
            for piece, width in zip(word, widths, strict=True):
                yield piece, QRect(left, top, width, self.line_height)
                left += width
            left += space

    def heightForWidth(self, width: int) -> int:
        return max((place.bottom() + 1 for _piece, place in self.places(width)), default=0)

    def sizeHint(self) -> QSize:
        return QSize(_LEAST_WIDTH, self.line_height)

    def reflow(self) -> None:
        """Put the fields in their places, as is needed after one of them has changed its width."""
        for piece, place in self.places(self.width()):
            if isinstance(piece, QWidget):
                piece.setFixedHeight(place.height() - Space.HAIR)  # A combo box would take its own height back.
                piece.setGeometry(place.adjusted(0, 1, 0, -1))
        self.updateGeometry()
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.reflow()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for piece, place in self.places(self.width()):
                if isinstance(piece, str):
                    painter.drawText(place, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, piece)
