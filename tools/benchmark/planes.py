"""What the peers on a plane share: the food chain, and how a run is timed."""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
DELAY = 0.6
STEPS = int(float(sys.argv[-1]))  # to a delay
H = DELAY / STEPS


def history(cells: int, along_x: float, along_y: float) -> Array:
    """With so many half waves across the square."""
    centres = (np.arange(cells) + 0.5) / cells * np.pi
    wave = 0.5 * np.outer(np.cos(along_y * centres), np.cos(along_x * centres))
    return np.array([3 + wave, 1 + wave, 2 + wave])


def reaction(u: Any, v: Any, w: Any, lag_u: Any, lag_v: Any) -> tuple[Any, Any, Any]:
    return (
        u * (2 - 0.3 * u - 0.5 * v),
        v * (-0.5 + 0.6 * lag_u - 0.3 * v - 0.5 * w),
        w * (-0.5 + 0.7 * lag_v - 0.3 * w),
    )


def report(solve: Callable[[int], Array], end: float) -> None:
    """A first short run does any compiling."""
    solve(STEPS + 1)
    began = time.perf_counter()
    answer = solve(round(end / H))
    print(time.perf_counter() - began)
    np.ascontiguousarray(answer).tofile("answer.bin")
