"""Independent orbits and Floquet multipliers of forced cases, and exact roots to compare with.

A period is crossed in equal steps of Dormand and Prince's explicit method of order 8. Delays and
impulses must fall on whole steps, so a stage reads the same stage of an earlier step, and nothing
is interpolated. The period map acts on those stages. Complex steps give its derivative, Newton's
method its fixed point, and a dense eigensolver the multipliers.
"""

import numpy as np
from scipy.integrate import DOP853
from scipy.special import lambertw

from support.reference import Formulas

ACCURACY = 1e-7  # that is promised of a multiplier
TINY = 1e-30  # the complex step
WEIGHTS = np.vstack([DOP853.A, DOP853.B])  # of each stage, and then of the step's end
TIMES = np.clip(DOP853.C, 1e-12, 1 - 1e-12)  # within the step, so on one side of any switch


class ForcedOrbit(Formulas):
    """The orbit that Newton's method finds after `settle` periods from the case's history."""

    def __init__(self, case, period, steps, settle=8):
        super().__init__(case)
        self.steps, self.step = steps, period / steps
        self.shape = (self.whole(max(self.delays(), default=0)), len(WEIGHTS), len(self.species))
        start = [float(self.value(s["history"], t=0)) for s in self.species.values()]
        self.point = np.tile(start, self.shape[0] * len(WEIGHTS) + 1)
        for _ in range(settle):
            self.point = self.advance(self.point[:, None] + 0j, 0)[:, 0].real
        for _ in range(20):
            image, slope = self.linearised(0)
            if np.abs(image - self.point).max() < 1e-12 * np.abs(image).max():
                break
            self.point += np.linalg.solve(np.eye(len(image)) - slope, image - self.point)
        else:
            raise AssertionError("the reference found no orbit")
        self.state = dict(zip(self.species, self.point[-len(start) :], strict=True))

    def whole(self, time):
        count = round(time / self.step)
        assert abs(time / self.step - count) < 1e-8
        return count

    def evaluate(self, formulas, t, state, records, row):
        def past(index, when):
            back = self.whole(t - when)
            return (records[-1 - back][row] if back else state)[index]

        names = dict(zip(self.species, state, strict=True), t=t, past=past)
        return np.array([self.value(f, **names) + 0 * state[0] for f in formulas])

    def advance(self, points, mu):
        """The period map on each column. Diffusion acts on the imaginary part alone."""
        records = list(points[: -self.shape[2]].reshape(*self.shape, points.shape[1]))
        state, damping = points[-self.shape[2] :], 1j * mu * self.diffusion()[:, None]
        reactions = [s["reaction"] for s in self.species.values()]
        for n in range(self.steps):
            stages, rates = np.zeros((2, len(WEIGHTS), *state.shape), complex)
            records.append(stages)
            for row, weights in enumerate(WEIGHTS):
                stages[row] = state + self.step * np.tensordot(weights[:row], rates[:row], 1)
                if row < len(TIMES):
                    t = (n + TIMES[row]) * self.step
                    rates[row] = self.evaluate(reactions, t, stages[row], records, row)
                    rates[row] -= damping * stages[row].imag
            state = stages[-1]
            for impulse in self.impulses:
                first = self.whole(self.value(impulse.get("first", 0)))
                if (n + 1 - first) % self.whole(self.value(impulse["every"])) == 0:
                    formulas = [impulse["set"].get(name, name) for name in self.species]
                    state = self.evaluate(formulas, (n + 1) * self.step, state, records, -1)
        kept = records[len(records) - self.shape[0] :]
        return np.vstack([np.reshape(kept, (-1, points.shape[1])), state])

    def linearised(self, mu):
        image = self.advance(self.point[:, None] + 1j * TINY * np.eye(len(self.point)), mu)
        return image[:, 0].real, image.imag / TINY

    def multipliers(self, mu=0):
        return largest_first(np.linalg.eigvals(self.linearised(mu)[1]))


def largest_first(multipliers):
    """Of each conjugate pair, the one above the real axis."""
    values = np.asarray(multipliers, complex)
    return np.array(sorted(values[values.imag > -1e-11 * np.abs(values)], key=abs, reverse=True))


def lambert_roots(a, b, tau):
    """The rightmost roots of z = a + b exp(-z tau), with their conjugates."""
    if b * tau == 0:
        return np.array([a + b])
    return a + lambertw(b * tau * np.exp(-a * tau), np.arange(-200, 200), tol=1e-14) / tau


def assert_multipliers(mode, exact):
    """Those listed are the largest, each as often as it occurs, and all that grow are counted."""
    found, left = [complex(*pair) for pair in mode["multipliers"]], list(largest_first(exact))
    growing = sum(1 + (m.imag > 1e-9) for m in left if abs(m) > 1 + 1e-9)
    assert mode.get("unstable_multipliers", growing) == growing
    assert np.all(np.diff(np.abs(found)) <= 1e-12)
    for value in found:
        nearest = min(left, key=lambda m: abs(m - value), default=0)
        assert abs(value - nearest) < ACCURACY * max(1, abs(nearest)), (found, left[:6])
        left = left and [*left[: left.index(nearest)], *left[left.index(nearest) + 1 :]]
    assert found
    assert not left or abs(left[0]) < min(abs(found[-1]) + ACCURACY, 1), (found, left[:6])
