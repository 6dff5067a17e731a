"""The chart of a periodic orbit in a plane of parameters."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from support.models import equations, shipped
from support.program import Output


class Chart:
    """The JSON as `found`, the file as `out`, and the parameters at the nodes as `p` and `q`."""

    def __init__(self, found, out):
        self.found, self.out = found, out
        self.p, self.q = np.meshgrid(out["value"], out["second_value"])
        self.widths = np.array([np.ptp(self.p), np.ptp(self.q)])

    def curves(self, kind, index=()):
        return [
            np.array(curve["points"])
            for curve in self.found["curves"]
            if curve["kind"] == kind and curve["index"] == list(index)
        ]

    def kinds(self):
        return sorted(curve["kind"] for curve in self.found["curves"])

    def distance(self, curves, p, q):
        """The farthest that any point (p, q) lies from the chords, in units of the ranges."""
        starts = np.concatenate([curve[:-1, :2] for curve in curves]) / self.widths
        chords = np.concatenate([curve[1:, :2] for curve in curves]) / self.widths - starts
        offsets = (np.column_stack(np.broadcast_arrays(p, q)) / self.widths)[:, None] - starts
        shares = np.clip((offsets * chords).sum(2) / (chords**2).sum(1), 0, 1)
        return np.linalg.norm(offsets - shares[..., None] * chords, axis=2).min(1).max()

    def assert_stable_where_negative(self, level, exists=1):
        """But for nodes that lie on a curve itself."""
        exists = np.broadcast_to(exists, level.shape)
        clear = (np.abs(level) > 1e-6) & (np.abs(exists) > 1e-3)
        expected = np.where(exists > 0, level < 0, np.nan)
        assert_allclose(self.out["stable"][clear], expected[clear])
        assert_allclose(self.found["stable_share"], np.mean(self.out["stable"] == 1))


@pytest.fixture
def chart(program):
    def chart(case, first, second, *options, complete=True):
        found = program.json(
            "chart", program.write(case), "--vary", first, "--vary", second, *options
        )
        assert found["solution"] == "periodic"
        assert found["complete"] == complete, found["incomplete"]
        return Chart(found, Output(program.folder / "case-chart.nc"))

    return chart


def pulsed(parameters, jumps, steady=None, every=1, **reactions):
    case = equations(
        10, parameters=parameters, **{name: (rate, 1) for name, rate in reactions.items()}
    )
    case["impulses"] = [{"every": every, "set": jumps}]
    return case | ({"steady": steady} if steady else {})


def invader(growth, **parameters):
    """The orbit without u, whose multiplier is exp(growth)."""
    return pulsed(parameters, {"u": "u/2"}, {"u": 0}, u=f"u*(log(2) + {growth} - u)")


def ricker(**parameters):
    """From pulse to pulse, u -> u exp(r - d - u exp(-d)), whose multiplier is 1 - (r - d)."""
    return pulsed({"r": 2, "d": 1} | parameters, {"u": "u*exp(r - u)"}, u="-d*u")


def test_a_pest_invades_where_the_closed_form_says_with_the_period_as_a_parameter(chart):
    def eaten(period):
        """The pest's loss in a period, for each enemy released."""
        return 0.8 * (1 - np.exp(-0.4 * period)) / 0.4 / (1 - 0.9 * np.exp(-0.4 * period))

    made = chart(shipped("pest-control"), "T=1:4", "R=0.2:3")
    assert made.kinds() == ["branch"]
    (curve,) = made.curves("branch")
    assert_allclose(curve[:, 1], (np.log(0.7) + curve[:, 0]) / eaten(curve[:, 0]), atol=1e-6)
    assert not curve[:, 2].any()
    period = np.linspace(1, 4, 301)
    assert made.distance([curve], period, (np.log(0.7) + period) / eaten(period)) < 1e-4
    growth = (np.log(0.7) + made.p - made.q * eaten(made.p)) / made.p
    made.assert_stable_where_negative(growth)
    assert np.array_equal(made.out["growth"] > 0, growth > 0)
    assert_allclose(made.out["growth"][growth > 0], growth[growth > 0], atol=5e-3)
    exact = (slice(None, None, 5),) * 2
    assert_allclose(np.nan_to_num(made.out["growth"][exact]), growth[exact].clip(0), atol=1e-7)
    assert made.out["curve_kind"].tolist() == [4]


