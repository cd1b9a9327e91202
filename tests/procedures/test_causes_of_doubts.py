"""The table of which kind of doubt explains which, and the sentences of doubts old and new."""

import pytest

from mxconsole.market.events import Role
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.catalogue import CHECKS
from mxconsole.procedures.settlement.checks.findings import KIND_OF_FINDING
from mxconsole.procedures.settlement.checks.gaps import Basis
from mxconsole.procedures.settlement.checks.kinds import CHECK_OF_KIND, EXPLAINS, Kind, unexplained
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.wording.checks import GAP_EVIDENCE, NOTES
from mxconsole.wording.sentences import sentence


def doubt(kind, symbols, about=None):
    return Doubt(kind=kind, key=kind, why=note("doubt_gap"), symbols=tuple(symbols), about=about)


def test_every_kind_has_a_check_and_every_finding_and_basis_a_sentence():
    assert (set(CHECK_OF_KIND), set(CHECK_OF_KIND.values())) == (set(Kind), set(CHECKS))
    assert {f"doubt_{code}" for code in KIND_OF_FINDING} <= NOTES.keys()
    assert GAP_EVIDENCE.keys() == set(Basis) - {Basis.STALL}


def test_a_cause_is_weighed_before_its_effects():
    order = list(Kind)
    assert [cause for cause, effects in EXPLAINS.items() if order.index(cause) > min(map(order.index, effects))] == []


@pytest.mark.parametrize(
    ("symbols", "about", "is_explained"),
    [("AB", Role.TRADES, True), ("A", Role.TRADES, False), ("AB", Role.ORDERS, False)],
)
def test_a_cause_explains_a_doubt_only_in_its_own_file_and_if_it_marks_all_its_prices(symbols, about, is_explained):
    cause, effect = doubt(Kind.STOP, symbols, about), doubt(Kind.SKIPPED_IDS, "AB", Role.TRADES)
    assert unexplained([effect, cause]) == ([cause] if is_explained else [cause, effect])


def test_a_stored_doubt_of_a_retired_code_keeps_its_sentence():
    assert sentence(note("doubt_one_side", file="orders.csv")).startswith("orders.csv has only bids, or only offers.")
