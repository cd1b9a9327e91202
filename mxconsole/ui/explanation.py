"""Shows an explanation, and links each figure that is in question to its product's rules."""

from collections.abc import Iterable, Sequence
from html import escape
from urllib.parse import quote

from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import (
    QTextBrowser,
)

from mxconsole.language import _
from mxconsole.procedures.explanation import Note
from mxconsole.ui.icons import TONES, icon
from mxconsole.ui.theme import colours
from mxconsole.wording.sentences import citation, reading, sentence

Facts = Sequence[tuple[str, str]]
_ABOUT_A_FIGURE = ("figure_inherited", "figure_borrowed", "mark_borrowed", "no_increment", "no_rule_loaded",
                   "no_procedure", "unknown_root", "block_no_table", "no_position_figures")  # fmt: skip


class Steps(QTextBrowser):
    """An explanation: each step with its icon, its section and, quietly, its readings."""

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setTabChangesFocus(True)
        self.setAccessibleName(_("Explanation"))
        self._html, self._is_tight = "", False
        self.anchorClicked.connect(self._follow)
        self.document().documentLayout().documentSizeChanged.connect(self._fit)

    def keep_to_content(self, is_tight: bool) -> None:
        """Leave the spare height to a table or a chart."""
        self._is_tight = is_tight
        self._fit()

    def _fit(self) -> None:
        self.setMaximumHeight(max(int(self.document().size().height()) + 8, 100) if self._is_tight else 1 << 20)

    def show_notes(self, notes: Iterable[Note]) -> None:
        self.show_parts([("", tuple(notes))])

    def show_parts(self, parts: Iterable[tuple[str, Sequence[Note]]], above: Facts = (), below: Facts = ()) -> None:
        muted = f'style="color:{colours().muted}"'

        def listed(facts: Facts) -> str:
            template = f'<tr><td {muted}>{{}}</td><td style="white-space:pre-wrap">{{}}</td></tr>'
            rows = "".join(template.format(escape(name), escape(value)) for name, value in facts)
            return f'<table cellpadding="2">{rows}</table>' if rows else ""

        html = listed(above)
        for title, notes in parts:
            html += f"<h4>{escape(title)}</h4>" * bool(title) + '<table cellpadding="2">'
            for note in notes:
                quiet = "".join(
                    f"<br><small {muted}>{escape(_('Reading: {text}').format(text=reading(key)))}</small>"
                    for key in note.readings
                )
                cited = (
                    f" <span {muted}>[{escape(citation(note.section)).replace(' ', '&nbsp;')}]</span>"
                    if note.section
                    else ""
                )
                image = f'<img src="{note.outcome}" width="15" height="15">'
                html += f"<tr><td>{image}</td><td>{escape(sentence(note))}{cited}{_link(note)}{quiet}</td></tr>"
            html += "</table>"
        html += listed(below)
        if html != self._html:  # setting it again would lose the reader's place
            self._html = html
            self.setHtml(html)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        status = name.toString() if isinstance(name, QUrl) else name
        is_icon = kind == QTextDocument.ResourceType.ImageResource.value and status in TONES
        return icon(status).pixmap(15, 15) if is_icon else None

    def _follow(self, link: QUrl) -> None:
        if wanted := getattr(self.window(), "rule_wanted", None):
            wanted.emit(link.path())


def _link(note: Note) -> str:
    subject = note.values.get("root") or note.values.get("symbol")
    if note.code not in _ABOUT_A_FIGURE or not subject:
        return ""
    return f' <a href="rule:{quote(subject)}" style="color:{colours().accent}">{escape(_("Confirm or change…"))}</a>'
