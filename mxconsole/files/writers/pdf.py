"""Lays out a printed report: a title, facts, then headed paragraphs and tables."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import (
    CondPageBreak,
    Flowable,
    HRFlowable,
    PageBreak,
    Paragraph,
    SimpleDocTemplate,
    Spacer,
    Table,
)

from mxconsole.files.writers.bar_drawing import drawing_of_bars
from mxconsole.files.writers.bars import Bars
from mxconsole.files.writers.plot import Plot, drawing_of
from mxconsole.files.writers.whole import replacing, required_suffix
from mxconsole.language import _
from mxconsole.paths import RESOURCES
from mxconsole.style import PRINTED, PRINTED_TYPE, Space, TypeScale

_MARGIN, _PADDING, _ROWS_A_TABLE = 44, 9, 470
_WIDEST_WORD = 80
_WIDTH = LETTER[0] - 2 * _MARGIN - 12
_HEIGHT = LETTER[1] - 2 * _MARGIN - 12
# A heading needs this much of the page. Keeping it with its whole table would leave the page blank.
_ROOM_UNDER_A_HEADING = 80
# A letter has few words and no table, so its type is larger than a report's.
_LETTER_TYPE = TypeScale(body=9.5)


def _style(font: str, size: float, **more: Any) -> ParagraphStyle:
    return ParagraphStyle(font, fontName=font, fontSize=size, leading=size * 1.3, **more)


_BODY = _style("Regular", PRINTED_TYPE.body)
_RIGHT = _style("Regular", PRINTED_TYPE.body, alignment=TA_RIGHT)
_BOLD = _style("Bold", PRINTED_TYPE.small)
_BOLD_RIGHT = _style("Bold", PRINTED_TYPE.small, alignment=TA_RIGHT)
_HEADING = _style("Bold", PRINTED_TYPE.title, spaceBefore=Space.APART, spaceAfter=Space.NEAR)
_TITLE = _style("Bold", PRINTED_TYPE.verdict, spaceAfter=Space.APART)
_LETTER = _style("Regular", _LETTER_TYPE.body)
_LETTER_INDENTED = _style("Regular", _LETTER_TYPE.small, leftIndent=Space.WIDE)
_SENDER = _style("Bold", _LETTER_TYPE.verdict, spaceAfter=Space.HAIR)
_SUBJECT = _style("Bold", _LETTER_TYPE.title, spaceBefore=Space.APART, spaceAfter=Space.APART)


@dataclass(frozen=True)
class Section:
    """Describes one headed part of a report.

    A column is its heading and its share of the width. A heading that starts with > is right-aligned.
    """

    heading: str
    paragraphs: Sequence[str] = ()
    columns: Sequence[tuple[str, float]] = ()
    rows: Sequence[Sequence[str]] = ()
    plot: Plot | None = None
    bars: Bars | None = None
    starts_a_page: bool = False
    # If true, each column first gets the width of its longest word, and the shares divide only what is left.
    fits_its_cells: bool = False


@dataclass(frozen=True)
class Document:
    title: str
    facts: Sequence[tuple[str, str]]
    sections: Sequence[Section] = field(default_factory=list)
    footer: str = ""


@cache
def _glyphs() -> frozenset[int]:
    regular = TTFont("Regular", str(RESOURCES / "fonts" / "DejaVuSans.ttf"))
    pdfmetrics.registerFont(regular)
    pdfmetrics.registerFont(TTFont("Bold", str(RESOURCES / "fonts" / "DejaVuSans-Bold.ttf")))
    return frozenset(regular.face.charToGlyph)


def _paragraph(text: str, style: ParagraphStyle = _BODY) -> Paragraph:
    """Make a paragraph of plain text.

    A character that the font lacks is printed as its code, so that nothing an official wrote vanishes.
    """
    printable = "".join(
        c if ord(c) in _glyphs() or c.isspace() else f"[U+{ord(c):04X}]" for c in unicodedata.normalize("NFC", text)
    )
    return Paragraph(escape(printable).replace("\n", "<br/>"), style)


def _cell(text: str, width: float, is_right: bool) -> Paragraph | str:
    """Make a table cell. Plain text that fits is drawn as it is, which is many times quicker than laying it out."""
    is_plain = text.isprintable() and _glyphs().issuperset(map(ord, text))
    fits = is_plain and pdfmetrics.stringWidth(text, _BODY.fontName, _BODY.fontSize) <= width - _PADDING
    return text if fits else _paragraph(text, _RIGHT if is_right else _BODY)


def _widths(columns: Sequence[tuple[str, float]]) -> list[float]:
    """Divide the page among the columns by their shares, but never so narrowly that a heading's word is broken."""
    shared = [_WIDTH * share / sum(share for _heading, share in columns) for _heading, share in columns]
    words = (heading.lstrip(">").split() or [""] for heading, _share in columns)
    needed = [
        max(pdfmetrics.stringWidth(word, _BOLD.fontName, _BOLD.fontSize) for word in own) + _PADDING + 1
        for own in words
    ]
    spare = [max(width - need, 0) for width, need in zip(shared, needed, strict=True)]
    return [need + room * (_WIDTH - sum(needed)) / sum(spare) for need, room in zip(needed, spare, strict=True)]


