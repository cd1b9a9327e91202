"""FIX 4.2 and 4.4: a drop-copy log as trades and orders, and settlement prices as market data."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal

import polars as pl

from mxconsole.errors import InputError, not_one_of
from mxconsole.files.delimited import as_utf8, utf8_blocks
from mxconsole.files.layouts import ORDERS, TRADES, Layout
from mxconsole.files.sources import MAX_LINE_BYTES, Source, Watch
from mxconsole.files.tables import Report, Table, pieces_of
from mxconsole.language import N_, _
from mxconsole.market.prices import parse_number, parse_quantity
from mxconsole.market.spellings import parse_instant
from mxconsole.market.symbols import MONTH_CODES
from mxconsole.market.times import SECOND

SOH = "\x01"
NOT_A_REPORT = N_("not an execution report")
RESEND = N_("a resend")
LEG_FILL = N_("a leg fill")
OTHER_SIDE = N_("the other side of a trade")
BUSTED = N_("a cancelled trade")
UNKNOWN_REFERENCE = N_("corrects a trade that is not in the log")
HALF_WRITTEN = N_("a half-written last message")

_BEGIN = re.compile(r"(?<![0-9])8=FIX")
_SIDES = {"1": "buy", "2": "sell", "5": "sell", "6": "sell"}
_TRADE_TYPES = {"1": "block", "2": "efp", "11": "efr", "12": "efr", "23": "substitution"}
_SIDES_APART = SECOND // 10
_FILLS = ("1", "2", "F")
_NO_CHANGE_TO_THE_BOOK = ("6", "8", "A", "E")
_FINISHED = ("2", "3", "4", "8", "C")
_ORDER_COLUMNS = ("row", "time", "order_id", "symbol", "side", "price", "quantity", "type", "participant")
_TRADE_COLUMNS = ("row", "time", "symbol", "price", "quantity", "trade_id", "type")
_PARTY_COLUMNS = ("buyer", "seller", "buy_order", "sell_order")


def parse_message(text: str) -> dict[str, str]:
    """Of a repeated tag, the first."""
    text = text.replace("^A", SOH).strip()
    pairs = (part.partition("=") for part in reversed(text.split(SOH if SOH in text else "|")))
    return {tag.strip(): value.strip() for tag, _equals, value in pairs if value}


@dataclass
class _Trade:
    row: int
    time: str
    symbol: str
    price: str
    id: str
    type: str
    filled: dict[str, int] = field(default_factory=dict)
    parties: dict[str, str] = field(default_factory=dict)
    orders: dict[str, str] = field(default_factory=dict)
    busted: bool = False

    def cells(self) -> tuple[object, ...]:
        sides = (by_side.get(side) for by_side in (self.parties, self.orders) for side in ("buy", "sell"))
        return self.row, self.time, self.symbol, self.price, str(max(self.filled.values())), self.id, self.type, *sides


class _DropCopy:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.trades: list[_Trade] = []
        self.orders: list[tuple[object, ...]] = []
        self._seen: set[tuple[str | None, ...]] = set()
        self._by_execution: dict[tuple[str, str], _Trade] = {}
        self._by_match: dict[tuple[object, ...], _Trade] = {}
        self._unpaired: dict[tuple[object, ...], list[tuple[int, _Trade]]] = defaultdict(list)

    def take(self, row: int, tags: dict[str, str]) -> None:
        kind, action = tags.get("150", ""), tags.get("20", "0")
        identity = tuple(map(tags.get, ("17", "37", "54", "55", "150", "20")))
        is_resent = "Y" in (tags.get("43"), tags.get("97"))
        if tags.get("35") != "8" or action == "3" or kind == "I":
            self.report.put_aside(NOT_A_REPORT, [row])
        elif tags.get("442") == "2":
            self.report.put_aside(LEG_FILL, [row])
        elif identity in self._seen and (is_resent or (kind in _FILLS and "17" in tags)):
            self.report.put_aside(RESEND, [row])  # one whose original never came is the only copy, and is kept
        elif action in ("1", "2") or kind in ("G", "H"):
            self._correct(row, tags, is_bust=action == "1" or kind == "H")
        else:
            if kind in _FILLS:
                self._fill(row, tags)
            if kind not in _NO_CHANGE_TO_THE_BOOK:
                self._order(row, tags)
        self._seen.add(identity)

    def _fill(self, row: int, tags: dict[str, str]) -> None:
        symbol, time, side = _symbol(tags), _time(tags), _side(tags)
        price, quantity = _needed(tags, "31"), parse_quantity(_needed(tags, "32"))
        execution, match = tags.get("17", ""), tags.get("880") or tags.get("1003")
        other_side = "sell" if side == "buy" else "buy"
        terms, moment = (symbol, parse_number(price), quantity), parse_instant(time)
        shared = (*terms[:2], match or execution)
        trade = self._by_match.get(shared) if match or execution else None
        waiting = self._unpaired[(*terms, other_side)]
        waiting[:] = [(at, each) for at, each in waiting if side not in each.filled and at >= moment - _SIDES_APART]
        if trade is None and not match:
            trade = next((each for at, each in waiting if at <= moment + _SIDES_APART), None)
        if trade is None:
            kind = _TRADE_TYPES.get(tags.get("828", ""), "cross" if "548" in tags else _order_type(tags))
            taken = (symbol, match) in self._by_execution
            trade = _Trade(row, time, symbol, price, (not taken and match) or execution or f"#{row}", kind)
            self.trades.append(trade)
            self._unpaired[(*terms, side)].append((moment, trade))
        else:
            self.report.put_aside(OTHER_SIDE, [row])
        self._by_match[shared] = self._by_execution[symbol, execution] = trade
        self._by_execution.setdefault((symbol, trade.id), trade)
        trade.filled[side] = trade.filled.get(side, 0) + quantity
        trade.parties[side], trade.orders[side] = _participant(tags), tags.get("37", "")

    def _correct(self, row: int, tags: dict[str, str], is_bust: bool) -> None:
        trade = self._by_execution.get((_symbol(tags), _needed(tags, "19")))
        if trade is None:
            self.report.put_aside(UNKNOWN_REFERENCE, [row])
            return
        self._by_execution[trade.symbol, tags.get("17", "")] = trade
        if is_bust:
            trade.busted = True
        else:
            trade.price = tags.get("31", trade.price)
            trade.filled = dict.fromkeys(trade.filled, parse_quantity(tags["32"])) if "32" in tags else trade.filled

    def _order(self, row: int, tags: dict[str, str]) -> None:
        left = "0" if tags.get("39") in _FINISHED or tags.get("150") in ("3", "4", "C") else tags.get("151")
        if "37" in tags and left and (left == "0" or "44" in tags):
            state = tags["37"], _symbol(tags), _SIDES.get(tags.get("54", "")), tags.get("44"), left
            self.orders.append((row, _time(tags), *state, _order_type(tags), _participant(tags)))


def _needed(tags: dict[str, str], tag: str) -> str:
    if tag not in tags:
        raise InputError(_("the message lacks tag {tag}").format(tag=tag))
    return tags[tag]


def _side(tags: dict[str, str]) -> str:
    if _needed(tags, "54") not in _SIDES:
        raise not_one_of(f"54={tags['54']}", _SIDES)
    return _SIDES[tags["54"]]


def _time(tags: dict[str, str]) -> str:
    return (tags.get("60") or _needed(tags, "52")).removesuffix("Z") + "Z"


def _symbol(tags: dict[str, str]) -> str:
    symbol, month = _needed(tags, "55"), re.match(r"(20\d\d)(0[1-9]|1[0-2])", tags.get("200", ""))
    if symbol.isalpha() and month:
        symbol += MONTH_CODES[int(month[2]) - 1] + month[1]
        if "202" in tags:
            symbol += ("C" if _needed(tags, "201") == "1" else "P") + f"{parse_number(tags['202']):.6f}"
    return symbol


def _order_type(tags: dict[str, str]) -> str:
    return "implied" if tags.get("1115") == "7" else "regular"


def _participant(tags: dict[str, str]) -> str:
    return tags.get("448") or tags.get("109") or tags.get("76", "")


def _messages(source: Source, watch: Watch) -> Iterator[tuple[int, str]]:
    """Each message with its line number. A line may hold several, after a logger's prefix."""
    line, rest = 1, b""
    for block in utf8_blocks(source, watch):
        block = rest + block
        cut = block.rfind(b"\n") + 1 or max(block.rfind(b"\x018=FIX") + 1, block.rfind(b"|8=FIX") + 1)
        rest = block[cut:]
        if len(rest) > MAX_LINE_BYTES:
            raise source.problem(_("has a line of more than {limit} bytes").format(limit=MAX_LINE_BYTES))
        for offset, text in enumerate(as_utf8(block[:cut]).decode().split("\n")):
            yield from ((line + offset, "8=FIX" + body) for body in _BEGIN.split(text)[1:])
        line += block.count(b"\n")
    yield from ((line, "8=FIX" + body) for body in _BEGIN.split(as_utf8(rest).decode())[1:])


