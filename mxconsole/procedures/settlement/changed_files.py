"""Marks the prices whose decisions were made on other files than the present ones."""

from collections.abc import Iterator, Mapping

from mxconsole.market.events import key_parts
from mxconsole.market.symbols import instrument
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.model import Decisions, Settlement


def marks_of_changed_files(decisions: Decisions, results: Mapping[str, Settlement]) -> Iterator[tuple[str, Note]]:
    for symbol, before in decisions.overridden_from.items():
        if (settled := results.get(symbol)) and settled.overridden:
            now = settled.without_the_override
            # With its own market as it was, only another decision can have moved it.
            if now.market != before.market and now.price not in (before.price, settled.price):
                yield symbol, mark(Mark.OUTDATED_OVERRIDE, before=before.price, computed=now.price)
    for _kind, traded, trade_id in map(key_parts, decisions.guessed):
        for _ratio, leg in instrument(traded).legs:
            if (settled := results.get(leg.symbol)) and settled.price is not None and not settled.overridden:
                yield leg.symbol, mark(Mark.GUESSED_TRADE, trade=trade_id)
