"""Shows an explanation, with its notes on the rules folded away until they are asked for."""

from collections.abc import Iterable, Sequence
from html import escape
from urllib.parse import quote

from PySide6.QtCore import QSize, QTimer, QUrl
from PySide6.QtGui import QAction, QResizeEvent, QShowEvent, QTextDocument
from PySide6.QtWidgets import QMenu, QTextBrowser

from mxconsole.language import _, ngettext
from mxconsole.procedures.explanation import Note
from mxconsole.ui.icons import TONES, icon
from mxconsole.ui.theme import colours
from mxconsole.wording.sentences import citation, reading, sentence

Facts = Sequence[tuple[str, str]]
_ABOUT_A_FIGURE = ("figure_inherited", "figure_borrowed", "mark_borrowed", "no_increment", "no_rule_loaded",
                   "no_procedure", "unknown_root", "block_no_table", "no_position_figures")  # fmt: skip
# These notes only spell out the badge beside the verdict.
_ABOUT_THE_BADGE = ("figure_inherited", "figure_confirmed")
_SWITCH_NAME, _SWITCH_KEY, _SWITCH_LINK = "notes on the rules", "Ctrl+J", "notes:"
_ICON_PIXELS = 15


def add_notes_switch(menu: QMenu) -> None:
    """Add the one action that unfolds the notes on the rules in every explanation of the menu's window."""
    switch = menu.addAction(_("Notes on the rules"))
    switch.setObjectName(_SWITCH_NAME)
    switch.setShortcut(_SWITCH_KEY)
    switch.setCheckable(True)


class Steps(QTextBrowser):
    """Lists each step of an explanation with its icon and its section.

    Unless it is `boxed`, the text stands on the window itself, and takes no more height than it needs.
    """

    def __init__(self, boxed: bool = True) -> None:
        super().__init__(openLinks=False)
        self.setTabChangesFocus(True)
        self.setAccessibleName(_("Explanation"))
        self.setProperty("role", "" if boxed else "unboxed")
        self._html, self._is_boxed = "", boxed
        self._parts: list[tuple[str, Sequence[Note]]] = []
        self._above: Facts = ()
        self._below: Facts = ()
        self._switch: QAction | None = None
        self.anchorClicked.connect(self._follow)

    def _fit(self) -> None:
        if not self._is_boxed:
            self.setMaximumHeight(int(self.document().size().height()) + 2 * self.frameWidth() + 1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        QTimer.singleShot(0, self, self._fit)  # A layout ignores a limit that changes while it is at work.

    def minimumSizeHint(self) -> QSize:
        return super().minimumSizeHint().boundedTo(self.maximumSize())

    def show_notes(self, notes: Iterable[Note]) -> None:
        self.show_parts([("", tuple(notes))])

    def show_parts(self, parts: Iterable[tuple[str, Sequence[Note]]], above: Facts = (), below: Facts = ()) -> None:
        """Show groups of notes under their titles, between two lists of named facts."""
        self._parts, self._above, self._below = list(parts), above, below
        self._render()

    def _render(self) -> None:
        is_unfolded = self._switch is not None and self._switch.isChecked()
        html = _facts_html(self._above)
        for title, notes in self._parts:
            rows = "".join(_step_html(note, is_unfolded) for note in notes if is_unfolded or not _is_folded(note))
            html += f"<h4>{escape(title)}</h4>" * bool(title) + f'<table cellpadding="2">{rows}</table>' * bool(rows)
        folded = sum(len(note.readings) + _is_folded(note) for _title, notes in self._parts for note in notes)
        html += _switch_html(folded, is_unfolded) + _facts_html(self._below)
        if html != self._html:  # Setting it again would lose the reader's place.
            self._html = html
            self.setHtml(html)
            self._fit()

    def showEvent(self, event: QShowEvent) -> None:
        """Find the window's switch, since an explanation has no window yet when it is made."""
        super().showEvent(event)
        if self._switch is None and (switch := self.window().findChild(QAction, _SWITCH_NAME)):
            self._switch = switch
            switch.toggled.connect(self._render)
            self._render()

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        status = name.toString() if isinstance(name, QUrl) else name
        is_icon = kind == QTextDocument.ResourceType.ImageResource.value and status in TONES
        return icon(status).pixmap(_ICON_PIXELS, _ICON_PIXELS) if is_icon else None

    def _follow(self, link: QUrl) -> None:
        if link.toString() == _SWITCH_LINK:
            if self._switch:
                self._switch.toggle()
        elif wanted := getattr(self.window(), "rule_wanted", None):
            wanted.emit(link.path())


def _is_folded(note: Note) -> bool:
    return note.code in _ABOUT_THE_BADGE and note.outcome == "info"


def _muted() -> str:
    return f'style="color:{colours().muted}"'


def _facts_html(facts: Facts) -> str:
    template = f'<tr><td {_muted()}>{{}}</td><td style="white-space:pre-wrap">{{}}</td></tr>'
    rows = "".join(template.format(escape(name), escape(value)) for name, value in facts)
    return f'<table cellpadding="2">{rows}</table>' if rows else ""


def _step_html(note: Note, with_readings: bool) -> str:
    text = escape(sentence(note))
    if note.section:
        text += f" <span {_muted()}>[{escape(citation(note.section)).replace(' ', '&nbsp;')}]</span>"
    subject = note.values.get("root") or note.values.get("symbol")
    if note.code in _ABOUT_A_FIGURE and subject:
        text += " " + _link_html(f"rule:{quote(subject)}", _("Confirm or change…"))
    for key in note.readings if with_readings else ():
        text += f"<br><small {_muted()}>{escape(_('Reading: {text}').format(text=reading(key)))}</small>"
    return f'<tr><td><img src="{note.outcome}" width="{_ICON_PIXELS}" height="{_ICON_PIXELS}"></td><td>{text}</td></tr>'


def _switch_html(count: int, is_unfolded: bool) -> str:
    if not count:
        return ""
    if is_unfolded:
        words = _("Hide the notes on the rules")
    else:
        words = ngettext("Show {count} note on the rules", "Show {count} notes on the rules", count).format(count=count)
    link = _link_html(_SWITCH_LINK, f"{words} ({_SWITCH_KEY})")
    return f'<table cellpadding="2"><tr><td width="{_ICON_PIXELS + 4}"></td><td><small>{link}</small></td></tr></table>'


def _link_html(target: str, words: str) -> str:
    return f'<a href="{target}" style="color:{colours().accent}; text-decoration:none">{escape(words)}</a>'
