"""A tape that is kept as one file a contract, or as the parts of a Parquet folder."""

import shutil
from datetime import date
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter

from mxconsole.desk.file_setup.survey import remember, survey
from mxconsole.errors import InputError
from tests.files import test_growing as growing
from tests.support import load, run, run_json, write_day

HEADER = "time,price,quantity\n"
MARCH, JUNE = "2012-02-27 14:59:30,133.2,10\n", "2012-02-27 14:59:20,132.1,5\n"
PRICES = {"CGBH12": "133.200", "CGBM12": "132.100"}


def prices(folder):
    return {each["symbol"]: each["price"] for each in run_json("settle", folder)["contracts"]}


def write_parts(folder, *frames):
    Path(folder).mkdir(parents=True)
    Path(folder, "_SUCCESS").touch()
    for number, frame in enumerate(frames):
        frame.write_parquet(Path(folder, f"part-0000{number}-c000.snappy.parquet"))


def part(symbol, price, **more):
    return pl.DataFrame({"time": "2012-02-27 14:59:30", "symbol": symbol, "price": price, "quantity": 50} | more)


def test_one_file_a_contract():
    folder = write_day(
        "day", CGBH12=HEADER + MARCH, CGBM12="Quantity,Price,Time\n5,132.1,2012-02-27 14:59:20", CGBU12=HEADER
    )
    loaded = load(folder)
    assert prices(folder) == PRICES
    assert [each.name for each in loaded.day.sources] == ["CGBH12.csv", "CGBM12.csv", "CGBU12.csv"]
    assert (len({each.id for each in loaded.day.as_trades(loaded.day.trades)}), loaded.unread) == (2, ())


def test_with_a_column_of_symbols_and_orders_too():
    files = {}
    for symbol, row in (("CGBH12", MARCH), ("CGBM12", JUNE)):
        files[f"trades_{symbol}"] = f"symbol,{HEADER}{symbol},{row}"
        files[f"orders_{symbol}"] = "time,order_id,side,price,quantity\n2012-02-27 14:00,1,buy,130,5"
    folder = write_day("day", **files)
    assert (prices(folder), len(load(folder).day.orders)) == (PRICES, 2)


def test_each_file_is_told_of_under_its_own_name_and_rows():
    write_day("day", CGBH12=HEADER + MARCH * 3, CGBM12=HEADER + JUNE + JUNE.replace(",5", ",0") + "(2 rows)")
    told = [(r.name, r.rows_read, {k: v.rows for k, v in r.set_aside.items()}) for r in load("day").reports]
    assert told == [
        ("day/CGBH12.csv", 3, {}),
        ("day/CGBM12.csv", 2, {"a query tool's own line": [4], "zero quantity": [3]}),
    ]
    write_day("day", CGBM12=HEADER + JUNE + JUNE.replace("132.1", "x") + JUNE.replace(",5", ",5,5"))
    with pytest.raises(InputError, match=r"CGBM12\.csv, row 3: price.*\n.*CGBM12\.csv, row 4: has more cells"):
        load("day")


@pytest.mark.parametrize(
    "text", [HEADER + JUNE + "(3 rows)", HEADER.replace("\n", ",void\n") + JUNE + JUNE.replace("\n", ",Y")]
)
def test_a_doubt_of_any_file_is_the_days(text):
    checks = run_json("settle", write_day("day", CGBH12=HEADER + MARCH, CGBM12=text))["checks"]
    assert sum(each["outcome"] == "doubt" for each in checks) == 1


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("CGBH12 copy", HEADER + MARCH, "two files could be the trades"),
        ("more", f"symbol,{HEADER}CGBM12,{JUNE}", "two files could be the trades"),
        ("CGBM12", f"symbol,{HEADER}CGBM12,{JUNE}CGBH12,{MARCH}", "two files could be the trades"),
        ("CGBM12", HEADER.replace("time", "time (UTC)") + JUNE, "CGBM12.csv: is not laid out as"),
        ("CGBM12", HEADER.replace("\n", ",type\n") + JUNE, "CGBM12.csv: is not laid out as"),
    ],
)
def test_files_that_may_overlap_or_differ_are_not_joined(name, text, fault):
    assert fault in run("settle", write_day("day", CGBH12=HEADER + MARCH, **{name: text})).stderr


@pytest.mark.parametrize(("parts", "day"), [("day/trades.parquet", "day"), ("day/trades", "day"), ("export", "export")])
def test_a_parquet_folder(parts, day):
    write_parts(parts, part("CGBH12", 133.2), part("CGBH12", 1.0).clear(), part("CGBM12", 132.1))
    assert prices(day) == PRICES


