"""A crossing's eigenvector, speed and criticality, and the matrices of the linear equations."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from support.models import changed, equations, logistic, scalar, shipped, span
from support.program import Output


@pytest.fixture
def crossings(program):
    def crossings(case, vary, *options):
        return program.json("hopf", program.write(case), "--vary", vary, *options)["crossings"]

    return crossings


def model(parameters, length=None, **species):
    """Each species is its reaction, its steady density and, on a line, its diffusion."""
    case = equations(1, parameters=parameters, **{name: s[:2] for name, s in species.items()})
    case["steady"] = {name: s[1] for name, s in species.items()}
    if not length:
        return case
    diffusion = {f"species.{name}.diffusion": s[2] for name, s in species.items()}
    return changed(case, {"domain.x": {"length": length, "cells": 32}}, diffusion)


def vector(crossing):
    return np.array([complex(*entry) for entry in crossing["eigenvector"].values()])


def speed(crossing):
    return complex(*crossing["speed"])


def normalised(q):
    largest = q[np.argmax(np.abs(q))]
    return q * abs(largest) / largest / np.linalg.norm(q)


def brusselator(length=None, units=(1, 1), **parameters):
    """Its densities are multiplied by `units`."""
    u, v = "(u/U)", "(v/V)"
    return model(
        {"a": 2, "b": 3, "d": 10, "U": units[0], "V": units[1]} | parameters,
        length,
        u=(f"U*(a - (b + 1)*{u} + {u}^2*{v})", "a*U", 1),
        v=(f"V*(b*{u} - {u}^2*{v})", "b/a*V", "d"),
    )


# ---- Speed and eigenvector ----


@pytest.mark.parametrize("rate", [1e-7, 1, 1e7])
@pytest.mark.parametrize(
    ("low", "high"), [(0, 2), (0, 300), (np.pi / 2 - 1e-9, 2), (1, np.pi / 2 + 1e-9), (1.57, 1.571)]
)
def test_the_logistic_crosses_at_its_exact_speed_in_any_range(crossings, rate, low, high):
    """From z + r exp(-z tau) = 0, dz/dtau = -z^2/(1 + z tau)."""
    found = crossings(logistic(rate=rate), f"tau={low / rate!r}:{high / rate!r}")
    assert found
    for each in found:
        exact = rate**2 / (1 + 1j * rate * each["value"])
        assert speed(each) == pytest.approx(exact, rel=1e-8, abs=0)
        assert each["eigenvector"] == {"u": [1, 0]}


def test_the_speed_includes_the_motion_of_the_state(crossings):
    """The roots solve z^2 - (b - 1 - a^2) z + a^2 = 0."""
    (found,) = crossings(brusselator(b=5), "a=1:3")
    assert speed(found) == pytest.approx(-2 + 1j, rel=1e-9)
    assert_allclose(vector(found), normalised(np.array([4, 2j - 4])), atol=1e-11)


@pytest.mark.parametrize("vary", ["domain.x.length=1:4", "d=2:30"])
def test_a_turing_root_moves_with_a_length_and_with_diffusion(crossings, vary):
    found = crossings(brusselator(3), vary)
    assert found
    for each in found:
        mu, d = each["mu"], 10 if "length" in vary else each["value"]
        values, right = np.linalg.eig([[2 - mu, 4], [-3, -4 - d * mu]])
        place = np.argmax(values)
        change = np.diag([1, d]) * 2 * mu / each["value"] if "length" in vary else np.diag([0, -mu])
        exact = (np.linalg.inv(right) @ change @ right)[place, place]
        assert each["speed"] == [pytest.approx(exact, rel=1e-8), 0]
        assert_allclose(vector(each), normalised(right[:, place]), atol=1e-10)


@pytest.mark.parametrize("corner", [1e-3, 1e-5])
def test_a_corner_beside_the_crossing_does_not_spoil_its_speed(crossings, corner):
    (found,) = crossings(
        model({"p": 0}, u=(f"max(p, 3*p - {2 * corner})*u - v", 0), v=("u", 0)), "p=-0.3:0.4"
    )
    assert speed(found) == pytest.approx(0.5, abs=1e-8)


def test_of_equal_entries_the_first_is_real(crossings):
    case = model({"p": 0}, u=("p*u - v", 0), v=("u + p*v", 0))
    (found,) = crossings(case, "p=-1:2")
    assert_allclose(vector(found), np.array([1, -1j]) / 2**0.5, atol=1e-12)
    assert (found["l1"], found["degenerate"]) == (0, True)


@pytest.mark.parametrize("coupling", [0, 1])
@pytest.mark.parametrize("growth", ["(p - 1)*{0}", "-p*{0}(t - 1)"])
def test_a_double_root_has_no_figures(crossings, growth, coupling):
    case = model(
        {"p": 0.5}, u=(growth.format("u"), 0), v=(f"{growth.format('v')} + {coupling}*u", 0)
    )
    (found,) = crossings(case, "p=0.5:2.1")
    assert [found[name] for name in ("eigenvector", "speed", "l1", "cubic")] == [None] * 4


# ---- The cubic coefficient ----


@pytest.mark.parametrize("lengths", [(1,), (1, 1.37), (1, 1.37, 1.71)])
def test_the_cubic_term_of_one_species_has_its_closed_form(crossings, lengths):
    """With quadratic terms g u^2, each mode k of the square responds by g/(D mu_k - a - b)."""
    case = scalar(
        {"steady.u": 0}, cells=[8] * len(lengths), lengths=lengths, D=1, b=0.5, c=0.7, d=-2, tau=0.8
    )
    found = crossings(case, "a=1:30")
    assert max(np.count_nonzero(each["index"]) for each in found) == len(lengths)
    for each in found:
        parts = [(np.pi * n / side) ** 2 for n, side in zip(each["index"], lengths, strict=True)]
        choices = [[(1 / 2, 0), (1 / 4, 4 * part)] for part in parts if part]
        total = sum(
            np.prod([weight for weight, _ in k]) / (sum(mu for _, mu in k) - sum(parts))
            for k in itertools.product(*choices)
        )
        assert each["cubic"] == pytest.approx(2 * 1.3**2 * total / (1 + 0.5 * 0.8), rel=1e-9)
        assert each["l1"] is None


@pytest.mark.parametrize(
    ("term", "third"),
    [
        ("sin(u) - u", -1 / 6),
        ("u/(1 + u^2) - u", -1),
        ("max(u^3, -1) + min(1, 2*u^3) + if(u < 1, u^3, 0)", 4),
        ("(1 + u)^u - 1 - u^2", -1 / 2),
        ("u(t - 1)*tanh(u)^2", 1),
    ],
)
def test_a_pure_cubic_counts_three_quarters_on_a_line(crossings, term, third):
    (found,) = crossings(model({"p": 1}, "pi", u=(f"p*u + {term}", 0, 1)), "p=0.5:2")
    assert found["cubic"] == pytest.approx(0.75 * third, rel=1e-10)


@pytest.mark.parametrize("sides", [(5,), (7.5, 6.3)], ids=["line", "rectangle"])
def test_the_cubic_term_predicts_the_amplitude_of_a_pattern_with_a_delay(program, crossings, sides):
    axes = dict(zip("xy", sides, strict=False))
    shape = "*".join(f"cos(pi*{axis}/{side})" for axis, side in axes.items())
    case = shipped(
        "turing-spots",
        {"domain": {axis: {"length": side, "cells": 12} for axis, side in axes.items()}},
        {"species.v.reaction": "b - u^2*v(t - 0.4)", "solver.laplacian": "spectral"},
    )
    found = crossings(case, "d=5:10")[0]
    assert found["index"] == [1] * len(sides)
    excess = 0.03
    exact = np.sqrt(-excess * found["speed"][0] / found["cubic"]) * vector(found).real
    start = {"species.u.history": f"steady + {0.9 * exact[0]}*{shape}"}
    out = program.simulate(changed(case, start, span(2500), d=found["value"] + excess))
    mode = np.cos(np.pi * (np.arange(12) + 0.5) / 12)
    mode = np.outer(mode, mode) if len(sides) == 2 else mode
    amplitudes = [np.sum(out[s][-1] * mode) / np.sum(mode**2) for s in "uv"]
    assert_allclose(amplitudes, exact, rtol=0.01)


@pytest.mark.parametrize("multiple", [2, 3])
def test_a_mode_that_resonates_with_its_harmonic_has_no_cubic_term(crossings, multiple):
    """The critical mu have the product a^2/d and the sum b - 1 - a^2/d."""
    case = brusselator("pi", a=6, d=36 / multiple**2, b=5)
    found = crossings(case, f"b={1 + 2 * multiple**2}:{2.5 + 2 * multiple**2}")
    cubic = {each["index"][0]: each["cubic"] for each in found}
    assert cubic[1] is None
    assert cubic[multiple] is not None


def test_modes_that_share_an_eigenvalue_have_a_speed_but_no_cubic_term(crossings):
    case = scalar({"steady.u": 0}, cells=[8, 8], lengths=(1, 1), D=1, d=1, a=1)
    found = crossings(case, "a=-1:21")
    assert [(each["index"], each["cubic"] is None) for each in found] == [
        ([0, 0], True),
        ([0, 1], True),
        ([1, 0], True),
        ([1, 1], False),
    ]
    assert_allclose([speed(each) for each in found], 1, rtol=1e-9)


# ---- Units ----

UNITS = [(1e12, 1), (1, 1e12), (1e-12, 1), (1e9, 1e9), (1e-9, 1e-9)]


@pytest.mark.parametrize("units", UNITS)
def test_the_figures_change_with_the_units_only_as_the_amplitude_does(crossings, units):
    plain, scaled = (crossings(brusselator(3, each), "b=1:6") for each in ((1, 1), units))
    assert {each["kind"] for each in plain} == {"hopf", "steady"}
    for old, new in zip(plain, scaled, strict=True):
        q, name = vector(old) * units, "l1" if old["omega"] else "cubic"
        assert_allclose(vector(new), normalised(q), rtol=1e-9)
        assert new[name] * np.linalg.norm(q) ** 2 == pytest.approx(old[name], rel=1e-9)
        assert speed(new) == pytest.approx(speed(old), rel=1e-8)
        assert not new["degenerate"]


@pytest.mark.parametrize("size", [1e-12, 1, 1e12])
def test_a_species_that_only_the_square_excites_acts_in_any_units(crossings, size):
    """w follows |z|^2, so z' = i z - z |z|^2 with z = u + i v, and |z|^2 = 2 amplitude^2."""
    case = model(
        {"p": 0, "W": size},
        w=("W*(u^2 + v^2) - w + 3*W*y", 0),
        u=("(p - w/W)*u - v + 1e3*y", 0),
        v=("u + (p - w/W)*v", 0),
        y=("-0.01*y", 0),
    )
    (found,) = crossings(case, "p=-1:2")
    assert found["l1"] == pytest.approx(-2, rel=1e-9)
    assert found["eigenvector"]["w"] == found["eigenvector"]["y"] == [0, 0]


