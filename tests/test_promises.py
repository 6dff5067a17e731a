"""What users stored with a release opens whole, and what they scripted goes on working."""

import json
import math
import re
import shutil

import netCDF4
import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose, assert_array_equal

from support.models import changed, equations
from support.program import ROOT, Output
from support.reference import Reference

STORED = ROOT / "tests" / "format-1"
END = 4


def restore(program, folder):
    shutil.copytree(STORED / folder, program.folder, dirs_exist_ok=True)


def stored_case(name, *changes):
    case = yaml.safe_load((STORED / "runs" / f"{name}.yaml").read_text("utf-8"))
    return changed(case, {"time.end": END}, *changes)


def solved(reference, times):
    states = np.array([reference.state(t) for t in times])
    return dict(zip(reference.species, states.swapaxes(0, 1), strict=True))


def plain(name, *changes):
    return lambda times: solved(Reference(stored_case(name, *changes)), times)


def chain(**species):
    return {
        f"species.{name}": {"reaction": reaction, "history": history}
        for name, (reaction, history) in species.items()
    }


def in_the_lake(times):
    depth = Output(STORED / "runs" / "depth.nc")["depth"].clip(0)
    fields = solved(Reference(stored_case("mask"), inside=depth > 0, depth=depth), times)
    return {name: np.where(depth > 0, field, np.nan) for name, field in fields.items()}


def two_modes(times):
    x, y = np.meshgrid((np.arange(4) + 0.5) / 4, (np.arange(3) + 0.5) / 3)
    flat, wavy = (
        solved(Reference(equations(END, u=(f"0.3*u(t - 0.7) - {mu}*0.01*pi^2*u", 1))), times)["u"]
        for mu in (1, 5)
    )
    hump = np.sin(np.pi * y)
    return {
        "u": np.multiply.outer(flat, 2 * hump)
        + np.multiply.outer(wavy, np.cos(2 * np.pi * x) * hump)
    }


# The reference knows only plain delays, so each mean over the past gets an equation of its own.
LEVEL = "0.5 + 0.2*x"
EXACT = {
    name: plain(name)
    for name in ["explicit", "exponential", "coarse", "impulses", "single", "fixed", "stale"]
} | {
    "mask": in_the_lake,
    "spectral": two_modes,
    "stopped": plain("stopped", {"species.u.history": "0.5 + 0.1*x", "species.v.history": 0.75}),
    "gamma": plain(
        "gamma",
        {"species.u.reaction": "1.5*u*(1 - g) - u*v", "species.v.reaction": "v*(e - 0.5)"},
        chain(f=("(u - f)/0.4", 0.5), g=("(f - g)/0.4", 0.5), e=("(u - e)/0.5", 0.5)),
    ),
    "windows": plain(
        "windows",
        {"species.u.reaction": "u*(1.5 - w - 0.5*s)"},
        chain(
            w=("(u(t - 0.5) - u(t - 2.5))/2", LEVEL),
            m=("(u - u(t - 2))/2", LEVEL),
            s=("m - u(t - 2)", LEVEL),
        ),
    ),
}


@pytest.mark.parametrize("name", EXACT)
def test_a_stored_run_resumes_within_its_tolerance(program, backend, name):
    """In two stages, so that the checkpoint that it then writes is read too."""
    restore(program, "runs")
    stored = Output(program.folder / f"{name}.nc")
    arguments = ["run", f"{name}.yaml", "--resume", "--backend", backend, "--set"]
    first = program.json(*arguments, "time.end=3.5")
    assert 1 < first["resumed_from"] <= 2
    assert program.json(*arguments, f"time.end={END}")["resumed_from"] == 3.5
    resumed = Output(stored.path)
    assert resumed["time"].tolist() == [n / 2 for n in range(2 * END + 1)]
    exact, kept = EXACT[name](resumed["time"]), stored["time"] <= first["resumed_from"]
    tolerance = float(stored_case(name).get("solver", {}).get("tolerance", 1e-6))
    for species in stored.species:
        assert_array_equal(resumed[species][: kept.sum()], stored[species][kept])
        assert_allclose(resumed[species], exact[species], rtol=10 * tolerance)


def test_a_stored_run_resumes_with_its_species_in_another_order(program):
    restore(program, "runs")
    case = stored_case("gamma")
    case |= {key: dict(reversed(case[key].items())) for key in ("species", "distributions")}
    program("run", program.write(case, "gamma.yaml"), "--resume")
    resumed = Output(program.folder / "gamma.nc")
    assert_allclose(resumed["v"], EXACT["gamma"](resumed["time"])["v"], rtol=1e-5)


@pytest.mark.parametrize(("name", "said"), [("misread", "gap"), ("mask", "map 'depth'")])
def test_a_stored_run_is_not_continued_in_another_habitat(program, name, said):
    restore(program, "runs")
    if name == "mask":
        with netCDF4.Dataset(program.folder / "depth.nc", "a") as file:
            file["depth"][0, 0] = 9
    before = program.files()
    assert said in program("run", f"{name}.yaml", "--resume", status=2).stderr
    assert program.files() == before


