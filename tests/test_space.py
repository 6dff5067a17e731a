"""Diffusion on a line, a plane and a box."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.models import EXPLICIT, TIGHT, grid, logistic, scalar, shipped, span
from support.reference import Reference

# Sizes that fill no vector or work group evenly, and axes thinner than the stencil.
GRIDS = [(1,), (2,), (37,), (19, 7), (1, 9), (9, 1), (3, 70), (11, 5, 7), (2, 1, 3), (5, 4, 1)]


@pytest.mark.parametrize("cells", GRIDS, ids=str)
def test_a_cosine_decays_at_the_eigenvalue_of_the_stencil(simulate, cells):
    modes = {f"n{axis}": min(n - 1, 2) for axis, n in zip("xyz", cells, strict=False)}
    out = simulate(scalar(TIGHT, span(1), cells=cells, D=0.02, level=2, wave=1, **modes))
    shape, mu = np.ones(()), 0
    for n, k, length in zip(cells, modes.values(), (1, 2, 3), strict=False):
        shape = np.multiply.outer(np.cos(k * np.pi * (np.arange(n) + 0.5) / n), shape)
        mu += (2 * n / length * np.sin(k * np.pi / (2 * n))) ** 2
    assert_allclose(out["u"], [2 + shape, 2 + np.exp(-0.02 * mu) * shape], rtol=1e-8)


@pytest.mark.parametrize("cells", [(37,), (19, 7), (7, 5, 6)], ids=str)
def test_delayed_growth_in_space_matches_the_independent_solver(simulate, cells):
    case = logistic(
        TIGHT, span(3, 0.5), cells=cells, D=0.02, tau=0.83, wave=0.3, drift=0.1, jump=0.2
    )
    assert Reference(case).error_of(simulate(case)) < 1e-7


def test_the_food_chain_matches_the_independent_solver(simulate):
    case = shipped("food-chain", span(3, 0.25), grid(24))
    reference = Reference(case)
    assert reference.error_of(simulate(case)) < 1e-4
    assert reference.error_of(simulate(case, "--set", "solver.tolerance=1e-9")) < 1e-7


def test_the_food_chain_settles_below_its_hopf_delay_and_cycles_above(simulate):
    calm, lively = (
        simulate(shipped("food-chain", span(200, 0.5), grid(4), tau=tau)) for tau in (0.3, 0.6)
    )
    for name, steady in {"u": 415 / 111, "v": 65 / 37, "w": 90 / 37}.items():
        assert_allclose(calm[name][-1], steady, rtol=1e-4)
        assert np.ptp(lively[name][-20:]) > 1


@pytest.mark.parametrize("name", ["plane-stiff", "plane-waves"])
def test_the_planes_match_the_independent_solver_on_a_coarse_grid(simulate, name):
    case = shipped(name, span(1.5), grid(13, 9))
    assert Reference(case).error_of(simulate(case)) < 1e-4


@pytest.mark.parametrize("cells", [(101,), (33, 47), (13, 9, 21)], ids=str)
def test_diffusion_conserves_mass_to_round_off(simulate, cells):
    u = simulate(scalar(span(1, 0.25), cells=cells, D=0.02, rough=0.9, edge=0.6))["u"]
    assert u[-1].std() < 0.9 * u[0].std()
    assert_allclose(u.reshape(len(u), -1).sum(axis=1), u[0].sum(), rtol=1e-13)
    assert u.min() >= 0


def test_a_trough_in_part_of_the_habitat_keeps_its_own_relative_accuracy(simulate):
    case = logistic(TIGHT, span(28, 1), cells=[20], rate=0.5, far=9, border=0.9)
    out = simulate(case)
    assert out["u"][:, :18].min() >= 0.5
    assert 0 < out["u"][:, 18:].min() < 1e-31
    assert Reference(case).error_of(out) < 1e-4


def test_the_habitat_ahead_of_a_front_stays_empty_and_never_negative(simulate):
    out = simulate(shipped("invasion", span(60, 5), grid(600)))
    u, x = out["u"], out["x"]
    assert u.min() >= 0
    assert u[-1, x > 200].max() < 1e-9
    # Fisher's speed, less Bramson's correction of 3/(2t).
    fronts = [x[frame > 0.5].max() for frame in u]
    assert (fronts[-1] - fronts[-5]) / 20 == pytest.approx(2 - 1.5 / 50, abs=0.05)


def test_empty_cells_stay_exactly_empty_without_diffusion(simulate):
    out = simulate(logistic(span(50, 10), cells=(10, 6), edge=0.5))
    assert not out["u"][..., 5:].any()
    assert out["u"][..., :5].min() > 0


def test_history_memory_does_not_grow_with_stiffness(simulate):
    mild, stiff = (
        simulate(logistic(span(2.5), EXPLICIT, cells=[n], lengths=[3], D=1, wave=0.2)).summary
        for n in (16, 96)
    )
    assert stiff["steps"] > 10 * mild["steps"]
    assert stiff["records"] <= 1.5 * mild["records"]
