"""Selects the trades printed inside a halt, in the terms of the form for a mass case."""

from mxconsole.desk.halts.files import time_text
from mxconsole.desk.settlement.board import Board
from mxconsole.market.halts import Halt
from mxconsole.market.times import SECOND


def texts_of_its_trades(board: Board, halt: Halt) -> dict[str, str]:
    """Return the fields of a mass case that covers a halt's trades.

    A case includes both of its times, so it stops a millisecond short of the resumption, whose trades are sound.
    """
    last = max(board.day.last_time, halt.start) if halt.resumption is None else halt.resumption - SECOND // 1000
    return {
        "products": " ".join(sorted(board.all_roots.intersection(halt.roots))),
        "start": time_text(halt.start, board.day.date),
        "end": time_text(last, board.day.date),
    }
