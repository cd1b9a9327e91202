"""Collects Python's garbage on the GUI thread alone.

Left to itself, Python collects on whichever thread is allocating. A worker would then destroy a discarded menu or
model, which Qt allows only on the object's own thread.
"""

import gc

from PySide6.QtCore import QObject, QTimer

_LOOK_EVERY_MILLISECONDS = 100
_NEW_OBJECTS_PER_COLLECTION = 50_000  # These are few enough that a collection causes no visible pause.
_COLLECTIONS_PER_OLDER_ONE = 10  # Python's own schedule has the same ratio.
_SWEEP_AFTER_MILLISECONDS = 1000  # The readings of a busy feed then share one pause.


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


class Sweeper(QTimer):
    """Frees discarded readings of a day.

    A reading has reference cycles, few objects and large Polars columns, so a count of objects finds it far too late.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, singleShot=True, interval=_SWEEP_AFTER_MILLISECONDS)
        self.timeout.connect(self._sweep)

    def sweep_soon(self) -> None:
        if not self.isActive():
            self.start()

    def _sweep(self) -> None:
        gc.collect()


def collect_on_the_gui_thread(application: QObject) -> None:
    gc.disable()
    if not application.findChild(_Collector):
        _Collector(application).start()
