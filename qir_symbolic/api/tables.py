"""An estimate's values at each point of a grid, one after another."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from qir_symbolic import limits
from qir_symbolic.api.estimates import Estimate
from qir_symbolic.errors import Error
from qir_symbolic.estimate.record import Record
from qir_symbolic.evaluate.caveats import Caveat, caveats_at, caveats_over
from qir_symbolic.evaluate.failures import attempt
from qir_symbolic.evaluate.grid import Grid
from qir_symbolic.evaluate.points import Quantity, evaluate_record, point_of
from qir_symbolic.symbolic.terms import Number

Point = dict[str, Number]


class Values(NamedTuple):
    point: Point
    results: dict[str, Quantity]
    caveats: tuple[Caveat, ...]
    record: Record  # whose labels are true of these results


def _alone(estimate: Estimate, point: Point) -> Values:
    ready, rest = estimate._ready(point)
    record, at = ready._record, point_of(ready._record, rest)
    return Values(point, evaluate_record(record, at), caveats_at(record, at), record)


def table(
    estimate: Estimate, grid: Grid, seconds: float
) -> tuple[Iterator[tuple[Point, Values | Error]], bool | None]:
    """The answers, and whether any has a caveat, if that can be told before they are found."""
    record = estimate._record
    if record.is_put_off or not grid.axes:
        return ((p, attempt(partial(_alone, estimate, p), seconds)) for p in grid), None
    from qir_symbolic.evaluate.sweeps import Sweep

    with limits.time_limit(seconds):
        sweep = Sweep(record, list(grid.axes))
        runs = caveats_over(record, grid)

    def answers() -> Iterator[tuple[Point, Values | Error]]:
        caveats = (own for span, own in runs for _ in span)
        for (point, found), own in zip(sweep.table(grid, seconds), caveats, strict=True):
            yield point, found if isinstance(found, Error) else Values(point, found, own, record)

    return answers(), any(own for _, own in runs)
