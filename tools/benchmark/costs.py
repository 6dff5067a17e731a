"""Prints the time of whole commands: starting, modes of a habitat, impulses, frames and species."""

from functools import partial

from running import median, print_cost, print_heading, saved, whole

DISK = {
    "species": {"u": {"diffusion": 0.01, "reaction": "u*(1 - u(t - 1))", "history": 1}},
    "domain": {
        "x": {"length": 2, "cells": 512},
        "y": {"length": 2, "cells": 512},
        "inside": "(x - 1)^2 + (y - 1)^2 < 1",
    },
    "time": {"end": 1},
}


def competitors(
    species: int = 3, cells: int = 20_000, impulses: int = 20, frames: int = 100
) -> str:
    """A ring in which each is held back by itself and the next, and the first is harvested."""
    case = {
        "species": {
            f"u{n}": {
                "diffusion": 0.1,
                "reaction": f"u{n}*(1 - u{n}(t - 1) - 0.5*u{(n + 1) % species}(t - 1))",
                "history": f"0.5 + 0.2*cos(x + {n})",
            }
            for n in range(species)
        },
        "domain": {"x": {"length": cells / 2, "cells": cells}},
        "impulses": [{"every": 40 / impulses, "set": {"u0": f"(1 - {2 / impulses})*u0"}}],
        "time": {"end": 40},
        "output": {"every": 40 / frames},
    }
    return run(saved(f"ring-{species}-{cells}-{impulses}-{frames}.yaml", case))


def run(arguments: str) -> str:
    return f"run {arguments} --backend cpu --no-checkpoint -o ours.nc"


ROWS = {
    "starting": run("food-chain --set time.end=0.01"),
    "20 modes of a disk": f"modes {saved('disk.yaml', DISK)} --modes 20",
    "3 competitors": competitors(),
    "  ten times the impulses": competitors(impulses=200),
    "  the frames": competitors(frames=1000),
    "  the cells": competitors(cells=200_000),
    "  the species": competitors(species=30),
}

print_heading("costs")
for label, arguments in ROWS.items():
    whole(arguments)  # which compiles its kernels
    print_cost(label, median(partial(whole, arguments)))
