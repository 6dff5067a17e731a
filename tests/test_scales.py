"""The theory of steady states where scales lie far apart: vast ranges, units and rates."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from support.models import equations, one


def values(report):
    return [crossing["value"] for crossing in report["crossings"]]


@pytest.mark.parametrize(("reach", "start"), [(3, 0), (1e6, 0), (1e6, 1e5), (1e9, 0), (1e12, 0)])
def test_a_window_near_zero_is_found_in_a_vast_range(ask, reach, start):
    """FitzHugh and Nagumo's trace, 1 - v^2 - 0.064, changes its sign twice."""
    case = equations(
        1,
        parameters={"I": start},
        v=("v - v^3/3 - w + I", -1),
        w=("0.08*(v + 0.7 - 0.8*w)", -0.5),
    )
    report = ask("hopf", case, "--vary", f"I={-reach}:{reach}")
    v = np.sqrt(0.936) * np.array([-1, 1])
    assert_allclose(values(report), v**3 / 3 - v + (v + 0.7) / 0.8, rtol=1e-9)
    assert (report["ends"], report["complete"]) == ([], True)


@pytest.mark.parametrize("unit", [1, 1e-6])
def test_a_harvest_from_zero_may_end_the_state_early_in_the_range(ask, unit):
    """The delayed rate is 1 - h, and its product with the delay is pi/2 at the Hopf point."""
    report = ask("hopf", one(f"u*(1 - u(t - 2)) - h/{unit}*u", h=0), "--vary", "h=0:2")
    (end,) = report["ends"]
    assert values(report) == pytest.approx([(1 - np.pi / 4) * unit], rel=1e-9)
    assert (end["reason"], end["value"]) == ("extinction", pytest.approx(unit, rel=1e-7))


def test_a_closer_look_does_not_lose_an_extinction_at_zero(ask):
    case = equations(
        1,
        parameters={"p": 1},
        u=("u*(1 - u/(1 + p)) - u*v/(1 + u)", 1),
        v=("v*(u/(1 + u) - 0.5)", 1),
    )
    report = ask("hopf", case, "--vary", "p=-500:3000")
    assert_allclose(report["stable"], [[0, 2]], atol=1e-5)
    assert (report["ends"][0]["species"], report["complete"]) == (["v"], True)


@pytest.mark.parametrize("width", [1e-4, 1e-7])
def test_a_steep_window_is_not_taken_for_a_kink(ask, width):
    """Hutchinson's equation oscillates while its rate is above pi/2."""
    rate = f"1.5 + 0.3*tanh((p - 1)/{width}) - 0.29*tanh((p - 1)/{width} - 3)"
    report = ask("hopf", one(f"({rate})*u*(1 - u(t - 1))", p=0.5), "--vary", "p=0:2.3")

    def excess(x):
        return 1.5 + 0.3 * np.tanh(x) - 0.29 * np.tanh(x - 3) - np.pi / 2

    exact = [brentq(excess, -9, 1.5), brentq(excess, 1.5, 9)]
    assert_allclose((np.array(values(report)) - 1) / width, exact, atol=0.01)


@pytest.mark.parametrize("jump", [1e-3, 1e-4])
def test_two_folds_within_a_step_are_not_passed_in_silence(ask, jump):
    """The lower state ends where cosh(x)^2 = 10/3, with x = (u - 100)/(30 e)."""
    case = one("p - (u - 100)/100 + e*tanh((u - 100)/e/30)", 30, p=-0.7, e=jump)
    report = ask("hopf", case, "--vary", "p=-0.9:1.3")
    x = np.arccosh(np.sqrt(10 / 3))
    assert report["stable"][-1][1] <= 1.001 * jump * (np.tanh(x) - 0.3 * x)
    assert report["ends"] or "small jump" in report["incomplete"][0]


@pytest.mark.parametrize(("unit", "power"), [(1, 10), (1.62e8, 10), (3e9, 20), (1e-12, 10)])
def test_l1_of_a_hill_function_goes_with_the_square_of_the_unit(ask, unit, power):
    """Mackey and Glass's equation, against the closed form for one species and one delay."""
    case = one("0.2*K^n*u(t - tau)/(K^n + u(t - tau)^n) - 0.1*u", "K/2", K=unit, n=power, tau=1)
    first = ask("hopf", case, "--vary", "tau=0:8")["crossings"][0]
    circle = 0.05 * np.exp(2j * np.pi * np.arange(64) / 64)
    births = 0.2 * (1 + circle) / (1 + (1 + circle) ** power)
    b1, b2, b3 = (np.mean(births / circle**k).real for k in (1, 2, 3))
    omega = np.sqrt(b1**2 - 0.01)
    tau = np.arccos(0.1 / b1) / omega
    lag = np.exp(-1j * omega * tau)
    second = 2 * b2**2 * lag**3 / (2j * omega + 0.1 - b1 * lag**2) + 4 * b2**2 * lag / (0.1 - b1)
    c = (3 * b3 * lag + second) / (1 + tau * b1 * lag)
    assert (first["value"], first["degenerate"]) == (pytest.approx(tau), False)
    assert first["l1"] * unit**2 == pytest.approx(c.real / omega, rel=1e-7)


@pytest.mark.parametrize("power", [10, 12, 60])
def test_a_hill_function_that_overflows_makes_no_states(ask, power):
    found = ask("modes", one("0.1 - 0.5*u + u^q/(1 + u^q)", 0.1, q=power))
    exact = [
        brentq(lambda u: 0.1 - 0.5 * u + u**power / (1 + u**power), *ends)
        for ends in [(0, 0.5), (0.5, 1.5), (1.5, 3)]
    ]
    assert_allclose([each["state"]["u"] for each in found["steady_states"]], exact, rtol=1e-9)
    assert found["steady_states_complete"]


