"""Rewrites a trade capture report (35=AE) as one fill for each of its sides."""

from mxconsole.files.formats.fix.messages import Fields

_OF_A_SIDE = {"54", "1", "1057", "37", "11", "448", "452", "109", "76", "1115"}
# It says nothing of the book, and its own ids take the place of an execution's.
_LEFT_OUT = {"17", "19", "20", "38", "39", "150", "151"}

# In tag 856: alleged, declined or pending.
_UNCONFIRMED = {"1", "3", "10", "11", "12", "13", "14", "15"}


def as_fills(report: Fields) -> list[Fields]:
    tags = dict(reversed(report))
    is_cancel = tags.get("487") in ("1", "4", "C") or tags.get("856") in ("6", "7") or tags.get("150") == "H"
    is_cancel |= tags.get("700") == "Y"  # a reversal
    is_change = tags.get("487") in ("2", "R") or tags.get("856") == "5" or tags.get("150") == "G"
    own_id = tags.get("571") or tags.get("17", "")
    earlier = tags.get("572") or tags.get("19") or tags.get("1126") or tags.get("880") or tags.get("1003") or own_id
    is_rejected = tags.get("939") == "1" or tags.get("856") in _UNCONFIRMED or tags.get("150") == "8"
    event = "8" if is_rejected else "H" if is_cancel else "G" if is_change else "F"
    shared = [("150", event), ("17", own_id), ("19", earlier)]
    sides: list[Fields] = []
    for tag, value in report:
        if tag == "54":
            sides.append([])
        if tag in _OF_A_SIDE and sides:
            sides[-1].append((tag, value))
        elif tag not in _LEFT_OUT | _OF_A_SIDE:
            shared.append((tag, value))
    # With no side given, it is still a whole trade.
    return [side + shared for side in sides or [[("54", "1")], [("54", "2")]]]
