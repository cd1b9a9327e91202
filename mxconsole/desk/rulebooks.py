"""A desk's own rules: starting, checking and installing an edition, its dates, and what-ifs."""

import json
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mxconsole import paths
from mxconsole.desk.console import Console, store_path
from mxconsole.errors import InputError, Problem
from mxconsole.files.exports import write_bytes
from mxconsole.files.stores import make_folder, read_store, update_store
from mxconsole.language import _
from mxconsole.rulebook.loading import Library, read_edition_file
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.sentences import cited

if TYPE_CHECKING:
    from mxconsole.desk.sheet import Sheet

DATE_KINDS = ("holidays", "early_closes", "announcements", "shipment_notices")

_EXAMPLES = """\
# [products.CGB]
# increments = [{ amount = 0.50 }]
#
# [cascades.bond.steps.closing_average]
# minutes = 2
#
# [products.GC]
# name = "Gold futures"
# tick = 0.1
# close = "13:30"
# cascade = "index"
"""


def starter_text(base: str, name: str, in_force_from: date) -> str:
    advice = _("State only what differs, under the keys that the Rulebook screen shows. For example:")
    heading = f"name = {json.dumps(name, ensure_ascii=False)}\nextends = {json.dumps(base, ensure_ascii=False)}"
    return f"{heading}\nin_force_from = {in_force_from}\n\n# {advice}\n#\n{_EXAMPLES}"


def start_edition(console: Console, path: Path, base: str, in_force_from: date) -> None:
    if path.exists():
        raise InputError(Problem(_("already exists: choose another name"), str(path)))
    write_bytes(path, starter_text(console.library.named(base).name, path.stem, in_force_from).encode())


def check_edition(console: Console, path: Path, text: str | None = None) -> Rules:
    return console.library.build(read_edition_file(path, text))


def install_edition(console: Console, path: Path, text: str | None = None) -> Rules:
    """An installed edition of the same name is replaced. Entries keep their own copy of the one that they used."""
    file = read_edition_file(path, text)
    rules, folder = console.library.build(file), paths.desk_rulebooks()
    if rules.name == rules.edition.extends:
        raise InputError(Problem(_("name: “{name}” is taken").format(name=rules.name), str(path)))
    if rules.edition.in_force_from is None:
        raise InputError(Problem(_("in_force_from: write a date without quotes, such as 2013-01-01"), str(path)))
    trial = Library(folder)
    target = trial.files[rules.name].path if rules.name in trial.files else folder / f"{rules.name}.toml"
    trial.files[rules.name] = file
    for name in trial.files:  # those that extend it must still hold
        trial.named(name)
    make_folder(folder)
    write_bytes(target, file.text.encode())
    console.reload_rulebooks()
    return rules


def desk_dates() -> list[dict[str, Any]]:
    calendar = read_store(store_path("desk")).get("calendar", {})
    return [
        {
            "kind": kind,
            "date": value if isinstance(value, str) else key,
            "month": key if isinstance(value, str) else None,
            "holds": bool(value),
        }
        for kind in DATE_KINDS
        for key, value in sorted(calendar.get(kind, {}).items())
    ]


def set_desk_date(console: Console, kind: str, day: date, holds: bool | None, month: date | None = None) -> None:
    """True adds the date, false takes a usual one away, and None forgets the desk's word on it."""
    if kind == "shipment_notices" and month is None:
        raise InputError(_("A notice-of-shipment date needs its contract."), field="symbol")
    calendar = read_store(store_path("desk")).get("calendar", {})
    key, value = (f"{month:%Y-%m}", holds and str(day)) if kind == "shipment_notices" else (str(day), holds)
    calendar.setdefault(kind, {})[key] = value
    if holds is None or (kind == "shipment_notices" and not holds):
        del calendar[kind][key]
    update_store(store_path("desk"), {"calendar": calendar})
    console.reload_rulebooks()


def prices_under(sheet: "Sheet", other: Rules) -> list[dict[str, Any]]:
    """The prices that another edition would change, with the steps that only that edition takes."""
    rows = []
    for symbol, line in type(sheet)(sheet.console, sheet.day, other).lines.items():
        here, there = sheet.lines[symbol].settlement, line.settlement
        if here.price != there.price:
            same = [(step.code, step.values) for step in here.steps]
            why = [cited(step) for step in there.steps if (step.code, step.values) not in same]
            prices = {
                "price": here.price,
                "method": here.method,
                "other_price": there.price,
                "other_method": there.method,
            }
            rows.append({"symbol": symbol, **prices, "why": " ".join(why or map(cited, there.steps))})
    return rows
