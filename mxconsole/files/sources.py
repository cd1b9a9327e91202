"""Finds what a path holds: plain files, packed files and the sheets of workbooks, all within stated limits."""

import gzip
import hashlib
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from mxconsole.errors import InputError, LoadCancelledError, Problem, unreadable
from mxconsole.language import _
from mxconsole.market.events import SourceFile
from mxconsole.market.spellings import folded

MEGABYTE = 1_000_000
MAX_BYTES = 4000 * MEGABYTE
MAX_WORKBOOK_BYTES = 500 * MEGABYTE
MAX_ROWS = 50_000_000
MAX_LINE_BYTES = 65_536
MAX_FIELD_LENGTH = 1000
# A tape packs about tenfold. Far more than that is not a tape, and would fill the memory before MAX_BYTES is reached.
MAX_PACKING_RATIO = 200
BLOCK_BYTES = 8 * MEGABYTE
DATA_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".gz", ".zip", ".xlsx", ".xlsm", ".xls", ".parquet", ".log", ".fix")

_MAX_NESTING = 3
_GZIP, _ZIP, _OLD_WORKBOOK, _PARQUET = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"


@dataclass
class Watch:
    """Follows one load. `growing` files may end in a half-written line."""

    on_progress: Callable[[float], None] | None = None
    growing: bool = False
    cancelled: bool = False
    total: int = 0
    done: int = 0

    def advance(self, size: int = 0) -> None:
        if self.cancelled:
            raise LoadCancelledError
        self.done += size
        if self.on_progress and self.total:
            self.on_progress(min(self.done / self.total, 1))


