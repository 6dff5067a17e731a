"""Finding steady states, proving that none is missing, and choosing one."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq, fsolve

from support.models import changed, equations, shipped


def listed(found):
    return np.array([list(each["state"].values()) for each in found["steady_states"]])


def stabilities(found):
    return [each["stability"] for each in found["steady_states"]]


def assert_same_states(found, exact, rtol=1e-9):
    def in_order(states):
        states = np.array(states)
        return states[np.argsort(states @ np.sqrt(np.arange(2, 2 + states.shape[1]) + 0.1))]

    assert found["steady_states_complete"]
    assert_allclose(in_order(listed(found)), in_order(exact), rtol=rtol, atol=0)


@pytest.mark.parametrize("unit", [1e-15, 1, 100, 1e18])
@pytest.mark.parametrize("links", [6, 30])
def test_a_feedback_loop_has_its_three_states_in_any_units(ask, unit, links):
    hill = f"(x{links - 1}(t - 1)/K)^4"
    species = {f"x{k}": (f"x{k - 1} - x{k}", "steady") for k in range(links)}
    species["x0"] = (f"K*(0.02 + 2.2*{hill}/(1 + {hill})) - x0", "steady")
    found = ask("modes", equations(1, parameters={"K": unit}, **species))
    levels = sorted(z.real for z in np.roots([-1, 2.22, 0, 0, -1, 0.02]) if z.imag == 0)
    assert_same_states(found, [[unit * level] * links for level in levels])
    assert stabilities(found) == ["stable", "unstable", "stable"]


@pytest.mark.parametrize(
    ("formula", "levels"),
    [("u*(u - 0.3)*(1 - u)", [0, 0.3, 1]), ("0.5*u*(1 - u/10) - u^2/(1 + u^2)", [0.68, 2, 7.3])],
    ids=["allee", "budworm"],
)
def test_four_weakly_coupled_patches_have_every_combination(ask, formula, levels):
    species = {
        f"u{k}": (
            formula.replace("u", f"u{k}") + f" + 0.001*(u{(k + 1) % 4} + u{(k - 1) % 4} - 2*u{k})",
            0.5,
        )
        for k in range(4)
    }

    def rates(u):
        return eval(formula.replace("^", "**")) + 0.001 * (np.roll(u, 1) + np.roll(u, -1) - 2 * u)

    exact = [fsolve(rates, start, xtol=1e-12) for start in itertools.product(levels, repeat=4)]
    found = ask("modes", equations(1, **species))
    assert_same_states(found, exact + [[0] * 4] * (levels[0] > 0))
    assert stabilities(found).count("stable") == 16


def community(count, seed):
    random = np.random.default_rng(seed)
    matrix = np.round(random.uniform(0, 2 / np.sqrt(count), (count, count)), 4)
    np.fill_diagonal(matrix, 1)
    species = {
        f"u{i}": (f"u{i}*(1 - " + " - ".join(f"{a}*u{j}" for j, a in enumerate(row)) + ")", 0.5)
        for i, row in enumerate(matrix)
    }
    return matrix, equations(1, **species)


@pytest.mark.parametrize(("count", "seed"), [(3, 0), (5, 1), (8, 2), (12, 3)])
def test_competitors_have_a_state_for_each_feasible_subset(ask, count, seed):
    matrix, case = community(count, seed)
    exact = []
    for present in map(np.array, itertools.product([False, True], repeat=count)):
        state = np.zeros(count)
        state[present] = np.linalg.solve(matrix[present][:, present], np.ones(present.sum()))
        exact += [state] * bool(all(state[present] > 0))
    found = ask("modes", case)
    assert_same_states(found, exact)
    for state, each in zip(listed(found), found["steady_states"], strict=True):
        jacobian = np.diag(1 - matrix @ state) - state[:, None] * matrix
        assert each["stable"] == (np.linalg.eigvals(jacobian).real.max() < 0)


def test_too_many_species_are_admitted_and_a_stable_state_is_still_found(program, ask):
    matrix, case = community(30, 4)
    found = ask("modes", case)
    assert not found["complete"]
    assert not found["steady_states_complete"]
    state = listed(found)[stabilities(found).index("stable")]
    assert_allclose(np.maximum(1 - matrix @ state, -state), 0, atol=1e-12)
    assert "Incomplete: there are too many" in program("modes", "case.yaml").stdout


@pytest.mark.parametrize("seed", range(12))
def test_states_planted_at_random_are_all_found(ask, seed):
    """They lie at any scale and as close as 1e-5, and no start of Newton's method favours them."""
    random = np.random.default_rng(seed)
    roots = np.sort(10 ** random.uniform(-12, 12, 3))
    roots = np.append(roots, roots[1] * (1 + 10 ** random.uniform(-5, -1))).tolist()
    product = "*".join(f"(1 - v/{root!r})" for root in roots)
    case = equations(1, u=(f"{product}/(1 + u)", 1), v=("sqrt(u) - v*exp(0*u)", 1))
    assert_same_states(ask("modes", case), [[root**2, root] for root in roots if root < 1e15], 1e-8)


