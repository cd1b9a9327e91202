"""Reads a drop-copy log as a table of trades and a table of orders."""

import re

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.layouts import ORDERS, TRADES, Layout, Mappings
from mxconsole.files.readers.base import Reader
from mxconsole.files.readers.fix.book import Book
from mxconsole.files.readers.fix.fills import Fills
from mxconsole.files.readers.fix.messages import Tags, day_of, messages, parse_message
from mxconsole.files.report import Report
from mxconsole.files.sources import MAX_LINE_BYTES, Source, Watch
from mxconsole.files.tables import Table, pieces_of
from mxconsole.language import N_, _

NOT_A_REPORT = N_("not an execution report")
RESEND = N_("a resend")
LEG_FILL = N_("a leg fill")
OTHER_SIDE = N_("the other side of a trade")
BUSTED = N_("a cancelled trade")
UNKNOWN_REFERENCE = N_("corrects a trade that is not in the log")
HALF_WRITTEN = N_("a half-written last message")

_FILLS = ("1", "2", "F")
_NO_CHANGE_TO_THE_BOOK = ("6", "8", "A", "E")
_IDENTITY = ("17", "37", "54", "55", "150", "20")


class _DropCopy:
    def __init__(self, report: Report) -> None:
        self.report, self.fills, self.book = report, Fills(), Book()
        self._seen: set[int] = set()
        self._early_corrections: list[tuple[int, Tags, bool]] = []

    def take(self, row: int, tags: Tags) -> None:
        kind, action = tags.get("150", ""), tags.get("20", "0")
        identity = hash((day_of(tags), *map(tags.get, _IDENTITY)))
        if tags.get("35") != "8" or action == "3" or kind == "I":
            self.report.put_aside(NOT_A_REPORT, [row])
        elif tags.get("442") == "2":
            self.report.put_aside(LEG_FILL, [row])
        elif identity in self._seen and ("Y" in (tags.get("43"), tags.get("97")) or (kind in _FILLS and "17" in tags)):
            self.report.put_aside(RESEND, [row])  # one whose original never came is the only copy, and is kept
        elif action in ("1", "2") or kind in ("G", "H"):
            correction = row, tags, action == "1" or kind == "H"
            if not self.fills.correct(*correction):
                self._early_corrections.append(correction)
            self.book.take(row, tags, only_if_resting=True)
        else:
            if kind in _FILLS:
                self.fills.take(row, tags, self.book.id_of(tags))
            if kind not in _NO_CHANGE_TO_THE_BOOK:
                self.book.take(row, tags)
        self._seen.add(identity)

    def trades(self) -> pl.DataFrame:
        # A correction may come before its trade, when a gap is filled by resending.
        for row, tags, is_cancel in self._early_corrections:
            try:
                if not self.fills.correct(row, tags, is_cancel):
                    self.report.put_aside(UNKNOWN_REFERENCE, [row])
            except InputError as error:
                self.report.complain(row, error)
        found = self.fills.trades()
        self.report.put_aside(OTHER_SIDE, found.other_side_rows)
        self.report.put_aside(BUSTED, found.cancelled_rows)
        return found.frame


class FixLog(Reader):
    is_always_a_tape = True

    def recognises(self, source: Source) -> bool:
        """An engine's log may start with many lines of its own."""
        head = source.head(4 * MAX_LINE_BYTES).replace(b"\0", b"")
        return bool(re.search(rb"8=FIXT?\.\d\.\d ?([\x01|^]|<SOH>)", head))

    def tables(self, source: Source, layout: Layout, mappings: Mappings, watch: Watch) -> list[Table]:
        return _read_log(source, watch)


def _read_log(source: Source, watch: Watch) -> list[Table]:
    report = Report(source.name)
    log, has_checksums, cut_short = _DropCopy(report), False, None
    for row, text in messages(source, watch):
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

    def table(layout: Layout, frame: pl.DataFrame) -> Table:
        places = {column: place for place, column in enumerate(frame.columns) if column != "row"}
        return Table(report, layout, frame.columns, places, pieces_of(frame, watch), counts_rows=False)

    return [table(TRADES, log.trades()), table(ORDERS, log.book.as_frame())]
