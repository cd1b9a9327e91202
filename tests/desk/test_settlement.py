import csv
import json
import shutil
from dataclasses import replace
from datetime import time
from pathlib import Path

import pypdf
import pytest

from mxconsole import paths
from mxconsole.desk.controls import approving
from mxconsole.desk.controls.policy import set_approval
from mxconsole.desk.entries.answers import log_answer
from mxconsole.desk.entries.replay import replay
from mxconsole.desk.forms.contracts import FINAL
from mxconsole.desk.forms.questions import ask
from mxconsole.desk.opening import open_day
from mxconsole.desk.settlement import deciding, publishing
from mxconsole.desk.settlement.candidates import candidates
from mxconsole.desk.settlement.cautions import cautions
from mxconsole.desk.settlement.export import export_prices, price_rows
from mxconsole.desk.settlement.inspection import events_of
from mxconsole.desk.settlement.report import print_settlement_record
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError, StaleViewError
from mxconsole.market.events import Basis
from mxconsole.procedures.settlement import progress
from mxconsole.record.backups import backup_folder
from mxconsole.record.entries import Search
from tests.support import DAY, HOSTILE, clear_exceptions, codes, override, price, when, write_day


def another_official(sheet):
    return Sheet(replace(sheet.console, official="Official B"), sheet.day)


def bad_trade(sheet):
    return next(e for e in events_of(sheet.priced["SXF"], sheet.lines["SXFH12"].settlement) if str(e.price) == "701.20")


@pytest.mark.parametrize(
    ("typed", "criteria", "official", "words"),
    [
        ("98.615", "x", "A", "tick"),
        ("98.61", " \n", "A", "criteria"),
        ("98.61", "x", " ", "name"),
        ("-1", "x", "A", "negative"),
    ],
)
def test_an_override_needs_a_tick_criteria_and_a_name(sheet, typed, criteria, official, words):
    sheet.console.official = official
    with pytest.raises(InputError, match=words):
        override(sheet, "BAXU13", typed, criteria)
    assert not sheet.console.record.path.exists()


def test_an_entry_holds_who_when_which_rules_and_both_prices(sheet):
    entry = override(sheet, "CGBH12", "133.25", HOSTILE)
    assert (entry.official, entry.recorded_at, entry.edition, entry.price, entry.criteria) == (
        "Official A",
        "2012-02-27T16:16:00-05:00",
        "2012",
        "133.250",
        HOSTILE,
    )
    (settled,) = json.loads(entry.body)["settlements"]
    assert (settled["computed_price"], settled["steps"][1]["code"], bool(entry.login)) == ("133.210", "average", True)
    assert entry.attachment_hashes.keys() == {
        "market",
        "decisions",
        "rulebook",
        "sources",
        "profiles",
        "checks",
        "inventory",
    }


def test_a_preview_saves_nothing_and_each_decision_can_be_undone(sheet):
    before, key = price(sheet, "SXFH12"), bad_trade(sheet).key
    change = deciding.set_disregarded(sheet.board, key, True)
    assert [move.symbol for move in sheet.board.preview([change])] == ["SXFH12", "SXFM12", "SXMH12"]
    assert (price(sheet, "SXFH12"), sheet.log.entries) == (before, [])
    deciding.save(sheet, [change], "A slip.")
    assert price(sheet, "SXFH12") > before
    override(sheet, "SXFH12", "712")
    deciding.save(
        sheet,
        [deciding.set_disregarded(sheet.board, key, False), deciding.clear_override(sheet.lines["SXFH12"])],
        "On reflection.",
    )
    assert (price(sheet, "SXFH12"), [entry.refers_to for entry in sheet.log.entries]) == (before, [None, None, 1, 2])


