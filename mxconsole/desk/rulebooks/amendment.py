"""Turns a product's draft into an ordinary desk edition, and logs who changed what."""

from copy import deepcopy
from datetime import date, time, timedelta
from typing import NamedTuple

import tomli_w

from mxconsole.desk.console import Console
from mxconsole.desk.entries.evidence import provenance
from mxconsole.desk.entries.on_rules import RulesChanged
from mxconsole.desk.entries.setup_items import Item, Section
from mxconsole.desk.rulebooks.product_draft import ProductDraft, as_tree
from mxconsole.errors import InputError, Problem
from mxconsole.language import _
from mxconsole.record.entries import Entry
from mxconsole.rulebook.edition_file import EditionFile
from mxconsole.rulebook.figures import compare
from mxconsole.rulebook.merging import Tree, changes_from
from mxconsole.rulebook.origins import KEYS_OF, FigureStanding, Topic
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.words import RULE_TOPICS

_MORNING = time(6)
_HEADER = "# Written by the form for a product's rules, which keeps no comment.\n"


class Amended(NamedTuple):
    """Holds the amended rules and, by name, the texts of the new edition and of later ones that now extend it."""

    rules: Rules
    texts: dict[str, str]


def amended(console: Console, draft: ProductDraft, source: str, dated: date) -> Amended:
    """Build the edition that results from a draft, without saving it.

    It is in force from the source's date, or from the start of the edition that it amends if that is later.
    """
    if not console.picks_by_date:
        raise InputError(_("You can amend only the edition in force on the date, and not one that was chosen by name."))
    if draft.has_bad_figures:
        raise InputError(_("Correct the figures that are marked in red."))
    library, start = console.library, max(dated, draft.rules.edition.in_force_from or dated)
    if library.in_force_on(start) is not library.named(draft.rules.name):
        raise InputError(
            _("Other rules are in force on {day}. Open a day of that date to change them.").format(day=start)
        )
    current, own = library.files[draft.rules.name], _own_amendments(console)
    is_rewritten = current in own and current.in_force_from == start
    tree = deepcopy(current.tree) | {"name": current.name} if is_rewritten else _new_edition(console, current, start)
    _write_product(tree, library.named(tree["extends"]), draft, source, dated)
    texts = {tree["name"]: _text(tree)}
    for later in own:
        if not is_rewritten and later.tree["extends"] == current.name and (later.in_force_from or start) > start:
            texts[later.name] = _text(later.tree | {"extends": tree["name"]})
    try:
        rules = library.build(console.setup.edition_file(tree["name"], texts[tree["name"]]))
    except InputError as error:
        raise InputError(*(Problem(problem.cause) for problem in error.problems)) from None
    _require_a_close_in_its_hours(rules, draft.root)
    return Amended(rules, texts)


def _text(tree: Tree) -> str:
    return _HEADER + tomli_w.dumps(tree)


def _own_amendments(console: Console) -> list[EditionFile]:
    setup = console.setup
    return [file for name, file in setup.editions.items() if file.amends and name not in setup.editions_beneath]


def _new_edition(console: Console, current: EditionFile, start: date) -> Tree:
    files, stem = console.library.files, f"{'practice' if console.is_practice else 'desk'}-{start}"
    names = (stem + f"-{n}" * (n > 1) for n in range(1, 2 * len(files)))
    name = next(n for n in names if n not in files and n not in console.setup.awaited_editions)
    tree: Tree = {"name": name, "extends": current.name, "in_force_from": start, "amends": True}
    here = console.library.venue_editions
    later = [f.in_force_from for f in here if not f.amends and f.in_force_from and f.in_force_from > start]
    if later and console.library.in_force_on(min(later)).name != current.name:
        tree["in_force_until"] = min(later) - timedelta(days=1)
    return tree


def _write_product(tree: Tree, parent: Rules, draft: ProductDraft, source: str, dated: date) -> None:
    product, cascades = draft.whole_product, tree.setdefault("cascades", {})
    if Topic.CASCADE in draft.changed:
        product["cascade"] = f"{draft.root} {tree['name']}"
        cascades[product["cascade"]] = _citing_the_desk(draft.cascade, source)
    origins = product.setdefault("origins", {})
    for topic in Topic:
        has_a_figure = KEYS_OF[topic][0] in product
        if topic in draft.confirmed and not has_a_figure:
            raise InputError(_("There is no figure to confirm: {topic}.").format(topic=_(RULE_TOPICS[topic])))
        if topic in draft.confirmed | draft.changed:
            origins[str(topic)] = {"standing": str(FigureStanding.CONFIRMED), "source": source, "dated": dated}
        elif draft.like and has_a_figure:
            origins[str(topic)] = {"standing": str(FigureStanding.BORROWED), "source": draft.like}
    base = parent.edition.products.get(draft.root)
    changes = changes_from(as_tree(base) if base else {}, product)
    # An origin is written whole, since the one that it replaces may be implied by a desk's file and stated in none.
    for key in changes.get("origins", {}).keys() & origins.keys():
        changes["origins"][key] = changes["origins"][key] | origins[key]
    tree.setdefault("products", {})[draft.root] = changes


def _citing_the_desk(cascade: Tree, source: str) -> Tree:
    """Return a copy of a cascade that cites the desk's source in place of the Bourse's sections."""
    own: Tree = deepcopy(cascade) | {"section": f"desk {source}", "official_clause": ""}
    used = {name for one_pass in own["passes"] for name in one_pass.get("steps", ())}
    own["steps"] = {name: step for name, step in own["steps"].items() if name in used}
    for table in (*own["steps"].values(), own.get("front_month", {})):
        table.pop("clause", None)
    return own


def _require_a_close_in_its_hours(rules: Rules, root: str) -> None:
    product = rules.edition.products[root]
    if product.close and product.sessions:
        opens, closes = product.sessions[0][0], product.sessions[-1][1]
        # A settlement at 04:00 lies within an overnight session, but is surely 16:00 on the wrong clock.
        earliest = opens if opens < closes and opens >= _MORNING else _MORNING
        if not earliest < product.close <= closes:
            message = _("{time} is not a time at which {product} can settle. Use the 24-hour clock.")
            raise InputError(message.format(time=f"{product.close:%H:%M}", product=root), field="close")


def save_amendment(console: Console, draft: ProductDraft, source: str, dated: date, day: date) -> Entry:
    """Save one entry that says who changed what, and that holds the resulting edition."""
    if not draft.has_changes:
        raise InputError(_("Change a figure, or confirm one."))
    if not (source := " ".join(source.split())):
        raise InputError(_("Name the source: nothing is saved without it."), field="source")
    console.signing_name()
    shown = draft.rules.as_data
    console.catch_up()
    if console.rules_on(day).as_data != shown:
        raise InputError(_("The rules have changed since you began. Start again from the new rules."))
    rules, texts = amended(console, draft, source, dated)
    act = RulesChanged(
        root=draft.root,
        source=source,
        dated=dated,
        confirmed=tuple(sorted(draft.confirmed | draft.changed)),
        changes=tuple((each.key, each.before, each.after) for each in compare(draft.rules, rules)),
        items=tuple(Item(Section.EDITION, name, text) for name, text in texts.items()),
    )
    return console.log([act.draft(day, rules.name, provenance(rules), source)])[0]
