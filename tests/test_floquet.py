"""`modes` about a forced orbit: its state and multipliers, against closed forms and a reference."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from support.floquet import ForcedOrbit, assert_multipliers, lambert_roots
from support.models import changed, shipped
from support.orbits import UNITS, assert_modes, forced, harvested, on_line, pulses, vaccinated


def close(exact):
    return pytest.approx(exact, rel=1e-8, abs=0)


@pytest.fixture
def modes(ask):
    def modes(case, *options, count=4):
        report = ask("modes", case, *(["--modes", count] if "domain" in case else []), *options)
        assert report["solution"] == "periodic"
        return report

    return modes


# ---- Closed forms ----


@pytest.mark.parametrize(("size", "unit"), UNITS)
@pytest.mark.parametrize(("p", "rt"), [(0.5, 2), (0.1354, 2), (3, 0.01), (1e-15, 40)])
def test_pulsed_logistic_growth(modes, size, unit, p, rt):
    case = on_line(harvested(size, unit, p=p, T=rt * unit), u=0.1 / unit)
    report, gain = modes(case), p * np.exp(rt)
    assert report["period"] == close(rt * unit)
    assert report["state"]["u"] == close(size * (gain - 1) / np.expm1(rt))
    assert [state["stable"] for state in report["steady_states"]] == [False, True]
    assert_modes(report, lambda mu: [np.exp(-0.1 * mu * rt) / gain])
    assert_modes(modes(case, "--state", 0), lambda mu: [np.exp(-0.1 * mu * rt) * gain])


@pytest.mark.parametrize("period", [1, 2, 6])
def test_the_pest_free_orbit(modes, period):
    report = modes(shipped("pest-control", T=period))
    survival = 0.9 * np.exp(-0.4 * period)
    enemies = 1 / (1 - survival)
    growth = 0.7 * np.exp(period + 0.8 * enemies * np.expm1(-0.4 * period) / 0.4)
    assert report["state"] == close({"x": 0, "y": enemies})
    assert_modes(report, lambda _: [growth, survival])


@pytest.mark.parametrize("lags", [1, 2, 5])
@pytest.mark.parametrize(("b", "p"), [(-0.4, 1), (-1.5, 0.7), (0.3, 0.5)])
def test_a_delay_of_whole_periods_gives_lamberts_equation(modes, lags, b, p):
    """A disturbance's past is its present over a power of the multiplier, so only means matter."""
    reaction = f"1 + (2*sin(2*pi*t) - 0.2)*u + ({b} + cos(4*pi*t))*u(t - {lags})"
    case = on_line(forced(pulses(1, 0.3, u=f"{p}*u"), period=1, u=(reaction, 1)), u=0.1)
    assert_modes(modes(case), lambda mu: np.exp(lambert_roots(np.log(p) - 0.2 - mu / 10, b, lags)))


def test_a_season_that_switches_is_a_product_of_exponentials(modes):
    reaction = "if(mod(t, 3) < 0.7, 2 - 2*u, -0.5*u)"
    report, summer, winter = modes(forced(period=3, u=(reaction, 1))), np.exp(-1.4), np.exp(-1.15)
    assert report["state"]["u"] == close(winter * (1 - summer) / (1 - summer * winter))
    assert_modes(report, lambda _: [summer * winter])


def test_a_brief_season_is_not_missed(modes):
    """An invader grows by the mean of its rate, here with a pulse that lasts 1e-4 of the period."""
    rate = "1e4*exp(-((mod(t, 1) - 0.37)/1e-4)^2) - 2"
    report = modes(forced(period=1, steady={"u": 0}, u=(f"u*({rate} - u)", 1)))
    assert_modes(report, lambda _: [np.exp(np.sqrt(np.pi) - 2)])


@pytest.mark.parametrize(
    ("reaction", "rate", "highest"),
    [
        ("1 - 0.2*u - 2*max(u - 1, 0)", lambda u: 1 - 0.2 * u - 2 * max(u - 1, 0), 1.36),
        ("min(u, 1) - 0.4*u^2", lambda u: min(u, 1) - 0.4 * u * u, 1.55),
        ("1 - 2*abs(u - 1) + 0.5*u", lambda u: 1 - 2 * abs(u - 1) + 0.5 * u, 1.9),
    ],
)
def test_an_orbit_through_a_kink(modes, reaction, rate, highest):
    """In one dimension a disturbance is a shift in time, so it grows as the rate does."""

    def lap(u):
        return quad(lambda v: 1 / rate(v), u / 2, u, points=[1], epsabs=1e-13)[0]

    top = brentq(lambda u: lap(u) - 1.1, 1.001, highest, xtol=1e-14)
    report = modes(forced(pulses(1.1, u="u/2"), steady={"u": 0.8}, u=(reaction, 1)))
    assert report["state"]["u"] == close(top / 2)
    assert_modes(report, lambda _: [rate(top) / rate(top / 2) / 2])


