"""The orbit diagram by JiTCDDE, compiled once and run in a process for each core."""

import multiprocessing
import sys
import time
import warnings

import numpy as np
import symengine
from jitcdde import jitcdde, t, y

TOLERANCE = float(sys.argv[1])
warnings.simplefilter("ignore")

tau = symengine.Symbol("tau")
chain = [
    y(0) * (2 - 0.3 * y(0) - 0.5 * y(1)),
    y(1) * (-0.5 + 0.6 * y(0, t - tau) - 0.3 * y(1) - 0.5 * y(2)),
    y(2) * (-0.5 + 0.7 * y(1, t - tau) - 0.3 * y(2)),
]
solver = jitcdde(chain, control_pars=[tau], max_delay=0.9, verbose=False)
solver.compile_C(simplify=False)


def orbit(delay: float) -> list[list[float]]:
    """A jump takes a little time, which ends at the pulse."""
    solver.purge_past()
    solver.constant_past([2.5, 4, 6])
    solver.set_parameters(delay)
    solver.set_integration_parameters(rtol=TOLERANCE, atol=0.0, first_step=1e-3, min_step=1e-14)
    solver.adjust_diff(1e-9)
    samples = []
    for moment in range(2, 1001, 2):
        u, v, w = solver.integrate(moment)
        solver.jump(np.array([0, 0, 0.8 * w]), moment, width=1e-10, forward=False)
        samples.append([u, v, 1.8 * w])
    return samples[399:]


began = time.perf_counter()
with multiprocessing.get_context("fork").Pool() as pool:
    np.array(pool.map(orbit, np.linspace(0.5, 0.9, 401).tolist())).tofile("answer.bin")
print(time.perf_counter() - began)
