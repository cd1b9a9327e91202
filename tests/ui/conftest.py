import gc
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import QEvent

from mxconsole import paths
from mxconsole.record.store import Record
from mxconsole.ui.application import show_window
from tests.ui.driver import Driver


@pytest.fixture(autouse=True)
def no_widget_outlives_its_test(qapp):
    """Qt styles every widget that exists whenever a window starts, so leftovers would slow each later test."""
    yield
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.freeze()


@pytest.fixture
def start(qtbot, qapp, console):
    """Starts a window. Calling it again is a restart."""
    drivers = []

    def start(day=paths.SAMPLE_DAY, trading_date=None, **changes):
        for earlier in drivers:
            earlier.window.close()
        window = show_window(qapp, replace(console, record=Record(console.record.path), **changes), day, trading_date)
        qtbot.addWidget(window)
        qtbot.waitUntil(lambda: bool(window.strip.date.text()))
        window.resize(1366, 768)
        drivers.append(Driver(qtbot, window))
        drivers[-1].activate()
        return drivers[-1]

    return start


@pytest.fixture
def app(start):
    return start()


@pytest.fixture
def live(start):
    app = start(Path(shutil.copytree(paths.SAMPLE_DAY, "day", copy_function=shutil.copyfile)))
    app.press("Ctrl+L")
    return app
