"""`cycles` against independently computed cycles, and against `sweep`."""

import numpy as np
import pytest

from support.cycles import Cycle, extremes, last_turn
from support.floquet import ACCURACY
from support.models import equations, logistic, shipped
from support.orbits import assert_modes, close, on_line, ranges


def assert_cycle(cycle, exact, degree):
    assert cycle["period"] == close(exact.period)
    assert ranges(cycle) == close(np.array(exact.ranges()), 1e-6)
    assert_modes(cycle, lambda mu: exact.multipliers(mu, degree))


def test_mackey_and_glass_double_their_period(cycles):
    reaction = "2*u(t - tau)/(1 + u(t - tau)^10) - u"
    case = equations(100, parameters={"tau": 1.2}, u=(reaction, 0.5))
    report, exact = cycles(case, "tau=0.3:1.7", 1.6), Cycle(case, 40, 151)
    (flip,) = report["events"]
    assert flip["kind"] == "flip"
    exact.move(tau=flip["value"])
    assert flip["period"] == close(exact.period)
    assert exact.multipliers()[0] == pytest.approx(-1, abs=ACCURACY)
    assert_cycle(report["at"][0], exact.move(tau=1.45).move(tau=1.6), 40)
    assert not report["at"][0]["stable"]


def test_the_food_chains_cycle_in_each_mode(cycles):
    case = shipped("food-chain", {f"species.{s}.history": 2 for s in "uvw"}, tau=0.6)
    (cycle,) = cycles(case, "tau=0.3:0.65", 0.6, modes=2)["at"]
    assert_cycle(cycle, Cycle(case, 20), 14)


def test_unequal_diffusion_breaks_the_brusselators_cycle_into_a_pattern(cycles):
    """This is the instability of Benjamin and Feir, which reaches long waves first."""
    species = {"u": ("3 - (b + 1)*u + u^2*v", 2.5), "v": ("b*u - u^2*v", 3.4)}
    case = on_line(equations(100, parameters={"b": 10.2}, **species), u=0.02, v=0.002)
    events, exact = cycles(case, "b=9:10.2")["events"], Cycle(case, 20, 61)
    growing = [n for n in range(1, 9) if abs(exact.multipliers(n * n)[0]) > 1]
    assert growing == [1, 2, 3, 4]
    assert [(e["kind"], *e["index"]) for e in events] == [("branch", n) for n in growing]
    for event in reversed(events):
        for b in 10 + np.geomspace(exact.names["b"] - 10, event["value"] - 10, 6):
            exact.move(b=b)
        assert exact.multipliers(event["index"][0] ** 2)[0] == pytest.approx(1, abs=ACCURACY)


def test_a_gamma_law_is_its_chain(cycles):
    law = {"distributions.G": {"kind": "gamma", "shape": 3, "mean": 1}}
    case = equations(100, law, parameters={"r": 3}, u=("r*u*(1 - u(t - G))", 0.5))
    links = {b: (f"3*({a} - {b})", 0.5) for a, b in ["ua", "ab", "bc"]}
    exact = Cycle(on_line(equations(100, u=("3*u*(1 - c)", 0.5), **links), u=0.1), 60)
    (cycle,) = cycles(on_line(case, u=0.1), "r=2:3.2", 3, modes=3)["at"]
    assert cycle["period"] == close(exact.period)
    assert_modes(cycle, exact.multipliers)


def test_a_window_has_the_cycle_of_its_running_mean(cycles):
    """With that mean as a species, the history must start it at its true value."""
    law = {"distributions.G": {"kind": "uniform", "from": 0.5, "to": 1.5}}
    case = equations(100, law, parameters={"r": 2}, u=("r*u*(1 - u(t - G))", 0.5))
    running = equations(100, u=("2.2*u*(1 - m)", 0.5), m=("u(t - 0.5) - u(t - 1.5)", 0.5))
    _, start, finish = last_turn(running, 100)
    assert cycles(case, "r=1:2.5", 2.2)["at"][0]["period"] == close(finish - start)


def test_a_cycle_keeps_a_conserved_total(cycles):
    """An epidemic whose immunity lasts a fixed time. The reference's run keeps the total too."""
    species = {"S": ("I(t - 6) - b*S*I", 0.4), "I": ("b*S*I - I", 0.1)}
    case = equations(100, parameters={"b": 4.5}, **species)
    (cycle,) = cycles(case, "b=1.2:5", 4.5)["at"]
    run, start, finish = last_turn(case, 450)
    assert cycle["period"] == close(finish - start)
    assert ranges(cycle)[1] == close(extremes(lambda t: run.state(t)[1], start, finish), 1e-6)
    assert cycle["stable"]


def test_a_cycle_through_a_kink(cycles):
    case = equations(100, parameters={"r": 2}, u=("r*u*(1 - min(u(t - 1), 1.5))", 0.5))
    _, start, finish = last_turn(case, 80)
    assert cycles(case, "r=1:2.5", 2)["at"][0]["period"] == close(finish - start)


# ---- The solver agrees ----


def test_a_sweep_finds_each_stable_cycles_period_and_range(cycles, sweep):
    case = logistic({"time.end": 600, "solver.tolerance": 1e-9})
    found = cycles(case, "tau=0.5:1.6", 1, 1.5)["at"]
    for point, cycle in zip(sweep(case, "--vary", "tau=1,1.5")[0], found, strict=True):
        assert point["regime"] == "periodic"
        assert point["period"] == close(cycle["period"], 1e-6)
        assert ranges(point) == close(ranges(cycle), 1e-5)
        assert point["lyapunov"] == pytest.approx(0, abs=2e-3)
