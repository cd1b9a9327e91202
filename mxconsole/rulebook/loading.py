"""Finds edition files, merges each over the one that it extends, and checks the result."""

from collections.abc import Iterable
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from mxconsole.errors import InputError, Problem
from mxconsole.language import _
from mxconsole.market.venue import BOURSE, Venue, venue
from mxconsole.rulebook.edition_file import EditionFile, shipped_editions
from mxconsole.rulebook.merging import Tree, group_laid_over, laid_over, with_family, without_key
from mxconsole.rulebook.origins import KEYS_OF, FigureStanding, Origin, Topic
from mxconsole.rulebook.problems import schema_problems
from mxconsole.rulebook.rules import Rules
from mxconsole.rulebook.schema import Edition
from mxconsole.rulebook.venue_hours import with_hours_in_order
from mxconsole.rulebook.venues import with_venue_defaults, without_the_bourse

_NOT_INHERITED = (
    "name",
    "extends",
    "source",
    "in_force_from",
    "in_force_until",
    "yields_to_desks",
    "amends",
    "known_through",
    "reading",
)
# Another venue's rulebook starts from this edition's procedures, unless it names another.
_MODEL_FOR_VENUES = "2012"


class Library:
    """Holds the shipped editions and those that a desk installed.

    `additions` is laid over whichever edition is chosen. `schema` is `Edition` with the kinds of step that the
    procedures have.
    """

    def __init__(
        self, schema: "type[Edition[Any]]", desks: Iterable[EditionFile] = (), additions: Tree | None = None
    ) -> None:
        installed = list(desks)
        taken = {file.name for file in installed}
        self.files = {f.name: f for f in shipped_editions() if not (f.yields_to_desks and f.name in taken)}
        for file in installed:
            if self.files.setdefault(file.name, file) is not file:
                raise InputError(Problem(_("name: “{name}” is taken").format(name=file.name), str(file.path)))
        self._schema, self._additions = schema, additions or {}
        self._built: dict[Path, Rules] = {}

    @property
    def first_date(self) -> date:
        return min((file.in_force_from for file in self.venue_editions if file.in_force_from), default=date.max)

    @property
    def venue_editions(self) -> list[EditionFile]:
        """List the editions of the current venue."""
        return [file for file in self.files.values() if self._venue_of(file).is_same_exchange(venue())]

    def _venue_of(self, file: EditionFile) -> Venue:
        """Return an edition's venue. The edition is built only if it, or one that it extends, states a venue."""
        link: EditionFile | None = file
        for _step in self.files:  # The loop is bounded, since editions may extend each other in a circle.
            if link and "venue" in link.tree:
                return self.named(file.name).venue
            link = link and self.files.get(str(link.tree.get("extends")))
        return BOURSE

    def installed_venue(self, like: Venue | None) -> Venue | None:
        """Return the venue of the newest edition that is not the Bourse's. With `like`, only one of that exchange."""
        newest_first = sorted(self.files.values(), key=lambda file: file.in_force_from or date.min, reverse=True)
        others = (each for each in map(self._venue_of, newest_first) if not each.is_the_bourse)
        return next((each for each in others if like is None or each.is_same_exchange(like)), None)

    def base_of(self, rules: Rules) -> Rules:
        """Return the rules that an edition extends. Another venue's first edition starts with no products."""
        base = self.named(rules.edition.extends or rules.name)
        if rules.edition.venue and not base.edition.venue:
            return Rules(rules.edition.model_copy(update={"products": {}}))
        return base

    @property
    def shipped_names(self) -> set[str]:
        return {name for name, file in self.files.items() if file in shipped_editions()}

    def shipped_on(self, day: date) -> Rules | None:
        """Return the shipped edition in force on a date, if any, without the desk's editions or additions."""
        has_one = venue().is_the_bourse and any(file.is_in_force_on(day) for file in shipped_editions())
        return self._shipped.in_force_on(day) if has_one else None

    @cached_property
    def _shipped(self) -> "Library":
        return Library(self._schema)

    def in_force_on(self, day: date) -> Rules:
        started = sorted(
            (file for file in self.venue_editions if file.is_in_force_on(day)),
            key=lambda file: (file.in_force_from, file.amends),
        )
        if not started:
            raise InputError(
                _("No edition was in force on {day}; the first starts on {first}. Name one with --edition.").format(
                    day=day, first=self.first_date
                )
            )
        latest_unyielding = [file for file in started if not file.yields_to_desks][-1]
        return self.named((started[-1] if latest_unyielding in shipped_editions() else latest_unyielding).name)

    def named(self, name: str) -> Rules:
        file = self._file(name)
        if file.path not in self._built:
            self._built[file.path] = self.build(file)
        return self._built[file.path]

    def build(self, file: EditionFile) -> Rules:
        tree = self._merged_with_parents(file, ())
        tree = laid_over(tree, {} if "venue" in tree else self._additions)
        families = tree.pop("families", {})
        try:
            tree["products"] = {root: with_family(root, own, families) for root, own in tree["products"].items()}
            if "venue" in tree:
                return self._for_another_venue(file, tree)
            edition = _checked_for_mistakes(file, self._schema.model_validate(tree))
            return Rules(
                edition if file in shipped_editions() else _with_desk_origins(edition, self._shipped_base(file))
            )
        except ValidationError as error:
            raise InputError(*schema_problems(file, error, self._schema)) from None
        except InputError as error:
            raise InputError(Problem(str(error), str(file.path))) from None

    def _for_another_venue(self, file: EditionFile, tree: Tree) -> Rules:
        products = {root: with_venue_defaults(product, tree["venue"]) for root, product in tree["products"].items()}
        edition = with_hours_in_order(
            _checked_for_mistakes(file, self._schema.model_validate(tree | {"products": products}))
        )
        return Rules(_with_desk_origins(edition, edition.model_copy(update={"products": {}})))

    def _shipped_base(self, file: EditionFile) -> "Edition[Any]":
        while file not in shipped_editions():
            file = self._file(str(file.tree["extends"]))
        return self.named(file.name).edition

    def _file(self, name: str) -> EditionFile:
        if name not in self.files:
            raise InputError(
                _("There is no edition “{name}”. The editions are: {names}.").format(
                    name=name, names=", ".join(self.files)
                )
            )
        return self.files[name]

    def _merged_with_parents(self, file: EditionFile, chain: tuple[Path, ...]) -> Tree:
        own = dict(file.tree, name=file.name)
        base: Tree = {}
        try:
            if file.path in chain:
                raise InputError(_("extends: the editions extend each other in a circle"))
            if "venue" in own:
                own.setdefault("extends", _MODEL_FOR_VENUES)
            if "extends" in own:
                own["extends"] = str(own["extends"])
                parent = self._merged_with_parents(self._file(own["extends"]), (*chain, file.path))
                base = {key: value for key, value in parent.items() if key not in _NOT_INHERITED}
                base = without_the_bourse(base) if "venue" in own and "venue" not in base else base
            elif file not in shipped_editions():
                raise InputError(_('extends: name the edition to start from, such as extends = "2012"'))
            removals = own.pop("remove", [])
            for key in removals if isinstance(removals, list) else [removals]:
                base = without_key(base, str(key).split("."), str(key))
            for group in ("cascades", "families", "products"):
                base[group] = group_laid_over(group, base.get(group, {}), own.pop(group, {}))
        except InputError as error:
            raise InputError(*(p if p.file else Problem(p.cause, str(file.path)) for p in error.problems)) from None
        return laid_over(base, own)


