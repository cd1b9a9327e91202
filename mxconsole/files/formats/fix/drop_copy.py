"""Reads a drop-copy log as a table of trades and a table of orders, and reads on as it grows."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.formats.fix import book, fills
from mxconsole.files.formats.fix.capture_reports import Capture
from mxconsole.files.formats.fix.captures import Captures
from mxconsole.files.formats.fix.columns import tags_in, tags_of
from mxconsole.files.formats.fix.mass_cancels import MassCancels, MassReport, mass_report_in
from mxconsole.files.formats.fix.meanings import HAS_AN_UNKNOWN_TYPE, Kind, fault_in, reports_in
from mxconsole.files.formats.fix.messages import Fields, Message, as_utf8, end_of_last_message, type_of
from mxconsole.files.formats.fix.names import lacks
from mxconsole.files.formats.fix.tags import Tag
from mxconsole.files.formats.fix.values import CAPTURE_ACK, CAPTURE_REPORT, EXECUTION_REPORT, MASS_REPORTS
from mxconsole.files.formats.report import HALF_WRITTEN, Report
from mxconsole.files.formats.table import Growth, Piece, Table, in_parallel, pieces_of
from mxconsole.files.layouts import ORDERS, TRADES
from mxconsole.files.profile import Profile
from mxconsole.files.source.base import Source, Watch
from mxconsole.files.source.text import Lines
from mxconsole.language import N_, _

RESEND = N_("a resend")
AS_OF = N_("a trade of an earlier date")
UNCLEAR_CANCEL = N_("a mass cancel that does not tell its orders")
UNCONFIRMED = N_("a trade report that is rejected or not confirmed")
NO_CHANGE = N_("a trade report that changes nothing")
UNKNOWN_VALUE = N_("a value that is not understood")
# A message that was cut short before the end of its type (None) may have been of any type, and 35=n may wrap one.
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


class DropCopy:
    def __init__(self, name: str, profile: Profile) -> None:
        self.report, self._profile = Report(name), profile
        self._lines = Lines(profile.encoding, "", end_of_last_message)
        # This counts, by type, the messages that were of no use.
        self._other_types = Counter[str | None]()
        self._told_types, self._fills, self._book = profile.codes.get("type", {}), fills.Fills(self.report), book.Book()
        self._mass_cancels, self._captures = MassCancels(), Captures()
        self._size, self._line = -1, 1
        self._first_checksum_row: int | None = None
        self._seen = {is_fill: pl.Series(dtype=pl.UInt64) for is_fill in (True, False)}
        self._orders: list[pl.DataFrame] = []
        self._trades = Growth(())

    def tables(self, source: Source, watch: Watch) -> list[Table]:
        self._read(source, watch)
        if not watch.growing and self._other_types.total() == self.report.rows_read:
            held = (
                f"{count} × {_(_MESSAGES.get(kind or '?', N_('other messages')))} (35={kind})"
                for kind, count in self._other_types.most_common(6)
            )
            cause = _(
                "has no execution report (35=8) and no trade capture report (35=AE) to read. It holds: {messages}"
            )
            raise source.problem(cause.format(messages=", ".join(held)))
        tables = []
        for layout, columns, read in ((TRADES, fills.COLUMNS, self.trades), (ORDERS, book.COLUMNS, self.orders)):
            profile, pieces = replace(self._profile, role=layout.name), read(source, watch).pieces
            more = read if self._lines.can_go_on(source) else None
            tables.append(Table(self.report, profile, pieces, derived_fields=columns[1:], more=more))
        return tables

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
        cut_short, last_row = list[int](), 0
        blocks = self._lines.blocks(replace(source, blocks_at_once=2), watch)
        for tidy, untidy, line_ends in in_parallel(partial(self._reports, block) for block in blocks):
            reports = tidy.with_columns(tidy["row"] + self._line)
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
            self._take(reports, self._mass_cancels_in(reports, others))
        if cut_short and cut_short[-1] == last_row and not watch.growing:
            self.report.set_rows_aside(HALF_WRITTEN, [cut_short.pop()])
        for row in cut_short:
            self.report.complain(row, lacks(Tag.CHECKSUM))
        self.report.has_unfinished_line = self._lines.has_unfinished_line
        if self._orders:
            trades, again_from = self._fills.trades(self._captures.withdrawn_ids)
            self._trades = Growth(pieces_of(trades, watch), again_from)
            self.report.mass_cancels = self._mass_cancels.unclear
            self.report.take_back("mass cancels", 0)
            self.report.set_rows_aside(UNCLEAR_CANCEL, [each.row for each in self.report.mass_cancels], "mass cancels")

    def _reports(self, block: bytes) -> tuple[pl.DataFrame, list[Message], int]:
        tags, others, line_ends = tags_in(as_utf8(block, self.report.name, self._profile.encoding))
        return reports_in(tags.rechunk(), self._told_types), others, line_ends

    def _is_cut_short(self, row: int, fields: Fields) -> bool:
        """Tell whether a message that matters lacks its checksum, in a log that has them."""
        if fields[-1][0] == Tag.CHECKSUM or self._first_checksum_row is None or row < self._first_checksum_row:
            return False
        return type_of(fields[:-1]) in _TYPES_READ

    def _without_captures(self, messages: list[Message]) -> list[Message]:
        """Replace each capture report and acknowledgement by the execution reports of what it changes."""
        found, aside = [], defaultdict(list)
        for row, fields in messages:
            if type_of(fields) not in (CAPTURE_REPORT, CAPTURE_ACK):
                found.append((row, fields))
                continue
            capture = Capture(fields)
            if capture.unknown:
                self._note_unknown_value(capture.unknown, row, capture.symbol)
                aside[UNKNOWN_VALUE].append(row)
            elif changes := self._captures.take(capture):
                found += [(row, each) for each in changes]
            else:
                aside[NO_CHANGE if capture.takes_effect else UNCONFIRMED].append(row)
        for reason, rows in aside.items():
            self.report.set_rows_aside(reason, rows)
        return found

    def _note_unknown_value(self, value: str, row: int, symbol: str | None) -> None:
        """Note a value that has no meaning, once, with all its instruments. A blank stands for any instrument."""
        key, (tag, _equals, code) = ("unknown_value", value[:30]), value.partition("=")
        if tag in (Tag.TRD_TYPE, Tag.TRD_SUB_TYPE):
            self.report.unknown_types.add(code)
        found = self.report.noticed.get(key) or self.report.finding(key[0], [row], key[1], value=key[1])
        if (symbol or "") not in found.symbols:
            self.report.noticed[key] = replace(found, symbols=(*found.symbols, symbol or ""))

    def _take(self, reports: pl.DataFrame, masses: dict[int, MassReport]) -> None:
        if (is_unread := reports["kind"] < Kind.ORDER).any():
            unread = reports.select("row", "kind", Tag.MSG_TYPE).with_row_index().filter(is_unread)
            self._other_types.update(unread.filter(kind=Kind.OTHER)[Tag.MSG_TYPE])
            unread = unread.filter(~pl.col("index").is_in(list(masses))) if masses else unread
            for kind, reason in _NOT_READ.items():
                self.report.set_rows_aside(reason, unread.filter(kind=kind)["row"])
        if (is_unknown := reports["unknown"].is_not_null()).any():
            unknown = reports.filter(is_unknown).unique(["unknown", "symbol"], keep="first", maintain_order=True)
            for value, row, symbol in unknown.select("unknown", "row", "symbol").iter_rows():
                self._note_unknown_value(value, row, symbol)
            is_unknown &= ~reports.select(HAS_AN_UNKNOWN_TYPE & (pl.col("kind") >= Kind.FILL)).to_series()
            self.report.set_rows_aside(UNKNOWN_VALUE, reports["row"].filter(is_unknown).unique())
            is_unread |= is_unknown
        if (is_faulty := reports["fault"].is_not_null() & ~is_unknown).any():
            self.report.complain_of_rows(reports.filter(is_faulty), fault_in)
        # A capture report that has an id was already compared with the others of its trade.
        is_compared = reports["is_captured"] & reports[Tag.EXEC_ID].is_not_null()
        is_resent = self._is_resent(reports, ~is_unread & ~is_faulty & ~is_compared)
        self.report.set_rows_aside(RESEND, reports["row"].filter(is_resent))
        if (is_left_out := is_unread | is_faulty | is_resent).any():
            reports = reports.filter(~is_left_out)
        self.report.set_rows_aside(AS_OF, reports["row"].filter(reports["is_as_of"]))
        places = (~is_left_out).cum_sum().gather(list(masses)).to_list() if masses else []
        placed = list(zip(places, masses.values(), strict=True))
        orders, ids = self._book.take(reports, placed)
        self._orders.append(orders)
        self._mass_cancels.take(reports, placed)
        executions = reports.with_columns(order=ids).filter(pl.col("kind") >= Kind.FILL)
        self._fills.take(fills.executions_in(executions))

    def _mass_cancels_in(self, reports: pl.DataFrame, messages: list[Message]) -> dict[int, MassReport]:
        """Return the mass cancels that took orders, or may have, by their place among the reports."""
        found, places = {}, reports[Tag.MSG_TYPE].is_in(MASS_REPORTS).arg_true()
        masses = (each for each in messages if type_of(each[1]) in MASS_REPORTS)
        for place, (row, fields) in zip(places, masses, strict=True):
            try:
                if (mass := mass_report_in(row, fields)) and not self._mass_cancels.is_resend(mass):
                    found[place] = mass
            except InputError as error:
                self.report.complain(row, error)
        return found

    def _is_resent(self, reports: pl.DataFrame, is_read: pl.Series) -> pl.Series:
        """Mark the copies of earlier reports. A resend whose original never came is no copy."""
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
