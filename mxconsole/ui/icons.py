"""Draws the window's icons, which all come from Bootstrap Icons, and picks the one for each status."""

from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from mxconsole.paths import RESOURCES
from mxconsole.ui.theme import colours

_PIXELS = 64
# A tone is a shape as well as a colour, so that no status rests on colour alone.
_SHAPES_AND_COLOURS = {
    "good": ("check-circle-fill", "good"),
    "done": ("arrow-up-circle-fill", "accent"),
    "applied": ("arrow-right-circle-fill", "accent"),
    "warn": ("exclamation-circle-fill", "warn"),
    "alert": ("bell-fill", "warn"),
    "bad": ("x-circle-fill", "bad"),
    "missing": ("question-circle-fill", "bad"),
    "skipped": ("dash-circle", "muted"),
    "unchecked": ("circle", "muted"),
    "info": ("info-circle", "muted"),
    "rose": ("caret-up-fill", "muted"),
    "fell": ("caret-down-fill", "muted"),
    "folded": ("chevron-right", "muted"),
    "unfolded": ("chevron-down", "muted"),
    "outside_quotes": ("exclamation-triangle", "warn"),
}
TONES = {
    **dict.fromkeys(("ok", "passed", "settled", "acknowledged", "decided", "stands"), "good"),
    **dict.fromkeys(("applied", "overridden", "used", "adjusted"), "applied"),
    **dict.fromkeys(
        ("undecided", "asked", "review", "awaiting_approval", "needs_amendment", "open", "pending"), "warn"
    ),
    **dict.fromkeys(("finding", "failed", "disregarded", "cancelled"), "bad"),
    **dict.fromkeys(("skipped", "ignored"), "skipped"),
    **dict.fromkeys(("not_run", "partial", "provisional"), "unchecked"),
    "doubt": "warn",
    "needs_official": "missing",
    "alert": "alert",
    **dict.fromkeys(("published", "revised"), "done"),
    **{tone: tone for tone in ("info", "rose", "fell", "folded", "unfolded", "outside_quotes")},
}


def icon(status: str) -> QIcon:
    """Return the icon of a status, in the present theme."""
    shape, colour_name = _SHAPES_AND_COLOURS[TONES[status]]
    return drawn_icon(shape, getattr(colours(), colour_name))


@cache
def drawn_icon(shape: str, colour: str) -> QIcon:
    """Draw one of the files of `resources/icons/bootstrap` in a colour."""
    drawing = (RESOURCES / "icons" / "bootstrap" / f"{shape}.svg").read_text("utf-8").replace("currentColor", colour)
    pixmap = QPixmap(_PIXELS, _PIXELS)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(drawing.encode()).render(painter)
    drawn = QIcon(pixmap)
    drawn.addPixmap(pixmap, QIcon.Mode.Selected)  # Qt would otherwise tint it in a selected row.
    return drawn
