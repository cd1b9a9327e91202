"""Settles the open day under another edition."""

from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.procedures.explanation import Json
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.sentences import cited


def prices_under(sheet: Sheet, other: Rules) -> list[Json]:
    """List the prices that another edition would change, with the steps that only that edition takes."""
    if not other.venue.is_same_exchange(sheet.rules.venue):
        raise InputError(_("The edition {name} is for another venue.").format(name=other.name))
    rows = []
    for symbol, line in Sheet(sheet.console, sheet.day, other, sheet.read_at).lines.items():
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
