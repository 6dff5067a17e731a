"""Following a state along a parameter and over a plane: where it ends, why, and what takes over."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.models import changed, equations, one
from support.program import Output


def stages(unit=1):
    """Juveniles and adults of a predator persist while m < 1/2."""
    return equations(
        1,
        parameters={"m": 0.3, "tau": 0.5, "K": unit},
        u=("u*(1 - u(t - tau)) - 2*u*w/K/(1 + u)", 0.5),
        j=("1.2*u*w/(1 + u) - 0.6*j", 0.5),
        w=("0.5*j - m*w", 0.5),
    )


def toggle(**parameters):
    """The uneven states exist above a = h (h - 1)^(-1 - 1/h)."""
    case = equations(
        1,
        parameters={"a": 5, "h": 2, "U": 1},
        p=("U*a/(1 + q(t - 1)^h) - p", "U"),
        q=("a/(1 + (p(t - 1)/U)^h) - q", 0.2),
    )
    return changed(case, **parameters)


def pitchfork_at(h):
    return h * (h - 1) ** (-1 - 1 / h)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_two_compartments_die_out_together(program, ask, unit):
    found = ask("hopf", stages(unit), "--vary", "m=0.25:1")
    (end,) = found["ends"]
    assert (end["value"], found["exists"][1]) == pytest.approx((0.5, 0.5), rel=1e-6)
    assert (end["reason"], end["species"], found["crossings"]) == ("extinction", ["j", "w"], [])
    assert end["successor"]["state"] == {"u": pytest.approx(1), "j": 0, "w": 0}
    assert end["successor"]["stable"]
    table = program("hopf", "case.yaml", "--vary", "m=0.25:1").stdout
    assert "where j and w die out" in table
    assert "takes over is u = 1, j = 0, w = 0" in table


@pytest.mark.parametrize("seed", range(30))
def test_a_state_ends_in_its_pitchfork_however_narrow_the_range(ask, seed):
    random = np.random.default_rng(seed)
    h, width, unit = random.uniform(1.3, 5), *10 ** random.uniform([-5, -8], [0.5, 8])
    end = pitchfork_at(h)
    low, high = end * (1 - min(width, 0.9) * random.uniform(0.1, 1)), end * (1 + width)
    case = toggle(a=float(high), h=h, U=float(unit))
    states = ask("modes", case)["steady_states"]
    chosen = np.argmax([each["state"]["p"] for each in states])
    found = ask("hopf", case, "--vary", f"a={low}:{high}", "--state", chosen)
    assert [(e["reason"], e["value"]) for e in found["ends"]] == [
        ("pitchfork", pytest.approx(end, rel=1e-7))
    ]
    even = (h - 1) ** (-1 / h)
    assert found["ends"][0]["successor"]["state"] == pytest.approx(
        {"p": unit * even, "q": even}, rel=1e-4
    )


def test_the_even_state_goes_on_through_the_pitchfork(ask):
    found = ask("hopf", toggle(), "--vary", "a=1:6", "--state", 0)
    assert (found["exists"], found["ends"]) == ([1, 6], [])
    assert [(c["kind"], c["value"]) for c in found["crossings"]] == [("steady", pytest.approx(2))]


def test_a_state_keeps_to_its_own_line_where_two_cross(ask):
    found = ask("hopf", one("(u - 1)*(p - u)", p=2), "--vary", "p=0.5:2.5")
    assert found["exists"] == [0.5, 2.5]
    assert_allclose(found["stable"], [[1, 2.5]])


def test_after_a_fold_the_nearest_stable_state_is_named(ask):
    """The upper state folds at u = 4 when p = -1, and the lower one is then u = 1."""
    found = ask("hopf", one("p + 1 - (u - 1)*(u - 4)^2", p=1), "--vary", "p=-2:2")
    (end,) = found["ends"]
    assert (end["reason"], end["value"]) == ("fold", pytest.approx(-1, rel=1e-7))
    assert end["successor"]["state"]["u"] == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize(
    ("reaction", "reason", "value"),
    [
        ("1 - p*u", "unbounded", 0),
        ("exp(-u) - p/2", "unbounded", 0),
        ("if(u < 3, 2 - p - u/2, -1)", "break", 0.5),
        ("u*(1 - u) - (1.1 - p)", "fold", 0.85),
        ("u*(p - u^2)", "extinction", 0),
    ],
)
def test_each_way_to_end_has_its_reason(ask, reaction, reason, value):
    (end,) = ask("hopf", one(reaction, p=1), "--vary", "p=-1:1")["ends"]
    assert (end["reason"], end["value"]) == (reason, pytest.approx(value, abs=1e-7))


@pytest.mark.parametrize(
    ("reaction", "start"),
    [
        ("min(p, 2*p) + 5 - u", 1),
        ("u*(exp(20*p - 20) - u)", 1),
        ("1e-9*p - u", 0),
        ("1e9*p^2 - u", 0),
        ("p - u", 1e-17),
    ],
    ids=["kink", "tiny", "from zero", "touching zero", "from round-off"],
)
def test_what_only_looks_like_an_end_is_passed(ask, reaction, start):
    found = ask("hopf", one(reaction, p=start), "--vary", "p=-1:1")
    assert (found["exists"], found["verdict"]) == ([-1, 1], "stable")


@pytest.mark.parametrize("high", [3, 3.1], ids=["a node at zero", "none"])
def test_a_signed_state_crosses_zero_in_a_chart(ask, high):
    case = one("-u - 2*tanh(u(t - tau)) + I", 0.1, I=0.5, tau=0.5)
    found = ask("chart", case, "--vary", f"I=-3:{high}", "--vary", "tau=0:3")
    (curve,) = found["curves"]
    current, tau, omega = np.array(curve["points"]).T
    u = np.arccosh(np.sqrt(np.maximum(2 / np.hypot(1, omega), 1)))
    assert_allclose(np.abs(current), u + 2 * np.tanh(u), atol=1e-5)
    assert_allclose(omega * tau, np.pi - np.arctan(omega), rtol=1e-8)
    assert (current.min(), found["boundaries"]) == (pytest.approx(-current.max()), [])


def test_a_chart_draws_where_a_population_dies_out(program, ask):
    found = ask("chart", stages(), "--vary", "m=0.1:1", "--vary", "tau=0:3")
    (boundary,) = found["boundaries"]
    m, tau = np.array(boundary["points"]).T
    assert_allclose(m, 0.5, rtol=1e-7)
    assert_allclose(sorted(tau), np.linspace(0, 3, 101), atol=1e-12)
    assert max(p[0] for curve in found["curves"] for p in curve["points"]) < 0.5
    out = Output(program.folder / "case-chart.nc")
    assert np.array_equal(np.isnan(out["stable"][0]), out["value"] > 0.5)
    assert np.array_equal(out["end_value"], m)
    program("plot", "case-chart.nc", "-o", "chart.svg")
    assert "j and w die out" in (program.folder / "chart.svg").read_text("utf-8")


def test_a_chart_draws_a_pitchfork_as_one_line(ask):
    found = ask("chart", toggle(), "--vary", "a=0.5:10", "--vary", "h=1:4")
    (boundary,) = found["boundaries"]
    a, h = np.array(boundary["points"]).T
    assert_allclose(a, pitchfork_at(h), rtol=1e-6)
    assert (boundary["reason"], a.max(), h.max()) == ("pitchfork", 10, 4)
    assert np.all(np.diff(h) >= 0) or np.all(np.diff(h) <= 0)


def test_a_chart_draws_the_folds_of_a_cusp_or_admits_two_sheets(ask):
    case = one("p + q*(u - 5) - (u - 5)^3", 6, p=0.1, q=0.9)
    found = ask("chart", case, "--vary", "p=-1:1.03", "--vary", "q=-0.5:1")
    p, q = np.concatenate([each["points"] for each in found["boundaries"]]).T
    assert_allclose(np.abs(p), 2 * (q / 3) ** 1.5, atol=1e-7)
    assert (p.min(), found["complete"]) == (pytest.approx(-2 / 27**0.5), True)
    found = ask("chart", changed(case, p=0, q=-0.3), "--vary", "p=-1:1.03", "--vary", "q=-0.5:1")
    assert found["boundaries"] or "two values" in found["incomplete"][0]


@pytest.mark.parametrize("capacity", [1e2, 1e6, 1e12])
def test_a_few_immigrants_keep_the_state_from_its_negative_twin(ask, capacity):
    found = ask("hopf", one("1 + u*(r - u(t - 1)/K)", r=1, K=capacity), "--vary", "r=-5:5")
    (crossing,) = found["crossings"]
    assert crossing["value"] == pytest.approx(np.pi / 2, abs=1 / capacity + 1e-9)
    assert (found["stable"][0][0], found["ends"], found["complete"]) == (-5, [], True)


def test_a_pitchfork_that_is_slightly_broken_is_a_fold(ask):
    """The middle state of p x - x^3 + e = 0 folds at p = 3 (e/2)^(2/3)."""
    case = one("p*(u - 5) - (u - 5)^3 + 1e-6", p=1) | {"steady": {"u": 5}}
    (end,) = ask("hopf", case, "--vary", "p=-1:2")["ends"]
    assert (end["reason"], end["value"]) == ("fold", pytest.approx(3 * 5e-7 ** (2 / 3), rel=1e-4))


@pytest.mark.parametrize("steepness", [1, 4, 6, 10, 30])
def test_a_population_dies_out_however_steeply(ask, steepness):
    case = one("b*u(t - 1)/(1 + u(t - 1)^n) - 0.1*u", b=0.11, n=steepness)
    (end,) = ask("hopf", case, "--vary", "b=0:0.11")["ends"]
    assert (end["reason"], end["value"]) == ("extinction", pytest.approx(0.1))


def predator_and_prey():
    return equations(
        1,
        parameters={"m": 0.3, "K": 3},
        u=("u*(1 - u/K) - u*v/(1 + u)", 1),
        v=("v*(u/(1 + u) - m)", 1),
    )


def test_a_species_that_survives_is_not_said_to_die_out(ask):
    (end,) = ask("hopf", predator_and_prey(), "--vary", "m=0:0.7")["ends"]
    assert (end["species"], end["successor"]["state"]) == (["u"], {"u": 0, "v": pytest.approx(1)})


def test_a_vast_range_keeps_its_precision_near_the_start(ask):
    """The state is stable from K = u to K = 1 + 2u, where u = 3/7."""
    found = ask("hopf", predator_and_prey(), "--vary", "K=0.1:1e7")
    assert_allclose(found["stable"], [[3 / 7, 13 / 7]], rtol=1e-5)
    assert found["crossings"][0]["value"] == pytest.approx(13 / 7, rel=1e-9)


def test_a_stage_may_last_no_time_and_lose_nobody(ask):
    case = equations(
        1,
        parameters={"m": 0.1, "tau": 1},
        J=("2*A - 2*exp(-m*tau)*A(t - tau) - m*J", 1),
        A=("2*exp(-m*tau)*A(t - tau) - 0.2*A - A^2", 1),
    )
    assert ask("hopf", case, "--vary", "tau=0:5")["stable"] == [[0, 5]]
    found = ask("chart", case, "--vary", "m=0:1", "--vary", "tau=0:10")
    (boundary,) = found["boundaries"]
    assert_allclose(np.prod(boundary["points"], axis=1), np.log(10), rtol=1e-7)
    assert found["complete"]


def test_mutualists_grow_without_bound(ask):
    case = equations(
        1, parameters={"a": 0.5}, u=("u*(1 - u + a*v(t - 1))", 1), v=("v*(1 - v + a*u)", 1)
    )
    found = ask("hopf", case, "--vary", "a=0:2")
    assert [(e["reason"], e["value"]) for e in found["ends"]] == [("unbounded", pytest.approx(1))]
    assert found["stable"][0] == pytest.approx([0, 1], abs=1e-6)


def test_roots_that_jump_at_a_kink_are_no_hopf_point(ask):
    """The rate is 1 below p = 1 and 2 above, and the threshold is pi/2."""
    found = ask("hopf", one("if(p < 1, 1, 2)*u*(1 - u(t - 1))", p=0.5), "--vary", "p=0:2.3")
    (crossing,) = found["crossings"]
    assert (crossing["value"], crossing["l1"]) == (pytest.approx(1), None)
    assert "kink" in found["incomplete"][0]


def test_a_start_on_a_fold_moves_to_where_the_state_exists(ask):
    found = ask("hopf", one("u*(1 - u/100) - h", 60, h=25), "--vary", "h=0:30")
    assert found["exists"] == pytest.approx([0, 25], rel=1e-7)


def test_an_extinction_line_is_not_traced_as_a_curve_too(ask):
    """Ross's model with incubation: the parasite persists above a = 0.02 exp(tau/20)."""
    bites = "a/2*Sv@*Ih@"
    now, then = bites.replace("@", ""), bites.replace("@", "(t - tau)") + "*exp(-tau/10)"
    case = equations(
        1,
        parameters={"a": 0.3, "tau": 10},
        Sh=("-a/2*Sh*Iv + 0.01*Ih", 1),
        Ih=("a/2*Sh*Iv - 0.01*Ih", 0),
        Sv=(f"0.1*(Ev + Iv) - {now}", 10),
        Ev=(f"{now} - {then} - 0.1*Ev", 0),
        Iv=(f"{then} - 0.1*Iv", 0),
    )
    found = ask("chart", case, "--vary", "tau=0:100", "--vary", "a=0:1")
    (boundary,) = found["boundaries"]
    tau, a = np.array(boundary["points"]).T
    assert_allclose(a, 0.02 * np.exp(tau / 20), rtol=1e-6)
    assert found["curves"] == []


