"""Shows what a mass case would do to each firm, and to the settlement prices."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from mxconsole.desk.cancellation import effects
from mxconsole.desk.cancellation.cases import CaseFile
from mxconsole.desk.settlement.board import Board
from mxconsole.language import _
from mxconsole.procedures.cancellation.model import Judgement
from mxconsole.procedures.explanation import Json
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import row


class Effect(NamedTuple):
    firms: list[Json]
    moves: list[Json]
    summary: str


def effect_of(file: CaseFile, judgements: Sequence[Judgement], board: Board | None) -> Effect:
    """Work the effect out, in any thread. A decided case is in the settlement prices already."""
    firms = effects.firm_rows(file.rules, judgements)
    if not file.is_open:
        return Effect(firms, [], "")
    if board is None or board.day.date != file.case.day:
        return Effect(firms, [], _("Open the case's trading day to see the effect on the settlement prices."))
    moves = effects.move_rows(effects.settlement_moves(board, judgements))
    return Effect(firms, moves, effects.moves_summary(board, judgements, moves))


class EffectTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.firms = Table(_("Firms"), effects.FIRM_COLUMNS)
        self.moves = Table(_("Prices moved"), ("symbol", "now", "other_price"))
        self.setLayout(row((self.firms, 2), (self.moves, 1)))

    def show_effect(self, effect: Effect) -> None:
        self.firms.fill(effect.firms, effects.firm_columns(effect.firms))
        self.moves.fill(effect.moves)
        self.moves.setVisible(bool(effect.moves))
