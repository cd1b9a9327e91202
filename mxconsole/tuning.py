"""Gathers the settings that exist only for speed or memory. docs/performance.md has the figures."""

import gc
import os
import sys
from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

T = TypeVar("T")


def for_any_run() -> None:
    # A command makes many objects and little garbage, so collecting it is wasted time.
    gc.set_threshold(1_000_000)
    # A reader or the window needs Python for a moment at a time, and would wait 5 ms for each.
    sys.setswitchinterval(0.0005)
    # With one pool in Polars's allocator, the memory that one thread frees serves the next.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "narenas:1")
    # pydantic would look through every installed package for plugins, of which the console uses none.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")


def stop_tracking_what_exists() -> None:
    """Spare later garbage collections from scanning every loaded module, both in the window and as Python exits."""
    gc.freeze()


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def light_dataclass(kind: type[T]) -> type[T]:
    """Declare a dataclass for objects that a board makes by the thousand.

    Only mypy treats it as frozen, because a really frozen dataclass is far slower to build.
    """
    return dataclass(slots=True)(kind)
