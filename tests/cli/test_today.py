from pathlib import Path

import pypdf
import pytest

from mxconsole import paths
from tests.support import SIGNED, run, run_json, write_day

TODAY = "--date 2026-12-14"
SOURCE = f"--source 'Rule 6E' {SIGNED}"


def day(*trades, name="day", **more):
    return write_day(name, trades="\n".join(["time,symbol,price,quantity", *trades]), **more)


def contracts(folder, options=""):
    return {each["symbol"]: each for each in run_json(f"settle {options}", folder)["contracts"]}


def test_sunday_evening_is_mondays_and_counts_for_the_open():
    folder = day("2026-12-13 20:00:04,CGBH27,121.31,12", "2026-12-14 14:59:30,CGBH27,121.50,5")
    run("export", folder, "prices.csv")
    assert "2026-12-14,CGBH27,121.50,,,121.31,121.50,121.31,17" in Path("prices.csv").read_text()


def test_a_bare_time_of_the_evening_is_of_the_day_before():
    folder = day("20:00:04,LGBH27,149.85,2", "09:00:00,CGBH27,121.50,5")
    assert contracts(folder, TODAY)["LGBH27"]["price"] == "149.85"
    assert run_json(f"cross CGBH27 --quantity 5 --first-order 23:59:58 --second-order 00:00:04 {TODAY}")["compliant"]


def test_one_stray_trade_is_no_reason_to_read_the_close_in_another_zone():
    stray = day("2026-12-04 14:59:30,CGBH27,121.5,5", "2026-12-04 20:30:00,CGBH27,121.6,5")
    (hours,) = (check for check in run_json("settle", stray)["checks"] if check["code"] == "hours")
    assert [doubt["zone"] for doubt in hours["doubts"]] == [None]


def test_a_month_of_options_is_not_called_an_unknown_product():
    assert "OCR is an option: name a series" in run(f"calendar OCRH27 {TODAY}").stderr


def test_two_trading_dates_are_refused_and_a_day_in_utc_is_doubted():
    two = day("2026-12-14 14:59:30,CGBH27,121.5,5", "2026-12-14 20:30:00,CGBH27,121.6,5")
    assert "several dates" in run("settle", two).stderr
    utc = day(
        *(f"2026-12-14 {hour}:{minute}:30,CGBH27,121.5,5" for hour in range(13, 21) for minute in (10, 59)), name="utc"
    )
    assert contracts(utc)["CGBH27"]["status"] == "review"


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        ("no-cancel CGBH12 --market-price 133 --date 2012-02-27", {"standing": "sourced"}),
        ("no-cancel CGBH16 --market-price 133 --date 2016-02-01", {"standing": "inherited"}),
        (f"no-cancel CRAH27 --market-price 97.45 {TODAY}", {"standing": "borrowed", "low": "97.400"}),
        (f"no-cancel CRAH27 --market-price 97.45 --increment 0.1 {TODAY}", {"standing": None, "low": "97.350"}),
        (f"no-cancel SEGH27 --market-price 300 {TODAY}", {"standing": None, "low": None}),
        (f"cross CRAH27 --quantity 5 --first-order 10:00:00 --second-order 10:00:09 {TODAY}", {"compliant": None}),
        (f"block COAF27 --quantity 5 --arranged 10:00 --reported 10:05 {TODAY}", {"compliant": None, "minimum": 1000}),
        (f"block OGFH27C114 --quantity 500 --arranged 21:00 --reported 21:05 {TODAY}", {"compliant": True}),
        (f"block SXFH27 --quantity 500 --arranged 10:00 --reported 10:05 {TODAY}", {"compliant": None}),
        ("calendar OCRH25C97", {"last_trading_day": "2025-03-14"}),
    ],
)
def test_each_answer_has_its_standing(question, expected):
    answer = run_json(question)
    assert {key: answer[key] for key in expected} == expected
    assert ("2012 rule" in answer["verdict"]) == (answer.get("standing") == "inherited")


def test_christmas_eve_closes_early_without_being_declared():
    folder = day("2026-12-24 12:59:30,CGBH27,121.5,5", "2026-12-24 13:20:00,CGBH27,121.6,5")
    assert contracts(folder)["CGBH27"]["price"] == "121.50"


def test_sxf_and_sxm_are_reported_together_and_a_missing_limit_is_said():
    Path("held.csv").write_text("account,symbol,long,short\nA,SXFH27,600,0\nA,SXMH27,600,0\n")
    assert [row["reportable"] for row in run_json(f"positions held.csv {TODAY}")["rows"]] == [True, True]
    assert "no limit loaded" in run(f"positions held.csv {TODAY}").stdout


def test_a_product_with_no_procedure_shows_its_market():
    orders = "time,order_id,symbol,side,price,quantity\n2026-12-14 15:00:00,1,SEGH27,buy,300.1,5"
    found = contracts(day("2026-12-14 16:14:00,SEGH27,300.2,5", orders=orders))["SEGH27"]
    assert (found["price"], found["bid"], found["standing"]) == (None, "300.10", None)