@pytest.mark.parametrize(("density", "time"), [(1, 1), (1e9, 1e-4)])
def test_a_harvested_logistic_folds_at_the_hyperbolic_tangent_in_any_units(chart, density, time):
    """From pulse to pulse it is a Moebius map, which has a double fixed point at h = tanh(r/4)."""
    case = pulsed(
        {"r": 2 / time, "h": 0.1 * density, "K": density},
        {"u": "u - h"},
        {"u": 0.9 * density},
        time,
        u="r*u*(1 - u/K)",
    )
    made = chart(case, f"r={0.5 / time}:{4 / time}", f"h={0.05 * density}:{0.9 * density}")
    assert made.kinds() == ["fold"]
    (fold,), (boundary,) = made.curves("fold"), made.found["boundaries"]
    assert boundary["reason"] == "fold"
    assert np.array_equal(boundary["points"], fold[:, :2])
    assert_allclose(fold[:, 1] / density, np.tanh(fold[:, 0] * time / 4), atol=1e-6)
    rate = np.linspace(0.5, 4, 301)
    assert made.distance([fold], rate / time, density * np.tanh(rate / 4)) < 1e-4
    made.assert_stable_where_negative(
        -np.ones_like(made.p), np.tanh(made.p * time / 4) - made.q / density
    )


def test_a_birth_pulse_dies_out_on_one_line_and_flips_on_another(chart):
    made = chart(ricker(), "r=0.33:4", "d=0.1:1.5")
    assert made.kinds() == ["branch", "flip"]
    death = np.linspace(0.33, 1.5, 50)
    assert made.distance(made.curves("branch"), death, death) < 1e-6
    assert made.distance(made.curves("flip"), death + 2, death) < 1e-6
    assert_allclose(made.curves("flip")[0][:, 2], np.pi)
    (boundary,) = made.found["boundaries"]
    assert (boundary["reason"], boundary["species"]) == ("extinction", ["u"])
    assert boundary["successor"]["state"] == {"u": 0}
    made.assert_stable_where_negative(made.p - made.q - 2, made.p - made.q)
    assert_allclose(made.out["frequency"][made.out["stable"] == 0], np.pi)


def test_the_pulsed_food_chain_meets_the_hopf_delay_where_the_pulse_has_no_size(chart):
    made = chart(shipped("food-chain-impulsive", tau=0.3), "tau=0.1:0.6", "zeta=0:1")
    assert made.distance(made.curves("torus"), [0.4755505, 0.48922608], [0, 0.8]) < 1e-4


def seasonal(**parameters):
    case = equations(
        10,
        {"time.period": 2},
        parameters={"r": 1, "e": 0.1, "tau": 1} | parameters,
        u=("r*u*(1 + e*cos(pi*t) - u(t - tau))", 1),
    )
    return case | {"steady": {"u": 1}}


def test_without_seasons_the_torus_curve_is_hutchinsons_hyperbola(chart):
    """Its frequency is r, and the multiplier passes through -1 at r = pi/2 without leaving it."""
    made = chart(seasonal(e=0), "tau=0.5:1.6", "r=0.8:2.3")
    assert set(made.kinds()) == {"torus"}
    tau, rate, omega = np.concatenate(made.curves("torus")).T
    assert_allclose(tau * rate, np.pi / 2, atol=1e-6)
    assert_allclose(omega, np.minimum(rate, np.pi - rate), atol=1e-5)
    rate = np.linspace(0.99, 2.3, 301)
    assert made.distance(made.curves("torus"), np.pi / 2 / rate, rate) < 1e-4
    made.assert_stable_where_negative(made.p * made.q - np.pi / 2)
    assert not made.found["points"]


