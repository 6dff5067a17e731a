"""No command costs the user an input, or the last good result."""

import itertools
import os
import random
import resource
import signal
import subprocess

import netCDF4
import pytest

from support.models import changed, logistic, scalar, span
from support.program import Output, frames_in, wait_until

LAKE = logistic(span(1), {"maps.depth": {"file": "lake.nc", "variable": "depth"}}, cells=[4])
ENDINGS = [".part", ".bak", ".failed", ".stopped", ".part.bak", ".checkpoint", ".checkpoint.part"]
ENDINGS += [".checkpoint.bak", ".bak.checkpoint", ".failed.checkpoint", ".part.bak.checkpoint"]
STUDIES = [
    ["run"],
    ["run", "--resume"],
    ["modes"],
    ["hopf", "--vary", "tau=0.5:2"],
    ["onset", "--vary", "tau=0.5:2"],
    ["chart", "--vary", "tau=0.5:2", "--vary", "a=1:2"],
    ["cycles", "--vary", "tau=0.5:1"],
    ["sweep", "--vary", "tau=0.5,2"],
]


def lake(program, name="lake.nc"):
    with netCDF4.Dataset(program.folder / name, "w") as file:
        file.createDimension("x", 4)
        file.createVariable("depth", "f8", "x")[:] = 1
    return program.write(changed(LAKE, {"maps.depth.file": name}), "lake.yaml")


def assert_refused(program, *arguments, naming):
    before = program.files()
    said = program(*arguments, status=2).stderr
    assert naming in said
    assert "-o" in said
    assert program.files() == before


def test_the_default_name_does_not_replace_a_map(program):
    assert_refused(program, "run", lake(program), naming="the map 'depth'")


@pytest.mark.parametrize("study", STUDIES, ids=" ".join)
def test_no_command_writes_over_its_inputs(program, study):
    case = lake(program)
    assert_refused(program, *study, case, "-o", case, naming="the case itself")
    assert_refused(program, *study, case, "-o", "lake.nc", naming="the map 'depth'")


@pytest.mark.parametrize("path", ["./lake.nc", "in/../lake.nc", "here/lake.nc", "soft", "hard"])
def test_an_input_is_known_under_any_spelling(program, path):
    case, folder = lake(program), program.folder
    (folder / "in").mkdir()
    (folder / "here").symlink_to(folder)
    (folder / "soft").symlink_to("lake.nc")
    os.link(folder / "lake.nc", folder / "hard")
    assert_refused(program, "run", case, "-o", path, naming="the map 'depth'")
    assert_refused(program, "run", case, "-o", folder / path, naming="the map 'depth'")


@pytest.mark.parametrize("ending", ENDINGS)
def test_no_backup_or_checkpoint_replaces_an_input(program, ending):
    (program.folder / "out").write_text("an older file")
    (program.folder / "link").symlink_to("out")
    for path in ("out", "link"):
        assert_refused(program, "run", lake(program, f"out{ending}"), "-o", path, naming=ending)


@pytest.mark.parametrize("name", ["out.png", "out.png.bak"])
def test_no_picture_replaces_an_input(program, name):
    for command in ("run", "modes"):
        assert_refused(program, command, lake(program, name), "-o", "out.nc", "--plot", naming=name)
    (program.folder / name).unlink()
    program("run", program.write(logistic()), "-o", name)
    assert_refused(program, "plot", name, "-o", "./out.png", naming="the result")


def good(program, level):
    program.simulate(scalar(level=level))


def fail(program, level):
    """u' = u^2 blows up at t = 1/level."""
    case = program.write(scalar(span(2, 0.01), d=1, level=level))
    return program("run", case, "-o", "out.nc", status=1).stderr


def stop(program, level, kill=False):
    out = program.folder / "out.nc"
    case = program.write(scalar(span(1e7, 1), level=level))
    with program.started("run", case, "-o", "out.nc") as process:
        wait_until(lambda: frames_in(out) > 1 and first_value(out) == level)
        (process.kill if kill else process.terminate)()
        process.wait()


def first_value(path):
    try:  # a run that starts may move the file aside at any moment
        return Output(path)["u"][0]
    except (FileNotFoundError, IndexError):
        return None


def test_failed_runs_leave_the_result_and_its_backup_as_they_were(program):
    good(program, 1)
    good(program, 2)
    kept = {name: content for name, content in program.files().items() if name.startswith("out")}
    for level in (3, 4):
        assert "out.nc.failed" in fail(program, level)
        assert {name: program.files()[name] for name in kept} == kept
        failed = Output(program.folder / "out.nc.failed")
        assert (failed["u"][0], failed.attributes["status"]) == (level, "failed")
    assert set(program.files()) == {*kept, "case.yaml", "out.nc.failed"}
    assert program.simulate(scalar(span(2), level=2), "--resume").summary["resumed_from"] == 1


