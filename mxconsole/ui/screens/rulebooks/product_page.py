"""One product's rules on one page, each with its standing, to change or to confirm."""

from contextlib import suppress
from datetime import date
from functools import partial

from PySide6.QtWidgets import QCheckBox, QLayout

from mxconsole.desk.rulebooks.amendment import amended, save_amendment
from mxconsole.desk.rulebooks.product_draft import KEYS, ROW_KEYS, TERM_KEYS, ProductDraft
from mxconsole.desk.rulebooks.what_if import prices_under
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.spellings import parse_date
from mxconsole.market.symbols import parse_instrument
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.standing import footing_of
from mxconsole.rulebook.origins import FigureStanding, Topic
from mxconsole.style import Space
from mxconsole.ui.dialogs import confirm
from mxconsole.ui.screens.base import Screen
from mxconsole.ui.screens.rulebooks.cascade_editor import CascadeEditor
from mxconsole.ui.screens.rulebooks.figure_grid import FigureGrid
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import (
    STRETCH,
    Choice,
    Message,
    button,
    column,
    holding,
    line_edit,
    row,
    scrolling,
    text_label,
    tooltip,
    yielding,
)
from mxconsole.ui.work import Job
from mxconsole.wording.sentences import label, moves_text, sentence
from mxconsole.wording.words import RULE_TOPICS


