"""Writes the notice of a halt to the market, in both languages."""

from collections.abc import Sequence

from mxconsole.desk.console import Console
from mxconsole.desk.entries.on_notices import MARKET, Notice
from mxconsole.desk.halts.files import HaltFile, time_text
from mxconsole.desk.notices.directory import directory_of
from mxconsole.desk.notices.letters import letter
from mxconsole.desk.notices.sending import unsent
from mxconsole.language import LANGUAGES, _, speaking, with_colon
from mxconsole.market.times import date_of
from mxconsole.market.venue import venue
from mxconsole.record.store import Record


def halt_notice(console: Console, file: HaltFile) -> Notice:
    """Write the notice of the halt's latest entry. The language that the desk chose for the market comes first."""
    directory, entry = directory_of(console), file.entries[-1]
    first = directory.language_of(MARKET)
    subjects, bodies = [], []
    for code in sorted(LANGUAGES, key=lambda code: code != first):
        with speaking(code):
            subjects.append(_subject(file))
            bodies.append("\n".join(_lines(file)))
    with speaking(first):
        return letter(
            directory,
            about=entry.id,
            party=MARKET,
            name=f"halt-{file.day}-{entry.id}",
            subject=" / ".join(subjects),
            body="\n\n".join(bodies),
            official=entry.official,
        )


def unannounced(record: Record, files: Sequence[HaltFile]) -> list[HaltFile]:
    """Return the halts whose latest notice the market is owed. One that it never heard of needs no withdrawal."""
    owed = unsent(record, [entry for file in files for entry in file.entries])
    return [
        file
        for file in files
        if file.entries[-1].id in owed and not (file.is_withdrawn and all(entry.id in owed for entry in file.entries))
    ]


def _subject(file: HaltFile) -> str:
    if file.is_withdrawn:
        subject = _("Halt {id} withdrawn, {day}")
    elif file.awaits_resumption:
        subject = _("Trading halt {id}, {day}")
    else:
        subject = _("Resumption after halt {id}, {day}")
    return subject.format(id=file.id, day=file.day)


def _lines(file: HaltFile) -> list[str]:
    # In an evening session, the date on the calendar is not the trading date.
    halt, day = file.halt, date_of(file.halt.start)
    start, pre_opening, resumption = (time_text(time, day) for time in (halt.start, halt.pre_opening, halt.resumption))
    values = {"products": ", ".join(halt.roots), "time": start, "day": day, "city": venue().city}
    if file.is_withdrawn:
        text = _("The halt of {products} from {time} on {day} was declared by mistake, and is withdrawn.")
        return [text.format(**values)]
    is_a_correction = len(file.versions) > 1 and halt.corrects(file.versions[-2])
    lines = [_("This notice replaces the earlier one.")] if is_a_correction else []
    lines.append(_("Trading in {products} is halted from {time} on {day}, {city} time.").format(**values))
    lines.append(with_colon(_("Cause"), halt.cause))
    if pre_opening:
        lines.append(_("The pre-opening starts at {time}. Orders may be changed during it.").format(time=pre_opening))
    if resumption:
        lines.append(_("Trading resumes at {time}.").format(time=resumption))
    else:
        lines.append(_("The time at which trading resumes will be announced."))
    return lines
