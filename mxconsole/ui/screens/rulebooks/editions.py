"""Builds the Rulebook screen, whose tabs list the figures, compare editions, try one on a day and edit the desk's."""

from pathlib import Path

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QHeaderView, QPlainTextEdit

from mxconsole.desk.rulebooks.editions import (
    check_edition,
    desk_edition,
    install_edition,
    starter_text,
    uninstall_edition,
)
from mxconsole.desk.rulebooks.paragraphs import in_sentences
from mxconsole.desk.rulebooks.product_draft import ProductDraft
from mxconsole.desk.rulebooks.what_if import prices_under
from mxconsole.errors import InputError
from mxconsole.language import _, ngettext
from mxconsole.rulebook.edition_file import text_of
from mxconsole.rulebook.figures import Difference, Figure, compare, figures
from mxconsole.rulebook.rules import Rules
from mxconsole.ui.dialogs import confirm, file_to_open
from mxconsole.ui.screens.base import DayScreen, Screen, Tabbed
from mxconsole.ui.screens.rulebooks.product_page import ProductPage
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import STRETCH, Choice, Message, Verdict, button, column, holding, row, text_label
from mxconsole.ui.work import Job
from mxconsole.wording.columns import cell
from mxconsole.wording.readings import READINGS
from mxconsole.wording.sentences import reading
from mxconsole.wording.topics import in_words


def _row(figure: Figure | Difference) -> dict[str, object]:
    """Return a table's row in words. Its tooltip keeps the key and the value as a desk would write them."""
    values = {key: text for key, text in vars(figure).items() if key in ("value", "before", "after")}
    written = f"{figure.key}\n{values.get('value') or values.get('after')}"
    return vars(figure) | {key: in_words(text) for key, text in values.items()} | {"topic": figure.key, "_tip": written}


def _explained(figure: Figure, draft: ProductDraft | None) -> str:
    """Return a figure in words, followed by the reading on which it rests."""
    words = (draft and in_sentences(draft, figure.key)) or in_words(figure.value)
    return f"{words}\n{_('Reading: {text}').format(text=reading(figure.reading))}" if figure.reading else words


class _Listing(Screen):
    """Shows a table under some choices, and spells out the selected row below it, since cells can be long."""

    def __init__(self, session: Session, table: Table, *choices: Choice) -> None:
        super().__init__(session)
        self.table, self.verdict, self._row_text = table, Verdict("title"), Message("muted")
        labelled = (part for choice in choices for part in (text_label(choice.accessibleName()), choice))
        self.setLayout(column(row(*labelled, (self.verdict, 1)), (table, 1), self._row_text))
        self.setFocusProxy(choices[0] if choices else table)
        for choice in choices:
            choice.activated.connect(self.refresh)
        table.picked.connect(self._spell_out)

    def _spell_out(self) -> None:
        cells = self.table.rows[self.table.currentIndex().row()]
        keys = dict.fromkeys((*self.table.source.keys, "key"))
        self._row_text.say("  ·  ".join(filter(None, (cell(key, cells.get(key)) for key in keys))), longest=900)

    def edition(self, choice: Choice, steps_back: int = 0) -> Rules:
        """Return the chosen edition. At first that is the one in force, or the one so many places before it."""
        library = self.session.console.library
        is_first_time, names = not choice.count(), list(library.files)
        choice.offer((name, name) for name in names)
        if is_first_time and (current := self.session.console.rules_on(self.session.date).name) in names:
            choice.choose(names[names.index(current) - steps_back])
        return library.named(choice.key)


class Figures(_Listing):
    """Lists one product's figures under an edition, each with its section and its reading."""

    def __init__(self, session: Session) -> None:
        self.chosen, self.product = Choice(_("Edition")), Choice(_("Product"))
        table = Table(_("Figures"), ("topic", "value", "section"), stretch="value", sortable=False)
        table.setWordWrap(True)
        table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        super().__init__(session, table, self.chosen, self.product)

    def refresh(self) -> None:
        rules = self.edition(self.chosen)
        listed = [
            (root, f"{root}  {product.title}") for root, product in rules.edition.products.items() if product.listed
        ]
        self.product.offer([*listed, ("", _("General rules"))])
        if not self.table.rows:
            self.product.setCurrentIndex(0)
        root = self.product.key
        draft = ProductDraft(rules, root) if root else None
        shown = (each for each in figures(rules) if each.product == root and not each.key.endswith(".name"))
        self.table.fill([_row(each) | {"value": _explained(each, draft)} for each in shown])
        self.verdict.say(rules.edition.source)


class Comparison(_Listing):
    def __init__(self, session: Session) -> None:
        self.before, self.after = Choice(_("Before")), Choice(_("After"))
        super().__init__(
            session,
            Table(_("Differences"), ("product", "topic", "before", "after", "section")),
            self.before,
            self.after,
        )

    def refresh(self) -> None:
        self.table.fill([_row(each) for each in compare(self.edition(self.before, 1), self.edition(self.after))])
        count = len(self.table.rows)
        differ = ngettext("{count} figure differs.", "{count} figures differ.", count)
        self.verdict.say(differ.format(count=count) if count else _("No figure differs."))


