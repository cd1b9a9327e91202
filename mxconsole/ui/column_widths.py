"""Works out how wide a table's columns are, from a sample of its rows. Qt would ask the model about every cell."""

from collections.abc import Sequence
from decimal import Decimal

from PySide6.QtGui import QFontMetrics

from mxconsole.ui.table_model import Row, RowsModel
from mxconsole.wording.columns import cell, heading

ROWS_MEASURED = 60
PADDING = 14
ICON_WIDTH = 24
_SPARE_PADDING = 4
_WIDEST_COLUMN = 560
_NARROWEST_CUT_COLUMN = 90
_LONGEST_TEXT_MEASURED = 100
_WIDE_FIGURES = ("price", "volume", "open_interest")


def measured_widths(model: RowsModel, metrics: QFontMetrics) -> list[int]:
    """Return the width that each column needs for its heading, its cells and their icons."""
    sample, widths = _sample(model.rows), []
    for key in model.keys:
        with_icon = {_text(row, key) for row in sample if key == model.icon_key or key in row.get("_icons", ())}
        texts = {heading(key), *(_text(row, key) for row in sample)}
        widest = max(metrics.horizontalAdvance(text) + (ICON_WIDTH if text in with_icon else 0) for text in texts)
        widths.append(min(widest + (PADDING if heading(key) else PADDING // 2), _WIDEST_COLUMN))
    return widths


def _text(row: Row, key: str) -> str:
    return cell(key, row.get(key))[:_LONGEST_TEXT_MEASURED]


def _sample(rows: Sequence[Row]) -> list[Row]:
    """Take the first rows of a tape. From a list, take an even sample and the rows that would otherwise be cut."""
    if not isinstance(rows, list) or not rows:
        return [rows[place] for place in range(min(len(rows), ROWS_MEASURED))]
    sample = rows[:: 1 + len(rows) // ROWS_MEASURED]
    sample.append(max(rows, key=lambda row: len(row.get("symbol") or "")))
    sample += [max(rows, key=lambda row: abs(Decimal(row.get(key) or 0))) for key in _WIDE_FIGURES if key in rows[-1]]
    one_of_each_look = {(row.get("_status"), row.get("method"), *row.get("_icons", ())): row for row in rows}
    return [*sample, *one_of_each_look.values()]


def fitted_widths(model: RowsModel, needed: Sequence[int], room: int, stretch: str) -> list[int]:
    """Share the room among the columns. The one named by `stretch` takes the spare width, and gives it up first."""
    widths, spare = list(needed), room - sum(needed)
    if widths and stretch in model.keys:
        place = model.keys.index(stretch)
        widths[place] = max(widths[place] + spare, min(widths[place], _NARROWEST_CUT_COLUMN))
    elif widths and spare > 0:
        widths = [width + spare // len(widths) for width in widths]
    while sum(widths) > room and max(widths, default=0) > 2 * _NARROWEST_CUT_COLUMN:
        widths[widths.index(max(widths))] -= _SPARE_PADDING
    return widths if sum(widths) <= room else _tightened(model, widths, room)


def _tightened(model: RowsModel, widths: list[int], room: int) -> list[int]:
    """Give up padding, then the words beside the status icons, since a figure cut by the edge reads as another."""
    tight = [width - _SPARE_PADDING if heading(key) else width for key, width in zip(model.keys, widths, strict=True)]
    if sum(tight) > room and model.icon_key == "state" and "state" in model.keys:
        place = model.keys.index("state")
        tight[place] = max(tight[place] + room - sum(tight), ICON_WIDTH + PADDING)
    if sum(tight) > room:
        return widths
    return [width + (room - sum(tight)) // len(tight) for width in tight]
