"""Made-up tables of numbers: as text, as .sdq files and in DuckDB."""

import json
import subprocess
from pathlib import Path
from typing import Dict, List, Tuple

import numpy as np

from harness import Array, node, tool

Table = Dict[str, Array]


def reals(dice: np.random.Generator, count: int) -> Array:
    """With three decimals, so that text holds them exactly."""
    return dice.integers(1, 100_000, count) / 1000


def characters(column: Array, end: str) -> Array:
    """A row of bytes for each number, padded with NULs. np.savetxt would take minutes."""
    decimals = 3 if column.dtype == float else 0
    number = np.rint(column * 10 ** decimals).astype(np.int64) if decimals else column.copy()
    places = [np.full(len(number), ord(end), np.uint8)]
    for place in range(max(len(str(number.max())), decimals + 1)):
        if decimals and place == decimals:
            places.append(np.full(len(number), ord("."), np.uint8))
        places.append(((number % 10 + ord("0")) * ((number > 0) | (place <= decimals))).astype(np.uint8))
        number //= 10
    return np.column_stack(places[::-1])


def stored(folder: Path, name: str, table: Table, layout: str = "dict") -> Path:
    """The table as a .sdq file, with its text beside it."""
    text, path = folder / f"{name}.tsv", folder / f"{name}.{layout.split('(')[0]}.sdq"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        ends = "\t" * (len(table) - 1) + "\n"
        cells = np.hstack([characters(column, end) for column, end in zip(table.values(), ends)])
        text.write_bytes(("\t".join(table) + "\n").encode() + cells[cells != 0].tobytes())
        subprocess.run(tool("load", text, "-o", path, "--layout", layout), check=True)
    return path


def duckdb_query(folder: Path, tables: Dict[str, Table], sql: str, summary: str
                 ) -> Tuple[Dict[str, float], List[float]]:
    """The milliseconds by thread count, and the summary of `answer`. The tables have been stored."""
    def type_of(column: Array) -> str:
        return "REAL" if column.dtype == float else "INTEGER" if column.max() < 2**31 else "BIGINT"

    files = {name: {"file": str(folder / f"{name}.tsv"), "columns": {k: type_of(v) for k, v in table.items()}}
             for name, table in tables.items()}
    result = json.loads(node("query-duckdb.mjs", given=json.dumps({"tables": files, "sql": sql, "summary": summary})))
    return result["ms"], result["row"]
