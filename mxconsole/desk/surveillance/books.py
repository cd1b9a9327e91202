"""Shows an instrument's book at an instant, as rows or as JSON, and reads the positions that go with alerts."""

from collections.abc import Sequence
from pathlib import Path

from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError
from mxconsole.files.forms import FormContext, read_positions
from mxconsole.language import _
from mxconsole.market.ladder import Ladder, Level, Resting
from mxconsole.market.symbols import parse_instrument
from mxconsole.market.times import SECOND, Instant, iso, seconds
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.forms.positions import Position
from mxconsole.wording.sentences import word

_ORDERS_NAMED = 12


def ladder_of(board: Board, text: str) -> Ladder:
    symbol = parse_instrument(board.rules.with_strike_points(text), board.day.date).symbol
    if symbol not in board.day.codes and symbol not in board.day.contracts:
        raise InputError(_("{symbol} is not among the day's contracts.").format(symbol=symbol), field="symbol")
    return Ladder(board.book.day, symbol)


def _age(order: Resting, time: Instant) -> str:
    age = (time - order.since) // SECOND
    return f"{age} s" if age < 120 else f"{age // 60} min"


def level_rows(bids: Sequence[Level], offers: Sequence[Level], time: Instant, highlighted: str = "") -> list[Json]:
    """Return a row for each level of the book, the highest price first.

    Within a level, the highlighted participant's orders come first.
    """

    def described(order: Resting) -> str:
        owner = " ".join(filter(None, (order.participant, word("implied") if order.implied else ""))) or order.id
        return f"{'▶ ' * (order.participant == highlighted != '')}{owner} {order.quantity} ({_age(order, time)})"

    rows = []
    for level, is_bid in (*((each, False) for each in reversed(offers)), *((each, True) for each in bids)):
        orders = sorted(level.orders, key=lambda order: order.participant != highlighted)
        rows.append(
            {
                "bid_size": level.quantity if is_bid else None,
                "price": level.price,
                "offer_size": None if is_bid else level.quantity,
                "orders": ";  ".join(map(described, orders[:_ORDERS_NAMED])) + "…" * (len(orders) > _ORDERS_NAMED),
                "_band": is_bid,
                "_status": "review" if orders[0].participant == highlighted != "" else "",
            }
        )
    return rows


def levels_json(levels: Sequence[Level], time: Instant) -> list[Json]:
    return [
        {
            "price": level.price,
            "quantity": level.quantity,
            "orders": [
                order._asdict()
                | {
                    "participant": order.participant or None,
                    "since": iso(order.since),
                    "age": seconds(time - order.since),
                }
                for order in level.orders
            ],
        }
        for level in levels
    ]


def positions_in(sheet: Sheet, path: Path) -> tuple[Position, ...]:
    return read_positions(path, FormContext(sheet.day.date, sheet.console.answers(), sheet.rules))
