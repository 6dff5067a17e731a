"""The expression language inside kernels, and noise()."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from support.models import scalar, span
from support.program import Program

# Each formula is the constant rate of its own species, which so equals it at t = 1. The argument
# is a density, so that only a kernel can work it out.
FORMULAS = {
    "exp(s)": np.exp,
    "log(s + 3)": lambda s: np.log(s + 3),
    "sqrt(abs(s))": lambda s: np.sqrt(np.abs(s)),
    "min(s, 0.3) + 2*max(s, -0.4)": lambda s: np.minimum(s, 0.3) + 2 * np.maximum(s, -0.4),
    "mod(s, 0.7)": lambda s: np.mod(s, 0.7),
    "floor(s)": np.floor,
    "sin(s) + 2*cos(pi*s)": lambda s: np.sin(s) + 2 * np.cos(np.pi * s),
    "tan(s/2) + 2*atan(s)": lambda s: np.tan(s / 2) + 2 * np.arctan(s),
    "sinh(s) + 2*cosh(s) + 4*tanh(s)": lambda s: np.sinh(s) + 2 * np.cosh(s) + 4 * np.tanh(s),
    "-s^2 + s**3 + s^-2 + 1/2": lambda s: -(s**2) + s**3 + s**-2.0 + 0.5,
    "(s + 3)^1.5 + 2^s^2 + s^τ": lambda s: (s + 3) ** 1.5 + 2 ** (s**2) + s**3,
    "(s < 0.125) + 2*(s <= 0.125) + 4*(s > 1.125) + 8*(s >= 1.125)": lambda s: (
        (s < 0.125) + 2 * (s <= 0.125) + 4 * (s > 1.125) + 8 * (s >= 1.125)
    ),
    "(s == 0.125) + 2*(s != 1.125)": lambda s: (s == 0.125) + 2 * (s != 1.125),
    "(s > 0 and s < 1) + 2*(s < -1 or s > 1) + 4*(not s > 0) + (s > 0)/((s > 0) + (s > -9))": (
        lambda s: ((s > 0) & (s < 1)) + 2 * (abs(s) > 1) + 4 * (s <= 0) + (s > 0) / 2
    ),
    "if(s > 0, log(s), sqrt(-s))": lambda s: np.where(s > 0, np.log(abs(s)), np.sqrt(abs(s))),
    "2*t*x - s(t)": lambda s: np.full_like(s, 2),
}


@pytest.fixture(scope="module")
def evaluated(tmp_path_factory, backend):
    species = {"s": {"reaction": 0, "history": "x - 2"}}
    species |= {f"f{i}": {"reaction": text, "history": 0} for i, text in enumerate(FORMULAS)}
    case = {
        "parameters": {"τ": 3},
        "species": species,
        "domain": {"x": {"length": 4.25, "cells": 17}},
        "time": {"end": 1},
        "output": {"every": 1},
    }
    return Program(tmp_path_factory.mktemp("formulas")).simulate(case, "--backend", backend)


@pytest.mark.parametrize(("index", "text"), list(enumerate(FORMULAS)))
def test_a_kernel_computes_what_numpy_does(evaluated, index, text):
    expected = FORMULAS[text](evaluated["x"] - 2)
    assert_allclose(evaluated[f"f{index}"][-1], expected, rtol=1e-12, atol=1e-13)


def noisy(seed=0):
    return scalar(span(1), {"solver.seed": seed}, cells=(150, 100), level=0, rough=1)


def correlation(first, second):
    """In standard deviations of what independent samples give."""
    return abs(np.corrcoef(first.ravel(), second.ravel())[0, 1]) * np.sqrt(first.size)


def test_noise_is_uniform_and_independent_between_cells(simulate):
    u = simulate(noisy())["u"][0]
    assert abs(u).max() <= 1
    # Kolmogorov's statistic passes 2 once in 1500 samples.
    assert abs(np.sort(u, axis=None) - np.linspace(-1, 1, u.size)).max() / 2 < 2 / np.sqrt(u.size)
    assert correlation(u[1:], u[:-1]) < 4
    assert correlation(u[:, 1:], u[:, :-1]) < 4


def test_the_seed_fixes_the_noise(simulate):
    first, again, other = (simulate(noisy(seed))["u"][0] for seed in (7, 7, 8))
    assert_array_equal(first, again)
    assert correlation(first, other) < 4


def test_a_delay_reads_the_same_noise_as_the_first_frame(simulate):
    first, last = simulate(scalar(span(0.5), cells=[50], rough=0.5, b=1))["u"]
    assert_allclose(last, 1.5 * first, rtol=1e-12)


@pytest.mark.not_on("cpu")
def test_noise_is_the_same_as_on_the_cpu(program, simulate):
    assert_array_equal(simulate(noisy(3))["u"], program.simulate(noisy(3), "--backend", "cpu")["u"])


def test_each_species_has_its_own_noise(program):
    still = {"reaction": 0, "history": "noise()"}
    case = {
        "species": {"p": still, "q": dict(still)},
        "domain": {"x": {"length": 1, "cells": 5000}},
        "time": {"end": 1},
    }
    out = program.simulate(case, "--backend", "cpu")
    assert correlation(out["p"][0], out["q"][0]) < 4