# ---- The Hopf limit: a pulse of no size gives exp(root * period) ----


def unmoved(lag, period, rate=1.3):
    reaction = f"{rate}*u*(1 - u(t - {lag}))"
    return on_line(forced(pulses(period, u="1*u"), u=(reaction, 0.9)), u=0.1)


@pytest.mark.parametrize(
    ("tau", "period"),
    [(0, 1), (1e-4, 1), (0.37, 1), (1, 1), (1 + 1e-9, 1), (3, 1), (7.3, 0.9), (1, 0.02), (1.2, 40)],
)
def test_a_pulse_of_no_size_with_a_discrete_delay(modes, tau, period):
    report = modes(unmoved(tau, period))
    assert report["state"]["u"] == close(1)
    assert_modes(report, lambda mu: np.exp(period * lambert_roots(-0.1 * mu, -1.3, tau)))


@pytest.mark.parametrize(("shape", "mean"), [(1, 1), (3, 2.5), (8, 0.3)])
def test_a_pulse_of_no_size_with_a_gamma_law(modes, shape, mean):
    def exact(mu):
        chain = np.poly1d([mean / shape, 1]) ** shape
        return np.exp(0.7 * (np.poly1d([1, 0.1 * mu]) * chain + 1.3).roots)

    law = {"distributions.G": {"kind": "gamma", "shape": shape, "mean": mean}}
    assert_modes(modes(changed(unmoved("G", 0.7), law)), exact)


@pytest.mark.parametrize("period", [0.7, 4])
@pytest.mark.parametrize(
    ("law", "density"),
    [
        ({"kind": "uniform", "from": 0, "to": 2}, np.ones_like),
        ({"kind": "uniform", "from": 1.1, "to": 1.7}, np.ones_like),
        ({"kind": "density", "from": 0, "to": 3, "density": "s*(3 - s)"}, lambda s: s * (3 - s)),
        ({"kind": "density", "from": 0, "to": 2, "density": "abs(s - 1)"}, lambda s: abs(s - 1)),
    ],
)
def test_a_pulse_of_no_size_with_a_window(modes, law, density, period):
    """Newton's method finds the roots from a lattice of starts, by Gauss's rule on each half."""
    nodes, weights = np.polynomial.legendre.leggauss(40)
    lags = law["from"] + (law["to"] - law["from"]) * np.r_[nodes + 1, nodes + 3] / 4
    weights = np.tile(weights, 2) * density(lags)
    weights *= 1.3 / weights.sum()

    def exact(mu):
        z = np.add.outer([-3, -1, 0.5], 1j * np.arange(0, 60, 0.5)).ravel()
        for _ in range(40):
            terms = weights * np.exp(-np.outer(z, lags))
            step = (z + 0.1 * mu + terms.sum(axis=1)) / (1 - terms @ lags)
            z = z - step / np.maximum(1, np.abs(step))
        z = z[np.abs(step) < 1e-12]
        z = z[~np.triu(np.abs(z[:, None] - z) < 1e-8, 1).any(axis=0) & (z.imag > -1e-9)]
        return np.exp(period * np.r_[z, z[z.imag > 1e-9].conj()])

    assert_modes(modes(changed(unmoved("G", period), {"distributions.G": law})), exact)


def test_twin_species_have_each_multiplier_twice(modes):
    twins = {name: (f"1.7*{name}*(1 - {name}(t - 1))", 1) for name in "uv"}
    (mode,) = modes(forced(period=1.5, **twins))["modes"]
    assert_multipliers(mode, np.tile(np.exp(1.5 * lambert_roots(0, -1.7, 1)), 2))


# ---- Against the reference ----