def test_parts_with_other_columns_are_not_one_table():
    write_parts("day/trades", part("CGBH12", 133.2), part("CGBH12", 133.0, order_id=1, side="buy"))
    assert "two files could be the trades" in run("settle day").stderr


def test_a_parquet_folder_of_orders_is_read_or_named():
    write_parts("day/trades.parquet", part("CGBH12", 133.2))
    write_parts("day/orders.parquet", *(part("CGBH12", 133.0, order_id=n, side="buy") for n in (1, 2)))
    assert (load("day").day.orders["order_id"].to_list(), load("day").unread) == (["1", "2"], ())
    Path("day/orders.parquet").rename("nested")
    Path("day/orders.parquet").mkdir()
    Path("nested").rename("day/orders.parquet/date=2012-02-27")
    assert load("day").unread == ("day/orders.parquet",)


def test_any_of_the_files_may_grow():
    grown = growing.grown({"CGBH12.csv": (HEADER + MARCH, ""), "CGBM12.csv": (HEADER + JUNE, JUNE * 3)}, [40])
    assert (len(grown.day.trades), growing.content(grown)) == (5, growing.content(growing.read()))


@pytest.mark.parametrize(
    ("file", "parts"), [("trades", "trades.parquet"), ("trades", "trades"), ("export", "old.parquet")]
)
def test_a_file_is_read_before_a_parquet_folder_beside_it(file, parts):
    write_parts(f"day/{parts}", part("CGBH12", 130.0), part("CGBM12", 130.0))
    Path(f"day/{file}.csv").write_text(f"symbol,{HEADER}CGBH12,{MARCH}CGBM12,{JUNE}")
    assert (prices("day"), load("day").unread) == (PRICES, (f"day/{parts}",))


@pytest.mark.parametrize(("text", "fault"), [("", "the file is empty"), ("time,pri", "“price” is missing")])
@pytest.mark.parametrize("name", ["{}", "trades_{}"])
def test_a_contracts_spoilt_file_is_not_passed_over(name, text, fault):
    result = run("settle", write_day("day", **{name.format("CGBH12"): HEADER + MARCH, name.format("CGBM12"): text}))
    assert (result.exit_code, "CGBM12.csv" in result.stderr, fault in result.stderr) == (2, True, True)


@pytest.mark.parametrize(("name", "text"), [("CGBU12 notes", "call back"), ("CGBU12", "no rows selected")])
def test_other_files_of_a_contract_are_only_named(name, text):
    folder = write_day("day", CGBH12=HEADER + MARCH, CGBM12=HEADER + JUNE, **{name: text})
    assert (prices(folder), load(folder).unread) == (PRICES, (f"day/{name}.csv",))


def test_a_file_that_is_still_empty_is_read_once_it_has_rows():
    grown = growing.grown({"CGBH12.csv": (HEADER + MARCH, ""), "CGBM12.csv": ("", HEADER + JUNE)}, [0])
    assert len(grown.day.trades) == 2


def test_a_file_without_the_date_joins_those_that_have_it():
    files = {"CGBH12_20120227": HEADER + MARCH, "CGBU12_20120227": HEADER, "CGBH12_20120224": HEADER}
    loaded = load(write_day("day", CGBM12=HEADER + JUNE, **files), date(2012, 2, 27))
    assert (len(loaded.day.trades), loaded.unread) == (2, ("day/CGBH12_20120224.csv",))


@pytest.mark.parametrize(("parts", "day"), [("day/trades.parquet", "day"), ("export", "export")])
@pytest.mark.parametrize(("content", "fault"), [(b"", "the file is empty"), (b"PAR1 cut", "is not a Parquet file")])
def test_a_spoilt_part_is_a_fault(parts, day, content, fault):
    write_parts(parts, part("CGBH12", 133.2), part("CGBM12", 132.1))
    Path(parts, "part-00002-c000.snappy.parquet").write_bytes(content)
    assert f"part-00002-c000.snappy.parquet: {fault}" in run("settle", day).stderr


@pytest.mark.parametrize(
    ("names", "fault"),
    [
        (("part-0", "part-2"), "trades: lacks its part 1"),
        (("part-0", "late"), "late.parquet: is not named as the other parts are"),
        (("part-0", "hour=15/part-0"), "hour=15: is not named as the other parts are"),
        (("part-00000-c000", "part-00002-c000"), ""),
        (("data_1", "data_2"), ""),
    ],
)
def test_no_part_of_a_parquet_folder_is_left_out(names, fault):
    for name, frame in zip(names, (part("CGBH12", 133.2), part("CGBM12", 132.1)), strict=True):
        frame.write_parquet(f"day/trades/{name}.parquet", mkdir=True)
    assert fault in run("settle day").stderr if fault else prices("day") == PRICES


