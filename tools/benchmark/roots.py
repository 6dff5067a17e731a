"""Prints the time of `modes` and `hopf` for many species and for stiffly coupled patches."""

import math
import random
from functools import partial

from running import median, print_cost, print_heading, saved, whole

HOPF = "--vary tau=0:3"


def web(species: int, links: int = 0, line: bool = False) -> str:
    """Lotka and Volterra's, with every term delayed. Each species feels about `links` others."""
    draw = random.Random(species)
    links = links or species
    steady = [draw.uniform(0.5, 1.5) for _ in range(species)]
    case: dict[str, dict[str, object]] = {
        "parameters": {"tau": 2},
        "species": {},
        "steady": {f"u{i}": x for i, x in enumerate(steady)},
        "time": {"end": 1},
    }
    for i in range(species):
        row = {
            j: draw.gauss(0, 0.5 / math.sqrt(links))
            for j in range(species)
            if draw.random() < links / species
        } | {i: 1.0}
        growth = sum(a * steady[j] for j, a in row.items())
        losses = "".join(f" - {a}*u{j}(t - tau)" for j, a in row.items())
        case["species"][f"u{i}"] = {
            "reaction": f"u{i}*({growth}{losses})",
            "history": steady[i],
        } | ({"diffusion": draw.uniform(0.05, 0.15)} if line else {})
    if line:
        case["domain"] = {"x": {"length": "pi", "cells": 64}}
    return saved(f"web-{species}-{links}-{line}.yaml", case)


def patches(migration: float) -> str:
    """Prey and a predator with a gestation delay, in three patches that differ."""
    species = {}
    for i in range(3):
        growth = {"u": f"{1 + i / 5} - 0.3*u{i} - v{i}", "v": f"u{i}(t - tau) - 1 - 0.1*v{i}"}
        for s, rate in growth.items():
            moves = f"{migration}*({s}{(i + 1) % 3} + {s}{(i + 2) % 3} - 2*{s}{i})"
            species[f"{s}{i}"] = {"reaction": f"{s}{i}*({rate}) + {moves}", "history": 1}
    case = {"parameters": {"tau": 1}, "species": species, "time": {"end": 1}}
    return saved(f"patches-{migration:g}.yaml", case | {"steady": dict.fromkeys(species, 1)})


ROWS = {
    "modes, 12 species on a line": f"modes {web(12, line=True)}",
    "modes, 100 species": f"modes {web(100)}",
    "  the same on a line": f"modes {web(100, line=True)}",
    "hopf, patches at 1e2": f"hopf {patches(1e2)} {HOPF}",
    "  at 1e5": f"hopf {patches(1e5)} {HOPF}",
    "hopf, 20 species": f"hopf {web(20)} {HOPF}",
    "  on a line": f"hopf {web(20, line=True)} {HOPF}",
    "  and with a file": f"hopf {web(20, line=True)} {HOPF} -o ours.nc",
    "hopf, 100 species": f"hopf {web(100)} {HOPF}",
    "  with a file": f"hopf {web(100)} {HOPF} -o ours.nc",
    "  with 4 links each": f"hopf {web(100, links=4)} {HOPF}",
    "  all linked, on a line": f"hopf {web(100, line=True)} {HOPF}",
}

print_heading("roots")
for label, arguments in ROWS.items():
    print_cost(label, median(partial(whole, arguments)))
