"""Shows the status bar, which says what was just done, which files are open, and how far their reading has come."""

from PySide6.QtWidgets import QProgressBar, QStatusBar

from mxconsole.language import _, ngettext
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import button, text_label
from mxconsole.wording.sentences import count

_MESSAGE_MILLISECONDS = 12_000


class StatusBar(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._source, self._reading = text_label(role="muted"), text_label(_("Reading the day"))
        self._progress = QProgressBar(maximum=100, textVisible=False)
        self._progress.setMaximumWidth(220)
        self.cancel_button = button(_("Cancel"), session.loader.cancel, "Esc")
        for widget in (self._source, self._reading, self._progress, self.cancel_button):
            self.addPermanentWidget(widget)
        self._show_progress(-1)
        session.said.connect(lambda text: self.showMessage(text, _MESSAGE_MILLISECONDS))
        session.loader.progressed.connect(self._show_progress)
        for signal in (session.day_opened, session.day_read_again, session.loader.following_changed):
            signal.connect(self._name_source)

    def _show_progress(self, share: float) -> None:
        is_loading = share >= 0 and self._session.loader.is_busy
        self._progress.setValue(int(max(share, 0) * 100))
        self._source.setVisible(not is_loading)
        for widget in (self._reading, self._progress, self.cancel_button):
            widget.setVisible(is_loading)

    def _name_source(self) -> None:
        if (opened := self._session.opened) is None:
            return
        rows = sum(report.rows_read for report in opened.loaded.reports)
        read = ngettext("{file}: {count} row was read", "{file}: {count} rows were read", rows)
        parts = [read.format(file=opened.loaded.path.resolve().name[:60], count=count(rows))]
        if any(report.has_unfinished_line for report in opened.loaded.reports):
            parts.append(_("An unfinished last line is left out"))
        if self._session.is_following:
            parts.append(_("Following: prices are provisional"))
        self._source.setText("  ·  ".join(parts))
