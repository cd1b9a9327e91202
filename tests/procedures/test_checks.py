"""The checks of a day's files, on generated days and on the smallest input that shows each fault."""

import random
from dataclasses import replace
from datetime import date, time, timedelta
from functools import cache
from pathlib import Path

import polars as pl
import pytest

from mxconsole.desk.opening import open_day
from mxconsole.desk.settlement import deciding, publishing
from mxconsole.desk.settlement.doubts import remedy
from mxconsole.errors import InputError
from mxconsole.procedures.settlement.marks import is_doubt
from tests.benchmarks.spoiled_days import console_for, misses, settled
from tests.support import GOLD, ROOT, codes, price, real_data, run_json, when, write_day
from tests.tools.market_day import MARKET_2012, MARKET_TODAY, generate
from tests.tools.spoilers import SPOILERS

BAX, CGB, _CGF, _CGZ, SXF, _SXM = MARKET_2012.futures
SMALL_MARKET = replace(
    MARKET_2012, futures=(replace(BAX, months={"H12": 100, "M12": 200}), CGB, SXF), options=MARKET_2012.options[1:]
)
TIME = pl.col("time")


@cache
def clean_day(mood="calm"):
    return generate(1, mood, SMALL_MARKET)


def sheet_of(console, day):
    return open_day(console, day.write(Path("day"))).sheet


def doubts(sheet):
    """A gap is named by its basis, and any other doubt by its code."""
    return [cause(doubt) for doubt in sheet.checks.doubts]


def cause(doubt):
    return doubt.why.values.get("basis", doubt.why.code)


def a_trade_a_minute(hours):
    return "".join(f"\n2012-02-27 {hour:02}:{minute:02}:55,CGBH12,133.2,5" for hour in hours for minute in range(60))


def outcomes(sheet):
    return {check.code: check.outcome for check in sheet.checks.checks}


@pytest.mark.parametrize("mood", ["calm", "volatile", "thin"])
def test_a_clean_day_passes_every_check(mood):
    day = clean_day(mood)
    assert set(outcomes(sheet_of(console_for(day, Path()), day)).values()) == {"passed"}


