"""Switches and pulses in time, in reactions and in histories. None may be stepped over."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from support.models import WAYS, changed, equations, logistic, span, spread_out
from support.program import numbers_in

NEVER = 1e9
ROOT_PI = np.sqrt(np.pi)


def forced(end, **parameters):
    """u takes the pulses, and v adds up what u was a delay ago. What is not wanted lies far off."""
    values = dict.fromkeys(["dose", "cull", "spike", "ramps", "wiggle", "box", "bump", "level"], 0)
    values |= {"first": 0, "every": NEVER, "width": 1e-2, "tau": 100, "when": NEVER, "then": NEVER}
    z = "((t - when)/width)"
    case = equations(
        end,
        parameters=values,
        u=(
            "if(mod(t - first, every) < width, dose - cull*u, 0)"
            f" + (spike - wiggle*{z})*exp(-{z}^2) + ramps*(tanh(10*{z}) - tanh(10*({z} - 1)))",
            "level + box*(t > -then and t < width - then) + bump*exp(-((t + then)/width)^2)",
        ),
        v=("u(t - tau)", 0),
    )
    return changed(case, **parameters)


# Each has the species to look at, and its exact value.
PULSES = {
    "one pulse": (forced(17, dose=1, first=1, width=1), "u", 1),
    "yearly cull": (
        forced(7300, level=1, cull=0.05, first=200, every=365, width=5),
        "u",
        np.exp(-5),
    ),
    "daily dose": (forced(100.5, dose=1e3, every=1, width=1e-3), "u", 101),
    "gaussian": (forced(1000, level=1, spike=100, when=515.5), "u", 1 + ROOT_PI),
    "needle": (forced(5000, level=1, spike=1e4, when=2507.77, width=1e-4), "u", 1 + ROOT_PI),
    "two ramps": (forced(1000, level=1, ramps=50, when=333), "u", 2),
    "echo of a spike": (forced(110, level=1, wiggle=2e4, when=5), "v", 110 + ROOT_PI),
    "box in the history": (forced(1000, box=10, then=40.9, width=0.5), "v", 5),
    "bump in the history": (forced(1000, level=1, bump=1e4, then=40), "v", 1000 + 100 * ROOT_PI),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", PULSES)
def test_a_pulse_has_its_whole_effect(solve, name, way):
    case, species, exact = PULSES[name]
    assert solve(case, way)[species] == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_frames_and_the_end_change_no_answer(simulate, seed):
    random = np.random.default_rng(seed)
    every, width = random.uniform(3, 30), 10 ** random.uniform(-4, 0)
    values = {"first": random.uniform(0, 2), "every": every, "width": width, "level": 1}
    values |= {"cull": 0.2 / width, "dose": 1 / width, "spike": 1 / width, "when": every * 2.5}
    case = forced(120, **values)
    first = simulate(case)
    second = simulate(changed(case, span(120 * int(random.integers(2, 9)), 120 / (1 + 7 * seed))))
    frame = np.argmin(abs(second["time"] - 120))
    for name in "uv":
        assert second[name][frame] == pytest.approx(first[name][-1], rel=2e-5)


def test_members_whose_pulses_differ_each_get_their_own(sweep):
    case = forced(300.75, dose=1, every=1)
    points, _ = sweep(case, "--vary", "width=0.001,0.25,0.25,0.5", "--vary", "dose=1,2")
    exact = [301 * p["parameters"]["width"] * p["parameters"]["dose"] for p in points]
    assert_allclose([p["max"]["u"] for p in points], exact, rtol=1e-6)


@pytest.mark.parametrize("way", ["mixed", "member"])
@pytest.mark.parametrize(
    ("law", "share"),
    [
        ({"kind": "uniform", "from": 0, "to": 100}, 0.5 * (1 - 0.4065)),
        ({"kind": "gamma", "shape": 1, "mean": 100}, 100 * (np.exp(-0.404) - np.exp(-0.409))),
    ],
    ids=["window", "gamma"],
)
def test_a_distributed_delay_finds_a_pulse_in_the_history(solve, law, share, way):
    case = equations(
        3000, {"distributions.G": law}, u=(0, "t > -40.9 and t < -40.4"), v=("u(t - G)", 0)
    )
    assert solve(case, way)["v"] == pytest.approx(share, rel=1e-5)


@pytest.mark.parametrize("method", ["explicit", "exponential"])
@pytest.mark.parametrize(
    "reaction",
    [
        "if(abs(x - (t - 500)) < 0.01, 50, 0)",
        "1000/sqrt(pi)*exp(-((x - 0.55)/0.001)^2 - ((t - 500)/0.01)^2)",
    ],
    ids=["a band that sweeps past", "a pulse in one cell"],
)
def test_a_pulse_in_part_of_the_habitat_adds_its_mass(simulate, reaction, method):
    out = simulate(spread_out(equations(1000, u=(reaction, 1)), method, cells=10))
    assert out["u"][-1].mean() == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize("way", WAYS[:2])
def test_a_pulse_may_overflow_on_the_way_to_its_tails(solve, way):
    pulses = "50/cosh((t - 20)/0.01)^2 + 1/(1 + exp((30 - t)/0.01))"
    assert solve(equations(50, u=(pulses, 1)), way)["u"] == pytest.approx(22, rel=1e-5)


TRAVELLERS = {
    "box": "100*(abs(t - 5 - 10*x) < 0.01)",
    "bell": "200/sqrt(pi)*exp(-((t - 5 - 10*x)/0.01)^2)",
    "two fronts": "50*(tanh((t - 5 - 10*x)/0.002) - tanh((t - 5.02 - 10*x)/0.002))",
}


@pytest.mark.parametrize("every", [40, 0.2])
@pytest.mark.parametrize("pulse", TRAVELLERS)
def test_a_pulse_that_travels_reaches_every_cell(simulate, pulse, every):
    """There are far more cells than are probed, and it is in none of them for most of the time."""
    case = equations(40, {"output.every": every}, u=(TRAVELLERS[pulse], 0))
    out = simulate(spread_out(case, "exponential", cells=128, length=np.pi, diffusion=0.1))
    assert out["u"][-1].mean() == pytest.approx(2, rel=1e-5)


def test_a_fixed_step_lands_on_switches(simulate):
    case = changed(PULSES["daily dose"][0], {"solver.step": 0.3})
    assert simulate(case)["u"][-1] == pytest.approx(101, rel=1e-9)


def test_single_precision_keeps_a_pulse_or_says_that_it_cannot(simulate):
    case = changed(PULSES["daily dose"][0], {"solver.precision": "single"})
    out = simulate(case)
    assert (out["u"][-1], out.summary["warnings"]) == (pytest.approx(101, rel=1e-4), [])
    assert "single precision" in simulate(changed(case, width=1e-6)).summary["warnings"][0]


def test_a_run_that_is_extended_between_pulses_is_the_long_run_bit_for_bit(simulate):
    case = changed(forced(400, level=1, dose=1, every=7.3, spike=9, when=350), span(400, 100))
    whole = simulate(case)
    simulate(changed(case, {"time.end": 200}))
    assert_array_equal(simulate(case, "--resume")["v"], whole["v"])


@pytest.mark.parametrize("step", [{}, {"solver.step": 1}], ids=["adaptive", "fixed"])
def test_no_step_is_longer_than_the_longest(simulate, step):
    out = simulate(logistic(span(10), {"solver.longest_step": 0.01}, step, level=1))
    assert 1000 <= out.summary["steps"] < 1020


def test_the_longest_step_holds_in_a_sweep(solve):
    """A tolerance this loose is far off without it."""
    case = logistic(span(5), {"solver.tolerance": 0.1, "solver.longest_step": 0.01}, tau=0, rate=3)
    assert solve(changed(case, level=1e-6), "member")["u"] == pytest.approx(
        1 / (1 + (1e6 - 1) * np.exp(-15)), rel=1e-9
    )


def test_a_longest_step_that_is_not_positive_is_refused(program):
    case = program.write(logistic({"solver.longest_step": 0}))
    assert "solver.longest_step" in program("run", case, status=2).stderr


def test_a_history_that_switches_without_end_is_refused(program):
    case = program.write(equations(1, u=("-u(t - 100)", "mod(t, 1e-6)")))
    assert 100 in numbers_in(program("run", case, status=2).stderr)