@pytest.mark.parametrize("symbol", ["CGBM12", "CGBH12-CGBM12"])
def test_an_instrument_in_two_files_does_not_count_twice(symbol):
    texts = {own: f"symbol,{HEADER}" + f"{own},{JUNE}" * 150 + f"{symbol},{JUNE}" for own in PRICES}
    (fault,) = run("settle", write_day("day", **texts)).stderr.splitlines()
    assert f"CGBM12.csv, row {2 if symbol in PRICES else 152}: {symbol} is in CGBH12.csv too" in fault


def test_a_strategy_has_a_file_of_its_own():
    rows = {"CGBH12": MARCH, "CGBM12": JUNE, "CGBH12-CGBM12": JUNE.replace("132.1", "1.1")}
    loaded = load(write_day("day", **{own: f"symbol,{HEADER}{own},{row}" for own, row in rows.items()}))
    assert sorted(each.symbol for each in loaded.day.as_trades(loaded.day.trades)) == sorted(rows)


def test_a_file_left_from_another_day():
    old = JUNE.replace("-27", "-24")
    result = run("settle --date 2012-02-27", write_day("day", CGBH12=HEADER + MARCH, CGBM12=HEADER + old))
    assert (result.exit_code, "CGBM12.csv, row 2: has only trades of another date" in result.stderr) == (2, True)
    assert len(load(write_day("day", CGBH12=HEADER + old + MARCH), date(2012, 2, 27)).day.trades) == 1


@pytest.mark.parametrize(
    ("files", "interest", "doubted"), [({}, 50000, 1), ({"CGBM12": HEADER}, 50000, 1), ({}, 500, 0)]
)
def test_a_large_month_whose_file_is_missing_is_a_doubt(files, interest, doubted):
    contracts = f"symbol,open_interest\nCGBH12,200000\nCGBM12,{interest}\nCGBU12,10"
    folder = write_day("day", CGBH12=HEADER + BUSY, CGBU12=HEADER + JUNE, contracts=contracts, **files)
    assert sum("lack rows of CGBM12" in each["text"] for each in run_json("settle", folder)["checks"]) == doubted


def test_one_file_may_run_newest_first():
    rows = ("14:00:00,132.3,5,3", "14:00:00,132.1,5,2", "13:00:00,132.0,5,1")
    header = HEADER.replace("\n", ",trade_id\n")
    folder = write_day(
        "day",
        CGBH12=f"{header}2012-02-27 13:00:00,133.1,5,8\n2012-02-27 14:59:30,133.2,5,9",
        CGBM12=header + "".join(f"2012-02-27 {row}\n" for row in rows),
    )
    assert load(folder).day.trades["trade_id"].to_list() == ["8", "1", "2", "3", "9"]


@pytest.mark.parametrize("name", ["CGBH12-CGBM12", "CGBH12_M12"])
def test_a_strategys_file_with_no_symbols_is_asked_about(name):
    folder = write_day("day", CGBH12=HEADER + MARCH, **{name: HEADER + JUNE.replace("132.1", "1.1")})
    assert load(folder).unread == (f"day/{name}.csv",)
    write_day("day", CGBM12=HEADER + JUNE)
    assert f"{name}.csv, row 1: the column “symbol” is missing" in run("settle day").stderr
    run(f"map day/{name}.csv trades --symbol CGBH12-CGBM12")
    assert f"{name}.csv: 1 row was read" in run("settle day").stderr


def test_leaving_one_contracts_file_unread_spares_the_same_month_of_another_year(console):
    day = write_day("day", CGBH12=HEADER + MARCH, CGBM12=HEADER + JUNE, CGBM13=HEADER + JUNE)
    [unwanted] = [each for each in survey(console, day) if each.name == "CGBM13.csv"]
    remember(console, [(unwanted, [])])
    assert prices(day) == PRICES


BUSY = "".join(f"2012-02-27 {hour:02}:59:{second},133.2,10\n" for hour in range(8, 15) for second in range(55, 60))
ORDERS = "time,order_id,side,price,quantity\n"
TODAYS_LOG = ORDERS + "2012-02-27 14:00:00,1,buy,133.1,5\n2012-02-27 14:10:00,1,buy,133.1,3\n"


