"""plane-stiff by Krogstad's ETDRK4 on SciPy's threaded DCT, with the reaction compiled by Numba."""

from typing import Any

import numba
import numpy as np
from planes import STEPS, Array, H, history, reaction, report
from scipy.fft import dctn, idctn

CELLS = 512
compiled = numba.njit(reaction, fastmath=True, inline="always")


def react(state: Array, lag: Array) -> Array:
    out = np.empty_like(state)
    for j in numba.prange(CELLS):
        for i in range(CELLS):
            out[0, j, i], out[1, j, i], out[2, j, i] = compiled(
                state[0, j, i], state[1, j, i], state[2, j, i], lag[0, j, i], lag[1, j, i]
            )
    return out


def phis(z: Array) -> list[Array]:
    """phi_0 to phi_3, as means over a circle where the recurrence would cancel."""
    found = [np.exp(z)]
    around = z[z > -1, None] + 2 * np.exp(2j * np.pi * (np.arange(32) + 0.5) / 32)
    near = np.exp(around)
    for constant in (1, 1, 0.5):
        near = (near - constant) / around
        found.append((found[-1] - constant) / np.minimum(z, -1e-9))
        found[-1][z > -1] = near.mean(axis=1).real
    return found


rates = (2 * CELLS / np.pi * np.sin(np.pi * np.arange(CELLS) / (2 * CELLS))) ** 2
L = -np.add.outer(rates, rates)
E2, A, B, _ = phis(H * L / 2)
E, P1, P2, P3 = phis(H * L)
A, B, C, D = H / 2 * A, H * B, H * P1, 2 * H * P2
MIDDLE, LAST = H * (2 * P2 - 4 * P3), H * (4 * P3 - P2)
react_compiled = numba.njit(react, parallel=True, fastmath=True)


def forward(state: Array, lag: Array) -> Any:
    return dctn(react_compiled(state, lag), axes=(1, 2), workers=-1, overwrite_x=True)


def back(modes: Array) -> Any:
    return idctn(modes, axes=(1, 2), workers=-1)


def solve(steps: int) -> Array:
    state = start = history(CELLS, 1, 2)
    modes = dctn(state, axes=(1, 2))
    past: dict[int, tuple[Array, Array]] = {}
    for n in range(steps):
        first = forward(state, past[n - STEPS][0] if n >= STEPS else start)
        past[n] = state[:2], back(L * modes[:2] + first[:2])
        middle = end = start[:2]
        if n >= STEPS:
            (a, slope_a), (end, slope_b) = past.pop(n - STEPS), past[n - STEPS + 1]
            middle = (a + end) / 2 + H / 8 * (slope_a - slope_b)
        half, whole = E2 * modes + A * first, E * modes + C * first
        second = forward(back(half), middle) - first
        third = forward(back(half + B * second), middle) - first
        fourth = forward(back(whole + D * third), end) - first
        modes = whole + MIDDLE * (second + third) + LAST * fourth
        state = back(modes)
    return state


report(solve, 12)
