"""Lists what a message in the banner can be about, which decides when it goes."""

from enum import Enum, auto


class Topic(Enum):
    # The message goes when the next action succeeds.
    FAILED_ACTION = auto()
    # The message goes when the record can be read again.
    UNREADABLE_RECORD = auto()
    # The message goes when the user's earlier files no longer conflict with the record.
    CONFLICT = auto()
    # The message goes with the next good reading of a day.
    MISSING_READING = auto()
    # The message goes when another day opens, or when a reading has nothing to point out.
    FILE_WARNINGS = auto()
    # The message tells of something that happened, and stays until it is closed.
    NEWS = auto()
