"""Well-mixed delay equations, against closed forms and the independent solver."""

import math
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.models import TIGHT, logistic, scalar, span
from support.reference import Reference


def delayed_exponential(t):
    """Solves u' = -u(t - 1) with u(0) = 1 and nothing before: a polynomial between integers."""
    t = Fraction(float(t))
    return float(sum((k - t) ** k / math.factorial(k) for k in range(math.floor(t) + 1)))


def test_the_independent_solver_matches_a_closed_form():
    reference = Reference(scalar(span(10), b=-1, level=0, jump=1))
    times = np.arange(0, 10.1, 0.25)
    found = [reference.state(t)[0] for t in times]
    assert_allclose(found, [delayed_exponential(t) for t in times], atol=1e-11)


def test_a_constant_history_gives_the_piecewise_polynomial(simulate):
    out = simulate(scalar(TIGHT, span(10, 0.3), b=-1))
    assert_allclose(out["u"], [delayed_exponential(t + 1) for t in out["time"]], atol=1e-7)


def test_a_jump_at_the_start_returns_after_each_delay(simulate):
    out = simulate(scalar(TIGHT, span(10, 0.3), b=-1, level=0, jump=1))
    assert_allclose(out["u"], [delayed_exponential(t) for t in out["time"]], atol=1e-7)


def test_a_moving_history_is_read_at_the_delayed_time(simulate):
    out = simulate(scalar(TIGHT, span(1.7, 0.1), b=1, tau=1.7, level=2, drift=0.5))
    t = out["time"]
    assert_allclose(out["u"], 2 + (2 - 0.5 * 1.7) * t + 0.25 * t**2, rtol=1e-9)


def test_a_zero_delay_is_the_present(simulate):
    out = simulate(logistic(TIGHT, span(5, 0.5), rate=2, level=0.1, tau=0))
    assert_allclose(out["u"], 1 / (1 + 9 * np.exp(-2 * out["time"])), rtol=1e-7)


def test_a_delay_far_below_the_step_does_not_set_the_step(simulate):
    out = simulate(logistic(span(5, 0.5), rate=2, level=0.1, tau=1e-9))
    assert_allclose(out["u"], 1 / (1 + 9 * np.exp(-2 * out["time"])), rtol=1e-4)
    assert out.summary["steps"] < 5000


@pytest.mark.parametrize("tau", [0.006, 0.04, 0.7, 50])
def test_short_and_long_delays_match_the_independent_solver(simulate, tau):
    case = logistic(TIGHT, span(2, 0.25), level=0.2, tau=tau)
    assert Reference(case).error_of(simulate(case)) < 1e-7


@pytest.mark.parametrize("tolerance", [1e-4, 1e-6, 1e-8, 1e-10])
def test_the_error_follows_the_tolerance(simulate, tolerance):
    case = logistic(span(10, 0.5), {"solver.tolerance": tolerance})
    assert Reference(case).error_of(simulate(case)) < 100 * tolerance


def test_a_population_comes_back_on_time_from_a_trough_of_1e_minus_32(simulate):
    case = logistic(TIGHT, span(28, 0.5), rate=4.5)
    out = simulate(case)
    assert 0 < out["u"].min() < 1e-31
    assert Reference(case).error_of(out) < 1e-4


def test_a_signed_variable_crosses_zero_unclamped(simulate):
    case = scalar(span(20, 0.25), b=-math.pi / 2)
    out = simulate(case)
    assert out["u"].min() < -0.9
    assert Reference(case).error_of(out, floor=1) < 1e-4


def test_a_species_grows_from_exactly_zero(simulate):
    out = simulate(scalar(span(4, 0.5), level=0, feed=3, a=-1))
    assert_allclose(out["u"], -3 * np.expm1(-out["time"]), rtol=1e-5)


def test_a_species_at_zero_wakes_when_its_delayed_source_arrives(simulate):
    case = scalar(span(4, 0.25), level=0, drift=-1, b=1, a=-0.5)
    assert Reference(case).error_of(simulate(case), floor=1e-30) < 1e-4


def test_an_absent_species_stays_absent(simulate):
    assert not simulate(logistic(span(100, 10), level=0))["u"].any()


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_time_does_not_matter(simulate, unit):
    plain = Reference(logistic(span(8)))
    out = simulate(logistic(span(8 * unit, unit), rate=1.8 / unit, tau=unit))
    assert_allclose(out["u"], [plain.state(t)[0] for t in range(9)], rtol=1e-4)


def test_history_memory_does_not_grow_with_the_length_of_the_run(simulate):
    short, long = (simulate(logistic(span(end))).summary for end in (20, 200))
    assert long["steps"] > 5 * short["steps"]
    assert long["records"] <= 1.25 * short["records"]
