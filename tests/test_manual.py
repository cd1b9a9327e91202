import hashlib
import json
import re
from pathlib import Path

import click
import pytest

import mxconsole
from mxconsole.cli.program import program
from mxconsole.wording.readings import READINGS
from tests.support import ROOT, SIGNED, run, run_json
from tests.tools import references
from tests.tools.translations import source_messages

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CHANGELOG = ROOT / "CHANGELOG.md"
# A block of data is saved under the file name that ends the line before it.
BLOCK = re.compile(r"(?:`(?P<file>[\w./]+)`[^`\n]*:\n\n)?```(?P<kind>\w+)\n(?P<body>.*?)```", re.DOTALL)
MANUAL = "\n".join(page.read_text("utf-8") for page in PAGES)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "\nmxconsole " in page.read_text("utf-8")], ids=lambda page: page.name
)
def test_the_pages_examples_run(page):
    printed = ""
    for block in BLOCK.finditer(page.read_text("utf-8")):
        if block["kind"] == "python":
            exec(block["body"], {})
        elif block["kind"] == "text":  # what the commands before it printed, in part
            assert [line for line in block["body"].splitlines() if " ".join(line.split()) not in printed] == []
            continue
        elif block["kind"] != "sh":
            Path(block["file"]).parent.mkdir(parents=True, exist_ok=True)
            Path(block["file"]).write_text(block["body"], "utf-8")
        printed = ""
        for command in re.findall(r"^mxconsole (.*)", block["body"], re.MULTILINE):
            result = run(command)
            printed += " ".join(result.output.split()) + " "
            assert result.exit_code in (0, 1) and (result.stdout or "Saved" in result.stderr), (command, result.stderr)
            assert "--commit" not in command or re.search("Saved|restored", result.output), (command, result.output)


def test_every_command_function_and_reading_is_in_the_manual():
    names = []
    for name in program.list_commands(None):
        command = program.get_command(None, name)
        names += [f"{name} {each}" for each in command.commands] if isinstance(command, click.Group) else [name]
    assert [name for name in names if f"mxconsole {name}" not in MANUAL or run(name, "--help").exit_code] == []
    assert [name for name in mxconsole.__all__ if name not in MANUAL] == ["__version__"]
    assert [key for key, text in READINGS.items() if f"| `{key}` | {text} |" not in MANUAL] == []


@pytest.mark.parametrize("page", references.PAGES)
def test_a_generated_page_is_up_to_date(page):
    assert (ROOT / "docs" / page).read_text("utf-8") == references.PAGES[page](), (
        "run: python -m tests.tools.references"
    )


def test_each_message_that_the_manual_explains_is_one_that_the_console_says():
    messages = [each if isinstance(each, str) else each[1] for each in source_messages()]
    quoted = re.findall(r"^\| “(.*?)” \|", (ROOT / "docs" / "messages.md").read_text("utf-8"), re.MULTILINE)
    patterns = {text: re.compile(".*".join(map(re.escape, text.split("…")))) for text in quoted}
    assert quoted and [text for text, pattern in patterns.items() if not any(map(pattern.search, messages))] == []


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def links(page):
    """Yield the file and the anchor of each link."""
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose(page)):
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def sentences(text):
    """Split Markdown into its sentences. A table's cell counts as one, however many it has."""
    text = re.sub(r"\]\([^)]*\)", "]", text)
    for block in re.split(r"\n\n|\n(?= *(?:- |\d+\. |\|))", text):
        if block.startswith("|"):
            yield from re.split(r"(?<!\\)\|", block)
        else:
            yield from re.split(r"[.?!][*”)]*\s", block)


def test_a_sentence_runs_across_lines_and_a_cell_is_counted_whole():
    text = "One 1.5\n[two](a.md). Three\n\n- Four\n- Five\n\n| Six. Seven | Eight |"
    assert [len(each.split()) for each in sentences(text) if each] == [3, 1, 2, 2, 2, 1]


@pytest.mark.parametrize("page", [*PAGES, CHANGELOG], ids=lambda page: page.name)
def test_no_sentence_or_cell_passes_40_words(page):
    assert [each for each in sentences(prose(page)) if len(each.split()) > 40] == []


@pytest.mark.parametrize("page", [*PAGES, CHANGELOG], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert [path for path, _anchor in links(page) if not path.exists()] == []
    assert [(path.name, anchor) for path, anchor in links(page) if anchor and anchor not in anchors(path)] == []


def test_the_readme_leads_to_every_page():
    readme, *others = PAGES
    assert {page.resolve() for page in others} - {path for path, _anchor in links(readme)} == set()


def test_the_chain_can_be_checked_as_the_manual_says():
    run(f"calendar BAXH12 --reason Échéance {SIGNED}")
    (entry,) = run_json("record export")["entries"]
    columns = re.findall(r"`(\w+)`", re.search(r"JSON list of (.*?)\. The first", MANUAL, re.DOTALL)[1])
    listed = json.dumps([entry[column] for column in columns], separators=(",", ":"))
    assert hashlib.sha256(listed.encode()).hexdigest() == entry["hash"]
