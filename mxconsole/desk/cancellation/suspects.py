"""What the scan found, as rows."""

from mxconsole.language import _
from mxconsole.market.times import iso
from mxconsole.procedures.cancellation.scan import Scan, Suspect
from mxconsole.procedures.explanation import Json
from mxconsole.wording.sentences import sentence

_UNCHECKED_NAMED = 6


def suspect_row(suspect: Suspect) -> Json:
    first = suspect.trades[0]
    trade = {"id": first.id, "time": iso(first.time), "symbol": first.symbol, "price": first.price}
    return {"kind": suspect.kind, **trade, "trades": len(suspect.trades), "why": sentence(suspect.why)}


def unchecked_text(found: Scan) -> str:
    names = ", ".join(found.unchecked[:_UNCHECKED_NAMED]) + ("…" if len(found.unchecked) > _UNCHECKED_NAMED else "")
    return _("Not checked, since the tape alone fixes no range: {names}").format(names=names) if names else ""