def test_a_narrow_spike_between_all_starts_is_found(ask):
    found = ask("modes", equations(1, u=("2*exp(-((u - 437.1)/0.01)^2) - 1", 1)))
    assert_same_states(found, 437.1 + 0.01 * np.sqrt(np.log(2)) * np.array([[-1], [1]]))


@pytest.mark.parametrize("reaction", ["sin(u)", "u*(1 - u) - if(u > 0.6, 0.5, 0.05)*u"])
def test_endless_states_and_a_sliding_one_leave_the_list_unproved(ask, reaction):
    found = ask("modes", equations(1, {"steady.u": 0}, u=(reaction, 1)))
    assert not found["complete"]
    assert "steady states" in found["incomplete"][0]


@pytest.mark.parametrize("reaction", ["u*(1 - u) - 0.25", "-u^3 + 1.5*u^2 - 0.75*u + 0.125"])
def test_a_multiple_state_is_listed_once_and_not_judged(ask, reaction):
    found = ask("modes", equations(1, u=(reaction, 1)))
    assert_allclose(listed(found), [[0.5]], rtol=1e-4)
    assert stabilities(found) in (["undecided"], ["neutral"])


@pytest.mark.parametrize("history", [(-1, -0.5), (1, 1), ("steady", "steady")])
def test_a_signed_state_is_found_with_no_guess(ask, history):
    case = equations(
        1, v=("v - v^3/3 - w(t - 1)", history[0]), w=("0.08*(v + 0.7 - 0.8*w)", history[1])
    )
    v = brentq(lambda v: v - v**3 / 3 - (v + 0.7) / 0.8, -2, 0, xtol=1e-15)
    found = ask("modes", case)
    assert_same_states(found, [[v, (v + 0.7) / 0.8]])
    assert found["state_index"] == 0


def test_a_negative_history_picks_the_state_beside_it(ask):
    found = ask("modes", equations(1, u=("u - u^3", -0.8)))
    assert_same_states(found, [[-1], [0], [1]])
    assert found["state"]["u"] == pytest.approx(-1)
    assert_same_states(ask("modes", equations(1, u=("u - u^3", 0.8))), [[0], [1]])


@pytest.mark.parametrize(
    "reaction", ["v*(1 - v^0.5)", "v/(1 + sqrt(v)) - v^2", "sqrt(v)^2 - v^1.5", "max(v, 0) - v^2"]
)
def test_a_derivative_from_above_is_taken_at_an_absent_species(ask, reaction):
    found = ask("modes", equations(1, v=(reaction, 1)), "--state", 0)
    assert found["modes"][0]["roots"] == [pytest.approx([1, 0])]


@pytest.mark.parametrize("births", ["sqrt(m*f)", "min(m, f)", "sqrt(m)"])
def test_a_state_without_derivatives_is_not_called_unstable_or_stable(program, ask, births):
    case = equations(1, m=(f"3*{births} - m*(1 + m)", 1), f=(f"2*{births} - f*(1 + f)", 1))
    origin = ask("modes", case)["steady_states"][0]
    assert origin == {"state": {"m": 0, "f": 0}, "stable": None, "stability": "not smooth"}
    assert "unstable" not in program("modes", "case.yaml").stdout.splitlines()[1]
    assert "no derivatives" in program("modes", "case.yaml", "--state", 0, status=2).stderr


def rivals():
    """Each excludes the other, so the state with both, which is studied by default, is a saddle."""
    return equations(
        1,
        parameters={"tau": 0.5, "a": 2},
        u=("u*(1 - u(t - tau) - a*v)", 0.5),
        v=("v*(2 - 4*v - 3*u)", 0.5),
    )


@pytest.mark.parametrize(
    "command",
    [
        ["modes"],
        ["hopf", "--vary", "tau=0:1"],
        ["onset", "--vary", "tau=0:1"],
        ["chart", "--vary", "tau=0:1", "--vary", "a=2.5:4"],
    ],
    ids=lambda command: command[0],
)
def test_every_command_names_the_stable_states_and_takes_one(program, ask, command):
    name, *options = command
    case = changed(rivals(), a=3)
    found = ask(name, case, *options)
    assert (found["solution"], found["state_index"]) == ("uniform", 3)
    assert stabilities(found) == ["unstable", "stable", "stable", "unstable"]
    table = program(name, "case.yaml", *options).stdout
    assert "The one studied is unstable, but these are stable" in table
    assert "--state" in table
    assert ask(name, case, *options, "--state", 1)["state"] == {"u": 0, "v": pytest.approx(0.5)}


