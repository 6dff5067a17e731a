"""The simulated onset: that it agrees with the theory, and that it is a measurement."""

import numpy as np
import pytest

from support.models import changed, equations, grid, logistic, shipped


@pytest.fixture
def onset(program, backend):
    def onset(case, vary, modes):
        return program.json(
            "onset", program.write(case), "--vary", vary, "--modes", modes, "--backend", backend
        )

    return onset


def test_each_mode_starts_to_oscillate_where_the_closed_form_says(onset):
    """u' = -m u - 1.8 u(t - tau) crosses at omega^2 = 1.8^2 - m^2, with cos(omega tau) = -m/1.8."""
    found = onset(logistic(cells=(6, 4), D=0.05), "tau=0:1.2", 6)
    for mode in found["modes"]:
        m = 0.05 * mode["mu_grid"]
        omega = np.sqrt(1.8**2 - m**2)
        exact = {"value": np.arccos(-m / 1.8) / omega, "omega": omega}
        assert mode["grid"] == (pytest.approx(exact) if exact["value"] < 1.2 else None)
        assert mode["simulated"] == (
            pytest.approx(exact, rel=3e-5) if exact["value"] < 1.2 else None
        )
    assert found["modes"][-1]["theory"] is None
    assert found["first"] == {"theory": [0, 0], "simulated": [0, 0]}


def test_a_coarse_step_moves_the_simulated_onset_and_not_the_theory(onset):
    (mode,) = onset(logistic({"solver.step": 0.8}), "tau=0.5:1.2", 1)["modes"]
    assert mode["theory"]["value"] == pytest.approx(np.pi / 3.6)
    assert 1e-3 < abs(mode["simulated"]["value"] / mode["theory"]["value"] - 1) < 0.1


def test_a_turing_onset_is_measured(onset):
    case = changed(shipped("turing-spots"), {"domain": {"x": {"length": 5, "cells": 8}}})
    found = onset(case, "d=1:12", 2)
    mu = found["modes"][1]["mu_grid"]
    exact = (1.8 / (0.8 - mu) - 1) / mu  # where (mu - 0.8)(d mu + 1) + 1.8 = 0
    assert found["modes"][1]["simulated"] == {
        "value": pytest.approx(exact, rel=3e-5),
        "omega": None,
    }
    assert found["first"]["simulated"] == [1]


@pytest.mark.parametrize(
    ("case", "vary", "exact"),
    [
        (shipped("two-predators"), "tau1=1.4:4", 3.077528),
        (shipped("food-chain", grid(2), a12=3), "tau=0:1", 0.4675573),
    ],
    ids=["line of equilibria", "absent species"],
)
def test_special_states_are_measured_too(onset, case, vary, exact):
    assert onset(case, vary, 1)["modes"][0]["simulated"]["value"] == pytest.approx(exact, rel=3e-5)


def test_a_falling_range_finds_the_first_loss_on_the_way_down(onset):
    """The delay is 2 - p, so the closed form is that of the first test, mirrored."""
    case = logistic({"parameters.p": 1.5, "parameters.tau": "2 - p"}, cells=[6], D=0.05)
    found = onset(case, "p=2:0.8", 2)
    for mode in found["modes"]:
        m = 0.05 * mode["mu_grid"]
        exact = 2 - np.arccos(-m / 1.8) / np.sqrt(1.8**2 - m**2)
        assert mode["grid"]["value"] == pytest.approx(exact)
        assert mode["simulated"]["value"] == pytest.approx(exact, rel=3e-5)
    assert (found["falling"], found["first"]) == (True, {"theory": [0], "simulated": [0]})


@pytest.mark.parametrize(
    ("case", "vary", "runs"),
    [
        (logistic(), "tau=1:2", ["not run"]),
        (logistic(), "tau=1.2:0.5", ["not run"]),
        (logistic({"solver.step": 0.5}, rate=1000), "tau=0:1e-4", ["blew up", "grows"]),
        (logistic({"solver.step": 1.7}), "tau=0:1e-4", ["blew up", "grows"]),
        (logistic({"parameters.c": "-a"}, rate=1), "a=1.5:0", ["none"]),
        (logistic(), "tau=0.1:0.5", ["none"]),
    ],
    ids=[
        "unstable",
        "unstable and falling",
        "far too long a step",
        "too long a step",
        "to 0",
        "stable",
    ],
)
def test_no_loss_is_claimed_only_if_runs_decayed(program, backend, case, vary, runs):
    arguments = ["onset", program.write(case), "--vary", vary, "--backend", backend]
    found, table = program.json(*arguments), program(*arguments).stdout
    assert found["modes"][0]["runs"] in runs
    assert ("In simulation no mode loses stability" in table) == (runs == ["none"])
    assert found["complete"] == ("blew up" not in runs)


def test_the_step_suits_a_short_gamma_law(onset):
    """With the mean tau and the shape 3, u' = -r u(t - G) crosses at r tau = 8/3."""
    case = equations(1, parameters={"r": 1, "tau": 0.1}, u=("r*u*(1 - u(t - G))", 0.5))
    case["distributions"] = {"G": {"kind": "gamma", "shape": 3, "mean": "tau"}}
    assert onset(case, "r=0.1:2", 1)["modes"][0]["runs"] == "none"
    assert onset(case, "tau=2:0", 1)["modes"][0]["runs"] == "none"
    (mode,) = onset(case, "tau=0:4", 1)["modes"]
    assert mode["simulated"]["value"] == pytest.approx(8 / 3, rel=3e-5)


def test_a_later_turing_mode_is_measured_while_earlier_ones_grow(onset):
    """Wave pinning: mode mu crosses where (d mu - a)(10 mu + b) + a b = 0."""
    binding = "v*(0.0723 + u^2/(1 + u^2)) - u"
    case = equations(
        1,
        {"domain.x": {"length": 5.05, "cells": 32}},
        {"species.u.diffusion": "d", "species.v.diffusion": 10},
        parameters={"d": 0.02},
        u=(binding, 0.46),
        v=(f"-({binding})", 1.84),
    )
    found = onset(case, "d=2:0.005", 4)
    u, v = found["state"].values()
    a, b = 2 * u * v / (1 + u**2) ** 2 - 1, 0.0723 + u**2 / (1 + u**2)
    for mode in found["modes"][1:]:
        mu = mode["mu_grid"]
        assert mode["simulated"]["value"] == pytest.approx(10 * a / (10 * mu + b), rel=3e-5)


@pytest.mark.parametrize("vary", ["tau=0:33.3", "tau=100:0"])
def test_the_echoes_of_a_long_delay_are_not_taken_for_growth(onset, vary):
    """Aiello and Freedman's modes obey v' = -(2a + D mu) v + a v(t - tau), so all decay."""
    case = equations(
        1,
        {"domain.x": {"length": 9, "cells": 32}, "species.u.diffusion": 0.3},
        parameters={"tau": 1},
        u=("3*exp(-0.01*tau)*u(t - tau) - u^2", 1),
    )
    found = onset(case, vary, 8)
    assert ([mode["runs"] for mode in found["modes"]], found["complete"]) == (["none"] * 8, True)


def test_a_rate_that_starts_from_zero_is_not_unstable_there(onset):
    case = equations(1, parameters={"r": 1}, u=("r*u*(1 - u(t - 1))", 0.5))
    assert onset(case, "r=0:1", 1)["modes"][0]["runs"] == "none"
