"""Lists the halts that have no resumption, and those of which the market has not been told."""

from collections.abc import Iterator

from mxconsole.desk.halts.announcement import unannounced
from mxconsole.desk.halts.files import HaltFile, halt_files, time_text
from mxconsole.desk.today.items import Item, ItemKind
from mxconsole.desk.today.outlook import Outlook
from mxconsole.language import _
from mxconsole.wording.causes import some_of


def open_halts(outlook: Outlook) -> Iterator[Item]:
    for file in halt_files(outlook.console.record):
        if file.awaits_resumption:
            yield _item(ItemKind.OPEN_HALT, file, _("Halt {id}, {products} from {time}: no resumption is declared"))


def unsent_halt_notices(outlook: Outlook) -> Iterator[Item]:
    record = outlook.console.record
    for file in unannounced(record, halt_files(record)):
        text = _("Halt {id}, {products} from {time}: the notice to the market is not marked as sent")
        yield _item(ItemKind.UNSENT_HALT_NOTICE, file, text)


def _item(kind: ItemKind, file: HaltFile, text: str) -> Item:
    roots, start = file.halt.roots, time_text(file.halt.start, file.day)
    text = text.format(id=file.id, products=some_of(list(roots)), time=start)
    return Item(kind=kind, date=file.day, count=1, text=text, keys=roots, target=file.id, entry_id=file.id)
