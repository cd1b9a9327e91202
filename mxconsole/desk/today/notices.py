"""Lists the decided cases that have notices still to send."""

from collections.abc import Iterator
from datetime import date

from mxconsole.desk.entries.on_notices import party_name
from mxconsole.desk.entries.on_the_shift import SetAside
from mxconsole.desk.notices.sending import unsent
from mxconsole.desk.today.items import Item, ItemKind
from mxconsole.desk.today.outlook import Outlook
from mxconsole.language import ngettext
from mxconsole.record.entries import Search

_NAMES_SAID = 4


def unsent_notices(outlook: Outlook) -> Iterator[Item]:
    record, decided = outlook.console.record, {f.entries[-1].id: f for f in outlook.cases if not f.is_open}
    left = unsent(record, (file.entries[-1] for file in decided.values()))
    acts = map(SetAside.read, record.find(Search(kinds=(SetAside.kind,))) if left else ())
    aside = {number for act in acts if act.item == ItemKind.UNSENT_NOTICE for number in act.keys}
    for entry_id, parties in left.items():
        if (file := decided[entry_id]).number in aside:
            continue
        names = ", ".join(map(party_name, parties[:_NAMES_SAID])) + "…" * (len(parties) > _NAMES_SAID)
        text = ngettext(
            "Case {case}: {count} notice is not marked as sent ({names})",
            "Case {case}: {count} notices are not marked as sent ({names})",
            len(parties),
        )
        yield Item(
            kind=ItemKind.UNSENT_NOTICE,
            date=date.fromisoformat(file.entries[-1].trading_date),
            count=len(parties),
            text=text.format(case=file.number, count=len(parties), names=names),
            keys=(file.number,),
            target=file.id,
            entry_id=file.id,
        )
