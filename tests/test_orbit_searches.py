"""The searches among orbits, parameters and modes, on cases that are built to fool them."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import brentq

from support.models import changed, shipped
from support.orbits import assert_points, close, forced, on_line, pulses


def test_a_tongue_of_resonance_is_found_although_no_size_foretells_it(ask):
    """Outside its tongue, the damped Mathieu equation has multipliers of one constant size."""

    def beyond_minus_one(w):
        def rates(t, z):
            return (
                np.array([[0, 1], [-w * w * (1 + 0.004 * np.cos(t)), -0.0005]]) @ z.reshape(2, 2)
            ).ravel()

        end = solve_ivp(rates, (0, 2 * np.pi), np.eye(2).ravel(), "DOP853", rtol=1e-13, atol=1e-14)
        return np.linalg.det(end.y[:, -1].reshape(2, 2) + np.eye(2))

    case = forced(
        period="2*pi",
        parameters={"w": 0.3},
        x=("y", -0.1),
        y=("-w^2*(1 + 0.004*cos(t))*x - 0.0005*y", 0),
    )
    edges = [brentq(beyond_minus_one, 0.5, end, xtol=1e-13) for end in (0.49, 0.51)]
    assert edges[1] - edges[0] < 1e-3
    report = ask("hopf", case, "--vary", "w=0.13:0.93")
    assert_points(report["crossings"], [("flip", [], edge) for edge in edges])


def test_a_narrow_band_among_hundreds_of_modes_is_found(ask):
    """With a pulse of no size, mode mu turns where (a - mu)(1 + 9 mu) = 2.4."""
    case = changed(
        forced(
            pulses(1, u="u"),
            parameters={"a": 0.5},
            u=("a*(u - 1) - 2.4*(v - 1)", 1),
            v=("(u - 1) - (v - 1)", 1),
        ),
        {"domain.x": {"length": 600, "cells": 1024}},
        {"species.u.diffusion": 1, "species.v.diffusion": 9},
    )
    mu = (np.arange(1024) * np.pi / 600) ** 2
    exact = mu + 2.4 / (1 + 9 * mu)
    high = exact.min() + 0.001
    report = ask("hopf", case, "--vary", f"a=0.5:{high}")
    turning = [("branch", [int(n)], exact[n]) for n in np.flatnonzero(exact < high)]
    assert 3 < len(turning) < 12
    assert_points(report["crossings"], turning)
    assert report["complete"]


def test_the_orbits_of_twice_the_period_are_listed(ask):
    def later(u):
        return u / np.e * (1 + 60 * np.exp(-u / np.e))

    steady = brentq(lambda u: later(u) - u, 1, 50)
    low = brentq(lambda u: later(later(u)) - u, 1, steady - 0.01)
    case = forced(pulses(1, u="u*(1 + 60*exp(-u))"), period=2, u=("-u", 1))
    listed = ask("modes", case)["steady_states"]
    assert [each["state"]["u"] for each in listed] == close([0, low, steady, later(low)])
    assert [each["stable"] for each in listed] == [False, True, False, True]


def test_a_resonance_is_listed_but_is_not_the_orbit_that_is_studied(ask):
    plain = ask("modes", shipped("food-chain-impulsive", tau=0.77))
    thrice = ask("modes", shipped("food-chain-impulsive", {"time.period": 6}, tau=0.77))
    assert thrice["state"] == close(plain["state"])
    assert any(each["stable"] for each in thrice["steady_states"])  # the window that locks at 3T


def test_stability_is_still_known_beside_multipliers_too_large_to_count(ask):
    """Hutchinson's equation turns at r = pi/2, and at r = 4 grows by 1e29 in this period."""
    case = forced(pulses(100, u="u"), parameters={"r": 1}, u=("r*u*(1 - u(t - 1))", 1))
    report = ask("hopf", case, "--vary", "r=1:4")
    assert not report["complete"]
    assert report["stable"] == [[1, close(np.pi / 2)]]


def test_a_branch_ends_where_its_troughs_mean_nothing(ask):
    report = ask("cycles", shipped("gestation"), "--vary", "tau=0:4")
    [branch] = report["branches"]
    assert (branch["end"], report["complete"]) == ("break", False)
    assert min(branch["points"][-1]["min"].values()) == pytest.approx(0, abs=1e-90)


