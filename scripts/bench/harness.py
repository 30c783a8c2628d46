"""What the Python benchmarks share: making data, timing both sides, comparing answers, printing rows."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Dict, List, Sequence, Tuple

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SDQL_BUILD", ROOT / "build"))
DATA = BUILD / "bench"
EXAMPLES = ROOT / "data" / "examples"
REPEATS = 7

Array = Any


@dataclass
class Entries:
    """A tensor's entries: a row of indices for each mode, and the values."""

    indices: Array
    values: Array

    def canonical(self) -> "Entries":
        kept = self.values != 0
        indices, values = self.indices[:, kept], self.values[kept]
        if not indices.size:
            return Entries(indices, values)
        order = np.argsort(np.ravel_multi_index(tuple(indices), indices.max(axis=1) + 1), kind="stable")
        return Entries(indices[:, order], values[order])

    def agrees_with(self, other: "Entries") -> bool:
        a, b = self.canonical(), other.canonical()
        return bool(np.array_equal(a.indices, b.indices) and np.allclose(a.values, b.values, rtol=1e-9))


@dataclass
class Run:
    """One program on one set of inputs."""

    run_ms: float
    peak_mb: float
    first_ms: float
    cached_ms: float


def tool(name: str, *args: object) -> List[str]:
    return [str(BUILD / "bin" / f"sdql-{name}"), *map(str, args)]


def node(script: str, *args: object, given: str = "") -> str:
    """What one of the DuckDB peers prints."""
    here = Path(__file__).resolve().parent
    if not (here / "node_modules").exists():
        subprocess.run(["npm", "install", "--silent"], cwd=here, check=True, stdout=sys.stderr)
    return subprocess.run(["node", str(here / script), *map(str, args)], check=True, text=True, input=given,
                          stdout=subprocess.PIPE).stdout


def entries_of(path: Path, order: int) -> Entries:
    text = subprocess.run(tool("dump", "--to", "tsv", "--no-header", "--unsorted", path), check=True,
                          stdout=subprocess.PIPE).stdout
    table = np.fromstring(text, sep=" ").reshape(-1, order + 1)
    return Entries(table[:, :order].T.astype(np.int64), table[:, order].copy())


def synthesise(shape: Sequence[int], *options: object) -> Tuple[Path, Entries]:
    """A random tensor as a curried .sdq file, and its entries."""
    extents = "x".join(map(str, shape))
    path = DATA / ("".join([extents, *map(str, options)]) + ".sdq")
    saved = path.with_suffix(".npz")
    if not saved.exists():
        DATA.mkdir(parents=True, exist_ok=True)
        flat = subprocess.run(tool("synth", "--shape", extents, *options), check=True, stdout=subprocess.PIPE)
        subprocess.run(tool("layout", "--to", "curried", "-o", path), check=True, input=flat.stdout)
        entries = entries_of(path, len(shape))
        np.savez(saved, indices=entries.indices, values=entries.values)
    arrays = np.load(saved)
    return path, Entries(arrays["indices"], arrays["values"])


def elapsed_ms(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - start)


def median_ms(work: Callable[[], object]) -> float:
    """Slow work is repeated less."""
    first = elapsed_ms(work)
    return statistics.median([first] + [elapsed_ms(work) for _ in range(2 if first > 500 else REPEATS - 1)])


def run_program(program: Path, inputs: Dict[str, Path], threads: int, *flags: str) -> Run:
    """Leaves the answer in answer_path()."""
    command = tool("run", program, *[f"{name}={path}" for name, path in inputs.items()], "--threads", threads,
                   *flags)
    with tempfile.TemporaryDirectory() as cache:
        def start(*more: object) -> str:
            return subprocess.run(command + [*map(str, more)], check=True, text=True, stdout=subprocess.DEVNULL,
                                  stderr=subprocess.PIPE, env={**os.environ, "SDQL_CACHE": cache}).stderr

        first_ms, cached_ms = elapsed_ms(start), elapsed_ms(start)
        repeats = 3 if cached_ms > 2000 else REPEATS if cached_ms > 30 else 5 * REPEATS
        stats = json.loads(start("--repeat", repeats, "--stats", "-o", answer_path()).splitlines()[-1])
    return Run(stats["run_ms"], stats["peak_rss_mb"], first_ms, cached_ms)


def answer_path() -> Path:
    return DATA / "answer.sdq"


def check_answer(what: str, *expected: Entries) -> None:
    if not all(map(entries_of(answer_path(), len(expected[0].indices)).canonical().agrees_with, expected)):
        sys.exit(f"{what}: the answers differ")


def report(workload: str, case: str, threads: int, ours: Run, peer: str, peer_ms: float) -> None:
    print(workload, case, threads, f"{ours.run_ms:.3f}", peer, f"{peer_ms:.3f}", f"{peer_ms / ours.run_ms:.2f}",
          f"{ours.peak_mb:.0f}", f"{ours.first_ms:.0f}", f"{ours.cached_ms:.0f}", sep="\t", flush=True)


def wanted(workload: str) -> bool:
    """The command line may name some of the workloads."""
    return len(sys.argv) == 1 or workload in sys.argv[1:]
