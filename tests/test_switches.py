"""Switches on densities: cells cross them, or slide along them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

from support.models import WAYS, changed, equations, span, spread_out

METHODS = pytest.mark.parametrize("method", ["explicit", "exponential"])


def harvested(end, **parameters):
    """A harvest of u above a threshold. v adds up what is taken."""
    values = dict.fromkeys(["feed", "r", "push", "swing", "quota", "effort", "level", "wave"], 0)
    taken = "if(u > limit + swing*sin(t), quota + effort*u, 0)"
    case = equations(
        end,
        parameters=values | {"limit": 0.5},
        u=(f"feed + r*u*(1 - u) + push*cos(t) - {taken}", "level"),
        v=(taken, 0),
    )
    return changed(case, **parameters)


def relay(end, history=0.37):
    return equations(end, u=("if(u(t - 1) > 0, -1, 1)", history))


def clocked(reaction):
    """w is the time, but as a density. Nothing but the switch gives the steps an error."""
    return equations(10, u=(reaction, 1), w=(1, 0.5))


LANDED_LATER = equations(
    100, u=("u*(1 - u) - if(u > 0.5, 0.8*u, 0)", 0.1), v=("if(u(t - 3) > 0.5, 0.8*u(t - 3), 0)", 0)
)

# Each has its exact last state.
CASES = {
    "stall": (harvested(80, feed=1, quota=2), {"u": 0.5, "v": 79.5}),
    "threshold harvest": (
        harvested(100, r=1, quota=0.4, level=0.1),
        {"u": 0.5, "v": 0.25 * (100 - np.log(9))},
    ),
    "through the threshold": (harvested(100, r=1, effort=0.3, level=0.1), {"u": 0.7}),
    "moving threshold": (
        harvested(50, feed=1, quota=2, swing=0.4),
        {"u": 0.5 + 0.4 * np.sin(50), "v": 49.5 - 0.4 * np.sin(50)},
    ),
    "sliding that ends": (harvested(3, push=1, quota=2), {"u": np.sin(3) - 0.5, "v": 0.5}),
    "quota to extinction": (harvested(9, quota=0.3, limit=0, level=1), {"u": 0, "v": 1}),
    "delayed relay": (relay(100), {"u": 0.37}),
    # Each swing loses 0.4, until the spring is weaker than the friction.
    "dry friction": (
        equations(100, u=("w", 3.3), w=("-u - 0.2*((w > 0) - (w < 0))", 0)),
        {"u": 0.1, "w": 0},
    ),
    "one threshold in three spellings": (
        equations(
            100,
            u=("u*(1 - u/10) - if(u > 5, 0.8*u, 0)", 1),
            v=("if(u/10 > 0.5, 0.8*u, 0)", 0),
            w=("if(5 - u >= 0, 0, 0.8*u)", 0),
        ),
        {"u": 5, "v": 2.5 * (100 - np.log(9)), "w": 2.5 * (100 - np.log(9))},
    ),
    # Thresholds that differ are not one, however alike they look.
    "two thresholds": (
        equations(10, u=("1 - 2*(u > 1)", 0), v=("2*u > 1.9999", 0), w=("2*u > 2.0001", 0)),
        {"v": 9.00005, "w": 0},
    ),
    "catch that is landed later": (LANDED_LATER, {"v": 0.25 * (97 - np.log(9))}),
    # Its path is made of parabolas, so only the switch limits the step. The period is 4 sqrt(2).
    "relay of a force": (
        equations(40 * np.sqrt(2), u=("w", 1), w=("-if(u > 0, 1, -1)", 0)),
        {"u": 1, "w": 0},
    ),
    "stairs": (equations(1 + 1 / 2 + 1 / 3 + 0.1, u=("1 + floor(u)", 0)), {"u": 3.4}),
    "narrow band": (clocked("if(w > 5 and w < 5.001, 1000, 0)"), {"u": 2}),
    "switch within a switch": (clocked("if(mod(w, 1) < 0.001, 1000, 0)"), {"u": 11}),
    "tent of kinks": (clocked("1000*max(0, 1 - abs(w - 5)/0.001)"), {"u": 2}),
    "branch with no value beyond": (
        equations(3, u=("-1 - if(u > 1, sqrt(u - 1), 0)", 2)),
        {"u": -2 * np.log(2)},
    ),
}
ALL_WAYS = ["stall", "threshold harvest", "through the threshold", "moving threshold"]
ALL_WAYS += ["catch that is landed later"]
ALL_WAYS += ["sliding that ends", "quota to extinction", "delayed relay", "tent of kinks"]


@pytest.mark.parametrize(
    ("name", "way"),
    [(name, way) for name in CASES for way in (WAYS if name in ALL_WAYS else WAYS[::2])],
)
def test_the_solution_is_filippovs(solve, name, way):
    case, exact = CASES[name]
    found = solve(case, way)
    assert {name: found[name] for name in exact} == pytest.approx(exact, rel=1e-4, abs=5e-5)


@pytest.mark.parametrize("name", ["stall", "threshold harvest", "moving threshold", "dry friction"])
def test_sliding_takes_no_more_steps_than_smooth_motion(simulate, name):
    assert simulate(CASES[name][0]).summary["steps"] < 1000


def test_a_tight_tolerance_finds_a_crossing_as_tightly(simulate):
    case, exact = CASES["threshold harvest"]
    out = simulate(case, "--set", "solver.tolerance=1e-11")
    assert out["v"][-1] == pytest.approx(exact["v"], rel=1e-10)


def test_a_cell_that_rests_on_a_switch_stays_there(simulate):
    assert not simulate(equations(1, u=("(u > 0) - (u < 0)", 0)))["u"].any()


def test_two_switches_that_depend_on_each_other_slide_together(simulate):
    """At rest the shares p and q solve 1 = 2p + q/2 = p/2 + 3q, and w adds up p."""
    case = equations(
        50,
        {"output.every": 25},
        u=("1 - 2*(u > 1) - 0.5*(v > 2)", 0),
        v=("1 - 0.5*(u > 1) - 3*(v > 2)", 0),
        w=("u > 1", 0),
    )
    out = simulate(case)
    assert_allclose([out["u"][-1], out["v"][-1], np.diff(out["w"])[-1] / 25], [1, 2, 10 / 23], 1e-5)


def test_a_predator_that_switches_prey_keeps_them_equal(simulate):
    """While a = b, the shares cancel in log(ab), and a' = a (1.5 - p)/2 conserves this."""
    case = equations(
        30,
        {"output.from": 20, "output.every": 1},
        a=("a*(1 - if(a > b, p, 0))", 1),
        b=("b*(0.5 - if(b/(a + b) > 0.5, p, 0))", 1),
        p=("p*(a + b - 2)/4", 1.4),
    )
    out = simulate(case)
    a, p = out["a"], out["p"]
    assert_allclose(out["b"], a, rtol=1e-6)
    assert_allclose(a - np.log(a) + p - 1.5 * np.log(p), 2.4 - 1.5 * np.log(1.4), rtol=1e-5)


