import gc
import threading
import weakref
from unittest.mock import MagicMock

from PySide6.QtCore import QObject

from mxconsole.ui import work


def test_a_search_waits_for_a_reading_and_then_has_a_turn(monkeypatch):
    monkeypatch.setattr(work, "_TURN_SECONDS", 3600)
    way, waits = work.RightOfWay(), []
    way.urgent = MagicMock()
    for is_reading in (False, True, True):
        way.urgent.locked.return_value = is_reading
        way.give()
        waits.append(way.urgent.__enter__.call_count)
    assert waits == [0, 1, 1]


def test_a_discarded_qt_object_is_freed_by_the_gui_thread_however_much_a_worker_allocates(app, qtbot):
    gc.collect()  # so that the object is still young when it is discarded
    freed_by, held = [], [QObject()]
    held[0].itself = held[0]
    weakref.finalize(held[0], lambda: freed_by.append(threading.current_thread()))

    def allocate(_on_progress):
        held.clear()
        return [[] for _each in range(200_000)]

    allocated = work.wait_for(app.window, "", allocate)
    qtbot.waitUntil(lambda: bool(freed_by))
    assert (len(allocated), freed_by) == (200_000, [threading.main_thread()])
