"""Saves notices as e-mail drafts or PDF letters, one file for each, so that no firm is handed another's."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from mxconsole.desk.console import Console
from mxconsole.desk.controls.overwriting import refuse_to_overwrite_evidence
from mxconsole.desk.entries.on_notices import Notice, party_name
from mxconsole.desk.notices.directory import Letterhead, directory_of
from mxconsole.errors import InputError, unwritable
from mxconsole.files.writers.mail import write_draft
from mxconsole.language import _, speaking

FORMATS = ("eml", "pdf")
_NAMES_SAID = 8


def save_notices(
    console: Console,
    notices: Sequence[Notice],
    folder: Path,
    formats: Sequence[str] = FORMATS[:1],
    on_progress: Callable[[float], None] = lambda _share: None,
) -> list[Path]:
    """Write the files, in place of any earlier ones of the same notices. The folder is made if its parent exists."""
    require_saved(notices)
    head, written = directory_of(console).letterhead, list[Path]()
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise unwritable(folder, error) from None
    for notice, stem in zip(notices, _stems(notices), strict=True):
        for suffix in formats:
            refuse_to_overwrite_evidence(console, path := folder / f"{stem}.{suffix}")
            with speaking(notice.language):
                (_write_pdf if suffix == "pdf" else _write_draft)(path, notice, head)
            written.append(path)
        on_progress(len(written) / (len(notices) * len(formats)))
    return written


def require_saved(notices: Sequence[Notice]) -> None:
    if not all(notice.about for notice in notices):
        raise InputError(_("Save the decision before its notice."))


def unaddressed_text(notices: Sequence[Notice]) -> str:
    """Say which drafts will have no recipient."""
    names = [party_name(notice.participant) for notice in notices if not notice.email]
    if len(names) > _NAMES_SAID:
        names[_NAMES_SAID:] = [_("and {count} more").format(count=len(names) - _NAMES_SAID)]
    return _("The directory has no e-mail address for: {names}.").format(names=", ".join(names)) if names else ""


def _stems(notices: Sequence[Notice]) -> Iterator[str]:
    """Yield a safe, distinct file name for each notice. A firm's code may hold anything, and some disks ignore case."""
    taken = set[str]()
    for notice in notices:
        stem = re.sub(r"[^\w-]", "_", notice.name)[:80]
        while stem.casefold() in taken:
            stem += "_"
        taken.add(stem.casefold())
        yield stem


def _write_draft(path: Path, notice: Notice, head: Letterhead) -> None:
    write_draft(
        path, to=notice.email, reply_to=head.email, subject=notice.subject, text=notice.text, language=notice.language
    )


def _write_pdf(path: Path, notice: Notice, head: Letterhead) -> None:
    from mxconsole.files.writers.pdf import write_letter

    contact = "  ·  ".join(filter(None, (head.address, head.telephone, head.email)))
    write_letter(path, sender=head.name_in(notice.language), contact=contact, subject=notice.subject, text=notice.text)
