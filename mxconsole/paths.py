"""Locates the shipped resources and the user's own files."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries the resources inside the package; a checkout keeps them beside it.
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"
SAMPLE_DAY = RESOURCES / "sample-day"
SAMPLE_TODAY = RESOURCES / "sample-today"
SAMPLE_REFERENCE = RESOURCES / "sample-reference.csv"
# Each key is the word that names the sample in a command.
SAMPLES = {"sample": SAMPLE_DAY, "sample-today": SAMPLE_TODAY, "sample-reference": SAMPLE_REFERENCE}


def means_today(path: Path) -> bool:
    """Tell whether a day is named by the word "today", which stands for the files in the desk's usual place."""
    return str(path) == "today" and not path.exists()


def data_folder() -> Path:
    if chosen := os.environ.get("MXCONSOLE_HOME"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_data_path("mxconsole", appauthor=False)


def default_record() -> Path:
    return Path(os.environ.get("MXCONSOLE_RECORD") or data_folder() / "record.db")


def practice_record() -> Path:
    return data_folder() / "practice" / "practice-record.db"


def keys_folder() -> Path:
    return data_folder() / "keys"


def settings_file() -> Path:
    return data_folder() / "settings.json"