def test_front_month_volatility_and_close(sheet):
    deciding.save(
        sheet,
        [
            deciding.name_front_month(sheet.board, sheet.lines["CGBM12"]),
            deciding.enter_volatility(sheet.lines["OBXU12C98.75"], "25%", Basis.RATE),
        ],
        "x",
    )
    assert [sheet.lines[symbol].settlement.method for symbol in ("CGBM12", "CGBH12", "OBXU12C98.75")] == [
        "last_trade",
        "roll",
        "theoretical",
    ]
    deciding.save(
        sheet,
        deciding.move_close(sheet.board, sheet.roots(), None, early=True)
        + deciding.move_close(sheet.board, ["WCH"], time(15, 45), False),
        "x",
    )
    assert [sheet.priced[root].market.close for root in ("BAX", "SXF", "WCH")] == [
        when("13:00"),
        when("16:15"),
        when("15:45"),
    ]
    with pytest.raises(InputError, match="cannot be the front month"):
        deciding.name_front_month(sheet.board, sheet.lines["ONXH12"])


def test_disregarding_many_last_trades_still_finds_the_one_before(console):
    rows = "".join(f"10:00:{n:02},CGBH12,133.{n:02},1\n" for n in range(30))
    sheet = open_day(console, write_day("day", trades="time,symbol,price,quantity\n" + rows), DAY).sheet
    deciding.save(
        sheet,
        [
            deciding.set_disregarded(sheet.board, deciding.event_named(sheet.board, f"#{row}"), True)
            for row in range(5, 32)
        ],
        "x",
    )
    assert price(sheet, "CGBH12") == "133.020"


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("133.215", []),
        ("133.22", ["override_outside_market"]),
        ("133.615", ["override_outside_market", "override_far"]),
    ],
)
def test_cautions(sheet, typed, expected):
    assert codes(cautions(sheet.board, [deciding.override(sheet.lines["CGBH12"], typed)])) == expected


def test_candidates_are_on_the_tick_and_draft_their_criteria(sheet):
    offered = {each.name: each for each in candidates(sheet.board, sheet.lines["BAXM13"])}
    assert {name: str(each.price) for name, each in offered.items()} == {
        "Bid": "98.68",
        "Offer": "98.71",
        "Middle": "98.69",
        "Previous": "98.66",
        "Like H13": "98.69",
    }
    assert "98.69. Basis: midpoint" in offered["Middle"].criteria


def test_publishing_waits_for_officials_acknowledgements_and_the_close(sheet, clock):
    with pytest.raises(InputError, match=r"(?s)Stray trade: SXFH12.*No step gives a price: BAXU13"):
        publishing.publish(sheet, [])
    clock.now = when("15:30")
    with pytest.raises(InputError, match="does not close until 16:00"):
        publishing.publish(sheet, ["WCH"])
    assert len(publishing.publish(sheet, ["cgb"]).entries) == 3
    clock.now = when("16:20")
    clear_exceptions(sheet)
    assert len(publishing.publish(sheet, []).entries) == len(sheet.lines) - 3
    assert ({line.state for line in sheet.lines_in()}, len(list(backup_folder(sheet.console.record).iterdir()))) == (
        {"published"},
        2,
    )


def test_an_acknowledgement_lapses_when_the_price_moves(sheet):
    publishing.acknowledge(sheet, ["SXFH12"])
    assert sheet.lines["SXFH12"].state == "acknowledged"
    deciding.save(sheet, [deciding.set_disregarded(sheet.board, bad_trade(sheet).key, True)], "A slip.")
    assert sheet.lines["SXFH12"].state == "review"


def test_a_second_official_approves_each_override_anew(console):
    set_approval(console, True)
    sheet = open_day(console, paths.SAMPLE_DAY).sheet
    override(sheet, "BAXU13", "98.61")
    console.official = " official  a"
    with pytest.raises(InputError, match="their own"):
        approving.approve(sheet, ["BAXU13"])
    assert publishing.obstacles(sheet, ["BAX"]) == ["Needs approval: BAXU13"]
    approving.approve(another_official(sheet), ["BAXU13"])
    sheet.refresh()
    assert publishing.obstacles(sheet, ["BAX"]) == []
    override(sheet, "BAXU13", "98.62")
    assert sheet.lines["BAXU13"].state == "awaiting_approval"


