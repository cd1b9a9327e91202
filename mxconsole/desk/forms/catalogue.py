"""Lists every form, by the kind of its entries."""

from mxconsole.desk.forms.contracts import CALENDAR, EXPIRIES, FINAL, POSITIONS
from mxconsole.desk.forms.negotiated import BLOCK, RELATED_POSITION, TAPE_TRADE
from mxconsole.desk.forms.telephone import ALLOCATION, CROSS, NO_CANCEL

FORMS = {
    form.kind: form
    for form in (
        NO_CANCEL,
        CROSS,
        ALLOCATION,
        BLOCK,
        RELATED_POSITION,
        FINAL,
        CALENDAR,
        EXPIRIES,
        POSITIONS,
        TAPE_TRADE,
    )
}
