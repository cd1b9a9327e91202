"""Tells quickly whether a trade is among thousands."""

from collections import defaultdict
from collections.abc import Iterable

from mxconsole.market.events import TYPED_MARK, Trade


class TradeSet:
    """A trade is in the set if `Trade.is_same_as` holds for one of its members."""

    def __init__(self, trades: Iterable[Trade]) -> None:
        self._trades = list(trades)
        self._typed = [place for place, trade in enumerate(self._trades) if trade.id.startswith(TYPED_MARK)]
        self._by_id: dict[str, list[int]] = defaultdict(list)
        for place, trade in enumerate(self._trades):
            self._by_id[trade.id].append(place)

    def __contains__(self, trade: Trade) -> bool:
        return self.find(trade) is not None

    def find(self, trade: Trade) -> Trade | None:
        """Return the first member that is the same trade. One that was typed has no id, so any member may be it."""
        candidates = self._trades
        if not trade.id.startswith(TYPED_MARK):
            candidates = [self._trades[place] for place in sorted(self._by_id.get(trade.id, []) + self._typed)]
        return next(filter(trade.is_same_as, candidates), None)