class ProductPage(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.draft: ProductDraft | None = None
        self._previewer = Job(self, head_start=0.15)
        self.product, self.new_root = Choice(_("Product"), shrinks=True), line_edit(_("New root"), width=110)
        self.terms, self.cascade = FigureGrid(), CascadeEditor()
        self.grids = {topic: FigureGrid() for topic in KEYS}
        self.standings = {topic: yielding(text_label(role="muted"), height=False) for topic in Topic}
        self.confirms = {topic: QCheckBox(_("Confirm")) for topic in Topic}
        self.source = line_edit(_("Source"), _("The source, such as a circular or an article"))
        self.dated = line_edit(_("In force from"), width=110)
        self.moves, self.problem = Message("muted"), Message()
        self.save_button = button(_("Save"), self.save, "Ctrl+Return", primary=True)
        self._lay_out()
        self.cascade.edited.connect(self._preview)
        for editor in (self.terms, *self.grids.values()):
            editor.edited.connect(self._preview)
        for topic, box in self.confirms.items():
            box.setAccessibleName(f"{_('Confirm')} {_(RULE_TOPICS[topic])}")
            box.clicked.connect(partial(self._confirm, topic))
        self.product.activated.connect(lambda: self.reveal(self.product.key))
        self.new_root.returnPressed.connect(self._add_product)
        self.dated.textEdited.connect(self._preview)
        self.source.returnPressed.connect(self.save)

    def _heading(self, topic: Topic) -> QLayout:
        title = _(RULE_TOPICS[topic])
        return row(
            text_label(title[:1].upper() + title[1:], "strong"), (self.standings[topic], 1), self.confirms[topic]
        )

    def _lay_out(self) -> None:
        figures = column(
            *(column(self._heading(topic), grid) for topic, grid in self.grids.items()), self.terms, STRETCH
        )
        figures.setSpacing(Space.APART)
        figures.setContentsMargins(0, 0, 8, 0)
        body = row((scrolling(holding(figures)), 6), (column(self._heading(Topic.CASCADE), (self.cascade, 1)), 5))
        body.setSpacing(Space.WIDE)
        confirm_all, add = (
            button(_("Confirm &all"), self._confirm_all),
            button(_("Add a product like it"), self._add_product),
        )
        top = row((self.product, 1), confirm_all, STRETCH, self.new_root, add)
        source = text_label(_("&Source"), "strong")
        source.setBuddy(self.source)
        bottom = row(source, (self.source, 1), text_label(_("In force from")), self.dated, self.save_button)
        self.setLayout(column(top, (body, 1), self.moves, self.problem, bottom, margin=Space.NEAR))
        self.setFocusProxy(self.product)

    def refresh(self) -> None:
        self.dated.setPlaceholderText(str(self.session.date))
        with self.session.reporting(self.problem.say):
            rules = self.session.console.rules_on(self.session.date)
            self.product.offer((r, f"{r}  {each.title}") for r, each in rules.edition.products.items() if each.listed)
            if self.draft is None or (self.draft.rules is not rules and self.draft.rules.as_data != rules.as_data):
                self._show(ProductDraft(rules, self.product.key))

    def reveal(self, subject: str) -> None:
        """A root, or any instrument of the product. An unknown root is offered as a new product."""
        self.refresh()
        if self.draft is None:
            return
        rules = self.draft.rules
        if self.draft.has_changes and not confirm(self, _("Drop the changes that are not saved?"), "", _("Drop")):
            self.product.choose(self.draft.like or self.draft.root)
            return
        key = rules.product_key(subject)
        with suppress(InputError):
            key = key or rules.product_key(parse_instrument(subject, self.session.date).legs[0].contract)
        self.new_root.setText("" if key else subject)
        self.product.choose(key or self.product.key)
        self._show(ProductDraft(rules, self.product.key))

    def _add_product(self) -> None:
        with self.session.reporting(self.problem.say):
            if self.draft:
                self._show(ProductDraft(self.draft.rules, self.new_root.text().strip().upper(), self.product.key))

    def _show(self, draft: ProductDraft) -> None:
        self.draft = draft
        self.terms.show_keys(draft, [TERM_KEYS])
        self.cascade.show_draft(draft)
        for topic, grid in self.grids.items():
            # One row more than there are, in which to add another.
            places = range(1, len(draft.product.get(topic, [])) + 2) if topic in ROW_KEYS else ()
            grid.show_keys(draft, [*([f"{topic}.{n}.{key}" for key in ROW_KEYS[topic]] for n in places), KEYS[topic]])
        product = draft.rules.edition.products[draft.like or draft.root]
        for topic, said in self.standings.items():
            footing = footing_of(draft.rules, [product], self.session.date, topic)
            standing, source = footing.standing, footing.origin.source or footing.vintage if footing.origin else ""
            if draft.like and standing:
                standing, source = FigureStanding.BORROWED, draft.like
            said.setText(f"{label(standing)} ({source})" if standing else _("No figure is loaded"))
            said.setToolTip(tooltip("" if draft.like else sentence(footing.note())))
            said.setProperty("role", "problem" if standing in (None, "borrowed") else "muted")
            said.style().polish(said)
            self.confirms[topic].setEnabled(standing is not None)
        self._preview()

    def _confirm(self, topic: Topic) -> None:
        if self.draft:
            self.draft.confirmed ^= {topic}
            self._preview()

    def _confirm_all(self) -> None:
        """What is sourced or confirmed keeps its source."""
        if draft := self.draft:
            product = draft.rules.edition.products[draft.like or draft.root]
            origins = {topic: draft.rules.origin(product, topic, self.session.date) for topic in Topic}
            unsure = ("borrowed", "inherited")
            draft.confirmed |= {t for t, each in origins.items() if each and (draft.like or each.standing in unsure)}
            self._preview()
            self.source.setFocus()

    def _date(self) -> date:
        """It also refuses while a figure cannot be read."""
        grids = self.terms, self.cascade.figures, *self.grids.values()
        if problems := [problem for grid in grids for problem in grid.problems.values()]:
            raise InputError(*problems)
        return parse_date(self.dated.text()) if self.dated.text().strip() else self.session.date

    def _preview(self) -> None:
        draft, sheet = self.draft, self.session.sheet
        self._previewer.forget()
        self.problem.say()
        self.moves.say(_("New product: {root}").format(root=draft.root) if draft and draft.like else "")
        if draft is None:
            return
        for topic, box in self.confirms.items():
            box.setChecked(topic in draft.confirmed | draft.changed)
        with self.session.reporting(self.problem.say):
            dated = self._date()
            if draft.has_changes:
                rules = amended(self.session.console, draft, "?", dated).rules
                if sheet and dated <= sheet.day.date:
                    self._previewer.start(lambda: prices_under(sheet, rules), self._say_moves, self.problem.say)

    def _say_moves(self, rows: list[Json]) -> None:
        moves = moves_text((each["symbol"], each["price"], each["other_price"]) for each in rows)
        self.moves.say(_("Would move: {moves}").format(moves=moves) if rows else _("No price would move."))

    def save(self) -> None:
        with self.session.saving(self.problem.say):
            if draft := self.draft:
                entry = save_amendment(self.session.console, draft, self.source.text(), self._date(), self.session.date)
                self.draft = None
                self.source.clear()
                self.new_root.clear()
                self.session.rules_changed()
                self.reveal(draft.root)
                self.session.announce_saved([entry])
