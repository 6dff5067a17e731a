"""Impulses: when they strike, what they see, and what a delay remembers of them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.models import TIGHT, logistic, scalar, shipped, span
from support.reference import Reference

NEVER = {"at": [1000]}


def kicks(double=NEVER, add=NEVER):
    """Two impulses with these schedules: the first doubles u, the second adds 1."""
    return {"impulses": [double | {"set": {"u": "2*u"}}, add | {"set": {"u": "u + 1"}}]}


@pytest.mark.parametrize(
    ("schedule", "times"),
    [
        ({"every": 1.5}, [1.5, 3, 4.5, 6]),
        ({"every": 2, "first": 0.3}, [0.3, 2.3, 4.3]),
        ({"every": 2, "first": 0}, [0, 2, 4, 6]),
        ({"every": 1, "first": 2, "until": 4}, [2, 3, 4]),
        ({"every": 0.1, "until": 0.3}, [0.1, 0.2, 0.3]),
        ({"at": [4.1, 0.7, 9]}, [0.7, 4.1]),
        ({"at": [0, 6]}, [0, 6]),
    ],
    ids=str,
)
def test_impulses_strike_on_schedule_and_a_frame_holds_the_state_after(simulate, schedule, times):
    out = simulate(scalar(TIGHT, span(6, 0.25), kicks(double=schedule), a=-0.5))
    count = np.searchsorted(times, out["time"], side="right")
    assert_allclose(out["u"], 2.0**count * np.exp(-0.5 * out["time"]), rtol=1e-7)


def test_a_frame_that_misses_an_impulse_by_rounding_holds_the_state_after(simulate):
    # 3*0.1 exceeds 0.3 in binary.
    out = simulate(scalar(span(6, 0.3), kicks(add={"every": 0.1})))
    assert_allclose(out["u"], 1 + 3 * np.arange(21), rtol=1e-12)


def test_impulses_at_one_time_apply_in_the_order_of_the_file(simulate):
    out = simulate(scalar(span(0.9, 0.3), kicks(double={"every": 0.1 * 3}, add={"every": 0.3})))
    assert_allclose(out["u"], [1, 3, 7, 15], rtol=1e-12)


def test_an_impulse_seeds_an_absent_species(simulate):
    out = simulate(scalar(span(3, 0.5), kicks(add={"at": [1.2]}), level=0, a=1))
    assert_allclose(out["u"], (out["time"] > 1.2) * np.exp(out["time"] - 1.2), rtol=1e-5)


@pytest.mark.parametrize("period", [0.37, 0.5, 1, 1.41])
def test_a_delay_remembers_both_sides_of_an_impulse(simulate, period):
    schedules = kicks(double={"every": period}, add={"at": [0, 2.2]})
    case = logistic(TIGHT, span(5, 0.25), schedules, rate=0.8)
    assert Reference(case).error_of(simulate(case)) < 1e-6


def test_the_impulsive_food_chain_matches_the_independent_solver(simulate):
    case = shipped("food-chain-impulsive", TIGHT, span(11, 0.5))
    assert Reference(case).error_of(simulate(case)) < 1e-6


def test_a_local_harvest_with_two_delays_matches_the_independent_solver(simulate):
    case = shipped("local-harvest", span(5, 0.5))
    reference = Reference(case)
    assert reference.error_of(simulate(case)) < 1e-4
    assert reference.error_of(simulate(case, "--set", "solver.tolerance=1e-9")) < 1e-7


def test_an_impulse_sees_the_state_before_it_and_the_time_and_the_past(simulate):
    case = """
species:
  p: {reaction: 0, history: 1}
  q: {reaction: 0, history: 2}
  clock: {reaction: 1, history: t}
  memory: {reaction: 0, history: 0}
impulses:
  - every: 1
    set: {p: q, q: p, memory: 10*t + clock(t - 1.25)}
time: {end: 3}
output: {every: 1}
"""
    out = simulate(case)
    assert list(out["p"]) == [1, 2, 1, 2]
    assert list(out["q"]) == [2, 1, 2, 1]
    assert_allclose(out["memory"], [0, 9.75, 20.75, 31.75], rtol=1e-9)
