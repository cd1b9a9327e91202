"""Shows each topic of a product's rules: its heading, its paragraphs, and the menus that add and remove them."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any

from babel.dates import format_skeleton
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QMenu, QWidget

from mxconsole.desk.rulebooks.paragraphs import Paragraph
from mxconsole.desk.rulebooks.product_draft import ProductDraft
from mxconsole.language import _, babel_locale, with_colon
from mxconsole.rulebook.origins import Topic
from mxconsole.style import Space
from mxconsole.ui.screens.rulebooks.paragraph_view import Look, MenuButton, ParagraphView
from mxconsole.ui.widgets import column, holding, row, text_label, yielding
from mxconsole.wording.clauses import BY_ROW, BY_STEP, BY_TOPIC, MONTHS_OF_A_PASS, TERMS
from mxconsole.wording.sentences import label
from mxconsole.wording.words import RULE_TOPICS

_LEAP_YEAR = 2000


class Section(QWidget):
    """Shows one topic or, with no topic, the terms of the contract, which have no standing to confirm."""

    edited = Signal()
    # A line was added, moved or removed, so the widgets are new.
    rebuilt = Signal()

    def __init__(self, topic: Topic | None) -> None:
        super().__init__()
        title = _(RULE_TOPICS[topic]) if topic else _("Contract terms")
        self.topic, self.title = topic, title[:1].upper() + title[1:]
        self.standing = yielding(text_label(role="muted"), height=False)
        self.confirm = QCheckBox(_("Confirm"))
        self.confirm.setAccessibleName(with_colon(_("Confirm"), title))
        self.menu = MenuButton(with_colon(self.title, _("add or remove a sentence")), self._fill_own_menu)
        self.views: list[ParagraphView] = []
        # These are the menus of the rows, passes and steps. A row's or a step's is under its number.
        self.menus: dict[str, MenuButton] = {}
        # These are the widgets that Tab visits, in reading order.
        self.stops: list[QWidget] = []
        self._body = QWidget()
        heading = row(text_label(self.title, "strong"), (self.standing, 1), self.confirm, self.menu)
        self._column = column(heading, self._body)
        self._column.setSpacing(0)
        self.setLayout(self._column)
        self.confirm.setVisible(topic is not None)

    def show_draft(self, draft: ProductDraft) -> None:
        self.draft, self.views, self.menus, self.stops = draft, [], {}, [self.confirm, self.menu]
        self._own = Paragraph(draft, BY_TOPIC[self.topic] if self.topic else TERMS)
        self._lines = column()
        self._lines.setSpacing(Space.HAIR)
        self._add_lines()
        if self._own.stated:
            self._lines.addWidget(self._view(self._own, self.title))
        self._body.hide()
        self._body.deleteLater()
        self._body = holding(self._lines)
        self._column.addWidget(self._body)
        self._body.show()

    def _add_lines(self) -> None:
        """Add the lines that come before the topic's own paragraph."""
        if self.topic is Topic.BLOCK_MINIMUM and self.draft.value("blocks_barred"):
            self._add_remark(_("No block trade is allowed."))
        if self.topic is Topic.CLOSE and (day := self.draft.value("early_close_only_on")):
            with suppress(ValueError):  # A desk's file may name a day that no year has.
                in_words = format_skeleton("MMMMd", date.fromisoformat(f"{_LEAP_YEAR}-{day}"), locale=babel_locale())
                self._add_remark(_("It closes early only on {day}.").format(day=in_words))

    def _add_remark(self, text: str) -> None:
        self._lines.addWidget(text_label(text, "muted", wrap=True))

    def _view(self, paragraph: Paragraph, name: str, look: Look = Look.PLAIN) -> ParagraphView:
        view = ParagraphView(paragraph, name, look)
        view.edited.connect(self.edited)
        self.views.append(view)
        self.stops += view.fields.values()
        return view

    def _add_listed(self, view: ParagraphView, items: list[Any], place: int, prefix: str = "") -> None:
        """Add the numbered line of one of `items`, with the menu that changes, moves and removes it."""

        def fill(menu: QMenu) -> None:
            self._offer_clauses(menu, view.paragraph, f"{prefix}{place}")
            menu.addSeparator()
            for text, target in ((_("Move up"), place - 1), (_("Move down"), place + 1)):
                if 0 <= target < len(items):
                    menu.addAction(text, partial(move, target))
            menu.addAction(_("Remove"), lambda: self._change(partial(items.pop, place)))

        def move(target: int) -> None:
            self._change(lambda: items.insert(target, items.pop(place)), f"{prefix}{target}")

        menu = self.menus[f"{prefix}{place}"] = MenuButton(with_colon(view.name, _("add or remove a sentence")), fill)
        self.stops.append(menu)
        number = text_label(f"{place + 1}.", "muted")
        number.setFixedHeight(view.text.line_height)
        line = row(number, (view, 1), menu)
        for widget in (number, menu):
            line.setAlignment(widget, Qt.AlignmentFlag.AlignTop)
        self._lines.addLayout(line)

    def _fill_own_menu(self, menu: QMenu) -> None:
        self._offer_clauses(menu, self._own)

    def _offer_clauses(self, menu: QMenu, paragraph: Paragraph, menu_key: str = "") -> None:
        """List the sentences that can be added, removed or swapped, with a tick beside those that are stated."""
        for clause in paragraph.offered:
            if clause.group or not clause.is_required:
                is_stated = clause in paragraph.stated
                change = partial(paragraph.remove if is_stated else paragraph.add, clause)
                action = menu.addAction(paragraph.sentence(clause, clause.figures))
                action.triggered.connect(partial(self._chosen, change, menu_key))
                action.setCheckable(True)
                action.setChecked(is_stated)
                action.setEnabled(not (is_stated and clause.is_required))

    def _chosen(self, change: Callable[[], object], menu_key: str, _is_checked: bool = False) -> None:
        self._change(change, menu_key)

    def _change(self, change: Callable[[], object], menu_key: str = "") -> None:
        """Change the draft and show it again. The focus goes to a figure that is new, or else to the named menu."""
        blanks_before = {key for view in self.views for key in view.blanks}
        change()
        self.draft.drop_unused_steps()
        self.menu.setFocus()
        self.show_draft(self.draft)
        self.rebuilt.emit()
        new = (view.fields[key] for view in self.views for key in view.blanks if key not in blanks_before)
        next(new, self.menus.get(menu_key, self.menu)).setFocus()
        self.edited.emit()


