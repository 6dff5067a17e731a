"""Smooth solutions are stepped on fewer cells, and nobody may notice."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from support.models import EXPONENTIAL, changed, logistic, scalar, span

FULL = {"solver.grid": "full"}
RING = {"domain.x.ends": "periodic"}
HARVEST = {"impulses": [{"every": 0.7, "set": {"u": "0.6*u + 0.1"}}]}
SPIKE = {"impulses": [{"at": [1.3], "set": {"u": "u + (abs(x - 0.5) < 0.02)"}}]}


def smooth(*changes, cells=(4099,), **parameters):
    """With as many cells as it takes for any device to look for a coarser grid."""
    parameters = {"D": 0.1, "wave": 0.3, "tau": 0.4} | parameters
    return logistic(EXPONENTIAL, span(3, 0.5), *changes, cells=cells, **parameters)


CASES = {
    "rough start": smooth(rough=0.1, D=1),
    "box": smooth(cells=(40, 33, 5), D=1),
    "uniform impulses": smooth(HARVEST),
    "local impulse": smooth(SPIKE, cells=(600, 8), D=1, ny=0),
    "ring": smooth(RING, {"species.u.initial": "1 + 0.3*sin(2*pi*x)"}, nx=2),
    "line": smooth(),
}


@pytest.mark.parametrize("name", CASES)
def test_a_coarse_grid_gives_the_answer_of_the_full_one(simulate, name):
    full, found = simulate(changed(CASES[name], FULL)), simulate(CASES[name])
    assert full.summary["coarse_steps"] == 0 < found.summary["coarse_steps"]
    assert_allclose(found["u"], full["u"], rtol=5e-6)


def test_a_mode_decays_at_the_rate_that_the_full_grid_gives_it(simulate):
    case = scalar(EXPONENTIAL, span(1, 0.02), cells=[4099], D=0.01, wave=0.5, nx=2, tau=0.1)
    out = simulate(case)
    rate = 0.01 * (2 * 4099 * np.sin(np.pi / 4099)) ** 2
    assert out.summary["coarse_steps"] > 0
    assert_allclose(out["u"][-1], 1 + 0.5 * np.exp(-rate) * np.cos(2 * np.pi * out["x"]), 1e-12)


@pytest.mark.lengthy
def test_a_short_unstable_wave_grows_from_a_seed_far_below_the_tolerance(simulate):
    """Mode 40 of u' = D lap u + 3 (u - 1)."""
    case = scalar(EXPONENTIAL, span(8, 0.05), cells=[4099], feed=-3, a=3, D=5e-5, tau=0.1)
    case = changed(case, wave=1e-10, nx=40)
    u = simulate(case)["u"][-1]
    assert np.ptp(u) / 2 == pytest.approx(1e-10 * np.exp(8 * (3 - 5e-5 * (40 * np.pi) ** 2)), 0.01)


@pytest.mark.lengthy
def test_a_solution_that_sharpens_gets_its_cells_back(simulate):
    """u' = D lap u + u^2 piles up at the wall where it starts highest."""
    case = scalar(EXPONENTIAL, span(0.69, 0.01), cells=[4099], d=1, D=0.02, wave=0.5, tau=0.01)
    full, found = simulate(changed(case, FULL)), simulate(case)
    assert found.summary["coarse_steps"] > 0
    assert full["u"][-1].max() > 10 * full["u"][-1].min()
    assert_allclose(found["u"], full["u"], rtol=5e-6)


def test_a_run_resumes_on_its_coarse_grid_bit_for_bit(simulate):
    case = CASES["uniform impulses"]
    whole = simulate(case)
    assert simulate(changed(case, {"time.end": 1.5})).summary["coarse_steps"] > 0
    assert_array_equal(simulate(case, "--resume")["u"], whole["u"])


def test_a_run_resumes_on_the_full_grid(simulate):
    whole = simulate(CASES["line"])
    simulate(changed(CASES["line"], {"time.end": 1.5}))
    resumed = simulate(changed(CASES["line"], FULL), "--resume")
    assert resumed.summary["coarse_steps"] == 0
    assert_allclose(resumed["u"], whole["u"], rtol=5e-6)