def test_a_vast_species_that_a_symmetry_leaves_at_rest_is_not_in_the_eigenvector(crossings):
    case = model(
        {"tau": 1},
        u=("u*(2.1 - u(t - tau) - w/1e12)", 1.4),
        v=("v*(6.3 - v(t - tau) - 3*w/1e12)/3", 4.2),
        w=("1e12*(u + v/3)/4 - w", 0.7e12),
    )
    (found,) = [c for c in crossings(case, "tau=0:1.2") if c["omega"] == pytest.approx(1.4)]
    assert_allclose(vector(found), np.array([-1, 3, 0]) / 10**0.5, atol=1e-9)


@pytest.mark.parametrize(("size", "rate"), [(1, 1), (1e9, 1), (1e-9, 1), (1, 1e-9), (1e-6, 1e9)])
@pytest.mark.parametrize(
    ("reaction", "word"),
    [
        ("-sin({0}) - {0}^3/6", "degenerate"),
        ("-{0} + (0.1 + 0.2 - 0.3)*{0}^3", "degenerate"),
        ("-{0} - 1e-20*{0}^3", "subcritical"),
        ("-sin({0}) - 0.9999999*{0}^3/6", "supercritical"),
    ],
)
def test_degenerate_means_that_terms_cancel_in_any_units(program, size, rate, reaction, word):
    case = model({"tau": 0}, u=(f"{size * rate}*({reaction.format(f'(u(t - tau)/{size})')})", 0))
    assert word in program("hopf", program.write(case), "--vary", f"tau=0:{2 / rate}").stdout


