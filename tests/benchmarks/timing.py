"""Times whole processes."""

import os
import statistics
import subprocess
import sys
import time

PYTHON = [sys.executable]
PRODUCT = [*PYTHON, "-m", "mxconsole"]


def once(command):
    """Seconds of the whole process, and its peak memory in MB."""
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _pid, status, usage = os.wait4(process.pid, 0)
    assert os.waitstatus_to_exitcode(status) in (0, 1), command
    return time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def in_turn(runs, *commands):
    """Each command's median time and highest memory. They take turns, so that a busy machine slows them alike."""
    rounds = [[once(command) for command in commands] for _run in range(runs)]
    return [(statistics.median(s for s, _mb in each), max(mb for _s, mb in each)) for each in zip(*rounds, strict=True)]
