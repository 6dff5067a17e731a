"""An independent solver: the method of steps on SciPy's DOP853, with Python reading the formulas.

It takes the same case as the program and uses the same cells, so the two differ by the error of
time stepping alone. It knows no `if`, `and`, `or` or `not`, and its noise() is zero. Maps and
the habitat are given as arrays.
"""

import bisect
import itertools
import re

import numpy as np
from scipy.integrate import solve_ivp

NEAR = 1e-10  # times closer than this are one time
DEPTH = 6  # delays after which a jump is too smooth to need a stop
FUNCTIONS = {name: getattr(np, name) for name in ["pi", "exp", "log", "sqrt", "sin", "cos", "mod"]}
FUNCTIONS["min"] = np.minimum


class Formulas:
    """A case's formulas. They read a delayed term as past(index of the species, time)."""

    def __init__(self, case, **maps):
        self.species = case["species"]
        self.impulses = case.get("impulses", [])
        self.names = FUNCTIONS | {"noise": lambda: 0.0} | maps
        self.compiled = {}
        for name, formula in case.get("parameters", {}).items():
            self.names[name] = self.value(formula)

    def value(self, formula, **names):
        if formula not in self.compiled:
            text = str(formula).replace("^", "**")
            for index, name in enumerate(self.species):
                text = re.sub(rf"\b{name}\(", f"past({index}, ", text)
            self.compiled[formula] = compile(text, "formula", "eval")
        return eval(self.compiled[formula], self.names, names)

    def delays(self):
        """Those above zero in the reactions."""
        delays, ones = set(), dict.fromkeys(self.species, 1.0)
        for s in self.species.values():
            self.value(s["reaction"], t=0, past=lambda _, t: delays.add(-t) or 1.0, **ones)
        return delays - {0}

    def diffusion(self):
        return np.array([self.value(s.get("diffusion", 0)) for s in self.species.values()])


class Reference(Formulas):
    def __init__(self, case, inside=True, **maps):
        super().__init__(case, **maps)
        self.end = self.value(case["time"]["end"])

        self.shape, self.spacings = (), []
        for name, axis in sorted(case.get("domain", {}).items()):
            if name == "inside":
                continue
            count = int(self.value(axis["cells"]))
            spacing = self.value(axis["length"]) / count
            centres = (np.arange(count) + 0.5) * spacing
            self.names[name] = centres.reshape(-1, *[1] * len(self.shape))
            self.shape = (count, *self.shape)
            self.spacings.insert(0, spacing)

        self.inside = np.broadcast_to(inside, self.shape)
        self.starts, self.pieces = [], []
        self.solve()

    def field(self, formula, **names):
        return self.value(formula, **names) + np.zeros(self.shape)

    def state(self, t, side=1):
        """All species at t; at a jump, just after it (side 1) or just before (side -1)."""
        index = bisect.bisect(self.starts, t + side * NEAR) - 1
        if index < 0:
            return np.array([self.field(s["history"], t=t) for s in self.species.values()])
        return self.pieces[index](t).reshape(-1, *self.shape)

    def scope(self, t, state, side):
        known = {t: state}

        def past(index, when):
            if when not in known:
                known[when] = self.state(when, side)
            return known[when][index]

        return dict(zip(self.species, state, strict=True), t=t, past=past)

    def laplacian(self, u):
        total = np.zeros(self.shape)
        for axis, spacing in enumerate(self.spacings):
            cells, gain = u.swapaxes(0, axis), total.swapaxes(0, axis)
            inside = self.inside.swapaxes(0, axis)
            flux = (cells[1:] - cells[:-1]) / spacing**2 * (inside[1:] & inside[:-1])
            gain[:-1] += flux
            gain[1:] -= flux
        return total

    def slope(self, t, flat, middle):
        state = flat.reshape(-1, *self.shape)
        names = self.scope(t, state, 1 if t < middle else -1)
        return np.array(
            [
                self.value(s["reaction"], **names)
                + self.value(s.get("diffusion", 0)) * self.laplacian(u)
                for s, u in zip(self.species.values(), state, strict=True)
            ]
        ).ravel()

    def times_of(self, impulse):
        if "at" in impulse:
            return [self.value(t) for t in impulse["at"]]
        every = self.value(impulse["every"])
        last = min(self.end, self.value(impulse.get("until", self.end)))
        return np.arange(self.value(impulse.get("first", every)), last + NEAR, every)

    def kicked(self, t, state):
        for impulse in self.impulses:
            if any(abs(t - when) < NEAR for when in self.times_of(impulse)):
                names = self.scope(t, state, -1)
                formulas = [impulse["set"].get(name, name) for name in self.species]
                state = np.array([self.field(formula, **names) for formula in formulas])
        return state

    def stops(self):
        """Times between which the solution is smooth and no delay reaches into the same piece."""
        delays = self.delays()
        times = {0.0}.union(*map(self.times_of, self.impulses))
        for _ in range(DEPTH):
            times |= {t + delay for t in times for delay in delays}
        times = [*sorted(t for t in times if t < self.end), self.end]
        stops = [0.0]
        for t in times:
            if t - stops[-1] > 10 * NEAR:
                count = np.ceil((t - stops[-1]) / min(delays, default=self.end) - NEAR)
                stops.extend(np.linspace(stops[-1], t, int(count) + 1)[1:])
        return stops

    def solve(self):
        start = [self.field(s.get("initial", s["history"]), t=0.0) for s in self.species.values()]
        state = self.kicked(0.0, np.array(start))
        # Near 6/stiffness, its stability limit, DOP853 steps well and interpolates badly.
        stiffness = 4 * self.diffusion().max() * sum(spacing**-2 for spacing in self.spacings)
        longest = 3 / stiffness if stiffness else np.inf
        for begin, finish in itertools.pairwise(self.stops()):
            piece = solve_ivp(
                self.slope,
                (begin, finish),
                state.ravel(),
                method="DOP853",
                args=((begin + finish) / 2,),
                rtol=1e-12,
                atol=1e-60,
                first_step=min(finish - begin, 0.05, longest),
                max_step=longest,
                dense_output=True,
            )
            assert piece.success, piece.message
            self.starts.append(begin)
            self.pieces.append(piece.sol)
            state = self.kicked(finish, piece.y[:, -1].reshape(state.shape))
        self.starts.append(self.end)
        self.pieces.append(lambda _: state)

    def error_of(self, output, floor=0.0):
        """The largest error in any cell and frame, relative to that cell's |density| + floor."""
        exact = np.array([self.state(t) for t in output["time"]])
        found = np.stack([output[name] for name in self.species], axis=1)
        assert found.shape == exact.shape
        return np.max(np.abs(found - exact) / (np.abs(exact) + floor))
