"""The special points on the boundary of a chart's stable region, against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from support.models import changed, equations
from support.program import Output


@pytest.fixture
def points(program):
    def points(case, first, second):
        found = program.json("chart", program.write(case), "--vary", first, "--vary", second)
        assert found["complete"]
        return found["points"]

    return points


def about_zero(parameters=None, **reactions):
    case = equations(
        1,
        parameters=parameters or {"p": 0, "q": 0},
        **{name: (each, 0) for name, each in reactions.items()},
    )
    return case | {"steady": dict.fromkeys(reactions, 0)}


def oscillator(growth, omega=1, names="uv", cubic="-1"):
    u, v = names
    own = f"({growth} + ({cubic})*({u}^2 + {v}^2))"
    return {u: f"{own}*{u} - {omega}*{v}", v: f"{omega}*{u} + {own}*{v}"}


def brusselator(*sides):
    case = equations(
        1,
        parameters={"b": 3, "d": 4, "L": 5},
        u=("2 - (b + 1)*u + u^2*v", "steady"),
        v=("b*u - u^2*v", "steady"),
    )
    return changed(
        case,
        {"species.u.diffusion": 1, "species.v.diffusion": "d"},
        {f"domain.{a}": {"length": s, "cells": 256} for a, s in zip("xy", sides, strict=False)},
    )


def turing_b(mu, d):
    return 1 + mu + 4 / d + 4 / (d * mu)


def assert_points(found, expected, tolerance=1e-12):
    """Each expected point is its kind, value, modes and omegas."""
    assert [(p["kind"], p["modes"]) for p in found] == [(e[0], e[2]) for e in expected]
    for point, (_, value, _, omegas) in zip(found, expected, strict=True):
        assert_allclose(point["value"], value, rtol=tolerance, atol=tolerance)
        assert_allclose(point["omegas"], omegas, rtol=tolerance)


@pytest.mark.parametrize("length", [20, 150])
def test_the_brusselator_has_a_point_wherever_one_mode_hands_over_to_the_next(points, length):
    """On the longer line, neighbouring curves lie closer together than their chords resolve."""
    mu = (np.arange(1, 200) * np.pi / length) ** 2
    meeting = brentq(lambda d: turing_b(mu, d).min() - 5, 2, 30, xtol=1e-15)
    last = int(np.argmin(turing_b(mu, meeting)))
    expected = [("turing-hopf", (meeting, 5), [[last + 1], [0]], [0, 2])]
    for n in range(last, 0, -1):
        if (d := 4 / (mu[n] * mu[n - 1])) < 30:
            expected.append(("double-turing", (d, turing_b(mu[n], d)), [[n], [n + 1]], [0, 0]))
    assert_points(points(brusselator(length), "d=2:30", "b=1:5.5"), expected)


def test_modes_that_share_an_eigenvalue_make_one_point_and_none_along_their_curve(points):
    """In a square, mu is (pi/L)^2 times 1, 2, 4, ..., and two modes meet where d mu mu' = 4."""
    found = points(changed(brusselator("L", "L"), d=16), "L=3:7", "b=1:4")
    lengths = [np.pi * (4 * product) ** 0.25 for product in (2, 8)]
    expected = [
        ("double-turing", (side, turing_b(2 * (np.pi / side) ** 2, 16)), modes, [0, 0])
        for side, modes in zip(lengths, ([[0, 1], [1, 1]], [[1, 1], [0, 2]]), strict=True)
        if side < 7
    ]
    assert_points(found, expected)


def test_a_hopf_curve_of_two_delays_crosses_itself(points):
    """For u' = -u(t - p) - q u(t - 10), both frequencies must solve the characteristic equation."""
    found = points(about_zero({"p": 1, "q": 0.5}, u="-u(t - p) - q*u(t - 10)"), "p=0:2", "q=0:1.5")
    assert len(found) == 3
    for point in found:
        (p, q), roots = point["value"], 1j * np.array(point["omegas"])
        assert (point["kind"], point["modes"]) == ("double-hopf", [[], []])
        assert point["omegas"][0] < point["omegas"][1] - 0.01
        assert_allclose(roots + np.exp(-roots * p) + q * np.exp(-10 * roots), 0, atol=1e-13)