def test_a_failed_run_keeps_the_name_if_nothing_better_had_it(program):
    for level in (3, 4):
        assert fail(program, level).endswith("are in out.nc\n")
        assert first_value(program.folder / "out.nc") == level


def test_a_failed_extension_is_still_a_result(program):
    case = scalar(span(0.5, 0.1), d=1)
    whole = program.simulate(case)
    assert whole.attributes["status"] == "finished"
    program("run", "case.yaml", "-o", "out.nc", "--resume", "--set", "time.end=2", status=1)
    stop(program, 2)
    stop(program, 3)
    kept = Output(program.folder / "out.nc.bak")
    assert (kept["u"][:6].tolist(), kept.attributes["status"]) == (whole["u"].tolist(), "extended")
    assert Output(program.folder / "out.nc").attributes["status"] == "stopped"
    assert first_value(program.folder / "out.nc.stopped") == 2


@pytest.mark.parametrize("seed", range(3))
def test_the_last_good_result_outlives_any_mishaps(program, seed):
    choice, levels = random.Random(seed), itertools.count(1)
    mishaps = [fail, stop, lambda program, level: stop(program, level, kill=True)]
    for _ in range(2):
        good(program, best := next(levels))
        for mishap in choice.choices(mishaps, k=5):
            mishap(program, next(levels))
            [place] = [
                n for n in ("out.nc", "out.nc.bak") if first_value(program.folder / n) == best
            ]
            assert Output(program.folder / f"{place}.checkpoint")["numbers"][3] == best


def test_a_checkpoint_without_its_file_does_not_displace_the_backups(program):
    good(program, 1)
    good(program, 2)
    (program.folder / "out.nc").rename(program.folder / "kept.nc")
    before = program.files()
    good(program, 3)
    after = program.files()
    assert after["out.nc.bak.checkpoint"] == before["out.nc.bak.checkpoint"]
    assert after["out.nc.checkpoint.bak"] == before["out.nc.checkpoint"]


def test_stopped_sweeps_do_not_erase_a_whole_one(program):
    arguments = ["sweep", program.write(logistic(cells=[4], D=0.01)), "--no-lyapunov", "--vary"]
    program(*arguments, "time.end=50,60")
    whole = program.files()["case-sweep.nc"]
    for _ in range(2):
        with program.on_terminal(*arguments, "time.end=50,1e9") as (process, shown):
            assert any(b" 50%" in text for text in shown)
            process.terminate()
            assert process.wait() == 143
    assert program.files()["case-sweep.nc.bak"] == whole
    assert Output(program.folder / "case-sweep.nc").attributes["status"] == "stopped"


def test_a_run_that_fills_the_disk_can_be_resumed_under_its_name(program):
    good(program, 1)
    out, case = program.folder / "out.nc", scalar(span(1e7, 1), level=2)
    with program.started("run", program.write(case), "-o", "out.nc") as process:
        wait_until(
            lambda: first_value(out) == 2 and (program.folder / "out.nc.checkpoint").exists()
        )
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (1, 1))
        assert process.wait() == 1
    end = Output(out)["time"][-1] + 1
    summary = program.simulate(changed(case, {"time.end": float(end)}), "--resume").summary
    assert summary["resumed_from"] > 0
    assert first_value(program.folder / "out.nc.bak") == 1


def test_sweeps_in_which_every_member_fails_do_not_erase_a_good_one(program):
    arguments = ["sweep", program.write(scalar(span(5))), "--vary"]
    program(*arguments, "d=-1,1")
    whole = program.files()["case-sweep.nc"]
    for _ in range(2):
        program(*arguments, "d=1,2")
        assert Output(program.folder / "case-sweep.nc").attributes["status"] == "failed"
    assert program.files()["case-sweep.nc.bak"] == whole


def test_a_study_whose_name_a_run_has_taken_is_refused_or_kept_elsewhere(program):
    arguments = ["sweep", program.write(logistic(span(50))), "-o", "out.nc", "--vary", "tau=0.5,1"]
    os.mkfifo(program.folder / "gate")
    gated = program.folder / "cc"
    gated.write_text('#!/bin/sh\nif mkdir entered; then cat gate; fi; exec cc "$@"\n')
    gated.chmod(0o755)
    environment = os.environ | {"CC": str(gated), "XDG_CACHE_HOME": str(program.folder / "cache")}
    endless = program.write(scalar(span(1e7, 1)), "endless.yaml")
    with program.started(*arguments, env=environment, stderr=subprocess.PIPE, text=True) as study:
        wait_until((program.folder / "entered").exists)
        with program.started("run", endless, "-o", "out.nc") as run:
            wait_until(lambda: frames_in(program.folder / "out.nc"))
            run.send_signal(signal.SIGSTOP)
            assert "wait for it" in program(*arguments, status=2).stderr
            (program.folder / "gate").write_text("")
            place = study.stderr.read().split()[-1]
            assert (study.wait(), Output(place)["value"].tolist()) == (1, [0.5, 1])