def test_a_published_price_changes_only_by_amendment(sheet):
    publishing.publish(sheet, ["MCX"])
    override(sheet, "MCXM12", "9.56")

    def exported():
        return [(str(row["price"]), row["status"], row["revision"]) for row in price_rows(sheet, ["MCX"])]

    assert (sheet.lines["MCXM12"].state, exported()) == ("needs_amendment", [("9.55", "published", 0)])
    with pytest.raises(InputError, match="criteria"):
        publishing.amend(sheet, ["MCXM12"], "")
    assert publishing.amend(sheet, ["MCXM12"], "A late report.").entries[0].refers_to == 1
    assert exported() == [("9.56", "revised", 1)]


def test_published_prices_become_the_next_trading_days_previous_settlements(console, clock):
    def day(name):
        return open_day(
            console, write_day(name, trades=f"time,symbol,price,quantity\n{name} 14:59:30,CGBH12,133.{name[-2:]},1")
        ).sheet

    publishing.publish(day("2012-02-17"), [])
    assert [str(day(name).lines["CGBH12"].settlement.change) for name in ("2012-02-21", "2012-02-22")] == [
        "0.040",
        "None",
    ]


def test_a_contract_that_stopped_trading_takes_its_recorded_final_price(console):
    sheet = open_day(
        console, write_day("day", trades="time,symbol,price,quantity\n2012-03-19 09:00,BAXH12,98.7,60")
    ).sheet
    assert (sheet.lines["BAXH12"].state, sheet.lines["BAXH12"].is_last_day) == ("needs_official", True)
    log_answer(console, ask(console, FINAL, {"symbol": "BAXH12", "quotes": "1.270 1.280 1.281 1.282 1.283 1.300"}))
    sheet.refresh()
    assert price(sheet, "BAXH12") == "98.718"


def test_an_override_on_a_stale_view_is_noticed(sheet):
    seen = sheet.log.last_id
    override(another_official(sheet), "BAXU13", "98.60")
    with pytest.raises(StaleViewError, match="Official B has just changed BAX"):
        deciding.save(sheet, [deciding.override(sheet.lines["BAXU13"], "98.61")], "x", seen)
    assert deciding.save(sheet, [deciding.override(sheet.lines["CGBH12"], "133.21")], "Another product.", seen)


def test_special_terms_add_to_the_volume_but_never_set_open_high_or_low(console):
    rows = (
        "09:00,CGBH12,140,2000,block\n10:00,CGBH12,133.1,1,\n11:00,CGBH12,120,5,efp\n"
        "12:00,CGBH12,133.3,1,cross\n14:59:30,CGBH12,133,1,"
    )
    sheet = open_day(console, write_day("day", trades="time,symbol,price,quantity,type\n" + rows), DAY).sheet
    export_prices(sheet, Path("prices.csv"))
    (row,) = csv.DictReader(Path("prices.csv").read_text("utf-8-sig").splitlines())
    assert [row[key] for key in ("open", "high", "low", "volume", "status")] == [
        "133.100",
        "133.300",
        "133.000",
        "2008",
        "provisional",
    ]


def test_the_load_warns_of_off_tick_trades_and_a_far_previous_settlement(console):
    folder = write_day(
        "day",
        trades="time,symbol,price,quantity\n14:59:30,CGBH12,133.102,1",
        contracts="symbol,previous_settlement\nCGBH12,13.31",
    )
    assert open_day(console, folder, DAY).warnings == (
        "CGBH12: the trade at row 2 is off the tick of 0.005.",
        "CGBH12: the previous settlement, 13.310, is far from today's market, 133.102.",
    )


def test_the_printed_record_has_prices_decisions_edition_and_hash(sheet):
    event = bad_trade(sheet)
    deciding.save(sheet, [deciding.set_disregarded(sheet.board, event.key, True)], "<i>Mistyped</i> limit.")
    clear_exceptions(sheet)
    publishing.publish(sheet, [])
    print_settlement_record(sheet, Path("record.pdf"))
    text = " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader("record.pdf").pages).split())
    for words in (
        "133.210",
        "Closing average",
        f"trade {event.id}, SXFH12",
        "<i>Mistyped</i> limit.",
        "Official A",
        "Circular 017-2012",
        sheet.console.record.head()[1],
        "Set at 98.61",
    ):
        assert words in text