def test_only_meetings_on_the_boundary_count(points):
    """Three lines make a triangle, and one of its corners lies where the third pair grows."""
    case = about_zero(
        **oscillator("p - 0.3", 2, "uv"),
        **oscillator("q - 0.4", 1, "ab"),
        **oscillator("p + q - 0.6999", 3, "cd"),
    )
    assert_points(
        points(case, "p=0:1", "q=0:1"),
        [
            ("double-hopf", (0.2999, 0.4), [[], []], [1, 3]),
            ("double-hopf", (0.3, 0.3999), [[], []], [2, 3]),
        ],
    )


@pytest.mark.parametrize("gap", [-1e-6, 1e-6])
def test_curves_that_nearly_touch_meet_twice_or_not_at_all(points, gap):
    case = about_zero(
        **oscillator("q - 0.5", 1, "uv"), **oscillator(f"q - 0.5 - (p - 0.413)^2 + {gap}", 2, "ab")
    )
    expected = [("double-hopf", (0.413 + side, 0.5), [[], []], [1, 2]) for side in (-1e-3, 1e-3)]
    assert_points(points(case, "p=0:1", "q=0:1"), expected if gap > 0 else [])


def test_a_stable_island_between_the_nodes_of_the_lattice_has_its_points(points):
    island = oscillator("(p - 0.315)^2 + (q - 0.595)^2 - 0.002^2", 2, "ab")
    found = points(about_zero(**oscillator("q - 0.595"), **island), "p=0:1", "q=0:1")
    assert_points(found, [("double-hopf", (p, 0.595), [[], []], [1, 2]) for p in (0.313, 0.317)])


def test_a_real_root_of_the_uniform_mode_is_not_named_after_turing_in_the_table(program, points):
    case = about_zero(**oscillator("q - 0.6"), w="(p - 0.7)*w", z="(0.2 - q + p/5)*z")
    assert_points(
        points(case, "p=0:1", "q=0:1"),
        [
            ("double-turing", (0.7, 0.34), [[], []], [0, 0]),
            ("turing-hopf", (0.7, 0.6), [[], []], [0, 1]),
        ],
    )
    table = program("chart", "case.yaml", "--vary", "p=0:1", "--vary", "q=0:1").stdout
    assert "steady-Hopf" in table
    assert "double-steady" in table
    assert "Turing" not in table


@pytest.mark.parametrize(("bend", "coupling"), [(0.3, 0), (1, 0), (3, 0), (-2, 0), (1, 1e-5)])
def test_two_real_curves_of_one_mode_cross_unless_a_coupling_parts_them(points, bend, coupling):
    case = about_zero(
        w=f"(p - 0.7 + (q - 0.34)/3 + {bend}*(q - 0.34)^2)*w + {coupling}*z",
        z=f"(0.34 - q + (p - 0.7)/5 + {bend}*(p - 0.7)^2)*z(t - 0.1) + {coupling}*w",
    )
    expected = [] if coupling else [("double-turing", (0.7, 0.34), [[], []], [0, 0])]
    assert_points(points(case, "p=0.5:1", "q=0.1:0.53"), expected)


def test_a_hopf_curve_that_ends_on_its_real_curve_makes_no_point(points):
    assert (
        points(about_zero({"p": -1, "q": -1}, u="v", v="p*u + q*v"), "p=-1:0.7", "q=-1:0.9") == []
    )


@pytest.mark.parametrize("size", [1e-9, 1, 1e9])
def test_a_scalar_delay_equation_has_its_bautin_point(points, size):
    """For u' = -U + U^2 + c U^3 with U = u(t - tau), l1 is linear in c."""
    lagged = f"(u(t - tau)/{size})"
    case = about_zero({"tau": 1, "c": 0}, u=f"{size}*(-{lagged} + {lagged}^2 + c*{lagged}^3)")
    slope, rest = (np.real(x / (1 + 0.5j * np.pi)) for x in (-3j, 2j / (2j - 1) - 4j))
    expected = [("bautin", (np.pi / 2, -rest / slope), [[]], [1])]
    assert_points(points(case, "tau=1:2", "c=-3:3"), expected)


