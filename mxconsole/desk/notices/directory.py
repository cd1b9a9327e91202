"""Keeps the desk's letterhead and its directory of firms in the record, so that the whole desk shares them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace

from mxconsole.desk.console import Console, settings
from mxconsole.desk.entries.desk_settings import read_setting, save_setting
from mxconsole.desk.entries.evidence import load
from mxconsole.desk.entries.on_notices import MARKET
from mxconsole.errors import InputError, Problem
from mxconsole.files.firms import FIRM_FIELDS, addresses_in, firm_key, language_in, one_line, telephone_in
from mxconsole.language import LANGUAGES, _, language
from mxconsole.record.entries import Entry

_LETTERHEAD, _FIRMS = "letterhead", "firms"
# A trade that names no participant has these for its parties. They are no firms, and have no contact details.
UNNAMED_SIDES = ("buyer", "seller")


@dataclass(frozen=True, kw_only=True)
class Firm:
    participant: str
    name: str = ""
    telephone: str = ""
    email: str = ""
    language: str = ""


@dataclass(frozen=True, kw_only=True)
class Letterhead:
    """Says who the desk is, and where its notices to the market go."""

    name: str = ""
    french_name: str = ""
    address: str = ""
    telephone: str = ""
    email: str = ""
    market_email: str = ""
    market_language: str = ""

    def name_in(self, code: str) -> str:
        return self.french_name or self.name if code == "fr" else self.name or self.french_name

    @property
    def warning(self) -> str:
        return "" if self.telephone or self.email else _("The letterhead gives firms no number or address to reply to.")


LETTERHEAD_FIELDS: dict[str, Callable[[str], str]] = {
    "name": one_line,
    "french_name": one_line,
    "address": one_line,
    "telephone": telephone_in,
    "email": addresses_in,
    "market_email": addresses_in,
    "market_language": language_in,
}


@dataclass(frozen=True, kw_only=True)
class Directory:
    """Holds the letterhead, and the firms keyed by `firm_key`. A party's language in `chosen` overrides its own."""

    letterhead: Letterhead = field(default_factory=Letterhead)
    firms: Mapping[str, Firm] = field(default_factory=dict)
    chosen: Mapping[str, str] = field(default_factory=dict)
    # Every firm ever listed is kept, so that a user's earlier choice of language never brings a removed one back.
    ever_listed: frozenset[str] = frozenset()
    is_practice: bool = False

    def lists(self, party: str) -> bool:
        return firm_key(party) in self.firms

    def firm(self, party: str) -> Firm:
        """Return a party's details, which are blank if the directory lacks them."""
        if party == MARKET:
            head = self.letterhead
            return Firm(participant=party, email=head.market_email, language=head.market_language)
        listed = None if party in UNNAMED_SIDES else self.firms.get(firm_key(party))
        return listed or Firm(participant=party)

    def language_of(self, party: str) -> str:
        return self.chosen.get(party) or self.firm(party).language or language()

    def with_languages(self, by_party: Mapping[str, str]) -> "Directory":
        return replace(self, chosen={**self.chosen, **by_party})

    def with_firms(self, changes: Iterable[Mapping[str, str]]) -> "Directory":
        """Add or change firms. Each change has a participant, and only the fields that it replaces."""
        firms = dict(self.firms)
        for change in changes:
            details = _checked(change, FIRM_FIELDS)
            if not (code := details["participant"]):
                raise InputError(_("Give the firm's code, as it stands in the trades."), field="participant")
            firms[firm_key(code)] = replace(firms.get(firm_key(code), Firm(participant=code)), **details)
        return replace(self, firms=dict(sorted(firms.items())))

    def with_language_of(self, party: str, code: str) -> "Directory":
        if party == MARKET:
            return self.with_letterhead({"market_language": code})
        return self.with_firms([{"participant": party, "language": code}])

    def without(self, party: str) -> "Directory":
        if not self.lists(party):
            raise InputError(_("The directory has no firm “{firm}”.").format(firm=party))
        return replace(self, firms={key: firm for key, firm in self.firms.items() if key != firm_key(party)})

    def with_letterhead(self, changes: Mapping[str, str]) -> "Directory":
        return replace(self, letterhead=replace(self.letterhead, **_checked(changes, LETTERHEAD_FIELDS)))


def _checked(texts: Mapping[str, str], readers: Mapping[str, Callable[[str], str]]) -> dict[str, str]:
    values, problems = {}, []
    for name, text in texts.items():
        try:
            values[name] = readers[name](text)
        except InputError as error:
            problems.append(Problem(str(error), field=name))
    if problems:
        raise InputError(*problems)
    return values


def directory_of(console: Console) -> Directory:
    stored = read_setting(console.record, _FIRMS)
    directory = Directory(
        letterhead=load(Letterhead, read_setting(console.record, _LETTERHEAD)),
        firms={firm_key(firm.participant): firm for firm in load(list[Firm], stored.get("firms", []))},
        ever_listed=frozenset(stored.get("ever_listed", ())),
        is_practice=console.is_practice,
    )
    return _with_earlier_languages(directory)


def _with_earlier_languages(directory: Directory) -> Directory:
    """Add the languages that this user chose before there was a directory. Their next change to it keeps them."""
    stored = settings().get("party_languages")
    earlier = {party.strip(): code for party, code in stored.items()} if isinstance(stored, dict) else {}
    firms, chosen, head = dict(directory.firms), {}, directory.letterhead
    for party, code in earlier.items():
        key = firm_key(party)
        if code not in LANGUAGES or directory.firm(party).language:
            continue
        if party == MARKET:
            head = replace(head, market_language=code)
        elif party in UNNAMED_SIDES:
            chosen[party] = code
        elif key in firms or key not in directory.ever_listed:
            firms[key] = replace(directory.firm(party), language=code)
    return replace(directory, firms=firms, chosen=chosen, letterhead=head)


def change_directory(console: Console, change: Callable[[Directory], Directory], criteria: str = "") -> list[Entry]:
    """Apply a change to the directory as it now is, so that a colleague's change to another firm is kept."""
    before = directory_of(console)
    after, entries = change(before), []
    if after.letterhead != before.letterhead:
        entries += save_setting(console, _LETTERHEAD, asdict(after.letterhead), criteria)
    if after.firms != before.firms:
        ever_listed = sorted(before.ever_listed.union(before.firms, after.firms))
        content = {"firms": [*map(asdict, after.firms.values())], "ever_listed": ever_listed}
        entries += save_setting(console, _FIRMS, content, criteria)
    return entries
