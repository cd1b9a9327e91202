import csv
import json
from datetime import date, timedelta
from pathlib import Path

import pytest

from mxconsole.errors import InputError
from mxconsole.procedures.settlement.steps.catalogue import EDITION
from mxconsole.rulebook.edition_file import read_edition_file
from mxconsole.rulebook.figures import compare, figures
from mxconsole.rulebook.loading import Library
from tests.support import EDITIONS, real_data, rules


def desk_edition(text):
    return Library(EDITION).build(read_edition_file(Path("desk.toml"), 'extends = "2012"\n' + text))


@pytest.mark.parametrize(
    ("day", "name"),
    [
        ("2008-05-30", "2008"),
        ("2009-05-14", "2008"),
        ("2009-05-15", "2009"),
        ("2010-06-18", "2010"),
        ("2012-02-15", "2010"),
        ("2030-01-01", "2024"),
    ],
)
def test_the_date_picks_the_edition(day, name):
    assert Library(EDITION).in_force_on(date.fromisoformat(day)).name == name


def test_no_edition_before_the_first():
    with pytest.raises(InputError, match="2008-05-30"):
        Library(EDITION).in_force_on(date(2008, 5, 29))


@pytest.mark.parametrize("name", EDITIONS)
def test_a_stored_edition_reads_back_the_same(name):
    assert EDITION.model_validate(json.loads(json.dumps(rules(name).as_data))) == rules(name).edition


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[products.CGB]\ntikc = 1", "products.CGB.tikc: unknown key; did you mean “tick”"),
        ("[products.CGB]\ntick = -1", "products.CGB.tick"),
        ('[products.GC]\nname = "Gold"', "products.GC.tick: this key is required"),
        ('[products.CGB]\ncascade = "none"', "products.CGB.cascade: “none” does not exist"),
        ("[cascades.bond.steps.roll]\nminutes = 0", "cascades.bond.steps.roll.minutes"),
        ('[cascades.bond.steps.averge]\ndoes = "average"\nminutes = 2', "cascades.bond.steps.averge: no pass uses"),
        ('[cascades.bond.steps.last_trade]\ndoes = "roll"', "steps.last_trade.minutes: this key is required"),
        ('[cascades.bond.steps.roll]\ndoes = "guess"', "steps.roll.does: “guess” is not one of: average, "),
        ("[cascades.bond.steps.roll]\nminuets = 2", "steps.roll.minuets: unknown key; did you mean “minutes”"),
        ('name = "2012"', "is taken"),
        ("[products", "not valid TOML"),
    ],
)
def test_an_error_names_its_file_and_key(text, message):
    with pytest.raises(InputError, match=f"desk.toml(, line .)?: .*{message}"):
        desk_edition(text)


def test_a_desk_edition_changes_only_what_it_states():
    differences = compare(rules(), desk_edition("[products.CGB]\nincrements = [{ amount = 0.5 }]"))
    assert [(each.key, each.before, each.after) for each in differences] == [
        ("products.CGB.increments.1", "amount = 0.40", "amount = 0.5")
    ]


def test_each_figure_of_a_product_cites_a_section():
    assert [
        figure.key
        for figure in figures(rules())
        if figure.product and not figure.section and "expiry" not in figure.key
    ] == []


def test_the_bank_calendar_matches_the_days_on_which_corra_was_published():
    rows = csv.reader(real_data("corra-valet.csv").read_text("utf-8-sig").splitlines())
    published = {row[0] for row in rows if len(row) > 1 and "2008" <= row[0] < "2025" and row[1]}
    calendar = rules().calendar(rules().product("ONX"))
    days = (date(2008, 1, 1) + timedelta(days=n) for n in range(6210))
    assert {str(day) for day in days if calendar.is_open(day)} == published