def doubts(day):
    return [each["text"] for check in run_json("settle", day)["checks"] for each in check["doubts"]]


def as_workbook(folder):
    with xlsxwriter.Workbook("day.xlsx") as workbook:
        for file in sorted(Path(folder).iterdir()):
            sheet = workbook.add_worksheet(file.stem)
            for number, line in enumerate(file.read_text().splitlines()):
                sheet.write_row(number, 0, line.split(","))
    return "day.xlsx"


@pytest.mark.parametrize("packed", [as_workbook, lambda folder: shutil.make_archive("day", "zip", folder)])
def test_a_missing_file_is_a_doubt_in_an_archive_or_a_workbook_too(packed):
    contracts = "symbol,open_interest\nCGBH12,200000\nCGBM12,50000\nCGBU12,10"
    day = packed(write_day("day", CGBH12=HEADER + BUSY, CGBU12=HEADER + JUNE, contracts=contracts))
    assert sum("lack rows of CGBM12" in each for each in doubts(day)) == 1


@pytest.mark.parametrize(("interest", "doubted"), [(50000, 1), (500, 0)])
def test_a_large_month_whose_file_of_orders_is_missing_is_a_doubt(interest, doubted):
    folder = write_day(
        "day",
        trades=f"symbol,{HEADER}CGBH12,{MARCH}CGBM12,{JUNE}",
        contracts=f"symbol,open_interest\nCGBH12,200000\nCGBM12,{interest}\nCGBU12,10",
        orders_CGBH12=TODAYS_LOG,
        orders_CGBU12=ORDERS,
    )
    assert ["lack rows of CGBM12" in each for each in doubts(folder)] == [True] * doubted


@pytest.mark.parametrize(
    ("headings", "march", "june"),
    [
        ("root,month", "CGB,H12", "CGB,M12"),
        ("product,month,year", "CGB,3,2012", "CGB,6,2012"),
        ("product,expiry", "CGB,2012-03-21", "CGB,2012-06-20"),
        ("symbol", "CGB H12", "CGB M12"),
        ("symbol", "CGBH2", "CGBM2"),
    ],
)
def test_the_rows_may_spell_their_contract_otherwise_than_the_name(headings, march, june):
    header = f"{headings},{HEADER}"
    assert prices(write_day("day", CGBH12=f"{header}{march},{MARCH}", CGBM12=f"{header}{june},{JUNE}")) == PRICES
    write_day("day", CGBM12=f"{header}{june},{JUNE}{march},{MARCH}")
    assert "two files could be the trades" in run("settle day").stderr
    write_day("day", CGBM12=header + f"{june},{JUNE}" * 150 + f"{march},{MARCH}")
    assert "CGBM12.csv, row 152: CGBH12 is in CGBH12.csv too" in run("settle day").stderr


def test_a_total_under_a_contracts_rows_is_no_other_contract():
    files = {own: f"symbol,{HEADER}{own},{row}Total,,,15" for own, row in (("CGBH12", MARCH), ("CGBM12", JUNE))}
    assert prices(write_day("day", **files)) == PRICES


@pytest.mark.parametrize(
    ("more", "told"),
    [("(3 rows)", "CGBM12.csv, row 3: the footer"), ("2012-02-27 14:59:21,132.1,0,7", "CGBM12.csv: row 3")],
)
def test_a_doubt_names_the_file_at_fault_and_its_own_row(more, told):
    header = HEADER.replace("\n", ",trade_id\n")
    (doubt,) = doubts(write_day("day", CGBH12=header + MARCH, CGBM12=header + JUNE.replace("\n", ",7\n") + more))
    assert doubt.startswith(told)


def packed_as(name, **files):
    """Into the day's folder, beside its other files."""
    folder = write_day(f"loose {name}", **files)
    packed = as_workbook(folder) if name.endswith("xlsx") else shutil.make_archive("packed", "zip", folder)
    Path(packed).rename(Path("day", name))


@pytest.mark.parametrize("kind", ["zip", "xlsx"])
def test_every_contract_in_a_file_that_is_named_for_its_role_is_read(kind):
    write_day("day", contracts="symbol,previous_settlement\nCGBH12,133\nCGBM12,132")
    packed_as(f"trades.{kind}", CGBH12=HEADER + MARCH, CGBM12=HEADER + JUNE)
    packed_as(f"orders.{kind}", CGBH12=TODAYS_LOG, CGBM12=TODAYS_LOG.replace("133", "131"))
    assert (prices("day"), len(load("day").day.orders), load("day").unread) == (PRICES, 4, ())


