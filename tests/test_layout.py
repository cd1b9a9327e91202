import re

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "mxconsole"


def names_in(folder):
    return {path.stem for path in folder.iterdir() if not path.name.startswith("__")}


@pytest.mark.parametrize("job", ["settlement", "cancellation", "surveillance", "forms"])
def test_a_job_has_one_name_in_every_layer(job):
    assert [
        layer for layer in ("procedures", "desk", "cli", "ui/screens") if job not in names_in(PACKAGE / layer)
    ] == []


def test_few_modules_stand_beside_the_desks_jobs():
    assert len(list((PACKAGE / "desk").glob("[!_]*.py"))) <= 6


def test_no_two_modules_of_a_layer_differ_only_by_an_ending():
    for layer in names_in(PACKAGE):
        names = {path.stem for path in (PACKAGE / layer).rglob("*") if path.suffix in (".py", "")}
        stems = [re.sub("(e?s|e?d|e?r|ing|e)$", "", name) for name in names]
        assert [stem for stem in stems if stems.count(stem) > 1] == [], layer


def test_the_case_commands_do_not_import_the_export():
    texts = [path.read_text("utf-8") for path in (PACKAGE / "cli" / "cancellation").glob("*.py")]
    assert texts and not any("settlement.export" in text for text in texts)
