import dataclasses
import shutil
import sqlite3
import tempfile
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from mxconsole.desk.entries.history import explain
from mxconsole.desk.entries.replay import replay
from mxconsole.errors import InputError, StaleViewError
from mxconsole.record import backups, schema
from mxconsole.record.entries import Attachment, Draft, Entry, Search, chain_hash
from mxconsole.record.store import Record
from mxconsole.record.verify import verify
from tests.support import DAY, HOSTILE

UNGUARD = "".join(f"DROP TRIGGER {name};" for name in schema.TRIGGERS)
STORED = Path(__file__).parent / "formats"


@pytest.fixture
def record(tmp_path):
    record = Record(tmp_path / "record.db")
    drafts = [
        Draft(
            kind="override",
            trading_date=DAY,
            edition="2012",
            price=f"9{n}",
            attachments={"market": Attachment(b"%d" % n)},
        )
        for n in range(5)
    ]
    record.append(drafts, "Official A", "login", "now")
    return record


def execute(record, script):
    with closing(sqlite3.connect(record.path)) as connection:
        connection.executescript(script)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE entries SET price = '1'",
        "DELETE FROM entries",
        "REPLACE INTO entries SELECT * FROM entries",
        "DELETE FROM attachments",
        "UPDATE attachments SET content = ''",
    ],
)
def test_the_database_refuses_updates_and_deletes(record, statement):
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        execute(record, statement)


@pytest.mark.parametrize(
    ("script", "entry", "words"),
    [
        ("UPDATE entries SET criteria = 'x' WHERE id IN (3, 4)", 3, "edited"),
        ("UPDATE entries SET price = x'00' WHERE id = 3", 3, "edited"),
        ("UPDATE entries SET price = CAST(price AS BLOB) WHERE id = 3", 3, "edited"),
        ("UPDATE entries SET criteria = CAST(x'ff' AS TEXT) WHERE id = 3", 3, "edited"),
        ("DELETE FROM entries WHERE id = 2", 2, "removed"),
        ("DELETE FROM entries WHERE id = 1", 1, "removed"),
        (
            "UPDATE entries SET id = id + 10 WHERE id IN (2, 3); UPDATE entries SET id = 15 - id WHERE id > 10",
            2,
            "moved",
        ),
        (
            (
                "CREATE TEMP TABLE t AS SELECT * FROM entries WHERE id = 5; UPDATE t SET id = 6; INSERT INTO "
                "entries SELECT * FROM t"
            ),
            6,
            "inserted",
        ),
        (
            (
                "CREATE TEMP TABLE t AS SELECT * FROM entries WHERE id = 5; UPDATE t SET id = 0; INSERT INTO "
                "entries SELECT * FROM t"
            ),
            1,
            "inserted",
        ),
        ("DELETE FROM attachments WHERE rowid = 4", 4, "evidence"),
        ("", None, "guards"),
    ],
)
def test_verify_names_the_first_entry_that_was_tampered_with(record, script, entry, words):
    execute(record, UNGUARD + script)
    checked = verify(record)
    assert (checked.first_bad_entry, words in checked.fault) == (entry, True)


def test_an_entry_verifies_whatever_characters_it_holds(record):
    texts = [f"a{chr(code)}b" for code in (*range(0x101), 0x2028, 0x1F600)]
    drafts = [Draft(kind="override", trading_date=DAY, edition="2012", criteria=text) for text in texts]
    record.append(drafts, "Official A", "login", "now")
    checked = verify(record)
    assert (checked.entries, checked.fault) == (5 + len(texts), "")


def test_an_entry_that_was_edited_and_hashed_again_breaks_the_next(record):
    cells = vars(record.entry(2)) | {"price": "1"}
    execute(
        record,
        UNGUARD + f"UPDATE entries SET price = '1', hash = '{chain_hash(cells)}' WHERE id = 2",
    )
    assert verify(record).first_bad_entry == 3


def test_only_a_noted_hash_shows_a_cut_off_tail(record):
    earlier, latest = record.entry(2).hash, record.entry(5).hash
    guard = "CREATE TRIGGER entries_no_delete BEFORE DELETE ON entries BEGIN SELECT 1; END"
    execute(record, f"DROP TRIGGER entries_no_delete; DELETE FROM entries WHERE id > 3; {guard}")
    assert [verify(record, known).first_bad_entry for known in ("", earlier[:8], latest)] == [None, None, 4]


def test_a_backup_restores_over_a_damaged_record_which_is_kept(record):
    head = record.head()
    backups.back_up(record, Path("copy.db"))
    with pytest.raises(InputError, match="already exists"):
        backups.back_up(record, Path("copy.db"))
    record.path.write_bytes(b"damaged" * 1000)
    with pytest.raises(InputError, match="damaged"):
        backups.restore(Record(Path("copy.db")), record.path, Record.head)
    kept = backups.restore(record, Path("copy.db"), Record.head)
    assert (record.head(), verify(record).fault, kept.read_bytes()[:7]) == (head, "", b"damaged")


def test_backups_rotate(record):
    for _publication in range(backups.BACKUPS_KEPT + 2):
        record.append([Draft(kind="publication", trading_date=DAY, edition="2012")], "Official A", "login", "now")
        backups.rotate(record)
    copies = sorted(backups.backup_folder(record).iterdir())
    assert (len(copies), Record(copies[-1]).head()) == (backups.BACKUPS_KEPT, record.head())


