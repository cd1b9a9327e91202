"""Looks at the first rows of one file or sheet, to tell what it may be and how it would be read."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from mxconsole.errors import InputError
from mxconsole.files.formats.base import Top
from mxconsole.files.formats.catalogue import format_of, open_table
from mxconsole.files.layouts import CONTRACTS, CROSSES, ORDERS, QUOTES, TRADES, Layout
from mxconsole.files.profile import Action, Ignore, Use
from mxconsole.files.propose.answers import Answers, applies_to
from mxconsole.files.propose.codes import meanings_of
from mxconsole.files.propose.columns import FirstRows
from mxconsole.files.propose.header import Proposal, propose_from
from mxconsole.files.propose.named_symbols import symbol_named_by
from mxconsole.files.source.base import ROLE_NAMES, Source, Watch
from mxconsole.language import _
from mxconsole.market.events import Role
from mxconsole.market.spellings import simplified

LAYOUTS_OF = {
    Role.CROSSES: (CROSSES,),
    Role.TRADES: (TRADES,),
    Role.ORDERS: (ORDERS, QUOTES),
    Role.CONTRACTS: (CONTRACTS,),
}
# These parts of a file's name suggest a role, where the columns allow it.
_HINTS = {
    Role.TRADES: "trade|transaction|operation|fill|exec|tick",
    Role.ORDERS: "order|ordre|book|carnet|quote|cote|snapshot",
    Role.CONTRACTS: "contract|contrat|instrument|listing|refer",
    Role.CROSSES: "cross|application",
}
_DOWNLOAD_HEADINGS = {"date", "symbol", "lastcloseprice", "settlementprice", "openinterest"}


class FilePreview:
    """Holds the first rows of one file or sheet, and the profile that they suggest for each layout."""

    def __init__(self, source: Source, answers: Answers, encoding: str = "") -> None:
        self.source, self._answers, self._encoding = source, answers, encoding
        self._proposals: dict[Layout, Proposal] = {}

    @cached_property
    def is_a_log(self) -> bool:
        """Tell whether the file's format names its own fields, and so has no header."""
        return bool(format_of(self.source).own_header)

    @cached_property
    def top(self) -> Top:
        """Return the file's first rows, in the encoding that the desk gave for its header if it gave one."""
        for encoding in () if self.is_a_log or self._encoding else self._answers.encodings:
            with suppress(InputError):
                top = format_of(self.source).top(self.source, encoding)
                roles = {each.role: each.layout for each in (*self._answers.named, *self._answers.kept)}
                proposals = (propose_from(self.source, top, layout, self._answers) for layout in roles.values())
                if any(each.declared.encoding == encoding for each in proposals):
                    return top
        return format_of(self.source).top(self.source, self._encoding)

    @property
    def rows(self) -> list[list[str]]:
        """Return the file's first rows that are not blank, or none if it cannot be read."""
        with suppress(InputError):
            return [row for row in next(iter(self.top.rows.values()), []) if any(row)]
        return []

    def proposal(self, layout: Layout) -> Proposal:
        if layout not in self._proposals and self.is_a_log:
            declared = self._answers.about(TRADES.name, format_of(self.source).own_header)
            profile = replace(
                declared, role=layout.name, encoding=self.top.encoding, columns={"60": Use("time", zone="UTC")}
            )
            self._proposals[layout] = Proposal(
                source=self.source, profile=profile, declared=declared, first=FirstRows([], [])
            )
        elif layout not in self._proposals:
            proposal = propose_from(self.source, self.top, layout, self._answers)
            named = [each for each in self._answers.named if each.role == layout.name]
            if named and not any(applies_to(each, layout.name, proposal.profile.headings) for each in named):
                cause = _("lacks some of the columns that the profile names: {names}")
                raise self.source.problem(cause.format(names=", ".join(named[0].columns)))
            self._proposals[layout] = proposal
        return self._proposals[layout]

    def feed_proposal(self, layout: Layout) -> Proposal:
        """Propose one of the two readings of a feed. A column that the other reading uses is understood."""
        own, other = self.proposal(layout), self.proposal(ORDERS if layout is TRADES else TRADES)
        columns = dict.fromkeys(other.profile.used.values(), Ignore()) | own.profile.columns
        return replace(own, profile=replace(own.profile, columns=columns))

    def fitting(self, layout: Layout) -> Proposal | None:
        """Return the proposal for that layout, if the file has every column that it needs."""
        with suppress(InputError):
            return self.proposal(layout) if self.proposal(layout).has_its_columns else None
        return None

    def layout_for(self, role: Role) -> Layout:
        return next(filter(self.fitting, LAYOUTS_OF[role]), LAYOUTS_OF[role][0])

    @property
    def role_by_name(self) -> Role | None:
        return role_by_name(self.source)

    @property
    def hinted_role(self) -> Role | None:
        hinted = [role for role, parts in _HINTS.items() if re.search(parts, self.source.stem)]
        return hinted[0] if len(hinted) == 1 else None

    @property
    def is_left_unread(self) -> bool:
        return not self._answers.unread.isdisjoint(undated_names(self.source))

    @property
    def is_the_download(self) -> bool:
        """Tell whether the file is laid out as the Bourse's end-of-day download, which only ever gives contracts."""
        return any(set(map(simplified, row)) >= _DOWNLOAD_HEADINGS for row in self.rows)

    def role_by_columns(self, needs_a_hint: bool = False) -> Role | None:
        if self.is_left_unread:
            return None
        if self.is_a_log:
            return None if needs_a_hint else Role.TRADES
        if self.is_the_download:
            return Role.CONTRACTS
        fits = {role: found for role in LAYOUTS_OF if (found := self.fitting(self.layout_for(role)))}
        if declared_roles := [role for role, proposal in fits.items() if proposal.declared.used]:
            return declared_roles[0]
        if Role.CONTRACTS in fits and not _lists_contracts(fits[Role.CONTRACTS]):
            del fits[Role.CONTRACTS]
        if self.hinted_role in fits:
            return self.hinted_role
        if Role.ORDERS in fits and Role.TRADES in fits and _names_orders(fits[Role.ORDERS]):
            del fits[Role.TRADES]
        return None if needs_a_hint else next(iter(fits), None)

    @cached_property
    def is_a_feed(self) -> bool:
        """Tell whether the file's rows are the events of orders, with the trades among them."""
        proposal = self.fitting(ORDERS)
        if proposal is None or "action" not in proposal.profile.used:
            return self.is_a_log
        first, heading, actions = proposal.first, proposal.profile.used["action"], self.first_actions
        if not first.rows:
            return True
        ids = next(
            (first.filled(name) for name in first.names if re.match("(trade|match)(id|no)", simplified(name))), []
        )
        adds_trades = actions == {Action.ADD} and len(set(ids)) == len(first.rows)
        # Under Status, “new” with no “trade” anywhere is the state of a trade or of an order, and no row is both.
        is_a_state = Action.ADD in actions and simplified(heading).startswith(("stat", "tradestat", "etat"))
        if (adds_trades or is_a_state) and Action.TRADE not in actions:
            table = open_table(self.source, proposal.profile, Watch())
            words = {text for frame in table.frames() for text in frame["action"].drop_nulls().unique()}
            return Action.TRADE in meanings_of("action", words, proposal.declared.codes.get("action", {})).values()
        return bool(actions)

    @property
    def first_actions(self) -> set[str]:
        if (proposal := self.fitting(ORDERS)) is None:
            return set()
        words = proposal.first.filled(proposal.profile.used.get("action"))
        return set(meanings_of("action", words, proposal.declared.codes.get("action", {})).values())


def role_by_name(source: Source) -> Role | None:
    return next((role for role, names in ROLE_NAMES.items() if source.stem in names), None)


def undated_names(source: Source) -> list[str]:
    """Return the names under which a file is left unread, the exact one first. A contract's digits are no date."""
    general, symbol = re.sub(r"\d", "", source.stem), symbol_named_by(source)
    return [f"{general}:{symbol}", general] if symbol else [general]


def _lists_contracts(proposal: Proposal) -> bool:
    """Tell whether a table has the figures of a list of contracts, and is not the console's own export."""
    has_figures = not {"previous_settlement", "settlement_price", "open_interest"}.isdisjoint(proposal.profile.used)
    return has_figures and "revision" not in proposal.profile.headings


def _names_orders(proposal: Proposal) -> bool:
    """Tell whether a table that could be either is of orders: it has actions, or an order's id and no trade's id."""
    used, headings = proposal.profile.used, map(simplified, proposal.profile.headings)
    has_trade_id = any(re.match("(trade|exec|match)(id|no)", heading) for heading in headings)
    has_order_id = simplified(used.get("order_id", "")).startswith(("ord", "idord", "noord"))
    return "action" in used or (has_order_id and not has_trade_id)
