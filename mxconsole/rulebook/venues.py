"""Builds the venue that a rulebook describes, and the base that another venue's rulebook starts from.

This module works on plain tables, so that a record's venue can be found without loading the schema.
"""

from datetime import date, datetime, time
from zoneinfo import ZoneInfo

from mxconsole.market.venue import BOURSE, Venue
from mxconsole.rulebook.merging import Tree, laid_over

_CITATION_KEYS = ("section", "clause", "reading")


def venue_in(rulebook: Tree) -> Venue:
    """Return the venue of a checked rulebook, given in the JSON form in which entries store it."""
    if not (table := rulebook.get("venue")):
        return BOURSE
    starts = time.fromisoformat(table["next_date_starts"]) if table["next_date_starts"] else None
    sessions = [
        (time.fromisoformat(opens), time.fromisoformat(closes))
        for product in rulebook["products"].values()
        for opens, closes in product["sessions"]
    ]
    night = max((closes for opens, closes in sessions if opens > closes), default=None)
    mornings = [opens for opens, _closes in sessions if night and starts and night <= opens < starts]
    return Venue(
        name=table["name"],
        zone=ZoneInfo(table["zone"]),
        calendar=table["calendar"],
        currency=table["currency"],
        next_date_starts=starts,
        holidays=tuple((date.fromisoformat(day), is_one) for day, is_one in rulebook["calendar"]["holidays"].items()),
        # The night ends halfway through the break, so that a late print keeps its night and an early order its day.
        night_ends=_halfway(night, min(mornings)) if night and mornings else time.min,
        opens_on_the_eve=night is not None and not mornings,
    )


def _halfway(first: time, second: time) -> time:
    start, end = (datetime.combine(date.min, each) for each in (first, second))
    return (start + (end - start) / 2).time()


def without_the_bourse(edition: Tree) -> Tree:
    """Keep an edition's procedures and thresholds, and drop the Bourse's products, dates and citations."""
    kept = {key: _uncited(value) for key, value in edition.items() if key != "vintage"}
    blank = {
        "sections": dict.fromkeys(("price_limit", "last_trading_day", "trading_hours"), ""),
        "blocks": {"has_table": False},
        "cancellation": {
            "sections": dict.fromkeys(
                (*edition["cancellation"]["sections"], "too_little_information", "harms_market", "vice_president"), ""
            )
        },
    }
    return laid_over(kept, blank) | {"calendar": {}, "families": {}, "products": {}}


def _uncited(value: object) -> object:
    if not isinstance(value, dict):
        return value
    return {
        key: "" if isinstance(inner, str) and key.endswith(_CITATION_KEYS) else _uncited(inner)
        for key, inner in value.items()
    }


def with_venue_defaults(product: Tree, venue: object) -> Tree:
    """Replace the defaults of a product that are the Bourse's: its currency, its reading of hours, and a citation.

    The Bourse's tables do not cover the product either, so a missing rule is asked about, and is no breach.
    """
    defaults: Tree = {"hours_reading": "", "listed_after_the_rules": True}
    if isinstance(venue, dict) and isinstance(venue.get("currency"), str):
        defaults["currency"] = venue["currency"]
    if "expiry" in product:
        defaults["expiry"] = {"section": ""}
    return laid_over(defaults, product)
