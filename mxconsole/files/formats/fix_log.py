"""Recognises a FIX log. The modules in `fix/` that read one are imported only once one has been found."""

from mxconsole.files.formats.base import Format, Top
from mxconsole.files.formats.fix.framing import BEGIN
from mxconsole.files.formats.table import Table
from mxconsole.files.profile import Profile
from mxconsole.files.source.base import MAX_LINE_BYTES, MEGABYTE, Source, Watch
from mxconsole.files.source.text import first_lines

# An engine's log may start with many lines of its own.
_LONGEST_PREAMBLE = 64 * MEGABYTE


class FixLog(Format):
    own_header = ("FIX",)

    def recognises(self, source: Source) -> bool:
        is_a_log = any(suffix in source.name.lower()[-8:] for suffix in (".log", ".fix"))
        for size in (4 * MAX_LINE_BYTES, _LONGEST_PREAMBLE)[: 1 + is_a_log]:
            head = source.head(size).replace(b"\0", b"")
            if b"8=FIX" in head and BEGIN.search(head[max(head.find(b"8=FIX") - 1, 0) :].decode("latin-1")):
                return True
        return False

    def top(self, source: Source, encoding: str) -> Top:
        return Top({}, first_lines(source, encoding)[1] if b"\0" in source.head(200) else encoding)

    def tables(self, source: Source, profile: Profile, watch: Watch) -> list[Table]:
        from mxconsole.files.formats.fix.drop_copy import DropCopy

        return DropCopy(source.name, profile).tables(source, watch)
