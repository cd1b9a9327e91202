import csv
import json
from decimal import Decimal
from pathlib import Path

import fastexcel
import polars as pl
import pypdf
import pytest

from mxconsole.errors import InputError
from mxconsole.files.writers.pdf import Document, Section, write_pdf
from mxconsole.files.writers.rows import csv_line, write_table
from tests.support import HOSTILE

ROWS = [{"criteria": HOSTILE, "price": Decimal("-0.030")}]


def written(name):
    write_table(Path(name), "entries", ("criteria", "price"), ROWS, {})
    return Path(name)


def test_text_stays_text_and_prices_stay_exact():
    assert list(csv.reader(written("a.csv").read_text("utf-8-sig").splitlines()))[1] == ["'" + HOSTILE, "-0.030"]
    assert json.loads(written("a.json").read_text()) == {"entries": [{"criteria": HOSTILE, "price": "-0.030"}]}
    assert pl.DataFrame(fastexcel.read_excel(written("a.xlsx")).load_sheet(0)).rows() == [(HOSTILE, -0.03)]


@pytest.mark.parametrize("line_end", ["\r", "\n", "\r\n"])
def test_a_line_end_in_a_reason_stays_within_its_cell(line_end):
    reason = f"Late{line_end}=1+1"
    write_table(Path("a.csv"), "entries", ("criteria", "price"), [{"criteria": reason, "price": Decimal(1)}], {})
    with Path("a.csv").open(encoding="utf-8-sig", newline="") as stream:
        assert list(csv.reader(stream)) == [["criteria", "price"], [reason, "1"]]
    assert csv_line([reason, "1"], "\t") == f'"{reason}"\t1\n'


def test_a_pdf_prints_markup_as_it_was_typed_and_loses_no_character():
    write_pdf(
        Path("a.pdf"),
        Document("Title", [("A", "b")], [Section("Part", [HOSTILE + " é 中"], [("Long", 1)], [["word " * 4000]])]),
    )
    assert HOSTILE + " é [U+4E2D]" in pypdf.PdfReader("a.pdf").pages[0].extract_text()


def test_a_failed_export_leaves_the_old_file_whole():
    def rows():
        yield ROWS[0]
        raise OSError(28, "No space left on device")

    before = written("a.csv").read_bytes()
    with pytest.raises(InputError, match="No space left"):
        write_table(Path("a.csv"), "entries", ("price",), rows(), {})
    assert (Path("a.csv").read_bytes(), list(Path().glob(".*part"))) == (before, [])


def test_a_pdf_breaks_no_word_of_a_heading():
    write_pdf(
        Path("a.pdf"), Document("T", [("A", "b")], [Section("P", [], [("Transaction", 1), ("B", 40)], [["1", "2"]])])
    )
    assert "Transaction" in pypdf.PdfReader("a.pdf").pages[0].extract_text()


@pytest.mark.parametrize("rows_before", range(36, 48))
def test_a_page_of_a_pdf_never_ends_with_a_bare_header_or_half_a_row(rows_before):
    filler = Section("Before", [], [("Filler", 1)], [["row"]] * rows_before)
    tall_rows = [["\n".join(["opens", *["line"] * 9, "closes"])]] * 3
    write_pdf(Path("a.pdf"), Document("T", [("A", "b")], [filler, Section("After", [], [("Header", 1)], tall_rows)]))
    for page in pypdf.PdfReader("a.pdf").pages:
        text = page.extract_text()
        assert text.count("opens") == text.count("closes")
        assert ("Header" in text) == ("opens" in text)
