"""Reads a drop-copy log as a table of trades and a table of orders, and reads on as it grows."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.formats.base import Format, Top
from mxconsole.files.formats.fix import book, fills
from mxconsole.files.formats.fix.capture_reports import Capture
from mxconsole.files.formats.fix.captures import Captures
from mxconsole.files.formats.fix.columns import tags_in, tags_of
from mxconsole.files.formats.fix.mass_cancels import MassCancels, MassReport, mass_report_in
from mxconsole.files.formats.fix.meanings import HAS_AN_UNKNOWN_TYPE, Kind, fault_in, reports_in
from mxconsole.files.formats.fix.messages import BEGIN, Blocks, Fields
from mxconsole.files.formats.fix.names import lacks
from mxconsole.files.formats.fix.tags import Tag
from mxconsole.files.formats.fix.values import CAPTURE_ACK, CAPTURE_REPORT, EXECUTION_REPORT, MASS_REPORTS
from mxconsole.files.formats.report import Report
from mxconsole.files.formats.table import Growth, Piece, Table, in_parallel, pieces_of
from mxconsole.files.layouts import ORDERS, TRADES
from mxconsole.files.profile import Profile
from mxconsole.files.source.base import MAX_LINE_BYTES, MEGABYTE, Source, Watch
from mxconsole.files.source.text import first_lines
from mxconsole.language import N_, _

RESEND = N_("a resend")
AS_OF = N_("a trade of an earlier date")
OTHER_SIDE = N_("the other side of a trade")
BUSTED = N_("a cancelled trade")
OFF_MARKET = N_("a TrdType that is not of the central market")
UNKNOWN_REFERENCE = N_("corrects a trade that is not in the log")
HALF_WRITTEN = N_("a half-written last message")
UNCLEAR_CANCEL = N_("a mass cancel that does not tell its orders")
UNCONFIRMED = N_("a trade report that is rejected or not confirmed")
NO_CHANGE = N_("a trade report that changes nothing")
UNKNOWN_VALUE = N_("a value that is not understood")
# A message that was cut short before the end of its type may have been any of them, and 35=n may wrap one.
_TYPES_READ = (EXECUTION_REPORT, CAPTURE_REPORT, CAPTURE_ACK, *MASS_REPORTS, "n", None)
_NOT_READ = {
    Kind.OTHER: N_("not an execution report"),
    Kind.LEG: N_("a leg fill"),
    Kind.UNNAMED_STRATEGY: N_("a strategy whose legs are not given"),
}
_MESSAGES = {
    **dict.fromkeys("WX", N_("market data")),
    **dict.fromkeys("DFG", N_("requests about orders")),
    **dict.fromkeys("012345A", N_("session messages")),
}
_LONGEST_PREAMBLE = 64 * MEGABYTE


class FixLog(Format):
    own_header = ("FIX",)

    def recognises(self, source: Source) -> bool:
        """An engine's log may start with many lines of its own."""
        is_a_log = any(suffix in source.name.lower()[-8:] for suffix in (".log", ".fix"))
        for size in (4 * MAX_LINE_BYTES, _LONGEST_PREAMBLE)[: 1 + is_a_log]:
            head = source.head(size).replace(b"\0", b"")
            if b"8=FIX" in head and BEGIN.search(head[max(head.find(b"8=FIX") - 1, 0) :].decode("latin-1")):
                return True
        return False

    def top(self, source: Source, encoding: str) -> Top:
        return Top({}, first_lines(source, encoding)[1] if b"\0" in source.head(200) else encoding)

    def tables(self, source: Source, profile: Profile, watch: Watch) -> list[Table]:
        log = _DropCopy(Report(source.name), profile)
        tables = [
            Table(log.report, replace(profile, role=layout.name), read(source, watch).pieces, made_of=fields[1:])
            for layout, fields, read in ((TRADES, fills.COLUMNS, log.trades), (ORDERS, book.COLUMNS, log.orders))
        ]
        if not watch.growing and log.others.total() == log.report.rows_read:
            held = Counter[str]()
            for kind, count in log.others.items():
                held[f"{_(_MESSAGES.get(kind or '?', N_('other messages')))} (35={kind})"] += count
            cause = _(
                "has no execution report (35=8) and no trade capture report (35=AE) to read. It holds: {messages}"
            )
            raise source.problem(
                cause.format(messages=", ".join(f"{count} × {name}" for name, count in held.most_common(6)))
            )
        for table, more in zip(tables, (log.trades, log.orders), strict=True):
            table.more = more if log.blocks.read_to is not None else None
        return tables


