"""Checkpoints, signals, kills and full disks."""

import random
import resource
import shutil
import signal
import subprocess
import time

import netCDF4
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from support.models import EXPLICIT, EXPONENTIAL, changed, logistic, shipped, span
from support.program import Output, frames_in, wait_until

HARVEST = shipped("local-harvest", span(6, 0.5))
ENDLESS = logistic(span(1e6, 0.5), cells=[50], D=1e-4, rough=0.2)


def assert_same(found, exact):
    for name, values in exact.variables.items():
        assert_array_equal(found[name], values)


@pytest.mark.parametrize("method", [EXPLICIT, EXPONENTIAL], ids=str)
def test_an_extended_run_is_the_long_run_bit_for_bit(simulate, method):
    case = changed(HARVEST, method)
    whole = simulate(case)
    assert simulate(changed(case, {"time.end": 0.5})).summary["resumed_from"] is None
    assert simulate(changed(case, {"time.end": 3.5}), "--resume").summary["resumed_from"] == 0.5
    resumed = simulate(case, "--resume")
    assert_same(resumed, whole)
    assert (resumed.summary["max"], resumed.attributes["case"]) == (
        whole.summary["max"],
        whole.attributes["case"],
    )
    assert simulate(case, "--resume").summary["steps"] == 0


def test_a_run_goes_on_in_another_back_end(program, simulate):
    whole = simulate(HARVEST)
    program.simulate(changed(HARVEST, {"time.end": 3}), "--backend", "cpu")
    assert_allclose(simulate(HARVEST, "--resume")["v"], whole["v"], rtol=1e-6)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_run_survives_signals_at_random_moments(program, number):
    out, moments = program.folder / "out.nc", random.Random(number)
    arguments = ["run", program.write(ENDLESS), "-o", "out.nc", "--resume"]
    for _ in range(3):
        before = frames_in(out)
        with program.started(*arguments, stderr=subprocess.DEVNULL) as process:
            wait_until(lambda before=before: frames_in(out) > before + 20)
            if number == signal.SIGKILL:
                wait_until((program.folder / "out.nc.checkpoint").exists)
            time.sleep(moments.uniform(0, 0.1))
            process.send_signal(number)
            assert process.wait() == (-number if number == signal.SIGKILL else 128 + number)
        stopped = Output(out)
    case = changed(ENDLESS, {"time.end": float(stopped["time"][-1]) + 5})
    resumed = program.simulate(case, "--resume")
    assert resumed.summary["resumed_from"] > 0
    whole = program.simulate(case)
    assert_same(resumed, whole)
    assert_array_equal(stopped["u"], whole["u"][: len(stopped["u"])])


def test_with_no_checkpoint_it_starts_over_and_says_so(program):
    assert "starts over" in program("run", program.write(logistic()), "--resume").stderr


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ("tau1=0.7", "tau1"),
        ("domain.x.cells=12", "domain.x.cells"),
        ("species.w.reaction=-w", "species.w.reaction"),
        ("impulses.1.at=[2]", "impulses.1.at"),
        ("time.end=1", "already"),
    ],
)
def test_another_model_is_refused_by_its_difference(program, setting, named):
    before = program.simulate(HARVEST).path.read_bytes()
    assert (
        named
        in program(
            "run", "case.yaml", "-o", "out.nc", "--resume", "--set", setting, status=2
        ).stderr
    )
    assert (program.folder / "out.nc").read_bytes() == before


@pytest.mark.parametrize("seed", range(8))
def test_a_damaged_checkpoint_is_refused(program, seed):
    before = program.simulate(HARVEST).path.read_bytes()
    path, choice = program.folder / "out.nc.checkpoint", random.Random(seed)
    content = bytearray(path.read_bytes())
    if seed % 2:
        del content[choice.randrange(len(content)) if seed > 1 else 20 :]
    else:
        content[choice.randrange(4000, len(content))] ^= 1 << seed
    path.write_bytes(content)
    assert "damaged" in program("run", "case.yaml", "-o", "out.nc", "--resume", status=2).stderr
    assert (program.folder / "out.nc").read_bytes() == before


@pytest.mark.parametrize("room", [9_000, 30_001, 70_000])
def test_a_full_disk_leaves_whole_frames(program, room):
    case = changed(ENDLESS, {"time.end": 200})
    whole = program.simulate(case)

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    with program.started("run", "case.yaml", stderr=subprocess.PIPE, preexec_fn=limit) as process:
        assert b"too large" in process.stderr.read()
        assert process.wait() == 1
    kept = Output(program.folder / "case.nc")["u"]
    assert len(kept) > 0
    assert_array_equal(kept, whole["u"][: len(kept)])


def test_a_second_run_does_not_disturb_the_first(program):
    out = program.folder / "case.nc"
    with program.started("run", program.write(ENDLESS)):
        wait_until(lambda: frames_in(out) > 0)
        for options in ([], ["--resume"]):
            assert "another run" in program("run", "case.yaml", *options, status=2).stderr
        before = frames_in(out)
        wait_until(lambda: frames_in(out) > before)
    assert not (program.folder / "case.nc.bak").exists()


def test_an_interrupted_sweep_keeps_its_finished_members(program):
    arguments = [
        "sweep",
        program.write(logistic(cells=[4], D=0.01)),
        "--vary",
        "time.end=50,1e9",
        "--no-lyapunov",
    ]
    with program.on_terminal(*arguments) as (process, shown):
        assert any(b" 50%" in text for text in shown)
        process.terminate()
        assert process.wait() == 143
    peaks = Output(program.folder / "case-sweep.nc")["max"][:, 0]
    assert (peaks > 1).tolist() == [True, False]


def reversed_keys(section):
    return dict(reversed(section.items()))