@pytest.mark.parametrize("size", [1e-12, 1, 1e12])
def test_a_centre_is_degenerate_although_its_terms_are_not_zero(crossings, size):
    """At p = 0 these are the equations of Lotka and Volterra."""
    case = model(
        {"p": 0, "V": size}, u=("u*(1.3 + p*(u - 0.7) - v/V)", 0.7), v=("v*(u - 0.7)", 1.3 * size)
    )
    assert [each["degenerate"] for each in crossings(case, "p=-0.5:0.8")] == [True]


# ---- Conserved totals ----


def coefficient_per(crossing, species):
    """l1 for the amplitude of one species."""
    return crossing["l1"] / abs(complex(*crossing["eigenvector"][species])) ** 2


def at(value, found):
    (crossing,) = [each for each in found if each["value"] == pytest.approx(value, rel=1e-7)]
    return crossing


@pytest.mark.parametrize("people", [1, 1e6])
def test_an_epidemic_keeps_its_total_with_those_in_transit(crossings, people):
    """Immunity lasts tau, so S = N - I - tau (the mean of I over that time)."""
    omega = brentq(lambda w: w**2 - 0.5 * (1 - np.cos(np.pi + np.arcsin(w))), 0.1, 1 - 1e-9)
    tau = (np.pi + np.arcsin(omega)) / omega
    values = {"tau": float(tau), "N": people}
    full = model(values, S=("I(t - tau) - S*I/N", people), I=("S*I/N - I", people / 2))
    reduced = changed(
        model(values, I=("I*(N*(1.5 + tau/2) - I - tau*I(t - W))/N - I", people / 2)),
        {"distributions.W": {"kind": "uniform", "from": 0, "to": "tau"}},
    )
    found, exact = (at(tau, crossings(case, "tau=3:6")) for case in (full, reduced))
    assert coefficient_per(found, "I") == pytest.approx(exact["l1"], rel=1e-7, abs=0)
    assert speed(found) == pytest.approx(speed(exact), rel=1e-7)
    assert not found["degenerate"]


