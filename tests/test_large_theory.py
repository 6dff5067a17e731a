"""Roots and crossings of large, stiff and awkward models, against their eigenvalues."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.special import lambertw

from support.models import equations, logistic
from support.program import Output


def reacting(reactions, steady=None, **parameters):
    steady = steady or dict.fromkeys(reactions, 1)
    return {
        "parameters": {"tau": 1} | parameters,
        "species": {s: {"reaction": r, "history": steady[s]} for s, r in reactions.items()},
        "steady": steady,
        "time": {"end": 1},
    }


def linear(now, past, lag="tau", units=None, **parameters):
    """x' = now x + past x(t - lag), for x = u/units - 1. An entry may be a formula."""
    n = len(past)
    units = [1.0] * n if units is None else [float(unit) for unit in units]
    now = np.zeros((n, n)) if now is None else now

    def reaction(i):
        terms = [
            f"({matrix[i][j]})*(u{j}{when}/{units[j]} - 1)"
            for matrix, when in ((now, ""), (past, f"(t - {lag})"))
            for j in range(n)
            if matrix[i][j]
        ]
        return f"{units[i]}*({' + '.join(terms)})"

    steady = {f"u{i}": units[i] for i in range(n)}
    return reacting({f"u{i}": reaction(i) for i in range(n)}, steady, **parameters)


def web(kind, n):
    random = np.random.default_rng(n)
    ring = np.roll(np.eye(n), 1, axis=0)
    others = {
        "dense": random.normal(size=(n, n)) / 2 / np.sqrt(n),
        "sparse": random.normal(size=(n, n)) / 4 * (random.random((n, n)) < 2 / n),
        "chain": np.eye(n, k=1) * random.uniform(0.5, 1, n) - np.eye(n, k=-1),
        "ring": (ring + ring.T) / 5,
        "uneven ring": (ring + ring.T) / 5 + np.diag(1e-4 * random.normal(size=n)),
        "alike": np.ones((n, n)) / n,
        "river": np.eye(n, k=-1),
    }[kind]
    return -np.eye(n) - others - (np.diag(random.random(n)) if kind == "sparse" else 0)


def distinct(rows):
    return np.array(sorted({tuple(np.round(row, 7)): tuple(row) for row in rows}.values()))


def pure_crossings(past, limit):
    """Of z = b exp(-z tau), for each eigenvalue b."""
    return distinct(
        (angle / abs(b), abs(b))
        for b in np.linalg.eigvals(past)
        for angle in np.arange((np.angle(b) - np.pi / 2) % (2 * np.pi), limit * abs(b), 2 * np.pi)
    )


def pure_roots(past, tau, branches=4):
    roots = np.array(
        [
            lambertw(b * tau, k) / tau
            for b in np.linalg.eigvals(past)
            for k in range(-branches, branches + 1)
        ]
    )
    return roots[np.argsort(-roots.real)]


def crossings_by_phase(now, past, limit):
    """Where now + past exp(-i phase) has an eigenvalue on the imaginary axis."""

    def eigenvalue(phase, rank):
        return np.sort(np.linalg.eigvals(now + past * np.exp(-1j * phase)))[rank]

    phases = np.linspace(1e-3, 2 * np.pi - 1e-3, 200)
    real = np.array([eigenvalue(phase, slice(None)).real for phase in phases])
    found = []
    for k, rank in np.argwhere(real[1:] * real[:-1] < 0):
        phase = brentq(lambda p, r=rank: eigenvalue(p, r).real, *phases[k : k + 2], xtol=1e-14)
        omega = eigenvalue(phase, rank).imag
        found += [(angle / omega, omega) for angle in np.arange(phase, limit * omega, 2 * np.pi)]
    return distinct(found)


def assert_crossings(found, exact, rtol=1e-8):
    assert found["complete"]
    assert len(exact)
    assert_allclose([(c["value"], c["omega"] or 0) for c in found["crossings"]], exact, rtol=rtol)


def assert_confirmed(found):
    """The list of steady states may be too long to finish."""
    assert all("steady states" in doubt for doubt in found["incomplete"])


def assert_roots(mode, exact):
    assert mode["unstable_roots"] == np.sum(exact.real > 0)
    roots = np.array([complex(*root) for root in mode["roots"]])
    exact = exact[exact.imag > -1e-9][: len(roots)]
    assert len(roots) >= 4
    assert_allclose(roots.real, exact.real, atol=1e-10)
    assert_allclose(np.sort(roots.imag), np.sort(exact.imag), atol=1e-10)


