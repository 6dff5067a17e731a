"""Fixtures. A test that takes `backend` or `simulate` runs once on each back end."""

import pytest

from support.program import Program


def pytest_addoption(parser):
    parser.addoption("--backend", action="append", help="test this back end (repeatable)")
    parser.addoption(
        "--backend-tests-only", action="store_true", help="leave out tests that take no back end"
    )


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


@pytest.fixture
def program(tmp_path):
    """The program, working in an empty folder."""
    return Program(tmp_path)


@pytest.fixture
def simulate(program, backend):
    """Runs a case on the back end under test, and returns its output."""

    def simulate(case, *options, **environment):
        return program.simulate(case, "--backend", backend, *options, **environment)

    return simulate