def test_two_predators_keep_their_logarithmic_invariant(crossings):
    """log(z/y) changes as the integral of x over the time between their two delays."""
    prey = "x*(2.5 - x/2 - y - {})"
    full = model(
        {"tau": 0.5},
        x=(prey.format("z"), 1),
        y=("y*(x(t - tau) - 1)", 0.5),
        z=("z*(x(t - 0.1) - 1)", 1.5),
    )
    (found, *_) = crossings(full, "tau=0.2:3")
    reduced = changed(
        model(
            {"tau": found["value"]},
            x=(prey.format("3*y*exp((tau - 0.1)*(x(t - W) - 1))"), 1),
            y=("y*(x(t - tau) - 1)", 0.5),
        ),
        {"distributions.W": {"kind": "uniform", "from": 0.1, "to": "tau"}},
    )
    exact = at(found["value"], crossings(reduced, "tau=0.2:3"))
    assert coefficient_per(found, "x") == pytest.approx(coefficient_per(exact, "x"), rel=1e-7)


def test_a_pattern_that_conserves_mass_keeps_its_mean(crossings):
    """Both species move between the same two forms, at the net rate f = u^2 v - u."""
    case = model({"d": 1}, "pi", u=("u^2*v - u", 2, "d"), v=("u - u^2*v", 0.5, 10))
    (found,) = crossings(case, "d=0.5:1")
    jacobian, diffusion = np.array([[1, 4], [-1, -4]]), np.diag([10 / 14, 10])
    q, left = normalised(np.array([14, -1])), np.array([3.5, 1])
    second = np.array([[1, 4], [4, 0]])
    mean = np.linalg.solve([[-1, -4], [1, 1]], [q @ second @ q, 0])
    double = np.linalg.solve(4 * diffusion - jacobian, np.array([1, -1]) * (q @ second @ q))
    forcing = 0.75 * q[0] ** 2 * q[1] + q @ second @ (mean / 2 + double / 4) / 2
    assert found["cubic"] == pytest.approx(forcing * (left @ [1, -1]) / (left @ q), rel=1e-8)


