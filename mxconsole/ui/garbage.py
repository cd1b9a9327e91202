"""Collects Python's garbage on the GUI thread alone.

Left to itself, Python collects on whichever thread is allocating. A worker would then destroy a discarded menu or
model, which Qt allows only on the object's own thread.
"""

import gc

from PySide6.QtCore import QObject, QTimer

_LOOK_EVERY_MILLISECONDS = 100
_NEW_OBJECTS_PER_COLLECTION = 50_000  # few enough that one collection is no pause
_COLLECTIONS_PER_OLDER_ONE = 10  # as in Python's own schedule


class _Collector(QTimer):
    def __init__(self, application: QObject) -> None:
        super().__init__(application, interval=_LOOK_EVERY_MILLISECONDS)
        self.timeout.connect(self._collect_if_due)

    def _collect_if_due(self) -> None:
        new_objects, young_collections, middle_collections = gc.get_count()
        if new_objects < _NEW_OBJECTS_PER_COLLECTION:
            return
        if middle_collections > _COLLECTIONS_PER_OLDER_ONE:
            gc.collect(generation=2)
        elif young_collections > _COLLECTIONS_PER_OLDER_ONE:
            gc.collect(generation=1)
        else:
            gc.collect(generation=0)


def collect_on_the_gui_thread(application: QObject) -> None:
    gc.disable()
    if not application.findChild(_Collector):
        _Collector(application).start()
