"""One calm theme in light and dark, and the icons that go beside every status."""

from dataclasses import dataclass
from functools import cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QIcon, QPainter, QPalette, QPen, QPixmap
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True)
class Colours:
    window: str
    base: str
    band: str
    line: str
    text: str
    muted: str
    selection: str
    accent: str
    good: str
    warn: str
    bad: str
    warn_fill: str


LIGHT = Colours(
    window="#f3f5f8",
    base="#ffffff",
    band="#f5f7fa",
    line="#cfd6df",
    text="#1b2430",
    muted="#5b6777",
    selection="#d5e5fa",
    accent="#1f63b8",
    good="#1b7a48",
    warn="#9a5b00",
    bad="#bb2b2b",
    warn_fill="#fdf1d6",
)
DARK = Colours(
    window="#1d2229",
    base="#14181e",
    band="#1a1f26",
    line="#3a434f",
    text="#e3e8ef",
    muted="#9ba7b6",
    selection="#27456c",
    accent="#6aa9f5",
    good="#56c288",
    warn="#e6ac45",
    bad="#f4807a",
    warn_fill="#3b3018",
)

# A tone is a colour and a shape, so that no status rests on colour alone. Strokes lie on a 16-unit square.
_SHAPES: dict[str, tuple[str, list[list[tuple[float, float]]]]] = {
    "good": ("good", [[(4.5, 8.3), (7, 10.8), (11.5, 5.5)]]),
    "done": ("accent", [[(8, 11.5), (8, 4.8)], [(5, 7.5), (8, 4.5), (11, 7.5)]]),
    "applied": ("accent", [[(4.5, 8), (11.2, 8)], [(8.5, 5), (11.5, 8), (8.5, 11)]]),
    "warn": ("warn", [[(8, 4.2), (8, 8.8)], [(8, 11.6), (8, 11.7)]]),
    "bad": ("bad", [[(5.3, 5.3), (10.7, 10.7)], [(10.7, 5.3), (5.3, 10.7)]]),
    "skipped": ("muted", [[(5, 8), (11, 8)]]),
    "unchecked": ("muted", [[(8, 8), (8, 8.1)]]),
    "info": ("muted", [[(8, 4.5), (8, 4.6)], [(8, 7.3), (8, 11.5)]]),
}
TONES = {
    **dict.fromkeys(("ok", "passed", "settled", "acknowledged", "decided", "stands"), "good"),
    **dict.fromkeys(("applied", "overridden", "used", "adjusted"), "applied"),
    **dict.fromkeys(
        ("undecided", "asked", "review", "awaiting_approval", "needs_amendment", "open", "pending"), "warn"
    ),
    **dict.fromkeys(("finding", "failed", "needs_official", "disregarded", "cancelled"), "bad"),
    **dict.fromkeys(("skipped", "ignored"), "skipped"),
    **dict.fromkeys(("not_run", "partial", "provisional"), "unchecked"),
    "doubt": "warn",
    **dict.fromkeys(("published", "revised"), "done"),
    "info": "info",
}

