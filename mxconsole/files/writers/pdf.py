"""Lays out a printed report: a title, facts, then headed paragraphs and tables."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from reportlab.lib import colors
from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Flowable, Paragraph, SimpleDocTemplate, Spacer, Table

from mxconsole.files.writers.whole import replacing, required_suffix
from mxconsole.language import _

_MARGIN = 44
_WIDTH = LETTER[0] - 2 * _MARGIN - 12
_BODY = ParagraphStyle("body", fontName="Vera", fontSize=8, leading=10.5)
_RIGHT = ParagraphStyle("right", _BODY, alignment=2)
_BOLD = ParagraphStyle("bold", _BODY, fontName="VeraBd", fontSize=7.5)
_BOLD_RIGHT = ParagraphStyle("bold right", _BOLD, alignment=2)
_HEADING = ParagraphStyle("heading", _BOLD, fontSize=10.5, leading=14, spaceBefore=14, spaceAfter=5, keepWithNext=True)
_TITLE = ParagraphStyle("title", _BOLD, fontSize=16, leading=21, spaceAfter=10)


@dataclass(frozen=True)
class Section:
    """A column is its heading and its share of the width. A heading that starts with > is right-aligned."""

    heading: str
    paragraphs: Sequence[str] = ()
    columns: Sequence[tuple[str, float]] = ()
    rows: Sequence[Sequence[str]] = ()


@dataclass(frozen=True)
class Document:
    title: str
    facts: Sequence[tuple[str, str]]
    sections: Sequence[Section] = field(default_factory=list)
    footer: str = ""


@cache
def _glyphs() -> frozenset[int]:
    regular = TTFont("Vera", "Vera.ttf")
    pdfmetrics.registerFont(regular)
    pdfmetrics.registerFont(TTFont("VeraBd", "VeraBd.ttf"))
    return frozenset(regular.face.charToGlyph)


def _paragraph(text: str, style: ParagraphStyle = _BODY) -> Paragraph:
    """A character that the font lacks is printed as its code, so that nothing an official wrote vanishes."""
    printable = "".join(c if ord(c) in _glyphs() or c.isspace() else f"[U+{ord(c):04X}]" for c in text)
    return Paragraph(escape(printable).replace("\n", "<br/>"), style)


def _table(cells: list[list[Paragraph]], shares: Sequence[float], has_header: bool) -> Table:
    style: list[Any] = [("VALIGN", (0, 0), (-1, -1), "TOP"), ("FONTNAME", (0, 0), (-1, -1), "Vera")]
    style += [(side + "PADDING", (0, 0), (-1, -1), size) for side, size in (("TOP", 2), ("BOTTOM", 2), ("LEFT", 3))]
    if has_header:
        style.append(("BACKGROUND", (0, 0), (-1, 0), colors.HexColor("#e9edf2")))
        style.append(("LINEBELOW", (0, 0), (-1, -1), 0.25, colors.HexColor("#c5ccd6")))
    widths = [_WIDTH * share / sum(shares) for share in shares]
    return Table(cells, widths, style=style, repeatRows=int(has_header), splitInRow=1)


def write_pdf(path: Path, document: Document) -> None:
    required_suffix(path, ".pdf")
    facts = [[_paragraph(name, _BOLD), _paragraph(value)] for name, value in document.facts]
    story: list[Flowable] = [_paragraph(document.title, _TITLE), _table(facts, (1, 3.2), has_header=False)]
    for section in document.sections:
        story.append(_paragraph(section.heading, _HEADING))
        for text in section.paragraphs:
            story += [_paragraph(text), Spacer(0, 3)]
        if section.rows:
            right = [heading.startswith(">") for heading, _share in section.columns]
            header = [
                _paragraph(h.lstrip(">"), _BOLD_RIGHT if h.startswith(">") else _BOLD) for h, _w in section.columns
            ]
            body = [
                [_paragraph(c, _RIGHT if r else _BODY) for c, r in zip(row, right, strict=True)] for row in section.rows
            ]
            story.append(_table([header, *body], [share for _heading, share in section.columns], has_header=True))

    def footer(canvas: Any, _template: Any) -> None:
        canvas.setFont("Vera", 6.5)
        canvas.drawString(_MARGIN + 6, 26, document.footer)
        canvas.drawRightString(LETTER[0] - _MARGIN - 6, 26, _("Page {number}").format(number=canvas.getPageNumber()))

    with replacing(path) as stream:
        margins: dict[str, Any] = {side + "Margin": _MARGIN for side in ("left", "right", "top", "bottom")}
        template = SimpleDocTemplate(stream, pagesize=LETTER, title=document.title, author="mxconsole", **margins)
        template.build(story, onFirstPage=footer, onLaterPages=footer)
