"""Holds one product's rules while a supervisor changes them, one typed figure at a time."""

import re
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from datetime import time
from decimal import Decimal
from enum import Enum
from typing import Any

from pydantic import BaseModel

from mxconsole.desk.rulebooks.typed_figures import int_if_whole, parse_figure, time_text
from mxconsole.errors import InputError, Problem, not_one_of
from mxconsole.language import _
from mxconsole.market.symbols import is_a_root
from mxconsole.rulebook.merging import Tree
from mxconsole.rulebook.origins import KEYS_OF, Topic
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.clauses import BY_ROW, BY_STEP, BY_TOPIC, TERMS, Clause
from mxconsole.wording.sentences import number

_CASCADE_KEYS = {"steps", "passes", *(key for clause in BY_TOPIC[Topic.CASCADE] for key in clause.keys)}
# A new product does not take these keys from the product that it is like.
_NOT_LENT = ("family", "follows", "roots", "unit")


@dataclass(frozen=True)
class BadFigure:
    """Stands in a draft for a figure that is missing or cannot be read. A draft that holds one cannot be saved."""

    text: str
    cause: str


def as_tree(table: BaseModel) -> Tree:
    """Convert a table of the rulebook to plain data without its defaults, as a desk would write it in TOML."""

    def written(value: Any) -> Any:
        if isinstance(value, dict):
            return {str(key): written(item) for key, item in value.items()}
        if isinstance(value, tuple | list):
            return [written(item) for item in value]
        if isinstance(value, time):
            return time_text(value)
        return value.value if isinstance(value, Enum) else int_if_whole(value) if isinstance(value, Decimal) else value

    tree: Tree = written(table.model_dump(exclude_defaults=True))
    return tree


