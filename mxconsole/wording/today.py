"""Holds the phrases that the Today screen and the status command share."""

from mxconsole.language import _, ngettext
from mxconsole.market.times import SECOND


def due_text(items: int) -> str:
    if not items:
        return _("Nothing is due")
    return ngettext("{count} item is due", "{count} items are due", items).format(count=items)


def time_left_text(nanoseconds: int) -> str:
    """Write a countdown in hours, minutes and seconds, or nothing once it has run out."""
    if nanoseconds <= 0:
        return ""
    minutes, seconds = divmod(-(-nanoseconds // SECOND), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