@pytest.fixture(scope="module")
def clean_prices(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MXCONSOLE_HOME", str(folder / "home"))
        return settled(console_for(clean_day(), folder), clean_day(), folder)


@pytest.mark.parametrize("name", SPOILERS)
def test_no_price_that_a_spoiled_day_changes_is_left_plain(clean_prices, name):
    day = clean_day()
    spoiled = settled(console_for(day, Path()), SPOILERS[name](day, random.Random(name)), Path())
    assert misses(clean_prices, spoiled)[1] == []


@pytest.mark.parametrize(("hours", "zone"), [(5, "UTC"), (-1, "America/Chicago"), (1, "America/Halifax")])
@pytest.mark.parametrize("files", [("trades",), ("orders",), ("trades", "orders")])
def test_a_shifted_file_is_mended_by_its_remedies(console, hours, zone, files):
    right = {symbol: price(sheet, symbol) for sheet in [sheet_of(console, clean_day())] for symbol in sheet.lines}
    shifted = {name: getattr(clean_day(), name).with_columns(TIME + timedelta(hours=hours)) for name in files}
    sheet = sheet_of(console, replace(clean_day(), **shifted))
    for _file in files:
        for doubt in sheet.open_doubts[:1]:
            assert doubt.zone == zone
            remedy(sheet, doubt)
            assert "read the day again" in publishing.obstacles(sheet, [])[-1]
            sheet = open_day(console, Path("day")).sheet
    assert (doubts(sheet), {symbol: price(sheet, symbol) for symbol in sheet.lines}) == ([], right)


def test_a_cut_export_holds_up_only_the_products_that_closed_after_it(console):
    day = clean_day()
    cut = {name: getattr(day, name).filter(day.at(15.5) > TIME) for name in ("trades", "orders")}
    sheet = sheet_of(console, replace(day, **cut))
    assert doubts(sheet) == ["stop", "stop"]
    assert {symbol for doubt in sheet.checks.doubts for symbol in doubt.symbols} == {"SXFH12", "SXFM12"}


@pytest.mark.parametrize(("seconds", "is_cut"), [(2, False), (12, True)])
def test_a_very_busy_file_that_ends_seconds_before_the_close_is_cut(console, seconds, is_cut):
    times = (54_000 - seconds - ago for ago in reversed(range(200)))
    rows = (
        f"2012-02-27 {time // 3600}:{time // 60 % 60:02}:{time % 60:02},CGBH12,133.2,{1 + time % 97}" for time in times
    )
    day = write_day("day", trades="\n".join(["time,symbol,price,quantity", *rows]))
    assert ("stop" in doubts(open_day(console, day).sheet)) == is_cut


def test_a_silence_in_one_products_orders_does_not_explain_the_ids_that_the_trades_skip(console):
    day = without_trades(clean_day(), "BAXH12", 14.9, 15)
    is_lost = pl.col("symbol").str.starts_with("OGB") & TIME.is_between(day.at(12), day.at(14.9))
    found = doubts(sheet_of(console, replace(day, orders=clean_day().orders.filter(~is_lost))))
    assert found[:2] == ["silence", "skipped_ids"]


def exported_from(day, hour):
    return replace(day, trades=day.trades.filter(day.at(hour) < TIME), orders=None)


def test_an_export_that_starts_within_a_window_holds_up_every_month_of_its_product(console):
    (doubt,) = sheet_of(console, exported_from(clean_day(), 14.9)).checks.doubts
    assert cause(doubt) == "late_start"
    assert {"BAXH12", "BAXM12", "CGBH12", "CGBM12"} <= set(doubt.symbols)
    assert "SXFH12" not in doubt.symbols


def test_an_export_of_the_last_hours_holds_up_only_a_month_that_it_shows_no_trade_in(console):
    (doubt,) = sheet_of(console, exported_from(clean_day(), 13.5)).checks.doubts
    assert (cause(doubt), doubt.symbols) == ("late_start", ("CGBU12", "SXFM12"))
    assert doubts(sheet_of(console, exported_from(clean_day(), 11))) == []


@pytest.mark.parametrize("hour", [14.97, 15.5])
def test_trades_that_start_at_the_close_are_one_doubt_of_coverage(console, hour):
    day = replace(exported_from(clean_day(), hour), orders=clean_day().orders)
    (doubt,) = next(check for check in sheet_of(console, day).checks.checks if check.code == "coverage").doubts
    assert {"BAXH12", "CGBH12", "OGBM12C132.00"} <= set(doubt.symbols)


@pytest.mark.parametrize("has_log", [True, False])
def test_the_last_few_trades_of_a_day_hold_up_the_large_products_that_had_closed(console, has_log):
    last = clean_day().trades.filter(pl.col("symbol") == "SXFH12").tail(3)
    log = clean_day().orders.filter(pl.col("symbol") == "SXFH12", last["time"][0] <= TIME) if has_log else None
    sheet = sheet_of(console, replace(clean_day(), trades=last, orders=log))
    (doubt,) = (each for each in sheet.checks.doubts if each.about == "trades")
    assert (cause(doubt), doubt.why.values["roots"]) == ("late_start", "BAX, CGB, OGB, SXF")
    assert {"CGBM12", "SXFH12"} <= set(doubt.symbols)  # the file starts within the closing minute of SXF too


@pytest.mark.parametrize("has_trades", [True, False])
def test_the_last_few_rows_of_a_log_hold_up_the_products_that_had_closed(console, has_trades):
    log = clean_day().orders.filter(pl.col("symbol") == "SXFH12").tail(4)
    day = replace(clean_day(), trades=clean_day().trades.filter(has_trades), orders=log)
    doubt, *of_trades = next(each for each in sheet_of(console, day).checks.checks if each.code == "coverage").doubts
    assert (doubt.why.values["file"], doubt.why.values["roots"]) == ("orders.csv", "BAX, CGB, OGB")
    assert [cause(each) for each in of_trades] == ([] if has_trades else ["absent"])


def test_the_long_pauses_of_a_thin_file_do_not_excuse_a_start_in_the_closing_minute(console):
    day = clean_day()
    closing = day.trades.filter(pl.col("symbol") == "CGBH12", day.at(15) > TIME).tail(1)
    later = day.trades.filter(day.at(15.1) < TIME)
    (doubt,) = sheet_of(console, replace(day, trades=pl.concat([closing, later]), orders=None)).checks.doubts
    assert cause(doubt) == "late_start"
    assert "CGBH12" in doubt.symbols


def test_a_log_that_starts_after_a_close_is_one_doubt_for_the_products_that_had_closed(console):
    day = replace(clean_day(), orders=clean_day().orders.filter(clean_day().at(15.5) < TIME))
    (doubt,) = next(check for check in sheet_of(console, day).checks.checks if check.code == "coverage").doubts
    assert (doubt.why.values["file"], doubt.why.values["roots"]) == ("orders.csv", "BAX, CGB, OGB")


@pytest.mark.parametrize(("kept", "expected"), [(0, ["few_trades"]), (1, ["few_trades"]), (10, [])])
def test_a_sliver_of_the_last_published_day_is_in_doubt(console, kept, expected):
    def write(name, day, count):
        rows = "".join(f"{day} 14:59:30,CGBH12,133.21,{n * 37 % 211 + 1}\n" for n in range(count))
        return write_day(Path(name), trades="time,symbol,price,quantity\n" + rows, contracts="symbol\nCGBH12\n")

    publishing.publish(open_day(console, write("friday", "2012-02-24", 200)).sheet, [])
    monday = open_day(console, write("monday", "2012-02-27", kept), date(2012, 2, 27))
    assert doubts(monday.sheet) == expected
    another_product = write_day("other", trades="time,symbol,price,quantity\n2012-02-27 14:59:30,CGFH12,117,1")
    assert doubts(open_day(console, another_product).sheet) == []


def test_a_large_month_with_no_trade_holds_up_the_months_that_build_on_it(console):
    trades = clean_day().trades.filter(~pl.col("symbol").str.starts_with("SXF")).drop("trade_id")
    (doubt,) = sheet_of(console, replace(clean_day(), trades=trades, orders=None)).checks.doubts
    assert (cause(doubt), doubt.symbols) == ("absent", ("SXFH12", "SXFM12"))


@pytest.mark.parametrize(("interest", "expected"), [("", ["absent"]), ("50", [])])
def test_a_quoted_product_with_no_trade_in_a_busy_file_is_absent_unless_known_to_be_small(console, interest, expected):
    rows = a_trade_a_minute(range(8, 15))
    quotes = "symbol,bid,ask\nCGFH12,117,117.1"
    contracts = f"symbol,open_interest\nCGFH12,{interest}"
    day = write_day("day", trades="time,symbol,price,quantity" + rows, quotes=quotes, contracts=contracts)
    assert [cause(each) for each in open_day(console, day).sheet.checks.doubts if each.about == "trades"] == expected


def test_a_busy_product_whose_trades_end_in_an_earlier_session_has_stopped(console):
    early = "".join(f"\n2012-02-27 0{hour}:{minute:02}:05,BAXM12,98.7,5" for hour in (6, 7) for minute in range(45))
    early += early.replace(":05,", ":35,")
    later = a_trade_a_minute(range(6, 15))
    rows = "\n".join(sorted((early + later).split("\n")))
    (doubt,) = open_day(console, write_day("day", trades="time,symbol,price,quantity" + rows)).sheet.checks.doubts
    assert (cause(doubt), doubt.symbols) == ("stop", ("BAXM12",))


def test_a_log_of_futures_alone_raises_no_doubt_about_the_options(console):
    orders = clean_day().orders.filter(~pl.col("symbol").str.starts_with("O"))
    assert doubts(sheet_of(console, replace(clean_day(), orders=orders))) == []


def without_trades(day, symbol, start, end):
    is_lost = (pl.col("symbol") == symbol) & TIME.is_between(day.at(start), day.at(end))
    return replace(day, trades=day.trades.filter(~is_lost), orders=None)


def test_a_thin_month_that_lost_its_last_trades_is_found_by_the_skipped_ids(console):
    day = without_trades(clean_day(), "BAXH12", 14.9, 15)
    (doubt,) = sheet_of(console, day).checks.doubts
    assert (cause(doubt), doubt.why.values["count"]) == ("skipped_ids", len(clean_day().trades) - len(day.trades))
    assert "BAXH12" in doubt.symbols
    assert "SXFH12" not in doubt.symbols


@pytest.mark.parametrize(("lost", "counts"), [(1, []), (3, [2])])
def test_a_trade_that_the_desk_struck_out_explains_its_own_gap_and_no_other(console, lost, counts):
    day = replace(clean_day(), orders=None)
    ids = day.trades.filter(day.at(14.99) > TIME)["trade_id"][-lost:]
    sheet = sheet_of(console, day)
    deciding.save(
        sheet, [deciding.set_disregarded(sheet.board, deciding.event_named(sheet.board, str(ids[0])), True)], "Busted."
    )
    again = sheet_of(console, replace(day, trades=day.trades.filter(~pl.col("trade_id").is_in(ids.implode()))))
    assert [doubt.why.values["count"] for doubt in again.checks.doubts] == counts


@pytest.mark.parametrize("has_orders", [True, False])
@pytest.mark.parametrize(("scale", "is_marked"), [(0.1, True), (0.6, False), (1.6, False), (5, True)])
def test_a_volatility_out_of_proportion_to_its_months_market_is_marked(console, has_orders, scale, is_marked):
    day = clean_day()
    sheet = sheet_of(console, day if has_orders else replace(day, orders=None))
    line = next(each for each in sheet.lines_in(["OGB"]))
    usual = sheet.day.contracts[line.symbol].volatility
    board = sheet.board.supposing([deciding.enter_volatility(line, f"{float(usual) * scale:.4f}")])
    marks = {mark.code for each in board.lines_in(["OGB"]) for mark in each.settlement.marks}
    assert ("mark_volatility_off_market" in marks) == is_marked


def volatility_is_marked(console, contracts, orders):
    day = write_day(
        "day",
        trades="time,symbol,price,quantity\n14:59:30,BAXM12,98.75,100\n14:59:31,CGBM12,133,5",
        contracts="symbol,previous_settlement,volatility,expiry\nBAXM12,98.75,,\nCGBM12,133,,\n" + "\n".join(contracts),
        orders="time,order_id,symbol,side,price,quantity"
        + "".join(f"\n14:00:01,{n},{o},50" for n, o in enumerate(orders)),
    )
    lines = open_day(console, day, date(2012, 2, 27)).sheet.lines.values()
    return any("mark_volatility_off_market" in codes(line.settlement.marks) for line in lines)


def test_bids_far_from_the_money_near_expiry_are_a_smile(console):
    wings, middle = ["OGBH12P127", "OGBH12P127.5", "OGBH12P128"], ["OGBH12C133", "OGBH12P133"]
    orders = [f"{s},buy,0.015" for s in wings] + [f"{s},{q}" for s in middle for q in ("buy,0.225", "sell,0.245")]
    assert not volatility_is_marked(console, [f"{symbol},,6%,2012-02-29" for symbol in wings + middle], orders)


def test_far_offers_do_not_vouch_for_a_volatility_that_yesterday_contradicts(console):
    before = {"OBXM12C98.75": 0.085, "OBXM12P98.75": 0.085, "OBXM12C98.875": 0.04, "OBXM12P98.625": 0.04}
    contracts = [f"{symbol},{previous},0.04%," for symbol, previous in before.items()]
    assert volatility_is_marked(console, contracts, [f"{symbol},sell,0.20" for symbol in before])


@pytest.mark.parametrize(("underlying", "count"), [("BAXM12", 0), ("BAXU12", 1), ("BAXZ12", 1), ("BAXM13", 0)])
def test_a_quarterly_option_on_a_later_quarter_is_a_doubt_unless_it_could_be_a_mid_curve(console, underlying, count):
    trades = "time,symbol,price,quantity\n2012-02-27 14:59:30,BAXM12,98.70,100"
    day = write_day("day", trades=trades, contracts=f"symbol,underlying\nOBXM12C98.75,{underlying}")
    assert doubts(open_day(console, day).sheet) == ["doubt_option_terms"] * count


def test_ids_that_skip_all_day_or_for_a_row_set_aside_or_a_late_report_are_no_doubt(console):
    day = replace(clean_day(), orders=None)
    is_closing = pl.col("trade_id") == day.trades.filter(day.at(14.99) > TIME)["trade_id"][-1]
    foreign = day.trades.with_columns(symbol=pl.when(is_closing).then(pl.lit("AAPL")).otherwise("symbol"))
    late = day.trades.with_columns(time=pl.when(is_closing).then(day.at(11)).otherwise(TIME))
    for each in (without_trades(day, "BAXH12", 0, 24), replace(day, trades=foreign), replace(day, trades=late)):
        assert doubts(sheet_of(console, each)) == []


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("expiries_a_year_late", "doubt_option_terms"),
        ("underlyings_not_rolled", "doubt_option_terms"),
        ("expiries_a_month_early", "doubt_option_terms"),
        ("a_bust_with_no_quantity", "doubt_voided"),
        ("prices_at_two_decimals", "doubt_lost_decimal"),
    ],
)
def test_a_doubt_names_its_cause(console, name, code):
    assert code in doubts(sheet_of(console, SPOILERS[name](clean_day(), random.Random(name))))


