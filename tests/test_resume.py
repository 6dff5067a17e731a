"""Checkpoints, signals, kills and full disks."""

import math
import random
import resource
import shutil
import signal
import subprocess
import time

import pytest
from numpy.testing import assert_allclose, assert_array_equal

from support.models import EXPLICIT, EXPONENTIAL, changed, logistic, shipped, span
from support.program import ROOT, Output

HARVEST = shipped("local-harvest", span(6, 0.5))
ENDLESS = logistic(span(1e6, 0.5), cells=[50], D=1e-4, rough=0.2)


def frames_in(path):
    try:
        return len(Output(path)["time"])
    except FileNotFoundError:
        return 0


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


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


def test_files_of_format_1_open_and_resume(program):
    shutil.copytree(ROOT / "tests" / "format-1", program.folder, dirs_exist_ok=True)

    stored = Output(program.folder / "case.nc")
    program("run", "case.yaml", "--resume", "--set", "time.end=4")
    program("run", program.write(stored.attributes["case"], "again.yaml"), "--set", "time.end=4")
    resumed, fresh = (Output(program.folder / name) for name in ("case.nc", "again.nc"))
    for name in stored.species:
        assert_array_equal(resumed[name][: len(stored[name])], stored[name])
        assert_allclose(resumed[name], fresh[name], rtol=1e-5)


def test_a_checkpoint_of_format_1_gains_what_switches_need(program):
    """From t = log 9 the catch is 1/4, landed a unit of time later; five pulses add to it."""
    shutil.copytree(ROOT / "tests" / "format-1", program.folder, dirs_exist_ok=True)
    summary = program.json("run", "threshold.yaml", "--resume", "--set", "time.end=10.5")
    assert summary["resumed_from"] == 1.5
    assert summary["max"]["v"] == pytest.approx((9.5 - math.log(9)) / 4 + 0.05, rel=1e-5)
