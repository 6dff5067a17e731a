"""Independent cycles and their multipliers.

A cycle is a trigonometric polynomial that obeys the equations at equally spaced times. A
disturbance's past is a polynomial on Chebyshev's points, which turns the linearised equations into
ordinary ones, and SciPy's DOP853 takes those through a period.
"""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import BarycentricInterpolator
from scipy.linalg import circulant
from scipy.optimize import brentq, minimize_scalar

from support.floquet import TINY, largest_first
from support.models import changed, span
from support.reference import Formulas, Reference


def last_turn(case, end):
    """A run to `end`, and its last two rises of the first species through its range's middle."""
    run = Reference(changed(case, span(end), {"domain": {}}))
    times = np.linspace(end / 2, end, 2000)
    values = np.array([run.state(t)[0] for t in times])
    middle = (values.min() + values.max()) / 2
    rises = np.flatnonzero((values[:-1] < middle) & (values[1:] >= middle))[-2:]
    return run, *(brentq(lambda t: run.state(t)[0] - middle, *times[n : n + 2]) for n in rises)


def extremes(function, start, end):
    """The least and greatest value of a function of time that repeats from `start` to `end`."""
    times = np.linspace(start, end, 1000)
    values, width = np.array([function(t) for t in times]), times[1] - times[0]

    def least(sign):
        near = times[np.argmin(sign * values)]
        return minimize_scalar(
            lambda s: sign * function(start + (near + s * width - start) % (end - start)),
            bounds=(-1, 1),
            method="bounded",
        ).fun

    return least(1), -least(-1)


class Cycle(Formulas):
    """Starts as the cycle that a run has nearly reached at `end`. `points` must be odd."""

    def __init__(self, case, end, points=101):
        super().__init__(case)
        run, start, finish = last_turn(case, end)
        self.period = finish - start
        self.y = np.array([run.state(start + self.period * n / points) for n in range(points)]).T
        self.waves = 2j * np.pi * np.fft.fftfreq(points, 1 / points)
        self.move()

    def operator(self, factors):
        return circulant(np.fft.ifft(factors).real)

    def rates(self, values):
        """`values` has the densities for each lag."""
        names = dict(zip(self.species, values[0], strict=True))
        names |= {"t": 0, "past": lambda index, when: values[-when][index]}
        return np.array([self.value(s["reaction"], **names) for s in self.species.values()])

    def delayed(self):
        lags = [0, *self.delays()]
        shifts = {lag: self.operator(np.exp(-self.waves * lag / self.period)) for lag in lags}
        return shifts, {lag: self.y @ shift.T for lag, shift in shifts.items()}

    def slopes(self, values):
        """For each lag: by rate, by species and by time."""
        nudges = 1j * TINY * np.eye(len(self.y))[:, :, None]
        return {
            lag: np.stack([self.rates(values | {lag: y + n}).imag / TINY for n in nudges], axis=1)
            for lag, y in values.items()
        }

    def miss(self):
        change = self.y @ self.operator(self.waves / self.period).T
        return (self.rates(self.delayed()[1]) - change).ravel()

    def move(self, free=None, period=None, **parameters):
        """To other parameters nearby; or to another period, with the parameter `free` to follow."""
        self.names |= parameters
        self.period = period or self.period
        holder, unknown = (self.names, free) if free else (vars(self), "period")
        for _ in range(30):
            miss, (shifts, values) = self.miss(), self.delayed()
            derivative = self.operator(self.waves / self.period)
            matrix = -np.kron(np.eye(len(self.y)), derivative)
            for lag, slope in self.slopes(values).items():
                matrix += np.block([[entry[:, None] * shifts[lag] for entry in r] for r in slope])
            holder[unknown] += 1e-7
            column = (self.miss() - miss) / 1e-7
            phase = np.append(self.y @ derivative.T, 0)
            step = np.linalg.solve(np.vstack([np.c_[matrix, column], phase]), np.append(-miss, 0))
            self.y = self.y + step[:-1].reshape(self.y.shape)
            holder[unknown] += step[-1] - 1e-7
            if np.abs(step).max() < 1e-10:
                return self
        raise AssertionError("the reference found no cycle")

    def interpolant(self, samples):
        terms = np.fft.fft(samples) / len(self.waves)
        return lambda t: (terms @ np.exp(self.waves * t / self.period)).real

    def ranges(self):
        return [extremes(self.interpolant(y), 0, self.period) for y in self.y]

    def multipliers(self, mu=0, degree=24):
        """Without the uniform mode's 1. Only the larger ones are accurate."""
        slopes, count = self.slopes(self.delayed()[1]), len(self.y)
        if max(slopes) > 0:
            nodes = max(slopes) * (np.cos(np.pi * np.arange(degree + 1) / degree) - 1) / 2
            gaps = nodes[:, None] - nodes + np.eye(degree + 1)
            ageing = np.outer(gaps.prod(axis=1), 1 / gaps.prod(axis=1)) / gaps
            ageing -= np.diag(ageing.sum(axis=1))
            reads = BarycentricInterpolator(nodes, np.eye(degree + 1))(-np.array([*slopes]))
        else:
            ageing, reads = np.zeros((1, 1)), np.ones((1, 1))
        matrix = np.kron(ageing, np.eye(count))
        damping = mu * self.diffusion()[:, None] * np.eye(count, len(matrix))
        top = self.interpolant(
            np.einsum("ln,lijt->injt", reads, [*slopes.values()]).reshape(count, len(matrix), -1)
        )

        def change(t, flat):
            matrix[:count] = top(t) - damping
            return (matrix @ flat.reshape(matrix.shape)).ravel()

        start, period = np.eye(len(matrix)).ravel(), self.period
        end = solve_ivp(change, (0, period), start, "DOP853", [period], rtol=1e-11, atol=1e-11).y
        values = np.linalg.eigvals(end.reshape(matrix.shape))
        return largest_first(values if mu else np.delete(values, np.argmin(np.abs(values - 1))))
