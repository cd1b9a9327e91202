"""Turns the desk's answers about its files into items of the set-up, and back."""

import hashlib
from collections.abc import Iterable, Mapping

from mxconsole.desk.entries.setup_items import Item, Section
from mxconsole.files.layouts import ORDERS, TRADES
from mxconsole.files.profile import Profile
from mxconsole.files.propose.answers import Answers, applies_to, profile_in
from mxconsole.files.propose.preview import LAYOUTS_OF
from mxconsole.market.spellings import simplified
from mxconsole.procedures.explanation import Json
from mxconsole.record.entries import canonical

DAY_LAYOUTS = tuple(layout for layouts in LAYOUTS_OF.values() for layout in layouts)


def key_of(profile: Profile) -> str:
    """Return a key that is the same for profiles that apply to the same files.

    A profile with no header is keyed by its columns.
    """
    header = list(filter(None, map(simplified, profile.headings))) if profile.headings else [sorted(profile.columns)]
    return f"{profile.role}:{hashlib.sha256(canonical(header).encode()).hexdigest()[:10]}"


def items_of(answers: Answers) -> list[Item]:
    """List the answers as items, the oldest first. Of two profiles for one header, only the one in use is listed."""
    profiles: dict[str, Profile] = {}
    for profile in answers.kept:
        profiles.setdefault(key_of(profile), profile)
    return [
        *(Item(Section.PROFILE, key, profile.as_data()) for key, profile in reversed(profiles.items())),
        *(Item(Section.UNREAD, name, True) for name in sorted(answers.unread)),
    ]


def answers_from(profiles: Mapping[str, Json], unread: Iterable[str]) -> Answers:
    return Answers(kept=tuple(map(profile_in, reversed(list(profiles.values())))), unread=frozenset(unread))


def changes_between(before: Answers, after: Answers) -> list[Item]:
    old, new = ({(item.section, item.key): item for item in items_of(each)} for each in (before, after))
    return [*(Item(*place) for place in old if place not in new), *(i for at, i in new.items() if i != old.get(at))]


def replaces(new: Profile, old: Profile) -> bool:
    """Tell whether a new profile replaces an old one for the same header.

    A day's file has one role, so a new role replaces the old. Only a feed is both the trades and the orders.
    """
    if not old.headings or not applies_to(old, old.role, new.headings):
        return False
    layouts = {new.layout, old.layout}
    return len(layouts) == 1 or (layouts <= set(DAY_LAYOUTS) and layouts != {TRADES, ORDERS})
