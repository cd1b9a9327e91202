"""Lists every kind of entry, and reads an entry as its kind."""

from mxconsole.desk.entries.answers import Answered, FindingDismissed, FindingLogged
from mxconsole.desk.entries.base import Act
from mxconsole.desk.entries.case_steps import CaseDecided, CaseEdited, CaseOpened, CaseUpdated
from mxconsole.desk.entries.decisions import (
    CloseMoved,
    Disregard,
    ExpiryEntered,
    FrontMonthNamed,
    Override,
    OverrideCleared,
    Restore,
    SmileChosen,
    VolatilityEntered,
)
from mxconsole.desk.entries.desk_settings import DeskSetting
from mxconsole.desk.entries.on_alerts import AlertDismissed, AlertDisregarded, AlertReferred
from mxconsole.desk.entries.on_file_answers import AnswersEndorsed
from mxconsole.desk.entries.on_files import DoubtAcknowledged, ZoneDeclared
from mxconsole.desk.entries.on_halts import ON_HALTS
from mxconsole.desk.entries.on_notices import NoticesSent
from mxconsole.desk.entries.on_rules import RulesChanged
from mxconsole.desk.entries.on_the_desk import ON_THE_DESK
from mxconsole.desk.entries.on_the_setup import SETUP_CHANGES
from mxconsole.desk.entries.on_the_shift import ON_THE_SHIFT
from mxconsole.desk.entries.sign_offs import Acknowledgement, Amendment, Approval, PriceLogged, Publication
from mxconsole.desk.forms.catalogue import FORMS
from mxconsole.errors import DamagedRecordError, RecordError
from mxconsole.language import _
from mxconsole.record.entries import Entry

ACTS: tuple[type[Act], ...] = (
    Override,
    OverrideCleared,
    Disregard,
    Restore,
    FrontMonthNamed,
    VolatilityEntered,
    SmileChosen,
    ExpiryEntered,
    CloseMoved,
    ZoneDeclared,
    AnswersEndorsed,
    RulesChanged,
    Acknowledgement,
    DoubtAcknowledged,
    Approval,
    Publication,
    Amendment,
    PriceLogged,
    CaseOpened,
    CaseUpdated,
    CaseEdited,
    CaseDecided,
    NoticesSent,
    FindingLogged,
    FindingDismissed,
    AlertDismissed,
    AlertReferred,
    AlertDisregarded,
    DeskSetting,
    *ON_HALTS,
    *SETUP_CHANGES,
    *ON_THE_DESK,
    *ON_THE_SHIFT,
)
KINDS: dict[str, type[Act]] = {act.kind: act for act in ACTS} | dict.fromkeys(FORMS, Answered)


def act_of(entry: Entry) -> Act:
    """Read an entry as its kind of act. One that cannot be read raises an error, since it may have moved a price."""
    if entry.kind not in KINDS:
        message = _("Entry {id} is of a kind that this release does not know, “{kind}”: upgrade mxconsole.")
        raise RecordError(message.format(id=entry.id, kind=entry.kind))
    try:
        return KINDS[entry.kind].read(entry)
    except (ValueError, LookupError, TypeError):
        raise DamagedRecordError(_("Entry {id} cannot be read: verify the record.").format(id=entry.id)) from None