class ProductDraft:
    """Holds an editable copy of one product's rules.

    Its keys are dotted and count rows from 1, as in `close`, `increments.1.amount` and `steps.closing_average.minutes`.
    """

    def __init__(self, rules: Rules, root: str, like: str = "") -> None:
        products = rules.edition.products
        if like and (root in products or not is_a_root(root)):
            raise InputError(_("A new product needs a root that no other has, such as CGB or SR3."))
        if (like or root) not in products:
            raise not_one_of(like or root, products)
        self.rules, self.root, self.like = rules, root, like
        self.confirmed: set[Topic] = set()
        self.product = as_tree(products[like or root])
        if like:
            lent = {key: value for key, value in self.product.items() if key not in _NOT_LENT}
            self.product = lent | {"name": root, "name_fr": "", "listed": True, "listed_after_the_rules": True}
        self.keep_blank_rows()
        self.cascade = self._cascade_of(like or root)
        self._first = deepcopy((self.product, self.cascade))

    def _cascade_of(self, root: str) -> Tree:
        name = self.rules.known_product(root).cascade
        empty = {"passes": [{"months": "unsettled", "steps": []}], "steps": {}}
        return as_tree(self.rules.edition.cascades[name]) if name else empty

    @property
    def changed(self) -> set[Topic]:
        product, (first, first_cascade) = self.whole_product, self._first
        topics = {topic for topic, keys in KEYS_OF.items() if any(product.get(key) != first.get(key) for key in keys)}
        return topics | ({Topic.CASCADE} if self.cascade != first_cascade else set())

    @property
    def has_changes(self) -> bool:
        return bool(self.like or self.confirmed or self.changed or self.whole_product != self._first[0])

    @property
    def whole_product(self) -> Tree:
        """Return the product's table without the rows and tables that were left blank."""
        product = deepcopy(self.product)
        for topic in BY_ROW:
            product[topic] = [row for row in product.get(topic, []) if row]
        return {key: value for key, value in product.items() if value not in ([], {})}

    @property
    def has_bad_figures(self) -> bool:
        return any(isinstance(self.value(key), BadFigure) for key in self._keys())

    def step_clauses(self, name: str) -> tuple[Clause, ...]:
        return BY_STEP[self.cascade["steps"][name]["does"]]

    def _keys(self) -> Iterator[str]:
        """Yield every key that can be set, with those of one row more than each list has."""
        clauses_by_prefix = {"": TERMS + sum(BY_TOPIC.values(), ())}
        for topic, clauses in BY_ROW.items():
            clauses_by_prefix |= {f"{topic}.{place + 1}.": clauses for place in range(len(self.rows(topic)) + 1)}
        clauses_by_prefix |= {f"steps.{name}.": self.step_clauses(name) for name in self.cascade["steps"]}
        for prefix, clauses in clauses_by_prefix.items():
            yield from dict.fromkeys(prefix + key for clause in clauses for key in clause.keys)
        yield from (f"passes.{place + 1}.steps" for place in range(len(self.cascade["passes"])))
        yield "cascade"

    def _table_of(self, key: str, creates: bool) -> tuple[Tree, str]:
        """Return the table that holds a key, and the key's name in it."""
        *path, last = parts = key.split(".")
        table: Any = self.cascade if parts[0] in _CASCADE_KEYS else self.product
        for part in path:
            if isinstance(table, list):
                if creates and int(part) > len(table):
                    table.append({})
                table = table[int(part) - 1] if int(part) <= len(table) else {}
            else:
                blank: Any = [] if part in BY_ROW else {}
                table = table.setdefault(part, blank) if creates else table.get(part, blank)
        return table, last

    def value(self, key: str) -> object:
        table, name = self._table_of(key, creates=False)
        return table.get(name)

    def put(self, key: str, value: object) -> None:
        """Give a key a value, or remove the key if the value is None."""
        table, name = self._table_of(key, creates=value is not None)
        if value is None:
            table.pop(name, None)
        else:
            table[name] = deepcopy(value)

    def text(self, key: str) -> str:
        """Return a figure as a supervisor would type it."""
        value = self.value(key)
        if isinstance(value, BadFigure):
            return value.text
        if isinstance(value, list):
            return "; ".join("-".join(each) if isinstance(each, list) else str(each) for each in value)
        return value if isinstance(value, str) else number(value)

    def set(self, key: str, text: str) -> None:
        """Set a figure from typed text, or remove it if the text is blank.

        The key `steps.NAME.does` adds a step, and `cascade` copies another product's cascade.
        """
        try:
            if found := re.fullmatch(r"steps\.(\w+)\.does", key):
                self.cascade["steps"][found[1]] = {"does": parse_figure("does", text)}
            elif key not in self._keys():
                raise not_one_of(key, self._keys())
            elif key == "cascade":
                self.cascade = self._cascade_of(text.strip().upper())
            else:
                self.put(key, parse_figure(key, text.strip()) if text.strip() else None)
        except InputError as error:
            raise InputError(Problem(f"{key}: {error}", field=key)) from None

    def rows(self, topic: Topic) -> list[Tree]:
        rows: list[Tree] = self.product.get(topic, [])
        return rows

    def add_row(self, topic: Topic) -> None:
        self.product[str(topic)] = [*self.rows(topic), {}]

    def keep_blank_rows(self) -> None:
        """Spell out a default in each blank row, so that `whole_product` does not leave the row out.

        A blank row of cross delays sends every cross to an official.
        """
        for topic in BY_ROW:
            self.rows(topic)[:] = [row or {"reading": ""} for row in self.rows(topic)]

    def add_step(self, one_pass: int, kind: str) -> str:
        """Add a step at the end of a pass, and return the name that it was given."""
        steps = self.cascade["steps"]
        name = next(name for n in range(1, len(steps) + 2) if (name := kind + f"_{n}" * (n > 1)) not in steps)
        steps[name] = {"does": kind}
        self.cascade["passes"][one_pass]["steps"].append(name)
        return name

    def drop_unused_steps(self) -> None:
        used = {name for one_pass in self.cascade["passes"] for name in one_pass["steps"]}
        self.cascade["steps"] = {name: step for name, step in self.cascade["steps"].items() if name in used}
