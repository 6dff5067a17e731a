"""Stopping, and the compiler as a child. Work that would never end shows that a stop is obeyed;
how soon is for tools/bench to measure."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from numpy import exp

from support.models import EXPLICIT, scalar, span
from support.program import PATIENCE, frames_in, wait_until

STOPS = [signal.SIGINT, signal.SIGTERM]
DECAY = scalar(a=-1)


def script(program, name, text):
    path = program.folder / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def uncached(program, **environment):
    (program.folder / "tmp").mkdir(exist_ok=True)
    folders = {"XDG_CACHE_HOME": program.folder / "cache", "TMPDIR": program.folder / "tmp"}
    return {name: str(value) for name, value in (folders | environment).items()}


def is_gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def stopped(program, arguments, ready, number, group=False, **keywords):
    """What it says when a signal comes, to it alone or as from a terminal."""
    with program.started(
        *arguments, stderr=subprocess.PIPE, text=True, start_new_session=True, **keywords
    ) as process:
        wait_until(lambda: process.poll() is not None or ready(process))
        assert process.returncode is None, "the work is too short to be stopped"
        (os.killpg if group else os.kill)(process.pid, number)
        assert process.wait(PATIENCE) == 128 + number
        return process.stderr.read()


def has_worked(process, seconds=0.5):
    ticks = int(Path(f"/proc/{process.pid}/stat").read_text().split()[13])
    return ticks > seconds * os.sysconf("SC_CLK_TCK")


@pytest.mark.parametrize("number", STOPS)
@pytest.mark.parametrize(
    "command",
    [
        "hopf --vary tau=0:3000",
        "chart --vary tau=0:3000 --vary r1=2:3",
        "onset --vary tau=0:3000",
        "cycles --vary tau=0:3000",
        "modes --set tau=3000",
    ],
    ids=lambda command: command.split()[0],
)
def test_theory_stops_and_leaves_nothing(program, command, number):
    arguments = [*command.split(), "food-chain", "--modes", "20000", "-o", "out.nc"]
    assert "stopped" in stopped(program, arguments, has_worked, number)
    assert not program.files()


def test_a_large_run_that_has_barely_begun_does_not_wait_for_a_checkpoint(program):
    out = program.folder / "case.nc"
    case = scalar(span(1e6, 1e5), EXPLICIT, cells=[2000, 2000], a=-1e-9, D=1e-9, rough=0.1)
    arguments = ["run", program.write(case), "--backend", "cpu", "--set", "solver.step=1e-3"]
    said = stopped(program, arguments, lambda _: frames_in(out), signal.SIGTERM)
    abandoned = said == "tardigrid: stopped\n"  # on a machine too slow to finish the step
    assert abandoned or "--resume goes on from t = 0" in said
    assert sorted(path.name for path in program.folder.iterdir()) == ["case.nc", "case.yaml"]


@pytest.mark.parametrize("command", ["check", "run", "modes"])
def test_a_command_that_waits_for_its_case_stops_even_if_signals_were_blocked(program, command):
    os.mkfifo(program.folder / "case.yaml")
    writers = []

    def reads(_):
        writers.append(os.open(program.folder / "case.yaml", os.O_WRONLY))
        return True

    def block():
        signal.pthread_sigmask(signal.SIG_BLOCK, STOPS)

    said = stopped(program, [command, "case.yaml"], reads, signal.SIGTERM, preexec_fn=block)
    os.close(writers[0])
    assert said == "tardigrid: stopped\n"


@pytest.mark.parametrize(("number", "group"), [(signal.SIGINT, True), (signal.SIGTERM, False)])
@pytest.mark.parametrize("command", [["run"], ["sweep", "--vary", "a=1,2"]], ids=" ".join)
def test_a_stop_ends_the_compiler_and_does_not_blame_it(program, command, number, group):
    mark = program.folder / "child"
    slow = script(program, "cc", "trap '' TERM; sleep 9999 & echo $! >pid; mv pid child; wait")
    arguments = [*command, program.write(DECAY), "--backend", "cpu"]
    environment = os.environ | uncached(program, CC=slow)
    said = stopped(program, arguments, lambda _: mark.exists(), number, group, env=environment)
    assert said == "tardigrid: stopped\n"
    wait_until(lambda: is_gone(int(mark.read_text())))
    assert not list((program.folder / "tmp").iterdir())


@pytest.mark.parametrize(("number", "group"), [(signal.SIGINT, True), (signal.SIGTERM, False)])
def test_a_stop_while_drawing_keeps_the_older_picture(program, number, group):
    program(
        "run", "local-harvest", "--set", "time.end=2", "--set", "output.every=0.01", "-o", "a.nc"
    )
    (program.folder / "a.gif").write_text("older")
    before = program.files()

    def draws(_):
        return any(program.folder.glob(".tardigrid-*"))

    said = stopped(program, ["plot", "a.nc", "-o", "a.gif"], draws, number, group)
    assert said.startswith("tardigrid: stopped")
    assert program.files() == before
    assert not draws(None)


def test_kernels_compile_though_children_are_ignored(program):
    ignoring = "import os, signal, sys; signal.signal(signal.SIGCHLD, signal.SIG_IGN); "
    under = [sys.executable, "-c", ignoring + "os.execv(sys.argv[1], sys.argv[1:])"]
    out = program.simulate(DECAY, "--backend", "cpu", "--plot", under=under, **uncached(program))
    assert out["u"][-1] == pytest.approx(exp(-1), rel=1e-5)


@pytest.mark.parametrize("named", ["no-such-cc", "no-such-cache gcc", "/", "'gcc"])
def test_a_compiler_that_is_not_there_is_an_error(program, named):
    for options in ([], ["--backend", "cpu"]):
        said = program("run", program.write(DECAY), *options, status=2, CC=named).stderr
        assert f"CC is '{named}'" in said
    cpu = program.json("devices", CC=named)["devices"][0]
    assert (cpu["usable"], named in cpu["reason"]) == (False, True)


def test_a_compiler_may_be_a_command_with_arguments(program):
    compiler, calls = shutil.which("cc"), program.folder / "calls"
    wrapper = script(program, "my tools/cache", 'echo "$2" >>calls; exec "$@"')
    for flag in ("-DONE", "-DONE", "'-DTWO=$(a b)'"):
        named = f'"{wrapper}"  {compiler} {flag}'
        out = program.simulate(DECAY, **uncached(program, CC=named))
        assert out["u"][-1] == pytest.approx(exp(-1), rel=1e-5)
    assert calls.read_text().splitlines() == ["-DONE", "-DTWO=$(a b)"]
    plain = script(program, "my tools/cc", f'exec {compiler} "$@"')
    for named in (plain, ""):
        assert program.simulate(DECAY, **uncached(program, CC=named)).summary["backend"] == "cpu"


def test_a_compiler_that_is_killed_is_not_called_broken(program):
    killed = script(program, "cc", "kill -KILL $$")
    said = program("run", program.write(DECAY), status=1, **uncached(program, CC=killed)).stderr
    assert "signal 9" in said
