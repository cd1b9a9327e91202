"""Drafts a decision, with its title, from a selection, a paste, an edited month or a participant."""

from collections.abc import Sequence

from mxconsole.desk.settlement.listed_prices import pasted
from mxconsole.desk.settlement.remedies import Remedy, fixed, remedies_for
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.surveillance.influence import Influence
from mxconsole.language import _, ngettext, with_colon
from mxconsole.ui.screens.settlement.causes import Offer
from mxconsole.ui.screens.settlement.chain import decision_of_edit
from mxconsole.wording.sentences import count, label

Offered = tuple[list[Remedy], Sequence[object]]


def selected_contracts(symbols: Sequence[str]) -> tuple[str, Offer]:
    def offer(sheet: Sheet) -> Offered:
        return [*remedies_for(sheet, [sheet.lines[symbol] for symbol in symbols if symbol in sheet.lines])], ()

    title = ngettext("{count} contract is selected", "{count} contracts are selected", len(symbols))
    return title.format(count=count(len(symbols))), offer


def pasted_prices(text: str) -> tuple[str, Offer]:
    def offer(sheet: Sheet) -> Offered:
        overrides, problems = pasted(sheet.board, text)
        lines = [sheet.lines[each.symbol] for each in overrides]
        if problems:
            name = ngettext("Set only the {count} good row", "Set only the {count} good rows", len(lines))
        else:
            name = ngettext("Set {count} price", "Set {count} prices", len(lines))
        return [fixed("paste", name.format(count=count(len(lines))), lines, overrides)] if lines else [], problems

    return _("Pasted prices"), offer


def month_edit(month: str, key: str, text: str) -> tuple[str, Offer]:
    def offer(sheet: Sheet) -> Offered:
        decision = decision_of_edit(sheet, month, key, text)
        return [fixed(key, with_colon(label(decision.kind), decision.subject), [], [decision])], ()

    return month, offer


def without_participant(symbol: str, participant: str) -> tuple[str, Offer]:
    def offer(sheet: Sheet) -> Offered:
        if not (decisions := Influence(sheet.board).disregards(symbol, participant)):
            return [], [_("The price uses no trade or order of this participant.")]
        name = ngettext(
            "Disregard its {count} trade or order", "Disregard its {count} trades and orders", len(decisions)
        )
        return [fixed("disregard", name.format(count=count(len(decisions))), [sheet.lines[symbol]], decisions)], ()

    return _("Without {participant}").format(participant=participant), offer
