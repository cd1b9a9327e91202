"""What a file format must be able to do."""

from abc import abstractmethod
from typing import Protocol

from mxconsole.files.header import Header, Top
from mxconsole.files.layouts import Layout
from mxconsole.files.profiles import Mappings
from mxconsole.files.sources import Source, Watch
from mxconsole.files.tables import Table


class Reader(Protocol):
    # True of a format that says by itself that it holds a day's trades, so that its file may have any name.
    is_always_a_tape: bool = False

    @abstractmethod
    def recognises(self, source: Source) -> bool:
        """By its first bytes, since names mislead."""

    def parts(self, source: Source) -> list[Source]:
        """The tables that it holds under names of their own, such as a workbook's sheets."""
        return [source]

    def top(self, source: Source) -> Top:
        """Its first rows, by which a file with any name is recognised and previewed."""
        return {}

    def values(self, source: Source, header: Header, place: int) -> set[str]:
        """The distinct texts of one column, beyond its first rows, so that the desk can say what each means."""
        return set()

    @abstractmethod
    def tables(self, source: Source, layout: Layout, mappings: Mappings, watch: Watch) -> list[Table]:
        """The table of that layout, with any others that the same rows give."""
