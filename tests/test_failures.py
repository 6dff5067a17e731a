"""A run that cannot go on says where and when, and leaves its frames readable."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.models import grid, scalar, shipped, span
from support.program import Output, numbers_in


def mentions(message, value, within):
    return any(abs(number - value) <= within for number in numbers_in(message))


def test_a_blow_up_names_its_time_and_place_and_keeps_the_frames(program, backend):
    # u' = u^2 ends at t = 1/u(0), first in the middle cell (3.5, 6.5), where u(0) = 1.6.
    shape = {"cells": (7, 13), "lengths": (7, 13), "nx": 2, "ny": 2}
    case = scalar(span(2, 0.25), d=1, level=1, wave=0.6, **shape)
    message = program("run", program.write(case), "--backend", backend, status=1).stderr
    assert mentions(message, 0.625, 1e-3), message
    assert mentions(message, 3.5, 0), message
    assert mentions(message, 6.5, 0), message
    out = Output(program.folder / "case.nc")
    assert list(out["time"]) == [0, 0.25, 0.5]
    assert_allclose(out["u"][-1], 1 / (1 / out["u"][0] - 0.5), rtol=1e-4)


def test_a_blow_up_under_a_fixed_step_writes_no_infinite_frame(program, backend):
    case = scalar(span(3, 0.25), {"solver.step": 0.01}, d=1)
    program("run", program.write(case), "--backend", backend, status=1)
    u = Output(program.folder / "case.nc")["u"]
    assert len(u) >= 4
    assert np.isfinite(u).all()


SPOILED = """
parameters: {expiry: 1.375, stock: 1}
species:
  grass: {reaction: -grass, history: 1}
  hares: {reaction: sqrt(expiry - t), history: sqrt(stock)}
time: {end: 3}
output: {every: 0.5}
"""


@pytest.mark.parametrize("options", [[], ["--set", "solver.step=0.01"]], ids=["adaptive", "fixed"])
def test_a_nan_names_its_species_and_time(program, backend, options):
    message = program(
        "run", program.write(SPOILED), "--backend", backend, *options, status=1
    ).stderr
    assert "hares" in message
    assert "grass" not in message
    assert mentions(message, 1.375, 0.011), message
    out = Output(program.folder / "case.nc")
    assert_allclose(out["grass"], np.exp(-np.array([0, 0.5, 1])), rtol=1e-5)


def test_a_nan_in_the_history_names_its_species(program, backend):
    arguments = ["--backend", backend, "--set", "stock=-1"]
    assert "hares" in program("run", program.write(SPOILED), *arguments, status=2).stderr
    arguments[-1] = "species.hares.history=sqrt(t - 1)"
    assert "hares" in program("run", program.write(SPOILED), *arguments, status=1).stderr


@pytest.mark.parametrize("cells", [3_000_000, 2_000_000_000])
def test_a_case_too_large_for_memory_is_refused_with_what_it_needs(program, backend, cells):
    case = shipped("plane-waves", grid(cells, cells))
    message = program("run", program.write(case), "--backend", backend, status=2).stderr
    assert "memory" in message
    assert any(unit in message for unit in ("GB", "TB", "PB", "EB", "iB")), message
    assert not (program.folder / "case.nc").exists()


def test_an_output_that_cannot_be_written_is_named(program):
    done = program("run", program.write(scalar()), "-o", "absent/out.nc", status=2)
    assert "absent/out.nc" in done.stderr
