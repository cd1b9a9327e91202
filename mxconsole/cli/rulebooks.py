"""Defines the commands that browse the editions and manage a desk's own rules."""

from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import FILE, Call, command, reason_option
from mxconsole.cli.help import Group
from mxconsole.desk.entries.setup_items import DATE_KINDS
from mxconsole.desk.rulebooks.amendment import amended, save_amendment
from mxconsole.desk.rulebooks.dates import desk_dates, set_desk_date
from mxconsole.desk.rulebooks.editions import (
    check_edition,
    export_edition,
    install_edition,
    start_edition,
    uninstall_edition,
)
from mxconsole.desk.rulebooks.product_draft import ProductDraft
from mxconsole.desk.rulebooks.standings import standings
from mxconsole.desk.rulebooks.what_if import prices_under
from mxconsole.errors import not_one_of
from mxconsole.language import _
from mxconsole.market.spellings import parse_date
from mxconsole.market.symbols import parse_contract
from mxconsole.rulebook import figures
from mxconsole.rulebook.origins import KEYS_OF, Topic
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.readings import READINGS
from mxconsole.wording.sentences import reading

_product = click.option("--product", default="", metavar="ROOT", help="Only this product or class.")


def _chosen(call: Call) -> Rules:
    return call.console.rules_on(call.date or call.console.today)


def _key(rules: Rules, product: str) -> str | None:
    name = product.lower() if "-" in product else product.upper()
    return rules.product_key(name) if product and rules.known_product(name) else None


@command("list")
def list_editions(call: Call) -> None:
    """List the editions, shipped and installed."""
    columns = ("name", "in_force_from", "extends", "source")
    editions = (call.console.library.named(name).edition for name in call.console.library.files)
    output.emit_rows(call, "editions", [{key: getattr(each, key) for key in columns} for each in editions], columns)


@command("show")
@_product
def show(call: Call, product: str) -> None:
    """Show the figures in force, each with its section and its reading."""
    rules = _chosen(call)
    rows = [vars(figure) for figure in figures.figures(rules) if _key(rules, product) in (None, figure.product)]
    output.emit_rows(call, "figures", rows, ("product", "key", "value", "section", "reading"), edition=rules.name)


@command("readings")
def readings(call: Call) -> None:
    """List the choices made where the circulars are silent or open to two readings."""
    output.emit_rows(call, "readings", [{"key": key, "value": reading(key)} for key in READINGS], ("key", "value"))


@command("compare")
@click.argument("before")
@click.argument("after")
@_product
def compare(call: Call, before: str, after: str, product: str) -> None:
    """List the figures that differ between two editions."""
    old, new = map(call.console.library.named, (before, after))
    rows = [vars(each) for each in figures.compare(old, new) if _key(new, product) in (None, each.product)]
    output.emit_rows(call, "differences", rows, ("product", "key", "before", "after", "section"))


@command("what-if")
@click.argument("day", type=FILE)
@click.argument("other")
def what_if(call: Call, day: Path, other: str) -> None:
    """Settle DAY under the OTHER edition, and list the prices that would differ, and why."""
    sheet = call.open_day(day, quietly=True).sheet
    call.say_doubts(sheet)
    rows = prices_under(sheet, call.console.library.named(other))
    output.emit_rows(call, "differences", rows, ("symbol", "price", "other_price", "other_method", "why"))


@command("new")
@click.argument("file", type=FILE)
def new(call: Call, file: Path) -> None:
    """Start a desk edition in FILE. It extends --edition, and is in force from --date."""
    start_edition(call.console, file, _chosen(call).name, call.date or call.console.today)
    output.emit_fact(call, _("The file {file} was written.").format(file=file), file=str(file))


@command("check")
@click.argument("file", type=FILE)
def check(call: Call, file: Path) -> None:
    """Check a desk edition, and list what it changes."""
    rules, warnings = check_edition(call.console, file)
    rows = [vars(each) for each in figures.compare(call.console.library.base_of(rules), rules)]
    call.say(_("The edition {name} is valid.").format(name=rules.name))
    call.say("\n".join(warnings))
    output.emit_rows(
        call, "differences", rows, ("product", "key", "before", "after"), edition=rules.name, warnings=warnings
    )


@command("install")
@click.argument("file", type=FILE)
@reason_option
def install(call: Call, file: Path, reason: str) -> None:
    """Install a desk edition in the record, so that its date picks it from then on, for everyone."""
    rules, entries = install_edition(call.console, file, criteria=reason)
    edition, ids = rules.edition, [entry.id for entry in entries]
    message = _("The edition {name} is installed, in force from {day}.").format(
        name=edition.name, day=edition.in_force_from
    )
    output.emit_fact(call, message, edition=edition.name, in_force_from=edition.in_force_from, entries=ids)


