"""Shows the banner under the strip, which keeps each message only for as long as its cause lasts."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFrame, QLabel

from mxconsole.language import _, ngettext
from mxconsole.style import Space
from mxconsole.ui.dialogs import show_text
from mxconsole.ui.icons import icon
from mxconsole.ui.session import Session
from mxconsole.ui.topics import Topic
from mxconsole.ui.widgets import Message, button, row
from mxconsole.wording.sentences import count

if TYPE_CHECKING:
    from mxconsole.desk.settlement.summary import OpenDay

_MOST_MESSAGES = 50


class Banner(QFrame):
    """Says what the supervisor must know, without stopping them. It shows the latest message, and lists the rest."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setObjectName("banner")
        self._topics: dict[str, Topic] = {}  # The keys are the messages, the latest first.
        self._words, self._mark = Message(""), QLabel()
        details = button(_("Details"), lambda: show_text(self.window(), _("Messages"), "\n\n".join(self.messages)))
        self.setLayout(row(self._mark, (self._words, 1), details, button(_("Close"), self.clear), margin=Space.NEAR))
        self.hide()
        session.said.connect(lambda: self.resolve(Topic.FAILED_ACTION))
        session.warned.connect(self.add)
        session.noticed.connect(self.add)
        session.resolved.connect(self.resolve)
        session.day_opened.connect(self._day_opened)
        session.day_read_again.connect(self._day_read_again)

    @property
    def messages(self) -> list[str]:
        return list(self._topics)

    def add(self, message: str, topic: Topic = Topic.FAILED_ACTION) -> None:
        earlier = [(other, its_topic) for other, its_topic in self._topics.items() if other != message]
        self._show(dict([(message, topic), *earlier][:_MOST_MESSAGES]))

    def resolve(self, *topics: Topic) -> None:
        """Take away the messages on these topics, because their cause has gone."""
        self.withdraw(lambda message: self._topics[message] in topics)

    def withdraw(self, is_outdated: Callable[[str], bool]) -> None:
        self._show({message: topic for message, topic in self._topics.items() if not is_outdated(message)})

    def clear(self) -> None:
        self._show({})

    def _day_opened(self) -> None:
        self.resolve(Topic.FILE_WARNINGS, Topic.FAILED_ACTION)
        if (opened := self._session.opened) and opened.needs_a_look:
            self._report_reading(opened, opened.warnings)

    def _day_read_again(self, earlier: "OpenDay") -> None:
        if (opened := self._session.opened) and opened.has_news_since(earlier):
            self._report_reading(opened, sorted(opened.warnings, key=earlier.warnings.__contains__))
        elif opened and earlier.needs_a_look and not opened.needs_a_look:
            self.resolve(Topic.FILE_WARNINGS)

    def _report_reading(self, opened: "OpenDay", warnings: Sequence[str]) -> None:
        """Tell what a reading set aside or warned of. Only one line shows, so the first warning shares it."""
        set_aside = ngettext("{count} row was set aside.", "{count} rows were set aside.", opened.set_aside)
        first_line = [set_aside.format(count=count(opened.set_aside))] if opened.set_aside else []
        first_line += warnings[:1]
        if others := len(warnings[1:]):
            more = ngettext("There is {count} more warning.", "There are {count} more warnings.", others)
            first_line.append(more.format(count=count(others)))
        self.add("\n".join([" ".join(first_line), *warnings[1:], *opened.summary()]).strip(), Topic.FILE_WARNINGS)

    def _show(self, topics: dict[str, Topic]) -> None:
        self._topics = topics
        if topics:
            self._mark.setPixmap(icon("review").pixmap(18))
            self._words.say(self.messages[0], lines=1, longest=330)
        self.setVisible(bool(topics))
