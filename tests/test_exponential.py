"""The exponential method, by transform and by series, and the choice between methods."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.models import (
    EXPLICIT,
    EXPONENTIAL,
    TIGHT,
    changed,
    grid,
    logistic,
    order,
    scalar,
    shipped,
    span,
)
from support.reference import Reference

SPECTRAL = {"solver.laplacian": "spectral"}
# Odd, prime and thin axes, and more columns than are transformed together.
GRIDS = [(1,), (2,), (37,), (35, 6), (1, 9), (9, 1), (18, 5, 4), (3, 1, 2)]


@pytest.mark.parametrize("cells", GRIDS, ids=str)
@pytest.mark.parametrize("edge", [1e9, 0.3], ids=["transform", "series"])
def test_one_long_step_diffuses_any_field_exactly(simulate, cells, edge):
    case = scalar(
        EXPONENTIAL, span(0.1), {"solver.step": 0.1}, cells=cells, D=0.01, rough=0.5, edge=edge
    )
    u = simulate(case)["u"]
    exact = u[0]
    for axis, (n, length) in enumerate(zip(cells, (1, 2, 3), strict=False)):
        steps = np.diff(np.eye(n), axis=0) * n / length
        rates, modes = np.linalg.eigh(steps.T @ steps)
        spread = modes * np.exp(-0.001 * rates) @ modes.T
        exact = np.moveaxis(np.tensordot(spread, exact, (1, -1 - axis)), 0, -1 - axis)
    assert_allclose(u[1], exact, atol=1e-13)


def test_the_order_in_time_is_four_on_a_stiff_grid_with_impulses(simulate):
    pulses = {"impulses": [{"every": 0.9319, "set": {"v": "1.5*v"}}]}
    smooth = {
        f"species.{s}.history": f"{n} + 0.5*cos(x)" for s, n in zip("uvw", (3, 1, 2), strict=True)
    }
    case = shipped("food-chain", EXPONENTIAL, span(3), grid(48), pulses, smooth, tau=0.5873)
    reference = Reference(case)
    steps = [0.08, 0.04, 0.02, 0.01]  # 3 to 27 times the explicit limit
    errors = [reference.error_of(simulate(changed(case, {"solver.step": h}))) for h in steps]
    assert order(steps, errors) > 3.7, errors


@pytest.mark.lengthy
def test_the_spectral_laplacian_converges_faster_than_any_power(simulate):
    """Heat from 1/(2 - cos x), whose n-th cosine has the amplitude 2 (2 - sqrt 3)^n/sqrt 3."""
    errors, n = [], np.arange(60)[:, None]
    for cells in (4, 8, 16):
        start = {"species.u.initial": "1/(2 - cos(x))"}
        out = simulate(
            scalar(SPECTRAL, TIGHT, span(0.1), start, cells=[cells], lengths=["pi"], D=0.1)
        )
        amplitudes = (2 - (n == 0)) * (2 - 3**0.5) ** n / 3**0.5 * np.exp(-0.01 * n**2)
        errors.append(np.abs(out["u"][-1] - (amplitudes * np.cos(n * out["x"])).sum(0)).max())
    assert errors[1] < errors[0] / 100
    assert errors[2] < errors[1] / 10_000


SPIKE = {"impulses": [{"at": [0.4], "set": {"u": "u + 5*(abs(x - 0.5) < 0.02)"}}]}
ROUGH = {
    "rough start": logistic(span(2, 0.5), cells=[96], D=0.3, rough=0.4, tau=0.7),
    "sharp impulse": logistic(span(2, 0.5), SPIKE, cells=[96], D=0.3, tau=0.7),
    "sharp edge": logistic(span(2, 0.5), cells=(24, 5), D=0.05, edge=0.3, tau=0.7),
    "short delay": logistic(span(1, 0.5), cells=[48], D=0.3, wave=0.3, tau=0.004),
    "unequal and zero diffusion": shipped("local-harvest", span(3, 0.5)),
}


@pytest.mark.parametrize("name", ROUGH)
def test_both_methods_agree(simulate, name):
    exact = simulate(changed(ROUGH[name], EXPLICIT, TIGHT))
    found = simulate(changed(ROUGH[name], EXPONENTIAL))
    for species in exact.species:
        assert_allclose(found[species], exact[species], rtol=1e-5)


def test_a_forcing_is_resolved_though_the_stages_cannot_see_its_error(simulate):
    case = scalar(EXPONENTIAL, span(20), {"species.u.reaction": "cos(3*t)"}, level=2)
    assert_allclose(simulate(case)["u"][-1], 2 + np.sin(60) / 3, rtol=1e-6)


@pytest.mark.parametrize("how", [EXPONENTIAL, SPECTRAL], ids=str)
def test_no_population_grows_from_round_off(simulate, how):
    out = simulate(shipped("invasion", how, span(60, 20), grid(1200)))
    u, x = out["u"][-1], out["x"]
    assert u.min() >= 0
    assert u[x > 200].max() < 1e-20
    assert x[u > 0.5].max() == pytest.approx(5 + 120 - 1.5 * np.log(60), abs=3)


@pytest.mark.parametrize("edge", [1e9, 0.1], ids=["transform", "series"])
def test_mass_is_conserved_to_round_off(simulate, edge):
    u = simulate(scalar(EXPONENTIAL, span(1, 0.25), cells=(64, 9), D=0.002, rough=0.9, edge=edge))[
        "u"
    ]
    assert_allclose(u.sum(axis=(1, 2)), u[0].sum(), rtol=1e-13)
    assert u.min() >= 0


@pytest.mark.lengthy
def test_a_finer_grid_takes_no_more_steps(simulate):
    coarse, fine = (simulate(shipped("food-chain", span(20), grid(n))).summary for n in (256, 4096))
    assert fine["method"] == "exponential"
    assert fine["steps"] < 1.15 * coarse["steps"]


@pytest.mark.lengthy
def test_single_precision_survives_a_stiff_grid(simulate):
    case = shipped("food-chain", span(5), grid(1024))
    exact, found = simulate(case), simulate(changed(case, {"solver.precision": "single"}))
    assert found.summary["steps"] < 1.5 * exact.summary["steps"]
    assert_allclose(found["v"], exact["v"], rtol=5e-5)


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("plane-stiff", "exponential"),
        ("plane-waves", "explicit"),
        ("food-chain-impulsive", "explicit"),
    ],
)
def test_auto_says_what_it_chose_and_why(program, name, method):
    plan = program.json("check", name)
    assert plan["method"] == method
    assert "diffus" in plan["reason"]