@pytest.mark.parametrize("name", ["mine", "2024"])
def test_an_installed_edition_keeps_its_dates_and_its_name(name):
    (folder := paths.data_folder() / "rulebooks").mkdir(parents=True)
    text = 'extends = "2012"\nin_force_from = 2013-01-01\n[products.CGB]\nincrements = [{ amount = 0.5 }]\n'
    (folder / f"{name}.toml").write_text(text)
    answer = run_json(f"no-cancel CGBH27 --market-price 121 {TODAY}")
    assert (answer["edition"], answer["low"], answer["standing"]) == (name, "120.500", "confirmed")


def test_a_confirmed_rule_decides_from_its_date_and_is_logged():
    cross = "cross CRAH27 --quantity 5 --first-order 10:00:00 --second-order 10:00:02"
    run(f"rulebook confirm CRA cross.1.seconds=1 {TODAY} {SOURCE}")
    run(f"rulebook confirm CGB block_minimum= --date 2026-12-01 {SOURCE}")
    answers = [run_json(f"{cross} --date {on}") for on in ("2026-12-11", "2026-12-14")]
    assert [(each["compliant"], each["standing"]) for each in answers] == [(None, "borrowed"), (True, "confirmed")]
    assert run_json(f"block CGBH27 --quantity 5 {TODAY}")["minimum"] is None
    assert "Rule 6E" in run("record show 1").stdout and run("record replay").exit_code == 0


def test_a_change_to_an_old_edition_does_not_displace_todays():
    run(f"rulebook confirm CGB increments.1.amount=0.5 --date 2012-03-01 {SOURCE}")
    assert run_json(f"no-cancel CGBH27 --market-price 121 {TODAY}")["edition"] == "2024"


@pytest.mark.parametrize(
    "figure", ["close=4:00", "tick=0", "tick=", "sessions=16:30-09:00", "colse=16:00", "cross.1.seconds=x"]
)
def test_a_bad_figure_is_refused_and_nothing_is_kept(figure):
    assert run(f"rulebook confirm SXF {figure} {TODAY} {SOURCE}").exit_code == 2
    assert not paths.default_record().exists()


def test_a_new_product_borrows_until_it_is_confirmed():
    run(f"rulebook confirm BTF --like SXF tick=5 close=16:00 {TODAY} {SOURCE}")
    found = contracts(day("2026-12-14 15:59:30,BTFH27,60005,5"))["BTFH27"]
    assert (found["price"], found["status"], found["standing"]) == ("60005", "review", "borrowed")


@pytest.mark.parametrize(
    ("figures", "expected"),
    [
        ("cascade", "97.420"),
        ("rounding=up", "97.425"),
        ("steps.pooled_average.spread_weight=0", "97.400"),
        ("steps.pooled_average.spread_weight=0.5 rounding=down", "97.410"),
        ("steps.pooled_average.min_trades=3", None),
        ("steps.pooled_average.min_volume_by_month=1,1,1,500", None),
        ("steps.pooled_average.min_volume_by_month=500,1,1", "97.420"),
    ],
)
def test_what_other_procedures_need(figures, expected):
    trades = ("CRAH27,97.5,100", "CRAM27,97.4,12", "CRAH27-CRAM27,0.05,9")
    listed = "symbol,previous_settlement,open_interest\nCRAH27,97.5,100\nCRAM27,,1"
    run(f"rulebook confirm CRA {figures} {TODAY} {SOURCE}")
    assert (
        contracts(day(*(f"2026-12-14 14:59:00,{each}" for each in trades), contracts=listed))["CRAM27"]["price"]
        == expected
    )


def test_reconciling_names_the_candidate_that_equals_the_reference():
    Path("month").mkdir()
    for on in (14, 15):
        day(f"2026-12-{on} 14:40:00,CGBH27,121.40,5", f"2026-12-{on} 14:59:30,CGBH27,121.50,5", name=f"month/{on}")
    Path("quotes.csv").write_text(
        "Date,Symbol,Last Close Price,Settlement Price\n"
        "2026-12-14,CGBH27,0,121.45\n2026-12-15,CGBH27,1,121.50\n2026-12-15,CGBM27,0,0\n"
    )
    found = run_json("reconcile month --against quotes.csv --export out.csv", status=1)
    first = found["contracts"][0]
    assert (found["compared"], found["matched"], first["ticks"]) == (2, 1, 5)
    assert "the 30-minute average" in first["equals"] and "121.45" in Path("out.csv").read_text()


@pytest.mark.parametrize("text", ["date,symbol,price\n2026-12-11,CGBH27,121.5\n", "symbol,price\nCGBH27,x\n"])
def test_a_reference_that_cannot_serve_is_never_a_match(text):
    Path("quotes.csv").write_text(text)
    assert run("reconcile --against quotes.csv", day("2026-12-14 14:59:30,CGBH27,121.50,5")).exit_code == 2


def test_the_printed_record_says_when_a_quote_replaced_the_last_trade():
    run("report sample-today record.pdf")
    first_page = " ".join(pypdf.PdfReader("record.pdf").pages[0].extract_text().split())
    assert "SXFZ26 1842.60 1850.00 -7.40 Last trade, raised to a bid" in first_page