# Noise, the links of gamma laws and the records of windows are all laid out by the order of things.
TANGLE = {
    "title": "Before",
    "distributions": {
        "G": {"kind": "gamma", "shape": 2, "mean": 0.6},
        "W": {"kind": "uniform", "from": 0.1, "to": 0.5},
    },
    "species": {
        "u": {"reaction": "u*(1 - u(t - G) - v(t - 0.2))", "history": "0.5 + 0.1*noise()"},
        "v": {"reaction": "v(t - G)*u(t - W) - v", "history": "3 + noise()", "diffusion": 0.01},
    },
    "impulses": [{"every": 0.7, "set": {"u": "u + v(t - 0.9)/9", "v": "v + u(t - 0.8)"}}],
    "domain": {"x": {"length": 1, "cells": 6}},
    "time": {"end": 3},
    "output": {"every": 0.5},
}


@pytest.mark.parametrize("method", [EXPLICIT, EXPONENTIAL], ids=str)
def test_species_are_matched_by_name(simulate, method):
    case = changed(TANGLE, method)
    whole = simulate(case)
    simulate(changed(case, {"time.end": 0.5}))
    swapped = changed(case, {key: reversed_keys(case[key]) for key in ("species", "distributions")})
    swapped["impulses"][0]["set"] = reversed_keys(case["impulses"][0]["set"])
    simulate(changed(swapped, {"time.end": 2}), "--resume")
    resumed = simulate(swapped, "--resume")
    assert_same(resumed, whole)
    assert list(resumed.summary["max"].items()) == list(whole.summary["max"].items())[::-1]
    assert_same(simulate(resumed.attributes["case"]), whole)


def test_an_impulse_that_comes_once_more_is_another_model(program):
    case = logistic(span(1), {"impulses": [{"at": [0.5, 2], "set": {"u": "u/2"}}]})
    program.simulate(case)
    twice = ["--resume", "--set", "impulses.0.at=[0.5, 0.5, 2]"]
    assert "impulses.0.at" in program("run", "case.yaml", "-o", "out.nc", *twice, status=2).stderr


@pytest.mark.parametrize("title", ["After", "Longer than the header's room. " * 999], ids=len)
def test_a_resumed_file_says_what_the_case_now_says(program, title):
    words = {"source": "Nobody", "time.units": "years", "species.u.units": "mg", "time.end": 1}
    whole = program.simulate(TANGLE)
    program.simulate(changed(TANGLE, words, {"species.u.label": "Algae"}))
    words = {
        "title": title,
        "time.units": "weeks",
        "species.v.units": "g",
        "species.v.label": "Carp",
    }
    resumed = program.simulate(changed(TANGLE, words), "--resume")
    assert_same(resumed, whole)
    assert (resumed.attributes["title"], "references" in resumed.attributes) == (title, False)
    with netCDF4.Dataset(resumed.path) as file:
        assert [
            (file[n].long_name, getattr(file[n], "units", None)) for n in ("time", "u", "v")
        ] == [
            ("time", "weeks"),
            ("u", None),
            ("Carp", "g"),
        ]
    assert not list(program.folder.glob("*.part*"))


def test_frames_past_a_stale_checkpoint_are_never_dropped(program):
    program.simulate(logistic(span(10, 1)))
    longer = program.simulate(logistic(span(50, 2.5)), "--resume", "--no-checkpoint")
    before = longer.path.read_bytes()
    for end in (10, 30):
        case = program.write(logistic(span(end, 1)))
        assert "t = 50" in program("run", case, "-o", "out.nc", "--resume", status=2).stderr
        assert longer.path.read_bytes() == before
    longest = program.simulate(logistic(span(60, 4)), "--resume")
    assert longest["time"].tolist() == [*longer["time"], 52, 56, 60]
    assert_array_equal(longest["u"][:-3], longer["u"])
    assert longest.summary["frames"] == len(longest["time"])
    assert longest.summary["max"]["u"] == longest["u"].max()


def test_a_stop_while_catching_up_drops_no_frame(program):
    out = program.folder / "out.nc"
    program.simulate(changed(ENDLESS, span(1, 5)))
    longer = program.simulate(changed(ENDLESS, span(2e4, 5)), "--resume", "--no-checkpoint")
    with program.started("run", "case.yaml", "-o", "out.nc", "--resume") as process:
        wait_until(lambda: process.poll() is not None or b"extended" in out.read_bytes()[:9000])
        process.terminate()
        process.wait()
    assert_same(Output(out), longer)
    assert_same(program.simulate(changed(ENDLESS, span(2e4, 5)), "--resume"), longer)


def test_a_file_that_was_cut_short_loses_only_what_is_gone(program):
    case = changed(ENDLESS, {"time.end": 5})
    program.simulate(changed(case, {"time.end": 3}))
    whole = program.simulate(case, "--resume", "--no-checkpoint")
    content = whole.path.read_bytes()
    whole.path.write_bytes(content[:-2000])  # into the last frame before the checkpoint
    assert "lacks" in program("run", "case.yaml", "-o", "out.nc", "--resume", status=2).stderr
    assert "cut short" in program("plot", "out.nc", status=2).stderr
    whole.path.write_bytes(content[:-500])
    assert_same(program.simulate(case, "--resume"), whole)


def test_a_checkpoint_does_not_extend_the_file_of_another_model(program):
    program("run", program.write(logistic(span(1), tau=0.5)), "-o", "other.nc")
    program.simulate(logistic(span(1)))
    shutil.copy(program.folder / "other.nc", program.folder / "out.nc")
    said = program("run", "case.yaml", "-o", "out.nc", "--resume", status=2).stderr
    assert "another model" in said