def test_patches_with_fast_migration_end_where_one_would(ask):
    species = {}
    for own, other, capacity in [(0, 1, "K"), (1, 0, "2*K")]:
        u, v = f"u{own}", f"v{own}"
        species[u] = (f"{u}*(1 - {u}/({capacity}) - {v}) + 1e6*(u{other} - {u})", 1)
        species[v] = (f"{v}*({u} - 1) + 1e6*(v{other} - {v})", 1)
    found = ask("hopf", equations(1, parameters={"K": 2}, **species), "--vary", "K=0.1:3")
    (end,) = found["ends"]
    assert (end["value"], end["species"]) == (pytest.approx(0.75, rel=1e-5), ["v0", "v1"])


def test_a_range_may_end_where_the_reactions_have_no_derivatives(ask):
    case = equations(
        1, parameters={"K": 1}, S=("3 - S - 2*S*X/(K + S)", 1), X=("X*(2*S/(K + S) - 1)", 1)
    )
    found = ask("hopf", case, "--vary", "K=0:5")
    assert_allclose(found["stable"], [[0, 3]], atol=1e-6)
    assert "break" not in [end["reason"] for end in found["ends"]]


def test_a_hopf_curve_that_fades_out_on_the_edge_leaves_no_doubt(ask):
    found = ask("chart", predator_and_prey(), "--vary", "m=0:1", "--vary", "K=0.1:5")
    m, capacity, _ = np.array(found["curves"][0]["points"]).T
    assert_allclose(capacity, (1 + m) / (1 - m), rtol=1e-6)
    assert (found["points"], found["complete"]) == ([], True)


