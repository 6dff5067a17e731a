"""The OpenCL kernels on a simulated device that reports the races and stray reads PoCL forgives."""

import pytest

from support.models import EXPONENTIAL, equations, grid, logistic, shipped, span, spread_out
from support.reference import Reference

BRIEF = span(0.3) | {"solver.tolerance": 1e-4}
KICK = {"impulses": [{"at": [0.15], "set": {"u": "u + 0.1*u(t - tau)"}}]}
CASES = {
    "well mixed": logistic(BRIEF, KICK, tau=0.1),
    "line of several work groups": logistic(BRIEF, KICK, cells=[300], D=1e-5, tau=0.1, wave=0.2),
    "plane": shipped("local-harvest", BRIEF, grid(7, 5), tau1=0.1, T=0.15),
    "box": logistic(BRIEF, KICK, cells=(5, 3, 4), D=0.01, tau=0.1, wave=0.2),
    "transform": logistic(BRIEF, EXPONENTIAL, cells=(5, 3), D=0.1, tau=0.1, wave=0.2),
    "faint pattern": logistic(BRIEF, cells=[5], D=0.01, tau=0.1, wave=1e-9),
    "series": logistic(BRIEF, EXPONENTIAL, cells=[40], D=0.001, tau=0.1, edge=0.1),
}


def checked(program, case):
    log = program.folder / "oclgrind.log"
    oclgrind = ["oclgrind", "--data-races", "--check-api", "--log", log]
    out = program.simulate(
        case, "--backend", "opencl", under=oclgrind, XDG_CACHE_HOME=str(program.folder)
    )
    assert "Oclgrind" in out.summary["device"]
    assert log.read_text()[:4000] == ""
    return out


@pytest.mark.parametrize("name", CASES)
def test_kernels_have_no_races_or_stray_accesses(program, name):
    assert Reference(CASES[name]).error_of(checked(program, CASES[name]), floor=1e-3) < 1e-3


@pytest.mark.parametrize("method", ["explicit", "exponential"])
def test_nor_have_those_of_switches(program, method):
    case = equations(1, u=("min(1, 2 + u(t - 1)) - 2*(u > 0.5)", "x"))
    assert checked(program, spread_out(case, method))["u"][-1] == pytest.approx([0.5] * 4)
