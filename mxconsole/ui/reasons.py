"""Offers the desk's earlier reasons under a field of criteria. Choosing one fills the field, and saves nothing."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QKeyEvent, QTextCursor
from PySide6.QtWidgets import QLineEdit, QMenu, QPlainTextEdit, QToolButton

from mxconsole.desk.routine.reasons import earlier_reasons
from mxconsole.language import _
from mxconsole.style import Space
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import STRETCH, row, tooltip

_MOST_OFFERED = 12
_WIDEST_PIXELS = 560
_ARROW_PIXELS = 20


def offer_reasons(field: QLineEdit | QPlainTextEdit, session: Session, kinds: Sequence[str]) -> None:
    """Let the Down key, or an arrow at the field's edge, list the criteria of those kinds of entry."""
    field.installEventFilter(_ReasonMenu(field, session, kinds))


class _ReasonMenu(QObject):
    def __init__(self, field: QLineEdit | QPlainTextEdit, session: Session, kinds: Sequence[str]) -> None:
        super().__init__(field)
        self._field, self._session, self._kinds = field, session, kinds
        arrow = QToolButton(autoRaise=True, arrowType=Qt.ArrowType.DownArrow)
        arrow.setAccessibleName(_("Earlier reasons"))
        arrow.setToolTip(_("Earlier reasons (Down)"))
        arrow.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        arrow.setCursor(Qt.CursorShape.ArrowCursor)
        arrow.setFixedSize(_ARROW_PIXELS, _ARROW_PIXELS)
        arrow.clicked.connect(self._show_reasons)
        field.setLayout(row(STRETCH, arrow, margin=Space.HAIR))
        if isinstance(field, QLineEdit):
            field.setTextMargins(0, 0, _ARROW_PIXELS, 0)
        else:
            field.setViewportMargins(0, 0, _ARROW_PIXELS, 0)
            field.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        is_down = (
            isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() == Qt.Key.Key_Down
        )
        if is_down and self._is_on_the_last_line():
            self._show_reasons()
            return True
        return False

    def _is_on_the_last_line(self) -> bool:
        field = self._field
        return isinstance(field, QLineEdit) or not field.textCursor().movePosition(QTextCursor.MoveOperation.Down)

    def _show_reasons(self) -> None:
        field, session = self._field, self._session
        typed = field.text() if isinstance(field, QLineEdit) else field.toPlainText()
        with session.reporting(lambda error: session.warned.emit(str(error))):
            reasons = session.wait_for(
                _("Earlier reasons"), lambda _progress: earlier_reasons(session.console.record, self._kinds, typed)
            )
            menu = self._menu_of(reasons[:_MOST_OFFERED])
            if not reasons:
                why = _("No earlier reason has these words.") if typed.strip() else _("No reason was given before.")
                menu.addAction(why).setEnabled(False)
            field.setFocus()
            menu.popup(self._corner_for(menu))
            if reasons:
                menu.setActiveAction(menu.actions()[0])

    def _corner_for(self, menu: QMenu) -> QPoint:
        """Place the list under the field or, at the foot of the screen, above it, so that it never hides the field."""
        field, height = self._field, menu.sizeHint().height()
        below = field.mapToGlobal(field.rect().bottomLeft())
        fits_below = below.y() + height <= field.screen().availableGeometry().bottom()
        return below if fits_below else field.mapToGlobal(QPoint(0, -height))

    def _menu_of(self, reasons: Sequence[str]) -> QMenu:
        menu = QMenu(self._field, toolTipsVisible=True)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for reason in reasons:
            shown = menu.fontMetrics().elidedText(" ".join(reason.split()), Qt.TextElideMode.ElideRight, _WIDEST_PIXELS)
            menu.addAction(shown.replace("&", "&&"), partial(self._insert_reason, reason)).setToolTip(tooltip(reason))
        return menu

    def _insert_reason(self, reason: str) -> None:
        """Insert the reason as if it were typed, so that the form is notified and Ctrl+Z undoes it."""
        self._field.selectAll()
        if isinstance(self._field, QLineEdit):
            self._field.insert(" ".join(reason.split()))
        else:
            self._field.insertPlainText(reason)