PAIR = {
    "u": ("u*(2 - u(t - 0.3) - v)", 1),
    "v": ("v*(1.5*u(t - 0.5) - 1 - 0.5*v)", 1),
}
REFERENCES = {
    "impulses with other phases and periods": forced(
        pulses(1, 0.3, u="0.8*u"), pulses(2, v="v + 0.2"), pulses(0.5, 0.1, v="0.9*v"), **PAIR
    ),
    "impulses at one time, in the file's order": forced(
        pulses(2, u="u + 0.3*v", v="v*u/(1 + u)"), pulses(2, u="u^2/(1 + u)"), **PAIR
    ),
    "an impulse that starts late": forced(pulses(2, 14.6, u="0.6*u"), **PAIR),
    "an impulse that reads the past": forced(
        pulses(2, u="0.5*u + 0.2*u(t - 0.3)*v(t - 0.5)"), **PAIR
    ),
    "an impulse that reads just before the last one": forced(
        pulses(2, u="0.5*u + 0.3*u(t - 2)"), u=("u*(1 - u(t - 2)/2 - u/2)", 1)
    ),
    "an impulse that resets a species": forced(pulses(2, v="0.3"), **PAIR),
    "an impulse that changes with the season": forced(
        pulses(0.5, u="u*(0.9 + 0.1*sin(pi*t))"), period=2, **PAIR
    ),
    "seasons and impulses": forced(
        pulses(1, 0.2, v="0.7*v"), period=2, **PAIR | {"u": ("u*(2 + sin(pi*t) - u - v)", 1)}
    ),
    "a breeding season with a delay": forced(
        period=2, u=("5*(mod(t, 2) < 0.6)*u(t - 0.7)*exp(-u(t - 0.7)) - 0.5*u", 1)
    ),
    "a delay beyond the period": forced(
        pulses(2, u="0.6*u"), u=("2*u(t - 3.3)/(1 + u(t - 3.3)^4) - u", 1)
    ),
    "a signed species": forced(
        period=2, u=("v", -0.1), v=("3*cos(pi*t) - 0.5*v - 2*u - u(t - 0.4)^3", 0)
    ),
}


@pytest.mark.parametrize("name", REFERENCES)
def test_an_orbit_agrees_with_the_reference(modes, name):
    case = REFERENCES[name]
    case = on_line(case, **dict(zip(case["species"], [0.02, 0.2], strict=False)))
    report, orbit = modes(case, count=3), ForcedOrbit(case, 2, 20)
    assert report["period"] == 2
    assert report["state"] == close(orbit.state)
    assert_modes(report, orbit.multipliers)


def test_periods_of_two_and_three_repeat_after_six(modes):
    case = forced(pulses(2, u="0.7*u"), pulses(3, v="v + 0.3"), **PAIR)
    report, orbit = modes(case), ForcedOrbit(case, 6, 60, settle=2)
    assert (report["period"], report["state"]) == (close(6), close(orbit.state))
    assert_modes(report, orbit.multipliers)


def test_a_gamma_law_is_its_chain(modes):
    kick, law = pulses(2, u="0.5*u"), {"kind": "gamma", "shape": 2, "mean": 1}
    case = changed(forced(kick, u=("2*u*(1 - u(t - G))", 1)), {"distributions.G": law})
    chain = forced(kick, u=("2*u*(1 - b)", 1), a=("2*(u - a)", 1), b=("2*(a - b)", 1))
    report, orbit = modes(on_line(case, u=0.1)), ForcedOrbit(on_line(chain, u=0.1), 2, 20)
    assert report["state"]["u"] == close(orbit.state["u"])
    assert_modes(report, orbit.multipliers)


def test_a_window_over_the_jumps(modes):
    """The mean under exp(-3 s) obeys an equation of its own, which adds the multiplier exp(-3)."""
    kick, law = pulses(1, u="0.6*u"), {"kind": "density", "from": 0.3, "to": 1.5}
    case = forced(kick, u=("2*u*(1 - u(t - G))", 1))
    report = modes(changed(case, {"distributions.G": law | {"density": "exp(-3*s)"}}))
    mean = "3*(u(t - 0.3) - exp(-3.6)*u(t - 1.5))/(1 - exp(-3.6)) - 3*m"
    orbit = ForcedOrbit(forced(kick, u=("2*u*(1 - m)", 0.7), m=(mean, 0.7)), 1, 10)
    assert report["state"]["u"] == close(orbit.state["u"])
    assert_modes(report, lambda _: [m for m in orbit.multipliers() if abs(m - np.exp(-3)) > 1e-7])


@pytest.mark.parametrize("size", [1, 1e9])
def test_an_endemic_orbit_keeps_the_historys_total(modes, size):
    reduced = forced(pulses(1, S="0.9*S"), S=("0.2*(1 - S - I) - 3*S*I", 0.3), I=("3*S*I - I", 0.1))
    orbit = ForcedOrbit(reduced, 1, 10)
    exact = orbit.state | {"R": 1 - sum(orbit.state.values())}
    report = modes(vaccinated(size, p=0.1))
    assert report["state"] == close({name: size * value for name, value in exact.items()})
    (mode,) = report["modes"]
    mode["multipliers"] = [m for m in mode["multipliers"] if abs(complex(*m) - 1) > 1e-7]
    assert_multipliers(mode, orbit.multipliers())


