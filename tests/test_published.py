"""The page of published results: each command prints the figures that stand beside it.

Those figures agree with closed forms and with independent computations: SciPy's DOP853, and roots
by collocation. The ones that no paper gives are derived again below.
"""

import re

import numpy as np
import pytest
from scipy.optimize import fsolve

from support.cycles import Cycle
from support.floquet import ForcedOrbit
from support.models import shipped, span
from support.program import ROOT
from support.reference import Reference

PAGE = (ROOT / "docs" / "published.md").read_text(encoding="utf-8")
ROWS = dict(re.findall(r"^\|[^|]*\| `(.*)` \|[^|]*\| (.*) \|$", PAGE, re.MULTILINE))


@pytest.mark.parametrize("command", ROWS)
def test_a_command_prints_its_figures_in_order(program, command):
    text = program(*command.split()).stdout
    for figure in ROWS[command].split(", "):
        if figure[-1].isdigit():
            rough, _, figure = figure.rpartition(" ")
            margin = 0.5001 * 10.0 ** -len(figure.partition(".")[2]) if "." in figure else 0
            margin = 0.008 if rough else margin  # an exponent in chaos is a statistic
            numbers = re.finditer(r"-?\d+\.?\d*(e-?\d+)?", text)
            found = next(
                (m for m in numbers if abs(float(m[0]) - float(figure)) <= 1.1 * margin), None
            )
        else:
            found = re.search(rf"\b{figure}\b", text)
        assert found, f"no {figure} in {text}"
        text = text[found.end() :]


@pytest.mark.parametrize(
    ("command", "characteristic"),
    [
        (
            "crossed-delays --vary tau2=0:3 --set tau1=0",
            lambda z, e: (z + 8.5 / 13) * (z + 10.5 / 13) + 0.3 * 85 / 39 * 35 / 13 * e,
        ),
        ("gestation --vary tau=0:2", lambda z, e: z * (z + 0.25) + 0.875 * e),
        (
            "wangersky-cunningham --vary tau=0:2",
            lambda z, e: (z + 0.25) * (z + 0.5 - 0.5 * e) + 0.875 * e,
        ),
        (
            "bartlett --vary tau2=0:2",
            lambda z, e: (z + 1 - np.exp(-z)) * (z + 0.5 - 0.5 * e) + 0.5 * e,
        ),
    ],
)
def test_ruans_thresholds_solve_their_characteristic_equations(command, characteristic):
    def miss(x):
        value = characteristic(1j * x[0], np.exp(-1j * x[0] * x[1]))
        return value.real, value.imag

    figure = float(ROWS["hopf " + command])
    assert fsolve(miss, [0.7, figure], xtol=1e-12)[1] == pytest.approx(figure, abs=6e-7)


def test_the_pulsed_chain_repeats_after_seven_pulses_at_the_delay_called_chaotic():
    run = Reference(shipped("food-chain-impulsive", span(400)))
    gaps = [np.abs(run.state(400) - run.state(400 - 2 * k)).max() for k in range(1, 8)]
    assert gaps[6] < 0.05 * min(gaps[:6])


def test_the_pulsed_chains_orbit_loses_a_complex_pair_of_multipliers():
    """The reference takes only delays of whole steps, so three are interpolated."""
    delays, leading = [], []
    for lag, steps in [(10, 41), (11, 45), (12, 49)]:
        delays.append(2 * lag / steps)
        case = shipped("food-chain-impulsive", tau=delays[-1])
        leading.append(ForcedOrbit(case, 2, steps).multipliers()[0])
    assert np.polyfit(np.abs(leading) - 1, delays, 2)[-1] == pytest.approx(0.489226, abs=5e-7)
    assert np.imag(leading).min() > 0.2


def test_the_pulsed_chains_torus_ends_where_both_multipliers_are_minus_one():
    """One step of Newton's method on their sum and product, from delays of whole steps."""

    def miss(lag, steps, zeta):
        case = shipped("food-chain-impulsive", tau=2 * lag / steps, zeta=zeta)
        first, second = ForcedOrbit(case, 2, steps, settle=2).multipliers()[:2]
        second = first.conjugate() if first.imag else second
        return np.real([first + second + 2, first * second - 1])

    here = miss(13, 49, 2.655)
    slopes = [
        (miss(9, 34, 2.655) - here) / (18 / 34 - 26 / 49),
        (miss(13, 49, 2.656) - here) / 1e-3,
    ]
    tau, zeta = [26 / 49, 2.655] - np.linalg.solve(np.transpose(slopes), here)
    assert (round(tau, 4), round(zeta, 3)) == (0.5310, 2.655)


def test_the_large_cycle_of_predator_and_prey_turns_back_at_a_fold():
    """Along the branch the period falls, and tau2 has a least value."""
    cycle = Cycle(shipped("two-delay-predator-prey", tau1=0.706884, psi=0.02), 40)
    for period in np.arange(3, 2.45, -0.1):
        cycle.move("tau2", period)
    periods = np.linspace(2.43, 2.39, 5)
    delays = [cycle.move("tau2", period).names["tau2"] for period in periods]
    least = np.polyval(np.polyfit(periods, delays, 3), np.linspace(2.39, 2.43, 999)).min()
    assert least == pytest.approx(0.327866, abs=5e-7)


def test_the_slower_predator_peaks_higher():
    run = Reference(shipped("two-predators", span(1000), tau1=3.5))
    peaks = np.max([run.state(t) for t in np.arange(970, 1000, 0.05)], axis=0)
    assert peaks[1:] == pytest.approx([13.0, 11.8], abs=0.05)
