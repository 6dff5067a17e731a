"""Runs and sweeps under mpirun, against a single process."""

import os
import re

import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from support.models import EXPLICIT, EXPONENTIAL, changed, grid, logistic, scalar, shipped, span
from support.program import Output

KICK = {"impulses": [{"every": 0.7, "set": {"u": "u + 0.1*x*u(t - tau)"}}]}
RING = {
    "domain.y.ends": "periodic",
    "domain.inside": "x + sin(3*y) > 0",
    "species.u.diffusion": "D*(1 + y)",
}
CASES = {
    "line": logistic(span(2, 1), KICK, cells=[29], D=0.01, rough=0.3, tau=0.02),
    "masked ring": logistic(span(2, 1), KICK, RING, cells=(9, 14), D=0.01, rough=0.3, drift=0.1),
    "threshold": changed(
        logistic(span(1), cells=(3, 14), D=0.01, wave=0.4, tau=0.3),
        {"species.u.reaction": "u*(2 - u(t - tau)) - if(u > 0.7, 2, 0)"},
    ),
    "box": logistic(span(2, 1), KICK, cells=(5, 3, 13), D=0.02, rough=0.3),
}
HARVEST = shipped("local-harvest", EXPLICIT, span(3, 0.5), grid(6, 13))


def ranks(count):
    # Without these, Open MPI probes for networks, and waits a second before it ends a failed run.
    settings = {
        "btl": "self,vader",
        "pml": "ob1",
        "mpi_yield_when_idle": "1",
        "odls_base_sigkill_timeout": "0",
    }
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-np", str(count)]
    for name, value in settings.items():
        launcher += ["--mca", name, value]
    return {
        "under": launcher,
        # glibc then fills new memory with huge numbers, which shows a halo that was never filled.
        "MALLOC_PERTURB_": "128",
        # Open MPI does not free everything.
        "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":detect_leaks=0",
    }


@pytest.mark.parametrize("method", [EXPLICIT, EXPONENTIAL], ids=str)
@pytest.mark.parametrize("name", CASES)
def test_slabs_agree_with_a_single_process(program, name, method):
    case = changed(CASES[name], method)
    alone = program.simulate(case)
    for count in (2, 3):
        shared = program.simulate(case, **ranks(count))
        assert shared.summary["ranks"] == count
        assert_allclose(shared["u"], alone["u"], rtol=1e-12 if method is EXPLICIT else 1e-6)


def test_a_series_in_the_stencil_reads_no_halo_that_is_unfilled(program):
    """Mode 1 decays at the stencil's own rate, which is stiff enough here for a long series."""
    species = {"diffusion": 10, "reaction": "-u", "history": "1 + 0.5*cos(pi*x)"}
    case = {"species": {"u": species}, "domain": {"x": {"length": 1, "cells": 16}}}
    out = program.simulate(changed(case, EXPONENTIAL, span(0.02, 0.02)), **ranks(2))
    rate = 10 * (32 * np.sin(np.pi / 32)) ** 2
    exact = np.exp(-0.02) * (1 + 0.5 * np.exp(-0.02 * rate) * np.cos(np.pi * out["x"]))
    assert_allclose(out["u"][-1], exact, rtol=1e-6)


def test_slabs_take_up_what_one_process_had_on_a_coarse_grid(program):
    case = logistic(EXPONENTIAL, span(2, 1), cells=[64], D=0.3, wave=0.3, tau=0.4)
    whole = program.simulate(case)
    assert program.simulate(changed(case, {"time.end": 1})).summary["coarse_steps"] > 0
    assert_allclose(program.simulate(case, "--resume", **ranks(2))["u"], whole["u"], rtol=5e-6)


def test_a_checkpoint_resumes_on_another_number_of_ranks(simulate):
    whole = simulate(HARVEST)
    simulate(changed(HARVEST, {"time.end": 1}), **ranks(2))
    simulate(changed(HARVEST, {"time.end": 2}), "--resume", **ranks(3))
    assert_allclose(simulate(HARVEST, "--resume", **ranks(1))["v"], whole["v"], rtol=1e-12)


@pytest.mark.parametrize(("cells", "working"), [((), 1), ((2,), 1), ((9,), 2)])
def test_ranks_beyond_the_rows_stay_idle(program, cells, working):
    case = logistic(span(1), cells=cells)
    shared = program.simulate(case, **ranks(3))
    assert shared.summary["ranks"] == working
    assert_allclose(shared["u"], program.simulate(case)["u"], rtol=1e-12)


