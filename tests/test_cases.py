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