def test_a_threshold_just_below_a_crest_is_on_for_its_short_time(simulate):
    case = equations(6, u=("w", 0), w=("-u", 1), v=("u > 0.9999", 0))
    assert simulate(case)["v"][-1] == pytest.approx(2 * np.arccos(0.9999), rel=0.01)


@pytest.mark.parametrize("way", ["mixed", "explicit", "exponential"])
def test_a_slide_that_is_shorter_than_a_step_is_landed_later_too(solve, way):
    """The harvest cuts 0.001 off the first crest of u, and nothing else tells the steps of it."""
    case = equations(6, u=("cos(t) - if(u > 0.5, 2, 0)", -0.499), v=("if(u(t - 3) > 0.5, 2, 0)", 0))
    assert solve(case, way)["v"] == pytest.approx(0.001, rel=2e-3)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-6, 1e-9])
def test_a_switch_that_only_rounding_decides_draws_a_warning(program, tolerance):
    """The mean of a sliding density is on the threshold, and has no share. A step or two may cover
    all of the time for which that holds."""
    case = changed(
        LANDED_LATER,
        {"distributions.G": {"kind": "uniform", "from": 1, "to": 3}},
        {"species.v.reaction": "u(t - G) > 0.5", "solver.tolerance": tolerance},
    )
    assert "rounding decides" in program.simulate(case).summary["warnings"][0]
    assert program.simulate(LANDED_LATER).summary["warnings"] == []


def on_a_line(case, method, history):
    case = spread_out(case, method, cells=20, length=4, diffusion=0.1)
    return changed(case, {"species.u.history": history})


