"""Brings the French catalogue up to date with the source, and compiles it: python -m tests.tools.translations"""

import ast
import io
from datetime import UTC, datetime

import click
from babel.messages import extract, mofile, pofile
from babel.messages.catalog import Catalog

from mxconsole.cli.help import sentences_of
from mxconsole.cli.program import program
from mxconsole.paths import RESOURCES

CATALOGUE = RESOURCES / "translations" / "fr" / "LC_MESSAGES" / "mxconsole.po"
HEADER = r"""msgid ""
msgstr ""
"Language: fr_CA\n"
"Content-Type: text/plain; charset=utf-8\n"
"Plural-Forms: nplurals=2; plural=(n > 1);\n"

"""


def marked_messages(file, keywords, _comment_tags, options):
    """Babel's own extractor does not look inside f-strings."""
    calls = (node for node in ast.walk(ast.parse(file.read())) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda call: call.lineno):
        if getattr(call.func, "id", "") in keywords and isinstance(call.args[0], ast.Constant):
            forms = tuple(each.value for each in call.args[:2] if isinstance(each, ast.Constant))
            yield call.lineno, call.func.id, forms, []


def source_messages():
    """A message that depends on a count is a pair: its singular and its plural."""
    keywords = {"_": None, "N_": None, "ngettext": (1, 2), "Plural": (1, 2)}
    found = extract.extract_from_dir(RESOURCES.parent / "mxconsole", [("**.py", marked_messages)], keywords=keywords)
    messages = dict.fromkeys(message for _file, _line, message, _comments, _context in found)
    return [
        *messages,
        *dict.fromkeys(
            each for each in help_texts() if each.removesuffix(".") not in messages and each not in messages
        ),
    ]


def every_command(command=program, name="mxconsole"):
    yield name, command
    for each in command.list_commands(None) if isinstance(command, click.Group) else ():
        yield from every_command(command.get_command(None, each), f"{name} {each}")


def help_texts():
    for _name, command in every_command():
        options = [each for each in command.get_params(click.Context(command)) if isinstance(each, click.Option)]
        yield from (text for each in (command, *options) for text in sentences_of(each.help))


def read_catalogue():
    with CATALOGUE.open("rb") as stream:
        return pofile.read_po(stream)


def is_translated(message):
    return bool(message.string) and all(message.string)


def main():
    old = read_catalogue()
    new = Catalog("fr_CA", header_comment="# Canadian French for mxconsole.", fuzzy=False)
    # Babel gives French a third form, for millions, which the compiled catalogue would then pick for every plural.
    new.mime_headers = [("Plural-Forms", "nplurals=2; plural=(n > 1);")]
    for message in source_messages():
        new.add(message, old[message].string if message in old else None).flags.clear()
    pofile.write_po(text := io.BytesIO(), new, width=120, omit_header=True)
    CATALOGUE.write_bytes(HEADER.encode() + text.getvalue().rstrip() + b"\n")
    new.creation_date = new.revision_date = datetime(2012, 2, 27, tzinfo=UTC)  # the same words give the same bytes
    with CATALOGUE.with_suffix(".mo").open("wb") as stream:
        mofile.write_mo(stream, new)
    print("Untranslated:", [message.id for message in new if message.id and not is_translated(message)])


if __name__ == "__main__":
    main()