def test_a_slow_root_far_out_in_the_range_hides_no_crossing(ask):
    """The Brusselator's trace is p - 2, and its determinant 1."""
    case = equations(1, parameters={"p": 1}, u=("1 - (p + 1)*u + u^2*v", 1), v=("p*u - u^2*v", 1))
    first = ask("hopf", case, "--vary", "p=0.5:1e6")["crossings"][0]
    assert (first["value"], first["omega"]) == pytest.approx((2, 1), rel=1e-9)


def test_a_state_with_a_slow_root_far_out_is_still_called_stable(ask):
    case = equations(1, parameters={"m": 1}, x=("y", -1), y=("m*y - x - x^2*y", 0))
    report = ask("hopf", case, "--vary", "m=-1e6:1")
    assert report["stable"] == [pytest.approx([-1e6, 0], abs=1e-9)]


def test_a_chart_that_is_too_wide_for_its_curve_says_so(ask):
    case = equations(
        1, parameters={"p": 1, "a": 1}, u=("a - (p + 1)*u + u^2*v", 1), v=("p*u - u^2*v", 1)
    )
    report = ask("chart", case, "--vary", "p=0:1e6", "--vary", "a=0.5:2")
    assert report["stable_share"] < 0.02
    assert report["curves"] or not report["complete"]