def test_a_chosen_state_has_its_own_crossings(program, ask):
    (crossing,) = ask("hopf", changed(rivals(), a=3), "--vary", "tau=0:2", "--state", 2)[
        "crossings"
    ]
    assert crossing["value"] == pytest.approx(np.pi / 2)
    assert "4 steady states" in program("modes", "case.yaml", "--state", 4, status=2).stderr
    assert "--state" in program("modes", "case.yaml", "--state", -1, status=2).stderr


def test_unstable_throughout_names_a_mode_that_grows(program, ask):
    """Of Schnakenberg's modes on this line, [1] grows and the uniform one decays."""
    case = shipped("turing-spots", {"domain": {"x": {"length": 5, "cells": 8}}})
    found = ask("hopf", case, "--vary", "d=15:30")
    growing, mu = found["growing"], (np.pi / 5) ** 2
    rates = np.linalg.eigvals([[0.8 - mu, 1], [-1.8, -1 - growing["value"] * mu]])
    assert (found["verdict"], growing["index"]) == ("unstable", [1])
    assert growing["root"] == pytest.approx([rates.real.max(), 0])
    assert "Mode [1] grows" in program("hopf", "case.yaml", "--vary", "d=15:30").stdout


def test_a_centre_is_not_called_unstable(ask):
    case = equations(1, parameters={"d": 1}, u=("u*(1 - v)", 1), v=("v*(u - d)", 2))
    assert stabilities(ask("modes", case)) == ["unstable", "neutral"]
    found = ask("hopf", case, "--vary", "d=0.5:2")
    assert (found["verdict"], found["growing"], found["complete"]) == ("undecided", None, False)
    assert "imaginary axis" in found["incomplete"][0]


@pytest.mark.parametrize("seed", range(10))
def test_a_switch_has_its_three_states_far_from_the_historys_size(ask, seed):
    """At the history's size every Hill term is saturated, and the equations look dependent."""
    a, b = np.random.default_rng(seed).uniform(5, 25, 2).tolist()
    case = equations(
        1,
        u=(f"{a}e-9/(1 + (v/1e-9)^4) - u", 0),
        v=(f"{b}e-9/(1 + (u/1e-9)^4) - v", 0),
    )

    def excess(u):
        return a / (1 + (b / (1 + u**4)) ** 4) - u

    edges = np.geomspace(1e-9, 30, 2000)
    changes = np.flatnonzero(np.diff(np.sign(excess(edges))))
    roots = [brentq(excess, edges[k], edges[k + 1], xtol=1e-20) for k in changes]
    assert_same_states(ask("modes", case), [[1e-9 * u, 1e-9 * b / (1 + u**4)] for u in roots])


def test_species_in_unlike_units_lose_no_state(ask):
    matrix, case = community(4, 5)
    plain = listed(ask("modes", case))
    units = [1e12, 1e-9, 1, 1e7]
    for i, row in enumerate(matrix):
        terms = " - ".join(f"{a / units[j]}*u{j}" for j, a in enumerate(row))
        case["species"][f"u{i}"]["reaction"] = f"u{i}*(1 - {terms})"
    found = listed(ask("modes", case)) / units
    assert_allclose(sorted(found.tolist()), sorted(plain.tolist()), rtol=1e-12)


def test_at_a_threshold_no_state_with_a_trace_is_made_up(ask):
    found = ask("modes", equations(1, u=("u*(1 - u - v/2)", 0.5), v=("v*(1 - v - u)", 0.5)))
    assert_same_states(found, [[0, 0], [1, 0], [0, 1]])
    assert found["state_index"] is not None


@pytest.mark.parametrize(
    ("reaction", "slope"),
    [("u^1.02 - u", -1), ("u*(1 - u^0.01)", 1), ("u^0.51*u(t - 1)^0.51 - 2*u", -2)],
)
def test_a_power_that_barely_vanishes_has_its_derivative_at_zero(ask, reaction, slope):
    found = ask("modes", equations(1, u=(reaction, 0.5)), "--state", 0)
    assert (found["state"], found["modes"][0]["roots"][0]) == ({"u": 0}, pytest.approx([slope, 0]))


@pytest.mark.parametrize("births", ["sqrt(u)*sqrt(v)", "u^0.49*v^0.49", "sqrt(u^2 + v^2)"])
def test_roots_whose_product_vanishes_no_faster_than_a_line_have_none(ask, births):
    found = ask("modes", equations(1, u=(f"3*{births} - u - 9*u^2", 1), v=("u - v", 1)))
    assert stabilities(found)[0] == "not smooth"
