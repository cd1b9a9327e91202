"""Holds one product's rules while a supervisor changes them, one typed figure at a time."""

import re
from copy import deepcopy
from datetime import time
from decimal import Decimal
from enum import Enum
from typing import Any

from pydantic import BaseModel

from mxconsole.desk.forms.fields import typed_answer, typed_quantity
from mxconsole.errors import InputError, Problem, not_one_of
from mxconsole.language import _
from mxconsole.market.prices import parse_typed_price
from mxconsole.market.spellings import folded, parse_clock_time
from mxconsole.market.symbols import is_a_root
from mxconsole.procedures.settlement.steps.catalogue import BY_KIND
from mxconsole.rulebook.merging import Tree
from mxconsole.rulebook.origins import KEYS_OF, Topic
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.sentences import number
from mxconsole.wording.topics import in_words

TERM_KEYS = ("name", "multiplier", "underlying")
KEYS = {
    Topic.CLOSE: ("close", "early_close"),
    Topic.TICK: ("tick", "near_tick.tick", "near_tick.months", "spread_tick"),
    Topic.SESSIONS: ("sessions", "early_close_sessions"),
    Topic.INCREMENTS: ("regular_strategy", "implied_strategy", "early_band"),
    Topic.CROSS: (),
    Topic.BLOCK_MINIMUM: ("block_minimum", "extended_block.minimum", "extended_block.until"),
    Topic.POSITIONS: ("positions.limit", "positions.hedger_limit", "positions.reporting_level"),
}
# Each of these topics is a list of rows, of which the first that fits applies.
ROW_KEYS = {
    Topic.INCREMENTS: ("amount", "percent", "up_to", "first_months", "first_quarterlies"),
    Topic.CROSS: ("seconds", "min_quantity", "strategy", "first_months", "first_quarterlies"),
}
_STEP_KEYS = ("minutes", "fallback_minutes", "min_volume", "min_volume_by_month", "min_trades", "spread_weight",
              "butterfly_weight", "of", "top_up.min_age_seconds", "top_up.within", "among.min_age_seconds",
              "among.min_size", "then", "then.min_age_seconds", "then.min_size")  # fmt: skip
CHOICES = {
    "strategy": ("", "yes", "no"),
    "then": ("no", "yes"),
    "of": ("", "front", "neighbour", "previous", "anchor"),
    "rounding": ("nearest", "down", "up"),
    "does": tuple(BY_KIND),
}
_TIMES = ("close", "early_close", "until")
_DECIMALS = ("tick", "spread_tick", "amount", "percent", "up_to", "early_band", "multiplier", "minutes",
             "fallback_minutes", "spread_weight", "butterfly_weight", "within")  # fmt: skip


def as_tree(table: BaseModel) -> Tree:
    """Convert a table of the rulebook to plain data without its defaults, as a desk would write it in TOML."""

    def written(value: Any) -> Any:
        if isinstance(value, dict):
            return {str(key): written(item) for key, item in value.items()}
        if isinstance(value, tuple | list):
            return [written(item) for item in value]
        if isinstance(value, time):
            return _time_text(value)
        return value.value if isinstance(value, Enum) else _int_if_whole(value) if isinstance(value, Decimal) else value

    tree: Tree = written(table.model_dump(exclude_defaults=True))
    return tree


def _int_if_whole(value: Decimal) -> Decimal | int:
    return int(value) if value.as_tuple().exponent == 0 else value


