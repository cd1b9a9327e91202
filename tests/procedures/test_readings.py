"""Where the console follows the circulars' words, and what it says where a reading of its own decides."""

import shutil
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from mxconsole.desk.entries.evidence import Archive
from mxconsole.desk.entries.replay import replay
from mxconsole.desk.opening import open_day
from mxconsole.desk.settlement.candidates import candidates
from mxconsole.desk.settlement.causes import causes_of
from mxconsole.desk.settlement.remedies import remedies_of
from mxconsole.procedures.forms.contracts import CalendarQuestion, ExpiriesQuestion, answer_calendar, answer_expiries
from mxconsole.procedures.surveillance.audit import audit
from mxconsole.record.entries import Search
from mxconsole.record.store import Record
from mxconsole.rulebook.rules import Rules
from tests.support import DAY, ROOT, SIGNED, codes, load, price, rules, run, run_json, write_day

CASES = ROOT / "tests" / "cases"
ONX = "ONXH12,99.00,4\nONXJ12,98.98,3\nONXK12,98.95,2\nONXM12,98.90,1"
TODAY = date(2026, 12, 14)


def folder_of(trades, orders="", contracts=ONX):
    return write_day(
        "day",
        trades="time,symbol,price,quantity\n" + trades,
        orders="time,order_id,symbol,side,price,quantity\n" + orders,
        contracts="symbol,previous_settlement,open_interest\n" + contracts,
    )


def settle(console, *files):
    return open_day(console, folder_of(*files), DAY).sheet


def outrights(**prices):
    return "".join(f"14:58:00,{symbol},{traded_at},25\n" for symbol, traded_at in prices.items())


@pytest.mark.parametrize(
    ("strategies", "expected"),
    [
        (["ONXH12-2*ONXJ12+ONXK12,-0.03,15", "2*ONXJ12-ONXH12-ONXK12,0.03,10"], "98.930"),
        (["ONXH12-2*ONXJ12+ONXK12,-0.03,24"], "98.950"),
        (["ONXH12-2*ONXJ12+ONXK12,-0.03,100", "ONXJ12-ONXK12,0.04,25"], "98.940"),
        (["ONXH12-ONXJ12-ONXK12+ONXM12,0,25"], "98.920"),
        (["ONXJ12-2*ONXK12+ONXM12,0,25"], "98.940"),
        (["ONXJ12-2*ONXK12+ONXM12,0,13"], "98.950"),
        (["ONXH12+ONXJ12+ONXK12,296.90,100"], "98.950"),
    ],
    ids=["both ways", "too few", "calendar first", "condor", "middle leg", "middle leg counts once", "strip"],
)
def test_an_overnight_month_settles_from_any_strategy_but_a_strip(console, strategies, expected):
    trades = outrights(ONXH12="99.00", ONXJ12="98.98", ONXM12="98.90")
    assert price(settle(console, trades + "".join(f"14:59:00,{each}\n" for each in strategies)), "ONXK12") == expected


@pytest.mark.parametrize(
    ("orders", "other"),
    [
        ("14:59:00,A,ONXH12,buy,99.02,15\n14:59:00,B,ONXH12,buy,99.01,10", "99.010"),
        ("14:59:00,A,ONXH12,buy,99.02,15\n14:59:55,B,ONXH12,buy,99.01,10", None),
        ("14:50:00,A,ONXH12,buy,98.99,15\n14:50:00,B,ONXH12,buy,98.99,10", None),
        ("14:59:59,A,ONXJ12,buy,99.00,100", "98.980"),
        ("14:50:00,A,ONXJ12,sell,98.96,1\n14:50:00,B,ONXJ12,sell,98.97,25", "98.970"),
        ("14:50:00,A,ONXJ12,buy,99.00,25", None),
        ("14:59:59,A,ONXJ12,buy,98.97,1", None),
    ],
)
def test_a_reading_is_marked_only_where_it_decided_the_price(console, orders, other):
    sheet = settle(console, outrights(ONXH12="99.00"), orders)
    line = sheet.lines[orders.split(",")[2]]
    assert [mark.values["other"] for mark in line.settlement.marks if "size" in mark.values] == [other] * bool(other)
    offered = [str(each.price) for each in candidates(sheet.board, line) if each.name == "Other reading"]
    assert offered == [other] * bool(other)


def test_the_other_reading_is_a_remedy(console):
    sheet = open_day(console, CASES / "inputs" / "carried-to-a-one-lot").sheet
    (cause,) = causes_of(sheet.board)
    _acknowledge, other_reading = remedies_of(sheet, cause)
    other_reading.save(sheet, "", "The order was one second old.")
    assert (price(sheet, "ONXJ12"), causes_of(sheet.board)) == ("98.980", [])


