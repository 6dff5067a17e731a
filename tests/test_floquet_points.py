"""`hopf` along a forced orbit: torus, flip, branch and fold points. And `sweep` as a witness."""

import numpy as np
import pytest
from scipy.optimize import brentq

from support.floquet import ACCURACY, ForcedOrbit
from support.models import changed, shipped
from support.orbits import (
    UNITS,
    angle,
    assert_points,
    forced,
    harvested,
    on_line,
    pulses,
    vaccinated,
)


@pytest.fixture
def crossings(ask):
    def crossings(case, vary, *options):
        report = ask("hopf", case, "--vary", vary, *options)
        assert report["solution"] == "periodic"
        return report["crossings"]

    return crossings


def assert_on_circle(crossing, orbit, period):
    multipliers = orbit.multipliers(sum(n * n for n in crossing["index"]))
    assert np.abs(multipliers - np.exp(1j * crossing["omega"] * period)).min() < ACCURACY


# ---- Branch points and folds ----


@pytest.mark.parametrize(("size", "unit"), UNITS)
def test_harvests_that_come_too_often_end_the_orbit(ask, size, unit):
    report = ask("hopf", harvested(size, unit), "--vary", f"T={0.2 * unit}:{3 * unit}")
    assert_points(report["crossings"], [("branch", [], np.log(2) * unit)])
    assert [end["reason"] for end in report["ends"]] == ["extinction"]


def test_a_rare_species_invades_mode_after_mode(crossings):
    case = on_line(changed(harvested(), {"steady.u": 0}), u=0.1)
    found = crossings(case, "r=0.1:1.5")
    assert_points(found, [("branch", [n], np.log(2) / 2 + 0.1 * n * n) for n in range(4)])
    assert all((c["direction"], c["omega"]) == (1, 0) for c in found)


def test_the_longest_period_that_keeps_the_pest_out(crossings):
    def growth(period):
        enemies = 1 / (1 - 0.9 * np.exp(-0.4 * period))
        return np.log(0.7) + period + 2 * enemies * np.expm1(-0.4 * period)

    limit = brentq(growth, 1, 4)
    assert limit == pytest.approx(2.2265, abs=5e-5)  # as the case's comment has it
    assert_points(crossings(shipped("pest-control"), "T=0.2:4"), [("branch", [], limit)])


@pytest.mark.parametrize("size", [1, 1e9])
def test_the_threshold_of_pulse_vaccination(crossings, size):
    """The infection dies out if its reproduction number at the mean of S is below 1."""

    def susceptible(period):
        waned = -np.expm1(-0.2 * period)
        return 1 - 0.5 * waned / (0.2 * period * (0.5 + 0.5 * waned))

    limit = brentq(lambda period: 3 * susceptible(period) - 1, 0.5, 5)
    case = changed(vaccinated(size), {"steady": {"S": 0.3 * size, "I": 0, "R": 0.7 * size}})
    assert_points(crossings(case, "T=0.5:5"), [("branch", [], limit)])


def test_the_period_passes_the_delay_and_its_fractions(crossings):
    """The predator feels the prey's mean, 1 + log(p)/T, whatever the delays are."""
    case = forced(
        pulses("T", u="0.8*u"),
        parameters={"T": 1},
        steady={"u": 0.7, "v": 0},
        u=("u*(1 - u(t - 0.9) - v)", 1),
        v=("v*(u(t - 1.3) - 0.8)", 1),
    )
    assert_points(crossings(case, "T=0.3:2"), [("branch", [], np.log(0.8) / -0.2)])


@pytest.mark.parametrize(("size", "unit"), UNITS)
def test_a_fixed_quota_has_a_fold(ask, size, unit):
    """The largest that logistic growth can replace is K tanh(r T/4)."""
    case = changed(harvested(size, unit, p=0.2), {"impulses": [pulses("T", u="u - p*K")]})
    report = ask("hopf", case, "--vary", "p=0.1:0.6")
    assert_points(report["crossings"], [("fold", [], np.tanh(0.5))])
    assert [end["reason"] for end in report["ends"]] == ["fold"]
    found = ask("hopf", case, "--vary", f"T={0.5 * unit}:{3 * unit}")["crossings"]
    assert_points(found, [("fold", [], 4 * np.arctanh(0.2) * unit)])


# ---- Flips and tori ----


@pytest.mark.parametrize("period", [1, 3])
def test_birth_pulses_double_as_rickers_map_does(crossings, period):
    case = forced(pulses(period, u="u*exp(r - u)"), parameters={"r": 2}, u=("-0.2*u", 1))
    found = crossings(on_line(case, u=0.05), "r=1:4.5")
    exact = [("flip", [n], 1 + 0.2 * period + np.exp(0.05 * n * n * period)) for n in range(9)]
    assert_points(found, [point for point in exact if point[2] < 4.5])
    assert [c["omega"] for c in found] == pytest.approx([np.pi / period] * len(found))


