import shutil
from pathlib import Path

import pytest

from mxconsole.desk.entries.catalogue import act_of
from mxconsole.desk.entries.replay import replay
from mxconsole.errors import RecordError
from mxconsole.procedures.explanation import note
from mxconsole.procedures.forms import crosses
from mxconsole.record.entries import Draft, Search, canonical
from mxconsole.record.store import Record
from tests.support import DAY, ROOT
from tests.tools.stored_record import write_every_kind


@pytest.fixture
def released():
    return Record(Path(shutil.copy(ROOT / "tests" / "record" / "formats" / "format-1.db", "released.db")))


def test_each_kind_writes_back_the_body_that_it_read(console):
    write_every_kind(console.record.path)
    for entry in console.record.find(Search()):
        act = act_of(entry)
        assert (act.stored_kind, canonical(act.body())) == (entry.kind, entry.body)


def test_replay_reports_a_verdict_that_changed_while_the_figures_did_not(released, monkeypatch):
    monkeypatch.setattr(
        crosses, "note", lambda code, *more, **values: note(code.replace("breach", "wait"), *more, **values)
    )
    differences = replay(released, Search(kinds=("cross",))).differences
    assert [(d.figure, d.recorded, d.replayed) for d in differences] == [("verdict", "verdict_breach", "verdict_wait")]


def test_an_entry_of_an_unknown_kind_is_never_passed_over(console, sheet):
    console.log([Draft(kind="later_kind", trading_date=DAY, edition="2012")])
    with pytest.raises(RecordError, match=r"later_kind.*upgrade"):
        sheet.refresh()
