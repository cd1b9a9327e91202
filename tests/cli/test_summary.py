import re
import shutil
import sqlite3
import zipfile
from dataclasses import replace
from datetime import date
from pathlib import Path

import fastexcel
import pypdf
import pytest

from mxconsole.desk.period.day_cases import MIXED, Timeliness
from mxconsole.desk.period.day_conduct import AlertStatus, FindingStatus
from mxconsole.desk.period.day_prices import OverrideStatus
from mxconsole.desk.period.digest import Period
from mxconsole.desk.period.overview import summarise
from mxconsole.desk.settlement import publishing
from mxconsole.record.schema import TRIGGERS
from mxconsole.record.store import Record
from mxconsole.wording.words import WORDS
from tests.support import HOSTILE, ROOT, clear_exceptions, override, run, run_json, when
from tests.tools.sample_month import write_month

FEBRUARY = "summary --from 2012-02-01 --to 2012-02-29 --record month.db"
COUNTS = ("days", "prices", "overrides", "amendments", "cases", "breaches", "crosses_in_breach", "alerts")


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("month")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MXCONSOLE_HOME", str(folder / "home"))
        patch.setenv("LANGUAGE", "en")
        write_month(folder / "month.db")
    return folder / "month.db"


@pytest.fixture
def month(written):
    return Path(shutil.copy(written, "month.db"))


@pytest.fixture
def february(month):
    return run_json(FEBRUARY, status=0)


def cells(rows, *keys):
    return [tuple(row[key] for key in keys) for row in rows]


def edit(record, sql):
    with sqlite3.connect(record) as connection:
        connection.executescript("".join(f"DROP TRIGGER {name};" for name in TRIGGERS) + sql)
    connection.close()


def test_the_main_figures_cover_the_period_alone(february):
    assert [february[key] for key in COUNTS] == [2, 5, 3, 2, 3, 3, 3, 4]
    march = run_json("summary --from 2012-03-01 --record month.db")
    assert (march["to"], [march[key] for key in COUNTS]) == ("2012-03-31", [1, 2, 0, 0, 1, 0, 0, 2])


def test_an_amended_price_is_one_price_under_its_last_method(february):
    assert cells(february["prices_by_method"], "method", "prices") == [("closing_average", 3), ("override", 2)]
    assert cells(february["amendment_list"], "old_price", "new_price") == [("9.55", "9.62"), ("9.62", "9.58")]


def test_a_missed_day_is_named_but_not_one_before_the_record_began(february):
    assert february["days_without_prices"] == ["2012-02-28"]
    assert february["unpublished"] == [{"date": "2012-02-29", "product": "MCX"}]


def test_a_withdrawn_or_replaced_override_is_listed_but_not_in_force(february):
    assert cells(february["override_list"], "symbol", "ticks", "status", "criteria") == [
        ("CGBM12", "6", "replaced", "Reason of 15:01."),
        ("CGBM12", "2", "published", "Reason of 15:02."),
        ("CGBH12", "10", "withdrawn", "Reason of 15:03."),
        ("MCXM12", "7", "replaced", "Reason of 16:30."),
        ("MCXM12", "3", "published", "Reason of 16:40."),
        ("MCXM12", "1", "unpublished", "Reason of 16:10."),
    ]
    assert cells(february["overrides_by_product"], "product", "overrides") == [("MCX", 2), ("CGB", 1)]
    assert cells(february["overrides_by_official"], "official", "overrides") == [("Official B", 2), ("Official A", 1)]
    assert [row["overrides"] for row in february["overrides_by_size"]] == [1, 2, 0, 0, 0]


def test_a_publication_is_timed_from_its_own_close_and_not_to_its_amendment(february):
    assert cells(february["delay_by_product"], "product", "median_minutes", "longest_minutes", "longest_on") == [
        ("CGB", "25.0", "40.0", "2012-02-29"),
        ("MCX", "20.0", "20.0", "2012-02-27"),
    ]
    assert [row["publications"] for row in february["publications_by_delay"]] == [1, 1, 1, 0, 0]


def test_cases_have_their_outcomes_and_deadlines(february):
    assert cells(february["case_list"], "case", "outcome", "deadline") == [
        ("2012-001", "cancelled", "met"),
        ("2012-002", "stands", "missed"),
        ("2012-003", "stands", "met"),
    ]
    assert "1 of those was saved after the deadline" in run(FEBRUARY).stdout


@pytest.mark.parametrize(("now", "deadline"), [("10:34", "running"), ("10:35", "missed")])
def test_an_open_case_misses_its_deadline_only_once_that_has_passed(month, console, clock, now, deadline):
    day = date(2012, 3, 1)
    console = replace(console, record=Record(month))
    clock.now = when(now, day)
    rows = summarise(console, Period(day, day)).tables["case_list"].rows
    assert cells(rows, "outcome", "deadline") == [("open", deadline)]


def test_a_finding_logged_twice_is_one_and_a_dismissed_or_compliant_one_is_no_breach(february):
    assert cells(february["finding_list"], "date", "participant", "symbol", "status") == [
        ("2012-02-27", "P1", "CGBH12", "breach"),
        ("2012-02-27", "P2", "CGBH12", "dismissed"),
        ("2012-02-27", "P1", "CGBH12", "no_breach_shown"),
        ("2012-02-27", None, "BAXM12", "breach"),
        ("2012-02-29", "P1", "CGBH12", "breach"),
        ("2012-02-29", "P2", "CGBH12", "not_reviewed"),
    ]
    by_firm = cells(february["breaches_by_firm"], "participant", "breaches", "not_reviewed")
    assert by_firm == [("P1", 2, 0), (None, 1, 0), ("P2", 0, 1)]
    assert (february["unreviewed_breaches"], february["days_not_searched"]) == (1, [])


