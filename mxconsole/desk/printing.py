"""Builds the parts that all printed reports share: the facts in the heading, and tables of entries."""

from collections.abc import Sequence

from mxconsole.desk.console import Console
from mxconsole.files.writers.pdf import Document, Section
from mxconsole.language import _
from mxconsole.market.times import iso
from mxconsole.market.venue import venue
from mxconsole.record.entries import Entry
from mxconsole.version import __version__
from mxconsole.wording.sentences import label, moment


def document(console: Console, title: str, facts: list[tuple[str, str]], sections: list[Section]) -> Document:
    entry_id, head = console.record.head()
    facts += [
        (_("Printed at"), moment(iso(console.clock())) + " " + _("({city} time)").format(city=venue().city)),
        (_("Latest entry"), str(entry_id)),
        (_("Latest hash"), head),
    ]
    if not venue().is_the_bourse:
        facts.insert(0, (_("Venue"), venue().name))
    if console.is_practice:
        facts.insert(
            0,
            (_("Practice"), _("From a practice record, whose sample day is synthetic. These prices are not official.")),
        )
    footer = (
        _("mxconsole {version}, which is not a product of the Bourse de Montréal. Hash {hash}")
        if venue().is_the_bourse
        else _("mxconsole {version}, which is not a product of {venue}. Hash {hash}")
    )
    footer = footer.format(venue=venue().name, version=__version__, hash=head[:16])
    return Document(title, facts, sections, f"{_('Practice')}. {footer}" if console.is_practice else footer)


def entry_section(heading: str, entries: Sequence[Entry], details: Sequence[str]) -> Section:
    columns = [
        (">" + _("Entry"), 0.6),
        (_("Time"), 1.1),
        (_("Official"), 1.3),
        (_("Decision"), 3.1),
        (_("Criteria"), 3.3),
    ]
    rows = [
        [
            str(e.id),
            moment(e.recorded_at),
            f"{e.official} ({e.login})",
            f"{label(e.kind)}\n{detail}".strip(),
            e.criteria,
        ]
        for e, detail in zip(entries, details, strict=True)
    ]
    return Section(heading, [] if rows else [_("None.")], columns, rows)