@pytest.mark.parametrize(
    "seasons", [{}, {"time.period": 2, "species.u.reaction": "u*(2 + cos(pi*t) - u(t - tau))"}]
)
def test_a_sweep_is_shared(program, seasons):
    arguments = ["sweep", program.write(logistic(span(60), seasons)), "--vary", "tau=0.5:1.5:7"]
    alone, samples = (
        program.json(*arguments),
        Output(program.folder / "case-sweep.nc")["sample_value"],
    )
    for count in (2, 3):
        shared = program.json(*arguments, **ranks(count))
        assert [p["max"] for p in shared["points"]] == [p["max"] for p in alone["points"]]
        assert_array_equal(Output(program.folder / "case-sweep.nc")["sample_value"], samples)


def test_a_fault_ends_every_rank_with_one_message(program):
    case = program.write(scalar(span(3), {"species.u.reaction": "u^2*(x > 0.9)"}, cells=[12]))
    message = program("run", case, status=1, **ranks(3)).stderr
    assert (message.count("blew up"), "x = 0.958" in message) == (1, True)
    assert (
        program("run", case, "--set", "time.end=-1", status=2, **ranks(3)).stderr.count(
            "must be positive"
        )
        == 1
    )
    (program.folder / "taken.nc.part").mkdir()  # only the leader meets this
    assert (
        program("run", case, "-o", "taken.nc", status=1, **ranks(2)).stderr.count("cannot write")
        == 1
    )


def in_script(count, text):
    """`$0` is the program, and RANK differs between the ranks."""
    launch = ranks(count)
    return launch | {
        "under": [*launch["under"], "sh", "-ec", f"RANK=$OMPI_COMM_WORLD_RANK; {text}"]
    }


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("run case.yaml --set tau=1.$((RANK / 2))", "rank 2 has  parameters.tau = 1.1"),
        ("run case.yaml --set time.end=1$RANK", "rank 1 has  time.end = 11"),
        (
            "run case.yaml --set solver.method=$(test $RANK = 1 && echo explicit || echo auto)",
            "text",
        ),
        ("run case.yaml -o out$RANK.nc", "out1.nc"),
        ("run case.yaml $(test $RANK = 1 || echo --resume)", "--resume"),
        ("run $((RANK / 2))/case.yaml", "maps.m.checksum"),
        ("sweep case.yaml --vary tau=1:2:$((RANK + 3))", "--vary tau"),
    ],
)
def test_ranks_with_different_work_refuse(program, arguments, named):
    program.write(logistic(span(1), cells=[9]))
    for folder in "01":
        (program.folder / folder).mkdir()
        mapped = logistic({"maps.m": {"file": "m.nc", "variable": "m"}}, cells=[9])
        program.write(mapped, f"{folder}/case.yaml")
        with netCDF4.Dataset(program.folder / folder / "m.nc", "w") as file:
            file.createDimension("x", 9)
            file.createVariable("m", "f8", "x")[:] = int(folder)
    said = program(status=2, **in_script(3, f'"$0" {arguments}')).stderr
    assert (said.count("different work"), named in said) == (1, True)
    assert list(program.files()) == ["case.yaml"]


def test_ranks_may_differ_in_threads_or_work_apart(program):
    case = program.write(logistic(span(1), cells=[9]))
    assert (
        program.json(**in_script(2, f'"$0" run {case} --threads $((RANK + 1)) "$@"'))["ranks"] == 2
    )
    own = f'TARDIGRID_MPI=off "$0" run {case} --set level=$RANK -o $RANK.nc'
    program(**in_script(2, own))
    assert [Output(program.folder / f"{rank}.nc")["u"][0, 0] for rank in (0, 1)] == [0, 1]


def test_a_script_under_the_launcher_checks_and_then_runs(program):
    case = program.write(logistic(span(1), cells=[9]))
    lines = f'"$0" --version; "$0" check {case}; "$0" run {case} --json; "$0" modes {case}'
    said = program(**in_script(2, lines)).stdout
    assert (said.count('"ranks"'), said.count("tardigrid 0")) == (1, 1)
    assert re.search(r'"ranks": ?2', said)
    twice = program(status=2, **in_script(2, f'"$0" run {case}; "$0" run {case}')).stderr
    assert "put mpirun before each" in twice


def test_ranks_catch_up_with_later_frames_in_another_order_of_species(program):
    whole = program.simulate(HARVEST)
    program.simulate(changed(HARVEST, {"time.end": 1}))
    program.simulate(changed(HARVEST, {"time.end": 2}), "--resume", "--no-checkpoint")
    swapped = changed(HARVEST, {"species": dict(reversed(HARVEST["species"].items()))})
    assert_allclose(program.simulate(swapped, "--resume", **ranks(2))["w"], whole["w"], rtol=1e-12)
