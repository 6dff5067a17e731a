"""The simulated onset about a periodic orbit."""

import numpy as np
import pytest

from support.models import changed, equations, harvested, logistic, spread_out

CLOSE = 1e-4  # the step is halved until a threshold moves by less than this

# What these show is the same on every back end, and each would cost seconds of compiling.
HOST_ALONE = pytest.mark.not_on("opencl", "cuda")


@pytest.fixture
def onset(program, backend):
    def onset(case, vary, *options):
        found = program.json(
            "onset", program.write(case), "--vary", vary, "--backend", backend, *options
        )
        assert found["solution"] == "periodic"
        return found["modes"]

    return onset


def pulsed(case, factor=0.8, **timing):
    return changed(case, {"impulses": [{"every": 1, "set": {"u": f"{factor}*u"}} | timing]})


def test_an_absent_species_invades_each_mode_where_the_closed_form_says(onset):
    """It grows by (1 - h) exp((r - D mu) T), and the reaction would hide a negative seed."""
    case = spread_out(harvested(), "auto", length=np.pi, diffusion=0.1)
    case = changed(case, {"species.u.reaction": "r*max(u, 0) - r*u*u", "steady.u": 0})
    for mode in onset(case, "T=0.2:3", "--modes", 3):
        exact = np.log(2) / (0.8 - 0.1 * mode["mu_grid"])
        assert mode["grid"] == {"value": pytest.approx(exact), "omega": 0}
        assert mode["simulated"] == {"value": pytest.approx(exact, rel=CLOSE), "omega": 0}


@HOST_ALONE
def test_a_flip_is_measured_where_the_ricker_map_has_it(onset):
    births = {"impulses": [{"every": 2, "set": {"u": "u*exp(b - u)"}}]}
    (mode,) = onset(equations(1, births, parameters={"b": 2}, u=("-0.3*u", 1)), "b=1:3")
    assert mode["simulated"] == pytest.approx({"value": 2.6, "omega": np.pi / 2}, rel=CLOSE)


def test_a_pulse_of_no_size_leaves_each_modes_hopf_point(onset):
    for mode in onset(pulsed(logistic(cells=(4,), D=0.05), 1), "tau=0.5:1.5", "--modes", 2):
        m = 0.05 * mode["mu_grid"]
        omega = np.sqrt(1.8**2 - m**2)
        exact = {"value": np.arccos(-m / 1.8) / omega, "omega": omega}
        assert mode["simulated"] == pytest.approx(exact, rel=CLOSE)


def test_a_pattern_is_measured_although_the_uniform_mode_grows_fast(onset):
    modes = onset(pulsed(logistic(cells=(4,), D=0.12)), "tau=0.5:4", "--modes", 2)
    assert modes[1]["grid"]["value"] > 2 * modes[0]["grid"]["value"]
    for mode in modes:
        assert mode["simulated"] == pytest.approx(mode["grid"], rel=CLOSE)


@HOST_ALONE
@pytest.mark.parametrize("first", [0, 0.3, 1000.3])
def test_the_time_of_the_first_impulse_does_not_matter(onset, first):
    (usual,) = onset(pulsed(logistic()), "tau=0.5:1.5")
    (mode,) = onset(pulsed(logistic(), first=first), "tau=0.5:1.5")
    assert mode["simulated"] == pytest.approx(usual["theory"], rel=CLOSE)


@pytest.mark.parametrize(
    "law",
    [{"kind": "gamma", "shape": 3, "mean": "tau"}, {"kind": "uniform", "from": 0, "to": "tau"}],
)
def test_a_distributed_delay_starts_on_the_orbit(onset, law):
    case = equations(
        1, {"distributions.G": law}, parameters={"tau": 1}, u=("2*u*(1 - u(t - G))", 1)
    )
    (mode,) = onset(pulsed(case), "tau=0.5:4")
    assert mode["simulated"] == pytest.approx(mode["theory"], rel=CLOSE)


@pytest.mark.parametrize(
    ("season", "mean"),
    [
        ("cos(pi*t/2)^2", 0.5),
        ("(mod(t, 2) < 0.5)", 0.25),
        ("exp(200*(cos(pi*t - 1) - 1))", np.i0(200) / np.exp(200)),
    ],
    ids=["smooth", "switched", "narrow"],
)
def test_a_seasonal_invader_needs_a_positive_mean_growth(onset, season, mean):
    case = equations(1, {"time.period": 2}, parameters={"r": 1}, u=(f"u*(r*{season} - 0.1 - u)", 1))
    (mode,) = onset(case, "r=0.01:5", "--state", 0)
    assert mode["simulated"]["value"] == pytest.approx(0.1 / mean, rel=CLOSE)


def test_a_coarse_step_moves_the_simulated_onset_and_not_the_theory(onset):
    (mode,) = onset(pulsed(logistic({"solver.step": 0.5}), 1), "tau=0.5:1.5")
    assert mode["theory"]["value"] == pytest.approx(np.pi / 3.6)
    assert 1e-5 < abs(mode["simulated"]["value"] / mode["theory"]["value"] - 1) < 0.1


@HOST_ALONE
def test_an_orbit_that_only_ends_has_no_onset(onset):
    (mode,) = onset(harvested(), "h=0.9:0.1")
    assert (mode["theory"], mode["simulated"], mode["runs"]) == (None, None, "none")


@HOST_ALONE
def test_pulse_vaccination_holds_an_infection_off_until_the_mean_of_s_reaches_its_threshold(onset):
    """The infection levels off at a tiny density, and its multiplier is very steep in p."""
    b, g, m, period = 400, 100, 0.02, 2
    case = equations(
        1,
        {"impulses": [{"every": period, "set": {"S": "(1 - p)*S"}}], "steady": {"S": 0.05, "I": 0}},
        parameters={"p": 0.5},
        S=(f"{m}*(1 - S) - {b}*S*I", 0.1),
        I=(f"{b}*S*I - {g + m}*I", 0.001),
    )
    left = np.exp(-m * period)
    gap = (1 - (g + m) / b) * m * period / (1 - left)  # 1 - S, just after a pulse
    exact = gap * (1 - left) / (1 - gap * left)
    (mode,) = onset(case, "p=0.9:0.01")
    assert mode["simulated"] == {"value": pytest.approx(exact, rel=CLOSE), "omega": 0}


@HOST_ALONE
def test_a_threshold_settles_although_the_orbit_passes_through_a_kink(onset):
    reaction = "1.8*u*(1 - u(t - tau)) - 0.3*max(u - 0.85, 0)"
    case = pulsed(equations(1, {"time.period": 2}, parameters={"tau": 1}, u=(reaction, 0.5)))
    case["impulses"].append({"every": 2, "first": 0.4, "set": {"u": "u + 0.1*u(t - tau)"}})
    (mode,) = onset(case, "tau=0.9:1.2")
    assert mode["simulated"] == pytest.approx(mode["theory"], rel=CLOSE)
