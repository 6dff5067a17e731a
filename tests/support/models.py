"""Cases as dictionaries.

Each new form of equation costs seconds of compiling on each back end, whereas new numbers cost
nothing. So most tests pick their equation from one family, by its coefficients.
"""

import copy

import numpy as np
import yaml

from support.program import ROOT

AXES = "xyz"
EXPLICIT = {"solver.method": "explicit"}
EXPONENTIAL = {"solver.method": "exponential"}
TIGHT = {"solver.tolerance": 1e-9}

# A run, a member of a sweep, and the same in every cell of a line by each method.
WAYS = ["mixed", "member", "explicit", "exponential"]


def changed(case, *changes, **parameters):
    """A copy with parameters replaced, and with the keys at the dotted paths of each dictionary."""
    case = copy.deepcopy(case)
    for name, value in parameters.items():
        assert name in case["parameters"], name
        case["parameters"][name] = value
    for change in changes:
        for path, value in change.items():
            *sections, key = path.split(".")
            place = case
            for section in sections:
                place = place.setdefault(section, {})
            place[key] = value
    return case


def order(sizes, errors):
    return np.polyfit(np.log(sizes), np.log(errors), 1)[0]


def span(end, every=None):
    return {"time.end": end, "output.every": every or end}


def grid(*cells):
    return {f"domain.{axis}.cells": count for axis, count in zip(AXES, cells, strict=False)}


def shipped(name, *changes, **parameters):
    case = yaml.safe_load((ROOT / "cases" / f"{name}.yaml").read_text(encoding="utf-8"))
    return changed(case, *changes, **parameters)


def scalar(*changes, cells=(), lengths=(1, 2, 3), **parameters):
    """u' = D lap u + feed + a u + b u(t - tau) + c u u(t - tau) + d u^2.

    The history is level + drift t, and u(0) exceeds it by `jump`. In space the history gains
    `wave` times the Neumann mode (nx, ny, nz) and `rough` times noise, is zero past x = edge, and
    the reaction is `far` times as fast past x = border.
    """
    values = dict.fromkeys(["feed", "a", "b", "c", "d", "drift", "jump"], 0)
    values |= {"tau": 1, "level": 1}
    reaction = "feed + a*u + b*u(t - tau) + c*u*u(t - tau) + d*u^2"
    history = "level + drift*t"
    case = {"parameters": values, "species": {"u": {}}, "time": {"end": 1}}
    if cells:
        axes = list(zip(AXES, cells, lengths, strict=False))
        case["domain"] = {axis: {"length": length, "cells": n} for axis, n, length in axes}
        values |= {"D": 0, "wave": 0, "rough": 0, "edge": 1e9, "border": 1e9, "far": 1}
        values |= {f"n{axis}": 1 for axis, _, _ in axes}
        mode = "*".join(f"cos(n{axis}*pi*{axis}/{length})" for axis, _, length in axes)
        history = f"({history} + wave*{mode} + rough*noise())*(x < edge)"
        if "far" in parameters:
            reaction = f"({reaction})*(1 + (far - 1)*(x > border))"
        case["species"]["u"]["diffusion"] = "D"
    case["species"]["u"] |= {"reaction": reaction, "history": history}
    case["species"]["u"]["initial"] = f"{history} + jump"
    return changed(case, *changes, **parameters)


def logistic(*changes, rate=1.8, level=0.5, **keywords):
    """u' = D lap u + rate u (1 - u(t - tau)), which cycles when rate tau exceeds pi/2."""
    return scalar(*changes, a=rate, c=-rate, level=level, **keywords)


def ring(growth, names="uv", **more):
    """In polar form r' = r growth(s) with s = r^2, and theta' = 2. So its cycles are circles of
    period pi, with the multiplier exp(2 pi s growth'(s)). `growth` may hold the parameter p."""
    u, v = names
    rate = "(" + growth.replace("s", f"({u}^2 + {v}^2)") + ")"
    species = {
        u: {"reaction": f"{rate}*{u} - 2*{v}", "history": -0.01},
        v: {"reaction": f"{rate}*{v} + 2*{u}", "history": -0.01},
    }
    return {"parameters": {"p": 0.5}, "species": species, "time": {"end": 1}} | more


def equations(end, *changes, parameters=None, **species):
    """A well-mixed case with no frames between its ends. A species is a reaction and a history."""
    case = {
        "parameters": parameters or {},
        "species": {
            name: {"reaction": reaction, "history": history}
            for name, (reaction, history) in species.items()
        },
    }
    return changed(case, span(float(end)), *changes)


def one(reaction, history=1, **parameters):
    """A well-mixed case with the one species u."""
    return equations(1, parameters=parameters, u=(reaction, history))


def harvested(left="(1 - h)*u", **parameters):
    """u' = r u (1 - u), of which so much is left after a harvest every T."""
    case = equations(
        1,
        {"impulses": [{"every": "T", "set": {"u": left}}]},
        parameters={"r": 0.8, "h": 0.5, "T": 2},
        u=("r*u*(1 - u)", 0.8),
    )
    return changed(case, **parameters)


def spread_out(case, method, cells=4, length=1, diffusion=None):
    """A well-mixed case on a line. By default diffusion is too slow to limit any step."""
    rate = 1 / case["time"]["end"] if diffusion is None else diffusion
    return changed(
        case,
        {"domain.x": {"length": length, "cells": cells}, "solver.method": method},
        {f"species.{name}.diffusion": rate for name in case["species"]},
    )
