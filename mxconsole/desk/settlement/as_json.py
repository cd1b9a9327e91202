"""Converts a board to the JSON that `settle` prints."""

from collections.abc import Sequence

from mxconsole.desk.entries.checks import checks_json
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.causes import causes_json, causes_of
from mxconsole.desk.settlement.lines import Line
from mxconsole.market.times import iso
from mxconsole.procedures.explanation import Json, as_plain
from mxconsole.procedures.settlement.model import Settlement
from mxconsole.wording.sentences import as_json


def settlement_json(settlement: Settlement) -> Json:
    names = (
        "symbol",
        "price",
        "status",
        "method",
        "computed_price",
        "previous_settlement",
        "change",
        "tick",
        "bid",
        "offer",
    )
    figures: Json = as_plain({name: getattr(settlement, name) for name in names})
    return figures | {"marks": [*map(as_json, settlement.marks)], "steps": [*map(as_json, settlement.steps)]}


def sheet_json(board: Board, lines: Sequence[Line]) -> Json:
    closes = {root: priced.market.close for root, priced in board.priced.items()}
    standings = {root: board.provenance(root).standing for root in closes}
    contracts = [
        settlement_json(line.settlement)
        | {
            "product": line.root,
            "state": line.state,
            "standing": standings[line.root],
            "close": None if (close := closes[line.root]) is None else iso(close),
            "provisional": line.is_before_close,
            "is_front": line.settlement.is_front,
            "is_last_trading_day": line.is_last_day,
            "published_price": line.published.entry.price if line.published else None,
            "criteria": line.override.criteria if line.override else None,
        }
        for line in lines
    ]
    heading = {"date": board.day.date.isoformat(), "edition": board.rules.name}
    causes = causes_json(causes_of(board, list({line.root for line in lines})))
    return (
        heading
        | checks_json(board.checks)
        | {
            "causes": causes,
            "excluded": len(board.lineup.excluded),
            "closed": board.lineup.resting,
            "contracts": contracts,
        }
    )
