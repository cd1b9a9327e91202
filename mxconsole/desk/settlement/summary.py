"""Settles a loaded day, and says what was read, what was set aside and what looks wrong."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from mxconsole.desk.console import Console
from mxconsole.desk.controls.file_answers import AnswersCheck
from mxconsole.desk.entries.profiles import sources_with_readings
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.record_warnings import record_warnings
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError
from mxconsole.files.convert.listings import DownloadDays
from mxconsole.files.convert.tape import FOREIGN
from mxconsole.files.day import LoadedDay
from mxconsole.files.formats.report import HALF_WRITTEN, LEFT_OUT
from mxconsole.language import _, ngettext
from mxconsole.market.day import ORDER_COLUMNS, TRADE_COLUMNS, TradingDay
from mxconsole.market.events import Listing, Role
from mxconsole.market.symbols import contract, instrument
from mxconsole.market.times import SECOND, Instant
from mxconsole.market.venue import venue
from mxconsole.procedures.explanation import Json
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.sentences import count, number, sentence

if TYPE_CHECKING:
    from mxconsole.procedures.cancellation.scan import Suspect

_RECHECK = 5 * SECOND
_OF_A_FEED = ("doubt_stalled", "doubt_shrank", "doubt_lost_file", "doubt_malformed_rows", "doubt_open_question")


@dataclass(frozen=True)
class OpenDay:
    loaded: LoadedDay
    sheet: Sheet
    warnings: tuple[str, ...]
    # Suspect trades are looked for only while the day is followed.
    suspects: "tuple[Suspect, ...]" = ()

    def suspects_since(self, earlier: "OpenDay | None") -> "list[Suspect]":
        known = {trade.key for each in earlier.suspects for trade in each.trades} if earlier else set()
        return [each for each in self.suspects if each.trades[0].key not in known]

    @property
    def rows(self) -> int:
        """Count the rows of trades and orders."""
        tapes = (facts for role, facts in self.loaded.day.files.items() if role in (Role.TRADES, Role.ORDERS))
        return sum({facts.name: facts.rows for facts in tapes}.values())

    @property
    def is_due(self) -> bool:
        """Tell whether to read the day again though its files have not grown, as orders age and a feed may stall."""
        sheet = self.sheet
        return sheet.needs_reading_again or (
            sheet.board.is_before_a_close and sheet.console.clock() - sheet.read_at > _RECHECK
        )

    @property
    def set_aside(self) -> int:
        return sum(aside.count for report in self.loaded.reports for aside in report.set_aside.values())

    @property
    def needs_a_look(self) -> bool:
        """Tell whether the load is worth an interruption. Another venue's files hold unwanted products every day."""
        routine = () if venue().is_the_bourse else (FOREIGN, LEFT_OUT)
        reasons = (reason for report in self.loaded.reports for reason in report.set_aside)
        return bool(self.warnings) or any(reason not in routine for reason in reasons)

    def has_news_since(self, earlier: "OpenDay") -> bool:
        """Tell whether there is a new warning, a new doubt about the feed, or a new reason to set rows aside."""
        now, before = (
            {(report.name, reason) for report in each.loaded.reports for reason in report.set_aside}
            for each in (self, earlier)
        )
        is_new = any(reason != HALF_WRITTEN for _name, reason in now - before)
        has_a_new_doubt = bool(self._feed_doubts - earlier._feed_doubts)
        return is_new or has_a_new_doubt or len(self.warnings) > len(earlier.warnings) or bool(self.loaded.replaced)

    @property
    def _feed_doubts(self) -> set[str]:
        return {doubt.key for doubt in self.sheet.checks.doubts if doubt.why.code in _OF_A_FEED}

    def summary(self) -> list[str]:
        lines, encodings = [], {each.file: each.profile.encoding for each in self.loaded.profiles}
        for report in self.loaded.reports:
            text = ngettext("{file}: {count} row was read", "{file}: {count} rows were read", report.rows_read)
            lines.append(text.format(file=Path(report.name).name, count=count(report.rows_read)))
            if report.has_unfinished_line:
                lines.append("    " + _("An unfinished last line is left out"))
            if (encoding := encodings.get(Path(report.name).name, "")) and not encoding.startswith("utf"):
                lines.append(
                    "    "
                    + _("The text was read as {encoding}").format(
                        encoding="Windows-1252" if encoding == "cp1252" else encoding
                    )
                )
            if report.symbol_given_once:
                lines.append("    " + _("Every row is taken as {symbol}").format(symbol=report.symbol_given_once))
            if report.unused_columns:
                text = ngettext(
                    "This column is not used: {names}",
                    "These columns are not used: {names}",
                    len(report.unused_columns),
                )
                lines.append("    " + text.format(names=", ".join(report.unused_columns)))
            for reason, aside in report.set_aside.items():
                rows = ", ".join(map(str, aside.rows)) + ("…" if aside.count > len(aside.rows) else "")
                text = ngettext(
                    "{count} row was set aside ({reason}), at row {rows}",
                    "{count} rows were set aside ({reason}), at rows {rows}",
                    aside.count,
                )
                lines.append("    " + text.format(reason=_(reason), count=count(aside.count), rows=rows))
        return [*lines, *self._given_no_price]

    @property
    def _given_no_price(self) -> list[str]:
        listed = len(self.sheet.board.lineup.excluded)
        options = ngettext(
            "{count} listed option gets no settlement price", "{count} listed options get no settlement price", listed
        ).format(count=count(listed))
        return [*filter(None, (options if listed else "", self.sheet.board.closed_today))]

    @property
    def left_out(self) -> list[str]:
        """Say what the day's files hold that the board does not."""
        foreign = sum(report.set_aside[FOREIGN].count for report in self.loaded.reports if FOREIGN in report.set_aside)
        unread = len(self.loaded.unread)
        said = {
            ngettext(
                "{count} row is of an instrument that is not ours",
                "{count} rows are of instruments that are not ours",
                foreign,
            ): foreign,
            ngettext("{count} file was not read", "{count} files were not read", unread): unread,
        }
        return [*self._given_no_price, *(text.format(count=count(figure)) for text, figure in said.items() if figure)]

    def summary_json(self) -> Json:
        files = [
            {
                "file": report.name,
                "rows_read": report.rows_read,
                "unused_columns": report.unused_columns,
                "set_aside": [
                    {"reason": reason, "count": aside.count, "rows": aside.rows}
                    for reason, aside in report.set_aside.items()
                ],
            }
            for report in self.loaded.reports
        ]
        questions = [each.as_json() for each in self.loaded.questions]
        return {"files": files, "questions": questions, "warnings": list(self.warnings)}