@METHODS
@pytest.mark.parametrize(
    ("limit", "quota"), [(0.5, 0.4), (0.5, 0.1), (0, 0.3)], ids=["sliding", "crossing", "at zero"]
)
def test_cells_that_switch_at_their_own_times_follow_a_steep_ramp(simulate, method, limit, quota):
    """A ramp of width 1e-6 in place of the jump, by an implicit method."""

    def rate(_, u):
        flux = np.diff(u, prepend=u[0], append=u[-1]) * 0.1 / 0.2**2
        return np.diff(flux) + u * (1 - u) - quota * np.clip((u - limit) / 1e-6, 0, 1)

    out = simulate(on_a_line(harvested(2, r=1, limit=limit, quota=quota), method, "x/4"))
    exact = solve_ivp(rate, (0, 2), out["u"][0], method="LSODA", rtol=1e-9, atol=1e-11).y[:, -1]
    assert_allclose(out["u"][-1], exact, atol=5e-5)
    assert out.summary["steps"] < 2000


@METHODS
def test_a_relay_in_each_cell_keeps_its_own_phase(simulate, method):
    """Each has the period 4, and starts on a flank. The stages can see on-off patterns that cancel
    in the method's own estimate."""
    out = simulate(spread_out(relay(12, "0.1 + 0.8*x"), method, cells=20, diffusion=0))
    assert_allclose(out["u"][-1], out["u"][0], atol=1e-4)


@METHODS
@pytest.mark.parametrize("seed", [1e-5, 1e-9])
def test_a_faint_pattern_on_a_relay_keeps_its_size(simulate, method, seed):
    """A cell that starts at c first crosses 0 at log(1 + c), and from then on follows the cycle."""
    end = np.log(1.5) + 60 * (1 + np.log(2 - np.exp(-1))) + 0.5
    case = equations(
        end, parameters={"a": seed}, u=("if(u(t - 1) > 0, -1, 1) - u", "0.5 + a*cos(pi*x)")
    )
    u = simulate(spread_out(case, method, cells=8, diffusion=0))["u"]
    assert np.ptp(u[-1]) / np.ptp(u[0]) == pytest.approx(np.exp(-0.5) / 1.5, rel=0.02)


def test_a_quota_beside_an_empty_region_is_landed_in_full(program):
    """What is landed is what was caught, one delay later."""
    case = equations(
        1.25,
        {"output.every": 0.05},
        u=("if(x < 1, 3, 0) - if(u > 0, 1, 0)", 0),
        v=("if(u > 0, 1, 0)", 0),
        w=("if(u(t - 1) > 0, 1, 0)", 0),
    )
    case = spread_out(case, "exponential", cells=50, length=5, diffusion=0)
    out = program.simulate(changed(case, {"species.u.diffusion": 1}))
    assert_allclose(out["w"][-1], out["v"][5], atol=1e-5)


def test_a_root_of_a_landed_catch_starts_without_a_crawl(simulate):
    case = equations(
        6,
        {"output.every": 0.03},
        u=("u*(1 - u) - if(u > 0.5, 0.4, 0)", 0.1),
        v=("if(u(t - 1) > 0.5, 0.4, 0)", 0),
        w=("sqrt(v)", 0),
    )
    out = simulate(case)
    assert out["w"][-1] == pytest.approx((5 - np.log(9)) ** 1.5 / 3, rel=1e-4)
    assert out.summary["steps"] < 2000


@METHODS
def test_sliding_cells_resume_bit_for_bit(simulate, method):
    case = changed(on_a_line(harvested(2, r=1, quota=0.4), method, "x/4"), span(2, 1))
    case["species"]["v"]["reaction"] += " + u(t - 0.7)"
    whole = simulate(case)
    simulate(changed(case, {"time.end": 1}))
    assert_array_equal(simulate(case, "--resume")["v"], whole["v"])


def test_a_fixed_step_slides_too(simulate):
    out = simulate(CASES["stall"][0], "--set", "solver.step=0.3")
    assert_allclose([out["u"][-1], out["v"][-1]], [0.5, 79.5], rtol=1e-12)


def test_a_member_has_no_exponent_while_it_meets_a_jump(sweep):
    case = equations(100, parameters={"H": 1}, u=("u*(1 - u) - if(u > 0.5, H*u, 0)", 0.1))
    (past, on), _ = sweep(case, "--vary", "H=0.3,0.8")
    assert (past["regime"], past["lyapunov"]) == ("steady", pytest.approx(-0.7, rel=1e-3))
    assert (on["regime"], on["lyapunov"], on["max"]["u"]) == ("steady", None, pytest.approx(0.5))
