import gc
import os

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# The tests run on every core already, and their tables are too small to share among threads.
os.environ.setdefault("POLARS_MAX_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from mxconsole import paths
from mxconsole.desk.console import Console
from mxconsole.desk.opening import open_day
from mxconsole.language import set_language
from mxconsole.market.venue import BOURSE, set_venue
from mxconsole.record.store import Record
from tests.support import FakeClock, when

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spare the collector the modules and the tests, which it would otherwise look through thousands of times."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test sees the user's own record, settings or language."""
    monkeypatch.setenv("MXCONSOLE_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("MXCONSOLE_RECORD", raising=False)
    monkeypatch.setenv("LANGUAGE", "en")
    monkeypatch.chdir(tmp_path)
    set_language("en")
    set_venue(BOURSE)
    return tmp_path / "home"


@pytest.fixture
def clock():
    return FakeClock(when("16:16:00"))


@pytest.fixture
def console(clock):
    return Console(Record(paths.default_record()), "Official A", clock=clock)


@pytest.fixture
def sheet(console):
    return open_day(console, paths.SAMPLE_DAY).sheet
