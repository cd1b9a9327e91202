"""A toy kind of entry: a product closes some minutes before 15:00."""

from dataclasses import dataclass, replace
from datetime import time

from mxconsole.desk.entries.day_log import ProductState
from mxconsole.desk.entries.decisions import Decision
from mxconsole.procedures.explanation import Json


@dataclass(frozen=True, kw_only=True)
class ClosedEarly(Decision):
    kind = "closed_early"

    minutes: int

    def applied_to(self, state: ProductState) -> ProductState:
        return replace(state, close=time(14, 60 - self.minutes))

    def details(self) -> Json:
        return {"minutes": self.minutes}

    @property
    def subject(self) -> str:
        return f"{self.root}, {self.minutes} min"
