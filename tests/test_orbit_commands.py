"""What `modes` and `hopf` tell of a periodic orbit, on cases whose period map has a closed form."""

import netCDF4
import numpy as np
import pytest

from support.models import changed, equations, harvested, spread_out
from support.program import Output

R, H, T = 0.8, 0.5, 2
GAIN = (1 - H) * np.exp(R * T)  # of a rare population, in one period
START = (GAIN - 1) / (np.exp(R * T) - 1)
IN_SPACE = spread_out(harvested(), "auto", cells=8, length=np.pi, diffusion=0.1)


def test_modes_gives_the_orbit_its_multipliers_and_the_other_orbits(ask):
    found = ask("modes", IN_SPACE)
    assert (found["solution"], found["period"], found["state_index"]) == ("periodic", T, 1)
    assert found["state"] == found["min"] == {"u": pytest.approx(START)}
    assert found["max"] == {"u": pytest.approx(START / (1 - H))}
    assert [(each["state"]["u"], each["stable"]) for each in found["steady_states"]] == [
        (0, False),
        (pytest.approx(START), True),
    ]
    assert found["complete"]
    assert not found["steady_states_complete"]
    for mode in found["modes"][:4]:
        multiplier = np.exp(-0.1 * mode["mu"] * T) / GAIN
        assert mode["multipliers"] == [pytest.approx([multiplier, 0])]
        assert mode["roots"] == [pytest.approx([np.log(multiplier) / T, 0])]
        assert mode["unstable_multipliers"] == 0


@pytest.mark.parametrize(("changes", "options"), [({}, ["--state", 0]), ({"steady.u": 0}, [])])
def test_an_orbit_is_chosen_by_its_number_or_by_a_guess(ask, changes, options):
    found = ask("modes", changed(IN_SPACE, changes), *options)
    assert (found["state"], found["state_index"]) == ({"u": 0}, 0)
    assert [mode["unstable_multipliers"] for mode in found["modes"][:4]] == [1, 1, 1, 0]
    assert found["modes"][0]["multipliers"] == [pytest.approx([GAIN, 0])]


def test_an_orbit_that_only_a_patterned_mode_upsets_is_not_called_stable(program):
    options = ["--set", "impulses.0.every=1", "--set", "impulses.0.set.u=0.8*u", "--set", "tau=1.8"]
    found = program.json("modes", "roaming-predator", "--modes", 1, *options)
    assert found["modes"][0]["unstable_multipliers"] == 0
    assert found["steady_states"][found["state_index"]]["stability"] == "unstable"
    assert not found["complete"]


def test_the_table_speaks_of_orbits(program):
    table = program("modes", program.write(harvested())).stdout
    assert f"u ranges from {START:.7g} to {START / (1 - H):.7g}" in table
    assert f"{1 / GAIN:.7g}" in table
    assert "A search found" in table
    assert "steady state" not in table
    assert "root" not in table
    table = program("modes", "case.yaml", "--state", 0).stdout
    assert "u is absent" in table
    assert "The orbit is unstable" in table
    table = program("hopf", "case.yaml", "--vary", "h=0.1:0.6").stdout
    assert "No multiplier crosses the unit circle" in table
    assert "The orbit is stable" in table


def test_a_conserved_total_is_told_and_its_multiplier_left_out(ask):
    impulses = {"impulses": [{"every": 1, "set": {"a": "a/2", "b": "b + a/2"}}]}
    found = ask("modes", equations(1, impulses, a=("b", 1), b=("-b", 2)))
    assert [each["total"] for each in found["conserved"]] == [pytest.approx(3)]
    assert sum(found["state"].values()) == pytest.approx(3)
    assert not found["isolated"]
    assert found["modes"][0]["multipliers"] == [pytest.approx([np.exp(-1) / 2, 0])]
    assert found["steady_states"][found["state_index"]]["stable"]


@pytest.mark.parametrize("mobile", ["abc", "c"])
def test_a_patterned_multiplier_through_1_is_not_taken_for_that_of_a_total(ask, mobile):
    """Without c, a + b is conserved. A few of c grow at r - mu."""
    pulse = {"every": 1, "set": {"a": "a/2", "b": "b + a/2"}}
    case = equations(
        1, {"impulses": [pulse]}, parameters={"r": 0.5}, a=("b", 1), b=("-b", 2), c=("c*(r - c)", 1)
    )
    space = {f"species.{name}.diffusion": 1 for name in mobile}
    case = changed(case, space, {"domain.x": {"length": np.pi, "cells": 4}})
    found = ask("hopf", case, "--vary", "r=0.3:2", "--state", 0)
    assert [(each["index"], each["value"]) for each in found["crossings"]] == [
        ([1], pytest.approx(1))
    ]
    assert found["verdict"] == "unstable"