class WhatIf(_Listing):
    """Lists the prices of the open day that another edition would change."""

    def __init__(self, session: Session) -> None:
        self.other = Choice(_("Settle the day under"))
        table = Table(
            _("Differences"), ("symbol", "price", "method", "other_price", "other_method", "why"), stretch="why"
        )
        super().__init__(session, table, self.other)
        self._job = Job(self)

    def refresh(self) -> None:
        if sheet := self.session.sheet:
            other = self.edition(self.other, 1)
            self.verdict.say(_("Settling…"))
            self._job.start(lambda: prices_under(sheet, other), self._show)

    def _show(self, rows: list[dict[str, object]]) -> None:
        self.table.fill(rows)
        differ = ngettext("{count} price would differ.", "{count} prices would differ.", len(rows))
        self.verdict.say(differ.format(count=len(rows)) if rows else _("No price would differ."))


class Readings(_Listing):
    def __init__(self, session: Session) -> None:
        super().__init__(session, Table(_("Readings"), ("key", "reading"), stretch="reading"))
        self.table.fill([{"key": key, "reading": key} for key in READINGS])
        self.verdict.say(_("These choices were made where the circulars are silent, or open to two readings."))


class DeskEdition(Screen):
    """Edits a desk's edition as text, checks it at each key, and installs it."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._path = Path("desk.toml")
        self.base, self.editor = Choice(_("Start from")), QPlainTextEdit(tabChangesFocus=True)
        self.editor.setAccessibleName(_("Desk edition"))
        self.editor.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.verdict, self.problem = Verdict("title"), Message()
        self.table = Table(_("Differences"), ("key", "before", "after"))
        self.install_button = button(_("Install"), self.install, primary=True)
        header = row(
            text_label(_("Start from")),
            self.base,
            button(_("Start afresh"), self._start),
            button(_("Open a file…"), self._open),
            STRETCH,
        )
        self.installed = Choice(_("Installed"), shrinks=True)
        self.installed_row = holding(
            row(
                text_label(_("Installed")),
                (self.installed, 1),
                button(_("Edit"), self._edit_installed),
                button(_("Uninstall…"), self._uninstall),
            )
        )
        right = column(row((self.verdict, 1), self.install_button), self.problem, (self.table, 1))
        self.setLayout(row((column(header, (self.editor, 1), self.installed_row), 1), (right, 1)))
        self.setFocusProxy(self.editor)
        self.editor.textChanged.connect(self._check)

    def refresh(self) -> None:
        self.base.offer((name, name) for name in self.session.console.library.files)
        setup = self.session.console.setup
        self.installed.offer((name, name) for name in (*setup.editions, *setup.awaited_editions))
        self.installed_row.setVisible(self.installed.count() > 0)
        if self.editor.document().isEmpty():
            self.base.choose(self.session.console.rules_on(self.session.date).name)
            self._start()

    def _may_replace(self) -> bool:
        return not self.editor.document().isModified() or confirm(
            self, _("Replace the text that you typed?"), "", _("Replace")
        )

    def _start(self) -> None:
        if self._may_replace():
            taken = self.session.console.library.files
            name = next(name for number in range(1, len(taken) + 2) if (name := f"desk-{number}") not in taken)
            self._path = Path(f"{name}.toml")
            self.editor.setPlainText(starter_text(self.base.key, name, self.session.date))

    def _open(self) -> None:
        if self._may_replace() and (path := file_to_open(self)):
            with self.session.reporting(self.problem.say):
                text, self._path = text_of(path), Path(path.name)
                self.editor.setPlainText(text)

    def _edit_installed(self) -> None:
        if self._may_replace():
            with self.session.reporting(self.problem.say):
                file = desk_edition(self.session.console, self.installed.key)
                self._path = Path(file.path.name)
                self.editor.setPlainText(file.text)

    def _uninstall(self) -> None:
        question = _("Uninstall the edition {name}?").format(name=self.installed.key)
        if confirm(self, question, _("It will no longer apply, for anyone who uses this record."), _("Uninstall")):
            with self.session.saving(self.problem.say):
                self.session.announce_saved(uninstall_edition(self.session.console, self.installed.key))

    def _check(self) -> None:
        try:
            rules, warnings = check_edition(self.session.console, self._path, self.editor.toPlainText())
        except InputError as error:
            self.verdict.say(_("Not valid yet"), "failed")
            self.problem.say(error, lines=8, longest=1200)
        else:
            self.verdict.say(_("The edition {name} is valid.").format(name=rules.name), "review" if warnings else "ok")
            self.problem.say("\n".join(warnings), lines=8, longest=1200)
            self.table.fill([_row(each) for each in compare(self.session.console.library.base_of(rules), rules)])
        self.install_button.setEnabled(self.verdict.status != "failed")

    def install(self) -> None:
        with self.session.saving(self.problem.say):
            edition = install_edition(self.session.console, self._path, self.editor.toPlainText()).rules.edition
            self.editor.document().setModified(False)
            self.session.rules_changed()
            message = _("The edition {name} is installed, in force from {day}.")
            self.verdict.say(message.format(name=edition.name, day=edition.in_force_from), "published")


def rulebook_screen(session: Session) -> Screen:
    return Tabbed(
        session,
        (_("Products"), ProductPage(session)),
        (_("Figures"), Figures(session)),
        (_("Compare editions"), Comparison(session)),
        (_("What if"), DayScreen(session, _("Open a day to settle it under another edition."), WhatIf)),
        (_("Readings"), Readings(session)),
        (_("Desk edition"), DeskEdition(session)),
    )
