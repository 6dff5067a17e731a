"""Crossing curves in a plane of parameters."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import lambertw

from support.models import equations, logistic, shipped
from support.program import Output


@pytest.fixture
def chart(program):
    def chart(case, first, second):
        found = program.json("chart", program.write(case), "--vary", first, "--vary", second)
        assert found["complete"]
        return [(c["index"], c["kind"], np.array(c["points"])) for c in found["curves"]], Output(
            program.folder / "case-chart.nc"
        )

    return chart


def test_the_logistic_has_its_hyperbolas_and_the_chords_stay_near_them(chart):
    case = logistic()
    case["species"]["u"]["reaction"] = "a*u*(1 - u(t - tau))"
    curves, out = chart(case, "tau=0:4", "a=0.1:4")
    levels = sorted(np.mean(points[:, 0] * points[:, 1]) for _, _, points in curves)
    assert_allclose(levels, np.pi / 2 + 2 * np.pi * np.arange(3), rtol=1e-8)
    for _, kind, points in curves:
        tau, rate, _ = ((points[1:] + points[:-1]) / 2).T
        assert kind == "hopf"
        assert_allclose(points[:, 2], points[:, 1], rtol=1e-8)
        assert (
            np.max(np.abs(tau * rate - points[0, 0] * points[0, 1]) / np.hypot(4 * rate, 3.9 * tau))
            < 1e-4
        )
    product = np.outer(out["second_value"], out["value"])
    assert np.array_equal(out["stable"] == 1, product < np.pi / 2)
    unstable = product > np.pi / 2
    assert_allclose(
        (out["growth"] * out["value"])[unstable], lambertw(-product[unstable]).real, atol=1e-9
    )


def test_a_tiny_closed_loop_is_found(chart):
    case = {"parameters": {"p": 0, "q": 0}, "time": {"end": 1}}
    case["species"] = {
        "u": {
            "reaction": "u*(1 - u(t - (pi/2 - 1e-5 + (p - 0.317)^2 + (q - 0.59)^2)))",
            "history": 1,
        }
    }
    ((_, _, points),), _ = chart(case, "p=0:1", "q=0:1")
    assert np.array_equal(points[0], points[-1])
    assert_allclose(np.hypot(points[:, 0] - 0.317, points[:, 1] - 0.59), 1e-5**0.5, rtol=1e-6)
    assert np.ptp(points[:, 0]) > 1.9 * 1e-5**0.5


@pytest.mark.parametrize("name", ["two-delay-competition", "two-delay-competition-unequal"])
@pytest.mark.parametrize("level", [0.3, 0.9, 1.6, 2.7])
def test_the_curves_cut_each_line_where_hopf_finds_crossings(program, chart, name, level):
    curves, _ = chart(shipped(name), "taux=0:3", "tauy=0:3")
    cuts = []
    for _, _, points in curves:
        above = points[:, 1] - level
        for k in np.flatnonzero(above[1:] * above[:-1] < 0):
            cuts.append(
                points[k, 0]
                + (points[k + 1, 0] - points[k, 0]) * above[k] / (above[k] - above[k + 1])
            )
    crossings = program.json("hopf", name, "--vary", "taux=0:3", "--set", f"tauy={level}")[
        "crossings"
    ]
    assert_allclose(sorted(cuts), [c["value"] for c in crossings], atol=2e-3)


def test_turing_curves_and_the_fastest_mode(chart):
    case = shipped("turing-spots", {"domain": {"x": {"length": "L", "cells": 64}}})
    curves, out = chart(case, "L=2:20", "d=1:30")
    assert sorted(index[0] for index, _, _ in curves) == [1, 2, 3, 4, 5]
    for (n,), kind, points in curves:
        mu = (n * np.pi / points[:, 0]) ** 2
        assert kind == "steady"
        assert_allclose((0.8 - mu) * (points[:, 1] * mu + 1), 1.8, rtol=1e-8)
    mu = (np.arange(8) * np.pi / 20) ** 2
    growth = [np.linalg.eigvals([[0.8 - m, 1], [-1.8, -1 - 30 * m]]).real.max() for m in mu]
    assert (out["fastest_mode"][-1, -1], out["growth"][-1, -1]) == pytest.approx(
        (np.argmax(growth), max(growth))
    )


def test_curves_end_where_the_state_does(chart):
    curves, out = chart(shipped("food-chain"), "tau=0:1.5", "r3=0.1:3")
    assert curves[0][2][:, 1].max() == pytest.approx(49 / 26, abs=1e-4)
    assert np.array_equal(np.isnan(out["stable"][:, 0]), out["second_value"] > 49 / 26)


def test_a_turing_line_just_inside_an_edge_is_traced(program):
    """Gierer and Meinhardt's mode mu crosses where d mu + b = 2 (u/v) mu/(mu + c)."""
    case = equations(
        1,
        {"domain.x": {"length": 4.15, "cells": 512}},
        {"species.u.diffusion": "d", "species.v.diffusion": 1},
        {"distributions.G": {"kind": "gamma", "shape": 4, "mean": "tau"}},
        parameters={"d": 0.0375, "tau": 0.02},
        u=("0.0336 - 0.739*u + u(t - G)^2/v(t - G)", 1),
        v=("u(t - G)^2 - 2.67*v", 1),
    )
    found = program.json("chart", program.write(case), "--vary", "d=0.005:0.3", "--vary", "tau=0:3")
    gain, mu = 2.67 * 0.739 / (0.0336 + 2.67), (15 * np.pi / 4.15) ** 2
    (line,) = [curve for curve in found["curves"] if curve["index"] == [15]]
    exact = (2 * gain * mu / (mu + 2.67) - 0.739) / mu
    assert [point[0] for point in line["points"]] == pytest.approx([exact] * len(line["points"]))
    assert found["complete"]


def test_a_hopf_curve_is_followed_into_a_fold(program):
    """Gray and Scott's has v^2 = k and (F + k)^2 = F sqrt(k), and ends at k = F = 1/16."""
    case = equations(
        1,
        parameters={"F": 0.04, "k": 0.055},
        u=("F*(1 - u) - u*v^2", 0.4),
        v=("u*v^2 - (F + k)*v", 0.25),
    )
    ranges = ["--vary", "k=0.03:0.07", "--vary", "F=0.005:0.12", "--state", 1]
    found = program.json("chart", program.write(case), *ranges)
    (curve,) = found["curves"]
    k, feed, _ = np.array(curve["points"]).T
    assert (feed + k) ** 2 == pytest.approx(feed * np.sqrt(k), rel=1e-6)
    assert (feed.max(), found["complete"]) == (pytest.approx(1 / 16, rel=0.01), True)


@pytest.mark.parametrize("most", [1e3, 1e4, 1e5])
def test_a_hopf_curve_that_hugs_an_extinction_line_is_found_or_doubted(program, most):
    """Rosenzweig and MacArthur's predator dies out at K = 1, and its state oscillates at K = 3."""
    case = equations(
        1,
        parameters={"K": 2, "r": 1},
        u=("r*u*(1 - u/K) - u*v/(1 + u)", 1),
        v=("u*v/(1 + u) - 0.5*v", 1),
    )
    found = program.json("chart", program.write(case), "--vary", f"K=0.1:{most}", "--vary", "r=1:2")
    capacities = [point[0] for curve in found["curves"] for point in curve["points"]]
    assert capacities == pytest.approx([3] * len(capacities), rel=1e-5)
    assert bool(capacities) == found["complete"] == (most < 1e5)