@pytest.mark.parametrize("period", [0.3, 1.99, 3, 9])
def test_a_pulse_of_no_size_has_a_torus_at_each_hopf_point(crossings, period):
    case = forced(
        pulses(period, u="1*u"), parameters={"tau": 1}, u=("pi/2*u*(1 - u(t - tau))", 0.9)
    )
    found = crossings(on_line(case, u=0.1), "tau=0:5.5")
    exact = []
    for n in range(4):
        omega = np.sqrt(np.pi**2 / 4 - (0.1 * n * n) ** 2)
        first = np.arccos(-0.2 * n * n / np.pi) / omega
        exact += [("torus", [n], tau, omega) for tau in np.arange(first, 5.5, 2 * np.pi / omega)]
    exact.sort(key=lambda point: point[2])
    assert_points(found, exact)
    assert [c["omega"] for c in found] == pytest.approx([angle(p[3], period) for p in exact], 1e-5)
    assert all(c["direction"] == 1 for c in found)


SEASONAL = forced(period=2, parameters={"r": 1}, u=("r*u*(1 + 0.3*cos(pi*t) - u(t - 1))", 1))


def test_a_seasonal_flip_lies_on_the_references_circle(crossings):
    (flip,) = crossings(SEASONAL, "r=0.5:1.55")
    assert flip["kind"] == "flip"
    assert_on_circle(flip, ForcedOrbit(changed(SEASONAL, r=flip["value"]), 2, 20), 2)


def test_the_seasons_length_may_vary_with_the_delay(crossings):
    """That is the same equation in another unit of time."""
    case = forced(period="T", parameters={"T": 2}, u=("u*(1 + 0.3*cos(2*pi*t/T) - u(t - T/2))", 1))
    (flip,) = crossings(case, "T=1:3.1")
    assert_on_circle(
        flip, ForcedOrbit(changed(case, T=flip["value"]), flip["value"], 20), flip["value"]
    )


def test_harder_harvests_make_the_pulsed_pattern(crossings):
    first = crossings(shipped("pulsed-pattern"), "h=0:0.8")[0]
    assert first["kind"] == "flip"
    assert first["index"] != [0]
    assert_on_circle(first, ForcedOrbit(shipped("pulsed-pattern", h=first["value"]), 3, 96, 3), 3)


# ---- Narrow windows ----


def windowed(rate, turning):
    """Beside a slow multiplier that always leads, a pair grows at `rate` and turns."""
    return forced(
        pulses(1, s="s + 1"),
        parameters={"p": 0.1},
        s=("-0.001*s", 1),
        u=(f"({rate})*u - {turning}*v", -0.1),
        v=(f"{turning}*u + ({rate})*v" if turning else "-v", -0.1),
    )


@pytest.mark.parametrize(("kind", "turning"), [("branch", 0), ("torus", 1)])
@pytest.mark.parametrize(
    ("rate", "half"),
    [
        ("1e-6 - (p - 0.6137)^2", 1e-3),
        ("0.02 - 10*abs(p - 0.6137)", 2e-3),
        ("2/(1 + ((p - 0.6137)/0.004)^2) - 1", 4e-3),
        ("2*exp(-((p - 0.6137)/0.01)^2) - 1", 0.01 * np.sqrt(np.log(2))),
    ],
)
def test_a_narrow_window_of_instability_is_found(crossings, rate, half, kind, turning):
    found = crossings(windowed(rate, turning), "p=0:1")
    assert_points(found, [(kind, [], 0.6137 - half), (kind, [], 0.6137 + half)])
    assert [c["direction"] for c in found] == [1, -1]


# ---- The solver agrees ----


@pytest.mark.parametrize(
    "case",
    [shipped("food-chain-impulsive", tau=0.45), changed(SEASONAL, r=1.4)],
    ids=["pulses", "seasons"],
)
def test_a_sweep_finds_the_orbit_and_its_leading_exponent(ask, sweep, case):
    theory = ask("modes", case)
    (point,), file = sweep(case, "--vary", "time.end=1500", "--from", 500)
    assert (point["regime"], point["period"]) == ("periodic", theory["period"])
    last = np.reshape(file["sample_value"][-1], -1)
    assert last == pytest.approx(list(theory["state"].values()), rel=1e-4)
    exponent = np.log(np.hypot(*theory["modes"][0]["multipliers"][0])) / theory["period"]
    assert point["lyapunov"] == pytest.approx(exponent, abs=2e-4)


def test_a_run_grows_a_pattern_by_its_multiplier(ask, simulate):
    case = shipped("pulsed-pattern", {"solver.laplacian": "spectral", "domain.x.cells": 16})
    multiplier = ask("modes", case, "--modes", 4)["modes"][3]["multipliers"][0]
    seeded = {"species.u.history": "0.7 + 1e-7*cos(3*x)", "time.end": 90, "output.every": 3}
    out = simulate(changed(case, seeded, {"solver.tolerance": 1e-8}))
    amplitude = out["u"] @ np.cos(3 * out["x"])
    assert [amplitude[-1] / amplitude[-2], 0] == pytest.approx(multiplier, abs=1e-4)