KINDS = ["dense", "sparse", "chain", "ring", "uneven ring", "alike", "river"]


@pytest.mark.parametrize("kind", KINDS)
def test_twenty_species_cross_where_their_eigenvalues_say(ask, kind):
    past = web(kind, 20)
    found = ask("hopf", linear(None, past), "--vary", "tau=0:7")
    exact = pure_crossings(past, 7)
    assert_crossings(found, exact)
    assert_allclose(found["stable"], [[0, exact[0, 0]]], rtol=1e-8)


@pytest.mark.parametrize("tau", [0.3, 2.5, 20])
@pytest.mark.parametrize("kind", KINDS)
def test_twelve_species_have_the_roots_of_lamberts_function(ask, kind, tau):
    past = web(kind, 12)
    found = ask("modes", linear(None, past, tau=tau))
    assert_roots(found["modes"][0], pure_roots(past, tau, 12))
    assert_confirmed(found)


def test_a_determinant_beyond_the_range_of_doubles_does_no_harm(ask):
    """One fast species sets the scale, so each of the others adds a factor of 1e-4."""
    past = web("chain", 100)
    case = linear(None, past)
    case["species"]["fast"] = {"reaction": "1e4*(u0 - fast)", "history": 1}
    assert_crossings(ask("hopf", case, "--vary", "tau=0:0.3"), pure_crossings(past, 0.3))
    assert_roots(ask("modes", case, "--set", "tau=0.3")["modes"][0], pure_roots(past, 0.3))


@pytest.mark.parametrize("time", [1e-7, 1e7])
def test_a_large_web_crosses_alike_in_any_units(ask, time):
    past, now = -np.diag(np.linspace(0.7, 1.3, 12)), web("dense", 12) + np.eye(12)
    units = 10.0 ** np.random.default_rng(0).integers(-9, 10, 12)
    case = linear(now / time, past / time, units=units, tau=time)
    exact = crossings_by_phase(now, past, 3) * [time, 1 / time]
    assert_crossings(ask("hopf", case, "--vary", f"tau=0:{3 * time}"), exact)


def test_modes_of_a_dense_web_end_soon_after_the_last_that_crosses(ask):
    """The sizes of the couplings alone would bound mu D by 2.7, and ask for 37 modes."""
    past = web("dense", 20)
    case = linear(None, past) | {"domain": {"x": {"length": "pi", "cells": 64}}}
    for species in case["species"].values():
        species["diffusion"] = 0.002
    found = ask("modes", case)
    assert_confirmed(found)
    last = np.sqrt(np.abs(np.linalg.eigvals(past)).max() / 0.002)
    assert last < len(found["modes"]) < 1.2 * last


def test_a_loop_that_turns_as_fast_as_all_its_delays_together_loses_no_crossing(ask):
    """(z + 1)^16 = -1.1^16 exp(-16 z tau)."""
    past = 1.1 * np.roll(np.eye(16), 1, axis=0)
    past[0] *= -1
    omega = np.sqrt(1.1**2 - 1)
    delays = (np.pi * np.arange(1, 400, 2) / 16 - np.arctan(omega)) / omega
    exact = [(tau, omega) for tau in delays if 0 < tau < 40]
    assert_crossings(ask("hopf", linear(-np.eye(16), past), "--vary", "tau=0:40"), exact)


def test_a_narrow_window_is_found_among_twenty_species(ask):
    past = web("dense", 20)
    first = pure_crossings(past, 3)[0, 0]
    case = linear(None, past, lag=f"({first} - 1e-8 + (p - 3.3)^2/1000)", p=3)
    half = np.sqrt(1e-5)
    assert_allclose(ask("hopf", case, "--vary", "p=0:20")["stable"], [[3.3 - half, 3.3 + half]])


def test_a_gamma_law_in_a_large_web_crosses_where_its_chain_does(ask):
    past = web("dense", 16)
    case = linear(None, past, lag="G")
    case["distributions"] = {"G": {"kind": "gamma", "shape": 4, "mean": "tau"}}
    angles = [((np.angle(b) - np.pi / 2) % (2 * np.pi) / 4, b) for b in np.linalg.eigvals(past)]
    pairs = [(4 * np.tan(angle), abs(b) * np.cos(angle) ** 4) for angle, b in angles]
    exact = distinct((phase / omega, omega) for phase, omega in pairs if 0 < phase < 3 * omega)
    assert_crossings(ask("hopf", case, "--vary", "tau=0:3"), exact)