@pytest.mark.parametrize("drift", [1, 1e-5])
def test_a_line_of_states_along_which_the_cycle_drifts_is_a_resonance(crossings, drift):
    case = model({"tau": 1}, u=("u*(w - u(t - tau))", 1), w=(f"{drift}*(u - w)^2", 1))
    (found,) = crossings(case, "tau=1:2")
    assert found["l1"] is None
    assert speed(found) == pytest.approx(1 / (1 + 0.5j * np.pi))


# ---- Tables and files ----


def test_the_table_and_the_file_hold_the_figures(program):
    arguments = ["hopf", program.write(brusselator(3)), "--vary", "b=1:6"]
    found = program.json(*arguments, "-o", "hopf.nc")["crossings"]
    out, table = Output(program.folder / "hopf.nc"), program(*arguments).stdout
    assert_allclose(out["speed_real"] + 1j * out["speed_imaginary"], [speed(c) for c in found])
    assert_allclose(
        out["eigenvector_real"] + 1j * out["eigenvector_imaginary"], [vector(c) for c in found]
    )
    assert_allclose(out["cubic"], [c["cubic"] or np.nan for c in found])
    word = "supercritical" if found[0]["cubic"] < 0 else "subcritical"
    assert f"{found[0]['speed'][0]:.5g}  {word} (cubic = {found[0]['cubic']:.4g})" in table
    assert f"v = {vector(found[0])[1].real:.7g}" in table


def test_the_jacobians_are_named_by_species_and_delay(program):
    case = model(
        {"tau": 0.25},
        1,
        hare=("hare*(5 - hare(t - 2*tau) - lynx)", 2, 0.1),
        lynx=("lynx*(hare(t - memory) - 2)", 3, 7),
    )
    case["distributions"] = {"memory": {"kind": "gamma", "shape": 2, "mean": 3}}
    assert "jacobians" not in program.json("modes", program.write(case))
    found = program.json("modes", "case.yaml", "--jacobians", "-o", "modes.nc")["jacobians"]
    assert [(b["delay"], b["value"]) for b in found["B"]] == [("memory", 3), ("2*tau", 0.5)]
    exact = [[[0, -2], [0, 0]], [[0, 0], [3, 0]], [[-2, 0], [0, 0]], [[0.1, 0], [0, 7]]]
    matrices, names = [found["A"], *(b["matrix"] for b in found["B"]), found["D"]], ["hare", "lynx"]
    assert_allclose(
        [[[m[a][b] for b in names] for a in names] for m in matrices], exact, atol=1e-12
    )
    out = Output(program.folder / "modes.nc")
    assert_allclose([out["jacobian"], *out["delay_jacobian"], out["diffusion"]], exact, atol=1e-12)
    assert out.attributes["delays"].split("\x1f") == ["memory", "2*tau"]
    table = program("modes", "case.yaml", "--jacobians").stdout
    assert "2*tau = 0.5" in table
    assert ["lynx", "3", "0"] in [line.split() for line in table.splitlines()]
