"""Assembles a period's summary: its main figures, its chapters, how far it was verified and what it cannot know."""

from collections.abc import Callable
from dataclasses import dataclass

from mxconsole.desk.console import Console
from mxconsole.desk.period import conduct_chapters, price_chapters
from mxconsole.desk.period.day_conduct import FindingKind, FindingStatus
from mxconsole.desk.period.digest import Assurance, Digest, Period, digest_of
from mxconsole.desk.period.outline import Breakdown, Chapter
from mxconsole.language import N_, _, ngettext
from mxconsole.procedures.explanation import Json
from mxconsole.wording.sentences import count

FIGURES = {
    "days": N_("Trading days with published prices"),
    "prices": N_("Prices published"),
    "overrides": N_("Overrides in force"),
    "amendments": N_("Amendments"),
    "cases": N_("Cancellation cases"),
    "breaches": N_("Breaches logged"),
    "crosses_in_breach": N_("Crosses among those breaches"),
    "unreviewed_breaches": N_("Breaches found but not reviewed"),
    "alerts": N_("Alerts in the record"),
}
LIMITS = (
    N_(
        "Everything is counted under its trading date, even if it was saved later. An amended price counts once. "
        "A contract that nobody published is not counted."
    ),
    N_(
        "An override's size is its distance from the price that the procedure gave when the override was made. "
        "Overrides are in force unless they were withdrawn or replaced."
    ),
    N_(
        "A publication is timed to when the product's last price was first saved as published, by the workstation's "
        "clock. The record cannot know when the clearing house or the market received it."
    ),
    N_(
        "The record knows only the cases that were opened in it. The times of a request and of a decision are those "
        "that the official gave."
    ),
    N_(
        "A breach is a cross, a block or a trade that an official logged, counted once. Refused blocks, EFPs and "
        "positions are not counted."
    ),
    N_(
        "Of the breaches and alerts that nobody reviewed, the record knows only those that were open when the day was "
        "published or handed over. So a firm that is absent here may still have had some."
    ),
)


@dataclass(frozen=True, kw_only=True)
class Overview:
    """Holds a period's whole summary, in the language that was current when it was made."""

    digest: Digest
    figures: dict[str, int]
    chapters: list[Chapter]

    @property
    def title(self) -> str:
        period = self.digest.period
        return _("Summary from {first} to {last}").format(first=period.first, last=period.last)

    @property
    def tables(self) -> dict[str, Breakdown]:
        return {table.key: table for chapter in self.chapters for table in chapter.tables}

    @property
    def named_figures(self) -> list[tuple[str, int]]:
        return [(_(FIGURES[key]), figure) for key, figure in self.figures.items()]

    @property
    def verification(self) -> list[str]:
        return _verification_sentences(self.digest.assurance)

    @property
    def limits(self) -> list[str]:
        return [_(text) for text in LIMITS]

    @property
    def in_brief(self) -> tuple[str, list[str]]:
        """Return a heading, and a paragraph for each chapter."""
        return _("In brief"), [" ".join(chapter.sentences) for chapter in self.chapters]

    @property
    def closing_notes(self) -> list[tuple[str, list[str]]]:
        """Return the headings and paragraphs that say how far the figures can be relied on."""
        return [
            (_("Verification"), [" ".join(self.verification)]),
            (_("What is counted, and what the record cannot know"), self.limits),
        ]

    @property
    def heading_json(self) -> Json:
        return {"from": self.digest.period.first, "to": self.digest.period.last, **self.figures}

    def as_json(self) -> Json:
        digest, assurance = self.digest, self.digest.assurance
        return self.heading_json | {
            "days_without_prices": digest.days_without_prices,
            "unpublished": [{"date": day, "product": product} for day, product in digest.unpublished],
            "days_not_searched": digest.days_not_searched,
            "median_minutes": price_chapters.median_minutes(digest.publications),
            **{key: table.rows for key, table in self.tables.items()},
            "verification": vars(assurance)
            | {"lost_history": assurance.lost_history or None, "text": " ".join(self.verification)},
            "limits": [{"text": text} for text in self.limits],
        }


def summarise(console: Console, period: Period, on_progress: Callable[[float], None] | None = None) -> Overview:
    digest = digest_of(console, period, on_progress)
    breaches = conduct_chapters.findings_with(digest, FindingStatus.BREACH)
    figures = {
        "days": len(digest.days),
        "prices": digest.prices.total(),
        "overrides": sum(each.is_in_force for each in digest.overrides),
        "amendments": len(digest.amendments),
        "cases": len(digest.cases),
        "breaches": len(breaches),
        "crosses_in_breach": sum(each.kind is FindingKind.CROSS for each in breaches),
        "unreviewed_breaches": len(conduct_chapters.findings_with(digest, FindingStatus.NOT_REVIEWED)),
        "alerts": len(digest.alerts),
    }
    chapters = [
        price_chapters.prices_chapter(digest),
        price_chapters.overrides_chapter(digest),
        price_chapters.amendments_chapter(digest),
        price_chapters.timing_chapter(digest),
        conduct_chapters.cases_chapter(digest),
        conduct_chapters.breaches_chapter(digest),
        conduct_chapters.alerts_chapter(digest),
    ]
    return Overview(digest=digest, figures=figures, chapters=chapters)


def _verification_sentences(assurance: Assurance) -> list[str]:
    said = [assurance.lost_history] if assurance.lost_history else []
    if not assurance.entries:
        return [*said, _("The record has no entry for this period.")]
    checked = ngettext(
        "The period's {count} entry was checked against its hash and its neighbours in the chain, and is sound.",
        "The period's {count} entries were checked against their hashes and their neighbours in the chain, "
        "and are sound.",
        assurance.entries,
    )
    said.append(checked.format(count=count(assurance.entries)))
    if assurance.signed_from:
        said.append(_("Signatures were checked from entry {id}, where signing began.").format(id=assurance.signed_from))
    else:
        said.append(_("They are not signed, so officials' names are only stated."))
    if assurance.verified_through >= assurance.latest_entry:
        said.append(_("This user has verified the whole record, with its evidence."))
    elif assurance.verified_through:
        text = _("This user has verified the whole record, with its evidence, only up to entry {id} of {latest}.")
        said.append(text.format(id=assurance.verified_through, latest=assurance.latest_entry))
    else:
        said.append(_("No verification of the whole record, with its evidence, is known for this user."))
    return said