class RowsSection(Section):
    """Shows a topic that is a list of rows, of which the first that fits applies."""

    topic: Topic

    def _add_lines(self) -> None:
        rows = self.draft.rows(self.topic)
        if len(rows) > 1:
            self._add_remark(_("The first line that fits applies."))
        for place in range(len(rows)):
            name = _("{topic}, line {number}").format(topic=self.title, number=place + 1)
            self._add_listed(self._view(Paragraph.of_row(self.draft, self.topic, place), name), rows, place)

    def _fill_own_menu(self, menu: QMenu) -> None:
        menu.addAction(_("Add a line"), lambda: self._change(self._add_row))
        menu.addSeparator()
        super()._fill_own_menu(menu)

    def _add_row(self) -> None:
        self.draft.add_row(self.topic)
        Paragraph.of_row(self.draft, self.topic, len(self.draft.rows(self.topic)) - 1).add(BY_ROW[self.topic][0])


class CascadeSection(Section):
    """Shows the daily procedure: the months of each pass, and the steps that they try in order."""

    def _add_lines(self) -> None:
        if standard := self.draft.value("follows"):
            self._add_remark(_("Each month takes the price of the same {root} month, if any.").format(root=standard))
        self._add_remark(_("The first step that gives a price wins. If none does, an official sets it."))
        spelled_out: set[str] = set()
        for pass_place, one_pass in enumerate(self.draft.cascade["passes"]):
            months = _(MONTHS_OF_A_PASS[one_pass["months"]])
            add = MenuButton(
                with_colon(months, _("Add a step")), partial(self._offer_steps, pass_place), _("Add a step")
            )
            self.menus[str(pass_place)] = add
            self.stops.append(add)
            self._lines.addSpacing(Space.NEAR)
            self._lines.addLayout(row((text_label(months, "muted", wrap=True), 1), add))
            for place, name in enumerate(one_pass["steps"]):
                look = Look.AS_ABOVE if name in spelled_out else Look.TITLED
                view = self._view(Paragraph.of_step(self.draft, name), label(name), look)
                self._add_listed(view, one_pass["steps"], place, f"{pass_place}.")
                spelled_out.add(name)
        self._lines.addSpacing(Space.APART)

    def _offer_steps(self, pass_place: int, menu: QMenu) -> None:
        def add(kind: str) -> None:
            name = self.draft.add_step(pass_place, kind)
            Paragraph.of_step(self.draft, name).add(BY_STEP[kind][0])

        added_key = f"{pass_place}.{len(self.draft.cascade['passes'][pass_place]['steps'])}"
        for kind, (clause, *_optional) in BY_STEP.items():
            text = self._own.sentence(clause, clause.figures)
            menu.addAction(text).triggered.connect(partial(self._chosen, partial(add, kind), added_key))

    def _fill_own_menu(self, menu: QMenu) -> None:
        super()._fill_own_menu(menu)
        others = menu.addMenu(_("Copy the procedure of"))
        for root, product in self.draft.rules.edition.products.items():
            if product.cascade:
                copy = partial(self.draft.set, "cascade", root)
                others.addAction(root).triggered.connect(partial(self._chosen, copy, ""))


def section_of(topic: Topic | None) -> Section:
    if topic is Topic.CASCADE:
        return CascadeSection(topic)
    return RowsSection(topic) if topic in BY_ROW else Section(topic)