def _checked_for_mistakes(file: EditionFile, edition: "Edition[Any]") -> "Edition[Any]":
    """Return the edition, or refuse a desk's file that is valid but cannot be meant.

    Such a file takes a shipped edition's name, or has a step that no pass uses.
    """
    if file not in shipped_editions():
        if any(edition.name == shipped.name and not shipped.yields_to_desks for shipped in shipped_editions()):
            raise InputError(_("name: “{name}” is taken").format(name=edition.name))
        for name, cascade in file.tree.get("cascades", {}).items():
            used = {step for one_pass in edition.cascades[name].passes for step in one_pass.steps}
            if idle := [step for step in cascade.get("steps", {}) if step not in used]:
                raise InputError(_("{key}: no pass uses this step").format(key=f"cascades.{name}.steps.{idle[0]}"))
    return edition


def _with_desk_origins(edition: "Edition[Any]", shipped: "Edition[Any]") -> "Edition[Any]":
    """Mark as the desk's own every figure that its file changed, even where the file does not say so."""

    def figures(within: "Edition[Any]", root: str, topic: Topic) -> object:
        product = within.products.get(root)
        if product and topic is Topic.CASCADE:
            return within.cascades.get(product.cascade)
        return product and [getattr(product, key) for key in KEYS_OF[topic]]

    own, products = Origin(standing=FigureStanding.CONFIRMED, source=edition.source or edition.name), {}
    for root, product in edition.products.items():
        stated = {FigureStanding.CONFIRMED} | (set() if root in shipped.products else {FigureStanding.BORROWED})
        changed = {
            topic: own
            for topic in Topic
            if figures(edition, root, topic) != figures(shipped, root, topic)
            and not (topic in product.origins and product.origins[topic].standing in stated)
        }
        products[root] = product.model_copy(update={"origins": product.origins | changed}) if changed else product
    return edition.model_copy(update={"products": products})
