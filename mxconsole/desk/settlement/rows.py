"""Turns the board, the option months and a month's chain into rows."""

from collections.abc import Sequence
from decimal import Decimal

from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.chain import OptionMonth
from mxconsole.desk.settlement.lines import Line
from mxconsole.desk.settlement.ruled_tape import volumes_of
from mxconsole.market.prices import trimmed
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.settlement.model import Settlement, Volatility

BOARD_COLUMNS = ("symbol", "price", "change", "bid", "offer", "last_trade", "previous_settlement", "volume",
                 "open_interest", "state", "method")  # fmt: skip
MONTH_COLUMNS = ("month", "underlying", "volatility", "basis", "expiry", "yesterday", "implied", "priced_by")
CHAIN_COLUMNS = ("call_implied", "call_method", "call_price", "strike", "put_price", "put_method", "put_implied")
_REPLACEMENTS = {
    **dict.fromkeys(("booked_bid", "posted_bid"), "raised_to_bid"),
    **dict.fromkeys(("booked_offer", "posted_offer"), "lowered_to_offer"),
    **dict.fromkeys(("least_price", "intrinsic_floor", "straddle_floor"), "raised_to_floor"),
}


def replacements_of(settled: Settlement) -> list[str]:
    """Return the words for whatever replaced the price that the method gave, in order."""
    if settled.overridden:
        return []
    return [_REPLACEMENTS[step.code] for step in settled.steps if step.code in _REPLACEMENTS]


def board_rows(board: Board, lines: Sequence[Line]) -> list[Json]:
    day, volumes = board.day, volumes_of(board)
    return [
        {
            "symbol": settled.symbol,
            "price": settled.price,
            "change": settled.change,
            "bid": settled.bid,
            "offer": settled.offer,
            "last_trade": settled.last_trade,
            "volume": volumes.get(settled.symbol),
            "open_interest": day.contracts[settled.symbol].open_interest,
            "previous_settlement": settled.previous_settlement,
            "method": [settled.method, *replacements_of(settled)][-1],  # It is whatever set the price last.
            "state": line.state_word,
        }
        for line in lines
        for settled in [line.settlement]
    ]


def _percent(volatility: Volatility | None) -> Decimal | None:
    return trimmed(volatility.value * 100) if volatility else None


def month_row(month: OptionMonth) -> Json:
    terms = month.terms(month.lines[0])
    return {
        "month": month.name,
        "underlying": terms and terms.underlying,
        "volatility": _percent(month.volatility),
        "basis": month.basis,
        "expiry": month.expiry,
        "yesterday": _percent(month.yesterday),
        "implied": _percent(month.implied),
        "priced_by": "smile" if month.uses_smile else "single_volatility",
    }


def chain_rows(month: OptionMonth) -> list[Json]:
    rows = []
    for strike, lines in month.by_strike().items():
        cells: Json = {"strike": strike}
        for side, line in (("call", lines.get("C")), ("put", lines.get("P"))):
            implied = line and month.implied_by_price(line)
            cells |= {
                side: line and line.symbol,
                f"{side}_price": line and line.settlement.price,
                f"{side}_method": line and (line.settlement.method or line.state_word),
                f"{side}_state": line and line.shown_state,
                f"{side}_implied": Decimal(f"{implied * 100:.{3 if implied < 0.02 else 2}f}") if implied else None,
            }
        rows.append(cells)
    return rows