@pytest.mark.parametrize("version", range(1, schema.FORMAT_VERSION + 1))
def test_a_stored_record_of_each_format_opens_whole(version):
    record = Record(Path(shutil.copy(STORED / f"format-{version}.db", "old.db")))
    entries = record.find(Search())
    assert len({entry.kind for entry in entries}) >= 20
    assert all(explain(record, entry).facts for entry in entries)
    assert replay(record, Search()).differences == []
    record.append([Draft(kind="override", trading_date=DAY, edition="2012")], "Official A", "login", "now")
    assert (verify(record, entries[-1].hash).fault, verify(record).entries) == ("", len(entries) + 1)


@pytest.mark.parametrize("fails", [False, True])
def test_a_later_migration_keeps_the_chain_and_the_triggers_or_changes_nothing(record, monkeypatch, fails):
    steps, head = schema.migrations(), record.head()

    @steps()
    def format_2(db):
        db["entries"].add_column("desk", str)
        db.execute("PRAGMA user_version = 2")
        db.execute("SELECT * FROM missing" if fails else "SELECT 1")

    with monkeypatch.context() as later:
        later.setattr(schema, "migrations", lambda: steps)
        later.setattr(schema, "FORMAT_VERSION", 2)
        if not fails:
            assert (record.head(), verify(record).fault) == (head, "")
        else:
            with pytest.raises(InputError):
                record.head()
    if fails:
        assert (record.head(), verify(record).fault) == (head, "")
    else:
        with pytest.raises(InputError, match="later release"):
            record.head()


DAYS, KINDS = st.sampled_from([date(2012, 2, n) for n in (27, 28, 29)]), st.sampled_from(["override", "publication"])
SYMBOLS, OFFICIALS = st.sampled_from(["BAXH12", "BAXM12", "CGBH12"]), st.sampled_from(["Officiel É", "O'B %"])
DRAFTS = st.builds(
    lambda kind, day, symbol, text: Draft(
        kind=kind, trading_date=day, edition="2012", product=symbol[:3], symbol=symbol, criteria=text
    ),
    KINDS,
    DAYS,
    SYMBOLS,
    st.sampled_from(["", "Marché mince", "100% thin_", HOSTILE]),
)


class RecordAgainstAList(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.record, self.model, self.copies = Record(Path(self.folder.name) / "record.db"), [], 0

    def teardown(self):
        self.folder.cleanup()

    @rule(drafts=st.lists(DRAFTS, min_size=1, max_size=3), official=OFFICIALS, day=DAYS, behind=st.integers(0, 2))
    def append(self, drafts, official, day, behind):
        seen = max(len(self.model) - behind, 0)
        if any(draft.trading_date == day for draft, _official in self.model[seen:]):
            with pytest.raises(StaleViewError):
                self.record.append(drafts, official, "login", "now", (day, seen))
        else:
            self.record.append(drafts, official, "login", "now", (day, seen))
            self.model += [(draft, official) for draft in drafts]

    @rule(
        first=st.none() | DAYS,
        last=st.none() | DAYS,
        contract=st.sampled_from(["", "BAX", "BAXH12"]),
        kinds=st.sets(KINDS),
        by=st.sampled_from(["", "el e", "%"]),
        words=st.sampled_from(["", "MINCE marche", "%", "drop"]),
    )
    def search(self, first, last, contract, kinds, by, words):
        holders = (
            {"": None, "el e": "Officiel É", "%": "O'B %"},
            {"": None, "MINCE marche": "Marché mince", "%": "100% thin_", "drop": HOSTILE},
        )
        expected = [
            number
            for number, (draft, official) in enumerate(self.model, 1)
            if (first or date.min) <= draft.trading_date <= (last or date.max)
            and contract in ("", draft.product, draft.symbol)
            and (draft.kind in kinds or not kinds)
            and holders[0][by] in (None, official)
            and holders[1][words] in (None, draft.criteria)
        ]
        assert [
            entry.id for entry in self.record.find(Search(first, last, contract, by, tuple(kinds), words))
        ] == expected

    @rule()
    def back_up_and_restore(self):
        if self.model:
            self.copies += 1
            backups.back_up(self.record, copy := self.record.path.with_name(f"{self.copies}.db"))
            backups.restore(self.record, copy, Record.head)

    @invariant()
    def holds_the_model_in_one_chain(self):
        assert [(e.criteria, e.official) for e in self.record.stream(Search())] == [
            (d.criteria, o) for d, o in self.model
        ]
        assert verify(self.record).fault == ""


TestRecordAgainstAList = RecordAgainstAList.TestCase
TestRecordAgainstAList.settings = settings(max_examples=20, stateful_step_count=15)


def test_the_hash_does_not_rest_on_the_order_of_an_entrys_fields(console, monkeypatch):
    fields = [(each.name, each.type) for each in reversed(dataclasses.fields(Entry))]
    methods = {name: vars(Entry)[name] for name in ("of", "is_intact", "attachment_hashes")}
    reordered = dataclasses.make_dataclass("Entry", fields, namespace=methods, frozen=True, kw_only=True)
    drafts = [Draft(kind="settlement", trading_date=DAY, edition="2012")]
    console.log(drafts)
    with monkeypatch.context() as later:
        later.setattr("mxconsole.record.store.Entry", reordered)
        console.log(drafts)
        assert verify(console.record).entries == 2
    assert verify(console.record).entries == 2
