"""plane-waves by the classical Runge-Kutta method in parallel Numba, a pass to a stage."""

import numba
import numpy as np
from planes import STEPS, Array, H, history, reaction, report

CELLS, DIFFUSION = 1024, 0.5
compiled = numba.njit(reaction, fastmath=True, inline="always")


def stage(
    given: Array, lag: Array, start: Array, total: Array, out: Array, slope: Array, number: int
) -> None:
    """Rows end in mirror cells. The first stage keeps its slope, and the last ends in `total`."""
    share, reach = H / (6, 3, 3, 6)[number], H * (0.5, 0.5, 1.0, 0.0)[number]
    for j in numba.prange(CELLS):
        signed = int(np.int64(j))
        below, above = max(signed - 1, 0), min(signed + 1, CELLS - 1)
        k = np.empty((3, CELLS + 2))
        for i in range(1, CELLS + 1):
            k[0, i], k[1, i], k[2, i] = compiled(
                given[0, j, i], given[1, j, i], given[2, j, i], lag[0, j, i], lag[1, j, i]
            )
        for s in range(3):
            row, down, up, rate = given[s, j], given[s, below], given[s, above], k[s]
            for i in range(1, CELLS + 1):
                rate[i] += DIFFUSION * (row[i - 1] + row[i + 1] + down[i] + up[i] - 4 * row[i])
            rate[0], rate[-1] = rate[1], rate[-2]
            before, after, base, result = (
                (start if number == 0 else total)[s, j],
                total[s, j],
                start[s, j],
                out[s, j],
            )
            for i in range(CELLS + 2):
                after[i] = before[i] + share * rate[i]
            for i in range(CELLS + 2 if number < 3 else 0):
                result[i] = base[i] + reach * rate[i]
            for i in range(CELLS + 2 if number == 0 and s < 2 else 0):
                slope[s, j, i] = rate[i]


def interpolate(a: Array, b: Array, slope_a: Array, slope_b: Array, out: Array) -> None:
    for j in numba.prange(CELLS):
        for s in range(2):
            for i in range(CELLS + 2):
                out[s, j, i] = (a[s, j, i] + b[s, j, i]) / 2 + H / 8 * (
                    slope_a[s, j, i] - slope_b[s, j, i]
                )


advance, middle_of = (numba.njit(f, parallel=True, fastmath=True) for f in (stage, interpolate))


def solve(steps: int) -> Array:
    origin = np.pad(history(CELLS, 64, 32), ((0, 0), (0, 0), (1, 1)), "edge")
    size = STEPS + 2
    states, slopes = np.empty((size, *origin.shape)), np.empty((size, 2, CELLS, CELLS + 2))
    states[0] = origin
    a, b, middle = origin.copy(), origin.copy(), origin.copy()
    for n in range(steps):
        now, then, later = n % size, (n - STEPS) % size, (n - STEPS + 1) % size
        first, last = (states[then], states[later]) if n >= STEPS else (origin, origin)
        if n >= STEPS:
            middle_of(first, last, slopes[then], slopes[later], middle)
        for number, (given, lag, out) in enumerate(
            [(states[now], first, a), (a, middle, b), (b, middle, a), (a, last, b)]
        ):
            advance(given, lag, states[now], states[(n + 1) % size], out, slopes[now], number)
    return np.array(states[steps % size, :, :, 1:-1])


report(solve, 30)
