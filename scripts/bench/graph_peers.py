"""Graph algorithms in SciPy and GraphBLAS. Each function gives the forms that a library offers for one of them."""

import ctypes
from functools import partial
from typing import Callable, Dict, List

import numpy as np
import scipy.sparse
import scipy.sparse.csgraph

from graphblas import MATERIALIZE, Handle, Matrix, address, call, constant, library
from harness import Array, Entries

Peers = Dict[str, List[Callable[[], Array]]]
STEPS, DAMPING = 20, 0.85


class Vector:
    def __init__(self, size: int, kind: str = "GrB_FP64") -> None:
        self.size = ctypes.c_uint64(size)
        self.handle = Handle()
        call("GrB_Vector_new", ctypes.byref(self.handle), constant(kind), self.size)

    def __del__(self) -> None:
        library.GrB_Vector_free(ctypes.byref(self.handle))

    def fill(self, value: float) -> "Vector":
        call("GrB_Vector_assign_FP64", self.handle, None, None, ctypes.c_double(value), constant("GrB_ALL"),
             self.size, None)
        return self

    def put(self, index: int, value: float) -> "Vector":
        call("GrB_Vector_setElement_FP64", self.handle, ctypes.c_double(value), ctypes.c_uint64(index))
        return self

    def count(self) -> int:
        count = ctypes.c_uint64()
        call("GrB_Vector_nvals", ctypes.byref(count), self.handle)
        return count.value

    def total(self) -> float:
        total = ctypes.c_double()
        call("GrB_Vector_reduce_FP64", ctypes.byref(total), None, constant("GrB_PLUS_MONOID_FP64"), self.handle, None)
        return total.value

    def array(self) -> Array:
        """Of a vector without holes."""
        values = np.empty(self.size.value)
        call("GrB_Vector_extractTuples_FP64", None, address(values), ctypes.byref(ctypes.c_uint64(len(values))),
             self.handle)
        return values


def bellman_ford(graph: Matrix, source: int) -> Array:
    """Each step follows only the edges of the nodes that the last one brought nearer."""
    size = graph.shape[0]
    distance = Vector(size).fill(np.inf).put(source, 0)
    front, nearer = Vector(size).put(source, 0), Vector(size, "GrB_BOOL")
    while front.count():
        call("GrB_vxm", front.handle, None, None, constant("GrB_MIN_PLUS_SEMIRING_FP64"), front.handle, graph.handle,
             None)
        call("GrB_Vector_eWiseMult_BinaryOp", nearer.handle, None, None, constant("GrB_LT_FP64"), front.handle,
             distance.handle, None)
        call("GrB_Vector_apply", front.handle, nearer.handle, None, constant("GrB_IDENTITY_FP64"), front.handle,
             constant("GrB_DESC_R"))
        call("GrB_Vector_assign", distance.handle, None, constant("GrB_MIN_FP64"), front.handle, constant("GrB_ALL"),
             distance.size, None)
    return distance.array()


def shortest_paths(size: int, edges: Entries, source: int) -> Peers:
    rows = scipy.sparse.csr_matrix((edges.values, tuple(edges.indices)), (size, size))
    graph = Matrix((size, size), edges)
    return {"SciPy": [lambda: scipy.sparse.csgraph.dijkstra(rows, indices=source)],
            "GraphBLAS": [lambda: bellman_ford(graph, source)]}


def scipy_pagerank(rows: Array, reversed_graph: Array) -> Array:
    degree, size = np.diff(rows.indptr), rows.shape[0]
    stranded, share = np.flatnonzero(degree == 0), DAMPING / np.maximum(degree, 1)
    rank = np.full(size, 1 / size)
    for _ in range(STEPS):
        jump = (1 - DAMPING + DAMPING * rank[stranded].sum()) / size
        rank = reversed_graph @ (rank * share)
        rank += jump
    return rank


