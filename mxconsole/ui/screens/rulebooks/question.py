"""Shows, above the board, which rules the desk has yet to confirm, with a button that leads to them."""

from PySide6.QtWidgets import QWidget

from mxconsole.desk.rulebooks.standings import first_question, roots_with_unconfirmed_close
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.language import _, ngettext
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import Message, button, row


class RuleQuestion(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.said, self._root = Message("muted"), ""
        self.go = button(_("Confirm the rules"), lambda: session.go_to.emit("rulebook", self._root), "F12")
        self.setLayout(row((self.said, 1), self.go))

    def ask(self, sheet: Sheet) -> None:
        borrowing = [root for root in sheet.priced if sheet.board.footing(root).is_borrowed]
        borrows = ngettext("{products} uses borrowed rules.", "{products} use borrowed rules.", len(borrowing))
        borrowed = borrows.format(products=", ".join(borrowing)) if borrowing else ""
        self._root = next(iter([*roots_with_unconfirmed_close(sheet.board), *borrowing]), "")
        self.said.say(f"{first_question(sheet.board)} {borrowed}".strip())
        self.setVisible(bool(self._root))
