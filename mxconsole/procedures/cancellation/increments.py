"""Finds the no-cancel increment of an outright or a strategy."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from mxconsole.market.prices import at_decimals
from mxconsole.market.symbols import Instrument, Month
from mxconsole.procedures.explanation import Note, note
from mxconsole.rulebook.products import Increment, Product
from mxconsole.rulebook.rules import Rules


@dataclass(frozen=True)
class FoundIncrement:
    """Holds an increment and its explanation.

    `stated` is false where the edition has no figure of its own, so that the supervisor may enter one.
    """

    amount: Decimal | None
    notes: tuple[Note, ...]
    stated: bool = True
    largest_leg: Decimal | None = None


def outright_increment(
    rules: Rules, product: Product, symbol: str, month: Month | None, price: Decimal | None, on: date
) -> FoundIncrement:
    section, row = rules.edition.cancellation.sections.range, _row_for(rules, product, month, price, on)
    if row is None:
        why = note("no_increment", "asked", section, symbol=symbol, edition=rules.name)
        return FoundIncrement(None, (why,), stated=False)
    if price is None and _needs_a_price(row):
        return FoundIncrement(None, (note("leg_price_needed", "asked", section, symbol=symbol),))
    amount = _amount_of(row, product, price)
    if row.percent:
        values = {"symbol": symbol, "increment": amount, "percent": row.percent, "price": price}
        return FoundIncrement(amount, (note("increment_percent", "applied", section, row.reading, **values),))
    is_tier = any(other.up_to or other.below for other in product.increments)
    code = "increment_tier" if is_tier else "increment_fixed"
    return FoundIncrement(
        amount, (note(code, "applied", section, row.reading, symbol=symbol, increment=amount, price=price),)
    )


def increment_at(rules: Rules, product: Product, month: Month, price: Decimal, on: date) -> Decimal | None:
    """Return the increment of an outright, without its explanation."""
    row = _row_for(rules, product, month, price, on)
    return _amount_of(row, product, price) if row else None


def _row_for(rules: Rules, product: Product, month: Month | None, price: Decimal | None, on: date) -> Increment | None:
    """Return the first row that fits. With no price, stop at the first row that would need one."""
    for row in product.increments if product.listed else ():
        if price is None and _needs_a_price(row):
            return row
        too_high = price is not None and ((row.up_to and price > row.up_to) or (row.below and price >= row.below))
        if not too_high and rules.month_fits(row, product, month, on):
            return row
    return None


def _needs_a_price(row: Increment) -> bool:
    return bool(row.percent or row.up_to or row.below)


def _amount_of(row: Increment, product: Product, price: Decimal | None) -> Decimal | None:
    if row.percent and price is not None:
        return at_decimals(abs(price) * row.percent / 100, product.tick)
    return row.amount


def increment_for(
    rules: Rules, subject: Instrument, price: Decimal, on: date, implied: bool, leg_prices: Mapping[str, Decimal]
) -> FoundIncrement:
    products = rules.products_of(subject)
    if not subject.is_strategy:
        month = subject.outright.month if subject.outright else None
        return outright_increment(rules, products[0], subject.symbol, month, price, on)

    sections = rules.edition.cancellation.sections
    legs = [
        outright_increment(rules, product, leg.symbol, leg.month, leg_prices.get(leg.symbol), on)
        for product, (_ratio, leg) in zip(products, subject.legs, strict=True)
    ]
    amounts = [leg.amount for leg in legs if leg.amount is not None]
    largest = max(amounts) if len(amounts) == len(legs) else None
    one_product = all(product is products[0] for product in products)
    row = (products[0].implied_strategy if implied else products[0].regular_strategy) if one_product else None
    kind = "implied" if implied else "regular"
    if isinstance(row, Decimal):
        why = note("increment_strategy", "applied", sections.range, kind=kind, increment=row)
        return FoundIncrement(row, (why,), largest_leg=largest)

    notes = [why for leg in legs for why in leg.notes]
    if row is None:
        notes.insert(0, note("no_strategy_row", "info", sections.range, "strategy_without_row", kind=kind))
    amount = largest
    if largest is not None and (implied or row == "sum_of_legs"):
        amount = sum((abs(leg.ratio) * each for leg, each in zip(subject.legs, amounts, strict=True)), Decimal(0))
        reading = "leg_ratios" if any(abs(leg.ratio) != 1 for leg in subject.legs) else ""
        section = sections.implied if implied else sections.range
        notes.append(note("increment_sum", "applied", section, reading, increment=amount))
    elif largest is not None:
        notes.append(note("increment_largest_leg", "applied", sections.range, increment=amount))
    return FoundIncrement(amount, tuple(notes), row is not None and all(leg.stated for leg in legs), largest)
