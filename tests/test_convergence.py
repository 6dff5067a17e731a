"""Orders of accuracy, the fixed step, and what must not change the answer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.models import EXPLICIT, TIGHT, changed, grid, logistic, order, scalar, shipped, span
from support.program import numbers_in
from support.reference import Reference

ROUGH_IN_TIME = {
    "impulses": shipped("food-chain-impulsive", span(7), tau=0.8873, T=1.9319),
    "jump at the start": logistic(span(5), tau=0.7137, jump=0.4, drift=0.2),
    "local impulses": shipped("local-harvest", span(4), grid(6, 4)),
}


@pytest.mark.parametrize("name", ROUGH_IN_TIME)
def test_the_order_in_time_is_four_though_no_delay_is_a_multiple_of_the_step(simulate, name):
    case = ROUGH_IN_TIME[name]
    reference = Reference(case)
    steps = [0.04, 0.02, 0.01, 0.005]
    errors = [reference.error_of(simulate(changed(case, {"solver.step": h}))) for h in steps]
    assert order(steps, errors) > 3.7, errors
    assert order(steps[-2:], errors[-2:]) > 3.5, errors


def test_the_order_in_time_is_four_with_a_delay_shorter_than_the_step(simulate):
    case = logistic(span(2), level=0.1, tau=0.0043)
    reference = Reference(case)
    steps = [0.2, 0.1, 0.05, 0.025]
    errors = [reference.error_of(simulate(changed(case, {"solver.step": h}))) for h in steps]
    assert order(steps, errors) > 3.5, errors


def test_a_fixed_step_is_the_step_taken(simulate):
    summary = simulate(scalar(span(1), {"solver.step": 1 / 64}, a=-1, tau=2)).summary
    assert (summary["steps"], summary["rejected"]) == (64, 0)


@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_the_order_in_space_is_two(simulate, dimensions):
    """Against the continuum, where the mode's amplitude obeys A' = -D mu A - A(t - 1)/2."""
    lengths = np.array([1, 2, 3][:dimensions])
    decay = 0.1 * np.sum((np.pi / lengths) ** 2)
    amplitude = (1 + 0.5 / decay) * np.exp(-decay) - 0.5 / decay
    counts, errors = np.array([6, 12, 24]), []
    for n in counts.tolist():
        out = simulate(scalar(TIGHT, span(1), cells=[n] * dimensions, D=0.1, b=-0.5, wave=1))
        mode = np.prod(np.meshgrid(*[np.cos(np.pi * (np.arange(n) + 0.5) / n)] * dimensions), 0)
        errors.append(np.std(out["u"][-1] - 0.5 - amplitude * mode))
    assert order(1 / counts, errors) == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize("cells", [(40,), (20, 30), (8, 12, 20)], ids=str)
def test_an_unstable_step_is_refused_with_the_largest_stable_one(program, backend, simulate, cells):
    case = scalar(EXPLICIT, span(0.3), cells=cells, D=1, rough=0.5)
    stiffness = sum(4 * (n / length) ** 2 for n, length in zip(cells, (1, 2, 3), strict=False))

    def refusal(step):
        arguments = ["--backend", backend, "--set", f"solver.step={step}"]
        return program("run", program.write(case), *arguments, status=2).stderr

    # Explicit methods of order 4 or 5 are stable on the real axis up to somewhere in this range.
    offers = [h for h in numbers_in(refusal(0.1)) if 2 < h * stiffness < 4]
    assert offers
    assert not (program.folder / "case.nc").exists()
    assert "stable" in refusal(1.1 * max(offers))
    first, last = simulate(changed(case, {"solver.step": max(offers)}))["u"]
    assert last.std() < first.std()


def test_results_do_not_depend_on_how_often_frames_are_written(simulate):
    case = shipped("local-harvest", grid(8, 5))
    rare, often = (simulate(changed(case, span(6, every))) for every in (6, 0.013))
    for name in "uvw":
        assert_allclose(often[name][-1], rare[name][-1], rtol=2e-5)
