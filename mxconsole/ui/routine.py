"""Opens a date from the desk's usual folder, and writes its exports again."""

import datetime

from PySide6.QtWidgets import QWidget

from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.ui.banner import Banner
from mxconsole.ui.session import Session
from mxconsole.ui.topics import Topic


class Routine:
    """Runs the daily routine. It imports the desk only when used, so that the window opens sooner."""

    def __init__(self, window: QWidget, session: Session, banner: Banner) -> None:
        self._window, self._session, self._banner = window, session, banner
        # Trying a sample day turns the session to the practice record, but the desk's own days never belong there.
        self._home = session.console

    def open_date(self, day: datetime.date | None = None) -> None:
        """Open a date's files, by default today's, and follow them if the market is still open.

        If the desk has not said where they arrive, this asks first.
        """
        from mxconsole.desk.routine.arrival import arrival_of
        from mxconsole.desk.routine.places import places_of

        session, console = self._session, self._home
        with session.reporting(self._warn):
            if not places_of(console.record).day_files:
                self.edit_places()
                if not places_of(console.record).day_files:
                    return
            arrival = session.wait_for(
                _("Reading the day"), lambda _progress: arrival_of(console, day or console.today)
            )
            if not (arrival.has_files or arrival.is_under_way):
                session.noticed.emit(arrival.absence, Topic.MISSING_READING)
                return
            if session.console.is_practice != console.is_practice:
                session.use(console)
                session.catch_up(announce=True)
            if arrival.has_files:
                session.loader.open(arrival.path, arrival.day, follows=arrival.is_under_way)
            else:
                session.loader.await_files(arrival.path, arrival.day, arrival.absence)
            session.go_to.emit("settlement", None)

    def write_exports(self) -> None:
        from mxconsole.desk.settlement.delivery import deliver, retry_advice

        session, day = self._session, self._session.date
        with session.reporting(self._warn):
            delivery = session.wait_for(_("Writing"), lambda _progress: deliver(session.console, day))
            self._banner.withdraw(lambda message: retry_advice(day) in message)
            session.said.emit(delivery.text)
            if delivery.warning:
                session.noticed.emit(delivery.warning, Topic.NEWS)

    def edit_places(self) -> None:
        from mxconsole.ui.places_dialog import PlacesDialog

        with self._session.reporting(self._warn):
            PlacesDialog(self._window, self._session, self._home).exec()

    def edit_directory(self) -> None:
        from mxconsole.ui.notices.directory_dialog import DirectoryDialog

        with self._session.reporting(self._warn):
            DirectoryDialog(self._window, self._session).exec()

    def _warn(self, error: InputError) -> None:
        self._session.warned.emit(str(error))