MIGRATION = {
    "both ways": np.array([[-1, 1, 0], [1, -2, 1], [0, 1, -1]]),
    "round": np.array([[-1, 0, 3], [1, -2, 0], [0, 2, -3]]),
}


@pytest.mark.parametrize("rate", [1e2, 1e5])
@pytest.mark.parametrize("way", MIGRATION)
def test_stiffly_coupled_predators_and_prey_cross_as_their_eigenvalues_do(ask, way, rate):
    growth = np.diag([1, 1.3, 0.8])
    now = np.kron(np.eye(2), rate * MIGRATION[way]) + np.kron([[-0.3, -1], [0, -0.1]], growth)
    past = np.kron([[0, 0], [1, 0]], growth)
    found = ask("hopf", linear(now, past), "--vary", "tau=0:10")
    assert_crossings(found, crossings_by_phase(now, past, 10), rtol=1e-7)


@pytest.mark.parametrize("delayed", ["the effect", "the cause"])
def test_a_species_that_follows_another_at_once_costs_no_crossing(ask, delayed):
    effect, cause = np.array([[0, -1], [0, 0]]), np.array([[0, 0], [1e5, 0]])
    past = effect if delayed == "the effect" else cause
    now = np.diag([-0.5, -1e5]) + effect + cause - past
    found = ask("hopf", linear(now, past), "--vary", "tau=0:30")
    assert_crossings(found, crossings_by_phase(now, past, 30))


def test_a_fast_oscillation_is_not_bounded_away_where_its_damping_dips(ask):
    """z = +-100 i - damping - exp(-z tau) reaches the axis only if the damping is below 1."""
    damping = "-(0.99 + 20*(p - 0.53)^2)"
    case = linear([[damping, 100], [-100, damping]], -np.eye(2), p=0.2, tau="31*pi/100")
    half = np.sqrt(0.01 / 20)
    found = ask("hopf", case, "--vary", "p=0:1")
    assert_crossings(found, [(0.53 - half, 100), (0.53 + half, 100)])


@pytest.mark.parametrize(("time", "people"), [(1, 1), (1e-6, 1e9), (1e7, 1e-6)])
def test_two_roots_that_stay_at_zero_are_never_counted(ask, time, people):
    """An epidemic with immunity for the time tau, in its linear form. Its other roots are those of
    z^2 + c z + c (1 - exp(-z tau)), with c = 0.2."""
    now = np.array([[-0.2, -1, 0], [0.2, 0, 0], [0, 1, 0]]) / time
    past = np.array([[0, 1, 0], [0, 0, 0], [0, -1, 0]]) / time
    case = linear(now, past, units=[people] * 3, tau=5 * time)
    (mode,) = ask("modes", case)["modes"]
    assert mode["unstable_roots"] == 0
    assert_allclose(np.multiply(mode["roots"][:2], time), 0, atol=1e-12)
    angles = 2 * np.pi * np.array([1, 2]) - np.angle(0.2 - 0.6**2 + 0.2j * 0.6)
    found = ask("hopf", case, "--vary", f"tau=0:{20 * time}")
    assert_crossings(found, [(angle / 0.6 * time, 0.6 / time) for angle in angles])


def test_a_slow_crossing_is_found_beside_fast_migration_and_a_conserved_total(ask):
    """The patches' mean obeys z^2 + z + 1 = exp(-z tau), but for terms of 1e-5."""
    now = np.kron([[-1, -1], [1, 0]], np.eye(3)) + np.kron(np.eye(2), 1e5 * MIGRATION["both ways"])
    past = np.kron([[0, 1], [0, 0]], np.eye(3))
    found = ask("hopf", linear(now, past), "--vary", "tau=1:6")
    assert_crossings(found, [(1.5 * np.pi, 1)], rtol=1e-6)


def test_a_real_root_passes_through_a_neutral_one_beside_fast_migration(ask):
    """The patches' mean obeys z = 1 - exp(-z tau)."""
    found = ask(
        "hopf", linear(np.eye(3) + 1e5 * MIGRATION["both ways"], -np.eye(3)), "--vary", "tau=0:3"
    )
    assert_crossings(found, [(1, 0)], rtol=1e-7)


def test_the_leading_root_passes_over_only_neutral_roots_in_any_unit_of_time(program):
    case = reacting({"u": "1e-9*(1 - u(t - tau))", "v": "1e-9*(u - 1)"}, tau=1e9)
    program("hopf", program.write(case), "--vary", "tau=5e8:2e9", "-o", "hopf.nc")
    out = Output(program.folder / "hopf.nc")
    exact = lambertw(-1e-9 * out["value"]) / out["value"]
    assert_allclose(1e9 * out["growth"][0], 1e9 * exact.real, atol=1e-9)