def test_a_total_with_a_part_in_transit(modes):
    """Immunity lasts a fixed time. A run keeps the total, so the reference settles by running."""
    infection = "3*(1 + 0.2*cos(2*pi*t))*S*I"
    case = forced(period=1, S=(f"I(t - 0.6) - {infection}", 0.5), I=(f"{infection} - I", 0.3))
    assert modes(case)["state"] == close(ForcedOrbit(case, 1, 10, settle=60).state)


def test_the_pulsed_pattern_doubles_the_period_in_patterned_modes_alone(modes):
    case = shipped("pulsed-pattern")
    report, orbit = modes(case), ForcedOrbit(case, 3, 48)
    assert [mode["unstable_multipliers"] for mode in report["modes"]] == [0, 0, 1, 1]
    assert_multipliers(report["modes"][2], orbit.multipliers(4))


def random_case(seed):
    """Two or three species near a state of ones, with random delays, seasons and impulses."""
    draw = np.random.default_rng(seed)
    names, species = "uvw"[: draw.integers(2, 4)], {}
    for name in names:
        effects = "".join(
            f" + {draw.uniform(-0.4, 0.4):.3f}*({other}(t - {draw.integers(13) / 16}) - 1)"
            for other in names
        )
        season = f"{draw.uniform(0, 1):.3f}*cos(2*pi*t + {draw.uniform(0, 6):.3f})"
        crowding = f"{draw.uniform(1, 2):.3f}*(1 - {name}(t - {draw.integers(13) / 16}))"
        species[name] = (f"{name}*({crowding} + {season}{effects})", 1)
    kicks = [
        pulses(every, int(draw.integers(8)) / 8, **{name: f"{draw.uniform(0.8, 1.1):.3f}*{name}"})
        for every, name in zip([1, 0.5], names, strict=False)
    ]
    case = forced(*kicks, period=1, steady=dict.fromkeys(names, 1), **species)
    return on_line(case, **{name: round(float(draw.uniform(0, 0.5)), 3) for name in names})


@pytest.mark.parametrize("seed", range(2))
def test_random_communities_agree_with_the_reference(modes, seed):
    case = random_case(seed)
    report, orbit = modes(case, count=2), ForcedOrbit(case, 1, 16, settle=1)
    assert report["state"] == pytest.approx(orbit.state, rel=1e-7)
    assert_modes(report, orbit.multipliers)


# ---- Refusals ----

GROWTH = {"u": ("u*(1 - u)", 1)}
REFUSED = {
    "listed times": (forced({"at": [1, 2], "set": {"u": "u/2"}}, **GROWTH), "impulse"),
    "impulses that stop": (forced(pulses(1, u="u/2") | {"until": 5}, **GROWTH), "impulse"),
    "no common period": (
        forced(pulses(1, u="0.9*u"), pulses("sqrt(2)", u="0.9*u"), **GROWTH),
        "period",
    ),
    "impulses that do not fit the season": (
        forced(pulses("sqrt(2)", u="0.9*u"), period=1, u=("u*(1 + sin(2*pi*t) - u)", 1)),
        "period",
    ),
    "another season": (forced(period=1, u=("u*(1 + sin(6*t) - u)", 1)), "period"),
    "a trend": (forced(period=1, u=("u*(1 + sin(2*pi*t) + t/1000 - u)", 1)), "period"),
    "a late change": (forced(period=1, u=("u*(1 + sin(2*pi*t) - (t > 70) - u)", 1)), "period"),
    "an undeclared season": (forced(pulses(1, u="u/2"), u=("u*(2 + sin(t) - u)", 1)), "period"),
    "an uneven impulse": (on_line(forced(pulses(1, u="u/(1 + x)"), **GROWTH), u=1), "impulse"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_case_with_no_uniform_orbit_is_refused_with_the_reason(program, name):
    case, word = REFUSED[name]
    assert word in program("modes", program.write(case), status=2).stderr


def test_an_orbit_across_a_jump_in_a_reaction_is_refused(program):
    case = forced(pulses(1, u="u/2"), u=("if(u > 1, 1, 2) - 0.2*u", 1))
    assert "jump" in program("modes", program.write(case), status=2).stderr


def test_growth_without_bound_has_no_orbit(program):
    case = forced(pulses(1, u="u + 1"), u=("0.1", 1))
    assert "orbit" in program("modes", program.write(case), status=2).stderr
