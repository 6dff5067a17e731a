"""A faint disturbance grows or decays as the linearised equations say, at the default tolerance."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.special import lambertw

from support.models import EXPLICIT, EXPONENTIAL, WAYS, changed, equations, logistic, shipped, span
from support.reference import Reference

SEED = 1e-10
FOLDS = np.log(1e4)
METHODS = pytest.mark.parametrize("method", [EXPLICIT, EXPONENTIAL], ids=str)


def root_of(a, b, tau):
    """The rightmost root of z = a + b exp(-z tau)."""
    return a + lambertw(b * tau * np.exp(-a * tau)) / tau


def linear(a, b, tau, seed=SEED):
    """u' = a (u - 1) + b (u(t - tau) - 1) on its leading solution, until that has changed by 1e4
    and is at a crest. Returns the case and that change."""
    z = root_of(a, b, tau)
    end = FOLDS / abs(z.real)
    if z.imag:
        end = 2 * np.pi / z.imag * np.round(end * z.imag / (2 * np.pi))
    values = {"a": a, "b": b, "tau": tau, "s": z.real, "w": z.imag, "seed": seed}
    case = equations(
        end,
        parameters={name: float(value) for name, value in values.items()},
        u=("a*(u - 1) + b*(u(t - tau) - 1)", "1 + seed*exp(s*t)*cos(w*t)"),
    )
    return case, np.exp(z.real * end)


LINEAR = {
    "slow growth": (0, -1.58, 1),
    "growth": (0, -1.6, 1),
    "decay": (0, -1.2, 1),
    "real growth": (0.5, 0, 1),
    "real decay": (-3, 0, 0.01),
    "long delay": (-0.5, -0.52, 30),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", LINEAR)
def test_a_seed_changes_at_the_rate_of_its_root(solve, name, way):
    case, factor = linear(*LINEAR[name])
    assert (solve(case, way)["u"] - 1) / SEED == pytest.approx(factor, rel=0.1)


@pytest.mark.parametrize("seed", range(12))
def test_growth_in_random_linear_systems_is_that_of_their_roots(solve, seed):
    """Two scalar equations, mixed by a random change of variables, so both species have both."""
    random = np.random.default_rng(seed)
    unit = 10 ** random.uniform(-3, 3)
    tau = unit * random.uniform(0.5, 2)
    a = random.uniform(-1, 0.3, 2) / tau
    b = np.array([random.uniform(-3.5, -2.4), random.uniform(-0.6, 0)]) / tau
    basis = random.uniform(0.5, 1.5, (2, 2)) * [[1, 1], [1, -1]]
    now, past = (basis @ np.diag(d) @ np.linalg.inv(basis) for d in (a, b))
    scalar_case, factor = linear(a[0], b[0], tau)
    species = {
        name: (
            " + ".join(
                f"({now[i, j]})*({other} - 1) + ({past[i, j]})*({other}(t - tau) - 1)"
                for j, other in enumerate("uv")
            ),
            f"1 + {basis[i, 0]}*seed*exp(s*t)*cos(w*t)",
        )
        for i, name in enumerate("uv")
    }
    case = equations(scalar_case["time"]["end"], parameters=scalar_case["parameters"], **species)
    found = solve(case, WAYS[seed % 2])
    assert_allclose([(found[name] - 1) / SEED for name in "uv"], factor * basis[:, 0], rtol=0.1)


@pytest.mark.parametrize("way", WAYS)
def test_an_oscillation_survives_a_long_decay_on_a_state_that_drifts(solve, way):
    """It sinks to 1e-10 while the state moves by 1e-3 a unit of time, which hides it from any
    error estimate. Then the damping changes its sign."""
    end = 200 * np.pi
    case = equations(
        end,
        u=("0.001 + 0.0007*(t - 314)*(u - 1 - 0.001*t) - (v - 1)", 1.003),
        v=("u - 1 - 0.001*t", 1),
    )
    exact = solve_ivp(
        lambda t, y: [0.0007 * (t - 314) * y[0] - y[1], y[0]],
        (0, end),
        [0.003, 0],
        method="DOP853",
        rtol=1e-10,
        atol=1e-30,
    ).y
    assert np.hypot(*exact).min() < 2e-10
    found = solve(case, way)
    missed = np.hypot(found["u"] - 1 - 0.001 * end - exact[0, -1], found["v"] - 1 - exact[1, -1])
    assert missed < 0.1 * np.hypot(*exact[:, -1])


@pytest.mark.parametrize("grid", ["auto", "full"])
def test_the_mode_that_theory_names_grows_at_its_rate(simulate, grid):
    case = shipped(
        "roaming-predator",
        span(520, 0.1),
        {"output.from": 100, "species.u.history": "steady*(1 + 1e-10*cos(3*x))"},
        {"solver.grid": grid},
    )
    # det [[z + mu Du + a11 u exp(-z tau), a12 u], [-a21 v, z + mu Dv + a22 v]] = 0
    u, v = np.linalg.solve([[1.4, 2.2], [5.5, -3.3]], [2.4, 2.1])
    mu, z = (256 / np.pi * np.sin(3 * np.pi / 256)) ** 2, 1j
    for _ in range(200):
        lagged = 1.4 * u * np.exp(-1.75 * z)
        z -= (z + 0.01 * mu + lagged + 12.1 * u * v / (z + 10 * mu + 3.3 * v)) / (1 - 1.75 * lagged)
    out = simulate(case)
    wave, t = out["u"] @ np.cos(3 * out["x"]), out["time"]
    shape = np.array([np.exp(z * t).real, np.exp(z * t).imag]).T
    early, late = (np.linalg.lstsq(shape[p], wave[p], rcond=None)[0] for p in (t < 110, t > 510))
    assert z.real * 410 > 0.95 * FOLDS
    assert np.hypot(*late) == pytest.approx(np.hypot(*early), rel=0.02)


@METHODS
def test_a_pattern_on_a_uniform_cycle_keeps_its_own_accuracy(simulate, method):
    """It is linear in the seed, so the independent solver may take a larger one."""
    case = logistic(span(20), cells=[12], rate=2, D=0.03, wave=1e-5)
    exact = np.ptp(Reference(case).state(20)) * 1e-5
    assert np.ptp(simulate(changed(case, method, wave=SEED))["u"][-1]) == pytest.approx(exact, 0.02)


@METHODS
def test_a_fast_pattern_decays_at_its_rate_on_a_slow_uniform_growth(simulate, method):
    """The growth alone would allow steps at the limit of stability, which damp mode 3 wrongly."""
    case = logistic(span(2), method, cells=[4], rate=0, level=1, D=0.08, wave=SEED, nx=3)
    out = simulate(changed(case, a=0.01))
    rate = 0.01 - 0.08 * (8 * np.sin(3 * np.pi / 8)) ** 2
    assert np.ptp(out["u"][-1]) / np.ptp(out["u"][0]) == pytest.approx(np.exp(2 * rate), rel=0.1)


@pytest.mark.lengthy
def test_a_coarse_grid_keeps_a_faint_mode_until_it_has_decayed(simulate):
    case = logistic(span(1), EXPONENTIAL, cells=[4099], rate=0, level=1, D=5e-4, wave=SEED, nx=40)
    out = simulate(changed(case, a=0.01, tau=0.05))
    rate = 0.01 - 5e-4 * (8198 * np.sin(40 * np.pi / 8198)) ** 2
    assert out.summary["coarse_steps"] > 0
    assert np.ptp(out["u"][-1]) / np.ptp(out["u"][0]) == pytest.approx(np.exp(rate), rel=0.1)


@pytest.mark.parametrize("cells", [(), [8]], ids=str)
def test_a_settled_state_takes_long_steps(simulate, cells):
    case = logistic(span(5000), cells=cells, rate=1)
    out = simulate(changed(case, EXPONENTIAL, D=1, wave=0.1) if cells else case)
    assert_allclose(out["u"][-1], 1, rtol=1e-13)
    assert out.summary["steps"] < 7500
    assert out.summary["warnings"] == []


def test_a_disturbance_that_sinks_into_round_off_before_an_onset_draws_a_warning(program):
    case = equations(3000, u=("(1 + 0.0004*t)*u*(1 - u(t - 1))", 1.2))
    (warning,) = program.simulate(case).summary["warnings"]
    assert "round-off" in warning
