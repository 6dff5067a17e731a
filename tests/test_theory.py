"""Steady states, roots and crossings, against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import lambertw

from support.models import TIGHT, changed, logistic, scalar, shipped, span
from support.program import Output


def field(entries, name):
    return [entry[name] for entry in entries]


def alone(reaction, **parameters):
    return {
        "parameters": parameters,
        "species": {"u": {"reaction": reaction, "history": 1}},
        "time": {"end": 1},
    }


def test_the_food_chain_has_four_states_and_only_the_richest_can_be_stable(ask):
    found = ask("modes", shipped("food-chain", tau=0.3))
    states = [list(entry["state"].values()) for entry in found["steady_states"]]
    assert_allclose(
        states,
        [[0, 0, 0], [20 / 3, 0, 0], [85 / 39, 35 / 13, 0], [415 / 111, 65 / 37, 90 / 37]],
        rtol=1e-13,
    )
    assert field(found["steady_states"], "stable") == [False, False, False, True]
    assert found["conditions"] == {"coexistence": True, "stable_at_every_delay": False}
    assert found["complete"]


def test_states_are_found_however_close_or_far_apart(ask):
    found = ask("modes", alone("-u*(u - 1e-4)*(u - 0.99)*(u - 1)*(u - 3e5)"))["steady_states"]
    assert_allclose([entry["state"]["u"] for entry in found], [0, 1e-4, 0.99, 1, 3e5], rtol=1e-10)
    assert field(found, "stable") == [True, False, True, False, True]


def test_a_guess_picks_the_state_and_histories_may_use_it(program, ask):
    case = changed(
        alone("u*(u - 0.3)*(1 - u)"), {"steady": {"u": 0.35}, "species.u.history": "2*steady"}
    )
    assert ask("modes", case)["state"]["u"] == pytest.approx(0.3, rel=1e-14)
    assert program.simulate(case)["u"][0] == pytest.approx(0.6, rel=1e-14)


@pytest.mark.parametrize(("rate", "tau"), [(0.2, 1), (1.8, 1), (3, 12), (1, 1e-3)])
def test_the_roots_of_the_delayed_logistic_are_the_branches_of_lamberts_function(ask, rate, tau):
    (mode,) = ask("modes", logistic(rate=rate, tau=tau))["modes"]
    exact = [lambertw(-rate * tau, k) / tau for k in range(-1, 30)]
    exact = sorted((z for z in exact if z.imag >= 0), key=lambda z: -z.real)
    assert len(mode["roots"]) >= 4
    assert_allclose(
        [complex(*root) for root in mode["roots"]], exact[: len(mode["roots"])], rtol=1e-10
    )
    assert mode["unstable_roots"] == 2 * sum(z.real > 0 for z in exact)


@pytest.mark.parametrize(
    "function", ["exp", "log", "sqrt", "sin", "cos", "tan", "arctan", "sinh", "cosh", "tanh"]
)
def test_each_function_gives_the_right_lyapunov_coefficient(ask, function):
    """For u' = g(u(t - tau)) with g'(u*) = -1, from the Taylor coefficients of g on a circle."""
    f, name = getattr(np, function), function.replace("arc", "a")
    taylor = (
        np.fft.fft(f(0.7 + 0.1 * np.exp(2j * np.pi * np.arange(32) / 32))).real
        / 32
        / 0.1 ** np.arange(32)
    )
    b, c = -2 * taylor[2] / taylor[1], -6 * taylor[3] / taylor[1]
    case = alone(f"({name}(0.7) - {name}(u(t - tau)))/{taylor[1]:.17g}", tau=1) | {
        "steady": {"u": 0.7}
    }
    (crossing,) = ask("hopf", case, "--vary", "tau=0:2")["crossings"]
    exact = (c * -1j + b * b * 1j / (2j - 1) - 2j * b * b) / (2 + 1j * np.pi)
    assert (crossing["value"], crossing["omega"]) == pytest.approx((np.pi / 2, 1))
    assert crossing["l1"] == pytest.approx(exact.real, rel=1e-7)


def test_modes_of_a_box_are_sorted_and_have_both_eigenvalues(ask):
    modes = ask("modes", logistic(cells=(4, 5, 6), D=1), "--modes", 30)["modes"]
    lengths, cells = np.array([1, 2, 3]), np.array([4, 5, 6])
    exact = sorted(
        (round(np.sum((np.pi * np.array(k) / lengths) ** 2), 9), list(k))
        for k in np.ndindex(4, 5, 6)
    )[:30]
    assert field(modes, "index") == [k for _, k in exact]
    assert_allclose(field(modes, "mu"), [mu for mu, _ in exact], atol=1e-8)
    on_grid = (
        2 * cells / lengths * np.sin(np.pi * np.array(field(modes, "index")) / 2 / cells)
    ) ** 2
    assert_allclose(field(modes, "mu_grid"), on_grid.sum(axis=1), rtol=1e-13)


def crossings_of(p, q, limit):
    """Of p(z) + q(z) exp(-z tau) = 0, from the polynomial |p|^2 - |q|^2 in the frequency."""
    on_axis = [np.poly1d(f.coeffs * 1j ** np.arange(f.order, -1, -1)) for f in (p, q)]
    sizes = [f * np.poly1d(f.coeffs.conj()) for f in on_axis]
    gap = np.poly1d((sizes[0] - sizes[1]).coeffs.real)
    found = []
    for omega in (w.real for w in gap.roots if abs(w.imag) < 1e-9 and w.real > 0):
        first = -np.angle(-p(1j * omega) / q(1j * omega)) % (2 * np.pi) / omega
        found += [
            (tau, omega, np.sign(gap.deriv()(omega)))
            for tau in np.arange(first, limit, 2 * np.pi / omega)
        ]
    return found


def assert_crossings(found, exact):
    assert found["complete"]
    got = [(c["value"], c["omega"], c["direction"]) for c in found["crossings"]]
    assert_allclose(np.reshape(got, (-1, 3)), np.reshape(sorted(exact), (-1, 3)), rtol=1e-8)


@pytest.mark.parametrize("seed", range(25))
def test_random_predators_and_prey_cross_where_the_closed_form_says(ask, seed):
    a11, a12, a21, a22, x, y = np.exp(np.random.default_rng(seed).uniform(-2, 1, 6)).tolist()
    case = shipped(
        "stability-switches",
        r1=a11 * x + a12 * y,
        r2=a21 * x - a22 * y,
        a11=a11,
        a12=a12,
        a21=a21,
        a22=a22,
    )
    exact = crossings_of(
        np.poly1d([1, a22 * y, a12 * a21 * x * y]), a11 * x * np.poly1d([1, a22 * y]), 30
    )
    found = ask("hopf", case, "--vary", "tau=0:30")
    assert_crossings(found, exact)
    never = not crossings_of(
        np.poly1d([1, a22 * y, a12 * a21 * x * y]), a11 * x * np.poly1d([1, a22 * y]), 1e4
    )
    assert (found["verdict"] == "absolutely stable") == never


@pytest.mark.parametrize("seed", range(15))
def test_random_food_chains_cross_where_their_characteristic_equation_says(ask, seed):
    random = np.random.default_rng(seed)
    a11, a22, a33, diffusion = np.exp(random.uniform(-3, -0.5, 4)).tolist()
    a12, a21, a23, a32, u, v, w = np.exp(random.uniform(-1, 1, 7)).tolist()
    rates = {"r1": a11 * u + a12 * v, "r2": a21 * u - a22 * v - a23 * w, "r3": a32 * v - a33 * w}
    case = shipped(
        "food-chain",
        **rates,
        a11=a11,
        a12=a12,
        a21=a21,
        a22=a22,
        a23=a23,
        a32=a32,
        a33=a33,
        D=diffusion,
    )
    exact = []
    for n in range(64):
        m1, m2, m3 = (
            np.poly1d([1, n * n * diffusion + own]) for own in (a11 * u, a22 * v, a33 * w)
        )
        exact += crossings_of(m1 * m2 * m3, a12 * a21 * u * v * m3 + a23 * a32 * v * w * m1, 8)
    assert_crossings(ask("hopf", case, "--vary", "tau=0:8"), exact)


def test_a_window_far_narrower_than_any_sampling_is_found(ask):
    found = ask(
        "hopf", alone("u*(1 - u(t - (pi/2 - 1e-8 + (p - 3.3)^2/100)))", p=3), "--vary", "p=0:20"
    )
    assert_allclose(found["stable"], [[3.299, 3.301]], rtol=1e-6)


def test_stable_in_the_range_is_not_absolutely_stable(ask):
    assert ask("hopf", logistic(rate=0.01), "--vary", "tau=0:2")["verdict"] == "stable"
    assert (
        ask("hopf", shipped("two-delay-predator-prey", tau2=0), "--vary", "tau1=0:1")["verdict"]
        == "absolutely stable"
    )


def test_two_identical_species_cross_as_a_double_root(ask):
    case = logistic(rate=1)
    case["species"]["v"] = {"reaction": "v*(1 - v(t - tau))", "history": 1}
    found = ask("hopf", case, "--vary", "tau=0:2")
    assert found["complete"]
    assert_allclose(found["stable"], [[0, np.pi / 2]], rtol=1e-6)
    assert found["crossings"][0]["l1"] is None


def test_a_length_brings_in_one_mode_after_another(ask):
    """Mode n of u' = D u'' - 1.8 u(t - 1) crosses where D mu = -omega cot(omega)."""
    found = ask("hopf", logistic(cells=[32], D=0.1), "--vary", "domain.x.length=1:9")
    for n, crossing in enumerate(found["crossings"], start=1):
        omega, mu = crossing["omega"], (n * np.pi / crossing["value"]) ** 2
        assert (crossing["index"], crossing["mu"]) == ([n], pytest.approx(mu))
        assert (omega / np.sin(omega), -omega / np.tan(omega)) == pytest.approx((1.8, 0.1 * mu))
    assert len(found["crossings"]) == 9 // found["crossings"][0]["value"]


