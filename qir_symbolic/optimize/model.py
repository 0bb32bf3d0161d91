"""The formulas of a search, compiled once, and evaluated on rows of coordinates."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from qir_symbolic import limits
from qir_symbolic.evaluate.native import Batch, Floats
from qir_symbolic.optimize.variables import Variable
from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.ordering import Order
from qir_symbolic.symbolic.terms import OPEN, Number, Poly, walk

# Every point is judged by the worse of its two neighbours at this relative distance. A program
# that rounds differently from us, even in single precision, then still lands on our side of
# each ceiling, and eight printed digits are enough.
MARGIN = 1e-6
_ROOM = 600  # bits; larger coefficients are scaled down to leave room in a double
_STEPPED = ("floor", "ceiling", "search", *logic.COMPARISONS)
_SLOW_ROWS = 8  # between looks at the clock


class TiredError(Exception):
    """The search of residual code has used its time. The best point so far stands."""


class Model:
    def __init__(
        self,
        variables: Sequence[Variable],
        formulas: Sequence[Poly],
        progress: Callable[[str], None],
    ) -> None:
        self.variables, self.progress, self.evaluations = variables, progress, 0
        self.atoms = [v.atom for v in variables]
        self.scales = list(map(_scale, formulas))
        self.formulas = [p * scale for p, scale in zip(formulas, self.scales, strict=True)]
        self.offsets = np.array([v.offset for v in variables])
        self.ends = np.array([[v.low for v in variables], [v.high for v in variables]])
        self.low, self.high = self.coordinates(self.ends)
        self.discrete = np.array([v.options is not None for v in variables], dtype=bool)
        self.epsilons = np.array([v.is_epsilon for v in variables], dtype=bool)
        self.order = Order(self.formulas)
        reals = {v.atom for v in variables if v.options is None}
        self.steps = [
            a
            for a in walk(self.formulas)
            if a.op in _STEPPED and a.free & reals and a.free <= set(self.atoms)
        ]
        self.steps.sort(key=lambda step: (step.size, self.order.key(step)))
        owners = [[x in step.free for x in self.atoms] for step in self.steps]
        self.owners = np.array(owners, dtype=bool).reshape(len(self.steps), len(variables))
        self.smooth = np.asarray(~self.owners.any(axis=0) & ~self.discrete)
        # With no margin to hide in, a point on the edge of a rounding must be settled exactly.
        self._true = Batch(
            [*self.formulas, *(step.poly for step in self.steps)],
            self.atoms,
            checked=not reals,
            order=self.order,
        )
        self.slow = self._true.run is None or any(p.flags & OPEN for p in self.formulas)
        self.deadline = math.inf

    @cached_property
    def _relaxed(self) -> Batch:
        return Batch(self.formulas, self.atoms, checked=False, relaxed=True, order=self.order)

    def coordinates(self, values: Floats) -> Floats:
        return np.asarray(np.log2(values - self.offsets))

    def values(self, rows: Floats) -> Floats:
        values: Floats = np.exp2(rows) + self.offsets
        for j in np.flatnonzero(~self.epsilons).tolist():
            variable = self.variables[j]
            if variable.options is not None:
                values[:, j] = variable.nearest(values[:, j])
            else:
                values[rows[:, j] == self.low[j], j] = variable.low
                values[rows[:, j] == self.high[j], j] = variable.high
        return values

    def clip(self, rows: Floats) -> Floats:
        return np.asarray(np.minimum(np.maximum(rows, self.low), self.high))

    def at(self, values: Floats) -> Floats:
        """Each formula and then each step's level, at rows of values."""
        self.evaluations += len(values)
        limits.check_time()
        if not self.slow or not len(values):
            return self._true(values)
        distinct, where = np.unique(values, axis=0, return_inverse=True)
        parts = []
        for start in range(0, len(distinct), _SLOW_ROWS):
            limits.check_time()
            if time.process_time() > self.deadline:
                raise TiredError
            parts.append(self._true(distinct[start : start + _SLOW_ROWS]))
        return np.concatenate(parts)[where.ravel()]

    def levels(self, rows: Floats) -> Floats:
        return self.at(self.values(rows))[:, len(self.formulas) :]

    def relaxed(self, rows: Floats) -> Floats:
        """With roundings smoothed, and options as any real between them."""
        if self.slow or self.smooth.all():
            return self.at(self.values(rows))[:, : len(self.formulas)]
        self.evaluations += len(rows)
        return self._relaxed(np.exp2(rows) + self.offsets)

    def margins(self, values: Floats) -> Floats:
        """How far each value is nudged. An option, or the end of a parameter's range, is exact."""
        exact = self.discrete | (~self.epsilons & (values[..., None, :] == self.ends).any(axis=-2))
        return np.where(exact, 0, values * MARGIN)

    def safe(self, rows: Floats) -> Floats:
        """The formulas at their worst within the margin; infinite where they cannot be computed."""
        values = self.values(rows)
        margins = self.margins(values)
        nudges = [0 * margins] if self.discrete.all() else [-margins, margins]
        if self.epsilons.any() and not (self.epsilons | self.discrete).all():
            # A rounding of dt/epsilon would not feel the two move together.
            nudges += [np.where(self.epsilons, nudge, -nudge) for nudge in nudges]
        found = self.at(np.concatenate([values + nudge for nudge in nudges]))
        worst = found[:, : len(self.formulas)].reshape(len(nudges), len(rows), -1).max(axis=0)
        return np.where(np.isnan(worst), math.inf, worst)


def _scale(p: Poly) -> Number:
    bits = max(
        (c.numerator.bit_length() - c.denominator.bit_length() for c in p.terms.values()), default=0
    )
    return Fraction(1, 2 ** (bits - _ROOM)) if bits > _ROOM else 1