# ---- Orbits that are hard to find ----


@pytest.mark.parametrize(("period", "half"), [(1, 0.01), (20, 0.01), (1, 1e-4)])
def test_a_chemostat_that_runs_dry_has_its_orbit(ask, period, half):
    """Food and cells together decay at the rate 0.5, and the cells soon eat all the food."""
    case = forced(
        pulses(period, S=f"S + {period / 2}"),
        S=(f"-0.5*S - 3*S*x/({half} + S)", 1),
        x=(f"3*S*x/({half} + S) - 0.5*x", 1),
    )
    state = ask("modes", case)["state"]
    assert state == close({"S": period / 2, "x": period / 2 / np.expm1(period / 2)})


def test_a_pulse_that_decays_to_nothing_has_its_orbit(ask):
    assert ask("modes", forced(pulses(1, c="c + 1"), c=("-1000*c", 0)))["state"] == close({"c": 1})


def test_a_harvest_in_a_millionth_of_the_period_acts_as_an_impulse(ask):
    harvest = "0.5/(1e-6*sqrt(pi))*exp(-((mod(t, 1) - 0.377)/1e-6)^2)"
    report = ask("modes", forced(period=1, u=(f"u*(1 - u - {harvest})", 0.5)))
    assert report["state"]["u"] > 0
    assert report["modes"][0]["multipliers"] == [close([np.exp(-0.5), 0])]


def test_an_invader_with_no_orbit_makes_the_list_doubtful(ask):
    case = forced(pulses(1, u="u/2"), u=("u*(1 - u)", 1), v=("v*(u - 0.1)", 1))
    report = ask("modes", case)
    assert not report["complete"]
    assert "can invade" in report["incomplete"][0]


# ---- Ranges ----


def test_an_orbit_is_followed_round_the_corners_at_whole_periods(ask):
    """Where the adults die out, their orbit meets the one without them."""
    case = forced(
        pulses(1, A="A/2"),
        parameters={"tau": 3.5},
        J=("2*A - 0.2*J - 2*exp(-0.2*tau)*A(t - tau)", 1),
        A=("2*exp(-0.2*tau)*A(t - tau) - A^2", 1),
    )
    [invasion] = ask("hopf", case, "--vary", "tau=0:15", "--state", 0)["crossings"]
    report = ask("hopf", case, "--vary", "tau=0:15")
    assert [end["reason"] for end in report["ends"]] == ["extinction"]
    assert report["stable"] == [[0, close(invasion["value"])]]


def test_an_impulse_may_move_through_the_start_of_the_period(ask):
    """The multiplier is the same at every phase: e^-2 over the product of what is left."""
    case = forced(
        pulses(1, "first", u="0.5*u"),
        pulses(2, 3.25, u="0.8*u"),
        parameters={"first": 0.5},
        u=("u*(1 - u)", 1),
    )
    report = ask("hopf", case, "--vary", "first=0:3")
    assert (report["stable"], report["complete"]) == ([[0, 3]], True)


def test_a_vast_range_hides_no_crossing(ask):
    """At the harvest's time the map is u -> u e^-0.5 (1 + b e^(-u e^-0.5))."""
    case = forced(pulses(1, u="u*(1 + b*exp(-u))"), parameters={"b": 5}, u=("-0.5*u", 1))
    gain = np.expm1(0.5)
    flip = gain * np.exp(2 * (1 + gain) / gain)
    crossings = ask("hopf", case, "--vary", "b=0:1e9")["crossings"]
    assert_points(crossings, [("branch", [], gain), ("flip", [], flip)])


def test_seasons_that_repeat_only_at_the_ends_of_the_range_are_refused(program):
    case = forced(period=1, parameters={"w": 1}, u=("u*(1 + sin(2*pi*w*t) - u)", 1))
    done = program("hopf", program.write(case), "--vary", "w=1:9", status=2)
    assert "do not repeat" in done.stderr


def rotating(growth, turning="1", **parameters):
    """A rotation whose radius grows at a rate; q is the radius squared."""
    growth, turning = (part.replace("q", "(u^2 + v^2)") for part in (growth, turning))
    return forced(
        steady={"u": 0, "v": 0},
        parameters={"m": 0.1} | parameters,
        u=(f"({growth})*u - ({turning})*v", 0),
        v=(f"({growth})*v + ({turning})*u", 0),
    )