def _time_text(value: time) -> str:
    return value.isoformat("seconds" if value.second else "minutes")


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
        self.product: Tree = as_tree(products[like or root]) | (
            {"name": root, "name_fr": "", "listed": True} if like else {}
        )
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
        for topic in ROW_KEYS:
            product[topic] = [row for row in product.get(topic, []) if row]
        return {key: value for key, value in product.items() if value not in ([], {})}

    def step_keys(self, name: str) -> list[str]:
        fields = BY_KIND[self.cascade["steps"][name]["does"]].model_fields
        return [f"steps.{name}.{key}" for key in _STEP_KEYS if key.partition(".")[0] in fields]

    def _keys(self) -> list[str]:
        rows = (
            f"{topic}.{place + 1}.{key}"
            for topic, keys in ROW_KEYS.items()
            for place in range(len(self.product.get(topic, [])) + 1)
            for key in keys
        )
        steps = (key for name in self.cascade["steps"] for key in self.step_keys(name))
        passes = (f"passes.{place + 1}.steps" for place in range(len(self.cascade["passes"])))
        return [
            *TERM_KEYS,
            *(key for keys in KEYS.values() for key in keys),
            *rows,
            "cascade",
            "rounding",
            *passes,
            *steps,
        ]

    def _holder(self, key: str, creates: bool) -> tuple[Tree, str]:
        *path, last = key.split(".")
        holder: Any = self.cascade if key.startswith(("steps.", "passes.", "rounding")) else self.product
        for part in path:
            if isinstance(holder, list):
                holder += [{}] * (creates and int(part) > len(holder))
                holder = holder[int(part) - 1] if int(part) <= len(holder) else {}
            else:
                blank: Any = [] if part in ROW_KEYS else {}
                holder = holder.setdefault(part, blank) if creates else holder.get(part, blank)
        return holder, last

    def text(self, key: str) -> str:
        holder, last = self._holder(key, creates=False)
        value = holder.get(last)
        if last == "then" or isinstance(value, bool):
            return "yes" if value or value == {} else "no"
        if isinstance(value, list):
            return "; ".join("-".join(each) if isinstance(each, list) else str(each) for each in value)
        return in_words(value) if value == "sum_of_legs" else value if isinstance(value, str) else number(value)

    def set(self, key: str, text: str) -> None:
        """Set a figure from typed text, or remove it if the text is blank.

        The key `steps.NAME.does` adds a step, and `cascade` copies another product's cascade.
        """
        try:
            if found := re.fullmatch(r"steps\.(\w+)\.does", key):
                self.cascade["steps"][found[1]] = {"does": _parse_value("does", text)}
            elif key not in self._keys():
                raise not_one_of(key, self._keys())
            elif key == "cascade":
                self.cascade = self._cascade_of(text.strip().upper())
            else:
                value = _parse_value(key.rpartition(".")[2], text.strip()) if text.strip() else None
                holder, last = self._holder(key, creates=value is not None)
                holder.pop(last, None) if value is None else holder.update({last: value})
        except InputError as error:
            raise InputError(Problem(f"{key}: {error}", field=key)) from None

    def add_step(self, one_pass: int, kind: str) -> str:
        steps = self.cascade["steps"]
        name = next(name for n in range(1, len(steps) + 2) if (name := kind + f"_{n}" * (n > 1)) not in steps)
        steps[name] = {"does": kind}
        self.cascade["passes"][one_pass]["steps"].append(name)
        return name

    def move_step(self, one_pass: int, name: str, by: int) -> None:
        names = self.cascade["passes"][one_pass]["steps"]
        place = names.index(name)
        names.insert(max(place + by, 0), names.pop(place))

    def remove_step(self, one_pass: int, name: str) -> None:
        self.cascade["passes"][one_pass]["steps"].remove(name)
        if all(name not in each["steps"] for each in self.cascade["passes"]):
            del self.cascade["steps"][name]


def _parse_value(key: str, text: str) -> object:
    if key in ("strategy", "then"):
        return typed_answer(text) if key == "strategy" else {} if typed_answer(text) else None
    if key in CHOICES:
        if text not in CHOICES[key]:
            raise not_one_of(text, filter(None, CHOICES[key]))
        return text
    if key in ("name", "underlying"):
        return text if key == "name" else text.upper()
    if key in _TIMES:
        return _time_text(parse_clock_time(text))
    if key in ("sessions", "early_close_sessions"):
        return _sessions(text)
    if key in ("steps", "min_volume_by_month"):
        return [each if key == "steps" else typed_quantity(each) for each in re.split(r"[;,\s]+", text.strip(" ;,"))]
    if key.endswith("_strategy") and folded(text) in ("sum_of_legs", folded(in_words("sum_of_legs"))):
        return "sum_of_legs"
    return (
        _int_if_whole(parse_typed_price(text))
        if key in _DECIMALS or key.endswith("_strategy")
        else typed_quantity(text)
    )


def _sessions(text: str) -> list[list[str]]:
    pairs = [re.split("[-–]", each) for each in re.split("[;,]", text) if each.strip()]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(_("Write hours as 20:00-16:30, with a semicolon between two sessions."))
    sessions = [[_time_text(parse_clock_time(each)) for each in pair] for pair in pairs]
    edges = [edge for session in sessions for edge in session]
    edges = edges[1:] if edges and edges[0] > edges[1] and edges[0] >= "19:30" else edges
    if edges != sorted(edges):
        raise InputError(_("The hours are out of order. Use the 24-hour clock."))
    return sessions
