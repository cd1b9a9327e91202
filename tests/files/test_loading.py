import csv
import gzip
import io
import re
import shutil
import time
import zipfile
from datetime import UTC, date, datetime
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter

from mxconsole import paths
from mxconsole.errors import InputError, LoadCancelledError
from mxconsole.files.formats import table as tables
from mxconsole.files.propose.questions import OpenQuestionsError
from mxconsole.files.propose.trading_date import DateNeededError
from mxconsole.files.settings import update_store
from mxconsole.files.source import base as sources
from mxconsole.files.source.folder import day_files
from mxconsole.market.venue import BOURSE
from tests.support import DAY, load, write_day

NAMES = ("trades", "orders", "contracts", "crosses")
HEADER = "time,symbol,price,quantity\n"
TIME = re.compile(r"2012-02-27 [\d:.]+")
FRENCH = {
    "time": "Heure",
    "symbol": "Symbole",
    "price": "Prix",
    "quantity": "Quantité",
    "side": "Sens",
    "buy": "Achat",
    "sell": "Vente",
    "block": "Bloc",
    "yes": "Oui",
}


def content(day):
    tapes = (
        tape.drop("row", strict=False)
        .with_columns(pl.col("symbol").map_elements(day.symbols.__getitem__, pl.String))
        .rows()
        for tape in (day.trades, day.orders)
    )
    return day.date, *tapes, day.listings, day.crosses


def text(rows, separator=",", **style):
    csv.writer(stream := io.StringIO(), delimiter=separator, **style).writerows(rows)
    return stream.getvalue()


def cells(change):
    return lambda rows: text([[change(cell) for cell in row] for row in rows]).encode()


def times(change):
    return cells(
        lambda cell: change(datetime.fromisoformat(cell).replace(tzinfo=BOURSE.zone)) if TIME.fullmatch(cell) else cell
    )


def french(rows):
    rows = [
        [
            FRENCH.get(cell, re.sub(r"(?<=\d)\.(?=\d+%?$)", ",", cell) if cell[:1] in "-0123456789" else cell)
            for cell in row
        ]
        for row in rows
    ]
    return text([["Séance du jour"], [], *rows], ";").encode("cp1252")


def date_apart(rows):
    if rows[0][0] != "time":
        return text(rows).encode()
    return text([["Date", "Time", *rows[0][1:]], *(["27/02/2012", row[0][11:], *row[1:]] for row in rows[1:])]).encode()


def parquet(rows, texts=pl.String):
    frame = pl.read_csv(text(rows).encode(), try_parse_dates=True, infer_schema_length=None).cast({pl.String: texts})
    frame.with_columns(pl.col(pl.Datetime).dt.replace_time_zone("America/Toronto")).write_parquet(
        stream := io.BytesIO()
    )
    return stream.getvalue()


def workbook(sheets):
    with xlsxwriter.Workbook(
        stream := io.BytesIO(), {"strings_to_numbers": True, "default_date_format": "yyyy-mm-dd hh:mm:ss.000"}
    ) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.write(0, 0, "A title")
            for place, row in enumerate(rows):
                sheet.write_row(
                    place + 2, 0, [datetime.fromisoformat(cell) if cell.startswith("2012-") else cell for cell in row]
                )
    return stream.getvalue()