@dataclass(frozen=True)
class Source:
    """One table's bytes. `size` is what they take on disk; a plain file is read no further, even if it grows."""

    name: str
    stem: str
    path: Path
    size: int
    open: Callable[[], IO[bytes]]
    form: str = "text"
    packed: bool = False
    sheet: str = ""

    def problem(self, cause: str, row: int | None = None) -> InputError:
        return InputError(Problem(cause, self.name, row))

    @contextmanager
    def reading(self) -> Iterator[IO[bytes]]:
        try:
            with self.open() as stream:
                yield stream
        except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, UnicodeError) as error:
            raise unreadable(self.name, error) from None

    def head(self, size: int) -> bytes:
        with self.reading() as stream:
            return stream.read(size)

    def blocks(self, watch: Watch, limit: int = MAX_BYTES) -> Iterator[bytes]:
        limit = self.limit(limit)
        read = 0
        with self.reading() as stream:
            while block := stream.read(BLOCK_BYTES if self.packed else min(_to_end_of_line(stream), self.size - read)):
                read += len(block)
                self.refuse_beyond(limit, read if self.packed else self.size)
                watch.advance(len(block) // 8 if self.packed else len(block))
                yield block

    def whole(self, limit: int = MAX_WORKBOOK_BYTES) -> bytes:
        return b"".join(self.blocks(Watch(), limit))

    def limit(self, limit: int = MAX_BYTES) -> int:
        return min(limit, max(self.size * MAX_PACKING_RATIO, 50 * MEGABYTE))

    def refuse_beyond(self, limit: int, size: int) -> None:
        if size > limit:
            raise self.problem(_("is too large: over {limit} MB unpacked").format(limit=limit // MEGABYTE))


def _to_end_of_line(stream: IO[bytes]) -> int:
    """The size of the next block if it is to end with a line, so that it need not be cut and copied."""
    start = stream.tell()
    stream.seek(start + BLOCK_BYTES)
    size = BLOCK_BYTES + len(stream.readline(MAX_LINE_BYTES))
    stream.seek(start)
    return size


def file_source(path: Path) -> Source:
    try:
        size = path.stat().st_size
    except FileNotFoundError:
        raise InputError(Problem(_("does not exist"), str(path))) from None
    except OSError as error:
        raise unreadable(path, error) from None
    if not path.is_file():
        raise InputError(Problem(_("is not a file"), str(path)))
    return Source(str(path), _stem(path.name), path, size, lambda: path.open("rb"))


def data_files(folder: Path) -> list[Path]:
    try:
        return [path for path in sorted(folder.iterdir()) if _is_data_name(path.name) and path.is_file()]
    except OSError as error:
        raise unreadable(folder, error) from None


def file_state(path: Path) -> tuple[tuple[str, int, int], ...]:
    """Changes when any of a day's files does."""
    try:
        files = data_files(path) if path.is_dir() else [path]
        return tuple((file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files)
    except (OSError, InputError):
        return ()


def unpack(source: Source, depth: int = 0) -> list[Source]:
    """The tables within a file. Its first bytes say what it is, since names mislead."""
    magic = source.head(4)
    if depth > _MAX_NESTING:
        raise source.problem(_("is packed too many times over"))
    if magic.startswith(_GZIP):
        inner = replace(source, open=lambda: cast(IO[bytes], _Gunzipped(source.open())), packed=True)
        return unpack(inner, depth + 1)
    if magic == _PARQUET:
        return [replace(source, form="parquet")]
    if magic == _OLD_WORKBOOK:
        return _sheets(source)
    if magic != _ZIP:
        return [source]
    with source.reading() as stream, zipfile.ZipFile(stream) as archive:
        members = archive.infolist()
    is_workbook = any(member.filename.startswith("xl/") for member in members)
    limit = source.limit(MAX_WORKBOOK_BYTES if is_workbook else MAX_BYTES)
    source.refuse_beyond(limit, sum(member.file_size for member in members))
    if is_workbook:
        return _sheets(source)
    found = []
    for member in members:
        name = PurePosixPath(member.filename).name
        if not member.is_dir() and (_is_data_name(name) or len(members) == 1):
            opener = partial(_open_member, source, member.filename)
            inner = Source(
                f"{source.name}/{member.filename}", _stem(name), source.path, source.size, opener, packed=True
            )
            found += unpack(inner, depth + 1)
    return found


def single_source(path: Path) -> Source:
    found = unpack(file_source(path))
    if not found:
        raise InputError(Problem(_("the file is empty"), str(path)))
    if len(found) > 1 and not found[0].sheet:
        raise InputError(Problem(_("holds several files: give one"), str(path)))
    return found[0]


def has_percent_cells(source: Source) -> bool:
    """Whether a workbook formats any cell as a percentage, which then holds a hundredth of what it shows."""
    if source.form != "workbook" or source.head(4) != _ZIP:
        return False
    with zipfile.ZipFile(io.BytesIO(source.whole())) as archive:
        styles = archive.read("xl/styles.xml").decode(errors="replace") if "xl/styles.xml" in archive.namelist() else ""
    custom = re.findall(r'numFmtId="(\d+)" formatCode="[^"]*%', styles)
    return any(
        f'numFmtId="{number}"' in styles.partition("<cellXfs")[2].partition("</cellXfs")[0]
        for number in ("9", "10", *custom)
    )


def is_fix(source: Source) -> bool:
    """An engine's log may start with many lines of its own."""
    head = source.head(4 * MAX_LINE_BYTES).replace(b"\0", b"") if source.form == "text" else b""
    return bool(re.search(rb"8=FIXT?\.\d\.\d ?([\x01|^]|<SOH>)", head))


def fingerprint(source: Source, watch: Watch) -> SourceFile:
    """The hash of the file on disk, as far as it was read."""
    digest, left, buffer = hashlib.sha256(), source.size, memoryview(bytearray(min(source.size, BLOCK_BYTES)))
    with file_source(source.path).reading() as stream:
        while size := cast(io.BufferedReader, stream).readinto(buffer[:left]):
            digest.update(buffer[:size])
            left -= size
            watch.advance(size)
    return SourceFile(source.path.name, source.size, digest.hexdigest())


class _Gunzipped(gzip.GzipFile):
    def __init__(self, packed: IO[bytes]) -> None:
        super().__init__(fileobj=packed, mode="rb")
        self.myfileobj = cast(io.FileIO, packed)  # so that closing this closes that


def _open_member(source: Source, name: str) -> IO[bytes]:
    return zipfile.ZipFile(io.BytesIO(source.whole()) if source.packed else source.path).open(name)


def _sheets(source: Source) -> list[Source]:
    import fastexcel

    try:
        names = fastexcel.read_excel(source.whole()).sheet_names
    except fastexcel.FastExcelError:
        raise source.problem(_("is not a workbook that can be read")) from None
    return [
        replace(source, name=f"{source.name} [{name}]", stem=_stem(name), form="workbook", sheet=name) for name in names
    ]


def _is_data_name(name: str) -> bool:
    return name.lower().endswith(DATA_SUFFIXES) and not name.startswith((".", "~$"))


def _stem(name: str) -> str:
    return folded(name).split(".")[0].strip()