def _with_ticks(rules: Rules, day: TradingDay) -> TradingDay:
    known = {
        code: subject
        for code, subject in enumerate(map(instrument, day.symbols))
        if all(rules.product(leg.contract) for leg in subject.legs)
    }
    ticks = {
        code: str(day.listings.get(s.symbol, Listing()).tick or rules.instrument_tick(s, day.date))
        for code, s in known.items()
    }
    return replace(day, ticks=ticks)


def settle_loaded(console: Console, loaded: LoadedDay, read_at: Instant, earlier: OpenDay | None = None) -> OpenDay:
    rules, last = console.rules_on(loaded.day.date), earlier.sheet if earlier else None
    day = _with_ticks(rules, replace(loaded.day, sources=sources_with_readings(loaded), path=loaded.path))
    answers = AnswersCheck(loaded, partial(_with_ticks, rules), last.answers if last else None)
    sheet = Sheet(console, day, rules, read_at, last, answers)
    warnings = [
        _("{file} was replaced, and has been read again from its start.").format(file=name) for name in loaded.replaced
    ]
    warnings += [sentence(doubt.why) for doubt in sheet.checks.doubts if doubt.why.code in _OF_A_FEED]
    warnings += [*_off_tick(sheet.board), *_doubtful_prices(sheet.board), *_error_cells(loaded)]
    warnings += _unapplied_zones(console, day)
    unread = _("{file} was not read: neither its name nor its type is that of a day's file.")
    warnings += [unread.format(file=name) for name in loaded.unread]
    if not sheet.rules.calendar().is_open(loaded.day.date):
        warnings.append(_("{day} is not a trading day.").format(day=loaded.day.date))
    warnings += record_warnings(sheet)
    if loaded.download is not None:
        warnings += _about_the_download(sheet.board, loaded.download)
    if loaded.reading is None:
        return OpenDay(loaded, sheet, tuple(warnings))
    from mxconsole.desk.cancellation.suspects import outside_their_range

    suspects = outside_their_range(
        sheet.board, earlier.suspects if earlier else (), loaded.unchanged_trades if earlier else 0
    )
    return OpenDay(loaded, sheet, tuple(warnings), suspects)


