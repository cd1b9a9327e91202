"""Groups a sheet's exceptions by what they have in common, the largest risk first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.cautions import increment_at
from mxconsole.desk.settlement.headlines import contracts_text
from mxconsole.desk.settlement.lines import Line, LineState
from mxconsole.errors import not_one_of
from mxconsole.language import with_colon
from mxconsole.procedures.explanation import Json, Note
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.procedures.settlement.marks import CONTAGIOUS, OF_A_READING, Mark, is_doubt
from mxconsole.wording.causes import TITLES, some_of, title_of
from mxconsole.wording.sentences import sentence

NO_MARKET = "no_market"
_LACKS = {
    **{code: code for code in ("no_volatility", "no_expiry", "option_expired", "no_underlying", "no_rate")},
    **{code: code for code in ("model_out_of_domain", "awaits_final_price")},
    **dict.fromkeys(("no_procedure", "not_listed", "unknown_root"), "no_procedure"),
}
# For each mark, this names the value with which the price is at odds.
_COMPARED_WITH = {Mark.BELOW_INTRINSIC: "value", Mark.FAR_FROM_MARKET: "market", Mark.MOVED_BY_ORDER: "before",
                  Mark.MOVED_BY_DECISION: "before", Mark.FAR_OVERRIDE: "before", Mark.ROLL_GAP: "mean",
                  **dict.fromkeys(OF_A_READING, "other")}  # fmt: skip
RISKIEST_SHOWN = 5


@dataclass
class Cause:
    """Groups the exceptions that have one cause.

    `followers` only wait for, or build on, one of its `lines`, and clear with it. `risk` serves to rank it.
    """

    code: str
    key: str
    lines: list[Line] = field(default_factory=list)
    followers: list[Line] = field(default_factory=list)
    doubt: Doubt | None = None
    risk: Decimal = Decimal(0)

    @property
    def symbols(self) -> list[str]:
        return list(dict.fromkeys(line.symbol for line in (*self.lines, *self.followers)))

    @property
    def roots(self) -> str:
        return some_of(list(dict.fromkeys(line.root for line in self.lines or self.followers)), 4)

    @property
    def state(self) -> LineState:
        return (self.lines or self.followers)[0].state

    @property
    def title(self) -> str:
        return with_colon(title_of(self.code), f"{contracts_text(len(self.symbols))} ({self.roots})")

    @property
    def text(self) -> str:
        return sentence(self.doubt.why) if self.doubt else with_colon(title_of(self.code), some_of(self.symbols))


def causes_of(board: Board, roots: Sequence[str] = ()) -> list[Cause]:
    """List the causes, the largest risk first.

    Doubts about the files lead, and then a halt, since their remedies may change the rest.
    """
    doubts = {doubt.key: (check.code, doubt) for check in board.checks.checks for doubt in check.doubts}
    found: dict[str, Cause] = {}
    for line in (line for line in board.lines_in(roots) if line.is_exception):
        for source, code, why in _reasons(board, line):
            key, doubt = f"{code}:{source.root}" if code == NO_MARKET else code, None
            if why and is_doubt(why):
                key, (code, doubt) = why.name, doubts[why.name]
            cause = found.setdefault(key, Cause(code, key, doubt=doubt))
            members = cause.lines if source is line else cause.followers
            if not members or members[-1] is not line:
                members.append(line)
                cause.risk += _exposure(board, line) * _size_of_doubt(board, line, why if source is line else None)
    return sorted(found.values(), key=lambda cause: (cause.doubt is None, cause.code != Mark.HALTED, -cause.risk))


def causes_named(board: Board, roots: Sequence[str], code: str) -> list[Cause]:
    """Return the causes of a code, which may lack the prefix of a mark. A known code with no exception gives none."""
    known = [*TITLES, *(check.code for check in board.checks.checks)]
    if code not in known and f"mark_{code}" not in known:
        raise not_one_of(code, dict.fromkeys(cause.code for cause in causes_of(board)) or known)
    return [cause for cause in causes_of(board, roots) if cause.code in (code, f"mark_{code}")]


def _reasons(board: Board, line: Line) -> Iterator[tuple[Line, str, Note | None]]:
    """Yield each reason for which a line is an exception: the line where it starts, its code, and its mark there."""
    if line.state == LineState.NEEDS_OFFICIAL:
        source = _first_unpriced(board, line)
        lacks = (_LACKS[step.code] for step in source.settlement.steps if step.code in _LACKS)
        yield source, next(lacks, NO_MARKET), None
    elif line.state == LineState.REVIEW:
        for mark in line.open_marks:
            source = board.lines[mark.values["symbol"]] if mark.code == Mark.BUILDS_ON else line
            passed_on = [each for each in source.open_marks if each.code in CONTAGIOUS] if source is not line else []
            yield from [(source, each.code, each) for each in passed_on] or [(line, mark.code, mark)]
    else:
        yield line, line.state, None


def _first_unpriced(board: Board, line: Line) -> Line:
    seen = {line.symbol}
    while awaited := [s.values["symbol"] for s in line.settlement.steps if s.code == "waits_for"]:
        other = board.lines.get(awaited[-1])
        if other is None or other.symbol in seen or other.settlement.price is not None:
            break
        line = other
        seen.add(line.symbol)
    return line


def _exposure(board: Board, line: Line) -> Decimal:
    """Return the money that one point moves across the open interest, or for one contract if there is none."""
    product, interest = board.lineup.product(line.root), board.day.contracts[line.symbol].open_interest
    return ((product and product.multiplier) or Decimal(1)) * (interest or 1)


def has_risk_in_money(board: Board, cause: Cause) -> bool:
    """Tell whether a cause's risk is an amount. Without a contract's size it is only a rank."""
    return all((product := board.lineup.product(line.root)) and product.multiplier for line in cause.lines)


def _size_of_doubt(board: Board, line: Line, mark: Note | None) -> Decimal:
    """Return how far off a price may be, in points: what its mark measures, or else the no-cancel increment."""
    settled, values = line.settlement, mark.values if mark else {}
    if mark and mark.code == Mark.BORROWED:
        return Decimal(0)  # This mark doubts the rule, and says nothing of how far off the price may be.
    if mark and settled.price is not None and mark.code in _COMPARED_WITH:
        return abs(settled.price - Decimal(values[_COMPARED_WITH[Mark(mark.code)]]))
    if measured := values.get("amount") or values.get("change"):
        return abs(Decimal(measured))
    level = settled.price or settled.previous_settlement or Decimal(0)
    return increment_at(board, line.symbol, level) or settled.tick or Decimal(0)


def causes_json(causes: Sequence[Cause]) -> list[Json]:
    """Convert causes to JSON, merging those that have the same code."""
    merged: dict[str, Cause] = {}
    for cause in causes:
        whole = merged.setdefault(cause.code, Cause(cause.code, cause.code, doubt=cause.doubt))
        whole.lines += cause.lines
        whole.followers += cause.followers
        whole.risk += cause.risk
    return [
        {"code": str(c.code), "symbols": c.symbols, "text": c.title, "risk": round(c.risk)} for c in merged.values()
    ]


class RiskyMove(NamedTuple):
    symbol: str
    price: Decimal | None
    change: Decimal
    open_interest: int | None
    money_moved: int | None


def riskiest_moves(board: Board, lines: Sequence[Line]) -> list[RiskyMove]:
    """Return the net changes that move the most money between holders, each with that amount if it is known."""
    changes = [
        (abs(change) * _exposure(board, line), change, line) for line in lines if (change := line.settlement.change)
    ]
    moves = []
    for amount, change, line in sorted(changes, key=lambda each: -each[0])[:RISKIEST_SHOWN]:
        product, interest = board.lineup.product(line.root), board.day.contracts[line.symbol].open_interest
        money = round(amount) if interest and product and product.multiplier else None
        moves.append(RiskyMove(line.symbol, line.settlement.price, change, interest, money))
    return moves
