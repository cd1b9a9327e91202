"""Lists the undecided cancellation cases, each with its nearest deadline."""

from collections.abc import Iterator

from mxconsole.desk.today.items import Item, ItemKind
from mxconsole.desk.today.outlook import Outlook
from mxconsole.language import _
from mxconsole.market.times import clock_text, date_of, iso
from mxconsole.wording.sentences import moment


def open_cases(outlook: Outlook) -> Iterator[Item]:
    for file in outlook.open_cases:
        clocks = file.live_deadlines(outlook.now)
        # The decision's clock is kept after it has run out, as in the strip.
        due, name = min((due, name) for name, due in clocks.items() if due >= outlook.now or name == "decision")
        if name == "agreement":
            text = _("Case {case}, {symbol}: consent is due at {time}")
        elif name == "objection":
            text = _("Case {case}, {symbol}: an objection is due at {time}")
        elif due < outlook.now:
            text = _("Case {case}, {symbol}: the decision was due at {time}")
        else:
            text = _("Case {case}, {symbol}: the decision is due at {time}")
        time = clock_text(due)[:8] if date_of(due) == date_of(outlook.now) else moment(iso(due))
        yield Item(
            kind=ItemKind.OPEN_CASE,
            date=file.case.day,
            count=1,
            text=text.format(case=file.number, symbol=file.case.subject, time=time),
            keys=(file.number,),
            target=file.id,
            deadline=due,
            entry_id=file.id,
        )