@pytest.mark.parametrize("root", ["BAX", "SXF"])
def test_an_export_that_leaves_a_product_out_of_both_files_is_no_doubt(console, root):
    kept = {name: getattr(clean_day(), name) for name in ("trades", "orders", "contracts")}
    kept = {name: frame.filter(~pl.col("symbol").str.starts_with(root)) for name, frame in kept.items()}
    assert doubts(sheet_of(console, replace(clean_day(), **kept))) == []


@pytest.mark.parametrize("close", ["11:00", "15:00"])
def test_orders_that_their_owner_cuts_down_in_a_lull_are_no_lost_trades(console, close):
    day = clean_day()
    moment = day.at(int(close[:2]))
    resting = day.orders.filter(symbol="CGBH12", side="buy").head(1).with_columns(order_id=0, price=120.0)
    cuts = [resting.with_columns(time=moment - timedelta(seconds=n), quantity=n) for n in range(14, 0, -1)]
    orders = pl.concat([day.orders, pl.concat(cuts).cast(day.orders.schema)]).sort("time", maintain_order=True)
    sheet = sheet_of(console, replace(day, trades=day.trades.drop("trade_id"), orders=orders))
    deciding.save(sheet, deciding.move_close(sheet.board, ["CGB"], time.fromisoformat(close), False), "A drill.")
    assert doubts(sheet) == []


