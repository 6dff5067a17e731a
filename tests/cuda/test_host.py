"""The host side of the CUDA back end, against the double in double.c. No kernel runs."""

import os
import re

import pytest

from support.models import EXPONENTIAL, changed, grid, shipped, span

DOUBLE = {"LD_LIBRARY_PATH": os.environ.get("TARDIGRID_CUDA_DOUBLE", "")}
PLANE = shipped("local-harvest", span(1.5), grid(301, 7))


def counts(done):
    return [
        int(n)
        for n in re.search(r"double: (\d+) calls, (\d+) launches, (\d+)", done.stderr).groups()
    ]


def test_devices_are_listed_and_auto_takes_one_for_a_large_run(program):
    found = [
        d["name"] for d in program.json("devices", **DOUBLE)["devices"] if d["backend"] == "cuda"
    ]
    assert found == ["Double 0", "Double 1"]
    assert program.json("check", "plane-waves", **DOUBLE)["backend"] == "cuda"
    assert program.json("check", "food-chain", **DOUBLE)["backend"] == "cpu"
    assert (
        "memory"
        in program(
            "check", "plane-waves", "--set", "domain.x.cells=9999", status=2, **DOUBLE
        ).stderr
    )


@pytest.mark.parametrize(
    "change", [{"solver.method": "explicit", "solver.precision": "single"}, EXPONENTIAL], ids=str
)
def test_a_run_makes_only_valid_calls_and_releases_everything(program, change):
    case = program.write(
        changed(
            PLANE,
            change,
            {"solver.step": 1e-4, "time.end": 1e-3, "impulses": [{"at": 5e-4, "set": {"u": 1}}]},
        )
    )
    _, launches, transforms = counts(
        program("run", case, "--backend", "cuda", "--device", 1, **DOUBLE)
    )
    assert launches > 50
    assert (transforms > 0) == (change is EXPONENTIAL)


def test_a_failure_at_any_call_is_reported_and_cleaned_up(program):
    arguments = [
        "run",
        program.write(changed(PLANE, EXPONENTIAL, {"time.end": 0.01, "solver.step": 0.01})),
        "--backend",
        "cuda",
    ]
    calls = counts(program(*arguments, **DOUBLE))[0]
    for n in [*range(1, 12), *range(12, calls, 11), calls]:
        done = program(*arguments, status=1, CUDA_DOUBLE_FAILS=str(n), **DOUBLE)
        assert "Double 0" in done.stderr
        assert counts(done)[0] >= n