def test_the_leading_root_is_followed_when_another_overtakes_it(program):
    past = web("dense", 12)
    program("hopf", program.write(linear(None, past)), "--vary", "tau=0.05:4", "-o", "hopf.nc")
    out = Output(program.folder / "hopf.nc")
    exact = np.array([pure_roots(past, tau, 1)[0] for tau in out["value"]])
    assert_allclose(out["growth"][0], exact.real, atol=1e-8)
    assert_allclose(out["frequency"][0], abs(exact.imag), atol=1e-8)


def test_a_long_delay_has_all_its_unstable_roots_found(ask):
    found = ask("modes", logistic(rate=1, tau=1000))
    assert found["complete"]
    assert_roots(found["modes"][0], pure_roots([[-1]], 1000, 200))


@pytest.mark.parametrize("lag", ["tau", "(1e6 - tau)"])
def test_a_search_that_gives_up_claims_only_what_it_knows(ask, lag):
    """The other species add no crossing. They make the search give up sooner."""
    now = -np.diag([0] + [1] * 19)
    now[1, 2], now[2, 1] = 30, -30
    case = linear(now, np.diag([-1] + [0] * 19), lag=lag)
    found = ask("hopf", case, "--vary", "tau=0:1e6")
    assert (found["verdict"], found["complete"]) == ("conditionally stable", False)
    stable = [0, np.pi / 2] if lag == "tau" else [1e6 - np.pi / 2, 1e6]
    assert_allclose(found["stable"], [stable], rtol=1e-9)


def test_roots_that_stay_on_the_axis_leave_stability_undecided(ask):
    case = reacting({"u": "u*(r - v)", "v": "v*(u - 1)"}, r=1)
    found = ask("hopf", case, "--vary", "r=1:2")
    assert (found["verdict"], found["complete"], found["stable"]) == ("undecided", False, [])


def gamma(shape):
    return {"distributions": {"G": {"kind": "gamma", "shape": shape, "mean": "tau"}}}


@pytest.mark.parametrize(
    ("case", "always"),
    [
        (reacting({"u": "2 - u - u(t - tau)"}), True),
        (reacting({"u": "2.000001 - u - 1.000001*u(t - tau)"}), False),
        (reacting({"u": "1e-6*(1 - u(t - tau))", "v": "u - v"}), False),
        (reacting({"u": "u - u(t - tau)"}, tau=0.2), False),
        (reacting({"u": "1 - u(t - G)"}) | gamma(1), True),
        (reacting({"u": "1.1251 - 0.1251*u - u(t - G)"}) | gamma(2), True),
        (reacting({"u": "1.1249 - 0.1249*u - u(t - G)"}) | gamma(2), False),
    ],
    ids=[
        "only just",
        "only just not",
        "a slow species crosses at 1.6e6",
        "a real root passes the neutral one at 1",
        "a fading memory",
        "damping above 1/8",
        "damping below 1/8",
    ],
)
def test_absolute_stability_is_claimed_only_where_no_delay_destabilises(ask, case, always):
    verdict = ask("hopf", case, "--vary", "tau=0:0.5")["verdict"]
    assert verdict == ("absolutely stable" if always else "stable")


def twin_patches(migration, tau):
    return equations(
        1,
        parameters={"m": migration, "tau": tau},
        u=("u*(1 - u(t - tau)) + m*(v - u)", 1),
        v=("v*(1 - v(t - tau)) + m*(u - v)", 1),
    )


@pytest.mark.parametrize("migration", [1e3, 3e6, 1e8])
@pytest.mark.parametrize("vary", ["tau=0:3", "tau=1.5:1.6"])
def test_a_speed_beside_fast_migration_is_right_or_left_out(ask, migration, vary):
    (crossing,) = ask("hopf", twin_patches(migration, 1), "--vary", vary)["crossings"]
    exact = 1 / (1 + 1j * np.pi / 2)
    if migration < 1e7 or crossing["speed"] is not None:
        assert complex(*crossing["speed"]) == pytest.approx(exact, rel=1e-5)


def test_a_slow_pair_beside_fast_migration_is_seen_to_grow(ask):
    found = ask("modes", twin_patches(1e8, 1.6))
    assert found["modes"][0]["unstable_roots"] == 2
    assert found["steady_states"][-1]["stability"] == "unstable"
