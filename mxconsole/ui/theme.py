"""Applies the console's style to the window, in light or dark."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

from mxconsole.style import DARK, LIGHT, Colours, TypeScale

_STYLE = """
QLabel[role="verdict"] {{ font-size: {type.verdict:.1f}pt; font-weight: 600; }}
QLabel[role="title"] {{ font-size: {type.title:.1f}pt; font-weight: 600; }}
QLabel[role="strong"] {{ font-weight: 600; }}
QLabel[role="muted"] {{ color: {muted}; }}
QLabel[role="prompt"] {{ color: {muted}; font-size: {type.title:.1f}pt; }}
QLabel[role="problem"] {{ color: {bad}; }}
QLabel[role="badge"] {{ color: {warn}; background: {warn_fill}; border-radius: 4px; padding: 3px 8px;
    font-weight: 600; }}
QLabel[role="tag"] {{ color: {muted}; border: 1px solid {line}; border-radius: 4px; padding: 1px 3px; }}
QLineEdit, QPlainTextEdit {{ border: 1px solid {line}; border-radius: 3px; padding: 3px; background: {base}; }}
QLineEdit[role="figure"] {{ padding: 0; }}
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
QTextBrowser[role="unboxed"] {{ border-color: {window}; background: {window}; }}
QTextBrowser[role="unboxed"]:focus {{ border-color: {line}; }}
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
#sidebar::item {{ padding: 6px; border-left: 3px solid transparent; }}
#sidebar::item:selected {{ background: {selection}; color: {text}; border-left-color: {accent}; }}
"""


def colours() -> Colours:
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def apply_theme(application: QApplication, choice: str) -> None:
    """Apply the theme `light` or `dark`. Any other choice follows the system."""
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
    # In a locked field, a hint would look just like a value that was entered.
    palette.setColor(QPalette.ColorGroup.Disabled, role.PlaceholderText, Qt.GlobalColor.transparent)
    font = application.font()
    font.setFeature(QFont.Tag("tnum"), 1)
    application.setStyle("Fusion")
    application.setFont(font)
    application.setPalette(palette)
    application.setStyleSheet(_STYLE.format(type=TypeScale(font.pointSizeF()), **vars(chosen)))
