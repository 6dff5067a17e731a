"""`cycles` against closed forms: periods, ranges, multipliers and events."""

import numpy as np
import pytest
from scipy.integrate import quad

from support.floquet import assert_multipliers
from support.models import equations
from support.orbits import UNITS, assert_modes, assert_points, close, on_line, ranges


def normal_form(growth, turning="1", size=1, unit=1, **passengers):
    """u + i v grows and turns at rates that depend on R, its squared size. Passengers rest at 0."""
    square = f"((u^2 + v^2)/{size}^2)"
    rates = {"u": f"({growth})*u - ({turning})*v", "v": f"({turning})*u + ({growth})*v"}
    species = {
        name: (f"({rate.replace('R', square)})/{unit}", -0.01 * size)
        for name, rate in (rates | passengers).items()
    }
    return equations(
        100 * unit, {"steady": dict.fromkeys(species, 0)}, parameters={"p": 0.1}, **species
    )


@pytest.mark.parametrize(("size", "unit"), UNITS)
def test_a_subcritical_cycle_turns_at_its_fold(cycles, size, unit):
    report = cycles(normal_form("p + R - R^2", "2 + R", size, unit), "p=-0.5:0.5", -0.2, 0.3)
    (branch,) = report["branches"]
    assert branch["from"] == pytest.approx(0, abs=1e-9)
    assert_points(report["events"], [("fold", [], -0.25)])
    assert report["events"][0]["period"] == close(2 * np.pi / 2.5 * unit, 1e-6)
    for point in branch["points"]:
        square = (point["max"]["u"] / size) ** 2
        assert point["value"] == pytest.approx(square**2 - square, abs=1e-7)
        assert point["period"] == close(2 * np.pi / (2 + square) * unit)
        assert point["stable"] == (square > 0.5) or abs(square - 0.5) < 1e-4 or square < 1e-8
    squares = 0.5 + np.array([-1, 1, 1]) * np.sqrt(0.25 + np.array([-0.2, -0.2, 0.3]))
    for cycle, square in zip(report["at"], squares, strict=True):
        assert ranges(cycle) == close(size * np.sqrt(square) * np.array([[-1, 1], [-1, 1]]))
        exact = np.exp(2 * square * (1 - 2 * square) * 2 * np.pi / (2 + square))
        assert_multipliers(cycle["modes"][0], [exact])


def test_equal_diffusion_damps_each_multiplier_and_frees_the_phase(cycles):
    (cycle,) = cycles(on_line(normal_form("p - R"), u=0.02, v=0.02), "p=-1:1", 0.1, modes=4)["at"]
    assert_modes(
        cycle, lambda mu: np.exp(2 * np.pi * (np.array([-0.2, 0][: 1 + (mu > 0)]) - 0.02 * mu))
    )


def test_a_branch_joins_two_hopf_points_and_is_listed_once(cycles):
    report = cycles(normal_form("(p - 1)*(2 - p) - R", "p"), "p=0.5:3", 1.5)
    (branch,) = report["branches"]
    values = [point["value"] for point in branch["points"]]
    assert (min(values), max(values)) == pytest.approx((1, 2), abs=1e-3)
    assert report["events"] == []
    (cycle,) = report["at"]
    assert (cycle["max"]["u"], cycle["period"]) == close((0.5, 2 * np.pi / 1.5))


def test_two_folds_close_together(cycles):
    """p = 1 + (R - 1)^3 - e (R - 1) - e turns where (R - 1)^2 = e/3."""
    e = 0.01
    report = cycles(normal_form(f"p - 1 - (R - 1)^3 + {e}*R"), "p=-0.5:2", 1 - e)
    folds = [1 - e + sign * 2 * (e / 3) ** 1.5 for sign in (-1, 1)]
    assert_points(report["events"], [("fold", [], value) for value in folds])
    assert [cycle["max"]["u"] ** 2 for cycle in report["at"]] == close([0.9, 1, 1.1], 1e-6)
    assert [cycle["stable"] for cycle in report["at"]] == [True, False, True]


# Each is driven by the cycle of radius sqrt(p). The last is a band with half a twist.
PASSENGERS = {
    "branch": ({"a": "(R - 0.25)*a"}, lambda mu: 0.25 + 0.05 * mu),
    "torus": (
        {"a": "(R - 0.25)*a - 0.3*b", "b": "0.3*a + (R - 0.25)*b"},
        lambda mu: 0.25 + 0.05 * mu,
    ),
    "flip": (
        {"a": "(u - 0.5)*a + (v - 0.5)*b", "b": "(v + 0.5)*a - (u + 0.5)*b"},
        lambda mu: (0.5 + 0.05 * mu) ** 2,
    ),
}


@pytest.mark.parametrize("kind", PASSENGERS)
def test_a_passenger_loses_stability_mode_after_mode(cycles, kind):
    passengers, threshold = PASSENGERS[kind]
    case = normal_form("p - R", **passengers)
    report = cycles(on_line(case, **dict.fromkeys(case["species"], 0.05)), "p=-0.2:0.95")
    exact = [(kind, [n], threshold(n * n)) for n in range(4)]
    assert_points(report["events"], exact)
    for point in report["branches"][0]["points"]:
        assert point["stable"] == (point["value"] < 0.25) or abs(point["value"] - 0.25) < 1e-6


def test_a_narrow_window_on_a_branch_is_found(cycles):
    report = cycles(normal_form("p - R", a="(1e-6 - (R - 0.6137)^2)*a"), "p=-0.2:1")
    assert_points(report["events"], [("branch", [], 0.6127), ("branch", [], 0.6147)])


def test_a_cycle_ends_in_a_homoclinic_loop(cycles):
    """The cycle is the level H = p of an oscillator whose saddle has H = 0."""
    damping = "(v - 1)^2/2 - u^2/2 + u^3/3 - p"
    species = {"u": ("v - 1", 1), "v": (f"u - u^2 - (v - 1)*({damping})", -0.1)}
    case = equations(100, {"steady": {"u": 1, "v": 1}}, parameters={"p": -0.2}, **species)
    report = cycles(case, "p=-0.3:0.1", -0.1, -1e-4)
    (branch,) = report["branches"]
    assert branch["from"] == close(-1 / 6)
    assert branch["points"][-1]["value"] == pytest.approx(0, abs=1e-5)
    assert report["events"] == []
    assert len(report["at"]) == 2
    for cycle in report["at"]:
        far, low, high = np.sort(np.roots([-1 / 3, 1 / 2, 0, cycle["value"]]))

        def over_period(power, far=far, low=low, high=high):
            def speed(u):
                return (2 / 3 * (u - far)) ** power

            return 2 * quad(speed, low, high, weight="alg", wvar=(power, power), epsabs=1e-12)[0]

        assert cycle["period"] == close(over_period(-0.5))
        assert ranges(cycle)[0] == close([low, high])
        assert_multipliers(cycle["modes"][0], [np.exp(-over_period(0.5))])
