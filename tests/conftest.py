"""Fixtures. A test that takes `backend`, `simulate`, `sweep` or `solve` runs on each back end."""

import pytest

from support.models import spread_out
from support.program import Output, Program


def pytest_addoption(parser):
    parser.addoption("--backend", action="append", help="test this back end (repeatable)")
    parser.addoption(
        "--backend-tests-only", action="store_true", help="leave out tests that take no back end"
    )
    parser.addoption(
        "--sample",
        action="store_true",
        help="run only the last variant of each test, or every fifth of many",
    )


def pytest_sessionstart(session):
    """Without a card, CTest reports the tests on `cuda` as skipped."""
    if session.config.getoption("backend") == ["cuda"]:
        devices = Program(None).json("devices")["devices"]
        if not any(device["usable"] and device["backend"] == "cuda" for device in devices):
            pytest.exit("there is no CUDA device", returncode=77)


def pytest_generate_tests(metafunc):
    if "backend" in metafunc.fixturenames:
        names = metafunc.config.getoption("backend") or ["cpu", "opencl"]
        metafunc.parametrize("backend", names, scope="module")


def pytest_collection_modifyitems(config, items):
    def wanted(item):
        if "backend" not in item.fixturenames:
            return not config.getoption("backend_tests_only")
        name = item.callspec.params["backend"]
        return all(name not in mark.args for mark in item.iter_markers("not_on"))

    items[:] = filter(wanted, items)
    if config.getoption("sample"):
        variants = {}
        for item in items:
            if not item.get_closest_marker("lengthy"):
                variants.setdefault(item.originalname, []).append(item)
        items[:] = [item for each in variants.values() for item in each[::-5]]


@pytest.fixture
def program(tmp_path):
    """The program, working in an empty folder."""
    return Program(tmp_path)


@pytest.fixture
def ask(program):
    """Gives a command a case, as case.yaml, and returns its JSON."""
    return lambda command, case, *options: program.json(command, program.write(case), *options)


@pytest.fixture
def cycles(ask):
    """Follows a case's cycles over a range, and returns the JSON with those at some values."""

    def cycles(case, vary, *at, modes=None):
        options = ["--at", ",".join(map(str, at))] if at else []
        return ask("cycles", case, "--vary", vary, *options, *(["--modes", modes] if modes else []))

    return cycles


@pytest.fixture
def simulate(program, backend):
    """Runs a case on the back end under test, and returns its output."""

    def simulate(case, *options, **environment):
        return program.simulate(case, "--backend", backend, *options, **environment)

    return simulate


@pytest.fixture
def sweep(program, backend):
    """Sweeps a case on the back end under test, and returns its points and its file."""

    def sweep(case, *options):
        report = program.json("sweep", program.write(case), "--backend", backend, *options)
        return report["points"], Output(program.folder / "case-sweep.nc")

    return sweep


@pytest.fixture
def solve(simulate, sweep):
    """The last state of a well-mixed case, solved in one of support.models.WAYS."""

    def solve(case, way):
        end = case["time"]["end"]
        if way == "member":
            options = ["--vary", f"time.end={end}", "--from", end * (1 - 1e-13), "--no-lyapunov"]
            return sweep(case, *options)[0][0]["max"]
        out = simulate(case if way == "mixed" else spread_out(case, way))
        return {name: out[name][-1].mean() for name in out.species}

    return solve