@pytest.mark.parametrize(
    ("cubic", "zeros"),
    [
        ("p - 0.5", [0.5]),
        ("(p - 0.411)*(p - 0.413)", [0.411, 0.413]),
        ("(p - 0.5)^2", []),
        ("if(p > 0.43, 1, -1)", []),
        ("1/(p - 0.4321)", []),
        ("1/(p - 0.5 + 1e-16)", []),
        ("0.1*p + 0.2*p - 0.3*p", []),
        ("p", []),
    ],
)
def test_a_bautin_point_is_where_l1_passes_through_zero(points, cubic, zeros):
    found = points(about_zero(**oscillator("q - 0.4 - p/7", cubic=cubic)), "p=0:1", "q=0:1")
    assert_points(found, [("bautin", (p, 0.4 + p / 7), [[]], [1]) for p in zeros])


@pytest.mark.parametrize("strength", [0.1, 1e-4])
def test_a_pole_of_l1_is_no_bautin_point_but_a_zero_beside_it_is(points, strength):
    """w settles at s |z|^2/(0.613 - p), and is unstable beyond."""
    case = about_zero(
        u="(q - 0.5 + w - u^2 - v^2)*u - v",
        v="u + (q - 0.5 + w - u^2 - v^2)*v",
        w=f"(p - 0.613)*w + {strength}*(u^2 + v^2)",
    )
    assert_points(
        points(case, "p=0:1", "q=0:1"),
        [
            ("bautin", (0.613 - strength, 0.5), [[]], [1]),
            ("turing-hopf", (0.613, 0.5), [[], []], [0, 1]),
        ],
    )


def test_a_bautin_point_is_found_where_a_total_is_conserved(points):
    """w - |z|^2 is constant, so the cubic term is p - 0.37."""
    own = "(q - 0.5 + p*w - 0.37*(u^2 + v^2))"
    case = about_zero(u=f"{own}*u - v", v=f"u + {own}*v", w=f"2*{own}*(u^2 + v^2)")
    assert_points(points(case, "p=0:1", "q=0:1"), [("bautin", (0.37, 0.5), [[]], [1])], 1e-8)


def test_a_meeting_that_cannot_be_refined_is_admitted(program):
    """The state has no derivatives in a speck around it, which the curves' steps pass over."""
    speck = "0*sqrt((p - 0.313)^2 + (q - 0.417)^2 - 1e-10)"
    case = about_zero(**oscillator(f"p - 0.313 + {speck}"), **oscillator("q - 0.417", 2, "ab"))
    found = program.json("chart", program.write(case), "--vary", "p=0:1", "--vary", "q=0:1")
    assert (len(found["curves"]), found["points"], found["complete"]) == (2, [], False)


def test_the_file_and_the_picture_have_the_points(program, points):
    found = points(brusselator(20), "d=2:30", "b=1:7")
    out = Output(program.folder / "case-chart.nc")
    assert out.attributes["special_kinds"].split() == [p["kind"] for p in found]
    for k, prefix in enumerate(["special_", "special_second_"]):
        assert list(out[f"{prefix}value"]) == [p["value"][k] for p in found]
        assert list(out[f"{prefix}omega"]) == [p["omegas"][k] for p in found]
        assert list(out[f"{prefix}index_x"]) == [p["modes"][k][0] for p in found]
    program("plot", "case-chart.nc", "-o", "chart.svg")
    picture = (program.folder / "chart.svg").read_text("utf-8")
    assert "Turing-Hopf (TH)" in picture
    assert "double Turing (TT)" in picture


def test_a_characteristic_function_that_overflows_is_admitted(program):
    """The only curve lies in a corner, where the rates are vast."""
    rate = "if(min(p, q) > 0.98, 1e200, 1)"
    case = about_zero(u=f"{rate}*u", v=f"{rate}*(p + q - 1.99)*v")
    found = program.json("chart", program.write(case), "--vary", "p=0:1", "--vary", "q=0:1")
    assert (found["curves"], found["complete"]) == ([], False)