def test_a_second_sheet_of_trades_is_not_passed_over(console):
    write_day("day", contracts="symbol\nCGBH12")
    first, second = f"symbol,{HEADER}CGBH12,{MARCH}", f"symbol,{HEADER}CGBM12,{JUNE}"
    packed_as("trades.xlsx", Sheet1=first, Sheet2=second, Sheet3="notes")
    assert "two files could be the trades" in run("settle day").stderr
    [unwanted] = [each for each in survey(console, Path("day")) if each.preview.source.sheet == "Sheet2"]
    remember(console, [(unwanted, [])])
    assert prices("day") == {"CGBH12": "133.200"}


@pytest.mark.parametrize(("day", "rows"), [(24, 2), (27, 1)])
def test_the_trading_date_picks_among_the_sheets_of_trades(day, rows):
    write_day("day", contracts="symbol\nCGBH12")
    header, row = f"symbol,{HEADER}", f"CGBH12,{MARCH[11:]}"
    packed_as("trades.xlsx", **{"2012-02-24": header + row * 2, "2012-02-27": header + row})
    assert len(load("day", date(2012, 2, day)).day.trades) == rows


def test_a_file_like_the_others_whose_name_gives_no_contract_is_asked_about():
    write_day("day", CGBH12=HEADER + MARCH, CGBU12=HEADER, June=HEADER + JUNE)
    assert "June.csv, row 1: the column “symbol” is missing" in run("settle day").stderr
    run("map day/June.csv trades --symbol CGBM12")
    assert prices("day") == PRICES


@pytest.mark.parametrize(("title", "is_asked"), [("Underlying BAXM12", True), ("OBXM2C9875", False), ("Trades", False)])
def test_a_title_that_names_another_contract_than_the_file_is_asked_about(title, is_asked):
    write_day("day", **{"OBXM12C98.75": f"{title}\n{HEADER}2012-02-27 14:59:30,0.05,50"})
    assert ("“symbol” is missing" in run("settle day/OBXM12C98.75.csv").stderr) == is_asked


@pytest.mark.parametrize(
    ("name", "text", "is_doubted"),
    [
        ("orders_20120224", f"symbol,{ORDERS}CGBH12,14:00:00,1,buy,133.1,5", True),
        ("quotes_2012-02-24", "symbol,bid,ask\nCGBH12,133.1,133.3", True),
        ("orders_20120224_20120227", f"symbol,{ORDERS}CGBH12,14:00:00,1,buy,133.1,5", False),
        ("orders_7720120224991", f"symbol,{ORDERS}CGBH12,14:00:00,1,buy,133.1,5", False),
        ("orders_20120224163000", f"symbol,{ORDERS}CGBH12,14:00:00,1,buy,133.1,5", True),
        ("orders_20120228", f"symbol,{ORDERS}CGBH12,14:00:00,1,buy,133.1,5", False),
        ("orders_20120224", f"symbol,{ORDERS}CGBH12,2012-02-27 14:00:00,1,buy,133.1,5", False),
        ("orders_20120224", f"symbol,date,{ORDERS}CGBH12,2012-02-27,14:00:00,1,buy,133.1,5", False),
        ("orders_20120224", f"symbol,{ORDERS}CGBH12,1330369200000,1,buy,133.1,5", False),
        ("contracts_20120224", "symbol,previous_settlement\nCGBH12,133.1", False),
    ],
)
def test_rows_with_no_date_in_a_file_that_is_named_for_an_earlier_day(name, text, is_doubted):
    folder = write_day("day", trades_20120227=f"symbol,{HEADER}CGBH12,{MARCH}", **{name: text})
    assert ["is named for 2012-02-24" in each for each in doubts(folder)] == [True] * is_doubted


@pytest.mark.parametrize("name", ["trades.csv.1", "trades.csv.2012-02-27", "trades.csv-20120227"])
def test_a_rotated_file_is_named_as_unread(name):
    write_day("day", trades=f"symbol,{HEADER}CGBH12,{MARCH}")
    Path("day", name).write_text(f"symbol,{HEADER}CGBM12,{JUNE}")
    assert load("day").unread == (f"day/{name}",)


def test_a_blank_template_is_no_rival():
    assert prices(write_day("loose", CGBH12=HEADER + MARCH, CGBM12=HEADER + JUNE, template=HEADER)) == PRICES
    write_day("day", contracts="symbol\nCGBH12")
    packed_as("trades.xlsx", All=f"symbol,{HEADER}CGBH12,{MARCH}", Template=f"symbol,{HEADER}")
    assert prices("day") == {"CGBH12": "133.200"}