VARIANTS = {
    "utf-16 tabs": lambda rows: text(rows, "\t").encode("utf-16"),
    "utf-16 with no mark": lambda rows: text(rows).encode("utf-16-be"),
    "mark and quotes": lambda rows: text(rows, quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
    "old mac": lambda rows: text(rows, lineterminator="\r").encode(),
    "french excel": french,
    "padding": cells(lambda cell: f"  {cell} "),
    "blank rows": lambda rows: text([each for row in rows for each in (row, [], [""] * len(row))]).encode(),
    "capitals": lambda rows: text(rows).upper().encode(),
    "gzip": lambda rows: gzip.compress(text(rows).encode()),
    "utc": times(lambda moment: moment.astimezone(UTC).isoformat().replace("+00:00", "Z")),
    "epoch": times(lambda moment: str(round(moment.timestamp() * 1000))),
    "american": times(lambda moment: f"2/27/2012 {moment:%I:%M:%S.%f %p}".replace(" 0", " ")),
    "date apart": date_apart,
    "oracle": times(lambda moment: f"{moment:%d-%b-%y %I.%M.%S.%f %p}"),
    "zones mixed": times(lambda moment: moment.isoformat() if moment.second % 2 else f"{moment:%F %T.%f}"),
    "database nulls": cells(lambda cell: cell or "NULL"),
    "parquet": parquet,
    "parquet with text as bytes": lambda rows: parquet(rows, pl.Binary),
    "xlsx": lambda rows: workbook({"Sheet1": rows}),
}


@pytest.fixture(scope="module")
def sample():
    return {name: list(csv.reader((paths.SAMPLE_DAY / f"{name}.csv").read_text().splitlines())) for name in NAMES}


@pytest.fixture(scope="module")
def expected():
    return content(load(paths.SAMPLE_DAY).day)


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_day_reads_the_same_however_it_was_saved(tmp_path, monkeypatch, sample, expected, variant):
    monkeypatch.setattr(sources, "BLOCK_BYTES", 50_001)
    for name, rows in sample.items():
        (tmp_path / f"{name.title()}.csv").write_bytes(VARIANTS[variant](rows))
    assert content(load(tmp_path).day) == expected


def test_a_whole_day_as_one_workbook_or_one_archive(sample, expected):
    Path("day.xlsx").write_bytes(workbook(sample))
    assert content(load("day.xlsx").day) == expected
    assert content(load(shutil.make_archive("day", "zip", paths.SAMPLE_DAY.parent, "sample-day")).day) == expected


def test_all_problems_come_together_with_file_row_and_cause():
    trades = HEADER + (
        "2012-02-27 10:00:00,CGBH12,abc,1\n\n2012-02-27 25:00:07,CGB,133,1.5\n"
        "2012-02-27 10:00:00,CGBH12,133,21,4\n2012-02-27 10:00:00,CGBH12,,1\n"
        "2012-02-27 10:00:00,CGBH12,-1,1"
    )
    with pytest.raises(InputError) as raised:
        load(write_day("day", trades=trades, orders="time,symbol\n", contracts="symbol,tick\nCGBH12,0", crosses=""))
    found = [(Path(problem.file).stem, problem.row, problem.cause) for problem in raised.value.problems]
    for name, row, words in [
        *(("trades", 2, "price: “abc” is not a number"), ("trades", 4, "“2012-02-27 25:00:07” is not a time")),
        *(("trades", 4, "“CGB” is not a known symbol"), ("trades", 4, "“1.5” is not a whole number")),
        *(("trades", 5, "more cells than the header"), ("trades", 6, "price: is blank"), ("trades", 7, "negative")),
        *(
            ("orders", 1, "“price” is missing"),
            ("contracts", 2, "tick: must be above zero"),
            ("crosses", None, "empty"),
        ),
    ]:
        assert any((name, row) == each[:2] and words in each[2] for each in found), (name, row, words, found)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "the file is empty"),
        (HEADER.encode(), "no rows"),
        (bytes(range(256)) * 4, "is not text"),
        (b"PK\x03\x04 broken", "cannot be read"),
        (b"PAR1 broken", "not a Parquet"),
        (gzip.compress(HEADER.encode() * 900)[:-30], "cannot be read"),
        (gzip.compress(b"\n" * 60_000_000 + HEADER.encode()), "empty|too large"),
        (HEADER.encode() + b"x" * 100_000, "a line of more than"),
        (HEADER.encode() + b"2012-02-27 10:00:00," + b"x" * 2000 + b",1,1\n", "longer than 1000"),
        (HEADER.encode() + b'2012-02-27 10:00:00,"CGBH12,1,1\n', "row 2: .* never closed"),
        (b"note," + HEADER.encode() + b'"a,10:00,CGBH12,1,1\n"b",10:01,CGBH12,1,1\n', "row 2: .* never closed"),
        (HEADER.encode() + b" , , , \n", "has no trade"),
        (b"Date,Hr,symbol,price,qty\n2012-02-27 00:00:00,14:59:30,CGBH12,133,1\n", "“time” is missing"),
        (HEADER.encode() + b'2012-02-27 10:00:00,CGBH12,"133,215",1\n', "could be 133.215 or 133215"),
        (HEADER.encode() + b"02/03/2012 10:00:00,CGBH12,133,1\n", "could be 2012-03-02 or 2012-02-03"),
        (HEADER.encode() + b"10:00:00,CGBH12,133,1\n", "has no date"),
        (HEADER.encode() + b"2012-02-27 10:00:,CGBH12,133,1\n", "not a time"),
        (b"time;symbol;price;quantity\n2012-02-27 10:00;CGBH12;133;1.000\n", "could be 1.000 or 1000"),
        (b"Time (CT),symbol,price,quantity\n2012-02-27 10:00,CGBH12,133,1\n", "another time zone"),
        (b"time,symbol,price,price,quantity\n", "two columns could be “price”"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_a_message(content, words):
    Path("trades.csv").write_bytes(content)
    with pytest.raises(InputError, match=f"trades.csv.*({words})"):
        load("trades.csv")


def test_what_unpacks_too_large_or_has_too_many_rows_is_refused(monkeypatch):
    with zipfile.ZipFile("day.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("trades.csv", HEADER + "\n" * 60_000_000)
    with pytest.raises(InputError, match="too large"):
        load("day.zip")
    monkeypatch.setattr(tables, "MAX_ROWS", 1000)
    with pytest.raises(InputError, match="more than 1000 rows"):
        load(paths.SAMPLE_DAY)


def test_rows_are_set_aside_with_their_reason():
    rows = (
        "2012-02-27 10:00,CGBH12,133,1,A\n2012-02-27 10:01,CGBH12,133,0,B\n"
        "2012-02-28 10:00,CGBH12,133,1,C\n2012-02-27 10:02,CGBH12,133,1,A\n"
        "2012-02-27 10:03,SXFH12,712,1,A"
    )
    folder = write_day("day", trades="time,symbol,price,quantity,trade_id\n" + rows, notes="x")
    with pytest.raises(DateNeededError) as raised:
        load(folder)
    assert raised.value.dates == [DAY, date(2012, 2, 28)]
    loaded = load(folder, DAY)
    assert {reason: aside.rows for reason, aside in loaded.reports[0].set_aside.items()} == {
        "zero quantity": [3],
        "another date": [4],
        "a repeated id": [5],
    }
    assert (len(loaded.day.trades), loaded.reports[0].rows_read, [Path(name).name for name in loaded.unread]) == (
        2,
        5,
        ["notes.csv"],
    )


def test_a_mapping_of_the_first_release_still_names_the_columns():
    folder = write_day("day", trades="Quand,Quoi,Prix,Combien\n2012-02-27 10:00,CGBH12,133,7")
    with pytest.raises(OpenQuestionsError):
        load(folder)
    columns = {"time": "Quand", "symbol": "Quoi", "price": "Prix", "quantity": "Combien"}
    update_store(paths.data_folder() / "mappings.json", {"trades:quand,quoi,prix,combien": columns})
    assert load(folder).day.trades["quantity"].to_list() == [7]


def test_a_workbook_in_a_folder_gives_its_other_sheets_or_names_them(sample, expected):
    folder = write_day("day", **{name: text(sample[name]) for name in ("contracts", "crosses")})
    (folder / "trades.xlsx").write_bytes(workbook({"trades": sample["trades"], "orders": sample["orders"], "PM": []}))
    loaded = load(folder)
    assert (content(loaded.day), [name[-4:] for name in loaded.unread]) == (expected, ["[PM]"])


def test_orders_of_an_unknown_kind_are_named():
    folder = write_day("day", trades=HEADER + "2012-02-27 10:00,CGBH12,133,1")
    (folder / "Orders.ods").write_text("")
    assert [Path(name).name for name in load(folder).unread] == ["Orders.ods"]


def test_windows_1252_may_first_show_far_down_a_file(monkeypatch):
    monkeypatch.setattr(sources, "BLOCK_BYTES", 100_000)
    row = "2012-02-27 10:00,CGBH12,133,1,Société\n"
    plain = row.replace("é", "e") * 8000
    Path("trades.csv").write_bytes(f"time,symbol,price,quantity,buyer\n{plain}{row}".encode("cp1252"))
    assert load("trades.csv").day.trades["buyer"][-1] == "Société"


def test_a_line_that_is_not_in_the_files_encoding_is_refused_with_its_row():
    row = "2012-02-27 10:00,CGBH12,133,1,Société\n"
    Path("trades.csv").write_bytes(f"time,symbol,price,quantity,buyer\n{row * 8000}".encode() + row.encode("cp1252"))
    with pytest.raises(InputError, match="row 8002: is not text in utf-8"):
        load("trades.csv")


def test_a_refusal_does_not_wait_for_the_hashes(monkeypatch):
    def once_cancelled(source, watch, earlier):
        for _wait in range(1000):
            time.sleep(0 if watch.cancelled else 0.01)
        return sources.digest_of(source, watch, earlier)

    monkeypatch.setattr("mxconsole.files.source.folder.digest_of", once_cancelled)
    with day_files(paths.SAMPLE_DAY) as files:
        pass
    with pytest.raises(LoadCancelledError):
        files.hashes(source.path for source in files.sources)


def test_a_note_may_have_several_lines():
    Path("trades.csv").write_text(
        "note," + HEADER + '"late\n15:02: one, two, three, four, five",2012-02-27 10:00,CGBH12,133,1\n'
    )
    assert len(load("trades.csv").day.trades) == 1


def test_a_half_written_last_line_waits_while_a_file_grows():
    Path("trades.csv").write_text(HEADER + "2012-02-27 10:00,CGBH12,133,15\n2012-02-27 10:01,CGBH12,133,1")
    loads = [load("trades.csv", growing=growing) for growing in (True, False)]
    assert [(len(each.day.trades), each.reports[0].has_unfinished_line) for each in loads] == [(1, True), (2, False)]


def test_a_load_reports_progress_and_can_be_cancelled():
    shares = []
    load(paths.SAMPLE_DAY, on_progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == 1
    with pytest.raises(LoadCancelledError):
        load(paths.SAMPLE_DAY, cancelled=True)
