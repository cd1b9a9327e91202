"""Opens the files that are packed in gzip and zip archives."""

import gzip
import io
import zipfile
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from typing import IO, cast

from mxconsole.files.source.base import Source, is_data_name, stem_of


def packed_in(source: Source) -> list[Source] | None:
    """List the data files in an archive, or return None if the source is not one."""
    if source.head(2) == b"\x1f\x8b":
        return [replace(source, open=lambda: cast(IO[bytes], _Gunzipped(source.open())), packed=True)]
    members = source.zip_members()
    if not members:
        return None
    source.refuse_beyond(source.limit(), sum(member.file_size for member in members))
    found = []
    for member in members:
        name = PurePosixPath(member.filename).name
        if not member.is_dir() and (is_data_name(name) or len(members) == 1):
            opener = partial(_open_member, source, member.filename)
            found.append(
                Source(f"{source.name}/{member.filename}", stem_of(name), source.path, source.size, opener, packed=True)
            )
    return found


class _Gunzipped(gzip.GzipFile):
    def __init__(self, packed: IO[bytes]) -> None:
        super().__init__(fileobj=packed, mode="rb")
        self.myfileobj = cast(io.FileIO, packed)  # GzipFile closes `myfileobj` when it is itself closed.


def _open_member(source: Source, name: str) -> IO[bytes]:
    return zipfile.ZipFile(io.BytesIO(source.whole()) if source.packed else source.path).open(name)