def test_the_file_of_modes_has_the_orbit_the_multipliers_and_the_dispersion(program):
    program("modes", program.write(IN_SPACE), "-o", "out.nc")
    out = Output(program.folder / "out.nc")
    times, orbit = out["orbit_time"], out["orbit"][:, 0]
    inside = (times > 0) & (times < T)
    assert orbit[inside] == pytest.approx(1 / (1 + (1 / START - 1) * np.exp(-R * times[inside])))
    assert out["multiplier_real"][:3, 0] == pytest.approx(np.exp(-0.1 * out["mu"][:3] * T) / GAIN)
    assert not out["multiplier_imaginary"].any()
    assert out["growth"] == pytest.approx(-np.log(GAIN) / T - 0.1 * out["dispersion_mu"], rel=1e-5)
    with netCDF4.Dataset(program.folder / "out.nc") as file:
        assert (file.solution, file.period) == ("periodic", T)


def test_an_orbit_that_dies_out_ends_in_a_branch_point(program):
    found = program.json("hopf", program.write(harvested()), "--vary", "h=0.1:0.9", "-o", "out.nc")
    last = pytest.approx(1 - np.exp(-R * T))
    ((crossing,), (end,)) = found["crossings"], found["ends"]
    assert (crossing["kind"], crossing["value"], crossing["direction"]) == ("branch", last, 1)
    assert (crossing["omega"], crossing["period"]) == (0, T)
    assert [crossing[key] for key in ["l1", "cubic", "speed", "eigenvector"]] == [None] * 4
    assert (end["reason"], end["value"], end["species"]) == ("extinction", last, ["u"])
    assert (end["successor"]["state"], end["successor"]["stable"]) == ({"u": 0}, True)
    assert found["stable"] == [found["exists"]] == [[0.1, last]]
    assert found["complete"]
    out = Output(program.folder / "out.nc")
    assert out["growth"][0, :-1] == pytest.approx(-R - np.log(1 - out["value"][:-1]) / T, abs=1e-6)
    assert out["orbit"].max() == pytest.approx(START / (1 - H))


def test_a_quota_ends_the_orbit_in_a_fold(ask):
    """The logistic curve gains tanh(r T/4) at most in a period."""
    found = ask("hopf", harvested("u - h", h=0.1), "--vary", "h=0.05:0.6")
    fold = pytest.approx(np.tanh(R * T / 4))
    assert [(each["kind"], each["value"]) for each in found["crossings"]] == [("fold", fold)]
    assert [(each["reason"], each["value"]) for each in found["ends"]] == [("fold", fold)]


def test_a_birth_pulse_flips_as_the_ricker_map_does(program):
    births = {"impulses": [{"every": T, "set": {"u": "u*exp(b - u)"}}]}
    case = equations(1, births, parameters={"b": 2}, u=("-0.3*u", 1))
    found = program.json("hopf", program.write(case), "--vary", "b=1:3", "-o", "out.nc")
    (crossing,) = found["crossings"]
    assert [crossing[key] for key in ["kind", "value", "omega"]] == [
        "flip",
        pytest.approx(2 + 0.3 * T),
        pytest.approx(np.pi / T),
    ]
    assert found["verdict"] == "conditionally stable"
    with netCDF4.Dataset(program.folder / "out.nc") as file:
        kind = file["kind"]
        assert kind.flag_meanings.split()[list(kind.flag_values).index(kind[0])] == "flip"


def test_the_verdict_unstable_names_a_multiplier(ask):
    found = ask("hopf", harvested(), "--vary", "h=0.4:0.6", "--state", 0)
    assert (found["verdict"], found["stable"]) == ("unstable", [])
    assert found["growing"]["multiplier"] == pytest.approx([GAIN, 0])


def test_without_its_impulses_the_case_has_a_steady_state(ask):
    found = ask("modes", harvested(), "--without-impulses")
    assert (found["solution"], found["state"]) == ("uniform", {"u": pytest.approx(1)})
    assert "period" not in found
    assert "multipliers" not in found["modes"][0]


@pytest.mark.parametrize(
    ("changes", "arguments", "reason"),
    [
        ({}, ["modes", "--jacobians"], "change with time"),
        ({}, ["modes", "--state", 2], "has 2 periodic orbits"),
        ({"domain.x.ends": "dirichlet"}, ["modes"], "dirichlet"),
        ({"species.u.diffusion": "1 + x"}, ["modes"], "diffusion varies"),
        ({"species.u.reaction": "u*(x - u)"}, ["modes"], "space"),
        ({"impulses": [{"at": [1], "set": {"u": "u/2"}}]}, ["modes"], "--without-impulses"),
        ({"species.u.reaction": "1 + u"}, ["modes"], "orbit"),
        ({}, ["hopf", "--vary", "T=0:3"], "every"),
    ],
)
def test_what_has_no_uniform_orbit_is_refused_with_the_reason(program, changes, arguments, reason):
    case = program.write(changed(IN_SPACE, changes))
    assert reason in program(arguments[0], case, *arguments[1:], status=2).stderr
