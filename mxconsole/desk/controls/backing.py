"""Finds the rules that two officials have endorsed."""

from datetime import date
from functools import lru_cache
from typing import NamedTuple

from mxconsole.desk.console import Console
from mxconsole.desk.controls.names import look_alike
from mxconsole.desk.controls.policy import approval_state, demanding_rules
from mxconsole.desk.entries.evidence import provenance, rules_of
from mxconsole.desk.entries.on_rules import RulesChanged
from mxconsole.desk.entries.on_the_desk import RulesEndorsed
from mxconsole.market.spellings import folded
from mxconsole.record.entries import Draft, Entry, Search
from mxconsole.record.store import Record
from mxconsole.rulebook.figures import compare
from mxconsole.rulebook.rules import Rules


class Backing(NamedTuple):
    """Holds the rules that need no approval on a date (`agreed`), and the endorsers of the rules in use."""

    agreed: Rules
    endorsers: tuple[str, ...] = ()


class _ShippedOnDate(NamedTuple):
    """Holds a trading date with the shipped edition that is in force on it."""

    day: date
    shipped: Rules
    shipped_names: frozenset[str]

    @staticmethod
    def of(console: Console, rules: Rules, day: date) -> "_ShippedOnDate":
        return _ShippedOnDate(day, console.library.shipped_on(day) or rules, frozenset(console.library.shipped_names))

    def is_covered_by(self, rules: Rules) -> bool:
        edition, shipped = rules.edition, self.shipped.edition
        start, until = edition.in_force_from or date.min, edition.in_force_until or date.max
        is_the_desks = rules.name not in self.shipped_names
        outlasts = is_the_desks and (shipped.yields_to_desks or edition.in_force_from is None)
        return start <= self.day <= until and (outlasts or start >= (shipped.in_force_from or date.min))


def backing_of(console: Console, rules: Rules, day: date) -> Backing:
    record, since = console.record, approval_state(console.record).since
    if since is None:
        return Backing(demanding_rules(console, day) or rules)
    entries = tuple(record.find(Search(kinds=(RulesChanged.kind, RulesEndorsed.kind))))
    # No edition is shipped for another venue, so its officials start from the rules under which the control was set.
    unendorsed = rules if rules.venue.is_the_bourse else rules_of(record, since)
    agreed, endorsers = _endorsements(record, since, entries, _ShippedOnDate.of(console, unendorsed, day))
    return Backing(agreed, tuple(endorsers.get(provenance(rules)["rulebook"].hash, {}).values()))


@lru_cache(maxsize=4)
def _endorsements(
    record: Record, since: Entry, entries: tuple[Entry, ...], on: _ShippedOnDate
) -> tuple[Rules, dict[str, dict[str, str]]]:
    """Return the agreed rules, and the endorsers of each rulebook, keyed by its hash and then by folded name.

    An official who changes the rules endorses them, unless they also differ from the agreed rules in ways that this
    official never saw.
    """
    agreed = first if on.is_covered_by(first := rules_of(record, since)) else on.shipped
    endorsers: dict[str, dict[str, str]] = {}
    changed: dict[str, set[tuple[str, str]]] = {}
    for entry in entries:
        name, is_change = folded(entry.official), entry.kind == RulesChanged.kind
        is_lasting = is_change or RulesEndorsed.read(entry).is_lasting
        if entry.trading_date != str(on.day) and not (is_lasting and on.is_covered_by(rules_of(record, entry))):
            continue
        if is_change:
            own = changed.setdefault(name, set())
            own.update((key, after) for key, _before, after in RulesChanged.read(entry).changes)
            if any((each.key, each.after) not in own for each in compare(agreed, rules_of(record, entry))):
                continue
        names = endorsers.setdefault(entry.attachment_hashes["rulebook"], {})
        if not any(look_alike(entry.official, other) for other in names.values()):
            names[name] = entry.official
        if len(names) > 1 and entry.id > since.id:
            agreed = rules_of(record, entry)
    return agreed.with_all_corrections(), endorsers


def endorsement(console: Console, rules: Rules, day: date, criteria: str = "") -> Draft:
    act = RulesEndorsed(is_lasting=console.picks_by_date)
    return act.draft(day, rules.name, provenance(rules), criteria)