def _fitted_widths(columns: Sequence[tuple[str, float]], rows: Sequence[Sequence[str]]) -> list[float]:
    """Return column widths that keep every date, symbol and price on one line, unless the page is too narrow."""
    needed = []
    for place, (heading, _share) in enumerate(columns):
        words = {word for row in rows for word in row[place].split()}
        widths = [pdfmetrics.stringWidth(word, _BODY.fontName, _BODY.fontSize) for word in words]
        widths += [pdfmetrics.stringWidth(word, _BOLD.fontName, _BOLD.fontSize) for word in heading.strip(">").split()]
        needed.append(min(max(widths), _WIDEST_WORD) + _PADDING + 1)
    spare, shares = _WIDTH - sum(needed), [share for _heading, share in columns]
    if spare < 0:
        return [need * _WIDTH / sum(needed) for need in needed]
    return [need + spare * share / sum(shares) for need, share in zip(needed, shares, strict=True)]


class _WholeRowTable(Table):
    """A table that breaks inside a row only when that row is taller than a whole page."""

    def split(self, availWidth: float, availHeight: float) -> list[Flowable]:
        self.splitInRow = int(availHeight >= _HEIGHT)
        return super().split(availWidth, availHeight)


def _table(rows: Sequence[Sequence[str]], columns: Sequence[tuple[str, float]], is_fitted: bool = False) -> Table:
    """Lay out a table. If it has no headings, its first column is in bold."""
    widths = _fitted_widths(columns, rows) if is_fitted else _widths(columns)
    right, has_header = [heading.startswith(">") for heading, _share in columns], bool(columns[0][0])
    cells = [[_cell(*each) for each in zip(row, widths, right, strict=True)] for row in rows]
    whole = (0, 0), (-1, -1)
    style: list[Any] = [("VALIGN", *whole, "TOP"), ("FONT", *whole, _BODY.fontName, _BODY.fontSize, _BODY.leading)]
    style += [(side + "PADDING", *whole, size) for side, size in (("TOP", 2), ("BOTTOM", 2), ("LEFT", 3))]
    style += [("ALIGN", (n, 0), (n, -1), "RIGHT") for n, is_right in enumerate(right) if is_right]
    if has_header:
        cells.insert(
            0, [_paragraph(h.lstrip(">"), _BOLD_RIGHT if h.startswith(">") else _BOLD) for h, _share in columns]
        )
        style.append(("BACKGROUND", (0, 0), (-1, 0), PRINTED.window))
        style.append(("LINEBELOW", *whole, 0.25, PRINTED.line))
    else:
        cells = [[_paragraph(row[0], _BOLD), *own[1:]] for row, own in zip(rows, cells, strict=True)]
    heights = [_BODY.leading + 4 if all(isinstance(cell, str) for cell in row) else None for row in cells]
    return _WholeRowTable(cells, widths, heights, style=style, repeatRows=int(has_header))


def write_pdf(path: Path, document: Document) -> None:
    required_suffix(path, ".pdf")
    _glyphs()
    story: list[Flowable] = [_paragraph(document.title, _TITLE), _table(document.facts, [("", 1), ("", 3.2)])]
    for section in document.sections:
        bars = drawing_of_bars(section.bars, _WIDTH, _BODY.fontName) if section.bars else None
        plot = drawing_of(section.plot, _WIDTH, _BODY.fontName) if section.plot else None
        room = _ROOM_UNDER_A_HEADING + sum(each.height for each in (bars, plot) if each)
        story.append(PageBreak() if section.starts_a_page else CondPageBreak(room))
        story.append(_paragraph(section.heading, _HEADING))
        for text in section.paragraphs:
            story += [_paragraph(text), Spacer(0, 3)]
        if section.plot and plot:
            story += [plot, _paragraph(section.plot.legend)]
        if bars:
            story.append(bars)
        # A table is measured again for each page that it spans, so a long one is cut into several.
        for start in range(0, len(section.rows), _ROWS_A_TABLE):
            if start:
                story.append(PageBreak())  # Its header would otherwise come back in the middle of a page.
            story.append(_table(section.rows[start : start + _ROWS_A_TABLE], section.columns, section.fits_its_cells))
    _build(path, story, document.title, document.footer)


def write_letter(path: Path, *, sender: str, contact: str, subject: str, text: str) -> None:
    """Print a text under a letterhead. Its blank and indented lines stay so."""
    _glyphs()
    story: list[Flowable] = []
    if sender or contact:
        rule = HRFlowable(width="100%", thickness=0.8, color=PRINTED.muted, spaceBefore=6, spaceAfter=10)
        story += [_paragraph(sender, _SENDER), _paragraph(contact), rule]
    story.append(_paragraph(subject, _SUBJECT))
    for line in text.splitlines():
        style = _LETTER_INDENTED if line.startswith(" ") else _LETTER
        story.append(_paragraph(line, style) if line else Spacer(0, _LETTER.leading))
    _build(path, story, subject, subject)


def _build(path: Path, story: list[Flowable], title: str, footer_text: str) -> None:
    def footer(canvas: Any, _template: Any) -> None:
        canvas.setFont("Regular", PRINTED_TYPE.small)
        canvas.drawString(_MARGIN + 6, 26, footer_text)
        canvas.drawRightString(LETTER[0] - _MARGIN - 6, 26, _("Page {number}").format(number=canvas.getPageNumber()))

    with replacing(path) as stream:
        margins: dict[str, Any] = {side + "Margin": _MARGIN for side in ("left", "right", "top", "bottom")}
        template = SimpleDocTemplate(stream, pagesize=LETTER, title=title, author="mxconsole", **margins)
        template.build(story, onFirstPage=footer, onLaterPages=footer)
