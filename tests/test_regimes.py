"""What a sweep calls things. Most of these cases are built to look like something else."""

import numpy as np
import pytest
from scipy.special import lambertw

from support.models import changed, equations, logistic, scalar, span, spread_out

EXPONENT = pytest.mark.parametrize("options", [[], ["--no-lyapunov"]], ids=["exponent", "none"])


def regimes(points):
    return [point["regime"] for point in points]


def hutchinson(end, start=1.1):
    return equations(end, parameters={"r": 1}, u=("r*u*(1 - u(t - 1))", start))


@EXPONENT
def test_an_amplitude_that_drifts_near_onset_has_no_longer_period_and_no_torus(sweep, options):
    points, _ = sweep(hutchinson(500), "--vary", "r=1.55:1.61:61", *options)
    assert set(regimes(points)) == {"steady", "transient", "periodic"}
    for point in points:
        assert point["period"] is None or point["period"] == pytest.approx(4.01, abs=0.03)
        assert point["regime"] != "steady" or point["parameters"]["r"] < np.pi / 2


def test_an_alternation_that_dies_out_is_no_doubled_period(sweep):
    """The logistic map doubles its period at r = 3."""
    case = scalar(span(1000), level=0.3) | {"impulses": [{"every": 1, "set": {"u": "r*u*(1 - u)"}}]}
    case["parameters"]["r"] = 3
    points, _ = sweep(case, "--vary", "r=2.99:3.02:31")
    assert points[-1]["period"] == 2
    assert all(p["period"] != 2 for p in points if p["parameters"]["r"] <= 3)


@EXPONENT
def test_growth_without_bound_is_growing_and_an_invasion_is_not(sweep, options):
    linear, _ = sweep(scalar(span(500), a=-1), "--vary", "b=1.1,-3,9", *options)
    assert regimes(linear) == ["growing"] * 3
    (fed,), _ = sweep(equations(500, u=("1/(1 + exp(-u))", 0)), "--vary", "time.end=500", *options)
    assert fed["regime"] == "growing"
    # For as long as these run they grow exponentially, and in proportion to time.
    (rare,), _ = sweep(logistic(span(50), level=1e-60), "--vary", "tau=0.5", *options)
    (slow,), _ = sweep(scalar(span(50), feed=1), "--vary", "a=-1e-6", *options)
    assert regimes([rare, slow]) == ["transient"] * 2


def test_a_front_that_still_travels_is_transient(sweep):
    case = spread_out(equations(80, u=("u*(1 - u)", "x < 5")), "auto", 100, 200, diffusion=1)
    points, _ = sweep(case, "--vary", "time.end=80,200")
    assert regimes(points) == ["transient", "steady"]


@EXPONENT
def test_part_of_a_cycle_and_a_trough_that_underflows_are_neither_chaos_nor_rest(sweep, options):
    points, _ = sweep(hutchinson(200, 0.5), "--vary", "r=5.5:8:11", *options)
    assert set(regimes(points)) <= {"transient", "undecided"}
    assert points[-1]["max"]["u"] < 1e-290


@EXPONENT
def test_a_true_extinction_is_steady_even_past_underflow(sweep, options):
    points, _ = sweep(scalar(span(2000)), "--vary", "a=-0.02,-1", *options)
    assert regimes(points) == ["steady"] * 2


@EXPONENT
def test_a_faint_oscillation_that_grows_is_not_steady(sweep, options):
    points, _ = sweep(hutchinson(300, 1 + 1e-10), "--vary", "r=1.5,1.6", *options)
    assert regimes(points) == ["steady", "transient"]


def test_a_rare_invader_keeps_a_cycle_from_being_the_end(sweep):
    case = equations(
        300, parameters={"g": 0}, u=("1.8*u*(1 - u(t - 1))", 0.5), v=("v*(g + u - 1 - v)", 1e-40)
    )
    points, _ = sweep(case, "--vary", "g=-0.1,0.1")
    assert regimes(points) == ["periodic", "transient"]


def dosed(end, **parameters):
    values = {"d": 0.25, "k": 0.1}
    case = equations(end, parameters=values, u=("if(mod(t - 8, 24) < d, 1, 0.2) - k*u", 0))
    return changed(case, **parameters)


@EXPONENT
def test_corners_and_plateaus_with_ripples_have_the_period_of_their_forcing(sweep, options):
    """At k = 30 both levels are reached to round-off, which makes maxima all over them."""
    points, _ = sweep(dosed(2400), "--vary", "d=0.25,12", "--vary", "k=0.1,30", *options)
    assert [(p["regime"], p["period"]) for p in points] == [("periodic", pytest.approx(24))] * 4


