"""What a declared halt does to the checks of the files and to the close."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mxconsole.desk.entries.evidence import Archive
from mxconsole.desk.entries.replay import replay
from mxconsole.desk.halts import declaring
from mxconsole.desk.halts.files import halt_files
from mxconsole.desk.opening import open_day
from mxconsole.desk.settlement import publishing
from mxconsole.desk.settlement.causes import causes_named
from mxconsole.desk.settlement.remedies import remedies_of
from mxconsole.desk.today.reviewing import review_of
from mxconsole.errors import StaleViewError
from mxconsole.market.halts import Halt, halted_time
from mxconsole.record.entries import Search
from tests.support import DAY, codes, cut_day, price, when, with_a_lost_cancel, write_day
from tests.tools.market_day import MARKET_2012, generate

BAX, CGB, _CGF, _CGZ, SXF, _SXM = MARKET_2012.futures
MARKET = replace(MARKET_2012, futures=(replace(BAX, months={"H12": 1000, "M12": 1000}), CGB, SXF), options=())


@cache
def clean_day():
    return generate(1, "calm", MARKET)


def silent_day(console, *silences):
    """Each silence is a pattern of symbols, and the hours between which they have no row."""
    day = clean_day()
    is_silent = pl.any_horizontal(
        pl.col("symbol").str.contains(symbols) & pl.col("time").is_between(day.at(first), day.at(last))
        for symbols, first, last in silences
    )
    # An engine that stops skips no trade ids. The order log is left out, since cutting it would lose its cancels.
    trades = day.trades.filter(~is_silent).drop("trade_id")
    return open_day(console, replace(day, trades=trades, orders=None).write(Path("day"))).sheet


def declare(sheet, roots, start, resumption=""):
    texts = {"roots": roots, "start": start, "resumption": resumption, "cause": "The engine froze."}
    declaring.declare(sheet.console, declaring.typed_halt(sheet.console, texts, DAY))
    sheet.refresh()


def doubted(sheet):
    return {symbol[:3] for doubt in sheet.checks.doubts for symbol in doubt.symbols}


def marked(sheet):
    return {line.root for line in sheet.lines_in() if "mark_halted" in codes(line.settlement.marks)}


@pytest.mark.parametrize(
    ("silence", "halt"),
    [
        (("", 14.5, 14.9), ("all", "14:30", "14:54")),
        (("CGB", 14.5, 14.9), ("CGB", "14:30", "14:54")),
        (("", 14.5, 24), ("all", "14:30")),
        (("SXF", 15.5, 24), ("SXF", "15:30")),
        (("CGB", 0, 24), ("CGB", "06:00")),
        (("", 0, 14.8), ("all", "06:00", "14:48")),
    ],
)
def test_the_silence_of_a_halt_is_no_doubt_unless_the_halt_is_withdrawn(console, silence, halt):
    sheet = silent_day(console, silence)
    before = doubted(sheet)
    declare(sheet, *halt)
    assert before and not doubted(sheet)
    declaring.withdraw(console, halt_files(console.record)[0], "It was the feed.")
    sheet.refresh()
    assert doubted(sheet) == before


@pytest.mark.parametrize(
    ("silences", "halt", "root"),
    [
        ([("", 14, 24)], ("all", "14:45"), "CGB"),  # it starts long before the halt
        ([("", 14.5, 24)], ("all", "14:30", "14:40"), "CGB"),  # the file never resumes
        ([("", 14.5, 14.9)], ("CGB", "14:30", "14:54"), "BAX"),  # another product is silent too
        ([("", 13, 14.5), ("", 14.7, 14.95)], ("all", "13:00", "14:30"), "CGB"),  # a long halt sets no usual pause
    ],
)
def test_a_silence_outside_a_halt_is_still_a_doubt(console, silences, halt, root):
    sheet = silent_day(console, *silences)
    declare(sheet, *halt)
    assert root in doubted(sheet)


def test_a_book_that_is_crossed_in_a_pre_opening_is_no_doubt_about_the_log(console):
    orders = """time,order_id,symbol,side,price,quantity
        2012-02-27 14:50:00,1,CGBH12,buy,133.30,5
        2012-02-27 14:51:00,2,CGBH12,sell,133.10,5"""
    trades = "time,symbol,price,quantity\n2012-02-27 14:39:50,CGBH12,133.2,5"
    sheet = open_day(console, write_day("day", trades=trades, orders=orders)).sheet
    assert doubted(sheet) == {"CGB"}
    declare(sheet, "CGB", "14:40")
    assert not doubted(sheet)


def test_a_bad_trade_inside_a_halt_casts_no_doubt_on_the_order_log(sheet):
    declare(sheet, "all", "14:58:30")
    assert not doubted(sheet)


def test_what_is_left_for_review_follows_a_halt_that_is_declared_later(sheet):
    before = set(review_of(sheet).sightings)
    declare(sheet, "all", "14:58:30")
    assert "out_of_range" in {each.kind for each in set(review_of(sheet).sightings) - before}


def test_a_lost_cancel_is_still_found_in_a_product_that_was_halted(console):
    sheet = open_day(console, with_a_lost_cancel(), DAY).sheet
    declare(sheet, "CGB", "12:00", "12:10")
    assert [doubt.why.code for doubt in sheet.checks.doubts] == ["doubt_traded_through"]


def test_a_day_whose_order_log_stops_with_the_halt_has_no_doubt(console):
    sheet = open_day(console, cut_day("day", 14.5)).sheet
    assert doubted(sheet)
    declare(sheet, "CGB", "14:30")
    assert not doubted(sheet)


@pytest.mark.parametrize(
    ("times", "is_marked"),
    [
        (("14:40",), True),
        (("14:40", "14:59:01"), True),
        (("14:59:20", "14:59:30"), True),
        (("14:40", "14:59:00"), False),
        (("15:00",), False),
    ],
)
def test_a_halt_marks_the_prices_whose_closing_range_it_overlaps(sheet, times, is_marked):
    declare(sheet, "CGB", *times)
    assert ("mark_halted" in codes(sheet.lines["CGBH12"].settlement.marks)) == is_marked
    assert marked(sheet) <= {"CGB"}


def test_an_option_is_marked_with_its_halted_future(sheet):
    declare(sheet, "CGB", "14:40")
    (cause,) = causes_named(sheet.board, [], "halted")
    assert "OGB" in {line.root for line in cause.followers}


def test_a_closing_range_that_has_not_begun_is_not_marked(console, clock):
    clock.now = when("14:45")
    sheet = silent_day(console, ("", 14.5, 24))
    declare(sheet, "all", "14:30")
    assert (marked(sheet), doubted(sheet)) == (set(), set())


def test_moving_the_close_to_the_halt_ends_the_mark(console):
    sheet = silent_day(console, ("CGB", 14.5, 24))
    declare(sheet, "CGB", "14:30")
    (cause,) = causes_named(sheet.board, [], "halted")
    remedies = remedies_of(sheet, cause)
    assert [each.key for each in remedies] == ["close_at_halt", "close", "acknowledge"]
    remedies[0].save(sheet, "", "The last minute of trading.")
    assert (marked(sheet), sheet.priced["CGB"].market.close) == (set(), when("14:30"))
    assert sheet.lines["CGBH12"].settlement.average is not None


def test_a_contract_that_a_halt_leaves_without_a_price_is_offered_the_same_remedy(console):
    sheet = silent_day(console, ("BAX", 13, 24))
    declare(sheet, "BAX", "13:00")
    (cause,) = causes_named(sheet.board, ["BAX"], "no_market")
    remedy = remedies_of(sheet, cause)[0]
    assert remedy.key == "close_at_halt" and any(move.after for move in remedy.moves(sheet, ""))


def test_a_marked_price_replays_with_its_mark_even_once_the_halt_is_withdrawn(sheet):
    record, before = sheet.console.record, price(sheet, "CGBH12")
    declare(sheet, "CGB", "14:59:30")
    publishing.acknowledge(sheet, [line.symbol for line in sheet.lines_in(["CGB"])])
    publishing.publish(sheet, ["CGB"])
    declaring.withdraw(sheet.console, halt_files(record)[0], "A mistake.")
    (entry,) = record.find(Search(contract="CGBH12", kinds=("publication",)))
    again = Archive(record).close(entry).settlements[0]
    assert (str(again.price), codes(again.marks)) == (before, ["mark_halted"])
    assert replay(record, Search()).differences == []


def test_a_halt_that_a_colleague_has_changed_is_not_overwritten(sheet):
    declare(sheet, "CGB", "14:40")
    (seen,) = halt_files(sheet.console.record)
    declaring.update(sheet.console, seen, replace(seen.halt, resumption=when("14:50")))
    with pytest.raises(StaleViewError):
        declaring.update(sheet.console, seen, replace(seen.halt, pre_opening=when("14:45")))


SPANS = st.tuples(st.integers(0, 30), st.integers(1, 15))


@given(st.lists(SPANS, max_size=4), SPANS)
def test_halted_time_counts_each_instant_once(spans, asked):
    halts = [Halt(roots=("CGB",), cause="", start=start, resumption=start + length) for start, length in spans]
    start, end = asked[0], sum(asked)
    assert halted_time(halts, start, end) == sum(any(h.covers("CGB", t) for h in halts) for t in range(start, end))
