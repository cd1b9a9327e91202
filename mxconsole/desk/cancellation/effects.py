"""Works out what a case's rulings would do to each firm, and to the settlement prices."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from mxconsole.desk.entries.case_steps import rule_in
from mxconsole.desk.settlement.board import Board, price
from mxconsole.language import _, ngettext
from mxconsole.market.symbols import instrument
from mxconsole.procedures.cancellation.model import Judgement, TradeOutcome
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.settlement.model import Move, moves_between
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.causes import some_of
from mxconsole.wording.sentences import count

FIRM_COLUMNS = ("participant", "firm_gain", "currency", "not_valued", "cancelled", "adjusted", "bought_cancelled",
                "sold_cancelled", "trades")  # fmt: skip
MOVE_COLUMNS = ("symbol", "now", "other_price", "change")
_COUNTED = ("trades", "cancelled", "adjusted", "pending", "bought_cancelled", "sold_cancelled", "not_valued")


def firm_rows(rules: Rules, judgements: Sequence[Judgement]) -> list[Json]:
    """Return a row for each firm and currency, the greatest loss first.

    A firm's gain is what it is spared against the market price. It leaves out the trades that have no outcome yet,
    and those that are `not_valued`, for want of a market price or a multiplier.
    """
    symbols = {each.trade.symbol for each in judgements}
    currencies = {symbol: rules.products_of(instrument(symbol))[0].currency for symbol in symbols}
    counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    gains: dict[tuple[str, str], Decimal] = defaultdict(lambda: Decimal("0.00"))
    for each in judgements:
        trade, outcome = each.trade, str(each.ruling.outcome) if each.ruling else "pending"
        is_changed = outcome in (TradeOutcome.CANCELLED, TradeOutcome.ADJUSTED)
        buyer = trade.buyer or "buyer", currencies[trade.symbol]
        seller = trade.seller or "seller", currencies[trade.symbol]
        for firm in {buyer, seller}:  # a cross is one trade of its firm
            counts[firm]["trades"] += 1
            counts[firm][outcome] += 1
            counts[firm]["not_valued"] += is_changed and each.dollar_effect is None
        if outcome == TradeOutcome.CANCELLED:
            counts[buyer]["bought_cancelled"] += trade.quantity
            counts[seller]["sold_cancelled"] += trade.quantity
        if is_changed and each.dollar_effect is not None:
            gains[buyer] += each.dollar_effect
            gains[seller] -= each.dollar_effect
    return [
        {"participant": party, "currency": currency, "firm_gain": gains[party, currency]}
        | {name: counts[party, currency][name] for name in _COUNTED}
        for party, currency in sorted(counts, key=lambda firm: (gains[firm], firm))
    ]


def firm_columns(rows: Sequence[Json]) -> tuple[str, ...]:
    """Return the columns that have something to say about these firms."""
    is_needed = {
        "adjusted": any(row["adjusted"] for row in rows),
        "trades": any(row["trades"] != row["cancelled"] for row in rows),
        "not_valued": any(row["not_valued"] for row in rows),
        "currency": len({row["currency"] for row in rows}) > 1,
    }
    return tuple(name for name in FIRM_COLUMNS if is_needed.get(name, True))


def settlement_moves(board: Board, judgements: Sequence[Judgement]) -> list[Move]:
    """Return the settlement prices that would move if the trades were decided as they are now ruled."""
    supposed = board.log.copy()
    rule_in(supposed, judgements)
    return moves_between(board.priced, price(replace(board.inputs, log=supposed), earlier=board).priced)


def move_rows(moves: Sequence[Move]) -> list[Json]:
    return [
        {
            "symbol": symbol,
            "now": before,
            "other_price": after,
            "change": None if before is None or after is None else after - before,
        }
        for symbol, before, after in moves
    ]


def moves_summary(board: Board, judgements: Sequence[Judgement], moves: Sequence[Json]) -> str:
    """Say how many settlement prices would move, and why that figure may yet change."""
    moved = ngettext("{count} settlement price would move.", "{count} settlement prices would move.", len(moves))
    said = [moved.format(count=count(len(moves))) if moves else _("No settlement price would move.")]
    if unpriced := [row["symbol"] for row in moves if row["other_price"] is None]:
        said.append(_("These contracts would have no price: {names}.").format(names=some_of(unpriced)))
    if pending := sum(each.ruling is None for each in judgements):
        text = ngettext(
            "{count} trade has no outcome yet, and is taken to stand.",
            "{count} trades have no outcome yet, and are taken to stand.",
            pending,
        )
        said.append(text.format(count=count(pending)))
    if board.is_before_a_close:
        said.append(_("The close is still to come, so the prices are provisional."))
    return " ".join(said)