def test_a_stored_result_is_not_continued_by_another_model(program):
    restore(program, "runs")
    arguments = ["run", "fixed.yaml", "--set", "species.v.history=1"]
    program(*arguments)
    (program.folder / "fixed.nc.bak").replace(program.folder / "fixed.nc")
    assert "another model" in program(*arguments, "--resume", status=2).stderr


@pytest.mark.parametrize(("name", "slot"), [("stopped", "stopped"), ("fixed", "bak")])
def test_a_stored_run_displaces_a_backup_only_if_it_had_finished(program, name, slot):
    restore(program, "runs")
    older = program.files()[f"{name}.nc"]
    shutil.copy(program.folder / "gamma.nc", program.folder / f"{name}.nc.bak")
    program("run", f"{name}.yaml")
    assert program.files()[f"{name}.nc.{slot}"] == older


def test_a_stored_run_with_noise_resumes_and_its_case_repeats_it(program):
    restore(program, "")
    stored = Output(program.folder / "case.nc")
    program("run", "case.yaml", "--resume", "--set", "time.end=4")
    program("run", program.write(stored.attributes["case"], "again.yaml"), "--set", "time.end=4")
    resumed, fresh = (Output(program.folder / name) for name in ("case.nc", "again.nc"))
    for name in stored.species:
        assert_array_equal(resumed[name][: len(stored[name])], stored[name])
        assert_allclose(resumed[name], fresh[name], rtol=1e-5)


def test_a_stored_checkpoint_gains_what_switches_need(program):
    """From t = log 9 the catch is 1/4, landed a unit of time later; five pulses add to it."""
    restore(program, "")
    summary = program.json("run", "threshold.yaml", "--resume", "--set", "time.end=10.5")
    assert summary["resumed_from"] == 1.5
    assert summary["max"]["v"] == pytest.approx((9.5 - math.log(9)) / 4 + 0.05, rel=1e-5)


RESULTS = [path for path in sorted(STORED.glob("*/*.nc")) if path.stem not in ("depth", "map")]


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.stem)
def test_a_stored_result_is_drawn(program, path):
    """Its title is in the picture, which is in SVG so that it can be read."""
    program("plot", path, "-o", "picture.svg")
    title = Output(path).attributes["title"]
    assert title[:20] in (program.folder / "picture.svg").read_text("utf-8")


def assert_has_fields(now, then, place):
    """Lists may have other lengths, and any field may be null where it does not apply."""
    if isinstance(then, dict):
        for name, value in then.items():
            assert name in now, f"{place}.{name}"
            assert_has_fields(now[name], value, f"{place}.{name}")
    elif isinstance(then, list):
        assert isinstance(now, list), place
        assert now or not then, place
        for pair in zip(now, then, strict=False):
            assert_has_fields(*pair, f"{place}[]")
    elif now is not None and then is not None:
        assert type(now) is type(then) or {type(now), type(then)} == {int, float}, place


def layout_of(path):
    with netCDF4.Dataset(path) as file:
        items = {("", name) for name in file.ncattrs()} | {("format", file.getncattr("format"))}
        for name, variable in file.variables.items():
            items |= {(name, variable.dimensions, variable.dtype)}
            items |= {(name, attribute) for attribute in variable.ncattrs()}
    return items


@pytest.mark.parametrize("name", sorted(path.stem for path in STORED.glob("commands/*.json")))
def test_a_command_still_gives_every_field_and_variable(program, name):
    restore(program, "commands")
    stored = json.loads((program.folder / f"{name}.json").read_text("utf-8"))
    assert_has_fields(program.json(*stored["arguments"]), stored["printed"], name)
    if (result := program.folder / f"{name}.nc").exists():
        then = STORED / "commands" / result.name
        assert result.with_suffix(".nc.bak").read_bytes() == then.read_bytes()
        assert layout_of(then) <= layout_of(result)


def test_every_key_of_a_case_keeps_its_meaning(program):
    restore(program, "commands")
    program("run", "every-key.yaml")
    then, now = (Output(program.folder / f"{name}every-key.nc") for name in ("run-", ""))
    assert now.species == then.species
    for name, values in then.variables.items():
        assert_allclose(now[name], values, rtol=1e-5)


def test_every_option_and_shipped_case_is_still_there(program):
    for line in (STORED / "commands" / "options.txt").read_text().splitlines():
        command, *options = line.split()
        assert set(options) <= set(re.findall(r"--?[a-z-]+", program(command, "--help").stdout))
    then = json.loads((STORED / "commands" / "cases.json").read_text("utf-8"))["printed"]
    names = [{case["name"] for case in each["cases"]} for each in (then, program.json("cases"))]
    assert names[0] <= names[1]
