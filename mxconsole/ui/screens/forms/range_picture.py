"""Draws the no-cancel range, over the open day's market around the trade."""

from collections.abc import Callable
from decimal import Decimal

from mxconsole.desk.forms.questions import Asked
from mxconsole.procedures.cancellation.model import Evidence
from mxconsole.procedures.cancellation.no_cancel import RangeQuestion
from mxconsole.ui.charts.range_chart import RangeChart, RangeFigures
from mxconsole.ui.screens.forms.replies import MarketFound


class RangePicture(RangeChart):
    def __init__(self, market_found: Callable[[], MarketFound | None]) -> None:
        super().__init__()
        self._market_found = market_found

    def show_answer(self, asked: Asked) -> bool:
        """Draw the range, and return whether there is one."""
        question: RangeQuestion = asked.question
        low, high, adjusted = (asked.answer.figures[name] for name in ("low", "high", "adjusted_price"))
        if low is None:
            return False
        time = question.market.time if question.market else 0
        self.show_range(
            RangeFigures(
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
        found, market = self._market_found(), question.market
        return found.evidence if found and market and not market.doubts else Evidence()
