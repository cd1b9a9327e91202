"""The picture of the no-cancel screen, which takes the market around the trade from the open day."""

from decimal import Decimal

from mxconsole.desk.forms.questions import Asked
from mxconsole.procedures.cancellation.model import Evidence
from mxconsole.procedures.cancellation.no_cancel import RangeQuestion
from mxconsole.ui.charts.working import Working, WorkingPicture
from mxconsole.ui.session import Session


class RangePicture(WorkingPicture):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session

    def show_answer(self, asked: Asked) -> bool:
        """Return whether there is a range to draw."""
        question: RangeQuestion = asked.question
        low, high, adjusted = (asked.answer.figures[name] for name in ("low", "high", "adjusted_price"))
        if low is None:
            return False
        time = question.market.time if question.market else 0
        self.show_working(
            Working(
                symbol=question.symbol,
                trades=[] if question.trade_price is None else [(time, question.trade_price)],
                market=question.market_price,
                low=Decimal(low),
                high=Decimal(high),
                adjusted=None if adjusted is None else Decimal(adjusted),
                evidence=self._evidence(question),
            )
        )
        return True

    def _evidence(self, question: RangeQuestion) -> Evidence:
        board, market = self._session.board, question.market
        if board is None or market is None or market.is_latest or market.doubts:
            return Evidence()
        from mxconsole.desk.cancellation.markets import market_at

        return market_at(board, question.symbol, market.time, question.implied)
