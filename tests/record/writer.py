"""A process that appends batches of three entries, and prints each batch's last id once it is saved."""

import sys
from datetime import date
from pathlib import Path

from mxconsole.errors import RecordError
from mxconsole.record.entries import Attachment, Draft
from mxconsole.record.store import Record


def main(path, batches, size_limit=None):
    if size_limit:
        import resource
        import signal

        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(size_limit), int(size_limit)))
    for batch in range(int(batches)):
        draft = Draft(
            kind="override",
            trading_date=date(2012, 2, 27),
            edition="2012",
            criteria="x" * 3000,
            attachments={"market": Attachment(b"%d" % batch)},
        )
        try:
            print(
                Record(Path(path), wait_seconds=60).append([draft] * 3, "Official A", "login", "now")[-1].id, flush=True
            )
        except RecordError as error:
            sys.exit(str(error))


if __name__ == "__main__":
    main(*sys.argv[1:])
