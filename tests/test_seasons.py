"""What `run`, `check` and `sweep` do with time.period."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from support.floquet import ForcedOrbit
from support.models import changed, equations, span, spread_out

UNDECLARED = equations(
    400,
    parameters={"r": 1, "a": 0.3, "T": 2},
    u=("r*u*(1 + a*cos(2*pi*t/T) - u(t - 1))", 0.9),
)
SEASONAL = changed(UNDECLARED, {"time.period": "T"})


def test_check_shows_the_period(program, ask):
    assert ask("check", UNDECLARED)["period"] is None
    assert ask("check", changed(SEASONAL, T=2.5))["period"] == 2.5
    assert "2.5" in program("check", "case.yaml").stdout.partition("\nPeriod")[2].split("\n")[0]


def test_a_run_is_the_same_with_it_and_may_gain_it_when_resumed(simulate):
    whole = simulate(changed(UNDECLARED, span(20, 1)))
    simulate(changed(UNDECLARED, span(10, 1)))
    resumed = simulate(changed(SEASONAL, span(20, 1)), "--resume")
    assert resumed.summary["resumed_from"] == 10
    assert_array_equal(resumed["u"], whole["u"])


@pytest.mark.parametrize("method", [None, "explicit"])
def test_a_sweep_samples_once_a_period(sweep, method):
    """The orbit doubles its period at r = 1.478."""
    case = spread_out(SEASONAL, method) if method else SEASONAL
    points, file = sweep(case, "--vary", "r=1,1.6")
    assert [(p["regime"], p["period"]) for p in points] == [("periodic", 2), ("periodic", 4)]
    first, orbit = file["sample_member"] == 0, ForcedOrbit(SEASONAL, 2, 10)
    assert_allclose(file["sample_time"][first], np.arange(320, 401, 2))
    assert_allclose(file["sample_value"][first], orbit.state["u"], rtol=1e-5)


def test_a_season_of_no_amplitude_leaves_a_cycle_its_own_period(sweep):
    options = ["--vary", "a=0", "--set", "r=1.8"]
    declared, plain = (sweep(case, *options)[0][0] for case in (SEASONAL, UNDECLARED))
    assert declared["regime"] == "periodic"
    assert declared == plain


def test_many_impulses_in_a_season_repeat_with_it(ask):
    often = {"impulses": [{"every": "T/73", "first": 0.01, "set": {"u": "0.999*u"}}]}
    (point,) = ask("sweep", changed(SEASONAL, often), "--vary", "r=1")["points"]
    assert (point["regime"], point["period"]) == ("periodic", 2)


@pytest.mark.parametrize("season", ["mod(t, 2) < 1e-3", "sin(pi*t)^2", "abs(cos(pi*t/2))"])
def test_seasons_of_any_shape_are_sampled(ask, season):
    case = equations(100, {"time.period": 2}, u=(f"1 + 100*({season}) - u", 1))
    assert ask("sweep", case, "--vary", "time.period=2")["points"][0]["period"] == 2


@pytest.mark.parametrize(
    "command", [["check", "--set", "time.period=3"], ["sweep", "--vary", "time.period=2,3"]]
)
def test_a_period_with_which_the_reactions_do_not_repeat_is_refused(program, command):
    message = program(command[0], program.write(SEASONAL), *command[1:], status=2).stderr
    assert "do not repeat with time.period, 3" in message


@pytest.mark.parametrize("period", [0, -1, "1/0"])
def test_a_period_must_be_above_zero(program, period):
    case = program.write(changed(SEASONAL, {"time.period": period}))
    assert "time.period" in program("run", case, status=2).stderr
