"""As much of SuiteSparse:GraphBLAS as the benchmarks need, through ctypes."""

import ctypes
from typing import Optional, Tuple

import numpy as np

from harness import Array, Entries

Handle = ctypes.c_void_p
NON_BLOCKING, MATERIALIZE, NTHREADS = 0, 1, 5

library = ctypes.CDLL("libgraphblas.so")


def call(name: str, *args: object) -> None:
    status = getattr(library, name)(*args)
    if status != 0:
        raise RuntimeError(f"{name} gave {status}")


def constant(name: str) -> Handle:
    return Handle.in_dll(library, name)


def address(array: Array) -> Handle:
    return Handle(array.ctypes.data)


def set_threads(threads: int) -> None:
    call("GxB_Global_Option_set_INT32", NTHREADS, threads)


class Matrix:
    """Of doubles. A vector is a matrix of one column."""

    def __init__(self, shape: Tuple[int, int], entries: Optional[Entries] = None) -> None:
        self.shape = shape
        self.handle = Handle()
        call("GrB_Matrix_new", ctypes.byref(self.handle), constant("GrB_FP64"), *map(ctypes.c_uint64, shape))
        if entries is not None:
            rows, columns = (np.ascontiguousarray(index, np.uint64) for index in entries.indices)
            call("GrB_Matrix_build_FP64", self.handle, address(rows), address(columns), address(entries.values),
                 ctypes.c_uint64(len(rows)), constant("GrB_PLUS_FP64"))
            call("GrB_Matrix_wait", self.handle, MATERIALIZE)

    def __del__(self) -> None:
        library.GrB_Matrix_free(ctypes.byref(self.handle))

    def entries(self) -> Entries:
        count = ctypes.c_uint64()
        call("GrB_Matrix_nvals", ctypes.byref(count), self.handle)
        indices, values = np.empty((2, count.value), np.uint64), np.empty(count.value)
        call("GrB_Matrix_extractTuples_FP64", address(indices[0]), address(indices[1]), address(values),
             ctypes.byref(count), self.handle)
        return Entries(indices.astype(np.int64), values)


def product(a: Matrix, b: Matrix, transposed: bool = False) -> Matrix:
    """Its rows are left unsorted, as ours and SciPy's are."""
    result = Matrix((a.shape[transposed], b.shape[1]))
    call("GrB_mxm", result.handle, None, None, constant("GrB_PLUS_TIMES_SEMIRING_FP64"), a.handle, b.handle,
         constant("GrB_DESC_T0") if transposed else None)
    return result


call("GrB_init", NON_BLOCKING)
