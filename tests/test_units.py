"""No outcome depends on the units of density or time, and zeros do no harm."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.models import WAYS, changed, equations, spread_out


def in_units(end, u_unit, v_unit, time_unit, **parameters):
    """A delayed predator and prey, with a yearly release of predators into a system with none."""
    values = {"U": u_unit, "V": v_unit, "T": time_unit, "r": 1.2, "release": 0.5, "start": 0.5}
    case = equations(
        end * time_unit,
        parameters=values,
        u=("u*(r - u(t - T)/U - v/V)/T", "start*U"),
        v=("(v*(u/U - 1.5) + release*V*max(0, sin(t/T/3 - 1))^4)/T", 0),
    )
    return changed(case, **parameters)


def random_units(seed):
    return [float(unit) for unit in 10 ** np.random.default_rng(seed).uniform(-15, 15, 3)]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(4))
def test_rescaling_changes_no_density(solve, seed, way):
    units = random_units(seed)
    plain, scaled = solve(in_units(30, 1, 1, 1), way), solve(in_units(30, *units), way)
    assert_allclose([scaled["u"] / units[0], scaled["v"] / units[1]], [*plain.values()], rtol=2e-5)


@pytest.mark.parametrize("seed", range(4))
def test_rescaling_changes_no_regime(sweep, seed):
    units, options = (random_units(seed), ["--vary", "r=0.5,1.56,1.7,8", "--vary", "release=0,0.5"])
    plain, scaled = (sweep(in_units(600, *each), *options)[0] for each in ([1, 1, 1], units))
    assert [p["regime"] for p in scaled] == [p["regime"] for p in plain]
    assert {"steady", "periodic", "transient"} <= {p["regime"] for p in plain}
    for one, other in zip(plain, scaled, strict=True):
        assert (other["period"] or 0) / units[2] == pytest.approx(one["period"] or 0, rel=1e-4)


def source(end, unit, power):
    values = {"A": unit, "p": power}
    return equations(end, parameters=values, u=("A*if(t > 200, (t - 200)^p, 0)", 0))


ZEROS = {
    "source switched on": (source(365, 1e4, 0), 1e4 * 165),
    "source that starts flat": (source(201, 1e30, 4.5), 1e30 / 5.5),
    "faint source": (source(201, 1e-30, 4.5), 1e-30 / 5.5),
    "velocity at zero": (equations(1000, u=("w", 0), w=("0.5 - sin(u) - 3*w", 0)), np.pi / 6),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", ZEROS)
def test_a_species_may_leave_zero_or_settle_there(solve, name, way):
    case, exact = ZEROS[name]
    assert solve(case, way)["u"] / exact == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize(
    "reaction",
    ["1 - exp(u(t - 1))", "1 - exp(-u(t - 1)) - 2*u", "-sqrt(u)"],
    ids=["signed", "positive", "in a finite time"],
)
def test_a_rate_that_is_all_round_off_near_zero_does_not_stall(simulate, reaction):
    out = simulate(equations(2000, u=(reaction, 1)))
    assert abs(out["u"][-1]) < 1e-14
    assert out.summary["steps"] < 4000


@pytest.mark.parametrize("method", ["explicit", "exponential"])
def test_a_root_beside_an_empty_region_runs(simulate, method):
    case = equations(300, u=("u*(1 - u) - sqrt(u)*v", "x < 2"), v=("v*(sqrt(u) - 0.7)", 0.2))
    out = simulate(spread_out(case, method, cells=40, length=10, diffusion=0.1))
    assert_allclose([out["u"][-1], out["v"][-1]], [[0.49] * 40, [0.357] * 40], rtol=1e-6)
    assert out.summary["steps"] < 10000


def power_law(unit, time_unit, feed, rate, power):
    """u' = feed + rate u^power."""
    values = {"A": feed * unit, "k": rate * unit ** (1 - power), "p": power, "T": time_unit}
    return equations(1000 * time_unit, parameters=values, u=("(A + k*u^p)/T", unit))


FAILURES = {
    "blow-up": ((0, 1, 2), "blew up"),
    "overflow": ((0, 1, 1), "largest number"),
    "singular rate": ((0, -1, -1), "rate without bound"),
    "too fast for any step": ((2e25, -1e25, 1), "is fast"),
}


@pytest.mark.parametrize("units", [(1, 1), (1e-20, 1e9), (1e20, 1e-9)], ids=str)
@pytest.mark.parametrize("name", FAILURES)
def test_a_failure_is_called_what_it_is(program, backend, name, units):
    law, words = FAILURES[name]
    case = program.write(power_law(*units, *law))
    message = program("run", case, "--backend", backend, status=1).stderr
    assert words in message
    assert ("blew up" in message) == (law[1] > 0)


CRAWLS = {
    "'u' is fast": equations(100, u=("1e9*(cos(t) - u)", 1)),
    "switch": equations(100, u=("if(u(t - 1e-9) > 0, -1, 1)", 0.37)),
    "diffusion": spread_out(equations(100, u=("-u", "1 + x")), "explicit", diffusion=1e8),
}


@pytest.mark.parametrize("cause", CRAWLS)
def test_a_run_that_would_never_end_warns_of_its_cause_and_is_given_up(program, cause):
    warning, failure, _ = program("run", program.write(CRAWLS[cause]), status=1).stderr.splitlines()
    assert all("crawls" in line and cause in line for line in (warning, failure))
    assert "given up" in failure


def test_a_member_that_crawls_is_named_and_spoils_no_other(program):
    case = program.write(equations(100, parameters={"k": 1}, u=("k*(2 - sin(t) - u)", 1)))
    done = program("sweep", case, "--vary", "k=1,1e9")
    assert "k = 1e+09, the run crawls" in done.stderr
    assert [line.split()[1] for line in done.stdout.splitlines()[1:3]] == ["periodic", "failed"]


def test_a_trough_too_deep_for_any_number_draws_a_warning(program):
    case = equations(200, parameters={"r": 7}, u=("r*u*(1 - u(t - 1))", 0.5))
    assert "would grow again" in program.simulate(case).summary["warnings"][0]
    assert program.simulate(changed(case, r=-7)).summary["warnings"] == []


@pytest.mark.parametrize("way", WAYS[:2])
def test_a_ratio_outlasts_the_product_in_it(solve, way):
    """As both die out, u falls at the rate 1 and v at 0.2, so u*v underflows long before u does."""
    case = equations(600, u=("u*(1 - u) - 2*u*v/(u + v)", 1), v=("u*v/(u + v) - 0.2*v", 1))
    early, late = (solve(changed(case, {"time.end": end}), way) for end in (500, 620))
    assert np.log([late[name] / early[name] for name in "uv"]) == pytest.approx([-120, -24], 1e-4)
