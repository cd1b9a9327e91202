"""Reads a drop-copy log as a table of trades and a table of orders, and reads on as it grows."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.formats.base import Format, Top
from mxconsole.files.formats.fix import book, fills
from mxconsole.files.formats.fix.columns import tags_in
from mxconsole.files.formats.fix.mass_cancels import MassCancels, MassReport, mass_report_in
from mxconsole.files.formats.fix.meanings import UNKNOWN_TYPE, Kind, fault_in, other_price_types, reports_in
from mxconsole.files.formats.fix.messages import BEGIN, Blocks
from mxconsole.files.formats.fix.names import lacks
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
_NOT_READ = {
    Kind.OTHER: N_("not an execution report"),
    Kind.LEG: N_("a leg fill"),
    Kind.UNNAMED_STRATEGY: N_("a strategy whose legs are not given"),
    Kind.UNCONFIRMED: N_("a trade report that is rejected or not confirmed"),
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
        self._mass_cancels = MassCancels()
        self._size, self._line, self._has_checksums = -1, 1, False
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
        self._size, self._orders, self._trades, cut_short = source.size, [], Growth(()), []
        has_blocks = False
        for numbered, line_ends in in_parallel(
            partial(self._reports, block) for block in self.blocks.of(source, watch)
        ):
            reports, has_blocks = numbered.with_columns(numbered["row"] + self._line), True
            self._line += line_ends
            self.report.rows_read += reports["row"].n_unique() if (reports["35"] == "AE").any() else len(reports)
            is_whole = reports["10"].is_not_null()
            is_cut = ~is_whole & (is_whole.cum_max() | self._has_checksums)
            self._has_checksums |= is_whole.any()
            cut_short += reports["row"].filter(is_cut).to_list()
            last_row = reports["row"].max()
            self._take(reports.filter(~is_cut) if is_cut.any() else reports)
        if cut_short and cut_short[-1] == last_row and not watch.growing:
            self.report.put_aside(HALF_WRITTEN, [cut_short.pop()])
        for row in cut_short:
            self.report.complain(row, lacks(10))
        self.report.has_unfinished_line = self.blocks.has_unfinished_line
        if has_blocks:
            self._take_trades(watch)
            self.report.mass_cancels = self._mass_cancels.unclear
            self.report.take_back("mass cancels", 0)
            self.report.put_aside(UNCLEAR_CANCEL, [each.row for each in self.report.mass_cancels], "mass cancels")

    def _reports(self, block: bytes) -> tuple[pl.DataFrame, int]:
        tags, line_ends = tags_in(block)
        return reports_in(tags.rechunk(), self._told_types), line_ends

    def _take(self, reports: pl.DataFrame) -> None:
        masses = self._masses_in(reports)
        if (is_unread := reports["kind"] < Kind.ORDER).any():
            unread = reports.select("row", "kind", "35").with_row_index().filter(is_unread)
            self.others.update(unread.filter(kind=Kind.OTHER)["35"])
            unread = unread.filter(~pl.col("index").is_in(list(masses))) if masses else unread
            for kind, reason in _NOT_READ.items():
                self.report.put_aside(reason, unread.filter(kind=kind)["row"])
        if (is_faulty := reports["fault"].is_not_null()).any():
            self.report.complain_of(reports.filter(is_faulty), fault_in)
        is_resent = self._is_resent(reports, ~is_unread & ~is_faulty)
        self.report.put_aside(RESEND, reports["row"].filter(is_resent))
        if (is_left_out := is_unread | is_faulty | is_resent).any():
            reports = reports.filter(~is_left_out)
        self.report.put_aside(AS_OF, reports["row"].filter(reports["is_as_of"]))
        for symbol, code, row in other_price_types(reports):
            found = replace(
                self.report.finding("price_type", [row], code, symbol=symbol, value=code), symbols=(symbol,)
            )
            self.report.noticed.setdefault((code, symbol), found)
        places = (~is_left_out).cum_sum().gather(list(masses)).to_list() if masses else []
        placed = list(zip(places, masses.values(), strict=True))
        ids = self._take_orders(reports, placed)
        self._mass_cancels.take(reports, placed)
        executions = reports.with_columns(order=ids).filter(pl.col("kind") >= Kind.FILL)
        for code in executions.filter(type=UNKNOWN_TYPE)["828"].unique().sort():
            heading = f"828={code[:20]}"
            self.report.noticed["trade_type", code] = self.report.finding("trade_type", (), code, heading=heading)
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
        ids, frames, done = [reports["37"].clear()], [], 0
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
        is_flagged = reports["43"].eq_missing("Y") | reports["97"].eq_missing("Y")
        for is_fill, seen in self._seen.items():
            is_own = is_read & ((reports["kind"] == Kind.FILL) == is_fill)
            identities = reports["identity"].set(~is_own, None)
            may_be = is_own & (is_flagged | (reports["17"].is_not_null() & is_fill))
            if may_be.any():
                met = seen.filter(seen.is_in(identities.filter(may_be).implode()))
                found |= may_be & (identities.is_in(met.implode()) | ~identities.is_first_distinct())
            self._seen[is_fill] = pl.concat([seen, identities.drop_nulls()], rechunk=seen.n_chunks() > 1000)
        return found

    def _take_trades(self, watch: Watch) -> None:
        found = self._fills.trades()
        self.report.take_back("fills", found.again_from)
        self.report.take_back("corrections", 0)
        self.report.put_aside(UNKNOWN_REFERENCE, found.unknown_rows, "corrections")
        self.report.put_aside(OTHER_SIDE, found.other_side_rows, "fills")
        self.report.put_aside(BUSTED, found.cancelled_rows, "fills")
        self.report.put_aside(OFF_MARKET, found.off_market_rows, "fills")
        self._trades = Growth(pieces_of(found.frame, watch), found.again_from)
