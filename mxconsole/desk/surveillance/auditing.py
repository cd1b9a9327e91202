"""Audits a board's day, on the book as officials left it and with the day's one market price."""

from mxconsole.desk.cancellation.markets import market_of
from mxconsole.desk.settlement.board import Board
from mxconsole.procedures.surveillance.audit import Audited, audit


def audit_of(board: Board) -> list[Audited]:
    return audit(board.rules, board.book.day, board.checks_in_doubt, market_of(board))
