"""Searches the open day's whole tape in the background, and keeps up as the day grows."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Generic, TypeVar

from mxconsole.ui.screens.base import Screen
from mxconsole.ui.work import Job

if TYPE_CHECKING:
    from mxconsole.desk.settlement.board import Board
    from mxconsole.desk.settlement.sheet import Sheet

T = TypeVar("T")


def _basis_of(sheet: "Sheet") -> object:
    """Return what a search depends on: the reading, its open doubts, and what officials have said of its events."""
    return sheet, sheet.board.basis_of_searches


class DaySearch(Generic[T]):
    """Runs `work` in the background. When a first search starts, it gives `nothing` to `show` and calls `begun`.

    On a followed day the last findings stay until the next are ready, and a search that has begun is left to end.
    """

    def __init__(
        self,
        screen: Screen,
        nothing: T,
        work: Callable[["Board"], T],
        show: Callable[[T], None],
        begun: Callable[[], None],
    ) -> None:
        self._screen, self._session, self._job = screen, screen.session, Job(screen)
        self._nothing, self._work, self._show, self._begun = nothing, work, show, begun
        self.found = nothing
        self._basis: object = None
        self._session.day_opened.connect(self._start_afresh)
        self._session.ticked.connect(lambda: self.refresh() if screen.isVisible() and self._is_behind else None)

    @property
    def _is_behind(self) -> bool:
        sheet = self._session.sheet
        return sheet is not None and _basis_of(sheet) != self._basis

    def _start_afresh(self) -> None:
        self._basis = None
        self._screen.mark_stale()

    def refresh(self) -> None:
        sheet = self._session.sheet
        is_growing = self._session.is_following and self._basis is not None
        if sheet and self._is_behind and not (is_growing and self._job.is_busy):
            self._basis, board = _basis_of(sheet), sheet.board
            if not is_growing:
                self._keep_and_show(self._nothing)
                self._begun()
            self._job.start(lambda: self._work(board), self._keep_and_show)
        elif not self._job.is_busy:
            self._show(self.found)

    def _keep_and_show(self, found: T) -> None:
        self.found = found
        self._show(found)
