"""Provides what every command shares: its options, its console, its messages and its exit status."""

import datetime
import functools
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

import click

from mxconsole import paths
from mxconsole.cli.help import Command
from mxconsole.desk.console import Console, settings
from mxconsole.desk.controls.overwriting import refuse_to_overwrite_evidence
from mxconsole.desk.faults import report_unexpected
from mxconsole.errors import DamagedRecordError, InputError, not_one_of
from mxconsole.language import LANGUAGES, _, set_language, system_language
from mxconsole.market.events import Role
from mxconsole.market.spellings import parse_date, parse_zone
from mxconsole.procedures.explanation import Json
from mxconsole.record.entries import Entry
from mxconsole.record.store import Record
from mxconsole.wording.sentences import saved_text

if TYPE_CHECKING:
    from mxconsole.desk.settlement.sheet import Sheet
    from mxconsole.desk.settlement.summary import OpenDay
    from mxconsole.rulebook.rules import Rules

DONE, FINDING, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
FILE = click.Path(path_type=Path)
# This is the type of a file that a command writes. It is refused before the command runs, if the record rests on it.
OUTPUT_FILE = click.Path(path_type=Path)
# These commands can work from a record alone, so they take the venue from the record and not from a rulebook.
_RECORD_COMMANDS = ("record", "summary", "case", "notices", "incident", "controls", "officials")
_WINDOW_COMMANDS = (None, "open")
# These commands need no notice about the desk's set-up: they do not depend on it, or they report it themselves.
_SILENT_ON_THE_SETUP = ("record", "controls", "officials", "carry-in", "open")

day_argument = click.argument("day", type=FILE)
product_option = click.option(
    "--product", "products", multiple=True, metavar="ROOT", help="Only this product. Repeatable."
)
reason_option = click.option("--reason", default="", metavar="TEXT", help="The criteria to record.")


def shared_options() -> list[click.Parameter]:
    return [
        click.Option(["--format"], type=click.Choice(["table", "json", "csv"]), help="Output form. Default: table."),
        click.Option(
            ["--lang"], type=click.Choice(LANGUAGES), help="Language. Default: the setting, else the system's."
        ),
        click.Option(["--edition"], metavar="NAME", help="Rulebook edition. Default: the one in force on the date."),
        click.Option(["--rulebook"], type=FILE, metavar="FILE", help="A desk's own edition."),
        click.Option(["--date"], metavar="YYYY-MM-DD", help="Trading date. Default: the data's, else today."),
        click.Option(
            ["--zone"],
            multiple=True,
            metavar="[FILE=]NAME",
            help="The zone of a day's times that carry none, such as UTC or orders=America/Chicago.",
        ),
        click.Option(["--profile"], type=FILE, metavar="FILE", help="How to read the files, as map --save wrote it."),
        click.Option(
            ["--record"],
            type=FILE,
            metavar="FILE",
            help="The record's file. Default: MXCONSOLE_RECORD, else the data folder.",
        ),
        click.Option(["--commit"], is_flag=True, help="Write to the record. Needs --official."),
        click.Option(["--official"], metavar="NAME", help="The official who decides."),
        click.Option(
            ["--passphrase-file"],
            type=FILE,
            metavar="FILE",
            help="The file that holds the passphrase, for a signed record. Default: a prompt.",
        ),
        click.Option(["--demo"], is_flag=True, help="Use the practice record, and the sample day's clock."),
    ]


@dataclass
class Call:
    console: Console
    format: str
    date: datetime.date | None
    commit: bool

    def say(self, message: str) -> None:
        if message:
            click.echo(printable(message), err=True)

    def note_edition(self, rules: "Rules", day: datetime.date) -> None:
        self.say(self.console.edition_notice(rules, day))
        self.say("" if self.commit else self.console.venue_notice)  # A save would be refused in the same words.

    def require_commit(self) -> None:
        if not self.commit:
            raise InputError(_("Nothing was written: add --commit --official NAME."))

    def saved(self, entries: list[Entry]) -> list[int]:
        ids = [entry.id for entry in entries]
        self.say(saved_text(ids))
        return ids

    def locate(self, path: Path) -> tuple[Path, datetime.date | None]:
        """Turn a command's DAY argument into the path of the day's files, and their trading date if it is known.

        The word `today` stands for the place where the desk has said that each day's files arrive.
        """
        if not paths.means_today(path):
            return resolved(path), self.date
        from mxconsole.desk.routine.arrival import arrival_of

        arrival = arrival_of(self.console, self.date or self.console.today)
        if not arrival.has_files:
            raise InputError(arrival.absence)
        return arrival.path, arrival.day

    def open_day(self, path: Path, quietly: bool = False) -> "OpenDay":
        from mxconsole.desk.opening import open_day
        from mxconsole.files.propose.questions import OpenQuestionsError
        from mxconsole.files.source.base import Watch

        try:
            with progress(_("Reading the day")) as on_progress:
                opened = open_day(self.console, *self.locate(path), Watch(on_progress))
        except OpenQuestionsError as error:
            advice = _("To see the questions and answer them: mxconsole map FILE {kind}")
            raise InputError(*error.problems, advice.format(kind=error.role)) from None
        from mxconsole.desk.rulebooks.standings import unconfirmed_close_text

        self.console.use_clock_for(opened.sheet.day.date)
        self.say(_("The sample day is synthetic.") if opened.loaded.path in paths.SAMPLES.values() else "")
        self.note_edition(opened.sheet.rules, opened.sheet.day.date)
        self.say(unconfirmed_close_text(opened.sheet.board))
        for line in (*(opened.summary() if opened.set_aside or not quietly else ()), *opened.warnings):
            self.say(line)
        return opened

    def say_doubts(self, sheet: "Sheet", of_the_book: bool = False) -> list[str]:
        """Print and return the doubts about the files, for a command whose answer has no marks to show them."""
        said = sheet.board.book_doubt_texts if of_the_book else sheet.board.tape_doubt_texts
        self.say("\n".join(said))
        return said