def test_a_velocity_at_zero_helps_to_fix_the_state(ask):
    """x'' + c x' + x(t - tau) = a rests at x = a, whatever its sign. Its root i w has
    w^4 + c^2 w^2 = 1 and tan(w tau) = c/w."""
    case = equations(
        1, parameters={"a": 1, "tau": 0.1}, x=("y", 1), y=("a - x(t - tau) - 0.2*y", 0)
    )
    omega = np.sqrt((np.sqrt(0.2**4 + 4) - 0.2**2) / 2)
    [crossing] = ask("hopf", case, "--vary", "tau=0:1")["crossings"]
    assert crossing["value"] == pytest.approx(np.arctan(0.2 / omega) / omega, rel=1e-9)
    assert ask("hopf", case, "--vary", "a=-1:2")["stable"] == [[-1, 2]]


def test_a_species_that_a_constant_removal_makes_negative_is_named(program, ask):
    case = one("100 - 0.01*u - V + 0*u(t - tau)", 5000, V=10, tau=1)
    found = ask("hopf", case, "--vary", "V=0:200")
    assert found["turns_negative"] == {"species": "u", "value": pytest.approx(100)}
    assert "above V = 100" in program("hopf", "case.yaml", "--vary", "V=0:200").stdout
    assert ask("hopf", case, "--vary", "V=0:90")["turns_negative"] is None
    found = ask("chart", case, "--vary", "V=0:200", "--vary", "tau=0:1")
    assert found["turns_negative"] == {"species": "u", "value": None}


