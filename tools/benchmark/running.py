"""Starts tardigrid and its peers, and takes their time and peak memory."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
PROGRAM = HERE.parents[1] / "build" / "tardigrid"
FULL = "--set solver.grid=full"  # never step on a coarser grid


@dataclass
class Cost:
    seconds: float  # less any compiling
    megabytes: float  # of the largest process
    report: dict[str, Any]


def execute(*command: object) -> tuple[str, float]:
    words = [str(word) for word in command]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout
        output = child.stdout.read()
        _, child.returncode, usage = os.wait4(child.pid, 0)
    if child.returncode:
        sys.exit(f"This failed: {' '.join(words)}")
    return output, usage.ru_maxrss / 1e3


def ours(arguments: str, under: Sequence[str] = ()) -> Cost:
    """Runs tardigrid, which writes ours.nc. `under` is a command to start it with."""
    words = arguments.split() + (["--no-checkpoint"] if arguments.startswith("run") else [])
    output, megabytes = execute(*under, PROGRAM, *words, "-o", "ours.nc", "--json", "--quiet")
    report = json.loads(output)
    return Cost(report["seconds"], megabytes, report)


def saved(name: str, case: object) -> str:
    Path(name).write_text(json.dumps(case))
    return name


def whole(arguments: str) -> Cost:
    start = time.perf_counter()
    output, megabytes = execute(PROGRAM, *arguments.split(), "--json", "--quiet")
    return Cost(time.perf_counter() - start, megabytes, json.loads(output))


def peer(arguments: str) -> Cost:
    """A script that prints its seconds, and saves its answer as doubles in answer.bin."""
    script, *words = arguments.split()
    language = "Rscript" if script.endswith(".R") else sys.executable
    output, megabytes = execute(language, HERE / script, *words)
    return Cost(float(output.split()[-1]), megabytes, {})


def median(run: Callable[[], Cost], *taken: Cost) -> Cost:
    """Of three runs, or of seven short ones."""
    costs = list(taken)
    while len(costs) < 3 or (len(costs) < 7 and costs[0].seconds < 1):
        costs.append(run())
    return sorted(costs, key=lambda cost: cost.seconds)[len(costs) // 2]


def print_heading(title: str) -> None:
    print(f"{title:28}{'steps':>7}{'seconds':>9}{'MB':>6}")


def print_cost(label: str, cost: Cost) -> None:
    steps = cost.report.get("steps", "")
    print(f"{label:28}{steps:7}{cost.seconds:9.2f}{cost.megabytes:6.0f}", flush=True)