def test_a_thin_day_of_todays_long_sessions_in_chicago_time_holds_up_every_price():
    day = replace(generate(9029, "thin", MARKET_TODAY), orders=None)
    shifted = replace(day, trades=day.trades.with_columns(TIME - timedelta(hours=1)))
    sheet = sheet_of(console_for(day, Path()), shifted)
    assert "whole_hours" in doubts(sheet)
    assert all(line.is_exception for line in sheet.lines_in())


def test_one_acknowledgement_clears_a_doubt_for_every_price_and_no_other_doubt(console):
    day = replace(clean_day(), trades=clean_day().trades.with_columns(status=pl.lit("x")))
    sheet = sheet_of(console, day)
    assert {line.state for line in sheet.lines_in()} == {"review"}
    with pytest.raises(InputError, match="criteria"):
        publishing.acknowledge_together(sheet, {}, sheet.open_doubts, " ")
    assert len(publishing.acknowledge_together(sheet, {}, sheet.open_doubts, "The column is the venue's.")) == 1
    assert [mark for line in sheet.lines_in() for mark in line.open_marks if is_doubt(mark)] == []
    assert [d.why.code for d in sheet_of(console, replace(day, time_format="%F %H:%M")).open_doubts][
        -1
    ] == "doubt_no_seconds"


