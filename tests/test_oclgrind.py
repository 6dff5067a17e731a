"""The OpenCL kernels on a simulated device that reports the races and stray reads PoCL forgives."""

import pytest

from support.models import EXPONENTIAL, grid, logistic, shipped, span
from support.reference import Reference

BRIEF = span(0.3) | {"solver.tolerance": 1e-4}
KICK = {"impulses": [{"at": [0.15], "set": {"u": "u + 0.1*u(t - tau)"}}]}
CASES = {
    "well mixed": logistic(BRIEF, KICK, tau=0.1),
    "line of several work groups": logistic(BRIEF, KICK, cells=[300], D=1e-5, tau=0.1, wave=0.2),
    "plane": shipped("local-harvest", BRIEF, grid(7, 5), tau1=0.1, T=0.15),
    "box": logistic(BRIEF, KICK, cells=(5, 3, 4), D=0.01, tau=0.1, wave=0.2),
    "transform": logistic(BRIEF, EXPONENTIAL, cells=(5, 3), D=0.1, tau=0.1, wave=0.2),
    "series": logistic(BRIEF, EXPONENTIAL, cells=[40], D=0.001, tau=0.1, edge=0.1),
}


@pytest.mark.parametrize("name", CASES)
def test_kernels_have_no_races_or_stray_accesses(program, tmp_path, name):
    log = tmp_path / "oclgrind.log"
    oclgrind = ["oclgrind", "--data-races", "--check-api", "--log", log]
    out = program.simulate(
        CASES[name], "--backend", "opencl", under=oclgrind, XDG_CACHE_HOME=str(tmp_path)
    )
    assert "Oclgrind" in out.summary["device"]
    assert log.read_text()[:4000] == ""
    assert Reference(CASES[name]).error_of(out, floor=1e-3) < 1e-3
