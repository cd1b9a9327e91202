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


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))]
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_the_chain_can_be_checked_as_the_manual_says():
    run(f"calendar BAXH12 --reason Échéance {SIGNED}")
    (entry,) = run_json("record export")["entries"]
    columns = re.findall(r"`(\w+)`", re.search(r"JSON list of (.*?)\. The first", MANUAL, re.DOTALL)[1])
    listed = json.dumps([entry[column] for column in columns], separators=(",", ":"))
    assert hashlib.sha256(listed.encode()).hexdigest() == entry["hash"]