@command("uninstall")
@click.argument("name")
@reason_option
def uninstall(call: Call, name: str, reason: str) -> None:
    """Uninstall a desk edition. Past entries keep the copy that they used."""
    ids = [entry.id for entry in uninstall_edition(call.console, name, reason)]
    output.emit_fact(call, _("The edition {name} is uninstalled.").format(name=name), edition=name, entries=ids)


@command("export")
@click.argument("name")
@click.argument("file", type=FILE)
def export(call: Call, name: str, file: Path) -> None:
    """Write an installed edition to FILE, to edit it or to install it in another record."""
    export_edition(call.console, name, file)
    output.emit_fact(call, _("The file {file} was written.").format(file=file), file=str(file))


@command("dates")
@click.argument("kind", type=click.Choice(DATE_KINDS), required=False)
@click.option("--add", metavar="YYYY-MM-DD", help="Add this date.")
@click.option("--remove", metavar="YYYY-MM-DD", help="Take this date away, even a usual one.")
@click.option("--contract", metavar="SYMBOL", help="The contract of a notice of shipment.")
def dates(call: Call, kind: str | None, add: str | None, remove: str | None, contract: str | None) -> None:
    """List or change the desk's own holidays, early closes, announcement dates and notices of shipment."""
    if (add or remove) and kind is None:
        raise click.UsageError("Name the kind of date.")
    month = parse_contract(contract, call.date or call.console.today).month.first_day if contract else None
    for text, holds in ((add, True), (remove, False)):
        if text and kind:
            set_desk_date(call.console, kind, parse_date(text), holds, month)
    rows = [row for row in desk_dates(call.console) if kind in (None, row["kind"])]
    output.emit_rows(call, "dates", rows, ("kind", "date", "month", "holds"))


@command("standings")
@_product
def list_standings(call: Call, product: str) -> None:
    """List where each product's figures come from: sourced, inherited, borrowed or confirmed."""
    rules, day = _chosen(call), call.date or call.console.today
    roots = [
        root for root, each in rules.edition.products.items() if each.listed and _key(rules, product) in (None, root)
    ]
    rows = [row for root in roots for row in standings(rules, root, day)]
    output.emit_rows(call, "standings", rows, ("product", "key", "standing", "why"), edition=rules.name)


@command("confirm")
@click.argument("root")
@click.argument("named", nargs=-1, metavar="[TOPIC | KEY=VALUE]...")
@click.option("--source", default="", metavar="TEXT", help="The document that gives the figures.")
@click.option("--source-date", metavar="YYYY-MM-DD", help="From when they hold. Default: the trading date.")
@click.option("--like", default="", metavar="ROOT", help="Add ROOT as a new product, begun from this one.")
@click.option("--day", type=FILE, metavar="DAY", help="List the prices of this day that would move.")
def confirm(
    call: Call, root: str, named: tuple[str, ...], source: str, source_date: str | None, like: str, day: Path | None
) -> None:
    """Confirm a product's figures, or change them, in a desk edition.

    A TOPIC is one that “rulebook standings” lists, or “all”. A KEY is such as close, increments.1.amount or
    steps.closing_average.minutes. Nothing is saved without --commit and --source.
    """
    sheet = call.open_day(day, quietly=True).sheet if day else None
    on = sheet.day.date if sheet else call.date or call.console.today
    rules, dated = call.console.rules_on(on), parse_date(source_date) if source_date else on
    draft = ProductDraft(rules, root.upper() if like else _key(rules, root) or root, _key(rules, like) or "")
    for key, equals, text in (each.partition("=") for each in named):
        if equals:
            draft.set(key, text)
        elif key == "all":
            draft.confirmed |= {topic for topic in Topic if KEYS_OF[topic][0] in draft.whole_product}
        elif key in tuple(Topic):
            draft.confirmed.add(Topic(key))
        else:
            raise not_one_of(key, [*Topic, "all"])
    new = amended(call.console, draft, source or "?", dated).rules
    moves = prices_under(sheet, new) if sheet and dated <= on else []
    entries = call.saved([save_amendment(call.console, draft, source, dated, on)]) if call.commit else []
    call.say("" if call.commit else _("Nothing was written: add --commit --official NAME."))
    rows = [vars(each) for each in figures.compare(rules, new)]

    def show_changes() -> None:
        if rows:
            output.table(("product", "key", "before", "after"), rows)
        else:
            output.line(_("No figure changes."))
        if sheet:
            output.table(("symbol", "price", "other_price", "why"), moves)

    output.emit(
        call, {"edition": new.name, "differences": rows, "moves": moves, "entries": entries}, rows, show_changes
    )


COMMANDS = [
    Group(
        "rulebook",
        [
            list_editions,
            show,
            list_standings,
            confirm,
            readings,
            compare,
            what_if,
            new,
            check,
            install,
            uninstall,
            export,
            dates,
        ],
        help="Browse and compare editions, and keep a desk's own.",
    )
]
