"""Says in a few words how far the close has come: for the day, for a product, and for the checks of the files."""

from collections import Counter
from collections.abc import Iterable, Sequence

from mxconsole.desk.rulebooks.standings import roots_with_unconfirmed_close
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.lines import AWAITS_FINAL_PRICE, Line, LineState
from mxconsole.language import _, ngettext
from mxconsole.market.times import clock_text
from mxconsole.procedures.settlement.checks.model import Check, CheckOutcome
from mxconsole.wording.causes import some_of
from mxconsole.wording.sentences import count, number

_PRODUCTS_NAMED = 4


def joined(phrases: Iterable[str]) -> str:
    return "  ·  ".join(filter(None, phrases))


def contracts_text(contracts: int) -> str:
    return ngettext("{count} contract", "{count} contracts", contracts).format(count=count(contracts))


def day_headline(lines: Sequence[Line], has_doubts: bool) -> tuple[str, str]:
    """Return what is left to do on the day, and the status whose icon goes beside it."""
    if not has_doubts:
        return _progress(lines) if lines else (_("The day has no contract to settle."), "")
    held = sum(line.is_exception for line in lines)
    text = ngettext(
        "A doubt about the files holds up {count} price", "A doubt about the files holds up {count} prices", held
    )
    return text.format(count=count(held)) if held else _("The files are in doubt"), "doubt"


def product_summary(board: Board, root: str) -> str:
    """Give a product's number of contracts, its close and what is left to do."""
    lines, close = board.lines_in([root]), board.priced[root].market.close
    closing = ""
    if close is not None:
        is_unconfirmed = root in roots_with_unconfirmed_close(board)
        closing = _("Close assumed at {time}") if is_unconfirmed else _("Close at {time}")
        closing = closing.format(time=clock_text(close)[:8].removesuffix(":00"))
    return joined([contracts_text(len(lines)), closing, _progress(lines)[0]])


def _progress(lines: Sequence[Line]) -> tuple[str, str]:
    if exceptions := [line for line in lines if line.is_exception]:
        lacks_a_price = any(line.state == LineState.NEEDS_OFFICIAL for line in exceptions)
        return _exceptions_text(exceptions), LineState.NEEDS_OFFICIAL if lacks_a_price else LineState.REVIEW
    if early := sum(line.is_before_close for line in lines):
        text = ngettext(
            "{count} price is provisional until the close", "{count} prices are provisional until the close", early
        )
        return text.format(count=count(early)), "provisional"
    if ready := sum(line.published is None for line in lines):
        text = ngettext("{count} price is ready to publish", "{count} prices are ready to publish", ready)
        return text.format(count=count(ready)), "ok"
    return _("Every price is published"), "published"


def _exceptions_text(exceptions: Sequence[Line]) -> str:
    states = Counter(line.state_word for line in exceptions)
    unpriced, final, marked = states[LineState.NEEDS_OFFICIAL], states[AWAITS_FINAL_PRICE], states[LineState.REVIEW]
    unapproved, moved = states[LineState.AWAITING_APPROVAL], states[LineState.NEEDS_AMENDMENT]
    return _counted(
        (unpriced, ngettext("{count} contract needs a price", "{count} contracts need a price", unpriced)),
        (final, ngettext("{count} month awaits its final price", "{count} months await their final prices", final)),
        (marked, ngettext("{count} price needs review", "{count} prices need review", marked)),
        (unapproved, ngettext("{count} price needs approval", "{count} prices need approval", unapproved)),
        (moved, ngettext("{count} price needs amendment", "{count} prices need amendment", moved)),
    )


def _counted(*phrases: tuple[int, str]) -> str:
    """Fill in the count of each phrase, and leave out those whose count is zero."""
    return joined(text.format(count=count(how_many)) for how_many, text in phrases if how_many)


def check_status(board: Board, check: Check) -> str:
    """Return a check's outcome, or `acknowledged` once each of its doubts has been."""
    return "acknowledged" if check.doubts and all(map(board.cleared_by, check.doubts)) else check.outcome


def checks_text(statuses: Sequence[str]) -> str:
    doubted, passed = statuses.count(CheckOutcome.DOUBT), statuses.count(CheckOutcome.PASSED)
    cleared, not_run = statuses.count("acknowledged"), statuses.count(CheckOutcome.NOT_RUN)
    return _counted(
        (doubted, ngettext("{count} check raises a doubt", "{count} checks raise doubts", doubted)),
        (passed, ngettext("{count} check passed", "{count} checks passed", passed)),
        (cleared, ngettext("{count} check was acknowledged", "{count} checks were acknowledged", cleared)),
        (not_run, ngettext("{count} check was not run", "{count} checks were not run", not_run)),
    )


def rules_to_confirm_text(with_unconfirmed_close: list[str], with_borrowed_rules: list[str]) -> str:
    if not with_borrowed_rules:
        text = _("Confirm the settlement time of {unconfirmed}")
    elif not with_unconfirmed_close:
        text = _("Confirm the borrowed rules of {borrowing}")
    else:
        text = _("Confirm the settlement time of {unconfirmed} and the borrowed rules of {borrowing}")
    return text.format(
        unconfirmed=some_of(with_unconfirmed_close, _PRODUCTS_NAMED),
        borrowing=some_of(with_borrowed_rules, _PRODUCTS_NAMED),
    )


def outside_text(line: Line) -> str:
    """Say on which side a price lies outside its bid and offer, or return no text."""
    if line.side_passed == "bid":
        return _("The price is below the bid of {bid}.").format(bid=number(line.settlement.bid))
    if line.side_passed == "offer":
        return _("The price is above the offer of {offer}.").format(offer=number(line.settlement.offer))
    return ""
