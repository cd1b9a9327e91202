"""Turns the desk's answers about its files into items of the set-up, and back."""

import hashlib
from collections.abc import Iterable, Mapping

from mxconsole.desk.entries.setup_items import Item, Section
from mxconsole.files.layouts import ORDERS, TRADES
from mxconsole.files.profile import Profile
from mxconsole.files.propose.answers import Answers, applies_to, profile_in
from mxconsole.files.propose.glance import LAYOUTS_OF
from mxconsole.market.spellings import simplified
from mxconsole.procedures.explanation import Json
from mxconsole.record.entries import canonical

DAY_LAYOUTS = tuple(layout for layouts in LAYOUTS_OF.values() for layout in layouts)


def key_of(profile: Profile) -> str:
    """Profiles that apply to the same files have the same key. One with no header goes by its columns."""
    header = list(filter(None, map(simplified, profile.headings))) if profile.headings else [sorted(profile.columns)]
    return f"{profile.role}:{hashlib.sha256(canonical(header).encode()).hexdigest()[:10]}"


def items_of(answers: Answers) -> list[Item]:
    """List them the oldest first. Of two profiles for one header, the first was the one in use."""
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
    """A day's file has one role, so a new role replaces the old one. Only a feed is both the trades and the orders."""
    if not old.headings or not applies_to(old, old.role, new.headings):
        return False
    layouts = {new.layout, old.layout}
    return len(layouts) == 1 or (layouts <= set(DAY_LAYOUTS) and layouts != {TRADES, ORDERS})
