"""Keeps an export or a report from replacing a file whose hash is in the record."""

import hashlib
import json
from pathlib import Path

from mxconsole import paths
from mxconsole.desk.console import Console
from mxconsole.errors import InputError, Problem, unwritable
from mxconsole.language import _
from mxconsole.record.store import Record

_BLOCK_BYTES = 2**20


def refuse_to_overwrite_evidence(console: Console, path: Path) -> None:
    """Refuse a file that an entry rests on, under any name, or that has only grown since the entry was made."""
    # Practice must not harm the files of the real record either.
    own = console.record_set_aside or console.record
    records = [own, Record(paths.default_record())] if console.is_practice else [own]
    try:
        is_evidence = path.is_file() and any(_is_a_source_of(record, path) for record in records)
    except OSError as error:
        raise unwritable(path, error) from None
    if is_evidence:
        cause = _("is a file that the record rests on, and is never written over: choose another name")
        raise InputError(Problem(cause, str(path)))


def _is_a_source_of(record: Record, path: Path) -> bool:
    size = path.stat().st_size
    candidates = {
        (source["size"], source["sha256"])
        for content in record.attachments_named("sources")
        for source in json.loads(content)
        if 0 < source["size"] <= size and (source["size"] == size or source["name"] == path.name)
    }
    digest = hashlib.sha256()
    with path.open("rb") as stream:
        for source_size, source_hash in sorted(candidates):
            while block := stream.read(min(_BLOCK_BYTES, source_size - stream.tell())):
                digest.update(block)
            if digest.hexdigest() == source_hash:
                return True
    return False