def test_a_line_of_equilibria_is_neutral(ask):
    found = ask("modes", shipped("two-predators"))
    assert (found["isolated"], found["modes"][0]["unstable_roots"]) == (False, 0)
    assert [list(s["state"].values()) for s in found["steady_states"]] == [
        [0, 0, 0],
        [pytest.approx(40), 0, 0],
    ]
    found = ask("hopf", shipped("two-predators"), "--vary", "tau1=1.4:4")
    assert_allclose(found["stable"], [[1.4, 3.077528]], rtol=1e-6)


@pytest.mark.parametrize(
    ("case", "vary", "end"),
    [(shipped("food-chain"), "r3=0.1:3", 49 / 26), (alone("u*(1 - u) - h", h=0.1), "h=0:1", 0.25)],
    ids=["extinction", "fold"],
)
def test_the_end_of_a_state_is_reported(program, ask, case, vary, end):
    found = ask("hopf", case, "--vary", vary)
    assert found["complete"]
    assert (found["exists"][1], found["stable"][-1][1]) == pytest.approx((end, end), rel=1e-6)
    assert "ends at" in program("hopf", "case.yaml", "--vary", vary).stdout


def test_a_cut_off_is_admitted(ask):
    case = logistic(cells=[16], D=0.001)
    assert not ask("hopf", case, "--vary", "tau=0:2", "--modes", 3)["complete"]
    found = ask("modes", changed(case, D=0))
    assert (found["complete"], field(found["modes"], "unstable_roots")) == (False, [2] * 16)


