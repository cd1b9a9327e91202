"""Decisions that the board drafts for an official, each with its title: from a paste, a grid or a participant."""

from collections.abc import Sequence

from mxconsole.desk.settlement.listed_prices import pasted
from mxconsole.desk.settlement.remedies import Remedy, fixed
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.surveillance.influence import Influence
from mxconsole.language import _, with_colon
from mxconsole.ui.screens.settlement.causes import Offer
from mxconsole.ui.screens.settlement.chain import edit_of
from mxconsole.wording.sentences import count, label

Offered = tuple[list[Remedy], Sequence[object]]


def pasted_prices(text: str) -> tuple[str, Offer]:
    def offer(sheet: Sheet) -> Offered:
        overrides, problems = pasted(sheet.board, text)
        name = _("Set only the good rows ({count})") if problems else _("Set these prices ({count})")
        lines = [sheet.lines[each.symbol] for each in overrides]
        return [fixed("paste", name.format(count=count(len(lines))), lines, overrides)] if lines else [], problems

    return _("Pasted prices"), offer


def month_edit(month: str, key: str, text: str) -> tuple[str, Offer]:
    def offer(sheet: Sheet) -> Offered:
        decision = edit_of(sheet, month, key, text)
        return [fixed(key, with_colon(label(decision.kind), decision.subject), [], [decision])], ()

    return month, offer


def without_participant(symbol: str, participant: str) -> tuple[str, Offer]:
    def offer(sheet: Sheet) -> Offered:
        if not (decisions := Influence(sheet.board).disregards(symbol, participant)):
            return [], [_("The price uses none of its trades or orders.")]
        name = _("Disregard its trades and orders ({count})").format(count=count(len(decisions)))
        return [fixed("disregard", name, [sheet.lines[symbol]], decisions)], ()

    return _("Without {participant}").format(participant=participant), offer
