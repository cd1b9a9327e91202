import ast
import gettext
from pathlib import Path
from string import Formatter

import pypdf
import pytest

from mxconsole.desk.entries.catalogue import KINDS
from mxconsole.language import speaking
from mxconsole.procedures.explanation import note
from mxconsole.rulebook.figures import figures
from mxconsole.wording.readings import READINGS
from mxconsole.wording.sentences import TEMPLATES, sentence
from mxconsole.wording.topics import TOPICS, topic
from mxconsole.wording.words import WORDS
from tests.support import EDITIONS, ROOT, rules, run, run_json
from tests.tools.translations import CATALOGUE, read_catalogue, source_messages

WORDED_KEYS = ("text", "citation", "verdict", "warnings", "why")


def placeholders(text):
    return sorted((name, spec) for _literal, name, spec, _conversion in Formatter().parse(text) if name is not None)


def without_words(data):
    if isinstance(data, dict):
        return {key: without_words(value) for key, value in data.items() if key not in WORDED_KEYS}
    return [without_words(each) for each in data] if isinstance(data, list) else data


def test_every_message_is_translated_and_compiled():
    written = {message.id: message.string for message in read_catalogue() if message.id}
    with CATALOGUE.with_suffix(".mo").open("rb") as stream:
        compiled = gettext.GNUTranslations(stream)
    assert written.keys() == set(source_messages()), "run: python -m tests.tools.translations"
    singles = {text: french for text, french in written.items() if isinstance(text, str)}
    assert [text for text, french in singles.items() if not french or compiled.gettext(text) != french] == []
    assert [text for text, french in singles.items() if placeholders(text) != placeholders(french)] == []
    for (singular, plural), french in ((text, french) for text, french in written.items() if text not in singles):
        assert tuple(compiled.ngettext(singular, plural, count) for count in (0, 2)) == french and all(french)
        assert placeholders(singular) >= placeholders(french[0]) and placeholders(plural) == placeholders(french[1])


def test_every_note_that_a_procedure_writes_has_a_sentence():
    codes = set()
    for path in (ROOT / "mxconsole").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_note = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "note"
            is_code = (
                isinstance(node, ast.Assign)
                and getattr(node.targets[0], "id", "") == "code"
                and "procedures" in path.parts
            )
            choices = [node.args[0]] if is_note else [node.value] if is_code else []
            for choice in choices:
                choices += [choice.body, choice.orelse] if isinstance(choice, ast.IfExp) else []
                codes |= {choice.value} if isinstance(choice, ast.Constant) else set()
    assert len(codes) > 150 and codes <= TEMPLATES.keys()


@pytest.mark.parametrize(
    ("language", "count", "expected"),
    [
        ("en", 0, "0 contracts expire by"),
        ("en", 1, "1 contract expires by"),
        ("fr", 0, "0 contrat échoit"),
        ("fr", 2, "2 contrats échoient"),
    ],
)
def test_the_sentence_of_a_note_agrees_with_its_count(language, count, expected):
    with speaking(language):
        assert sentence(note("verdict_expiries", count=count, last="2012-03-30")).startswith(expected)


@pytest.mark.parametrize("edition", EDITIONS)
def test_everything_that_an_edition_names_has_words(edition):
    book = rules(edition).edition
    legs = book.related_positions.legs
    steps = {name for cascade in book.cascades.values() for name in cascade.steps}
    assert steps | set(legs) | {key for leg in legs.values() for key in leg.questions} | set(KINDS) <= WORDS.keys()
    assert {figure.reading for figure in figures(rules(edition))} - {""} <= READINGS.keys()
    assert [
        f.key for f in figures(rules(edition)) if topic(f.key) not in TOPICS.values() and ".steps." not in f.key
    ] == []


@pytest.mark.parametrize(
    "command",
    ["settle sample", "audit sample", "no-cancel SXFH12 --market-price 712.3 --trade-price 700 --date 2012-02-27"],
)
def test_json_keys_and_prices_never_change_with_the_language(command):
    english, french = (run_json(command, "--lang", language) for language in ("en", "fr"))
    assert without_words(english) == without_words(french) and english != french


def test_french_follows_the_system_in_tables_messages_and_print(monkeypatch):
    monkeypatch.setenv("LANGUAGE", "fr_CA")
    assert "133,210" in run("settle sample").stdout and "n'existe pas" in run("settle nowhere").stderr
    run("report sample record.pdf")
    assert "Registre des prix de règlement quotidiens" in pypdf.PdfReader(Path("record.pdf")).pages[0].extract_text()
