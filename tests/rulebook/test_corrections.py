"""The number of the console's own corrections, which entries keep with their copy of the rulebook."""

import shutil
from pathlib import Path

import pytest

from mxconsole.desk.entries.evidence import rules_of
from mxconsole.errors import InputError
from mxconsole.procedures.settlement.steps.catalogue import EDITION
from mxconsole.record.entries import Search
from mxconsole.record.store import Record
from mxconsole.rulebook.corrections import REPLAY_SWITCHES, Correction
from mxconsole.rulebook.edition_file import read_edition_file
from mxconsole.rulebook.loading import Library
from tests.support import ROOT, override, run, run_json
from tests.tools.references import MEANINGS, rulebook_keys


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


def test_users_are_not_shown_the_replay_switches():
    Path("typo.toml").write_text('extends = "2012"\n[checks]\nboth_quote = true\n')
    commands = "show --edition 2024 --format csv", "compare 2008 2024 --format csv", "check typo.toml"
    shown = rulebook_keys() + "".join(run(f"rulebook {command}").output for command in commands)
    assert "checks.stray_trades" in shown and [key for key in REPLAY_SWITCHES if key in shown] == []


def test_a_desks_file_that_turns_a_switch_off_or_changes_a_cascade_says_so():
    Path("desk.toml").write_text('extends = "2012"\nchecks.arbitrage = false\ncascades.options.smile = true\n')
    changed = {each["key"] for each in run_json("rulebook check desk.toml")["differences"]}
    assert changed == {"checks.arbitrage", "cascades.options.smile"}


def test_each_keys_meaning_is_a_short_sentence():
    meanings = [meaning for table in MEANINGS.values() for meaning in table.values()]
    assert [each for each in meanings if not each.endswith(".") or len(each.split()) > 40] == []
