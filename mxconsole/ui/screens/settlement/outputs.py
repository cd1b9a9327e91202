"""Publishes the board's prices once the official has confirmed, and writes its files."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from mxconsole.desk.rulebooks.standings import roots_with_unconfirmed_close, unconfirmed_close_text
from mxconsole.desk.settlement import publishing
from mxconsole.desk.settlement.causes import RISKIEST_SHOWN, causes_of, riskiest_moves
from mxconsole.desk.settlement.export import export_prices, export_warnings
from mxconsole.desk.settlement.headlines import joined
from mxconsole.desk.settlement.lines import Line, prices_of, require_the_prices_seen
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.surveillance.alerting import DayAlerts, open_alert_texts
from mxconsole.errors import InputError
from mxconsole.language import _, ngettext
from mxconsole.ui.dialogs import confirm, file_to_save
from mxconsole.ui.session import Session
from mxconsole.ui.topics import Topic
from mxconsole.ui.widgets import Message
from mxconsole.wording.sentences import count, number


class Outputs(QObject):
    held_up = Signal(object)  # with the first cause that stands in the way of publishing

    def __init__(self, screen: QWidget, session: Session, problem: Message) -> None:
        super().__init__(screen)
        self._screen, self._session, self._problem = screen, session, problem

    def publish(self, roots: Sequence[str] = ()) -> None:
        """Publish the prices of these products, or else of the whole day."""
        if (sheet := self._session.sheet) is None:
            return
        seen_entry, waiting = sheet.log.last_id, _unpublished(sheet, roots)
        with self._session.saving(self._problem.say):
            sheet.console.signing_name()
            self._require_no_obstacle(sheet, roots)
            detail = _before_publishing(sheet, waiting, self._session.alerts_now(sheet))
            if confirm(self._screen, _question(waiting), detail, _("Publish")):
                latest = self._session.sheet or sheet  # The files may have been read again behind the question.
                require_the_prices_seen(_unpublished(latest, roots), prices_of(waiting))
                self._publish(latest, roots, seen_entry)

    def _require_no_obstacle(self, sheet: Sheet, roots: Sequence[str]) -> None:
        if causes := causes_of(sheet.board, roots):
            self.held_up.emit(causes[0])
            raise InputError(f"{_('Nothing was published.')} {joined(cause.title for cause in causes)}")
        if obstacles := publishing.obstacles(sheet, roots):
            raise InputError(f"{_('Nothing was published.')} {' '.join(obstacles)}")

    def _publish(self, sheet: Sheet, roots: Sequence[str], seen_entry: int) -> None:
        alerts = self._session.alerts_now(sheet)
        published = self._session.wait_for(
            _("Publishing"), lambda _progress: publishing.publish(sheet, roots, seen=seen_entry, alerts=alerts)
        )
        prices = len(published.entries)
        said = ngettext("{count} price was published", "{count} prices were published", prices)
        self._session.said.emit(joined([said.format(count=count(prices)), published.delivery.text]))
        if published.warnings:
            self._session.noticed.emit(published.warnings, Topic.NEWS)

    def export(self) -> None:
        self._write("prices", (".csv", ".xlsx", ".json", ".fix"), export_prices)

    def print_record(self) -> None:
        from mxconsole.desk.settlement.report import print_settlement_record

        self._write("record", (".pdf",), print_settlement_record)

    def _write(self, name: str, suffixes: Sequence[str], write: Callable[[Sheet, Path], object]) -> None:
        sheet = self._session.sheet
        if sheet and (path := file_to_save(self._screen, f"settlement-{name}-{sheet.day.date}", *suffixes)):
            self._problem.say(export_warnings(sheet))
            self._session.write_file(path, lambda: write(sheet, path), self._problem.say)


def _unpublished(sheet: Sheet, roots: Sequence[str]) -> list[Line]:
    return [line for line in sheet.lines_in(roots) if line.published is None]


def _question(lines: Sequence[Line]) -> str:
    question = ngettext("Publish {count} price of {products}?", "Publish {count} prices of {products}?", len(lines))
    return question.format(count=count(len(lines)), products=", ".join(dict.fromkeys(line.root for line in lines)))


def _before_publishing(sheet: Sheet, lines: list[Line], alerts: DayAlerts) -> str:
    """List what deserves a last look: the largest moves, the open alerts, and a close that is not confirmed."""
    moves = [
        f"{move.symbol}   {number(move.price)}   ({number(move.change, signed=True)})"
        for move in riskiest_moves(sheet.board, lines)
    ]
    cautions = open_alert_texts(alerts, {line.symbol for line in lines}, RISKIEST_SHOWN)
    if not {line.root for line in lines}.isdisjoint(roots_with_unconfirmed_close(sheet.board)):
        cautions.append(unconfirmed_close_text(sheet.board))
    paragraphs = (
        [_("The moves that shift the most money"), *moves] if moves else [],
        cautions,
        [_("A published price is never edited. It can only be amended.")],
    )
    return "\n\n".join("\n".join(paragraph) for paragraph in paragraphs if paragraph)