def test_a_hopf_point_is_found_in_a_vast_range(ask):
    [crossing] = ask("hopf", rotating("m - q"), "--vary", "m=-1:1e9")["crossings"]
    assert (crossing["value"], crossing["omega"]) == pytest.approx((0, 1), abs=1e-9)


@pytest.mark.parametrize("size", [1e-3, 1e-6])
def test_a_small_bubble_of_cycles_is_one_branch(ask, size):
    report = ask("cycles", rotating(f"{size} - m^2 - q"), "--vary", "m=-1:1", "--at", 0)
    [branch], [cycle] = report["branches"], report["at"]
    assert (branch["to"], cycle["max"]["u"]) == close((np.sqrt(size),) * 2, rel=1e-6)


def test_a_hopf_point_itself_is_no_cycle(ask):
    [cycle] = ask("cycles", rotating("m + q - q^2"), "--vary", "m=-1:1", "--at", 0)["at"]
    assert cycle["max"]["u"] == close(1)


def test_a_canard_that_crawls_is_not_taken_for_an_infinite_period(ask):
    def rates(_, y):
        return [
            (y[0] * (1 - y[0]) - 2.2 * y[1] * (y[0] - 2e-4) / (y[0] + 2e-4)) / 0.04,
            y[0] - y[1],
        ]

    def rises(_, y):
        return y[0] - y[1]

    rises.direction = 1
    run = solve_ivp(rates, (0, 40), [0.1, 0.01], "LSODA", rtol=1e-11, atol=1e-14, events=rises)
    case = forced(
        parameters={"f": 1},
        x=("(x*(1 - x) - f*z*(x - 2e-4)/(x + 2e-4))/0.04", 0.01),
        z=("x - z", 0.01),
    )
    [cycle] = ask("cycles", case, "--vary", "f=1:3", "--at", 2.2)["at"]
    assert cycle["period"] == close(np.diff(run.t_events[0])[-1], rel=1e-6)


# ---- Modes ----


@pytest.mark.parametrize("length", [300, 400])
def test_long_waves_turn_at_one_value_although_their_multipliers_hardly_leave_1(ask, length):
    """As the waves lengthen, their threshold tends to a limit, by the square of the wavenumber."""

    def first_event(length):
        case = shipped("plane-waves", {"domain.x.length": length, "domain.y.length": 1})
        events = ask("cycles", case, "--vary", "tau=0.4:0.72", "--modes", 2)["events"]
        return [event["value"] for event in events]

    [short], [middle] = first_event(128), first_event(200)
    limit = middle + (middle - short) / ((200 / 128) ** 2 - 1)
    expected = limit + (middle - limit) * (200 / length) ** 2
    assert first_event(length) == [pytest.approx(expected, abs=5e-4)]


def test_a_plane_has_the_first_pattern_that_its_modes_have_alone(ask):
    """Thousands of modes lie on either side of the band that turns."""
    report = ask("cycles", shipped("turing-spots"), "--vary", "b=0.1:0.53", "--at", 0.53)
    growing = [mode["index"] for mode in report["at"][0]["modes"] if mode["unstable_multipliers"]]
    assert growing
    assert sorted(event["index"] for event in report["events"]) == sorted(growing)


def test_a_threshold_allows_for_a_layer_that_only_its_mode_has(ask):
    """In mode 3, what a pulse gives to u is gone within a hundredth of the period."""
    case = forced(
        pulses("T", u="1.4*u + 2*v", v="1.7*v - 0.5*u"),
        steady={"u": 0, "v": 0},
        parameters={"T": 3},
        u=("0.8*v - 2*u", -0.1),
        v=("0.5*u + v", -0.1),
    )

    def level(period):
        rates = np.array([[-2 - 9 * 2, 0.8], [0.5, 1 - 9 * 0.12]])
        return np.abs(np.linalg.eigvals([[1.4, 2], [-0.5, 1.7]] @ expm(rates * period))).max() - 1

    crossings = ask("hopf", on_line(case, u=2, v=0.12), "--vary", "T=1:20")["crossings"]
    assert [c["value"] for c in crossings if c["index"] == [3]] == close([brentq(level, 1, 20)])
