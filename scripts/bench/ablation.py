"""What the graph and covariance benchmarks share: their scale, a peer's best form, and runs with rewrites off."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Callable, Dict, Optional, Sequence

from harness import Array, Run, elapsed_ms, median_ms, run_program

SCALE = float(os.environ.get("SDQL_BENCH_SCALE", 1))


def scaled(count: int) -> int:
    return max(1, round(count * SCALE))


def run_bounded(program: Path, inputs: Dict[str, Path], threads: int, *flags: str) -> Run:
    return run_program(program, inputs, threads, "--memory-limit", "4G", *flags)


def run_without(rewrites: Sequence[str], program: Path, inputs: Dict[str, Path], *flags: str) -> Optional[Run]:
    """On one thread. Without its rewrites a program may well need too much memory."""
    try:
        return run_bounded(program, inputs, 1, *(("--disable", ",".join(rewrites)) if rewrites else ()), *flags)
    except subprocess.CalledProcessError as failure:
        if "memory" not in failure.stderr:
            raise
        print(f"left out: {program.stem} without {', '.join(rewrites)} needs over 4 GB", file=sys.stderr)
        return None


def best_ms(forms: Sequence[Callable[[], Array]], check: Callable[[Array], None]) -> float:
    """The time of the fastest of a peer's forms. The answer of each is checked."""
    def try_once(form: Callable[[], Array]) -> float:
        answers = []
        ms = elapsed_ms(lambda: answers.append(form()))
        check(answers[0])
        return ms

    return median_ms(min(forms, key=try_once))
