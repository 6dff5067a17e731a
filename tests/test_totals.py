"""Conserved totals: the state is the one that the history leads to. Answers are closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import fsolve
from scipy.special import lambertw

from support.models import changed, equations, spread_out
from support.program import Output
from support.reference import Reference


def densities(state):
    return list(state.values())


def immune_for_a_while(*changes, people=1, day=1, **parameters):
    """SIRS. S + I and those who are immune, the integral of g I over the last tau, are constant."""
    case = equations(
        1,
        {"species.I.initial": "0.01*N"},
        parameters={"tau": 20 * day, "b": 0.5 / day, "g": 0.1 / day, "N": people},
        S=("-b*S*I/N + g*I(t - tau)", "0.99*N"),
        I=("b*S*I/N - g*I", 0),
        R=("g*I - g*I(t - tau)", 0),
    )
    return changed(case, *changes, **parameters)


def endemic(tau, b=0.5, total=1):
    infected = (total - 0.1 / b) / (1 + 0.1 * tau)
    return np.array([0.1 / b, infected, 0.1 * tau * infected])


def sirs_hopf(b, guess):
    def equation(unknowns):
        tau, z = unknowns[0], 1j * unknowns[1]
        force = b * endemic(tau, b)[1]
        value = z * z + force * z + 0.1 * force * (1 - np.exp(-z * tau))
        return value.real, value.imag

    return fsolve(equation, guess, xtol=1e-12)


@pytest.mark.parametrize(("people", "day"), [(1, 1), (1e9, 86400), (1e-7, 1 / 365)])
def test_the_total_is_kept_along_a_delay_with_what_is_in_transit(ask, people, day):
    found = ask("hopf", immune_for_a_while(people=people, day=day), "--vary", f"tau=0:{60 * day}")
    (crossing,) = found["crossings"]
    assert_allclose(densities(found["state"]), people * endemic(20), rtol=1e-12)
    assert_allclose(
        [crossing["value"] / day, crossing["omega"] * day], sirs_hopf(0.5, [46, 0.1]), rtol=1e-8
    )
    assert (found["complete"], found["exists"], found["isolated"]) == (True, [0, 60 * day], False)
    first = found["conserved"][0]
    assert (first["weights"], first["from"]) == ({"S": 1, "I": 1, "R": 0}, "history")
    assert (first["total"], first["in_transit"]) == pytest.approx((people, people * endemic(20)[2]))


def test_the_total_is_kept_over_a_chart(ask):
    found = ask("chart", immune_for_a_while(), "--vary", "tau=0:80", "--vary", "b=0.02:1")
    (curve,) = found["curves"]
    for tau, b, omega in curve["points"]:
        assert_allclose([tau, omega], sirs_hopf(b, [tau, omega]), rtol=1e-6)
    (boundary,) = found["boundaries"]
    assert (boundary["species"], found["complete"]) == (["I", "R"], True)
    assert_allclose(np.array(boundary["points"])[:, 1], 0.1, rtol=1e-6)


def test_the_states_listed_have_the_total_and_the_table_says_so(program, ask):
    found = ask("modes", immune_for_a_while(people=1e6))
    assert_allclose(
        [densities(each["state"]) for each in found["steady_states"]],
        [[1e6, 0, 0], 1e6 * endemic(20)],
    )
    assert [each["stable"] for each in found["steady_states"]] == [False, True]
    assert found["complete"]
    table = program("modes", "case.yaml", "-o", "out.nc").stdout
    for text in (table, Output(program.folder / "out.nc").attributes["conserved"]):
        assert "S + I + 533333.3 in transit through the delays = 1000000" in text


def test_the_total_follows_a_parameter_of_the_history(ask):
    case = immune_for_a_while({"species.S.history": "s0"}, {"parameters.s0": 0.99})
    found = ask("hopf", case, "--vary", "s0=0:1")
    assert found["exists"][0] == pytest.approx(0.19, rel=1e-6)


def test_a_guess_that_is_a_state_fixes_the_total_and_another_only_picks(ask):
    state = dict(zip("SIR", [0.2, 0.1234567, 7], strict=True))
    found = ask("hopf", immune_for_a_while({"steady": state}), "--vary", "tau=1:30")
    assert found["state"] == pytest.approx(state, rel=1e-12)
    assert found["conserved"][0]["from"] == "steady"
    found = ask("modes", immune_for_a_while({"steady": {"S": 0.9, "I": 0.1, "R": 0.1}}))
    assert found["conserved"][0]["from"] == "history"
    assert densities(found["state"]) in [pytest.approx(endemic(20)), pytest.approx([1, 0, 0])]


def test_a_history_of_steady_is_admitted_to_fix_nothing(program):
    case = equations(1, a=("b - a", "steady"), b=("a - b", "steady"))
    assert "any total would do" in program("modes", program.write(case)).stdout


def cycle(*changes, history=2):
    """A nutrient is taken up at a yield of 1/4, and returns by the law G."""
    return equations(
        1,
        *changes,
        parameters={"Y": 0.25},
        N=("-N*P + 0.3*P(t - G)/Y", 5),
        P=("Y*N*P - 0.3*P", history),
    )


@pytest.mark.parametrize(
    ("law", "surviving"),
    [
        ({"kind": "gamma", "shape": 2, "mean": 3}, lambda s: (1 + s / 1.5) * np.exp(-s / 1.5)),
        ({"kind": "uniform", "from": 1, "to": 4}, lambda s: np.clip((4 - s) / 3, 0, 1)),
        ({"kind": "density", "from": 0, "to": 2, "density": "s"}, lambda s: max(1 - s * s / 4, 0)),
    ],
    ids=["gamma", "uniform", "window"],
)
@pytest.mark.parametrize(
    ("history", "past"),
    [(2, lambda t: 2), ("2 + sin(3*t) + (t < -1.5)", lambda t: 2 + np.sin(3 * t) + (t < -1.5))],
    ids=["constant", "varying"],
)
def test_a_distribution_holds_what_has_not_returned_yet(ask, law, surviving, history, past):
    def integral(f):
        return quad(f, 0, 80, points=[1, 1.5, 2, 4], limit=500, epsabs=1e-12)[0]

    total = 5 + 4 * 2 + 1.2 * integral(lambda s: surviving(s) * past(-s))
    found = ask("modes", cycle({"distributions.G": law}, history=history))
    exact = [1.2, (total - 1.2) / (4 + 1.2 * integral(surviving))]
    assert_allclose(densities(found["state"]), exact, rtol=1e-9)


def test_weights_follow_a_varied_yield(ask):
    """Plankton persists while the total, 5 + (0.1 + 0.3*0.1*3)/Y, exceeds 0.3/Y."""
    case = cycle({"distributions.G": {"kind": "gamma", "shape": 1, "mean": 3}}, history=0.1)
    found = ask("hopf", case, "--vary", "Y=0.001:1")
    assert found["exists"][0] == pytest.approx((0.3 - 0.19) / 5, rel=1e-6)


@pytest.mark.parametrize("incidence", ["S@*I@", "S@*I@/(S@ + I@ + R@)"])
def test_a_nonlinear_transit_leads_where_an_independent_run_ends(ask, incidence):
    now, then = (incidence.replace("@", when) for when in ("", "(t - 1.5)"))
    case = equations(
        150,
        S=(f"-2*{now} + 0.5*R", "1 + 0.1*t"),
        E=(f"2*{now} - 2*{then}", 0.5),
        I=(f"2*{then} - 0.6*I", "0.1*exp(t)"),
        R=("0.6*I - 0.5*R", 0),
    )
    found = ask("modes", case)
    assert_allclose(densities(found["state"]), Reference(case).state(150), rtol=1e-6)
    assert len(found["conserved"]) == 2


def test_in_space_the_total_is_the_mean_over_the_habitat(program, ask):
    case = spread_out(immune_for_a_while(tau=2), "auto", cells=16, diffusion=0.5)
    case = changed(
        case,
        {"species.S.history": "1 + x^2 + 0.3*noise()", "species.I.history": "0.1*x"},
        {"domain.inside": "x < 0.7", "time.end": 300, "output.every": 300},
    )
    found, out = ask("modes", case), program.simulate(case)
    assert_allclose(densities(found["state"]), [out[s][-1][0] for s in "SIR"], rtol=1e-5)
    assert found["complete"]


def test_a_total_that_cannot_even_out_is_admitted(ask):
    case = spread_out(equations(1, a=("b - a", "1 + x"), b=("a - b", 0)), "auto", diffusion=0)
    assert any("uneven" in reason for reason in ask("modes", case)["incomplete"])


@pytest.mark.parametrize("waning", ["0", "w*R"])
def test_an_epidemic_ends_at_its_final_size(ask, waning):
    case = equations(
        1,
        parameters={"w": 0},
        S=(f"-3e-7*S*I + {waning}", 999990),
        I=("3e-7*S*I - 0.1*I", 10),
        R=(f"0.1*I - {waning}", 0),
    )
    left = -lambertw(-3e-6 * 999990 * np.exp(-3)).real / 3e-6
    assert_allclose(densities(ask("modes", case)["state"]), [left, 0, 1e6 - left], rtol=1e-10)


def test_like_predators_keep_their_ratio(ask):
    case = equations(
        1,
        x=("x*(1 - x - y - z)", 0.5),
        y=("y*(x(t - 1) - 0.4)", 0.1),
        z=("z*(x(t - 2) - 0.4)", 0.3),
    )
    ratio = 3 * np.exp(0.1)  # z reads the history's surplus of prey for one unit longer
    exact = [0.4, 0.6 / (1 + ratio), 0.6 * ratio / (1 + ratio)]
    assert_allclose(densities(ask("modes", case)["state"]), exact, rtol=1e-10)


@pytest.mark.parametrize(
    "species",
    [
        {"a": ("b - a + 1e-9*(3 - a)", 1), "b": ("a - b", 1)},
        {"a": ("b - a - (a > 50)*(a - 50)", 1), "b": ("a - b", 1)},
        {"a": ("b(t - 1)*a - a(t - 1)*b + b - a", 1), "b": ("a - b", 2)},
        {"a": ("b(t - G)^2 - a", 1), "b": ("a - b^2", 2)},
        {"a": ("a*(1 - b)", 1), "b": ("b*(a - 1)", 2)},
    ],
    ids=["slow leak", "far switch", "no derivative", "square of a mean", "centre"],
)
def test_what_only_looks_conserved_is_not(ask, species):
    law = {"distributions.G": {"kind": "uniform", "from": 0, "to": 1}}
    found = ask("modes", equations(1, law, **species))
    assert found["conserved"] == []
    if "1e-9" in species["a"][0]:
        assert_allclose(densities(found["state"]), 3, rtol=1e-5)  # rounding over the leak


def test_a_total_that_holds_at_one_value_alone_is_not_followed(ask):
    case = equations(1, parameters={"leak": 0}, a=("b - a + leak*(3 - a)", 1), b=("a - b", 1))
    found = ask("hopf", case, "--vary", "leak=0:1")
    assert_allclose(densities(found["state"]), 3)
    assert found["exists"] == pytest.approx([0, 1], abs=1e-6)


def test_onset_measures_the_threshold_at_the_historys_total(ask, backend):
    found = ask("onset", immune_for_a_while(), "--vary", "tau=1:60", "--backend", backend)
    exact = sirs_hopf(0.5, [46, 0.1])[0]
    assert found["modes"][0]["simulated"]["value"] == pytest.approx(exact, rel=3e-5)


@pytest.mark.parametrize("seed", range(8))
def test_an_epidemic_with_many_stages_ends_at_its_threshold(ask, seed):
    latent, recovery, waning, people = (
        10 ** np.random.default_rng(seed).uniform(-2, [0, 0, 0, 9])
    ).tolist()
    case = equations(
        1,
        parameters={"b": 3 * recovery, "s": latent, "g": recovery, "w": waning, "N": people},
        S=("-b*S*I/N + w*R", "0.99*N"),
        E=("b*S*I/N - s*E", 0),
        I=("s*E - g*I", "0.01*N"),
        R=("g*I - w*R", 0),
    )
    (end,) = ask("hopf", case, "--vary", f"b=0:{4 * recovery}")["ends"]
    assert (end["value"], end["species"]) == (pytest.approx(recovery, rel=1e-7), ["E", "I", "R"])
    assert densities(end["successor"]["state"]) == [pytest.approx(people), 0, 0, 0]


def test_a_grazer_dies_out_as_the_total_falls(ask):
    case = equations(
        1,
        parameters={"T": 2},
        N=("-N*P + 0.1*P + 0.2*Z", "T - 0.2"),
        P=("N*P - 0.1*P - 0.5*P*Z", 0.1),
        Z=("Z*(0.5*P - 0.2)", 0.1),
    )
    (end,) = ask("hopf", case, "--vary", "T=0:3")["ends"]
    assert (end["value"], end["species"]) == (pytest.approx(0.5), ["Z"])
    assert densities(end["successor"]["state"]) == [pytest.approx(0.1), pytest.approx(0.4), 0]


def test_a_stage_that_the_history_overdraws_turns_negative_and_is_named(program, ask):
    """Those infected before the start return from R, which starts empty."""
    case = immune_for_a_while({"species.I.history": 0.01})
    (end,) = ask("hopf", case, "--vary", "b=0:1")["ends"]
    assert (end["value"], end["species"]) == (pytest.approx(0.1 / 1.02), ["I"])
    assert "R is negative" in program("hopf", "case.yaml", "--vary", "b=0:1").stdout


def test_runs_that_keep_a_changed_total_have_not_blown_up(ask, backend):
    case = immune_for_a_while(tau=2, b=2, g=1)
    found = ask("onset", case, "--vary", "tau=1:3", "--backend", backend)
    assert (found["modes"][0]["runs"], found["complete"]) == ("none", True)


def outbreak(people, stages):
    """An epidemic without waning, with or without latent and hospital stages."""
    rates = ["-b*S*I/N", "b*S*I/N - s*E", "s*E - g*I", "0.02*g*I - 0.1*H", "0.98*g*I + 0.1*H"]
    species = dict(zip("SEIHR", zip(rates, ["N - 10", 0, 10, 0, 0], strict=True), strict=True))
    if "E" not in stages:
        species |= {"I": ("b*S*I/N - g*I", 10), "R": ("g*I", 0)}
    parameters = {"b": 0.48, "g": 0.13, "s": 0.29, "N": people}
    return equations(1, parameters=parameters, **{name: species[name] for name in stages})


@pytest.mark.parametrize("people", [1e3, 3.3e8, 1.4e9])
@pytest.mark.parametrize("stages", ["SI", "SIR", "SEIHR"])
def test_a_nations_final_size_is_found_and_followed_through_the_threshold(ask, people, stages):
    """Kermack and McKendrick's final size is the root of log(S/S0) = R0 (S/N - 1) below S0."""
    case, r0 = outbreak(people, stages), 0.48 / 0.13
    exact = -people / r0 * lambertw(-r0 * (1 - 10 / people) * np.exp(-r0)).real
    found = ask("hopf", case, "--vary", "b=0.05:1")
    assert found["state"]["S"] == pytest.approx(exact, rel=1e-10)
    assert (found["stable"], found["crossings"], found["complete"]) == ([[0.05, 1]], [], True)


def test_the_state_without_disease_is_listed_though_a_stage_is_overdrawn(ask):
    """The 0.01 N infected of the history return 0.02 N from an R that starts empty."""
    found = ask("modes", immune_for_a_while({"species.I.history": 0.01}))
    assert densities(found["steady_states"][0]["state"]) == pytest.approx([1.02, 0, -0.02])
    assert found["state"]["I"] > 0


def test_the_zeros_of_totals_do_not_crowd_out_the_other_roots(program):
    case = equations(1, u=("1 - 3*u", 1), **dict.fromkeys("abcde", ("0", 1)))
    assert "0,  -3" in program("modes", program.write(case)).stdout
