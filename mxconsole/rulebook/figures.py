"""Flattens an edition into a list of figures, to browse and to compare."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from mxconsole.rulebook.corrections import REPLAY_SWITCHES
from mxconsole.rulebook.rules import Rules

_GENERAL = (
    "venue",
    "cancellation",
    "crosses",
    "blocks",
    "related_positions",
    "review",
    "checks",
    "alerts",
    "desk",
    "calendar",
)
_RANGE_KEYS = ("increments", "regular_strategy", "implied_strategy")
_AFTER_THE_STEPS = ("rounding", "smile", "straddle_floor", "intrinsic_floor", "least_ticks")
_CITATIONS = (
    "section",
    "sections",
    "clause",
    "official_clause",
    "substitution_section",
    "reporting_section",
    "final_day_section",
    "reading",
    "hours_reading",
    "name_fr",
    "family",
    "origins",
    "asset",
)


@dataclass(frozen=True)
class Figure:
    product: str
    key: str
    value: str
    section: str = ""
    reading: str = ""


@dataclass(frozen=True)
class Difference:
    product: str
    key: str
    before: str
    after: str
    section: str


def figures(rules: Rules) -> list[Figure]:
    """List the figures in force, under the keys that a desk would write to change them."""
    return [each for each in _with_replay_switches(rules) if each.key.rpartition(".")[2] not in REPLAY_SWITCHES]


def _with_replay_switches(rules: Rules) -> list[Figure]:
    edition = rules.edition
    data = edition.model_dump(mode="json", exclude_defaults=True)
    sections = edition.cancellation.sections
    found: list[Figure] = []
    for root, product in edition.products.items():
        if not product.listed:
            continue
        cited = {
            **dict.fromkeys(_RANGE_KEYS, sections.range),
            "underlying_opens": sections.early_session,
            "early_band": sections.early_session,
            "market_maker_bursts": sections.bursts,
            "price_limit": edition.sections.price_limit,
            "cross": edition.crosses.section,
            "block_minimum": edition.blocks.section,
            "exchanges": edition.related_positions.section,
            "expiry": product.expiry.section if product.expiry else "",
        }
        for key, value in data["products"][root].items():
            reading = product.reading if key == "cascade" else ""
            found += _flatten(root, f"products.{root}.{key}", value, cited.get(key, "terms"), reading)
        if product.cascade:
            cascade, stem = edition.cascades[product.cascade], f"cascades.{product.cascade}"
            table = data["cascades"][product.cascade]
            if cascade.front_month:
                front = {"by": cascade.front_month.by, **table["front_month"]}
                found += _flatten(root, f"{stem}.front_month", front, cascade.cite(cascade.front_month.clause))
            found += _flatten(root, f"{stem}.passes", table["passes"], cascade.section)
            for name in dict.fromkeys(name for one_pass in cascade.passes for name in one_pass.steps):
                section = cascade.cite(cascade.steps[name].clause)
                in_order_of_work = dict(sorted(table["steps"][name].items(), key=lambda pair: pair[0] == "then"))
                found += _flatten(root, f"{stem}.steps.{name}", in_order_of_work, section)
            for key in (key for key in _AFTER_THE_STEPS if key in table):
                found += _flatten(root, f"{stem}.{key}", table[key], cascade.section)
    general = {
        "agreement_minutes": sections.delays,
        "decision_minutes": sections.no_decision or sections.decision,
        "burst": sections.bursts,
    }
    for group in _GENERAL:
        table = data.get(group, {})
        for key, value in table.items():
            found += _flatten("", f"{group}.{key}", value, table.get("section") or general.get(key, ""))
    return found


def compare(before: Rules, after: Rules) -> list[Difference]:
    """List what differs. A replay switch counts too, so that a desk's file cannot turn a check off unseen."""
    old, new = (
        {(each.product, _without_cascade_name(each.key)): each for each in _with_replay_switches(rules)}
        for rules in (before, after)
    )
    listed = [{root for root, product in rules.edition.products.items() if product.listed} for rules in (before, after)]
    one_sided = sorted(listed[0] ^ listed[1])
    differences = [
        Difference(r, f"products.{r}.listed", _text(r in listed[0]), _text(r in listed[1]), "") for r in one_sided
    ]
    for place in dict.fromkeys(place for place in (*new, *old) if place[0] not in one_sided):
        was, now, shown = old.get(place), new.get(place), new.get(place) or old[place]
        if not (was and now and was.value == now.value):
            values = was.value if was else "", now.value if now else ""
            differences.append(Difference(shown.product, shown.key, *values, shown.section))
    return differences


def _without_cascade_name(key: str) -> str:
    """Drop the cascade's name from a key, so that steps are still compared when a product moves to another cascade."""
    return key.split(".", 2)[2] if key.startswith("cascades.") else key


def _flatten(product: str, key: str, value: Any, section: str, reading: str = "") -> Iterator[Figure]:
    if key.rsplit(".", 1)[-1] in _CITATIONS:
        return
    if isinstance(value, list) and value and isinstance(value[0], dict):
        for number, row in enumerate(value, 1):
            yield from _flatten(product, f"{key}.{number}", row, section)
    elif isinstance(value, dict) and key == "related_positions.legs":
        for name, row in value.items():
            yield from _flatten(product, f"{key}.{name}", row, section)
    elif isinstance(value, dict):
        yield Figure(product, key, _text(value, True), value.get("section", section), value.get("reading", reading))
    else:
        yield Figure(product, key, _text(value), section, reading)


def _text(value: Any, outermost: bool = False) -> str:
    if isinstance(value, dict):
        pairs = (k if v is True else f"{k} = {_text(v)}" for k, v in value.items() if k not in _CITATIONS)
        return ", ".join(pairs) if outermost else f"{{{', '.join(pairs)}}}" if value else "posted"
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    return str(value).lower() if isinstance(value, bool) else re.sub(r"^(\d\d:\d\d):00$", r"\1", str(value))
