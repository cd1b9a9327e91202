"""Takes the inventory that goes with every save on an open day."""

from collections import Counter
from dataclasses import replace

from mxconsole import paths
from mxconsole.desk.entries.evidence import attach
from mxconsole.desk.entries.inventory import INVENTORY, Inventory
from mxconsole.desk.settlement.lines import LineState
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.today.agenda import open_dates
from mxconsole.record.entries import Draft


def inventory_of(sheet: Sheet) -> Inventory:
    lines = sheet.lines_in()
    return Inventory(
        as_of=sheet.log.last_id,
        path=_path_text(sheet),
        contracts=dict(Counter(line.root for line in lines)),
        awaiting_approval=tuple(line.symbol for line in lines if line.state == LineState.AWAITING_APPROVAL),
        moved=tuple(line.symbol for line in lines if line.published and line.state != LineState.PUBLISHED),
    )


def _path_text(sheet: Sheet) -> str:
    """Return the day's path for storing. A sample is stored by name, since its path differs between installations."""
    if (path := sheet.day.path) is None:
        return ""
    named = (name for name, sample in paths.SAMPLES.items() if sample == path)
    return next(named, str(path.absolute()).encode(errors="replace").decode())


def with_inventory(sheet: Sheet, drafts: list[Draft]) -> list[Draft]:
    """Return the entries of a save, with a list of what the day has left to do attached to the last one.

    The Today screen reads that list, so that it needs neither the day's files nor a search of the whole record.
    """
    if not drafts:
        return drafts
    # The head is read first, so that whatever is saved meanwhile counts as a change since this inventory.
    head = sheet.console.record.head()[0]
    inventory = replace(inventory_of(sheet), as_of=head, open_dates=open_dates(sheet.console, sheet.day.date))
    return [*drafts[:-1], replace(drafts[-1], attachments=drafts[-1].attachments | {INVENTORY: attach(inventory)})]
