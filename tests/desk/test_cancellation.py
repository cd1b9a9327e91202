from contextlib import nullcontext
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path

import pypdf
import pytest

from mxconsole.desk.cancellation import case_edits
from mxconsole.desk.cancellation.cases import CaseBook
from mxconsole.desk.cancellation.notices import CaseNotices
from mxconsole.desk.cancellation.report import print_case
from mxconsole.desk.cancellation.suspects import scan_of
from mxconsole.desk.entries.case_steps import CaseOpened
from mxconsole.desk.notices.directory import Directory
from mxconsole.desk.opening import open_day
from mxconsole.desk.settlement import publishing
from mxconsole.desk.settlement.export import price_rows
from mxconsole.errors import InputError, StaleViewError
from mxconsole.procedures.cancellation.model import Ground
from mxconsole.rulebook.corrections import NO_CORRECTIONS
from mxconsole.rulebook.rules import Rules
from tests.support import DAY, codes, price, rules, run, when, write_day


@pytest.fixture
def book(console):
    return CaseBook(console)


@pytest.fixture
def file(book, sheet):
    return book.open(case_edits.new_case(sheet.console, DAY, scan_of(sheet.board).suspects[0].trades, sheet.board))


def all_agree(case):
    return case_edits.with_consent(case_edits.with_consent(case, "buyer", True), "seller", True)


def notices_to_the_parties(file, now=0):
    notices = CaseNotices(
        directory=Directory(), rules=file.rules, case=file.case, judge=lambda: file.judgements(now), official=""
    )
    return {party: notices.to(party).text for party in notices.firms}


def typed_case(console, clock, price="132"):
    """A call at 10:05 about a trade of 10:00, when the market was at 133."""
    clock.now = when("10:05:00")
    texts = {"symbol": "CGBH12", "time": "10:00", "price": price, "quantity": "5"}
    case = case_edits.new_case(console, DAY, [case_edits.typed_trade(rules(), texts, DAY, None)], None)
    return replace(case, market_price=Decimal(133))


def test_a_case_opened_before_the_correction_replays_as_it_was_and_is_decided_as_it_should_be(book, console, clock):
    case = case_edits.with_consent(typed_case(console, clock), "buyer", True, when("10:05:00"))
    clock.now = when("10:19:00")
    case = case_edits.with_consent(case, "seller", True, clock.now)
    file = book._save(CaseOpened, None, case, Rules(rules().edition, NO_CORRECTIONS), (), "")
    assert CaseOpened.read(file.entries[0]).judgements[0].ruling.outcome == "adjusted"
    assert book.decide(file, case).judgements(0)[0].ruling.outcome == "cancelled"
    assert run("record replay").exit_code == 0


def test_a_party_is_asked_only_while_its_answer_matters_and_by_a_time_that_is_still_ahead(book, console, clock):
    file = book.open(case_edits.with_consent(typed_case(console, clock), "buyer", True, clock.now))
    said = notices_to_the_parties(file, clock.now)
    assert ("Say by" in said["buyer"], "Say by 10:15:00" in said["seller"]) == (False, True)
    assert "Say by 10:35:00" in notices_to_the_parties(file, when("10:16:00"))["seller"]
    assert list(file.live_deadlines(clock.now)) == ["agreement", "decision"]
    assert list(file.live_deadlines(when("10:16:00"))) == ["decision"]
    file = book.update(file, case_edits.with_consent(file.case, "buyer", False, clock.now))
    assert "Say by" not in notices_to_the_parties(file, clock.now)["seller"]
    assert list(file.live_deadlines(clock.now)) == ["decision"]


def test_a_case_keeps_both_prices_and_survives_a_restart(book, file, console):
    book.update(file, case_edits.with_fields(rules(), file.case, {"market_price": "712.00"}))
    (reopened,) = CaseBook(console).refresh().current(None)
    assert (str(reopened.case.market_price), reopened.case.evidence.suggested_price) == (
        "712.00",
        file.case.market_price,
    )
    assert case_edits.with_fields(rules(), reopened.case, case_edits.field_texts(reopened.case)) == reopened.case


def test_an_open_case_marks_the_price_and_its_decision_moves_a_published_one(book, file, sheet):
    sheet.refresh()
    assert "mark_open_case" in codes(sheet.lines["SXFH12"].settlement.marks)
    publishing.acknowledge(sheet, ["SXFH12"])
    publishing.publish(sheet, ["SXF"])
    book.decide(file, all_agree(file.case))
    sheet.refresh()
    assert (price(sheet, "SXFH12"), [line.state for line in sheet.lines_in(["SXF"])]) == (
        "712.30",
        ["needs_amendment"] * 2,
    )
    assert price_rows(sheet, ["SXF"])[0]["low"] > 705


def test_a_decision_needs_every_outcome_and_a_reason_to_depart_and_is_final(book, file):
    with pytest.raises(InputError, match="no outcome yet"):
        book.decide(file, file.case)
    case = case_edits.with_ruling(file.rules, all_agree(file.case), file.case.trades[0].trade.id, "708.00")
    with pytest.raises(InputError, match="needs a reason"):
        book.decide(file, case)
    decided = book.decide(file, case, "The vice-president ruled so.")
    with pytest.raises(InputError, match="final"):
        book.update(decided, case)
    with pytest.raises(InputError, match="already in case"):
        book.open(file.case)
    assert book.open(replace(file.case, ground=Ground.VICE_PRESIDENT)).is_open


def test_a_change_on_a_stale_view_is_noticed(book, file, console):
    CaseBook(replace(console, official="Official B")).update(file, all_agree(file.case))
    with pytest.raises(StaleViewError, match="Official B"):
        book.update(file, replace(file.case, ground=Ground.HARMS_MARKET))