def test_too_little_in_the_whole_book_is_not_blamed_on_distance(console):
    sheet = settle(console, "14:58:00,ONXH12,99.00,15", "14:50:00,A,ONXH12,buy,98.90,5")
    assert sheet.lines["ONXH12"].settlement.steps[0].code == "too_little_even_topped_up"


def test_index_futures_are_marked_until_their_settlement_time_is_confirmed():
    folder_of("16:14:30,SXFZ26,1842.6,10", "", "SXFZ26,1840,9\nSXMZ26,1840,9")

    def statuses(more=""):
        return {each["status"] for each in run_json(f"settle day --date {TODAY} {more}")["contracts"]}

    assert (statuses(), statuses("--close 16:15:10")) == ({"review"}, {"settled"})
    run(f"{SIGNED} --date {TODAY} rulebook confirm SXF close --source 'A synthetic source'")
    assert statuses() == {"settled"}


@pytest.mark.parametrize(
    ("day", "symbol", "times", "found"),
    [
        (DAY, "BAXM12", ["14:00:00", "15:05:00"], ["between_sessions"]),
        (DAY, "BAXM12", ["07:00:00", "07:50:00"], ["between_sessions"]),
        (DAY, "BAXM12", ["15:00:30", "15:09:00", "16:00:30"], []),
        (DAY, "BAXM12", ["15:00:30", "15:05:00", "17:00:00"], ["between_sessions", "outside_hours"]),
        (date(2012, 3, 8), "OISH12", ["14:00:00", "15:20:00"], ["stopped_trading"]),
        (date(2012, 3, 8), "OISJ12", ["14:00:00", "15:20:00"], []),
        (date(2012, 3, 19), "BAXH12", ["09:00:00", "10:30:00"], ["stopped_trading"]),
    ],
)
def test_the_audit_finds_a_trade_when_its_month_was_not_trading(day, symbol, times, found):
    tape = load(folder_of("".join(f"{time},{symbol},98.70,1\n" for time in times), "", f"{symbol},98.70,1"), day)
    assert [each.answer.steps[0].code for each in audit(rules(), tape.day)] == found


@pytest.mark.parametrize(
    ("first", "said"),
    [
        (date(2026, 10, 1), []),
        (date(2026, 12, 1), ["expiries_missing_from"]),
        (date(2026, 12, 29), ["expiries_missing"]),
    ],
)
def test_expiries_say_when_announcement_dates_run_out(first, said):
    steps = answer_expiries(rules("2024"), ExpiriesQuestion(day=first, days=40)).steps
    assert codes(step for step in steps if step.values.get("root") == "OIS") == said


@pytest.mark.parametrize(
    ("edition", "symbol", "readings"),
    [
        *(("2012", f"{root}M12", ()) for root in ("OIS", "SCF", "MCX", "WCH")),
        ("2012", "CGBM12", ("family_hours",)),
        ("2024", "CGBH27", ()),
    ],
)
def test_only_hours_without_a_source_rest_on_the_familys(edition, symbol, readings):
    steps = answer_calendar(rules(edition), CalendarQuestion(symbol=symbol, day=DAY)).steps
    assert [step.readings for step in steps if step.code == "settles_at"] == [readings]


def test_citations(sheet):
    steps = (step for line in sheet.lines.values() for step in line.settlement.steps)
    assert {step.section for step in steps if step.code == "straddle_floor"} == {"settlement 4.4.2"}
    crude = rules().known_product("WCH")
    assert (crude.positions.section, crude.final.section) == ("article 15996.8", "article 15997.3")


def test_entries_from_before_the_corrections_replay_to_their_old_answers(monkeypatch):
    """The release before the corrections wrote this record, from the cases of `readings.jsonl` and a trade at 15:05."""
    record = Record(Path(shutil.copy(CASES / "before-corrections.db", "old.db")))
    (butterfly,) = (entry for entry in record.find(Search()) if entry.symbol == "ONXK12")
    assert Archive(record).close(butterfly).settlements[-1].price == Decimal("98.95")
    assert replay(record, Search()).differences == []

    # With the corrections they would not, so the record does exercise them.
    monkeypatch.setattr(Rules, "has", lambda _rules, _correction: True)
    changed = {each.figure for each in replay(record, Search()).differences}
    assert changed >= {"ONXK12 price", "SXFH12 status", "ONXJ12 status", "SXFZ26 status"}
