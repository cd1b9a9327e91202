"""The number of the console's own corrections, which entries keep with their copy of the rulebook."""

import shutil
from pathlib import Path

import pytest

from mxconsole.desk.entries.evidence import rules_of
from mxconsole.errors import InputError
from mxconsole.procedures.settlement.steps.catalogue import EDITION
from mxconsole.record.entries import Search
from mxconsole.record.store import Record
from mxconsole.rulebook.corrections import Correction
from mxconsole.rulebook.edition_file import read_edition_file
from mxconsole.rulebook.loading import Library
from tests.support import ROOT, override


def desk_rules(more=""):
    return Library(EDITION).build(read_edition_file(Path("desk.toml"), f'extends = "2012"\n{more}'))


def test_a_desks_rulebook_has_every_correction():
    assert all(desk_rules().has(correction) for correction in Correction)


def test_a_desk_cannot_set_the_number():
    with pytest.raises(InputError, match="corrections"):
        desk_rules("corrections = 0")


def test_a_new_entry_keeps_every_correction(sheet):
    stored = rules_of(sheet.console.record, override(sheet, "BAXU13", "98.61"))
    assert all(stored.has(correction) for correction in Correction)


def test_an_entry_from_before_the_corrections_has_none(tmp_path):
    record = Record(Path(shutil.copy(ROOT / "tests/record/formats/format-1.db", tmp_path)))
    stored = rules_of(record, next(iter(record.find(Search()))))
    assert not any(stored.has(correction) for correction in Correction)
    assert all(stored.with_all_corrections().has(correction) for correction in Correction)
