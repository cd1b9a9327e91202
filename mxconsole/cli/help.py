"""Shows a command's help in the user's language."""

import copy
import inspect
from contextlib import suppress

import click

from mxconsole.desk.console import settings
from mxconsole.errors import InputError
from mxconsole.language import LANGUAGES, N_, _, speaking, system_language

REPEATABLE = N_("Repeatable.")
_CLICKS_OWN = (N_("Usage:"), N_("Options:"), N_("Commands:"), N_("[required]"), N_("[default: "))
LANGUAGE_ASKED = "mxconsole.language"


def sentences_of(text: str | None) -> list[str]:
    """Split a help text into the paragraphs that are translated, without the closing "Repeatable" of an option."""
    paragraphs = (" ".join(each.split()) for each in inspect.cleandoc(text or "").split("\n\n"))
    return [each.removesuffix(REPEATABLE).strip() for each in paragraphs if each.removesuffix(REPEATABLE)]


def _translated(text: str | None) -> str:
    # An option that stands for a form's field has that field's label, with a full stop.
    paragraphs = (
        _(each[:-1]) + "." if _(each) == each and each.endswith(".") else _(each) for each in sentences_of(text)
    )
    return ("\n\n".join(paragraphs) + f" {_(REPEATABLE)}" * (text or "").endswith(REPEATABLE)).strip()


def _language(context: click.Context) -> str:
    """Find the language in the raw arguments, because help is shown before the options are parsed."""
    arguments = " ".join(context.meta.get(LANGUAGE_ASKED, ())).replace("--lang=", "--lang ")
    named = next((code for code in LANGUAGES if f"--lang {code}" in arguments), None)
    with suppress(InputError):
        named = named or settings().get("language")
    return named if named in LANGUAGES else system_language()


class Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta.setdefault(LANGUAGE_ASKED, list(args))
        return super().parse_args(ctx, args)

    def get_help(self, ctx: click.Context) -> str:
        with speaking(_language(ctx)):
            text = super().get_help(ctx)
            for each in _CLICKS_OWN:
                text = text.replace(each, _(each))
            return text

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        click.Command("", help=_translated(self.help)).format_help_text(ctx, formatter)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [copy.copy(each) for each in self.get_params(ctx) if isinstance(each, click.Option)]
        for each in options:
            each.help = _translated(each.help)
        with formatter.section("Options"):
            formatter.write_dl([record for each in options if (record := each.get_help_record(ctx))])


class Group(Command, click.Group):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_options(ctx, formatter)
        commands = ((name, self.get_command(ctx, name)) for name in self.list_commands(ctx))
        with formatter.section("Commands"):
            formatter.write_dl([(name, _translated(each.help).partition("\n")[0]) for name, each in commands if each])
