"""The venue that a rulebook describes, and what a rulebook for another venue starts from.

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
    hours = [
        [(time.fromisoformat(opens), time.fromisoformat(closes)) for opens, closes in product["sessions"]]
        for product in rulebook["products"].values()
        if product["sessions"]
    ]
    return Venue(
        name=table["name"],
        zone=ZoneInfo(table["zone"]),
        calendar=table["calendar"],
        currency=table["currency"],
        next_date_starts=starts,
        holidays=tuple((date.fromisoformat(day), is_one) for day, is_one in rulebook["calendar"]["holidays"].items()),
        night_ends=_end_of_the_night([session for sessions in hours for session in sessions]),
        opens_on_the_eve=any(opens > closes for *_earlier, (opens, closes) in hours),
    )


def _end_of_the_night(sessions: list[tuple[time, time]]) -> time:
    """Return the hour halfway between the night's close and the day's opening, so that a late print keeps its night."""
    night = max((closes for opens, closes in sessions if opens > closes), default=None)
    if night is None:
        return time.min
    morning = min((opens for opens, _closes in sessions if opens >= night), default=night)
    first, second = (datetime.combine(date.min, each) for each in (night, morning))
    return (first + (second - first) / 2).time()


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
    """Replace the defaults of a product that are the Bourse's: its currency, its reading of hours, and a citation."""
    defaults: Tree = {"hours_reading": ""}
    if isinstance(venue, dict) and isinstance(venue.get("currency"), str):
        defaults["currency"] = venue["currency"]
    if "expiry" in product:
        defaults["expiry"] = {"section": ""}
    return laid_over(defaults, product)
