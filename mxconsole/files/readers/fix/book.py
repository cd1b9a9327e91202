"""Follows each order through its execution reports."""

from dataclasses import dataclass

import polars as pl

from mxconsole.files.readers.fix.messages import SIDES, Tags, day_of, order_type_of, participant_of, symbol_of, time_of
from mxconsole.market.prices import parse_quantity

COLUMNS = {"row": pl.UInt32} | dict.fromkeys(
    ("time", "order_id", "symbol", "side", "price", "quantity", "type", "participant"), pl.String
)

# Tag 39, then tag 150. A suspended order (9) is out of the book, like one that is done.
_GONE_STATUSES = ("2", "3", "4", "8", "9", "C")
_GONE_EVENTS = ("3", "4", "9", "C")
_STOPS = ("3", "4")
_SHOWS_A_TRIGGER = ("1", "2", "F", "L")
_ROWS_HELD_AS_OBJECTS = 100_000


@dataclass(slots=True)
class _Resting:
    id: str
    side: str | None = None
    price: str | None = None
    client_key: tuple[str, ...] = ()


class Book:
    """An order keeps its first id, and so its age, even where a replacement gives it another."""

    def __init__(self) -> None:
        self._resting: dict[tuple[str, str], _Resting] = {}
        self._listed_as: dict[tuple[str, ...], tuple[str, str]] = {}
        self._superseded: set[int] = set()
        self._rows: list[tuple[object, ...]] = []
        self._frames: list[pl.DataFrame] = []

    def id_of(self, tags: Tags) -> str:
        order = self._resting.get((symbol_of(tags), tags.get("37", "")))
        return order.id if order else tags.get("37", "")

    def take(self, row: int, tags: Tags, only_if_resting: bool = False) -> None:
        left = _left(tags)
        if "37" not in tags or left is None:
            return
        symbol, participant = symbol_of(tags), participant_of(tags)
        key, client = (symbol, tags["37"]), (symbol, participant, tags.get("49", ""), tags.get("56", ""))
        if self._superseded and hash((day_of(tags), key)) in self._superseded:
            return
        order = self._withdrawn(key)
        if order is None and (earlier := self._listed_as.get((*client, tags.get("41", "")))):
            order = self._withdrawn(earlier)
            self._superseded.add(hash((day_of(tags), earlier)))
        if order is None and (only_if_resting or (left != "0" and ("44" not in tags or _awaits_its_trigger(tags)))):
            return
        order = order or _Resting(tags["37"])
        order.side, order.price = SIDES.get(tags.get("54", ""), order.side), tags.get("44", order.price)
        if left != "0":
            self._resting[key] = order
            order.client_key = (*client, tags["11"]) if "11" in tags else order.client_key
            self._listed_as[order.client_key] = key
        state = order.id, symbol, order.side, order.price, left
        self._rows.append((row, time_of(tags), *state, order_type_of(tags), participant))
        if len(self._rows) >= _ROWS_HELD_AS_OBJECTS:
            self._pack()

    def _withdrawn(self, key: tuple[str, str]) -> _Resting | None:
        order = self._resting.pop(key, None)
        if order:
            self._listed_as.pop(order.client_key, None)
        return order

    def _pack(self) -> None:
        self._frames.append(pl.DataFrame(self._rows, COLUMNS, orient="row"))
        self._rows = []

    def as_frame(self) -> pl.DataFrame:
        self._pack()
        return pl.concat(self._frames)


def _left(tags: Tags) -> str | None:
    if tags.get("39") in _GONE_STATUSES or tags.get("150") in _GONE_EVENTS:
        return "0"
    if "151" not in tags and "38" in tags and "14" in tags:
        return str(max(parse_quantity(tags["38"]) - parse_quantity(tags["14"]), 0))
    return tags.get("151")


def _awaits_its_trigger(tags: Tags) -> bool:
    return tags.get("40") in _STOPS and tags.get("150") not in _SHOWS_A_TRIGGER and tags.get("636") != "Y"
