"""Exports the prices that go to the clearing house, as a table or as FIX."""

from collections.abc import Sequence
from datetime import UTC
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from mxconsole.desk.entries.unamended import unamended
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.lines import Line, LineState
from mxconsole.desk.settlement.ruled_tape import ruled_tape
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError
from mxconsole.files.writers.fix import market_data
from mxconsole.files.writers.rows import TABLE_SUFFIXES, write_table
from mxconsole.files.writers.whole import refuse_sources, required_suffix, write_bytes
from mxconsole.language import _, ngettext
from mxconsole.market.day import IS_MARKET_TRADE
from mxconsole.market.prices import at_decimals, from_scaled
from mxconsole.market.times import local
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.settlement.marks import Mark
from mxconsole.procedures.settlement.model import Settlement
from mxconsole.wording.causes import some_of, to_amend

if TYPE_CHECKING:
    from mxconsole.desk.settlement.recorded_activity import Activity

EXPORT_COLUMNS = (
    "date", "symbol", "price", "previous_settlement", "change", "open", "high", "low", "volume", "method", "status",
    "revision", "edition",
)  # fmt: skip


def official_settlement(line: Line) -> Settlement:
    """Return the published settlement if there is one, and otherwise today's working one."""
    return line.published.settlement if line.published else line.settlement


def official_lines(board: Board, roots: Sequence[str] = ()) -> list[Line]:
    """Return the lines to export, including a published contract that the day's files no longer have."""
    gone = [
        Line(root=each.entry.product, settlement=each.settlement, state=LineState.PUBLISHED, published=each)
        for symbol, each in board.log.published.items()
        if symbol not in board.lines
    ]
    named = {text.strip().upper() for text in roots}
    board.roots(sorted(named - {line.root for line in gone}))
    return [line for line in (*board.lines.values(), *gone) if line.root in named or not named]


def _from_the_record(sheet: Sheet, lines: Sequence[Line]) -> "dict[str, Activity]":
    """Return the recorded activity of the published contracts that the day's files do not have."""
    gone = [line.published.entry for line in lines if line.published and line.symbol not in sheet.lines]
    if not gone:
        return {}
    # That module imports the cases, which most exports do not need.
    from mxconsole.desk.settlement.recorded_activity import recorded_activity

    return recorded_activity(sheet.console.record, sheet.log.entries, gone)


def price_rows(sheet: Sheet, roots: Sequence[str] = ()) -> list[Json]:
    lines, rows = official_lines(sheet.board, roots), []
    today, recorded = activity_of(sheet.board), _from_the_record(sheet, lines)
    for line in lines:
        settled = official_settlement(line)
        if line.symbol in sheet.lines:
            *extremes, volume = today.get(line.symbol, (None, None, None, 0))
        else:
            *extremes, volume = recorded.get(line.symbol, (None,) * 4)[:4]
        prices = [None if each is None else at_decimals(from_scaled(each), settled.tick) for each in extremes]
        revision = line.published.revision if line.published else 0
        edition = line.published.entry.edition if line.published else sheet.rules.name
        figures = settled.price, settled.previous_settlement, settled.change, *prices, volume
        cells = sheet.day.date, line.symbol, *figures, settled.method, line.publication_status, revision, edition
        rows.append(dict(zip(EXPORT_COLUMNS, cells, strict=True)))
    return rows


def activity_of(board: Board) -> dict[str, tuple[Any, ...]]:
    """Return each instrument's open, high, low and volume.

    Trades on special terms add only to the volume, and cancelled trades add to nothing.
    """
    day, trades = board.day, ruled_tape(board)
    market = pl.col("price").filter(IS_MARKET_TRADE)
    totals = trades.group_by("symbol").agg(
        open=market.first(), high=market.max(), low=market.min(), volume=pl.col("quantity").cast(pl.Int64).sum()
    )
    return {day.symbols[code]: tuple(figures) for code, *figures in totals.collect().iter_rows()}


def export_warnings(sheet: Sheet, roots: Sequence[str] = ()) -> str:
    lines = official_lines(sheet.board, roots)
    said = []
    if provisional := sum(line.published is None for line in lines):
        text = ngettext(
            "{count} price is not published yet, and is marked provisional.",
            "{count} prices are not published yet, and are marked provisional.",
            provisional,
        )
        said.append(text.format(count=provisional))
    if partial := [symbol for symbol, each in _from_the_record(sheet, lines).items() if each.is_partial]:
        text = _(
            "A later case changed the trades. Some of the open, high, low and volume need the day's files, and are "
            "left blank: {names}"
        )
        said.append(text.format(names=some_of(partial)))
    return "\n".join(filter(None, [*said, awaiting_amendment(sheet, lines)]))


def awaiting_amendment(sheet: Sheet, lines: Sequence[Line]) -> str:
    """Name the published prices that await amendment. For a contract that the files lack, the record is asked."""
    gone = sheet.log.published.keys() - sheet.lines.keys()
    by_the_record = gone & unamended(sheet.console.record, sheet.log.entries) if gone else set()
    moved = [
        line.symbol
        for line in lines
        if line.published and (line.state != LineState.PUBLISHED or line.symbol in by_the_record)
    ]
    return to_amend(moved)


def _refuse_unconfirmed(board: Board, lines: Sequence[Line]) -> None:
    """Refuse to export, even as provisional, a price that a decision moved far with nobody to confirm it."""
    marks = ((line, each) for line in board.lines.values() for each in line.open_marks)
    moved = {line.symbol for line, each in marks if each.code in (Mark.FAR_OVERRIDE, Mark.MOVED_BY_DECISION)}
    held = [line.symbol for line in lines if line.published is None and moved & {line.symbol, *_marked_bases(line)}]
    if held:
        message = _("Nothing was exported. Acknowledge these prices, or undo the decision, first.")
        raise InputError(message, some_of(held))


def _marked_bases(line: Line) -> list[str]:
    """Return the contracts with marked prices that this one builds on."""
    return [each.values["symbol"] for each in line.open_marks if each.code == Mark.BUILDS_ON]


def export_prices(sheet: Sheet, path: Path, roots: Sequence[str] = ()) -> list[Json]:
    """Write the prices as CSV, XLSX, JSON or FIX, according to the ending of the file's name."""
    _refuse_unconfirmed(sheet.board, official_lines(sheet.board, roots))
    rows = price_rows(sheet, roots)
    refuse_sources(path, sheet.day.sources)
    if required_suffix(path, *TABLE_SUFFIXES, ".fix") == ".fix":
        priced = [(row["symbol"], Decimal(row["price"]), row["status"]) for row in rows if row["price"] is not None]
        sent = local(sheet.console.clock()).astimezone(UTC)
        write_bytes(path, market_data(priced, f"{sheet.day.date:%Y%m%d}", f"{sent:%Y%m%d-%H:%M:%S}"))
    else:
        heading = {
            "date": sheet.day.date,
            "edition": ", ".join(dict.fromkeys(row["edition"] for row in rows)),
            "is_revision": any(r["revision"] for r in rows),
        }
        write_table(path, "contracts", EXPORT_COLUMNS, rows, heading)
    return rows