_STYLE = """
QLabel[role="verdict"] {{ font-size: 15pt; font-weight: 600; }}
QLabel[role="title"] {{ font-size: 12pt; font-weight: 600; }}
QLabel[role="strong"] {{ font-weight: 600; }}
QLabel[role="muted"] {{ color: {muted}; }}
QLabel[role="prompt"] {{ color: {muted}; font-size: 12pt; }}
QLabel[role="problem"] {{ color: {bad}; }}
QLabel[role="badge"] {{ color: {warn}; background: {warn_fill}; border-radius: 4px; padding: 3px 8px;
    font-weight: 600; }}
QLineEdit, QPlainTextEdit {{ border: 1px solid {line}; border-radius: 3px; padding: 3px; background: {base}; }}
QLineEdit:focus, QPlainTextEdit:focus {{ border-color: {accent}; }}
QLineEdit:disabled, QPlainTextEdit:disabled {{ background: {window}; }}
QLineEdit[problem="true"], QPlainTextEdit[problem="true"] {{ border-color: {bad}; }}
QPushButton[role="primary"]:enabled {{ background: {accent}; color: {base}; border: none; border-radius: 3px;
    padding: 5px 14px; font-weight: 600; }}
QPushButton[role="primary"]:focus {{ border: 2px solid {text}; padding: 3px 12px; }}
QPushButton[role="offer"] {{ border: 1px solid {line}; border-radius: 3px; padding: 2px 5px; background: {base}; }}
QPushButton[role="offer"]:hover, QPushButton[role="offer"]:focus {{ border-color: {accent}; }}
QPushButton[role="check"] {{ text-align: left; border: none; border-radius: 4px; padding: 3px 5px; color: {muted}; }}
QPushButton[role="check"]:hover, QPushButton[role="check"]:focus {{ background: {selection}; }}
QPushButton[role="check"][doubt="true"] {{ background: {warn_fill}; color: {warn}; }}
QPushButton[role="deadline"] {{ background: {warn_fill}; color: {warn}; border: none; border-radius: 4px;
    padding: 5px 10px; font-weight: 600; }}
QPushButton[role="deadline"][urgent="true"] {{ background: {bad}; color: {base}; }}
QTableView, QTextBrowser {{ border: 1px solid {line}; background: {base}; }}
QTableView:focus {{ border-color: {accent}; }}
QHeaderView::section {{ background: {window}; color: {muted}; border: none; border-bottom: 1px solid {line};
    padding: 4px 4px; }}
QTabWidget::pane {{ border: none; padding-top: 6px; }}
QTabBar::tab {{ padding: 5px 12px; border: none; border-bottom: 2px solid {line}; color: {muted}; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTabBar::tab:selected:focus {{ background: {selection}; }}
QCheckBox::indicator:unchecked {{ width: 12px; height: 12px; border: 1px solid {muted}; background: {base}; }}
QSplitter::handle {{ background: {window}; }}
QTableView::item {{ padding: 0 1px; }}
QTableView::item:selected {{ background: {selection}; color: {text}; }}
#chart {{ background: {base}; border: 1px solid {line}; }}
#strip {{ background: {base}; border-bottom: 1px solid {line}; }}
#banner {{ background: {warn_fill}; }}
#sidebar {{ background: {base}; border: none; border-right: 1px solid {line}; outline: none; }}
#sidebar::item {{ padding: 9px 8px; border-left: 3px solid transparent; }}
#sidebar::item:selected {{ background: {selection}; color: {text}; border-left-color: {accent}; }}
"""


def colours() -> Colours:
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def apply_theme(application: QApplication, choice: str) -> None:
    """`choice` is light, dark, or anything else for the system's."""
    is_dark = choice == "dark" or (choice != "light" and application.styleHints().colorScheme() == Qt.ColorScheme.Dark)
    chosen, role = DARK if is_dark else LIGHT, QPalette.ColorRole
    palette = QPalette(QColor(chosen.window), QColor(chosen.window))
    for colour, roles in (
        (chosen.base, (role.Base, role.ToolTipBase)),
        (chosen.band, (role.AlternateBase,)),
        (chosen.text, (role.Text, role.WindowText, role.ButtonText, role.HighlightedText, role.ToolTipText)),
        (chosen.muted, (role.PlaceholderText,)),
        (chosen.selection, (role.Highlight,)),
        (chosen.accent, (role.Link, role.Accent)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    hint = QColor(chosen.muted)
    hint.setAlpha(170)
    palette.setColor(role.PlaceholderText, hint)
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, hint)
    font = application.font()
    font.setFeature(QFont.Tag("tnum"), 1)
    application.setStyle("Fusion")
    application.setFont(font)
    application.setPalette(palette)
    application.setStyleSheet(_STYLE.format(**vars(chosen)))


def icon(status: str) -> QIcon:
    name, _strokes = _SHAPES[TONES[status]]
    return _icon(TONES[status], getattr(colours(), name), colours().base)


@cache
def _icon(tone: str, colour: str, background: str) -> QIcon:
    pixmap, is_quiet = QPixmap(64, 64), tone in ("skipped", "unchecked", "info")
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(4, 4)
        painter.setPen(QPen(QColor(colour), 1))
        painter.setBrush(QColor(background if is_quiet else colour))
        painter.drawEllipse(QRectF(1, 1, 14, 14))
        painter.setPen(QPen(QColor(colour if is_quiet else background), 1.8, c=Qt.PenCapStyle.RoundCap))
        for stroke in _SHAPES[tone][1]:
            painter.drawPolyline([QPointF(*point) for point in stroke])
    drawn = QIcon(pixmap)
    drawn.addPixmap(pixmap, QIcon.Mode.Selected)
    return drawn
