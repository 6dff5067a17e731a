"""The netCDF file, as users' tools see it. The writer is the same on every back end."""

import re
import signal
import subprocess
import time

import numpy as np
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkIONetCDF import vtkNetCDFCFReader

from support.models import grid, logistic, scalar, shipped, span
from support.program import PATIENCE, ROOT, Output

GRIDS = [(), (5,), (5, 4), (5, 4, 3)]


@pytest.mark.parametrize(
    ("output", "end", "times"),
    [
        ({"every": 0.1}, 1, [k * 0.1 for k in range(11)]),
        ({"every": 0.4}, 1, [0, 0.4, 0.8, 1]),
        ({"every": 0.1}, 0.3, [0, 0.1, 0.2, 0.3]),
        ({"every": 0.3}, 0.9, [0, 0.3, 0.6, 0.9]),
        ({"every": 5}, 1, [0, 1]),
        ({"every": 0.5, "from": 0.75}, 2, [0.75, 1.25, 1.75, 2]),
        ({"from": 2}, 2, [2]),
        ({}, 50, [k * 0.25 for k in range(201)]),
    ],
)
def test_frames_stand_exactly_at_their_times_and_at_the_end(program, output, end, times):
    changes = {f"output.{key}": value for key, value in output.items()}
    out = program.simulate(scalar(changes, {"time.end": end}, a=-0.1))
    assert list(out["time"]) == times
    assert out.summary["frames"] == len(times)
    assert_allclose(out["u"], np.exp(-0.1 * out["time"]), rtol=1e-5)


@pytest.mark.parametrize("cells", GRIDS, ids=str)
def test_xarray_finds_time_and_the_cell_centres(program, cells):
    out = program.simulate(logistic(span(1, 0.5), cells=cells))
    with xarray.open_dataset(out.path) as data:
        assert data["u"].dims == ("time", *reversed("xyz"[: len(cells)]))
        assert data["time"].values.tolist() == [0, 0.5, 1]
        for axis, n, length in zip("xyz", cells, (1, 2, 3), strict=False):
            assert_allclose(data[axis], (np.arange(n) + 0.5) * length / n, rtol=1e-15)


@pytest.mark.parametrize("units", ["days", "hours", "seconds", "years", "days since 2001-03-01"])
def test_the_manuals_xarray_recipe_works_in_any_unit_of_time(program, monkeypatch, units):
    [recipe] = re.findall(
        r"`(xarray\..*)\.plot\(\)`", (ROOT / "docs/pictures.md").read_text("utf-8")
    )
    brief = ["--set", "time.end=100", "--set", "domain.x.cells=8"]
    program("run", "food-chain", *brief, "--set", f"time.units={units}")
    monkeypatch.chdir(program.folder)
    assert_array_equal(eval(recipe), Output("food-chain.nc")["u"][-1])


def test_xarray_reads_time_in_days_and_the_labels(program):
    names = {"time.units": "days", "species.u.label": "Daphnia", "species.u.units": "mg/L"}
    with xarray.open_dataset(program.simulate(logistic(names)).path) as data:
        assert data["u"].attrs["long_name"] == "Daphnia"
        assert data["u"].attrs["units"] == "mg/L"
        assert data["time"][-1] == np.timedelta64(1, "D")


def test_ncdump_reads_the_64_bit_offset_format(program):
    path = program.simulate(logistic(span(1, 0.5), cells=(5, 4))).path
    assert subprocess.check_output(["ncdump", "-k", path], text=True).strip() == "64-bit offset"
    text = subprocess.check_output(["ncdump", path], text=True)
    assert "time = UNLIMITED ; // (3 currently)" in text
    assert "double u(time, y, x)" in text
    assert "u:_FillValue = NaN" in text


@pytest.mark.parametrize("cells", GRIDS[2:], ids=str)
def test_vtk_finds_the_times_and_a_flat_grid(program, cells):
    out = program.simulate(logistic(span(1, 0.5), cells=cells, wave=0.2))
    reader = vtkNetCDFCFReader()
    reader.SetFileName(str(out.path))
    reader.UpdateInformation()
    times = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
    assert times == (0, 0.5, 1)
    reader.UpdateTimeStep(0.5)
    data = reader.GetOutputDataObject(0)
    assert data.GetClassName() in ("vtkImageData", "vtkRectilinearGrid")
    assert_allclose(data.GetBounds()[:4], [0.1, 0.9, 0.25, 1.75])
    assert_array_equal(vtk_to_numpy(data.GetPointData().GetArray("u")), out["u"][1].ravel())


def test_only_the_chosen_species_are_saved_in_the_chosen_precision(program):
    brief = span(1, 0.5) | grid(8)
    whole = program.simulate(shipped("food-chain", brief))
    choice = {"output.species": ["w", "u"], "output.precision": "single"}
    part = program.simulate(shipped("food-chain", brief, choice))
    assert sorted(part.species) == ["u", "w"]
    assert part["w"].dtype == np.float32
    assert_array_equal(part["w"], whole["w"].astype(np.float32))


def test_a_file_is_enough_to_repeat_its_run(program):
    settings = ["tau1=0.4", "time.end=3", "domain.x.cells=7", "impulses.0.every=0.9"]
    settings += ["solver.tolerance=1e-5"]
    first = program.simulate(shipped("local-harvest"), *(f"--set={s}" for s in settings))
    again = program.simulate(first.attributes["case"])
    assert first["u"].shape == (7, 10, 7)
    for name in first.variables:
        assert_array_equal(again[name], first[name])
    assert int(first.attributes["format"]) == 1
    assert first.attributes["method"] == first.summary["method"]


def test_an_older_file_is_kept_as_a_backup(program):
    older = program.simulate(scalar(level=1)).path.read_bytes()
    assert program.simulate(scalar(level=2))["u"][0] == 2
    assert (program.folder / "out.nc.bak").read_bytes() == older


def frames_so_far(path, process, count):
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        try:
            out = Output(path)
            if len(out.variables.get("time", [])) >= count:
                return out
        except OSError:
            pass  # the header is not there yet
        time.sleep(0.02)
    raise AssertionError(f"{count} frames never came; exit status {process.poll()}")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=str)
def test_whole_frames_are_readable_during_a_run_and_after_a_signal(program, stop):
    # Diffusion keeps the mean at 1 in every frame, and keeps the steps short.
    case = scalar(span(1e6, 1), cells=[64], D=1, wave=0.5)
    path = program.folder / "case.nc"
    with program.started("run", program.write(case), "--quiet") as process:
        during = frames_so_far(path, process, 3)
        process.send_signal(stop)
        assert process.wait(PATIENCE) in (128 + stop, -stop)
    after = Output(path)
    assert len(after["time"]) >= len(during["time"])
    for out in during, after:
        assert_array_equal(out["time"], np.arange(len(out["time"])))
        assert_allclose(out["u"].mean(axis=1), 1, rtol=1e-10)
