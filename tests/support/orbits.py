"""Cases with periodic orbits whose answers are known, and checks that several tests share."""

import numpy as np
import pytest

from support.floquet import assert_multipliers
from support.models import changed, equations

# On it the eigenvalue of mode n is n^2.
LINE = {"domain.x": {"length": "pi", "cells": 64}}

# The size of the densities, and the unit of time.
UNITS = [(1, 1), (1e9, 365), (1e-9, 1e-3)]


def on_line(case, **diffusion):
    return changed(case, LINE, {f"species.{s}.diffusion": d for s, d in diffusion.items()})


def pulses(every, first=None, **formulas):
    return {"every": every, "set": formulas} | ({} if first is None else {"first": first})


def forced(*impulses, period=None, steady=None, parameters=None, **species):
    """A well-mixed case. A species is a reaction and a history."""
    extras = {"impulses": list(impulses), "time.period": period, "steady": steady}
    extras = {key: value for key, value in extras.items() if value}
    return equations(100, extras, parameters=parameters, **species)


def harvested(size=1, unit=1, **parameters):
    """Logistic growth, of which a share p is left every T. `unit` scales all times."""
    case = forced(
        pulses("T", u="p*u"),
        parameters={"r": 1 / unit, "K": size, "p": 0.5, "T": 2 * unit},
        u=("r*u*(1 - u/K)", "K"),
    )
    return changed(case, {"time.end": 100 * unit}, **parameters)


def vaccinated(size=1, **parameters):
    """A closed population whose immunity wanes, with a share p vaccinated every T."""
    case = forced(
        pulses("T", S="(1 - p)*S", R="R + p*S"),
        parameters={"b": 3, "g": 1, "w": 0.2, "p": 0.5, "T": 1, "N": size},
        S=("w*R - b*S*I/N", "0.9*N"),
        I=("b*S*I/N - g*I", "0.1*N"),
        R=("g*I - w*R", 0),
    )
    return changed(case, **parameters)


def close(exact, rel=1e-7):
    return pytest.approx(exact, rel=rel, abs=0)


def ranges(cycle):
    return np.array([(cycle["min"][name], cycle["max"][name]) for name in cycle["min"]])


def assert_modes(report, exact):
    """`exact` gives the multipliers for an eigenvalue."""
    assert report["modes"]
    for mode in report["modes"]:
        assert_multipliers(mode, exact(sum(n * n for n in mode["index"])))


def assert_points(found, exact, rel=1e-7):
    """Crossings or events, against a kind, a mode's index and a value for each."""
    exact = sorted(exact, key=lambda point: point[2])
    assert [(p["kind"], p["index"]) for p in found] == [point[:2] for point in exact]
    assert [p["value"] for p in found] == pytest.approx([p[2] for p in exact], rel=rel, abs=0)


def angle(omega, period):
    """The frequency that a multiplier shows for a root of frequency omega."""
    return abs(np.angle(np.exp(1j * omega * period))) / period