def printable(text: str) -> str:
    """Replace control characters, so that users' text cannot control the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in "\n\t\u00a0\u202f" else "\ufffd" for c in text)


def is_sample(path: object) -> bool:
    return isinstance(path, Path) and str(path) in paths.SAMPLES and not path.exists()


def resolved(path: Path) -> Path:
    return paths.SAMPLES[str(path)] if is_sample(path) else path


@contextmanager
def progress(title: str) -> Iterator[Callable[[float], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    import rich.console
    import rich.progress

    with rich.progress.Progress(console=rich.console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=1)
        yield lambda share: bar.update(task, completed=share)


def _zones(texts: Iterable[str]) -> dict[str, ZoneInfo]:
    zones: dict[str, ZoneInfo] = {}
    for text in texts:
        role, _equals, name = text.rpartition("=")
        if role and role not in tuple(Role):
            raise not_one_of(role, Role)
        zones |= dict.fromkeys([role] if role else Role, parse_zone(name))
    return zones


def _passphrases(file: Path | None, is_new: bool = False) -> list[str]:
    if file:
        from mxconsole.desk.controls.keys import passphrases_in

        return passphrases_in(file, is_new)
    try:
        return [
            click.prompt(
                _("Passphrase"), hide_input=True, confirmation_prompt=is_new and _("Passphrase again"), err=True
            )
        ]
    except click.Abort:
        raise InputError(
            _("This record takes only signed entries: type the passphrase, or give --passphrase-file.")
        ) from None


def start(context: click.Context, on_sample: bool = False) -> Call:
    """Set up the language and the console from the shared options, given before or after the command's name."""
    given: Json = {}
    level: click.Context | None = context
    while level:
        given = {name: value for name, value in level.params.items() if value} | given
        level = level.parent
    set_language(given.get("lang") or system_language())
    if "lang" not in given and (chosen := settings().get("language")) in LANGUAGES:
        set_language(chosen)
    is_practice = given.get("demo") or (on_sample and "record" not in given)
    console = Console.practice() if is_practice else Console()
    console.record = Record(given["record"]) if "record" in given else console.record
    console.official, console.edition, console.rulebook = (
        given.get("official", ""),
        given.get("edition", ""),
        given.get("rulebook"),
    )
    console.ask_passphrase = functools.partial(_passphrases, given.get("passphrase_file"))
    console.zones, console.profile = _zones(given.get("zone", ())), given.get("profile")
    name = context.find_root().invoked_subcommand
    console.takes_venue_from_record = name in _WINDOW_COMMANDS
    if name in _RECORD_COMMANDS:
        console.enter_venue_of_record()
    else:
        console.enter_venue()
    if given.get("commit"):
        console.signing_name()
    day = parse_date(given["date"]) if "date" in given else None
    return Call(console, given.get("format", "table"), day, given.get("commit", False))


@contextmanager
def failures_as_messages() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        click.echo(printable(str(error)), err=True)
        sys.exit(FINDING if isinstance(error, DamagedRecordError) else BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError, SystemExit):
        raise
    except BaseException as error:  # A Polars panic is not an Exception.
        click.echo(report_unexpected(error), err=True)
        sys.exit(BAD_INPUT)


@contextmanager
def _setup_notices(call: Call) -> Iterator[None]:
    """After a command, say why its answer may not be a colleague's, or that its save carried earlier files in."""
    before = None
    if click.get_current_context().find_root().invoked_subcommand not in _SILENT_ON_THE_SETUP:
        with suppress(InputError):  # The error is raised again if the command needs the set-up.
            before = call.console.setup
    yield
    if before:
        now = call.console.setup
        call.say("\n".join(now.notices))
        if before.earlier.names and not now.earlier.names:
            call.say(_("Carried into the record: {names}.").format(names=", ".join(before.earlier.names)))


def command(name: str, **details: Any) -> Callable[[Callable[..., int | None]], click.Command]:
    """Make a command of a function that takes a `Call` first and returns the exit status."""

    def build(function: Callable[..., int | None]) -> click.Command:
        shared = shared_options()

        @functools.wraps(function)
        def run(**given: Any) -> None:
            own = {key: value for key, value in given.items() if all(key != option.name for option in shared)}
            with failures_as_messages():
                on_sample = any(map(is_sample, [own.get("day"), *own.get("day_list", ())]))
                call = start(click.get_current_context(), on_sample)
                for parameter in built.params:
                    if parameter.type is OUTPUT_FILE and (file := own[str(parameter.name)]):
                        refuse_to_overwrite_evidence(call.console, file)
                with _setup_notices(call):
                    status = function(call, **own)
            sys.exit(status or DONE)

        built: click.Command = click.command(name, cls=Command, **details)(run)
        built.params += shared
        return built

    return build
