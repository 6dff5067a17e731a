"""The answer is the same on every back end, thread count and, within its digits, precision."""

import os
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from support.models import grid, logistic, shipped, span
from support.reference import Reference

SINGLE = {"solver.precision": "single"}

# Large enough to be split between threads, and across several blocks of rows.
LARGE = {
    "line": logistic(span(0.8), cells=[100003], lengths=[100003], D=0.4, tau=0.3, rough=0.01),
    "plane": shipped(
        "local-harvest",
        span(0.8),
        grid(601, 203),
        {"domain.x.length": 200, "domain.y.length": 80},
        T=0.45,
        tau1=0.3,
    ),
    "box": logistic(
        span(0.8), cells=(67, 41, 47), lengths=(67, 41, 47), D=0.2, tau=0.3, rough=0.01
    ),
}


@pytest.mark.parametrize("name", LARGE)
def test_results_are_the_same_bit_for_bit_on_any_number_of_threads(simulate, name):
    one, *others = (
        simulate(LARGE[name], "--threads", count, POCL_MAX_PTHREAD_COUNT=count) for count in "123"
    )
    for other in others:
        assert other.summary["steps"] == one.summary["steps"]
        for species in one.species:
            assert_array_equal(other[species], one[species])


@pytest.mark.not_on("cpu")
@pytest.mark.parametrize("name", LARGE)
def test_a_fixed_step_gives_what_the_cpu_gives_to_round_off(program, simulate, name):
    step = ["--set", "solver.step=0.05"]
    here = simulate(LARGE[name], *step)
    there = program.simulate(LARGE[name], "--backend", "cpu", *step)
    for species in here.species:
        assert_allclose(here[species], there[species], rtol=1e-12)


@pytest.mark.not_on("cpu")
def test_an_adaptive_step_gives_what_the_cpu_gives_within_the_tolerance(program, simulate):
    case = shipped("local-harvest", span(8, 1))
    here, there = simulate(case), program.simulate(case, "--backend", "cpu")
    for species in "uvw":
        assert_allclose(here[species], there[species], rtol=1e-5)


def test_single_precision_is_right_to_about_four_digits(simulate):
    case = shipped("local-harvest", span(3, 0.5), grid(9, 5), SINGLE)
    out = simulate(case)
    assert_array_equal(out["u"], out["u"].astype(np.float32))
    assert Reference(case).error_of(out) < 2e-4


def test_the_back_end_asked_for_is_the_one_used(simulate, backend):
    out = simulate(logistic())
    assert out.summary["backend"] == backend
    assert out.attributes["backend"] == backend


def test_devices_lists_the_back_end_as_usable(program, backend):
    devices = [d for d in program.json("devices")["devices"] if d["backend"] == backend]
    usable = [device for device in devices if device["usable"]]
    assert usable
    assert usable[0]["name"] in program("devices").stdout


def test_a_device_that_does_not_exist_is_refused(program, backend):
    arguments = ["--backend", backend, "--device", 99]
    assert "99" in program("run", program.write(logistic()), *arguments, status=2).stderr


def test_a_second_run_and_new_numbers_compile_nothing(simulate, tmp_path):
    def cached_after(*options):
        simulate(logistic(), *options, XDG_CACHE_HOME=str(tmp_path / "cache"))
        files = (tmp_path / "cache" / "tardigrid").rglob("*")
        return {path: path.stat().st_ino for path in files if path.is_file()}

    first = cached_after()
    assert first
    assert cached_after() == first
    assert cached_after("--set", "tau=0.3", "--set", "a=0.7", "--set", "time.end=2") == first


def test_without_opencl_devices_says_why_and_auto_takes_the_cpu(program, tmp_path):
    (tmp_path / "vendors").mkdir()
    hidden = {"OCL_ICD_VENDORS": str(tmp_path / "vendors")}
    opencl = [d for d in program.json("devices", **hidden)["devices"] if d["backend"] == "opencl"]
    assert opencl
    assert all(device["reason"] and not device["usable"] for device in opencl)
    assert program.simulate(logistic(), **hidden).summary["backend"] == "cpu"
    refusal = program("run", "case.yaml", "--backend", "opencl", status=2, **hidden)
    assert "opencl" in refusal.stderr.lower()


def test_a_broken_cache_and_a_home_that_cannot_be_written_do_no_harm(simulate, tmp_path):
    case, cache = logistic(span(1)), tmp_path / "cache"
    pocl = {
        "POCL_CACHE_DIR": str(Path(os.environ.get("XDG_CACHE_HOME", tmp_path)) / "pocl" / "kcache")
    }
    first = simulate(case, XDG_CACHE_HOME=str(cache), **pocl)
    for entry in (cache / "tardigrid").iterdir():
        entry.write_bytes(entry.read_bytes()[:-100])
    assert simulate(case, XDG_CACHE_HOME=str(cache), **pocl)["u"][-1] == first["u"][-1]
    (tmp_path / "file").touch()
    assert (
        simulate(case, XDG_CACHE_HOME="", HOME=str(tmp_path / "file"), **pocl)["u"][-1]
        == first["u"][-1]
    )


def test_without_a_compiler_the_cpu_says_what_to_install(program, tmp_path):
    refusal = program(
        "run", program.write(logistic()), "--backend", "cpu", status=2, PATH=str(tmp_path), CC=""
    )
    assert "install gcc" in refusal.stderr
    assert program.json("check", "case.yaml", PATH=str(tmp_path), CC="")["backend"] == "opencl"