def read_drop_copy(source: Source, watch: Watch) -> tuple[Table, Table]:
    report = Report(source.name)
    log, has_checksums, cut_short = _DropCopy(report), False, None
    for row, text in _messages(source, watch):
        report.rows_read += 1
        if cut_short:
            report.complain(cut_short, _("the message lacks tag {tag}").format(tag=10))
        tags = parse_message(text)
        has_checksums |= "10" in tags
        cut_short = row if has_checksums and "10" not in tags else None
        try:
            if not cut_short:
                log.take(row, tags)
        except InputError as error:
            report.complain(row, error)
    report.put_aside(HALF_WRITTEN, [cut_short] if cut_short else [])
    report.put_aside(BUSTED, [trade.row for trade in log.trades if trade.busted])
    trades = [trade.cells() for trade in log.trades if not trade.busted]

    def table(layout: Layout, columns: tuple[str, ...], rows: list[tuple[object, ...]]) -> Table:
        frame = pl.DataFrame(rows, {c: pl.UInt32 if c == "row" else pl.String for c in columns}, orient="row")
        places = {column: place for place, column in enumerate(columns) if column != "row"}
        return Table(report, layout, list(columns), places, pieces_of(frame, watch), counts_rows=False)

    return table(TRADES, _TRADE_COLUMNS + _PARTY_COLUMNS, trades), table(ORDERS, _ORDER_COLUMNS, log.orders)


def market_data(prices: Iterable[tuple[str, Decimal, str]], trade_date: str, sent: str) -> bytes:
    """One FIX 4.4 snapshot a line, for each symbol, price and remark."""
    lines = []
    for number, (symbol, price, remark) in enumerate(prices, 1):
        header = ["35=W", "49=MXCONSOLE", "56=CLEARING", f"34={number}", f"52={sent}"]
        entry = [f"55={symbol}", "268=1", "269=6", f"270={price:f}", f"272={trade_date}", f"58={remark}"]
        body = SOH.join([*header, *entry, ""])
        message = f"8=FIX.4.4{SOH}9={len(body)}{SOH}{body}".encode()
        lines.append(message + f"10={sum(message) % 256:03}{SOH}\n".encode())
    return b"".join(lines)