def _about_the_download(board: Board, days: DownloadDays) -> Iterator[str]:
    if not days:
        yield _("The download has no date before the trading date, so it gives no previous settlement.")
    yield from (sentence(doubt.why) for doubt in board.checks.doubts if doubt.why.code == "doubt_stale_download")
    if any(each.volatility for symbol, each in board.day.listings.items() if symbol in board.lines):
        yield _("The download's implied volatility is taken as a percentage of the price: check it.")


def _unapplied_zones(console: Console, day: TradingDay) -> Iterator[str]:
    """Warn of each given zone that no file needed. One zone may be given for several files, of which one is enough."""
    tapes = [facts for role, facts in day.files.items() if role in console.zones and facts.first is not None]
    needed = {console.zones[facts.role] for facts in tapes if facts.zone}
    text = _("{file}: the zone {zone} was not applied, since its times have their own. Those of a FIX log are UTC.")
    for name, zone in dict.fromkeys((facts.name, console.zones[facts.role]) for facts in tapes):
        if zone not in needed:
            yield text.format(file=name, zone=zone.key)


def _error_cells(loaded: LoadedDay) -> Iterator[str]:
    for report in loaded.reports:
        for row, column in report.error_cells[:1]:
            text = ngettext(
                "{file}: a cell with the error #N/A is taken as blank, at row {row}, in “{column}”.",
                "{file}: {count} cells with the error #N/A are taken as blank. The first is at row {row}, "
                "in “{column}”.",
                len(report.error_cells),
            )
            yield text.format(file=Path(report.name).name, count=len(report.error_cells), row=row, column=column)


def _off_tick(board: Board) -> Iterator[str]:
    ticks = {symbol: line.settlement.tick for symbol, line in board.lines.items()}
    for symbol, found in board.day.off_tick(ticks).items():
        text = ngettext(
            "{symbol}: the trade at row {row} is off the tick of {tick}.",
            "{symbol}: {count} trades are off the tick of {tick}. The first is at row {row}.",
            found.trades,
        )
        yield text.format(symbol=symbol, tick=number(ticks[symbol]), count=count(found.trades), row=found.first_row)


def _doubtful_prices(board: Board) -> Iterator[str]:
    percent = board.rules.edition.review.far_previous_percent
    for line in board.lines.values():
        settled = line.settlement
        previous, market = settled.previous_settlement, settled.last_trade or settled.bid or settled.offer
        is_future = not contract(line.symbol).right
        closing = board.priced[line.root].market.trades.get(line.symbol, ())
        if is_future and board.day.has_a_trade_at_zero and not all(map(attrgetter("price"), closing)):
            yield _("{symbol}: a trade near the close has a price of zero.").format(symbol=line.symbol)
        if is_future and previous is not None and market and abs(previous - market) * 100 > market * percent:
            text = _("{symbol}: the previous settlement, {previous}, is far from today's market, {market}.")
            yield text.format(symbol=line.symbol, previous=number(previous), market=number(market))


def recorded_day(console: Console, day: date) -> Sheet:
    """Open a past day from the record alone, to export or to print."""
    trades, orders = pl.DataFrame(schema=TRADE_COLUMNS), pl.DataFrame(schema=ORDER_COLUMNS)
    sheet = Sheet(console, TradingDay(date=day, symbols=(), trades=trades, orders=orders, listings={}))
    if not sheet.log.published:
        raise InputError(_("The record has no published price of {day}.").format(day=day))
    return sheet
