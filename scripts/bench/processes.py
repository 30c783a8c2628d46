"""Timing work that is one whole process, or several."""

import os
import statistics
import subprocess
import time
from typing import List, Tuple

from harness import Run

RUNS = 3


def run_once(commands: Tuple[List[str], ...]) -> Tuple[float, float]:
    """The milliseconds that the commands take one after another, and the megabytes that the largest needs."""
    start, peak_kb = time.perf_counter(), 0
    for command in commands:
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        peak_kb = max(peak_kb, usage.ru_maxrss)
    return 1000 * (time.perf_counter() - start), peak_kb / 1024


def time_process(*commands: List[str]) -> Run:
    first_ms, peak_mb = run_once(commands)
    median_ms = statistics.median(run_once(commands)[0] for _ in range(RUNS))
    return Run(median_ms, peak_mb, first_ms, median_ms)
