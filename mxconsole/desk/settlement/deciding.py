"""Builds an official's decisions on the close from what they typed, and saves them with their criteria."""

from collections.abc import Sequence
from datetime import time
from typing import Any

from mxconsole.desk.console import written_criteria
from mxconsole.desk.entries.day_log import Change
from mxconsole.desk.forms.fields import require_tradable
from mxconsole.desk.settlement.saving import Drafter, commit
from mxconsole.desk.settlement.sheet import Line, Sheet, moves_between
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.events import event_key, key_parts
from mxconsole.market.prices import at_decimals, is_outside_market, parse_typed_price, parse_volatility, plain
from mxconsole.market.symbols import contract, instrument, parse_instrument
from mxconsole.market.times import iso
from mxconsole.procedures.cancellation.increments import outright_increment
from mxconsole.procedures.explanation import Note, as_plain, note
from mxconsole.record.entries import Draft, Entry


def override(line: Line, typed_price: str) -> Change:
    price, tick = parse_typed_price(typed_price), line.settlement.tick
    require_tradable(line.symbol, price, tick)
    return Change("override", line.root, line.symbol, at_decimals(price, tick))


def clear_override(line: Line) -> Change:
    if not line.settlement.overridden:
        raise InputError(_("{symbol} has no override.").format(symbol=line.symbol))
    return Change("override_cleared", line.root, line.symbol)


def cautions(sheet: Sheet, change: Change) -> list[Note]:
    """Why an override deserves a second look."""
    if change.kind != "override" or change.price is None:
        return []
    now, price, product = sheet.lines[change.symbol].settlement, change.price, sheet.pricer.product(change.root)
    found = []
    if is_outside_market(price, now.bid, now.offer):
        found.append(note("override_outside_market", "asked", price=price, bid=now.bid, offer=now.offer))
    if product and (computed := now.computed_price) is not None:
        month = contract(now.symbol).month
        increment = outright_increment(sheet.rules, product, now.symbol, month, computed, sheet.day.date).amount
        if increment and abs(price - computed) > increment:
            found.append(note("override_far", "asked", price=price, increment=increment, computed=computed))
    return found


def event_named(sheet: Sheet, text: str) -> str:
    """The key of a trade or an order, from ID, trade:ID, order:ID, SYMBOL:ID or trade:SYMBOL:ID."""
    kind, _colon, rest = text.strip().partition(":")
    kinds, rest = ([kind], rest) if kind in ("trade", "order") and rest else (["trade", "order"], text.strip())

    def keys(event_id: str) -> list[str]:
        trades = [trade.key for trade in sheet.day.find_trades(event_id)] if "trade" in kinds else []
        symbols = sheet.day.symbols_of_order(event_id) if "order" in kinds else []
        return trades + [event_key("order", symbol, event_id) for symbol in symbols]

    found = keys(rest)
    if not found and ":" in rest:
        symbol, _colon, event_id = rest.partition(":")
        symbol = parse_instrument(symbol, sheet.day.date).symbol
        found = [key for key in keys(event_id) if key_parts(key).symbol == symbol]
    if not found:
        raise InputError(_("The day has no trade or order “{text}”.").format(text=text))
    if len(found) > 1:
        raise InputError(
            _("“{text}” could be any of: {names}. Give one in full.").format(text=text, names=", ".join(found))
        )
    return found[0]


def set_disregarded(sheet: Sheet, key: str, disregarded: bool) -> Change:
    symbol = key_parts(key).symbol
    root = sheet.pricer.root_of(instrument(symbol).legs[0].contract.symbol)
    if root not in sheet.priced:
        raise InputError(_("{symbol} is not among the day's contracts.").format(symbol=symbol))
    if not disregarded and key not in sheet.priced[root].decisions.disregarded:
        raise InputError(_("{event} is not disregarded.").format(event=key))
    market, event_id = sheet.priced[root].market, key_parts(key).id
    terms = [(order.since, order.price, order.quantity) for order in market.book.get(symbol, ()) if order.key == key]
    if key.startswith("trade:"):
        trades = [trade for trade in market.trades.get(symbol, ()) if trade.id == event_id] or sheet.day.find_trades(
            event_id
        )
        terms = [(trade.time, trade.price, trade.quantity) for trade in trades if trade.key == key]
    details = {"time": iso(terms[0][0]), "price": plain(terms[0][1]), "quantity": terms[0][2]} if terms else {}
    return Change("disregard" if disregarded else "restore", root, symbol, details={"event": key, **details})


def name_front_month(sheet: Sheet, line: Line) -> Change:
    change = Change("front_month", line.root, line.symbol)
    if not sheet.lines_of(sheet.priced_with([change]))[line.symbol].settlement.is_front:
        message = _("{symbol} cannot be the front month: it has stopped trading, or its procedure has none.")
        raise InputError(message.format(symbol=line.symbol))
    return change


def enter_volatility(line: Line, typed: str, basis: str = "price") -> Change:
    series = contract(line.symbol)
    if not series.right:
        raise InputError(_("Only an option has a volatility."))
    details = {
        "month": series.month_symbol,
        "volatility": plain(parse_volatility(typed, "," if "," in typed else None)),
    }
    return Change("volatility", line.root, line.symbol, details=details | {"basis": basis})


def move_close(sheet: Sheet, roots: Sequence[str], close: time | None, early: bool) -> list[Change]:
    """An early close alone touches only the products that have early hours."""
    products = {root: sheet.pricer.product(root) for root in roots if sheet.priced[root].market.close is not None}
    for root, product in products.items():
        if close and product and product.sessions and close < product.sessions[0][0]:
            message = _("{product} does not open until {time}. Use the 24-hour clock.")
            raise InputError(message.format(product=root, time=f"{product.sessions[0][0]:%H:%M}"))
    details = {"close": close and close.isoformat(), "early_close": early}
    return [
        Change("close_time", root, details=details)
        for root, product in products.items()
        if close or not early or (product and product.early_close)
    ]


def save(sheet: Sheet, changes: Sequence[Change], criteria: str, seen: int | None = None) -> list[Entry]:
    criteria = written_criteria(criteria)

    def make(drafter: Drafter) -> list[Draft]:
        drafts, before = [], sheet.priced
        for place, change in enumerate(changes):
            after = sheet.priced_with(changes[: place + 1])
            moves = moves_between(before, after)
            shown = [change.symbol] if change.kind == "override" else [change.symbol, *(move.symbol for move in moves)]
            body: dict[str, Any] = {
                "change": change.details,
                "moves": as_plain(moves),
                "cautions": [c.code for c in cautions(sheet, change)],
            }
            if change.kind == "override":
                body["needs_approval"] = sheet.rules.edition.desk.second_approval
            replaced = {
                "override": sheet.log.overrides.get(change.symbol),
                "override_cleared": sheet.log.overrides.get(change.symbol),
                "restore": sheet.log.disregards.get(change.details.get("event", "")),
            }.get(change.kind)
            cells = {"symbol": change.symbol, "price": as_plain(change.price), "refers_to": replaced and replaced.id}
            drafts.append(drafter.draft(change.kind, after[change.root], shown, body, criteria=criteria, **cells))
            before = after
        return drafts

    return commit(sheet, [change.root for change in changes], make, seen)