class _DropCopy:
    def __init__(self, report: Report, profile: Profile) -> None:
        self.report, self.blocks, self.others = report, Blocks(profile.encoding), Counter[str | None]()
        self._told_types, self._fills, self._book = profile.codes.get("type", {}), fills.Fills(), book.Book()
        self._mass_cancels, self._captures = MassCancels(), Captures()
        self._size, self._line = -1, 1
        self._first_checksum_row: int | None = None
        self._seen = {is_fill: pl.Series(dtype=pl.UInt64) for is_fill in (True, False)}
        self._orders: list[pl.DataFrame] = []
        self._trades = Growth(())

    def trades(self, source: Source, watch: Watch) -> Growth:
        self._read(source, watch)
        return self._trades

    def orders(self, source: Source, watch: Watch) -> Growth:
        self._read(source, watch)

        def pieces(frames: list[pl.DataFrame]) -> Iterator[Piece]:
            while frames:
                yield frames.pop(0).clone

        return Growth(pieces(self._orders))

    def _read(self, source: Source, watch: Watch) -> None:
        if source.size == self._size:
            return
        self._size, self._orders, self._trades = source.size, [], Growth(())
        cut_short, last_row, has_blocks = list[int](), 0, False
        blocks = in_parallel(partial(self._reports, block) for block in self.blocks.of(source, watch))
        for tidy, untidy, line_ends in blocks:
            reports, has_blocks = tidy.with_columns(tidy["row"] + self._line), True
            messages = [(row + self._line, fields) for row, fields in untidy]
            self._line += line_ends
            self.report.rows_read += len(reports) + len(messages)
            last_row = max([last_row, *reports["row"][-1:], *(row for row, _fields in messages[-1:])])
            if self._first_checksum_row is None:
                whole = (row for row, fields in messages if fields[-1][0] == Tag.CHECKSUM)
                self._first_checksum_row = min([*reports["row"][:1], *whole], default=None)
            cut_short += [row for row, fields in messages if self._is_cut_short(row, fields)]
            if others := self._without_captures([each for each in messages if not self._is_cut_short(*each)]):
                reports = pl.concat([reports, reports_in(tags_of(others), self._told_types)])
                reports = reports.sort("row", maintain_order=True)
            self._take(reports)
        if cut_short and cut_short[-1] == last_row and not watch.growing:
            self.report.put_aside(HALF_WRITTEN, [cut_short.pop()])
        for row in cut_short:
            self.report.complain(row, lacks(Tag.CHECKSUM))
        self.report.has_unfinished_line = self.blocks.has_unfinished_line
        if has_blocks:
            self._take_trades(watch)
            self.report.mass_cancels = self._mass_cancels.unclear
            self.report.take_back("mass cancels", 0)
            self.report.put_aside(UNCLEAR_CANCEL, [each.row for each in self.report.mass_cancels], "mass cancels")

    def _reports(self, block: bytes) -> tuple[pl.DataFrame, list[tuple[int, Fields]], int]:
        tags, others, line_ends = tags_in(block)
        return reports_in(tags.rechunk(), self._told_types), others, line_ends

    def _is_cut_short(self, row: int, fields: Fields) -> bool:
        """Tell whether a message that matters lacks its checksum, in a log that has them."""
        if fields[-1][0] == Tag.CHECKSUM or self._first_checksum_row is None or row < self._first_checksum_row:
            return False
        return dict(reversed(fields[:-1])).get(Tag.MSG_TYPE) in _TYPES_READ

    def _without_captures(self, messages: list[tuple[int, Fields]]) -> list[tuple[int, Fields]]:
        """Replace each capture report and acknowledgement by the execution reports of what it changes."""
        found, aside = [], defaultdict(list)
        for row, fields in messages:
            if (Tag.MSG_TYPE, CAPTURE_REPORT) not in fields and (Tag.MSG_TYPE, CAPTURE_ACK) not in fields:
                found.append((row, fields))
                continue
            capture = Capture(fields)
            if capture.unknown:
                self._doubt(capture.unknown, row, capture.symbol)
                aside[UNKNOWN_VALUE].append(row)
            elif changes := self._captures.take(capture):
                found += [(row, each) for each in changes]
            else:
                aside[NO_CHANGE if capture.takes_effect else UNCONFIRMED].append(row)
        for reason, rows in aside.items():
            self.report.put_aside(reason, rows)
        return found

    def _doubt(self, value: str, row: int, symbol: str | None) -> None:
        """Note a value that has no meaning, once, with all its instruments. A blank stands for any instrument."""
        key = "unknown_value", value[:30]
        found = self.report.noticed.get(key) or self.report.finding(key[0], [row], key[1], value=key[1])
        if (symbol or "") not in found.symbols:
            self.report.noticed[key] = replace(found, symbols=(*found.symbols, symbol or ""))

    def _take(self, reports: pl.DataFrame) -> None:
        masses = self._masses_in(reports)
        if (is_unread := reports["kind"] < Kind.ORDER).any():
            unread = reports.select("row", "kind", Tag.MSG_TYPE).with_row_index().filter(is_unread)
            self.others.update(unread.filter(kind=Kind.OTHER)[Tag.MSG_TYPE])
            unread = unread.filter(~pl.col("index").is_in(list(masses))) if masses else unread
            for kind, reason in _NOT_READ.items():
                self.report.put_aside(reason, unread.filter(kind=kind)["row"])
        if (is_unknown := reports["unknown"].is_not_null()).any():
            unknown = reports.filter(is_unknown).unique(["unknown", "symbol"], keep="first", maintain_order=True)
            for value, row, symbol in unknown.select("unknown", "row", "symbol").iter_rows():
                self._doubt(value, row, symbol)
            is_unknown &= ~reports.select(HAS_AN_UNKNOWN_TYPE & (pl.col("kind") >= Kind.FILL)).to_series()
            self.report.put_aside(UNKNOWN_VALUE, reports["row"].filter(is_unknown).unique())
            is_unread |= is_unknown
        if (is_faulty := reports["fault"].is_not_null() & ~is_unknown).any():
            self.report.complain_of(reports.filter(is_faulty), fault_in)
        # A capture report that has an id was already compared with the others of its trade.
        is_compared = reports["is_captured"] & reports[Tag.EXEC_ID].is_not_null()
        is_resent = self._is_resent(reports, ~is_unread & ~is_faulty & ~is_compared)
        self.report.put_aside(RESEND, reports["row"].filter(is_resent))
        if (is_left_out := is_unread | is_faulty | is_resent).any():
            reports = reports.filter(~is_left_out)
        self.report.put_aside(AS_OF, reports["row"].filter(reports["is_as_of"]))
        places = (~is_left_out).cum_sum().gather(list(masses)).to_list() if masses else []
        placed = list(zip(places, masses.values(), strict=True))
        ids = self._take_orders(reports, placed)
        self._mass_cancels.take(reports, placed)
        executions = reports.with_columns(order=ids).filter(pl.col("kind") >= Kind.FILL)
        self._fills.take(fills.executions_in(executions))

    def _masses_in(self, reports: pl.DataFrame) -> dict[int, MassReport]:
        """By place: the mass cancels that took orders, or may have."""
        found = {}
        for place in reports["mass"].is_not_null().arg_true():
            row = reports["row"][place]
            try:
                if (mass := mass_report_in(row, reports["mass"][place])) and not self._mass_cancels.is_resend(mass):
                    found[place] = mass
            except InputError as error:
                self.report.complain(row, error)
        return found

    def _take_orders(self, reports: pl.DataFrame, masses: list[tuple[int, MassReport]]) -> pl.Series:
        """The id of each report's order. The book is brought up to each mass cancel that only it can make clear."""
        reports, masses = self._book.with_plain_cancels(reports, [each for each in masses if each[1].named])
        ids, frames, done = [reports[Tag.ORDER_ID].clear()], [], 0
        for place, mass in [*masses, (len(reports), None)]:
            if place > done:
                orders, own_ids = self._book.take(reports[done:place])
                frames.append(orders)
                ids.append(own_ids)
            if mass:
                removals, mass.untold = self._book.cancel(mass)
                frames += removals
            done = place
        self._orders += [pl.concat(frames, rechunk=True)] if len(frames) > 1 else frames
        return pl.concat(ids).filter(~reports["is_added"])

    def _is_resent(self, reports: pl.DataFrame, is_read: pl.Series) -> pl.Series:
        """One whose original never came is the only copy, and is kept."""
        found = pl.repeat(False, len(reports), eager=True)
        is_flagged = reports[Tag.POSS_DUP].eq_missing("Y") | reports[Tag.POSS_RESEND].eq_missing("Y")
        for is_fill, seen in self._seen.items():
            is_own = is_read & ((reports["kind"] == Kind.FILL) == is_fill)
            identities = reports["identity"].set(~is_own, None)
            may_be = is_own & (is_flagged | (reports[Tag.EXEC_ID].is_not_null() & is_fill))
            if may_be.any():
                met = seen.filter(seen.is_in(identities.filter(may_be).implode()))
                found |= may_be & (identities.is_in(met.implode()) | ~identities.is_first_distinct())
            self._seen[is_fill] = pl.concat([seen, identities.drop_nulls()], rechunk=seen.n_chunks() > 1000)
        return found

    def _take_trades(self, watch: Watch) -> None:
        found = self._fills.trades(self._captures.withdrawn_ids)
        self.report.take_back("fills", found.again_from)
        self.report.take_back("corrections", 0)
        self.report.put_aside(UNKNOWN_REFERENCE, found.unknown_rows, "corrections")
        self.report.put_aside(OTHER_SIDE, found.other_side_rows, "fills")
        self.report.put_aside(BUSTED, found.cancelled_rows, "fills")
        self.report.put_aside(OFF_MARKET, found.off_market_rows, "fills")
        self._trades = Growth(pieces_of(found.frame, watch), found.again_from)
