"""Shows one product's rules as sentences, each topic with its standing, to change or to confirm."""

from contextlib import suppress
from datetime import date
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QScrollArea, QWidget

from mxconsole.desk.rulebooks.amendment import amended, save_amendment
from mxconsole.desk.rulebooks.product_draft import ProductDraft
from mxconsole.desk.rulebooks.what_if import prices_under
from mxconsole.errors import InputError
from mxconsole.language import _, ngettext
from mxconsole.market.spellings import parse_date
from mxconsole.market.symbols import parse_instrument
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.standing import provenance_of
from mxconsole.rulebook.origins import FigureStanding, Topic
from mxconsole.style import Space
from mxconsole.ui.dialogs import confirm
from mxconsole.ui.screens.base import Screen
from mxconsole.ui.screens.rulebooks.paragraph_view import ParagraphView
from mxconsole.ui.screens.rulebooks.sections import Section, section_of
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
)
from mxconsole.ui.work import Job
from mxconsole.wording.sentences import label, moves_text, sentence


class ProductPage(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.draft: ProductDraft | None = None
        self._previewer = Job(self, head_start=0.15)
        self.product, self.new_root = Choice(_("Product"), shrinks=True), line_edit(_("New root"), width=110)
        self.sections = {topic: section_of(topic) for topic in Topic}
        self.terms = section_of(None)
        self._figures = [*(each for topic, each in self.sections.items() if topic is not Topic.CASCADE), self.terms]
        self._all_sections = [*self._figures, self.sections[Topic.CASCADE]]
        self._confirm_all_button = button(_("Confirm &all"), self._confirm_all)
        self._add_button = button(_("Add a product like it"), self._add_product)
        self.source = line_edit(_("Source"), _("The source, such as a circular or an article"))
        self.dated = line_edit(_("In force from"), width=110)
        self.moves, self.problem = Message("muted"), Message()
        self.save_button = button(_("Save"), self.save, "Ctrl+Return", primary=True)
        self._lay_out()
        for section in self._all_sections:
            section.edited.connect(self._preview)
            section.rebuilt.connect(self._order_tab_stops)
        for topic, section in self.sections.items():
            section.confirm.clicked.connect(partial(self._toggle_confirmed, topic))
        self.product.activated.connect(lambda: self.reveal(self.product.key))
        self.new_root.returnPressed.connect(self._add_product)
        self.dated.textEdited.connect(self._preview)
        self.source.returnPressed.connect(self.save)

    @property
    def views(self) -> list[ParagraphView]:
        return [view for section in self._all_sections for view in section.views]

    @property
    def fields(self) -> dict[str, QWidget]:
        """Return the editor of each figure that is shown, by its key in the draft."""
        return {key: field for view in self.views for key, field in view.fields.items()}

    def _lay_out(self) -> None:
        self._areas = [_scrolling_column(self._figures), _scrolling_column([self.sections[Topic.CASCADE]])]
        body = row(*((area, 1) for area in self._areas))
        body.setSpacing(Space.WIDE)
        top = row((self.product, 1), self._confirm_all_button, STRETCH, self.new_root, self._add_button)
        source = text_label(_("&Source"), "strong")
        source.setBuddy(self.source)
        bottom = row(source, (self.source, 1), text_label(_("In force from")), self.dated, self.save_button)
        self.setLayout(column(top, (body, 1), self.moves, self.problem, bottom, margin=Space.NEAR))
        self.setFocusProxy(self.product)

    def _order_tab_stops(self) -> None:
        """Make Tab follow the reading order, since Qt would visit new widgets last."""
        top = self.product, self._confirm_all_button, self.new_root, self._add_button
        body = (stop for section in self._all_sections for stop in section.stops)
        for first, second in pairwise((*top, *body, self.source, self.dated, self.save_button)):
            QWidget.setTabOrder(first, second)
        QTimer.singleShot(0, self, self._scroll_to_focus)

    def _scroll_to_focus(self) -> None:
        for area in self._areas:
            if (focused := self.focusWidget()) and area.isAncestorOf(focused):
                area.ensureWidgetVisible(focused)

    def refresh(self) -> None:
        self.dated.setPlaceholderText(str(self.session.date))
        with self.session.reporting(self.problem.say):
            rules = self.session.console.rules_on(self.session.date)
            self.product.offer((r, f"{r}  {each.title}") for r, each in rules.edition.products.items() if each.listed)
            if self.draft is None or (self.draft.rules is not rules and self.draft.rules.as_data != rules.as_data):
                self._show(ProductDraft(rules, self.product.key))

    def reveal(self, subject: str) -> None:
        """Show the product of a root or an instrument. An unknown root is offered as a new product."""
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
        for section in self._all_sections:
            section.show_draft(draft)
        self._order_tab_stops()
        product = draft.rules.edition.products[draft.like or draft.root]
        for topic, section in self.sections.items():
            said = section.standing
            provenance = provenance_of(draft.rules, [product], self.session.date, topic)
            standing, source = (
                provenance.standing,
                provenance.origin.source or provenance.vintage if provenance.origin else "",
            )
            if draft.like and standing:
                standing, source = FigureStanding.BORROWED, draft.like
            said.setText(f"{label(standing)} ({source})" if standing else _("No figure is loaded"))
            said.setToolTip(tooltip("" if draft.like else sentence(provenance.note())))
            said.setProperty("role", "problem" if standing in (None, "borrowed") else "muted")
            said.style().polish(said)
            section.confirm.setEnabled(standing is not None)
        self._preview()

    def _toggle_confirmed(self, topic: Topic) -> None:
        if self.draft:
            self.draft.confirmed ^= {topic}
            self._preview()

    def _confirm_all(self) -> None:
        """Confirm each topic that is borrowed or inherited. The others keep their sources."""
        if draft := self.draft:
            product = draft.rules.edition.products[draft.like or draft.root]
            origins = {topic: draft.rules.origin(product, topic, self.session.date) for topic in Topic}
            unsure = ("borrowed", "inherited")
            draft.confirmed |= {t for t, each in origins.items() if each and (draft.like or each.standing in unsure)}
            self._preview()
            self.source.setFocus()

    def _in_force_from(self) -> date:
        return parse_date(self.dated.text()) if self.dated.text().strip() else self.session.date

    def _preview(self) -> None:
        draft, sheet = self.draft, self.session.sheet
        self._previewer.forget()
        self.problem.say()
        self.moves.say(_("{root} will be a new product.").format(root=draft.root) if draft and draft.like else "")
        if draft is None:
            return
        for topic, section in self.sections.items():
            section.confirm.setChecked(topic in draft.confirmed | draft.changed)
        refusals: dict[str, str] = {}
        try:
            dated = self._in_force_from()
            if draft.has_changes and not draft.has_bad_figures:
                rules = amended(self.session.console, draft, "?", dated).rules
                if sheet and dated <= sheet.day.date:
                    self._previewer.start(lambda: prices_under(sheet, rules), self._say_moves, self.problem.say)
        except InputError as error:
            refusals = {each.field: str(each) for each in error.problems if each.field in self.fields}
            self.problem.say("\n".join(str(each) for each in error.problems if each.field not in refusals))
        for view in self.views:
            view.mark(refusals)

    def _say_moves(self, rows: list[Json]) -> None:
        moves = moves_text((each["symbol"], each["price"], each["other_price"]) for each in rows)
        would_move = ngettext("{count} price would move: {moves}", "{count} prices would move: {moves}", len(rows))
        self.moves.say(would_move.format(count=len(rows), moves=moves) if rows else _("No price would move."))

    def save(self) -> None:
        with self.session.saving(self.problem.say):
            if draft := self.draft:
                entry = save_amendment(
                    self.session.console, draft, self.source.text(), self._in_force_from(), self.session.date
                )
                self.draft = None
                self.source.clear()
                self.new_root.clear()
                self.session.rules_changed()
                self.reveal(draft.root)
                self.session.announce_saved([entry])


def _scrolling_column(sections: list[Section]) -> QScrollArea:
    layout = column(*sections, STRETCH)
    layout.setSpacing(Space.APART)
    layout.setContentsMargins(0, Space.NEAR, Space.NEAR, 0)
    return scrolling(holding(layout))
