"""Warns where the record and an open day disagree."""

from collections.abc import Iterator

from mxconsole.desk.controls.losses import loss_text
from mxconsole.desk.entries.evidence import provenance
from mxconsole.desk.entries.profiles import changes_between, readings_in, readings_of
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.lines import LineState
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.language import _, with_colon
from mxconsole.market.symbols import contract
from mxconsole.market.times import clock_text
from mxconsole.procedures.settlement.marks import Mark
from mxconsole.record.entries import Entry
from mxconsole.wording.causes import some_of
from mxconsole.wording.sentences import number, sentence


def record_warnings(sheet: Sheet) -> Iterator[str]:
    absent = _("The record names a trade that is not on the tape: {quantity} {symbol} at {price}, at {time}.")
    for trade in sheet.log.unmatched:
        yield absent.format(
            quantity=trade.quantity, symbol=trade.symbol, price=number(trade.price), time=clock_text(trade.time)
        )
    if gone := [symbol for symbol in sheet.log.published if symbol not in sheet.day.contracts]:
        yield _("These contracts were published, but are no longer in the day's files: {names}.").format(
            names=some_of(gone)
        )
    for line in (line for line in sheet.lines.values() if line.state == LineState.PUBLISHED):
        yield from (with_colon(line.symbol, sentence(m)) for m in line.open_marks if m.code == Mark.OUTDATED_OVERRIDE)
    yield from _other_rules(sheet)
    yield from _other_profiles(sheet)
    yield from _unapproved_answers(sheet.board)
    yield from _unapproved_expiries(sheet)
    yield from _carried_expiries(sheet.board)
    yield from filter(None, [loss_text(sheet.console.record)])


def _other_rules(sheet: Sheet) -> Iterator[str]:
    moved = [line.published.entry for line in sheet.lines_in() if line.published and line.state != LineState.PUBLISHED]
    if others := [e for e in moved if e.attachment_hashes["rulebook"] != provenance(sheet.rules)["rulebook"].hash]:
        text = _(
            "Published under other rules than these (edition {edition}): {names}. "
            "If only the rules differ, the published prices may need no amendment."
        )
        yield text.format(edition=others[0].edition, names=some_of([entry.symbol for entry in others]))


def _other_profiles(sheet: Sheet) -> Iterator[str]:
    """Say why published prices have moved, if the answers about their files have changed since."""
    moved: dict[str, list[Entry]] = {}
    for line in sheet.lines_in():
        if line.published and line.state != LineState.PUBLISHED:
            entry = line.published.entry
            moved.setdefault(entry.attachment_hashes.get("profiles", ""), []).append(entry)
    text = _("These published prices have moved, and their files are now read by another profile: {names}.")
    for entries in moved.values():
        then, now = readings_of(sheet.console.record, entries[0]), readings_in(sheet.day.sources)
        if changes := list(dict.fromkeys(changes_between(then, now))):
            yield " ".join([text.format(names=some_of([entry.symbol for entry in entries])), *changes])


def _unapproved_answers(board: Board) -> Iterator[str]:
    if moves := board.queue.moved_by_answers:
        text = _("Two officials must approve the desk's answers about the files, which move these prices: {names}.")
        yield text.format(names=some_of([move.symbol for move in moves]))


def _unapproved_expiries(sheet: Sheet) -> Iterator[str]:
    text = _("The expiry of {month} that was entered on {day} was never approved, so it does not hold today.")
    for month, entry in sheet.earlier.expiries().unapproved.items():
        is_listed = any(contract(symbol).month_symbol == month for symbol in sheet.lines)
        if is_listed and month not in sheet.log.entered_expiries:
            yield text.format(month=month, day=entry.trading_date)


def _carried_expiries(board: Board) -> Iterator[str]:
    text = _("{month} expires on {entered}, as an official entered on an earlier day. The contracts give {listed}.")
    today = board.log.entered_expiries
    if carried := {month: day for month, day in board.inputs.recorded.expiries.items() if month not in today}:
        listed = {
            contract(symbol).month_symbol: each.expiry for symbol, each in board.day.listings.items() if each.expiry
        }
        for month, entered in carried.items():
            if listed.get(month, entered) != entered:
                yield text.format(month=month, entered=entered, listed=listed[month])