def test_the_peak_at_a_corner_is_sampled(sweep):
    _, out = sweep(dosed(720), "--vary", "d=0.25")
    assert np.mod(out["sample_time"][out["sample_kind"] == 0], 24) == pytest.approx([8.25] * 6)


def test_a_rotation_is_quasiperiodic_only_if_it_keeps_its_size(sweep):
    """Seen once a unit of time, a turn of the golden angle."""
    case = equations(
        1000,
        {"impulses": [{"every": 1, "set": {"u": "u"}}]},
        parameters={"k": 0, "w": "pi*(3 - sqrt(5))"},
        u=("-k*u - w*v", 1),
        v=("w*u - k*v", 0),
    )
    torus, *spirals = regimes(sweep(case, "--vary", "k=0,5e-5,-5e-5,2e-3")[0])
    assert torus == "quasiperiodic"
    assert not {"quasiperiodic", "chaotic", "periodic"} & set(spirals)


def test_mackey_and_glass_double_their_period_on_the_way_to_chaos(sweep):
    """The first doubling is at a delay of 13.3, and chaos sets in at 16.8."""
    case = equations(
        20000, parameters={"tau": 1}, u=("0.2*u(t - tau)/(1 + u(t - tau)^10) - 0.1*u", 1.2)
    )
    points, _ = sweep(case, "--vary", "tau=4,13,14,17")
    assert regimes(points) == ["steady", "periodic", "periodic", "chaotic"]
    assert points[2]["period"] / points[1]["period"] == pytest.approx(2.1, abs=0.1)


def test_a_pendulum_at_rest_is_steady_though_its_velocity_is_round_off(sweep):
    case = equations(1000, parameters={"q": 0}, u=("w", "q"), w=("0.5 - sin(u(t - 0.1)) - w/2", 0))
    assert regimes(sweep(case, "--vary", "q=0,pi/6")[0]) == ["steady"] * 2


def test_a_delay_far_below_the_step_does_not_hold_the_step_to_it(sweep):
    """At steps of the delay's length these would take 1e9 to 1e15."""
    points, _ = sweep(logistic(span(1000), rate=1, level=0.1), "--vary", "tau=1e-12,1e-9,1e-6")
    assert regimes(points) == ["steady"] * 3
    assert [p["lyapunov"] for p in points] == pytest.approx([lambertw(-1e-6).real / 1e-6] * 3, 1e-3)


def test_two_cycles_of_unrelated_periods_make_a_torus(sweep):
    case = equations(
        3000,
        parameters={"tau": 1},
        u=("1.8*u*(1 - u(t - 1))", 0.5),
        v=("1.8*v*(1 - v(t - tau))/tau", 0.5),
    )
    points, _ = sweep(case, "--vary", "tau=(1 + sqrt(5))/2,sqrt(2),1.5")
    assert regimes(points) == ["quasiperiodic", "quasiperiodic", "periodic"]


def test_a_forced_torus_that_nearly_closes_is_no_cycle(sweep):
    """Its second frequency is 2/3 of the first, and then a little more."""
    case = equations(3000, parameters={"w": 1}, u=("2 + sin(3*t) + sin(w*t) - u", 1))
    points, _ = sweep(case, "--vary", "w=2,2.000008,sqrt(5)")
    assert points[0]["period"] == pytest.approx(2 * np.pi)
    assert points[1]["regime"] != "periodic"
    assert points[2]["regime"] == "quasiperiodic"


def test_narrow_bands_of_chaos_are_no_cycle(sweep):
    """The tent map has the exponent log r, and at r = 1.01 bands far narrower than a return."""
    case = equations(50000, parameters={"r": 1}, u=(0, 0.3))
    case["impulses"] = [{"every": 1, "set": {"u": "r*min(u, 1 - u)"}}]
    points, _ = sweep(case, "--vary", "r=1.01,1.3")
    assert regimes(points) == ["undecided", "chaotic"]


def test_a_symmetric_cycle_that_is_unstable_is_neither_a_cycle_nor_chaos(sweep):
    """The seed grows into a standing wave, which lasts until round-off breaks its symmetry."""
    case = equations(200, parameters={"r": 1}, u=("r*u*(1 - u(t - 1))", "1 + 1e-6*cos(x)"))
    case = spread_out(case, "auto", cells=16, length=np.pi, diffusion=0.1)
    points, _ = sweep(case, "--vary", "r=1.9,2")
    assert set(regimes(points)) <= {"undecided", "transient"}