def graphblas_pagerank(graph: Matrix, spread: Callable[[Vector, Vector], None]) -> Array:
    size = graph.shape[0]
    rank, degree, share, sent = Vector(size).fill(1 / size), Vector(size), Vector(size).fill(0), Vector(size)
    call("GrB_mxv", degree.handle, None, None, constant("GxB_PLUS_PAIR_FP64"), graph.handle, rank.handle, None)
    call("GrB_Vector_apply_BinaryOp1st_FP64", share.handle, None, constant("GrB_PLUS_FP64"), constant("GrB_DIV_FP64"),
         ctypes.c_double(DAMPING), degree.handle, None)
    stranded, is_stranded = Vector(size), Vector(size)
    call("GrB_Vector_apply", is_stranded.handle, degree.handle, None, constant("GrB_IDENTITY_FP64"), rank.handle,
         constant("GrB_DESC_SC"))
    for _ in range(STEPS):
        call("GrB_Vector_eWiseMult_BinaryOp", stranded.handle, None, None, constant("GrB_SECOND_FP64"),
             is_stranded.handle, rank.handle, None)
        call("GrB_Vector_eWiseMult_BinaryOp", sent.handle, None, None, constant("GrB_TIMES_FP64"), rank.handle,
             share.handle, None)
        spread(rank.fill((1 - DAMPING + DAMPING * stranded.total()) / size), sent)
    return rank.array()


def pagerank(size: int, edges: Entries) -> Peers:
    """The peers have the graph by columns as well as by rows, and without its weights."""
    ones, shape = np.ones(len(edges.values)), (size, size)
    rows = scipy.sparse.csr_matrix((ones, tuple(edges.indices)), shape)
    columns = rows.T.tocsr()
    graph, reversed_graph = (Matrix(shape, Entries(ends, ones)) for ends in (edges.indices, edges.indices[::-1]))

    def push(rank: Vector, sent: Vector) -> None:
        call("GrB_vxm", rank.handle, None, constant("GrB_PLUS_FP64"), constant("GxB_PLUS_FIRST_FP64"), sent.handle,
             graph.handle, None)

    def pull(rank: Vector, sent: Vector) -> None:
        call("GrB_mxv", rank.handle, None, constant("GrB_PLUS_FP64"), constant("GxB_PLUS_SECOND_FP64"),
             reversed_graph.handle, sent.handle, None)

    return {"SciPy": [lambda: scipy_pagerank(rows, rows.T), lambda: scipy_pagerank(rows, columns)],
            "GraphBLAS": [lambda: graphblas_pagerank(graph, push), lambda: graphblas_pagerank(graph, pull)]}


def half(graph: Matrix, upper: bool) -> Matrix:
    result = Matrix(graph.shape)
    call("GrB_Matrix_select_INT64", result.handle, None, None, constant("GrB_TRIU" if upper else "GrB_TRIL"),
         graph.handle, ctypes.c_int64(1 if upper else -1), None)
    call("GrB_Matrix_wait", result.handle, MATERIALIZE)
    return result


def count_triangles(graph: Matrix, upper: bool, by_dots: bool) -> Array:
    """The four masked products of the Sandia method."""
    first = half(graph, upper)
    second, paths, total = half(graph, not upper) if by_dots else first, Matrix(graph.shape), ctypes.c_double()
    call("GrB_mxm", paths.handle, first.handle, None, constant("GxB_PLUS_PAIR_FP64"), first.handle, second.handle,
         constant("GrB_DESC_ST1" if by_dots else "GrB_DESC_S"))
    call("GrB_Matrix_reduce_FP64", ctypes.byref(total), None, constant("GrB_PLUS_MONOID_FP64"), paths.handle, None)
    return np.array([total.value])


def triangles(size: int, edges: Entries) -> Peers:
    """SciPy has no masked product: it would have to store every path of two edges."""
    graph = Matrix((size, size), edges)
    return {"GraphBLAS": [partial(count_triangles, graph, upper, by_dots)
                          for upper in (False, True) for by_dots in (False, True)]}
