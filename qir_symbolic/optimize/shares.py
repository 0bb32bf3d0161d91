"""Each epsilon's part of the error, and the rule of thumb that gives all an equal part."""

from __future__ import annotations

import numpy as np

from qir_symbolic.evaluate.native import Batch, Floats
from qir_symbolic.optimize.goal import declared_in
from qir_symbolic.optimize.model import Model
from qir_symbolic.optimize.moves import restore
from qir_symbolic.optimize.problem import BROKEN, Problem
from qir_symbolic.symbolic.terms import ZERO, Atom, Poly, term

_NUDGE = 1e-9


class Shares:
    """A term of the error belongs to the epsilon that it declares, whatever counts multiply it."""

    def __init__(self, model: Model, error: int) -> None:
        self.model, self.error = model, error
        epsilons = {v.atom for v in model.variables if v.is_epsilon}
        groups: dict[frozenset[Atom], Poly] = {frozenset(): ZERO}
        for factors, c in model.order.terms(model.formulas[error]):
            monomial = tuple(sorted(factors))
            owners = declared_in(term(monomial)) & epsilons
            groups[owners] = groups.get(owners, ZERO) + term(monomial, c)
        self.owners = np.array([[x in owners for x in model.atoms] for owners in groups])
        self.declared = np.asarray(self.owners.any(axis=0))
        self._groups = Batch(list(groups.values()), model.atoms, checked=False, order=model.order)

    def parts(self, x: Floats) -> tuple[Floats, float]:
        """The error that each variable declares, and the rest."""
        values = self.model.values(x[None])
        sums, weights = self._groups(values)[0], 1.0 * self.owners
        if self.owners.sum(axis=1).max() > 1:  # a term of several is divided by their slopes
            slopes = [
                np.abs(self._groups(values * (1 + nudge * np.diag(self.declared))) - sums).T
                for nudge in (_NUDGE, -_NUDGE)
            ]
            # One side may cross a step, which only ever adds to what it shows.
            weights = weights * (np.nan_to_num(np.minimum(*slopes)) + 1e-305)
        weights[1:] /= weights[1:].sum(axis=1, keepdims=True)
        return sums @ weights, float(sums[0])

    def _equalised(self, x: Floats, error: float) -> Floats:
        for turn in range(12 if self.model.slow else 60):
            parts, rest = self.parts(x)
            wanted = (error - rest) / self.declared.sum()
            if not wanted > 0:
                break
            step = np.nan_to_num(np.log2(wanted / np.maximum(parts, 1e-305))) * self.declared
            moved = self.model.clip(x + step * (1 if turn < 30 else 0.5))
            if np.abs(moved - x).max() < 1e-9:
                break
            x = moved
        return x

    def equal(self, asked: Problem, near: Floats) -> Floats | None:
        """The best point that fits at which all epsilons have one part of the error.

        The chosen parameters stay as they are at `near`.
        """
        model, problem = self.model, Problem(self.model, asked.objective, asked.bounds)
        if not self.declared.any():
            return None
        start = model.clip(np.where(self.declared, -10, near))
        if self.error in problem.limited:
            x = self._equalised(start, problem.limits[problem.limited.index(self.error)])
            distances = np.concatenate([[0], 2.0 ** np.arange(-20, 1)])
            nearby = model.clip(x - distances[:, None] * self.declared)
            fits = problem.merit(nearby) < BROKEN
            return nearby[fits.argmax()] if fits.any() else None
        if problem.objective != self.error:
            return None
        x = restore(problem, start[None], self.declared)[0][0]
        if not 0 < problem.reached < np.inf:
            return None
        best, low, high = None, np.log2(problem.reached) - 60, np.log2(problem.reached) + 12
        for _ in range(10 if model.slow else 22):
            middle = (low + high) / 2
            x = self._equalised(x, 2.0**middle)
            if problem.merit(x[None])[0] < BROKEN:
                best, high = x, middle
            else:
                low = middle
        return best
