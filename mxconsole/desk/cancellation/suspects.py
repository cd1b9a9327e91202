"""What the scan found, as rows; and the trades outside their range, as a day grows."""

from collections.abc import Sequence

from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.language import _
from mxconsole.market.times import SECOND, clock_text, iso
from mxconsole.procedures.cancellation.scan import Scan, Suspect, Suspicion, restless, scan
from mxconsole.procedures.explanation import Json
from mxconsole.wording.sentences import number, sentence

_UNCHECKED_NAMED = 6
_FOLLOWED = (Suspicion.OUTSIDE_RANGE, Suspicion.FAR_IN_EARLY_SESSION)
# A sweep that began just before the new trades is then seen from its start.
_LEAD = 10 * SECOND


def outside_their_range(sheet: Sheet, earlier: Sequence[Suspect], unchanged: int) -> tuple[Suspect, ...]:
    """`earlier` is what was found when the day had only its `unchanged` first trades. Only the rest are scanned."""
    day, rules = sheet.completed_day, sheet.rules
    if unchanged == len(day.trades):
        return tuple(each for each in earlier if unchanged and each.trades[0].time <= day.trades["time"][-1])
    start = day.trades["time"][unchanged] - rules.edition.review.sweep_seconds * SECOND
    recent = day.since(start - _LEAD)
    symbols = restless(rules, recent, start)
    found = scan(rules, recent, symbols).suspects if symbols else ()
    kept = (each for each in earlier if unchanged and each.trades[0].time < start)
    return (*kept, *(each for each in found if each.kind in _FOLLOWED and each.trades[0].time >= start))


def as_alert(suspect: Suspect) -> Json:
    first = suspect.trades[0]
    described = {"participant": None, "score": None, "reasons": [sentence(suspect.why)]}
    return suspect_row(suspect) | {"id": first.key, "trade_id": first.id} | described


def headline(suspect: Suspect) -> str:
    first = suspect.trades[0]
    is_early = suspect.kind == Suspicion.FAR_IN_EARLY_SESSION
    text = (
        _("Far from the market: {symbol} at {price}, at {time}")
        if is_early
        else _("Outside its range: {symbol} at {price}, at {time}")
    )
    return text.format(symbol=first.symbol, price=number(first.price), time=clock_text(first.time)[:8])


def suspect_row(suspect: Suspect) -> Json:
    first = suspect.trades[0]
    trade = {"id": first.id, "time": iso(first.time), "symbol": first.symbol, "price": first.price}
    return {"kind": suspect.kind, **trade, "trades": len(suspect.trades), "why": sentence(suspect.why)}


def unchecked_text(found: Scan) -> str:
    names = ", ".join(found.unchecked[:_UNCHECKED_NAMED]) + ("…" if len(found.unchecked) > _UNCHECKED_NAMED else "")
    return _("Not checked, since the tape alone fixes no range: {names}").format(names=names) if names else ""
