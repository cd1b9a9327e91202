"""Checks the hours of another venue's products against the start of its trading date."""

from datetime import time
from typing import Any

from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.schema import Edition


def with_hours_in_order(edition: "Edition[Any]") -> "Edition[Any]":
    """Put each product's sessions in the order of the trading date, and refuse hours that no trading date holds."""
    starts = edition.venue.next_date_starts if edition.venue else None
    products = {root: _in_order(root, product, starts) for root, product in edition.products.items()}
    return edition.model_copy(update={"products": products})


def _in_order(root: str, product: Product, starts: time | None) -> Product:
    def place(clock_time: time) -> tuple[bool, time]:
        return starts is None or clock_time < starts, clock_time

    ordered = {}
    for key in ("sessions", "early_close_sessions"):
        ordered[key] = tuple(sorted(getattr(product, key), key=lambda session: place(session[0])))
        for opens, closes in ordered[key]:
            if closes != starts and place(opens) > place(closes):
                message = _("{key}: {opens} to {closes} runs into the next trading date. Check venue.next_date_starts.")
                raise InputError(
                    message.format(key=f"products.{root}.{key}", opens=f"{opens:%H:%M}", closes=f"{closes:%H:%M}")
                )
    if starts and product.close and product.close > starts:
        message = _("{key}: {time} is in the next trading date. Check venue.next_date_starts.")
        raise InputError(message.format(key=f"products.{root}.close", time=f"{product.close:%H:%M}"))
    return product.model_copy(update=ordered)
