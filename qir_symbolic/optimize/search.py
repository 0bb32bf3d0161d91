"""The default method. A smooth relaxation gives a good point, and the floors find better ones."""

from __future__ import annotations

import math

import numpy as np

from qir_symbolic.evaluate.native import Floats
from qir_symbolic.host.sharing import ignoring
from qir_symbolic.optimize.floors import cells
from qir_symbolic.optimize.floors.boxes import Boxes
from qir_symbolic.optimize.floors.shapes import FEW, Region, Shapes, is_close
from qir_symbolic.optimize.moves import Mask, complete, polish
from qir_symbolic.optimize.problem import BROKEN, Problem, spread
from qir_symbolic.optimize.table import Table

_STEP = 1e-5
_SAMPLES = 256
_GLANCE = 0.06  # of the usual effort


def _relax(problem: Problem, x: Floats, free: Mask) -> Floats:
    """The best free variables for the relaxed formulas, as far as slopes lead."""
    from scipy.optimize import minimize

    model, shifts = problem.model, np.eye(len(x))[free] * _STEP
    x = model.coordinates(model.values(x[None]))[0]
    cache: dict[bytes, tuple[Floats, Floats]] = {}

    def at(y: Floats) -> tuple[Floats, Floats]:
        if (key := y.tobytes()) not in cache:
            point = x.copy()
            point[free] = y
            found = model.relaxed(np.concatenate([[point], point + shifts, point - shifts]))
            found = np.nan_to_num(found, nan=1e300, posinf=1e300, neginf=-1e300)
            logs = np.column_stack([spread(found[:, problem.objective]), problem.excess(found)])
            cache[key] = logs[0], (logs[1 : 1 + len(y)] - logs[1 + len(y) :]) / (2 * _STEP)
        return cache[key]

    within = {"type": "ineq", "fun": lambda y: -at(y)[0][1:], "jac": lambda y: -at(y)[1][:, 1:].T}
    with ignoring():
        y = minimize(
            lambda y: at(y)[0][0],
            x[free],
            jac=lambda y: at(y)[1][:, 0].copy(),
            method="SLSQP",
            bounds=np.column_stack([np.maximum(model.low, x - 40), np.maximum(model.high, x)])[
                free
            ],
            constraints=[within] * bool(problem.bounds),
            options={"maxiter": 20 if model.slow else 120, "ftol": 1e-11},
        ).x
    result = x.copy()
    result[free] = np.where(np.isfinite(y), y, x[free])
    return model.clip(result)


def begin(problem: Problem) -> None:
    """Find a first point, one that meets the limits if that is not hard."""
    model = problem.model
    middle = model.clip(np.where(model.epsilons, -10, (model.low + model.high) / 2))
    problem.merit(middle[None])
    complete(problem, middle[None])
    if not model.slow:
        low = np.where(model.epsilons, np.maximum(model.low, model.high - 50), model.low)
        problem.merit(np.random.default_rng(0).uniform(low, model.high, (_SAMPLES, len(low))))
        complete(problem, problem.best[None])
    if problem.best_merit >= BROKEN:
        polish(problem, problem.best)


def _refine(problem: Problem) -> None:
    """With the steps held, slopes place the other variables best."""
    if problem.model.smooth.sum() > 1:
        complete(problem, _relax(problem, problem.best, problem.model.smooth)[None])


def search(problem: Problem, effort: float) -> float | None:
    """Leaves the best point in the problem, and gives a floor: infinite if no point can fit."""
    model = problem.model
    if Table.is_small(problem):
        return Table(problem).floor()
    begin(problem)
    complete(problem, _relax(problem, problem.best, np.ones(len(model.atoms), dtype=bool))[None])
    shapes = Shapes.of(problem) if effort and not problem.is_narrowed else None
    if shapes is None:
        polish(problem, problem.best)
        _refine(problem)
        return None
    regions = [Region(-math.inf, *np.array([v.domain for v in model.variables]).T)]
    floor, polished = math.inf, math.inf
    for stage in ("glance", "cells", "boxes")[len(model.atoms) > FEW :]:
        model.progress("proving a lower bound")
        if stage == "boxes" and len(model.atoms) > 4 * FEW:
            break
        if stage == "cells":
            closed, regions = cells.bound(shapes, regions[0], effort)
        else:
            closed, regions = Boxes(shapes).bound(regions, _GLANCE if stage == "glance" else effort)
        floor = min(floor, closed)
        _refine(problem)
        if all(is_close(problem, region.floor) for region in regions):
            if problem.is_discrete and not is_close(problem, floor):  # a box too thin to split
                polish(problem, problem.best)
            break
        if problem.best_merit < polished:
            polish(problem, problem.best)
            polished = problem.best_merit
    return min([floor, *(region.floor for region in regions)])