def test_a_typed_trade_is_matched_to_the_tape(file, sheet):
    texts = {"symbol": "sxfh12", "time": "16:14:20", "price": "704.5", "quantity": "12"}
    assert case_edits.typed_trade(rules(), texts, DAY, sheet.board) == file.case.trades[0].trade
    assert case_edits.typed_trade(rules(), texts, DAY, None).buyer == ""


def test_the_notices_and_the_printed_case(book, file, console):
    decided = book.decide(file, case_edits.with_consent(file.case, "P108", False))
    to_market = CaseNotices.of(console, decided).to("").text
    adjusted = f"is adjusted to {decided.judgements(0)[0].ruling.price}."
    assert adjusted in to_market and "P108" not in to_market and "P108" not in notices_to_the_parties(decided)["P111"]
    print_case(console, decided, Path("case.pdf"))
    text = pypdf.PdfReader("case.pdf").pages[0].extract_text()
    assert "P108 (refuses)" in text and console.record.head()[1] in text


def test_a_notice_dates_an_evening_trade_and_gives_a_ruling_no_other_reason(book, console, clock):
    day, texts = date(2026, 12, 7), {"symbol": "CGBH27", "time": "23:55", "price": "119", "quantity": "5"}
    clock.now = when("23:58", day)
    case = case_edits.new_case(console, day, [case_edits.typed_trade(rules(), texts, day, None)], None)
    file = book.open(replace(case, market_price=Decimal(120)))
    clock.advance(3600)
    decided = book.decide(
        file, case_edits.with_ruling(file.rules, file.case, file.case.trades[0].trade.id, "119.7"), "Why"
    )
    said = notices_to_the_parties(decided)["buyer"]
    assert "at 23:55:00 (2026-12-06), is adjusted to 119.7" in said and "stands" not in said


def test_a_case_typed_in_without_the_day_still_reaches_the_settlement(book, console, sheet):
    before, texts = price(sheet, "SXFH12"), {"symbol": "SXFH12", "time": "16:14:20", "price": "701.2", "quantity": "20"}
    case = case_edits.new_case(
        console, DAY, [case_edits.typed_trade(rules(), texts, DAY, None)], None, Ground.HARMS_MARKET
    )
    book.decide(book.open(case), case)
    sheet.refresh()
    assert price(sheet, "SXFH12") > before
    assert book.holding(case_edits.typed_trade(rules(), texts, DAY, sheet.board), DAY).id == 1


def test_a_stop_in_another_product_stands_with_its_trigger_and_leaves_no_mark(book, file, sheet):
    stop = sheet.priced["CGB"].market.trades["CGBH12"][-1]
    file = book.update(file, case_edits.with_trades(case_edits.with_consent(file.case, "seller", False), [stop], True))
    sheet.refresh()
    assert (file.judgements(file.case.requested_at)[-1].ruling.outcome, sheet.lines["CGBH12"].state) == (
        "stands",
        "review",
    )
    book.update(file, case_edits.without_trades(file.case, [stop.id]))
    sheet.refresh()
    assert sheet.lines["CGBH12"].state == "settled"


def test_a_case_keeps_to_the_days_own_tick(book, console):
    trades = "time,symbol,price,quantity\n16:10:05,SXFH12,712.5,1\n16:14:05,SXFH12,690,1"
    sheet = open_day(console, write_day("day", trades=trades, contracts="symbol,tick\nSXFH12,0.5"), DAY).sheet
    file = book.open(case_edits.new_case(console, DAY, sheet.day.find_trades("#3"), sheet.board))
    assert str(file.judgements(0)[0].adjusted_price) == "705.5"
    for typed, words in (("705.4", "tick"), ("-200", "negative")):
        with pytest.raises(InputError, match=words):
            case_edits.with_ruling(file.rules, file.case, "#3", typed)


def test_the_price_limit_heeds_the_records_previous_settlement(console):
    def sheet(day, at):
        return open_day(
            console, write_day(day, trades=f"time,symbol,price,quantity\n{day} 14:59:30,CGBZ08,{at},1")
        ).sheet

    publishing.publish(sheet("2008-10-01", 117), [])
    today = sheet("2008-10-02", 120.5)
    assert [each.kind for each in scan_of(today.board).suspects] == ["price_limit"]


def test_a_notice_says_why_consent_could_not_cancel_and_has_its_own_page(book, console, clock):
    day, texts = date(2026, 12, 7), {"symbol": "CGBH27", "time": "16:25", "price": "120", "quantity": "5"}
    clock.now = when("16:33", day)
    case = case_edits.new_case(console, day, [case_edits.typed_trade(rules(), texts, day, None)], None)
    file = book.open(replace(case, market_price=Decimal(120)))
    assert "session_over" in codes(file.judgements(clock.now)[0].steps)
    decided = book.decide(file, all_agree(file.case))
    said = notices_to_the_parties(decided)["buyer"]
    assert "stands" in said and "Its session ended at 16:30" in said
    print_case(console, decided, Path("case.pdf"))
    pages = [page.extract_text() for page in pypdf.PdfReader("case.pdf").pages]
    assert [page.count("Notice to") for page in pages] == [0, 1, 1, 1]


@pytest.mark.parametrize(
    ("typed", "is_refused"), [("772.30", True), ("70.50", True), ("705.00", False), ("712.30", False)]
)
def test_an_adjustment_beyond_both_the_trade_and_the_range_is_refused(book, file, typed, is_refused):
    case = case_edits.with_ruling(file.rules, all_agree(file.case), file.case.trades[0].trade.id, typed)
    with pytest.raises(InputError, match="beyond both") if is_refused else nullcontext():
        assert not book.decide(file, case, "As both sides agreed.").is_open
