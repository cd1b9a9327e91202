"""This package exports mxconsole's Python API. Anything not named here is internal, and may change in any release."""

from mxconsole.api import check_cross, no_cancel_range, settle
from mxconsole.errors import InputError
from mxconsole.version import __version__

__all__ = ["InputError", "__version__", "check_cross", "no_cancel_range", "settle"]
