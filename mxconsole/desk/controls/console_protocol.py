"""Declares what the controls need of a console. The console saves through them, so they cannot import it."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Protocol

from mxconsole.desk.setup.current import Setup
from mxconsole.market.times import Clock
from mxconsole.record.entries import Draft, Entry
from mxconsole.record.signatures import Signer
from mxconsole.record.store import Record

if TYPE_CHECKING:
    from mxconsole.rulebook.loading import Library
    from mxconsole.rulebook.rules import Rules


class ConsoleProtocol(Protocol):
    """Lists the members of `Console` that the controls use. They are documented there."""

    record: Record
    remembers: bool
    record_set_aside: Record | None
    venue_notice: str

    @property
    def clock(self) -> Clock: ...

    @property
    def is_practice(self) -> bool: ...

    @property
    def today(self) -> date: ...

    @property
    def desk_record(self) -> Record: ...

    @property
    def setup(self) -> Setup: ...

    @property
    def official_name(self) -> str: ...

    @property
    def library(self) -> "Library": ...

    @property
    def picks_by_date(self) -> bool: ...

    def rules_on(self, day: date) -> "Rules": ...

    def reload_rulebooks(self) -> None: ...

    def signing_name(self) -> str: ...

    def signer(self, keys: Mapping[str, tuple[str, str]]) -> Signer | None: ...

    def log(self, drafts: Sequence[Draft]) -> list[Entry]: ...
