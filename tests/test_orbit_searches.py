"""The searches among orbits, parameters and modes, on cases that are built to fool them."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from support.models import changed, shipped
from support.orbits import assert_points, close, forced, pulses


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
