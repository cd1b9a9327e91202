"""Finds the published prices that later decisions moved, from a day's entries alone."""

from collections.abc import Iterable
from decimal import Decimal

from mxconsole.desk.entries.decisions import Decision
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS
from mxconsole.record.entries import Entry


def unamended(entries: Iterable[Entry]) -> set[str]:
    """The contracts whose published price is not the one that the last decision gave them."""
    published: dict[str, Decimal | None] = {}
    latest: dict[str, Decimal | None] = {}
    for entry in entries:
        if entry.kind in PUBLISHED_KINDS and entry.price:
            published[entry.symbol] = latest[entry.symbol] = Decimal(entry.price)
        elif published:
            from mxconsole.desk.entries.catalogue import act_of  # most days end with their publication

            if isinstance(act := act_of(entry), Decision):
                latest |= {move.symbol: move.after for move in act.moves}
    return {symbol for symbol, price in published.items() if latest[symbol] != price}
