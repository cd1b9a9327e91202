"""A product's rules are read and edited as sentences."""

import random
from datetime import date

import pytest
from PySide6.QtWidgets import QApplication, QWidget

from mxconsole import paths
from mxconsole.desk.rulebooks.amendment import amended
from mxconsole.desk.rulebooks.paragraphs import Paragraph
from mxconsole.desk.rulebooks.product_draft import ProductDraft
from mxconsole.language import set_language
from mxconsole.procedures.settlement.steps.catalogue import BY_KIND
from mxconsole.rulebook.cascades import BookCheck, TopUp
from mxconsole.rulebook.products import CrossDelay, Increment
from mxconsole.wording.clauses import BY_ROW, BY_STEP, BY_TOPIC
from tests.support import rules
from tests.ui.driver import press


@pytest.fixture
def app(start):
    return start(paths.SAMPLE_TODAY)


def page_of(app, root):
    page = app.window.go_to("rulebook", root).pages[0]
    app.activate()
    return page


def pick(app, button, start):
    """Open a button's menu and choose the item that starts with these words, all by keys."""
    button.setFocus()
    press(button, "Space")
    menu = QApplication.activePopupWidget()
    for _item in menu.actions():
        if not menu.activeAction().text().startswith(start):
            press(menu, "Down")
    assert menu.activeAction().text().startswith(start)
    press(menu, "Return")
    app.activate()


def saved(app, root):
    app.press("Alt+S")
    app.type("A circular")
    app.press("Return")
    edition = app.window.session.console.rules_on(app.window.session.date).edition
    return edition.products[root], edition.cascades.get(edition.products[root].cascade)


def test_a_step_reads_as_sentences_with_only_what_it_uses():
    draft = ProductDraft(rules("2012"), "CGB")
    assert str(Paragraph.of_step(draft, "closing_average")) == (
        "Take the weighted average of the trades in the 1 minute before the close. "
        "A higher bid or a lower offer replaces that price. "
        "The order must be for at least 10 contracts, and 20 seconds old."
    )


def test_every_figure_of_a_step_or_a_row_has_a_sentence():
    def keys(table):
        inner = {"then": BookCheck, "among": BookCheck, "top_up": TopUp}
        own = table.model_fields.keys() - {"does", "clause", "reading"}
        return own - inner.keys() | {f"{key}.{each}" for key in own & inner.keys() for each in inner[key].model_fields}

    tables = BY_KIND | {"increments": Increment, "cross": CrossDelay}
    for name, clauses in (BY_STEP | BY_ROW).items():
        assert {key for clause in clauses for key in clause.keys} - {"then", ""} == keys(tables.pop(name)), name
    assert not tables


def paragraphs_of(draft):
    return [
        *(Paragraph(draft, clauses) for topic, clauses in BY_TOPIC.items() if topic not in ("close", "sessions")),
        *(Paragraph.of_row(draft, topic, place) for topic in BY_ROW for place in range(len(draft.rows(topic)))),
        *(Paragraph.of_step(draft, name) for each in draft.cascade["passes"] for name in each["steps"]),
    ]


@pytest.mark.parametrize("root", ["CRA", "COA", "OGF", "SXF", "CGB", "OIS", "WCH"])
def test_whatever_is_added_or_removed_the_rules_say_what_the_form_said(console, root):
    day, dice = date(2026, 12, 7), random.Random(root)
    draft = ProductDraft(console.rules_on(day), root)
    for _round in range(20):
        for paragraph in paragraphs_of(draft):
            optional = [each for each in paragraph.offered if each.group or not each.is_required]
            clause = dice.choice(optional) if optional else None
            if clause and clause not in paragraph.stated:
                paragraph.add(clause)
                for key in clause.figures:
                    paragraph.type(key, "06:00" if key.endswith("until") else "0.5" if "weight" in key else "7")
            elif clause and not clause.is_required:
                paragraph.remove(clause)
        result = ProductDraft(amended(console, draft, "A circular", day).rules, root)
        assert list(map(str, paragraphs_of(result))) == list(map(str, paragraphs_of(draft)))


