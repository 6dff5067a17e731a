"""`cycles` with deep troughs and sharp fronts, against SciPy's solvers."""

import functools

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from support.cycles import extremes, last_turn
from support.floquet import assert_multipliers
from support.models import equations
from support.orbits import UNITS, close, ranges


@functools.cache
def hutchinsons_cycle(rate, end):
    """Its period, trough and peak, from a run of the logarithm."""
    run, start, finish = last_turn(equations(end, y=(f"{rate}*(1 - exp(y(t - 1)))", -1)), end)
    return finish - start, np.exp(extremes(lambda t: run.state(t)[0], start, finish))


@pytest.mark.parametrize(("size", "unit"), UNITS)
def test_hutchinsons_troughs_keep_their_digits(cycles, size, unit):
    """At r = 5 the trough is near exp(-140)."""
    reaction = f"r/{unit}*u*(1 - u(t - {unit})/{size})"
    case = equations(100 * unit, parameters={"r": 1}, u=(reaction, size))
    report = cycles(case, "r=1:5.2", 3, 5)
    assert report["events"] == []
    for cycle, end in zip(report["at"], [50, 180], strict=True):
        period, bounds = hutchinsons_cycle(cycle["value"], end)
        assert cycle["period"] == close(period * unit)
        assert ranges(cycle)[0] == close(size * bounds, 1e-6)
        assert cycle["stable"]


@pytest.mark.parametrize("slow", [0.05, 0.005])
def test_van_der_pols_cycle_passes_through_its_canards(cycles, slow):
    """In a plane the multiplier is the exponential of the divergence's integral."""
    species = {"u": ("v + u - u^3/3", -1), "v": (f"{slow}*(a - u)", -1)}
    case = equations(100, parameters={"a": 1.1}, **species)
    report = cycles(case, "a=0.4:1.2", 0.5, 1 - slow / 16)
    assert report["events"] == []
    (branch,) = report["branches"]
    canards = [p["value"] for p in branch["points"] if -1.5 < p["min"]["u"] < 0]
    assert canards
    assert canards == pytest.approx([1 - slow / 8 - 3 * slow**2 / 32] * len(canards), abs=slow**3)
    assert len(report["at"]) == 2
    for cycle in report["at"]:
        a = cycle["value"]

        def rates(_, y, a=a):
            return y[1] + y[0] - y[0] ** 3 / 3, slow * (a - y[0]), 1 - y[0] ** 2

        start, end = [a + 0.3 * np.sqrt(slow), a**3 / 3 - a, 0], (8 if a == 0.5 else 300) / slow
        run = solve_ivp(
            rates,
            (0, end),
            start,
            "LSODA",
            events=lambda _, y, a=a: y[0] - a,
            rtol=1e-12,
            atol=1e-13,
        )
        times, states = run.t_events[0], run.y_events[0]
        assert cycle["period"] == close(times[-1] - times[-3])
        assert ranges(cycle)[1] == close(np.sort(states[-2:, 1]))
        assert_multipliers(cycle["modes"][0], [np.exp(states[-1, 2] - states[-3, 2])])