def test_a_state_stands_where_only_a_denominator_overflows(ask):
    found = ask("modes", one("1000 - u + 1/(1 + exp(u))"))
    assert [each["state"] for each in found["steady_states"]] == [{"u": pytest.approx(1000)}]


def test_crossings_without_end_leave_the_rest_of_the_range_known(ask):
    """The delayed rate is 1/d, so pairs cross at 1/d = pi/2 + 2 pi k."""
    case = equations(1, parameters={"d": 1}, r=("1 - d*r", 1), u=("r*u*(1 - u(t - 1))", 1))
    report = ask("hopf", case, "--vary", "d=0:2")
    assert_allclose(report["stable"], [[2 / np.pi, 2]], rtol=1e-9)
    assert_allclose(1 / np.array(values(report)[:-51:-1]), np.pi * (0.5 + 2 * np.arange(50)))
    assert not report["complete"]


@pytest.mark.parametrize("migration", [1e9, 1e12, 1e13, 1e18])
def test_roots_that_fast_migration_hides_are_not_called_stable(ask, migration):
    """Two like patches have the Hopf point of one, at K = 3."""
    case = equations(
        1,
        parameters={"K": 4, "m": migration},
        u=("u*(1 - u/K) - u*v/(1 + u) + m*(w - u)", 1),
        w=("w*(1 - w/K) - w*v/(1 + w) + m*(u - w)", 1),
        v=("u*v/(1 + u) - 0.5*v", 1),
    )
    report = ask("hopf", case, "--vary", "K=1.5:6")
    assert (report["verdict"], report["complete"]) == ("undecided", False)
    found = ask("modes", case)
    assert found["modes"][0]["unstable_roots"] == 2 or not found["complete"]


def test_a_slow_root_is_not_taken_for_that_of_a_total(ask):
    """Beside a fast exchange, Hutchinson's equation still has its Hopf point at r = pi/2."""
    case = equations(
        1,
        parameters={"r": 1},
        a=("1e11*(b - a)", 1),
        b=("1e11*(a - b)", 1),
        u=("r*a*u*(1 - u(t - 1))", 1),
    )
    report = ask("hopf", case, "--vary", "r=1:2")
    assert report["verdict"] == "undecided" or values(report) == pytest.approx([np.pi / 2])


def test_rounding_beside_an_unbounded_end_at_zero_is_no_pitchfork(ask):
    """Prey with a refuge feed about 1/m predators, whose gain at u = 100 is 19/23."""
    eaten = "0.1*max(u - 5, 0)*v/(1 + 0.05*max(u - 5, 0))"
    case = equations(
        1, parameters={"m": 0.4}, u=(f"u*(1 - u/100) - {eaten}", 50), v=(f"0.5*{eaten} - m*v", 10)
    )
    report = ask("hopf", case, "--vary", "m=0:1")
    assert [end["reason"] for end in report["ends"]] == ["unbounded", "extinction"]
    assert report["exists"] == pytest.approx([0, 19 / 23], abs=1e-7)
    assert (len(report["crossings"]), report["complete"]) == (2, True)


def test_rounding_beside_a_half_saturation_of_zero_makes_no_crossings(ask):
    """The prey stand at u = 30 + h, and the trace is 1.5 (1 - u/500) - 0.75 u (1 - u/1000)/h."""
    eaten = "2*(u - 30)*v/(h + u - 30)"
    case = equations(
        1,
        parameters={"h": 200},
        u=(f"1.5*u*(1 - u/1000) - {eaten}", 500),
        v=(f"0.5*{eaten} - 0.5*v", 10),
    )

    def trace(h):
        return 1.5 * (1 - (30 + h) / 500) - 0.75 * (30 + h) * (1 - (30 + h) / 1000) / h

    exact = [brentq(trace, 1, 100), brentq(trace, 100, 900)]
    assert_allclose(values(ask("hopf", case, "--vary", "h=0:1000")), exact, rtol=1e-9)


def test_a_state_stands_where_a_hill_term_is_vast_but_finite(ask):
    found = ask("modes", one("2000*K^100/(K^100 + u^100) - u", 500, K=1000))
    assert [each["state"] for each in found["steady_states"]] == [{"u": pytest.approx(1000)}]


def test_an_exchange_that_cancels_is_not_a_lost_term(ask):
    """Two like patches have the threshold of one, at b = 0.1."""
    species = {}
    for own, other in ["12", "21"]:
        sick = f"b*S{own}*I{own}/(S{own} + I{own}) - 0.1*I{own}"
        species[f"S{own}"] = (f"-({sick}) + 0.01*(S{other} - S{own})", 700 / int(own))
        species[f"I{own}"] = (f"{sick} + 0.01*(I{other} - I{own})", 3)
    report = ask("hopf", equations(1, parameters={"b": 0.3}, **species), "--vary", "b=0:1")
    assert_allclose(report["stable"], [[0.1, 1]], rtol=1e-6)
    assert report["complete"]


def test_a_list_is_not_called_proved_if_a_state_may_lie_in_an_overflow(ask):
    """The third state is near 1.25e6, where 4e5 u^50 is no double."""
    found = ask("modes", one("1e5 - 0.4*u + 4e5*u^50/(1e6^50 + u^50)", 500))
    assert not found["steady_states_complete"]
    found = ask("modes", one("1e5 - 0.4*u + 4e5*(u/1e6)^50/(1 + (u/1e6)^50)", 500))
    assert (len(found["steady_states"]), found["steady_states_complete"]) == (3, True)
