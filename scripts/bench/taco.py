"""Kernels that taco generates, called through ctypes on tensors in its own formats."""

import ctypes
import os
import subprocess
from dataclasses import dataclass
from typing import Callable, Dict, List, Optional, Sequence

import numpy as np

from harness import DATA, Array, Entries, elapsed_ms

libc = ctypes.CDLL(None)
Pointer = ctypes.c_void_p


class Descriptor(ctypes.Structure):
    _fields_ = [("order", ctypes.c_int32), ("dimensions", Pointer), ("component_size", ctypes.c_int32),
                ("mode_order", Pointer), ("mode_types", Pointer), ("indices", Pointer), ("values", Pointer),
                ("fill", Pointer), ("value_count", ctypes.c_int32)]


def read(address: int, kind: type, count: int) -> Array:
    return np.frombuffer(ctypes.string_at(address, count * np.dtype(kind).itemsize), kind)


class Tensor:
    """`form` is as on taco's command line: a letter for each level, dense or sparse, and perhaps their order."""

    def __init__(self, shape: Sequence[int], form: str, entries: Optional[Entries] = None) -> None:
        self.levels, _, order = form.partition(":")
        self.modes = np.array(order.split(",") if order else range(len(shape)), np.int32)
        self.shape = np.array(shape, np.int32)
        self.owned: List[Array] = []
        self.arrays = np.zeros((len(shape), 2), np.uint64)
        self.table = self.arrays.ctypes.data + 16 * np.arange(len(shape), dtype=np.uint64)
        self.descriptor = Descriptor(len(shape), self.shape.ctypes.data, 8, self.modes.ctypes.data, None,
                                     self.table.ctypes.data, None, self.keep(np.zeros(1)))
        if entries is not None:
            self.pack(Entries(entries.indices[self.modes], entries.values).canonical())

    def keep(self, array: Array) -> int:
        self.owned.append(array)
        return int(array.ctypes.data)

    def pack(self, entries: Entries) -> None:
        position, count = np.zeros(len(entries.values), np.int64), 1
        for level, kind in enumerate(self.levels):
            extent = int(self.shape[self.modes[level]])
            position, count = position * extent + entries.indices[level], count * extent
            if kind == "s":
                used, position = np.unique(position, return_inverse=True)
                starts = np.searchsorted(used, extent * np.arange(count // extent + 1))
                self.arrays[level] = [self.keep(array.astype(np.int32)) for array in (starts, used % extent)]
                count = len(used)
        values = np.zeros(count)
        values[position] = entries.values
        self.descriptor.values = self.keep(values)

    def unpack(self) -> Entries:
        indices: List[Array] = []
        count = 1
        for level, kind in enumerate(self.levels):
            extent = int(self.shape[self.modes[level]])
            if kind == "s":
                starts = read(int(self.arrays[level][0]), np.int32, count + 1)
                lengths, keys = np.diff(starts), read(int(self.arrays[level][1]), np.int32, int(starts[-1]))
            else:
                lengths, keys = np.full(count, extent), np.tile(np.arange(extent), count)
            indices = [np.repeat(outer, lengths) for outer in indices] + [keys]
            count = len(keys)
        return Entries(np.array(indices, np.int64), read(self.descriptor.values, np.float64, count))

    def release(self) -> None:
        for address in [*self.arrays.flatten(), self.descriptor.values]:
            libc.free(Pointer(int(address)))
        self.arrays[:] = 0


@dataclass
class Outcome:
    answer: Entries
    ms: float


def evaluate(formula: str, forms: Dict[str, str], schedule: Sequence[str],
             tensors: Sequence[Tensor]) -> List[Outcome]:
    """Makes the first tensor on one thread, in taco's two ways: in one pass, which is wrong for some loop orders,
    and by assembling and then computing. Each time is the median of three."""
    source = DATA / ("taco-" + "".join(c for c in formula + str(forms) + str(schedule) if c.isalnum()) + ".c")
    subprocess.run([os.environ["TACO"], formula, *[f"-f={name}:{form}" for name, form in forms.items()],
                    *[f"-s={step}" for step in schedule], f"-write-source={source}"], check=True,
                   stdout=subprocess.DEVNULL)
    library = source.with_suffix(".so")
    subprocess.run(["cc", "-w", "-O3", "-march=native", "-ffast-math", "-shared", "-fPIC", source, "-o", library],
                   check=True)
    code = ctypes.CDLL(str(library))

    def run(*kernels: Callable[..., int]) -> Outcome:
        arguments = [ctypes.byref(tensor.descriptor) for tensor in tensors]
        times = []
        for _ in range(3):
            times.append(elapsed_ms(lambda: [kernel(*arguments) for kernel in kernels]))
            answer = tensors[0].unpack()
            tensors[0].release()
        return Outcome(answer, sorted(times)[1])

    return [run(code.evaluate), run(code.assemble, code.compute)]