def test_the_lyapunov_coefficient_predicts_the_amplitude_of_the_cycle(program, ask):
    """In a patterned mode that goes first, so that the mixing of modes is tested too."""
    case = shipped(
        "roaming-predator",
        {"domain.x": {"length": "pi/3", "cells": 24}, "solver.laplacian": "spectral"},
    )
    crossing = ask("hopf", case, "--vary", "tau=1:2")["crossings"][0]
    case = changed(
        case,
        {"species.u.history": "steady + 0.02*cos(3*x)", "output.from": 5990},
        span(6000, 0.05),
        tau=crossing["value"] + 0.01,
    )
    growth, omega = ask("modes", case)["modes"][1]["roots"][0]
    out = program.simulate(case)
    found = np.hypot(*(np.ptp(out[s] @ np.cos(3 * out["x"]) / 12) / 2 for s in "uv"))
    assert crossing["index"] == [1]
    assert found == pytest.approx(2 * np.sqrt(-growth / (omega * crossing["l1"])), rel=0.02)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["modes", "local-harvest", "--without-impulses"], "varies in space"),
        (["hopf", "food-chain", "--vary", "tua=0:1"], "'tau'"),
        (["hopf", "food-chain", "--vary", "tau=-1:1"], "negative"),
        (["hopf", "food-chain", "--vary", "tau=1:0"], "LO below HI"),
        (["hopf", "food-chain", "--vary", "domain.x.cells=8:16"], "cells"),
        (["onset", "food-chain"], "--vary"),
    ],
)
def test_what_the_theory_cannot_answer_is_refused_with_the_reason(program, arguments, reason):
    assert reason in program(*arguments, status=2).stderr


def test_files_hold_the_growth_rate_against_the_parameter_and_against_mu(program):
    program("hopf", program.write(logistic(rate=1)), "--vary", "tau=0.5:2", "-o", "hopf.nc")
    out = Output(program.folder / "hopf.nc")
    assert_allclose(out["growth"][0], (lambertw(-out["value"]) / out["value"]).real, atol=1e-9)
    program("modes", program.write(scalar(TIGHT, cells=[16], D=0.5, a=-1)), "-o", "modes.nc")
    out = Output(program.folder / "modes.nc")
    assert_allclose(out["growth"], -1 - 0.5 * out["dispersion_mu"])
