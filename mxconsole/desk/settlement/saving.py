"""Saves entries on the close, with their evidence, against the record's latest state."""

from collections.abc import Callable, Sequence
from typing import Any

from mxconsole.desk.entries.base import Act
from mxconsole.desk.entries.evidence import attach, provenance
from mxconsole.desk.entries.on_prices import OnPrices
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.lines import Line
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import StaleViewError
from mxconsole.language import _
from mxconsole.procedures.settlement.model import Priced
from mxconsole.record.entries import Attachment, Draft, Entry

_TRIES = 100


class Drafter:
    """Makes entries that carry their evidence, and serialises each product's evidence only once."""

    def __init__(self, board: Board) -> None:
        self._board, self._provenance = board, provenance(board.rules, board.day.sources)
        self._provenance |= {"checks": attach(board.checks)} if board.checks.checks else {}
        self._markets: dict[int, Attachment] = {}
        self._evidence: dict[int, tuple[Priced, dict[str, Attachment]]] = {}

    def draft(self, act: OnPrices, priced: Priced, criteria: str = "", refers_to: Entry | None = None) -> Draft:
        if id(priced) not in self._evidence:
            if id(priced.market) not in self._markets:
                self._markets[id(priced.market)] = attach(priced.market)
            evidence = {
                "market": self._markets[id(priced.market)],
                "decisions": attach(priced.decisions),
                **self._provenance,
            }
            self._evidence[id(priced)] = priced, evidence
        board, attachments = self._board, self._evidence[id(priced)][1]
        return act.draft(board.day.date, board.rules.name, attachments, criteria, refers_to.id if refers_to else None)

    def on_the_files(self, act: Act, criteria: str) -> Draft:
        return act.draft(self._board.day.date, self._board.rules.name, self._provenance, criteria)

    def for_line(
        self,
        kind: type[OnPrices],
        line: Line,
        criteria: str = "",
        refers_to: Entry | None = None,
        **own: Any,
    ) -> Draft:
        settled = line.settlement
        act = kind(root=line.root, symbol=line.symbol, price=settled.price, settlements=(settled,), **own)
        return self.draft(act, self._board.priced[line.root], criteria, refers_to)


def commit(sheet: Sheet, roots: Sequence[str], make: Callable[[Drafter], list[Draft]], seen: int | None) -> list[Entry]:
    """Save entries that rest on the record's very latest state.

    `seen` is the id of the last entry that the official had seen. If another has since touched these products, nothing
    is saved. Without it, as for a command, the entries are simply made again on the new state.
    """
    from mxconsole.desk.today.stocktaking import with_inventory  # A day that is only settled need not load this module.

    sheet.console.signing_name()
    if sheet.has_outdated_rules or sheet.has_outdated_answers:
        message = _(
            "The desk's rules, dates or answers have changed since these prices were worked out. "
            "Nothing was saved: look again, then save."
        )
        raise StaleViewError(message)
    roots = list(dict.fromkeys(roots))
    for tries_left in reversed(range(_TRIES)):
        before = sheet.priced
        sheet.refresh()
        newer = [e for e in sheet.log.entries if seen is not None and e.id > seen and e.product in roots]
        moved = [root for root in roots if before[root].settlements != sheet.priced[root].settlements]
        if newer or (seen is not None and moved):
            other = newer[-1] if newer else sheet.console.record.entry(sheet.console.record.head()[0])
            message = _("{official} has just changed {product} (entry {id}). Nothing was saved: look again, then save.")
            raise StaleViewError(message.format(official=other.official, product=other.product, id=other.id))
        drafts = with_inventory(sheet, make(Drafter(sheet.board)))
        try:
            entries = sheet.console.log(drafts, (sheet.day.date, sheet.log.last_id)) if drafts else []
            break
        except StaleViewError:
            if not tries_left:
                raise
    sheet.refresh()
    return entries
