"""Ensembles: their members against independent runs, their exponents and their regimes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import lambertw

from support.models import TIGHT, changed, logistic, scalar, shipped, span
from support.reference import Reference


def test_stroboscopic_samples_and_ranges_match_the_independent_solver(sweep):
    case = shipped("food-chain-impulsive", TIGHT, span(12))
    case["impulses"].append({"at": [3.3, 8], "set": {"u": "u + 0.2*v(t - tau)"}})
    points, out = sweep(case, "--vary", "tau=0.5,0.89", "--vary", "zeta=0.2:0.8:2", "--from", 6)
    assert [list(p["parameters"].values()) for p in points] == [
        [0.5, 0.2],
        [0.5, 0.8],
        [0.89, 0.2],
        [0.89, 0.8],
    ]
    for member, point in enumerate(points):
        exact = Reference(changed(case, **point["parameters"]))
        own = out["sample_member"] == member
        assert list(out["sample_time"][own]) == [6, 8, 10, 12]
        assert_allclose(
            out["sample_value"][own], [exact.state(t) for t in (6, 8, 10, 12)], rtol=1e-7
        )
        dense = np.array(
            [exact.state(t) for t in np.linspace(6, 12, 6001)]
            + [exact.state(t, -1) for t in (8, 10, 12)]
        )
        assert_allclose(
            [list(point["min"].values()), list(point["max"].values())],
            [dense.min(0), dense.max(0)],
            rtol=1e-5,
        )


def test_zero_tiny_and_long_delays_share_one_ensemble(sweep):
    case = logistic(TIGHT, span(3), rate=0.9, level=0.2, drift=0.001, jump=0.1)
    points, _ = sweep(case, "--vary", "tau=0,0.002,0.03,0.4,100", "--from", 2.999999999)
    for point in points:
        exact = Reference(changed(case, **point["parameters"])).state(3)[0]
        assert point["max"]["u"] == pytest.approx(exact, rel=1e-7)


def test_a_member_that_blows_up_spoils_no_other(sweep):
    points, _ = sweep(scalar(span(100), a=-1, d=1), "--vary", "level=0.5,3,0.9")
    assert [p["regime"] for p in points] == ["steady", "failed", "steady"]
    assert (points[1]["lyapunov"], points[1]["max"]["u"]) == (None, None)
    assert points[2]["max"]["u"] == pytest.approx(9 * np.exp(-80), rel=1e-4)


def test_the_exponent_is_the_leading_root_at_rest_and_zero_on_a_cycle(sweep):
    points, _ = sweep(logistic(span(2000), rate=1), "--vary", "tau=0.1,1,1.5,2")
    assert [p["regime"] for p in points] == ["steady"] * 3 + ["periodic"]
    exact = [lambertw(-tau).real / tau for tau in (0.1, 1, 1.5)] + [0]
    assert_allclose([p["lyapunov"] for p in points], exact, atol=5e-4)


def test_the_exponent_passes_through_impulses(sweep):
    """The logistic map, as impulses: ln 2 at r = 4, and the 2-cycle's multiplier at r = 3.2."""
    case = scalar(span(20000), level=0.3) | {
        "impulses": [{"every": 1, "set": {"u": "r*u*(1 - u)"}}]
    }
    case["parameters"]["r"] = 3
    (cycle, chaos), _ = sweep(case, "--vary", "r=3.2,4")
    assert (cycle["regime"], cycle["period"], chaos["regime"]) == ("periodic", 2, "chaotic")
    assert (cycle["lyapunov"], chaos["lyapunov"]) == pytest.approx(
        (np.log(0.16) / 2, np.log(2)), abs=2e-3
    )


def test_too_short_a_run_is_undecided(sweep):
    (point,), _ = sweep(logistic(span(30), rate=1), "--vary", "tau=1.56")
    assert point["regime"] == "undecided"


def test_a_long_history_gets_a_larger_ring(sweep):
    case = logistic(span(130), {"solver.step": 0.01}, rate=0.02)
    (point,), _ = sweep(case, "--vary", "tau=50", "--from", 129.999999999)
    assert point["max"]["u"] == pytest.approx(
        Reference(changed(case, tau=50)).state(130)[0], rel=1e-9
    )


def test_a_history_may_be_varied_by_its_key(sweep):
    points, _ = sweep(
        scalar(span(1), a=-1, jump=0), "--vary", "species.u.initial=1:3:3", "--from", 0
    )
    assert_allclose([p["min"]["u"] for p in points], np.array([1, 2, 3]) / np.e, rtol=1e-6)


def test_in_space_the_mean_and_variance_are_sampled(sweep):
    case = scalar(TIGHT, span(3), cells=[8], D=0.01, wave=0.5) | {
        "impulses": [{"every": 1, "set": {"u": "2*u"}}]
    }
    (point,), out = sweep(case, "--vary", "a=-1", "--from", 1)
    t, decay = np.array([1, 2, 3]), 0.01 * (16 * np.sin(np.pi / 16)) ** 2
    assert_allclose(out["sample_value"][:, 0], (2 / np.e) ** t, rtol=1e-7)
    assert_allclose(
        out["sample_variance"][:, 0], ((2 / np.e) ** t * np.exp(-decay * t)) ** 2 / 8, rtol=1e-7
    )
    assert point["max"]["u"] == pytest.approx(
        2 / np.e * (1 + 0.5 * np.cos(np.pi / 16) * np.exp(-decay))
    )


def test_in_space_a_cycle_has_the_period_of_the_well_mixed_one(sweep):
    (mixed,), _ = sweep(logistic(span(150), rate=1), "--vary", "tau=2")
    (calm, cycle), _ = sweep(
        logistic(span(150), rate=1, cells=[4], D=0.1, wave=0.1), "--vary", "tau=1,2"
    )
    assert (calm["regime"], calm["lyapunov"]) == (
        "steady",
        pytest.approx(lambertw(-1).real, abs=0.005),
    )
    assert (cycle["regime"], cycle["period"]) == (
        "periodic",
        pytest.approx(mixed["period"], rel=1e-4),
    )


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["tau=0:1"], "how many"),
        (["tau=-1,1"], "negative"),
        (["tau=0:1:2000000"], "limit"),
        (["tau=1", "--from", "1e9"], "time.end"),
    ],
)
def test_a_wrong_sweep_is_refused_before_any_member_runs(program, options, reason):
    assert reason in program("sweep", "food-chain-impulsive", "--vary", *options, status=2).stderr
    assert not list(program.folder.iterdir())