@pytest.mark.parametrize("strength", [0.1, 0.002])
def test_seasons_part_that_curve_with_a_flip_curve_however_weak_they_are(chart, ask, strength):
    case = seasonal(e=strength)
    made = chart(case, "tau=0.5:1.6", "r=0.8:2.3")
    ends = [end for curve in made.curves("torus") for end in curve[[0, -1]]]
    ends = np.array(sorted(tuple(end) for end in ends if end[2] > np.pi / 2 - 0.01))
    assert [point["kind"] for point in made.found["points"]] == ["1:2-resonance"] * 2
    assert_allclose([point["value"] for point in made.found["points"]], ends[:, :2])
    assert made.distance(made.curves("flip"), ends[:, 0], ends[:, 1]) < 1e-4
    for tau in (0.77, ends[:, 0].mean(), 1.234):
        crossings = ask("hopf", case, "--set", f"tau={tau}", "--vary", "r=0.8:2.3")["crossings"]
        assert (crossings[0]["kind"] == "flip") == (ends[0, 0] < tau < ends[1, 0])
        for crossing in crossings:
            assert made.distance(made.curves(crossing["kind"]), tau, [crossing["value"]]) < 1e-4


def test_each_mode_of_a_square_flips_where_diffusion_no_longer_damps_it(chart):
    """A mode's multiplier is the uniform one times exp(-D mu)."""
    case = ricker(D=0.5)
    case["species"]["u"]["diffusion"] = "D"
    case["domain"] = {axis: {"length": "pi", "cells": 16} for axis in "xy"}
    made = chart(case, "r=1.5:6", "D=0.4:1")
    indices = sorted(curve["index"] for curve in made.found["curves"])
    assert indices == [[0, 0], [0, 1], [1, 0], [1, 1]]
    for index in indices:
        (curve,) = made.curves("flip", index)
        assert_allclose(curve[:, 0], 2 + np.exp(curve[:, 1] * np.dot(index, index)), atol=1e-6)
    made.assert_stable_where_negative(made.p - 3)
    assert not made.out["fastest_mode"][made.out["stable"] == 0].any()


def test_corners_of_the_stable_region_are_listed_and_other_meetings_are_not(chart):
    """u flips at r = 3 + q^2/4. The invaders v and w grow where q > 1 + r/10 and q > 2 r - 2.5."""
    case = pulsed(
        {"r": 2.5, "q": 0.5},
        {"u": "u*exp(r - q^2/4 - u)"},
        {"u": 4, "v": 0, "w": 0},
        u="-u",
        v="v*(q - 1 - r/10 - v)",
        w="w*(q - 2*r + 2.5 - w)",
    )
    made = chart(case, "r=1.6:4.1", "q=0:1.5")
    assert made.kinds() == ["branch", "branch", "flip"]
    first, second = made.found["points"]
    assert (first["kind"], second["kind"]) == ("double-turing", "turing-flip")
    meeting = brentq(lambda r: r - 3 - (1 + r / 10) ** 2 / 4, 3, 4)
    for point, r in ((first, 3.5 / 1.9), (second, meeting)):
        assert_allclose(point["value"], [r, 1 + r / 10], atol=1e-6)
    assert_allclose(second["omegas"], [0, np.pi])


def test_identical_invaders_have_one_curve(chart):
    rate = "*(q - p^2 - u - v)"
    case = pulsed({"p": 0.5, "q": 0.1}, {"u": "u/2", "v": "v/2"}, u=f"u{rate}", v=f"v{rate}")
    made = chart(case | {"steady": {"u": 0, "v": 0}}, "p=0:1", "q=0:2")
    (curve,) = made.curves("branch")
    assert_allclose(curve[:, 1], np.log(2) + curve[:, 0] ** 2, atol=1e-6)


@pytest.mark.parametrize(
    ("radius", "growth", "middle"),
    [
        (0.004, "0.004^2 - s", (0.317, 0.583)),  # between all samples, on a hill
        (0.004, "s - 0.004^2", (0.317, 0.583)),  # and in a hollow
        (0.01, "2^(1 - s/0.01^2) - 1", (0.353, 0.548)),  # a spike that holds one sample
    ],
)
def test_a_closed_curve_that_meets_no_line_of_the_search_is_found(chart, radius, growth, middle):
    squared = f"((p - {middle[0]})^2 + (q - {middle[1]})^2)"
    made = chart(invader(growth.replace("s", squared), p=0, q=0), "p=0:1", "q=0:1")
    (loop,) = made.curves("branch")
    assert np.array_equal(loop[0], loop[-1])
    circle = complex(*middle) + radius * np.exp(2j * np.pi * np.linspace(0, 1, 100))
    assert made.distance([loop], circle.real, circle.imag) < 1e-4