def test_before_the_close_prices_are_provisional_and_only_a_stall_is_a_doubt(console, clock):
    day, clock.now = clean_day(), when("14:30:02")
    so_far = {name: getattr(day, name).filter(day.at(14.5) > TIME) for name in ("trades", "orders")}
    sheet = sheet_of(console, replace(day, **so_far))
    assert (doubts(sheet), sheet.lines["CGBH12"].shown_state) == ([], "provisional")
    assert "mark_stale_trade" not in codes(sheet.lines["CGBH12"].settlement.marks)
    clock.now = when("14:50:00")
    assert set(doubts(open_day(console, Path("day")).sheet)) == {"stall"}
    clock.now = when("16:20:00")
    assert "CGB was read at 14:30:02, before its close: read the day again." in publishing.obstacles(sheet, [])


def test_with_no_order_log_the_book_is_not_run_and_publishing_goes_ahead(console):
    sheet = sheet_of(console, replace(clean_day(), orders=None))
    assert (outcomes(sheet)["agreement"], outcomes(sheet)["date"]) == ("not_run", "not_run")
    last = sheet.lines["CGBH12"].settlement.steps[-1]
    assert (last.code, last.outcome, publishing.obstacles(sheet, ["SXF"])) == ("book_not_checked", "not_run", [])