def test_sentences_are_added_and_removed_by_keys_and_saved(app):
    page = page_of(app, "CGB")
    steps = page.sections["cascade"]
    pick(app, steps.menus["0.0"], "The volume must")
    assert page.fields["steps.closing_average.min_volume"].hasFocus()
    app.type("50")
    pick(app, steps.menus["0.0"], "A higher bid")
    assert "steps.closing_average.then.min_size" not in page.fields
    pick(app, page.sections["increments"].menus["0"], "The increment is …%")
    app.type("0.5")
    pick(app, page.sections["block_minimum"].menu, "A block is")
    product, cascade = saved(app, "CGB")
    assert (cascade.steps["closing_average"].min_volume, cascade.steps["closing_average"].then) == (50, None)
    assert [(row.amount, str(row.percent)) for row in product.increments] == [(None, "0.5")]
    assert product.block_minimum is None


def test_steps_and_lines_are_added_moved_and_removed(app):
    page = page_of(app, "COA")
    steps, crosses = page.sections["cascade"], page.sections["cross"]
    pick(app, steps.menus["0"], "Take the midpoint")
    pick(app, steps.menus["0.1"], "Move up")
    assert steps.menus["0.0"].hasFocus()
    pick(app, steps.menus["1.0"], "Remove")
    pick(app, crosses.menu, "Add a line")
    pick(app, crosses.menus["2"], "Go through")
    pick(app, crosses.menus["1"], "Remove")
    product, cascade = saved(app, "COA")
    assert [each.steps for each in cascade.passes] == [("midpoint", "closing_average"), ("previous_month_change",)]
    assert [row.seconds for row in product.cross] == [5, None]


@pytest.mark.parametrize(
    ("key", "text", "said"),
    [
        ("steps.closing_average.minutes", "0", "minutes above 0"),
        ("steps.closing_average.then.min_size", "2.5", "whole number"),
        ("tick", "", "missing figure"),
        ("close", "4:00", "24-hour clock"),
    ],
)
def test_a_bad_figure_is_marked_beside_its_field_and_stops_the_save(app, key, text, said):
    page = page_of(app, "SXF")
    app.click(page.fields[key])
    app.type(text)
    pick(app, page.sections["cascade"].menus["0.0"], "Move down")
    (view,) = [view for view in page.views if key in view.fields]
    assert said in view.problem.text() and view.fields[key].property("problem") and view.fields[key].text() == text
    saved(app, "SXF")
    assert page.problem.text() and app.sheet.log.entries == []


def test_tab_visits_every_figure_in_reading_order_and_each_has_its_own_name(app):
    page = page_of(app, "SXF")
    pick(app, page.sections["close"].menu, "On an early close")
    page.product.setFocus()
    visited = []
    while not page.source.hasFocus():
        press(QApplication.focusWidget(), "Tab")
        visited.append(QApplication.focusWidget())
        assert len(visited) < 100
    assert [each for each in visited if each in page.fields.values()] == list(page.fields.values())
    names = [field.accessibleName() for field in page.fields.values()]
    assert len(set(names)) == len(names) and "Settlement time: It settles at …" in names


@pytest.mark.parametrize("language", ["en", "fr"])
def test_no_sentence_of_any_product_is_cut_off(start, language):
    set_language(language)
    app = start(paths.SAMPLE_TODAY)
    for root, product in app.sheet.rules.edition.products.items():
        page = page_of(app, root) if product.listed else None
        assert not page or not page.draft.has_changes
        for text in (view.text for view in page.views) if page else ():
            assert all(text.rect().contains(place) for _piece, place in text.places(text.width())), root
            assert all(text.rect().contains(each.geometry()) for each in text.children() if isinstance(each, QWidget))