def test_an_orbit_is_followed_along_a_narrow_band_that_bends(chart):
    """It exists where |q - p^2| < 0.02, and a predator invades it where p > 0.83."""
    case = pulsed(
        {"p": 0.23, "q": 0.05},
        {"u": "u/2"},
        {"u": 0.5, "v": 0},
        u="u*(log(2) + 1 - ((q - p^2)/0.02)^2 - u)",
        v="v*(p - 0.83 - v)",
    )
    made = chart(case, "p=0:0.95", "q=-0.1:1")
    assert len(made.found["boundaries"]) == 2
    p = np.linspace(0, 0.95, 100)
    for side in (-0.02, 0.02):
        assert made.distance(made.curves("branch"), p, p**2 + side) < 1e-4
    assert made.distance(made.curves("branch"), 0.83, 0.83**2 + np.linspace(-0.02, 0.02)) < 1e-4
    made.assert_stable_where_negative(made.p - 0.83, 0.02 - np.abs(made.q - made.p**2))


@pytest.mark.parametrize("radius", [0.02, 0.002])
def test_a_hole_that_meets_no_line_of_the_search_is_found(chart, radius):
    """The larger holds one sample, and the smaller none."""
    growth = f"10*((p - 0.452)^2 + (q - 0.553)^2 - {radius}^2)"
    made = chart(invader(growth, p=0.1, q=0.1) | {"steady": {"u": 2}}, "p=0:1", "q=0:1")
    circle = 0.452 + 0.553j + radius * np.exp(2j * np.pi * np.linspace(0, 1, 100))
    assert made.distance(made.curves("branch"), circle.real, circle.imag) < 1e-4


def test_mirror_images_merge_on_a_line_and_are_not_followed_past_it(chart):
    case = equations(
        10,
        {"time.period": 1},
        parameters={"a": 1, "b": 0.2},
        u=("(a - b^2 + cos(2*pi*t)/2)*u - u^3", -1),
    )
    made = chart(case, "a=-1:2", "b=-1:1.2")
    assert [boundary["reason"] for boundary in made.found["boundaries"]] == ["pitchfork"]
    b = np.linspace(-1, 1.2, 301)
    assert made.distance(made.curves("branch"), b**2, b) < 1e-4
    made.assert_stable_where_negative(-np.ones_like(made.p), made.p - made.q**2)


def test_an_edge_on_which_nothing_is_released_does_not_mislead_the_maps(chart):
    """On that edge the enemy dies out below K = 1.6, and the orbit without it is stable there."""
    case = shipped("pest-control", {"steady": {"x": 1, "y": 1}}, R=0.5)
    made = chart(case, "R=0:2", "K=1:40")
    assert np.all(made.out["stable"][:5, :20] == 1)


def test_round_a_cusp_both_folds_are_drawn_and_the_chart_is_incomplete(chart):
    """Without seasons the folds of Ludwig's budworm are known by the density u at them."""
    case = equations(
        10,
        {"time.period": 1},
        parameters={"r": 0.3, "K": 5},
        u=("r*u*(1 - u/K) - u^2/(1 + u^2)", 0.3),
    )
    made = chart(case, "r=0.1:0.8", "K=2:20", complete=False)
    assert any("cusp" in reason for reason in made.found["incomplete"])
    u = np.concatenate([np.linspace(1.1, 1.7, 50), np.linspace(1.8, 9, 50)])
    rate, capacity = 2 * u**3 / (1 + u**2) ** 2, 2 * u**3 / (u**2 - 1)
    assert made.distance(made.curves("fold"), rate, capacity) < 1e-4


def test_a_jump_in_the_growth_rate_is_admitted(chart):
    made = chart(invader("if(p + q > 0.93, 1, -1)", p=0, q=0), "p=0:1", "q=0:1", complete=False)
    assert made.found["incomplete"]
