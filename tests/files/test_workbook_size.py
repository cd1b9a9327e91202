import pytest
import xlsxwriter

from mxconsole.errors import InputError
from tests.support import load


def workbook_with(cell, value):
    with xlsxwriter.Workbook("trades.xlsx") as workbook:
        sheet = workbook.add_worksheet("Tape")
        sheet.write_row(0, 0, ["time", "symbol", "price", "quantity"])
        sheet.write_row(1, 0, ["2012-02-27 14:59:30", "CGBH12", "133.21", 5])
        sheet.write(cell, value, workbook.add_format({"bold": True}))
    return "trades.xlsx"


@pytest.mark.parametrize("cell", ["XFD1048576", "ZZ90000"])
def test_a_far_cell_is_refused_by_name(cell):
    with pytest.raises(InputError, match=rf"trades.xlsx \[Tape\].*cell {cell} is far from"):
        load(workbook_with(cell, "note"))


@pytest.mark.parametrize(("cell", "value"), [("XFD1048576", None), ("XFD1", "note")])
def test_a_far_cell_that_costs_little_memory_is_no_obstacle(cell, value):
    assert len(load(workbook_with(cell, value)).day.trades) == 1