def test_replay_needs_no_files_and_reports_a_changed_calculation(console, monkeypatch):
    sheet = open_day(console, Path(shutil.copytree(paths.SAMPLE_DAY, "day"))).sheet
    clear_exceptions(sheet)
    publishing.publish(sheet, [])
    shutil.rmtree("day")
    replayed = replay(console.record, Search())
    assert (replayed.entries, replayed.differences) == (len(sheet.log.entries), [])
    monkeypatch.setattr(progress, "in_ticks", lambda value, tick: (int(value / type(value)(tick)), 0, 1))
    assert "WCHJ12 price" in {difference.figure for difference in replay(console.record, Search()).differences}


def test_a_decision_follows_its_trade_when_the_rows_shift(console):
    rows = ["14:59:10,CGBH12,133.2,10", "14:59:30,CGBH12,131,10"]

    def opened(*lines):
        return open_day(console, write_day("day", trades="\n".join(["time,symbol,price,quantity", *lines])), DAY)

    sheet = opened(*rows).sheet
    deciding.save(
        sheet, [deciding.set_disregarded(sheet.board, deciding.event_named(sheet.board, "#3"), True)], "A slip."
    )
    assert [price(opened(*lines).sheet, "CGBH12") for lines in (rows[::-1], ["14:00,CGBH12,1,1", *rows])] == [
        "133.200"
    ] * 2
    without = opened("14:59:05,CGBH12,133,10", rows[0])
    assert (price(without.sheet, "CGBH12"), "not on the tape" in without.warnings[0]) == ("133.100", True)


def test_an_unapproved_price_holds_back_what_builds_on_it_under_any_rulebook(console):
    set_approval(console, True)
    override(open_day(console, paths.SAMPLE_DAY).sheet, "SXFH12", "712.30")
    set_approval(console, False)
    set_approval(replace(console, official="Official B"), False)
    assert "SXFH12: needs approval" in publishing.obstacles(open_day(console, paths.SAMPLE_DAY).sheet, ["SXM"])


def test_a_final_price_that_an_official_set_needs_approval_too(console):
    set_approval(console, True)
    log_answer(console, ask(console, FINAL, {"symbol": "BAXH12", "set_price": "98.7"}), "Force majeure.")
    sheet = open_day(
        console, write_day("day", trades="time,symbol,price,quantity\n2012-03-19 09:00,BAXH12,98.7,60")
    ).sheet
    assert sheet.lines["BAXH12"].state == "awaiting_approval"
    approving.approve(another_official(sheet), ["BAXH12"])
    sheet.refresh()
    assert sheet.lines["BAXH12"].state == "settled"


def test_a_mini_waits_for_its_standard_contract(sheet):
    assert codes(sheet.lines["SXMH12"].settlement.marks) == ["mark_builds_on"]
    publishing.acknowledge(sheet, ["SXMH12"])
    assert publishing.obstacles(sheet, ["SXM"]) == ["SXFH12: needs review"]


def test_a_marked_price_is_acknowledged_before_it_amends_a_published_one(sheet):
    publishing.acknowledge(sheet, ["SXFH12"])
    publishing.publish(sheet, ["SXF"])
    deciding.save(sheet, [deciding.set_disregarded(sheet.board, bad_trade(sheet).key, True)], "A slip.")
    with pytest.raises(InputError, match="review"):
        publishing.amend(sheet, ["SXFH12"], "A slip.")
    publishing.acknowledge(sheet, ["SXFH12"])
    assert publishing.amend(sheet, ["SXFH12"], "A slip.").entries


def test_withdrawing_a_batch_names_the_override_that_it_had_replaced(sheet):
    override(sheet, "BAXZ12", "98.61")
    pasted = [deciding.override(sheet.lines[symbol], "98.60") for symbol in ("BAXZ12", "BAXH13")]
    deciding.save(sheet, pasted, "The wrong run.")
    withdrawn = deciding.withdraw_batch(sheet.board, sheet.lines["BAXH13"])
    assert [(why.code, why.values) for why in cautions(sheet.board, withdrawn)] == [
        ("override_not_restored", {"symbol": "BAXZ12", "price": "98.61"})
    ]
    set_again = deciding.override(sheet.lines["BAXZ12"], "98.61")
    assert "override_not_restored" not in codes(cautions(sheet.board, [*withdrawn, set_again]))
