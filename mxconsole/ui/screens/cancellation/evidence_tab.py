"""Shows the market just before a case's trade, as a picture and in words."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from mxconsole.procedures.cancellation.model import Case, Judgement
from mxconsole.ui.charts.range_chart import RangeChart
from mxconsole.ui.explanation import Steps
from mxconsole.ui.widgets import row, top_aligned


class EvidenceTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.chart, self.steps = RangeChart(), Steps(boxed=False)
        self.setLayout(row((self.chart, 3), (top_aligned((self.steps, 1)), 2)))

    def show_case(self, case: Case, judgements: Sequence[Judgement]) -> None:
        self.chart.show_case(case, judgements)
        self.steps.show_notes(case.evidence.steps)