def test_a_state_that_is_lost_at_a_switch_leaves_the_result_incomplete(ask):
    found = ask("hopf", one("if(p < 1, 1, 2) - u", p=0.5), "--vary", "p=0:2.3")
    assert ([end["reason"] for end in found["ends"]], found["complete"]) == (["break"], False)


def test_roots_that_close_in_on_the_axis_at_an_end_leave_the_rest_known(ask):
    """The endemic state of SEIR with births is stable whenever it exists."""
    case = equations(
        1,
        parameters={"m": 0.02},
        S=("m - 400*S*I - m*S", 0.1),
        E=("400*S*I - (73 + m)*E", 0),
        I=("73*E - (120 + m)*I", 1e-6),
    )
    found = ask("hopf", case, "--vary", "m=0:0.12")
    assert_allclose(found["stable"], [[0, 0.12]], atol=1e-7)
    assert (found["verdict"], found["complete"]) == ("stable", True)


def test_an_absent_species_does_not_leave_zero_downward(ask):
    """The wild type W and its mutant R coexist below r = 0.3/(0.3 + u), and not above."""
    case = equations(
        1,
        parameters={"r": 0.9, "u": 1e-3},
        W=("W*(1 - W - R) - 0.3*W - u*W", 0.1),
        R=("r*R*(1 - W - R) - 0.3*R + u*W", 0),
    )
    found = ask("hopf", changed(case, r=1.2, u=0), "--vary", "u=0:0.1", "--state", 1)
    assert (found["exists"][1], found["ends"][0]["reason"]) == (pytest.approx(0), "negative")
    found = ask("chart", case, "--vary", "u=0:0.01", "--vary", "r=0.5:1.5")
    assert "unbounded" not in [line["reason"] for line in found["boundaries"]]
    (line,) = [line for line in found["boundaries"] if line["species"] == ["W"]]
    u, r = np.array(line["points"]).T
    assert_allclose(r, 0.3 / (0.3 + u), rtol=1e-6)
    assert found["turns_negative"] is None


def test_a_harvest_of_an_absent_species_is_said_to_make_it_negative(ask):
    case = equations(
        1, parameters={"H": 0}, u=("u*(1 - u(t - 1.5) - v)", 0.5), v=("0.2*u*v - 0.3*v - H", 1)
    )
    found = ask("hopf", case, "--vary", "H=0:0.01")
    assert found["turns_negative"] == {"species": "v", "value": pytest.approx(0)}


def test_a_state_that_outgrows_the_range_of_numbers_is_unbounded(ask):
    """The state is 30^(1/n)."""
    found = ask("hopf", one("u*(31/(1 + u^n) - 1)", n=2), "--vary", "n=0:4")
    assert [end["reason"] for end in found["ends"]] == ["unbounded"]
    assert found["turns_negative"] is None
