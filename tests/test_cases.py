"""Every shipped case runs, briefly and on a coarse grid."""

import numpy as np
import pytest

from support.models import grid, shipped, span
from support.program import ROOT

NAMES = sorted(path.stem for path in (ROOT / "cases").glob("*.yaml"))


@pytest.mark.parametrize("name", NAMES)
def test_a_shipped_case_runs_and_keeps_its_densities_non_negative(program, name):
    axes = [axis for axis in "xyz" if axis in shipped(name).get("domain", {})]
    out = program.simulate(shipped(name, span(10, 5), grid(*[32] * len(axes))), "--backend", "cpu")
    assert len(out["time"]) == 3
    for species in out.species:
        assert 0 <= np.nanmin(out[species]) < np.nanmax(out[species]) < 100


@pytest.mark.parametrize(("change", "forms"), [({}, True), ({"h": 0}, False), ({"Dv": 0}, False)])
def test_the_pulsed_pattern_takes_both_harvests_and_diffusion(program, change, forms):
    case = shipped("pulsed-pattern", span(240, 3), grid(32), **change)
    u = program.simulate(case, "--backend", "cpu")["u"]
    if forms:
        assert u[-1].std() > 0.2 * u[-1].mean()
        assert np.abs(u[-1] - u[-3]).max() < 0.01 * np.abs(u[-1] - u[-2]).max()
    else:
        assert u[-1].std() < 1e-6
