"""Prints the seconds that all cores take to move a gigabyte, in a = b + 2 c over large arrays."""

import timeit

import numba
import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
SIZE = 50_000_000


def triad(a: Vector, b: Vector, c: Vector) -> None:
    for n in numba.prange(SIZE):
        a[n] = b[n] + 2 * c[n]


compiled, arrays = numba.njit(triad, parallel=True), np.ones((3, SIZE))
print(min(timeit.repeat(lambda: compiled(*arrays), number=1, repeat=10)) / (arrays.nbytes / 1e9))