def test_disregarding_a_stale_order_ends_its_doubt(console):
    sheet = open_day(console, ROOT / "tests/cases/inputs/orders-cut-before-close").sheet
    assert doubts(sheet) == ["doubt_traded_through"]
    deciding.save(sheet, [deciding.set_disregarded(sheet.board, "order:CGBH12:1", True)], "It was filled.")
    assert (doubts(sheet), price(sheet, "CGBH12")) == ([], "133.210")


def test_an_undeclared_early_close_is_declared_in_one_action(console):
    sheet = open_day(console, ROOT / "tests/cases/inputs/christmas-eve/t.csv").sheet
    remedy(sheet, *sheet.open_doubts)
    assert (doubts(sheet), price(sheet, "CGBH13")) == ([], "130.120")


@pytest.mark.parametrize(("day", "close"), [("2012-12-24", "13:00"), ("2012-06-29", "16:15")])
def test_index_futures_close_early_only_on_24_december(day, close):
    write_day("day", trades=f"time,symbol,price,quantity\n{day} 12:59:30,SXFH13,700,1")
    assert run_json("settle day --early-close")["contracts"][0]["close"][11:16] == close


def test_a_download_gives_each_product_the_prices_of_its_own_last_trading_day(console):
    sheet = open_day(console, ROOT / "tests/cases/inputs/download-after-remembrance").sheet
    previous = {symbol: str(line.settlement.previous_settlement) for symbol, line in sheet.lines.items()}
    assert (previous, doubts(sheet)) == ({"CGBZ15": "138.900", "CGBH16": "138.200", "SXFZ15": "772.00"}, [])


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [
        ([10, 10, 20, 20, 30, 30, 40, 40, 50, 50], []),
        ([10, 20, 10], []),
        ([10, 20, 20, 10, 20, 20], ["doubt_repeated_rows"]),
    ],
)
def test_equal_rows_are_repeats_only_if_time_runs_back_and_a_run_comes_again(console, seconds, expected):
    rows = "".join(f"\n2012-02-27 14:59:{second},CGBH12,133,1" for second in seconds)
    assert doubts(open_day(console, write_day("day", trades="time,symbol,price,quantity" + rows)).sheet) == expected


def test_a_file_that_ends_at_a_spreadsheets_last_row_is_in_doubt(console):
    rows = "".join(f"2012-02-27 14:59:59.{n:05},CGBH12,133,1\n" for n in range(65_535))
    assert doubts(open_day(console, write_day("day", trades="time,symbol,price,quantity\n" + rows)).sheet) == [
        "doubt_row_limit"
    ]


def test_the_real_gold_tape_raises_no_doubt():
    Path("gold.toml").write_text(GOLD)
    data = run_json("settle --rulebook gold.toml --date 2013-10-07", real_data("comex-gold-trades.csv"))
    assert [check["code"] for check in data["checks"] if check["outcome"] == "doubt"] == []


def test_a_declared_zone_does_not_apply_to_a_file_that_is_exported_again(console):
    day = clean_day()
    sheet = sheet_of(console, replace(day, trades=day.trades.with_columns(TIME + timedelta(hours=5))))
    remedy(sheet, sheet.open_doubts[0])
    assert doubts(sheet_of(console, day)) == []