def test_an_alert_counts_once_as_it_was_last_left(february):
    by_firm = cells(february["alerts_by_firm"], "participant", "referred", "dismissed", "not_reviewed")
    assert by_firm == [("P4", 1, 0, 1), ("P5", 0, 0, 2)]
    assert {row["official"] for row in february["alert_list"] if row["status"] == "not_reviewed"} == {None}


def test_it_says_how_far_the_record_was_verified(february):
    assert "No verification of the whole record" in february["verification"]["text"]
    run("record verify --record month.db")
    assert "has verified the whole record, with its evidence." in run(FEBRUARY).stdout
    run("calendar BAXH12 --commit --official A --record month.db")
    assert "only up to entry" in run(FEBRUARY).stdout


@pytest.mark.parametrize("change", ["official = 'Official C'", "trading_date = '2011-01-03'", "trading_date = 'x'"])
def test_an_altered_entry_stops_the_summary(month, change):
    edit(month, f"UPDATE entries SET {change} WHERE id = 5")
    result = run(FEBRUARY, "--export", "summary.pdf")
    assert (result.exit_code, result.stdout, Path("summary.pdf").exists()) == (1, "", False)
    assert "altered" in result.stderr


def test_a_record_that_was_cut_short_is_said_to_be(month, february):
    edit(month, "DELETE FROM entries WHERE id > 25")
    assert run_json(FEBRUARY, status=1)["verification"]["text"].startswith("History is lost")


def test_a_released_record_with_every_kind_of_entry_is_read():
    record = shutil.copy(ROOT / "tests" / "record" / "formats" / "format-1.db", "released.db")
    summary = run_json("summary --from 2000-01-01 --to 2099-12-31 --record", record, status=0)
    assert (summary["prices"], summary["amendments"], summary["cases"]) == (1, 1, 1)
    assert summary["days_not_searched"] == ["2012-02-27"]
    assert summary["verification"]["entries"] == Record(Path(record)).head()[0]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--from 2012-03-01 --to 2012-02-01", "before it starts"),
        ("--record absent.db", "does not exist"),
        ("--export summary.doc", ".pdf, .xlsx"),
        ("--table nothing", "override_list"),
        ("--from February", "February"),
    ],
)
def test_bad_input_is_refused(options, said):
    result = run(f"summary {options}")
    assert (result.exit_code, result.stdout) == (2, "") and said in result.stderr


@pytest.mark.parametrize("file", ["empty.pdf", "empty.xlsx"])
def test_an_empty_period_claims_no_check(file):
    said = run("summary --date 2012-02-27 --export", file).stdout
    assert "no entry for this period" in said and "sound" not in said and Path(file).exists()


def test_every_band_and_status_has_words(february):
    bands = [row["size"] for row in february["overrides_by_size"]]
    bands += [row["delay"] for row in february["publications_by_delay"]]
    assert {*bands, *OverrideStatus, *Timeliness, *FindingStatus, *AlertStatus, MIXED} <= WORDS.keys()


def test_csv_gives_the_figures_or_one_table(month):
    assert run(FEBRUARY, "--format", "csv").stdout.splitlines()[1] == "2012-02-01,2012-02-29,2,5,3,2,3,3,3,1,4"
    table = run(FEBRUARY, "--table", "overrides_by_product", "--format", "csv")
    assert table.stdout == "product,overrides\nMCX,2\nCGB,1\n"


@pytest.mark.parametrize(("language", "title", "price"), [("en", "Summary", "132.210"), ("fr", "Sommaire", "132,210")])
def test_the_pdf_keeps_its_dates_and_prices_whole(month, language, title, price):
    run(FEBRUARY, "--export", "summary.pdf", "--lang", language)
    first, *others = (page.extract_text() for page in pypdf.PdfReader("summary.pdf").pages)
    assert first.count(title) == 1 and Record(month).head()[1] in first
    assert price in "".join(others) and not re.search(r"2012-02-\d?\n", "".join(others))


@pytest.mark.parametrize("language", ["en", "fr"])
def test_the_workbooks_charts_read_its_own_cells(month, language):
    run(FEBRUARY, "--export", "summary.xlsx", "--lang", language)
    workbook = fastexcel.read_excel("summary.xlsx")
    assert workbook.load_sheet(1).to_polars()[:, 1].to_list() == [3, 2]
    with zipfile.ZipFile("summary.xlsx") as archive:
        charts = [archive.read(name).decode() for name in archive.namelist() if name.startswith("xl/charts/")]
    assert len(charts) == 8 and f"'{workbook.sheet_names[1]}'!$B$2:$B$3" in charts[0]


def test_an_officials_words_stay_text(sheet):
    override(sheet, "CGBH12", "133.25", HOSTILE)
    clear_exceptions(sheet)
    publishing.publish(sheet, [])
    for file in ("summary.xlsx", "summary.pdf"):
        summary = run_json("summary --date 2012-02-27 --export", file)
    assert summary["prices"] == len(sheet.lines) and summary["overrides_by_size"][-1]["overrides"] == 2
    assert fastexcel.read_excel("summary.xlsx").load_sheet("Every override").to_polars()["Criteria"][0] == HOSTILE
    assert "<b>bold</b>" in "".join(page.extract_text() for page in pypdf.PdfReader("summary.pdf").pages)
