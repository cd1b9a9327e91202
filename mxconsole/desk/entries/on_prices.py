"""Defines the base of the entries on a product's close, which keep its prices and their explanations."""

from collections.abc import Iterator
from dataclasses import dataclass

from mxconsole.desk.entries.base import Act, Compared, Description
from mxconsole.desk.entries.evidence import Archive, dump
from mxconsole.language import _
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.settlement.model import Move, Settlement
from mxconsole.record.entries import Entry
from mxconsole.wording.sentences import NOTHING, moves_text, number

_REPLAYED = ("price", "computed_price", "method", "status")


@dataclass(frozen=True, kw_only=True)
class OnPrices(Act):
    settlements: tuple[Settlement, ...] = ()
    moves: tuple[Move, ...] = ()

    @property
    def own(self) -> Settlement | None:
        return next((each for each in self.settlements if each.symbol == self.symbol), None)

    @property
    def subject(self) -> str:
        return self.symbol or self.root

    def printed_lines(self) -> tuple[str, ...]:
        return f"{self.subject}  {number(self.price)}".strip(), moves_text(self.moves)

    def body(self) -> Json:
        return {"settlements": [dump(each) for each in self.settlements]}

    def replay(self, entry: Entry, archive: Archive) -> Iterator[Compared]:
        again = {each.symbol: each for each in archive.close(entry).settlements}
        for each in self.settlements:
            for name in _REPLAYED:
                yield Compared(f"{each.symbol} {name}", getattr(each, name), getattr(again[each.symbol], name))
        if self.price is not None:
            yield Compared("price", self.price, again[self.symbol].price)

    def describe(self) -> Description:
        computed = number(self.own.computed_price) or NOTHING if self.own else ""
        return Description(
            subject=self.subject,
            facts=((_("Computed price"), computed), (_("Prices moved"), moves_text(self.moves))),
            parts=tuple((f"{each.symbol}  {number(each.price)}", each.marks + each.steps) for each in self.settlements),
            lines=self.printed_lines(),
        )
