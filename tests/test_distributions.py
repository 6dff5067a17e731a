"""Distributed delays, against exact solutions and equivalent systems."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import fsolve

from support.models import EXPLICIT, EXPONENTIAL, TIGHT, changed, order, span
from support.reference import Reference

# Each law, and its density before normalising.
LAWS = {
    "gamma": ({"kind": "gamma", "shape": 3, "mean": "m"}, lambda s: s * s * np.exp(-3 * s), 0, 40),
    "uniform": ({"kind": "uniform", "from": 0, "to": "m"}, lambda s: 1, 0, 1),
    "smooth": (
        {"kind": "density", "from": "m/4", "to": "m", "density": "s*(m - s)"},
        lambda s: s * (1 - s),
        0.25,
        1,
    ),
    "kinked": (
        {"kind": "density", "from": 0, "to": "m", "density": "abs(s/m - 0.3)"},
        lambda s: abs(s - 0.3),
        0,
        1,
    ),
}


def transform(name, z):
    _, density, low, high = LAWS[name]

    def integral(f):
        return quad(lambda s: density(s) * f(s), low, high, points=[0.3], epsabs=1e-14, limit=200)[
            0
        ]

    return complex(
        integral(lambda s: np.exp(-z * s).real), integral(lambda s: np.exp(-z * s).imag)
    ) / integral(lambda _: 1)


def remembering(law, reaction, history, **parameters):
    species = {"u": {"reaction": reaction, "history": history}}
    return {
        "parameters": {"m": 1} | parameters,
        "distributions": {"G": law},
        "species": species,
        "time": {"end": 5},
    }


def exponential(name):
    """A case whose solution is exp(0.4 t), history and all."""
    return remembering(
        LAWS[name][0], "a*u - u(t - G)", "exp(0.4*t)", a=0.4 + transform(name, 0.4).real
    )


@pytest.mark.parametrize("name", LAWS)
def test_each_law_keeps_an_exact_solution(program, backend, simulate, name):
    case = changed(exponential(name), TIGHT, span(5))
    assert_allclose(simulate(case)["u"][-1], np.exp(2), rtol=1e-7)
    (point,) = program.json(
        "sweep", "case.yaml", "--vary", "m=1", "--no-lyapunov", "--backend", backend
    )["points"]
    assert (point["min"]["u"], point["max"]["u"]) == pytest.approx(np.exp([1.6, 2]), rel=1e-7)


def with_window(**changes):
    """Logistic growth in space, crowded by a window, with a jump at the start and impulses; and the
    same with the window's mean as a second species."""
    case = remembering(
        {"kind": "uniform", "from": 0, "to": 1.13}, "u*(1 - u(t - G))", "0.5 + 0.2*cos(x)"
    )
    case = changed(
        case, span(4, 1), {"species.u.diffusion": 0.1, "species.u.initial": 0.9}, changes
    )
    case |= {
        "domain": {"x": {"length": 3, "cells": 5}},
        "impulses": [{"every": 0.77, "set": {"u": "1.3*u"}}],
    }
    mean = {"reaction": "(u - u(t - 1.13))/1.13", "history": "0.5 + 0.2*cos(x)"}
    return case, changed(case, {"species.u.reaction": "u*(1 - w)", "species.w": mean})


@pytest.mark.parametrize("method", [EXPLICIT, EXPONENTIAL], ids=str)
def test_a_window_keeps_order_four_through_jumps(simulate, method):
    case, equivalent = with_window(**method)
    exact, steps = Reference(equivalent).state(4)[0], [0.1, 0.05, 0.025]
    errors = [
        np.abs(simulate(changed(case, {"solver.step": h}))["u"][-1] - exact).max() for h in steps
    ]
    assert order(steps, errors) > 3.6, errors
    assert_allclose(simulate(case)["u"][-1], exact, rtol=1e-5)


@pytest.mark.parametrize("name", LAWS)
def test_the_theory_and_the_onset_use_the_transform_of_each_law(program, name):
    def miss(x):
        value = 1j * x[0] + x[1] * transform(name, 1j * x[0])
        return value.real, value.imag

    omega, rate = fsolve(miss, [2, 3], xtol=1e-13)
    case = program.write(remembering(LAWS[name][0], "u*(1 - u(t - G))", 1))
    (mode,) = program.json("onset", case, "--vary", f"m=0:{1.2 * rate}")["modes"]
    assert mode["theory"] == pytest.approx({"value": rate, "omega": omega / rate}, rel=1e-8)
    assert mode["simulated"] == pytest.approx(mode["theory"], rel=1e-4)
    found = program.json("modes", case)
    assert found["complete"]
    for root in [
        complex(*root) for root in found["modes"][0]["roots"] if name != "gamma" or root[0] > -2
    ]:
        assert root == pytest.approx(-transform(name, root), rel=1e-7)


def test_a_memory_that_only_fades_is_harmless(program):
    case = remembering({"kind": "gamma", "shape": 1, "mean": "m"}, "u*(1 - 0.1*u - u(t - G))", 1)
    assert (
        program.json("hopf", program.write(case), "--vary", "m=0:3")["verdict"]
        == "absolutely stable"
    )


def test_a_gamma_law_and_a_delay_together_lose_no_root(program):
    """(z + 2)^2 (z + exp(-z)) + 1 = 0, whose roots lie on both sides of the law's pole."""
    case = remembering({"kind": "gamma", "shape": 2, "mean": "m"}, "-u(t - 1) - u(t - G)/4", 0)
    found = program.json("modes", program.write(case))
    z = np.array(found["modes"][0]["roots"]) @ [1, 1j]
    assert found["complete"]
    assert z.real.min() < -2
    assert_allclose((z + 2) ** 2 * (z + np.exp(-z)), -1, atol=1e-9)


def test_a_density_that_is_not_normalised_draws_a_note(program):
    case = remembering({"kind": "density", "from": 0, "to": 3, "density": "s"}, "-u(t - G)", 1)
    assert "4.5" in program("check", program.write(case)).stderr


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ("species.u.reaction=u(t - 2*G)", "no arithmetic"),
        ("species.u.reaction=G*u", "u(t - G)"),
        ("distributions.G.density=s - 0.5", "negative"),
        ("distributions.G.density=exp(-t)", "called s"),
        ("distributions.G.to=0.1", "less than"),
        ("distributions.G={kind: gamma, shape: 1.5, mean: 1}", "whole number"),
        ("distributions.G.kind=uniform", "unknown key 'density'"),
    ],
)
def test_a_wrong_distribution_is_refused(program, setting, reason):
    assert (
        reason
        in program("check", program.write(exponential("smooth")), "--set", setting, status=2).stderr
    )
