"""Prints the referral of an alert. It stands apart because the PDF library is slow to import."""

from pathlib import Path

from mxconsole.desk.console import Console
from mxconsole.desk.entries.on_alerts import AlertDisregarded, AlertHandled, AlertReferred
from mxconsole.desk.printing import document, entry_section
from mxconsole.errors import InputError
from mxconsole.files.writers.pdf import Section, write_pdf
from mxconsole.files.writers.plot import Plot
from mxconsole.language import _
from mxconsole.market.times import clock_text
from mxconsole.record.entries import Entry
from mxconsole.wording.sentences import NOTHING, cited, count, label, number, sentence


def print_referral(console: Console, entry: Entry | None, path: Path) -> None:
    """Print the referral of an alert as a PDF, from the record alone."""
    if entry is None or entry.kind not in (AlertReferred.kind, AlertDisregarded.kind):
        raise InputError(_("Refer the alert first: a referral is printed from the record."))
    act = AlertHandled.read(entry)
    alert, shown = act.alert, act.shown
    facts = [
        (_("Trading date"), entry.trading_date),
        (_("Alert"), f"{label(alert.kind)}, {alert.symbol}"),
        (_("Participant"), alert.participant),
        (_("Score"), str(alert.score)),
        (_("Price"), number(alert.price) or NOTHING),
        (_("Price without firm"), number(alert.price_without) or NOTHING),
    ]
    plot = Plot(
        others=[(time, float(price)) for time, price in shown.tape],
        marked=[(event.time, float(event.price)) for event in alert.events],
        upright=shown.close,
        legend=_("Grey: the market's trades. Red: the participant's events. The dashed line is the close."),
    )
    headings = ("", _("Time")), ("", _("Kind")), ("", _("ID")), ("", _("Side")), (">", _("Quantity")), (">", _("Price"))
    events = Section(
        _("Trades and orders"),
        columns=[*((align + text, 1.0) for align, text in headings), (_("Withdrawn"), 1)],
        rows=[
            [
                *(clock_text(each.time), label(each.kind), each.id, label("buyer" if each.is_buy else "seller")),
                *(count(each.quantity), number(each.price), clock_text(each.withdrawn) if each.withdrawn else ""),
            ]
            for each in alert.events
        ],
    )
    caveat = _(
        "This asks for a review. It says what happened, by the console's own thresholds, and not what was intended."
    )
    sections = [
        Section(_("What happened"), [*map(sentence, alert.reasons), caveat], plot=plot),
        events,
        Section(_("The price before any override"), [*map(cited, shown.steps)] or [_("None.")]),
        Section(
            _("Without {participant}").format(participant=alert.participant),
            [*map(cited, shown.steps_without)] or [_("None.")],
        ),
        entry_section(_("Entries"), [entry], [""]),
    ]
    write_pdf(path, document(console, _("Referral of an alert"), facts, sections))
