"""The banner under the strip, which keeps each message only for as long as its cause lasts."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame, QLabel

from mxconsole.language import _
from mxconsole.style import Space
from mxconsole.ui.dialogs import tell
from mxconsole.ui.icons import icon
from mxconsole.ui.topics import Topic
from mxconsole.ui.widgets import Message, button, row

_MOST_MESSAGES = 50


class Banner(QFrame):
    """Says what the supervisor must know, without stopping them. It shows the latest message, and lists the rest."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._topics: dict[str, Topic] = {}  # by message, the latest first
        self._words, self._mark = Message(""), QLabel()
        details = button(_("Details"), lambda: tell(self.window(), _("Messages"), "\n\n".join(self.messages)))
        self.setLayout(row(self._mark, (self._words, 1), details, button(_("Close"), self.clear), margin=Space.NEAR))
        self.hide()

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

    def _show(self, topics: dict[str, Topic]) -> None:
        self._topics = topics
        if topics:
            self._mark.setPixmap(icon("review").pixmap(18))
            self._words.say(self.messages[0], lines=1, longest=330)
        self.setVisible(bool(topics))
