"""A record's values at many points, through compiled code."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from qir_symbolic.errors import Error, UsageError
from qir_symbolic.estimate import values
from qir_symbolic.estimate.record import Record, Symbol
from qir_symbolic.evaluate.failures import attempt
from qir_symbolic.evaluate.grid import Grid, extremes
from qir_symbolic.evaluate.native import Batch, Floats
from qir_symbolic.evaluate.points import Quantity, evaluate_record, point_of, specialised
from qir_symbolic.host.stack import with_room
from qir_symbolic.symbolic.logic import bracket
from qir_symbolic.symbolic.rewrite import Substitution
from qir_symbolic.symbolic.terms import Number, is_integer, magnitude, symbol

_EXACT = 2**53
_BLOCK = 512  # points for one call of compiled code, which Ctrl-C cannot interrupt
Answer = dict[str, Quantity] | Error


class Sweep:
    """Compiles the formulas once, with the named symbols as inputs."""

    def __init__(self, record: Record, names: Sequence[str]) -> None:
        self.record = record
        self.columns = [
            list(point_of(record, {name: 0.5 if _is_epsilon(record, name) else 1}))
            for name in names
        ]
        self.inputs = [s for column in self.columns for s in column]
        values.require([s.name for s in record.needed if s not in self.inputs])
        plain = {
            s.atom: symbol(s.name, integer=s.atom.integer) for s in self.inputs if not s.is_epsilon
        }
        # In symbols with no sign, which the assumptions are about.
        unsigned = Substitution({old: new.poly for old, new in plain.items()})
        atoms = [plain.get(s.atom, s.atom) for s in self.inputs]
        checks = [
            bracket(a.holds)
            for a in record.assumptions
            if a.holds.free and a.holds.free <= set(atoms)
        ]
        formulas = [unsigned(result.formula) for result in record.results.values()]
        self.checks = Batch(checks, atoms) if checks else None
        self.batch = Batch(formulas, atoms)
        self._whole = {m: is_integer(result.formula) for m, result in record.results.items()}

    def _exactly(self, row: Sequence[object]) -> dict[str, Quantity]:
        given = {
            s.name: value for column, value in zip(self.columns, row, strict=True) for s in column
        }
        return evaluate_record(self.record, point_of(self.record, given))

    def _rows(self, columns: Sequence[Floats]) -> tuple[Floats, Any]:
        """The inputs of the compiled code, and which rows have values that their symbols allow."""
        rows = np.empty((len(columns[0]), len(self.inputs)))
        valid, k = np.ones(len(rows), dtype=bool), 0
        for symbols, column in zip(self.columns, columns, strict=True):
            for s in symbols:
                rows[:, k], k = column, k + 1
                valid &= _allowed(s, column)
        return rows, valid

    def arrays(self, columns: Sequence[Floats]) -> Floats:
        """One row for each point. A point outside the domain raises what `evaluate` would."""
        rows, valid = self._rows(columns)
        if valid.all() and self.checks is not None:
            valid &= (self.checks(rows) == 1).all(axis=1)
        results = (
            with_room(lambda: self.batch(rows))
            if valid.all()
            else np.where(valid, 0, np.nan)[:, None]
        )
        if np.isnan(results).any():
            bad = int(np.isnan(results).any(axis=1).argmax())
            self._exactly([float(column[bad]) for column in columns])
            raise UsageError("the values are out of range")
        return results

    def _counted(self, row: Sequence[float]) -> dict[str, Quantity] | None:
        """None if doubles cannot hold these results."""
        found: dict[str, Quantity] = {}
        for (metric, whole), v in zip(self._whole.items(), row, strict=True):
            if not (abs(v) < _EXACT / 1e4 and v.is_integer() if whole else abs(v) < 1e300):
                return None
            found[metric] = int(v) if whole else v
        return found

    def _slowly(self, point: Sequence[Number], row: Floats | None) -> dict[str, Quantity]:
        """`row` is given if the point is in the domain, but doubles could not settle it."""
        found = None if row is None else with_room(lambda: self.batch.exactly(row))
        return (found and self._counted(found)) or self._exactly(point)

    def _block(self, points: Sequence[Sequence[Number]], seconds: float) -> Iterator[Answer]:
        rows, valid = self._rows(list(np.array(points, dtype=float).T))
        if (checks := self.checks) is not None:
            holds = attempt(lambda: checks(rows[valid]), seconds)
            valid[valid] = False if isinstance(holds, Error) else (holds == 1).all(axis=1)
        results, doubts = self.batch.compiled(rows[valid])
        settled = zip(results.tolist(), doubts.tolist(), strict=True)
        for k, (point, is_valid) in enumerate(zip(points, valid.tolist(), strict=True)):
            result, doubt = next(settled) if is_valid else ([], True)
            found = None if doubt else self._counted(result)
            row = rows[k] if is_valid and doubt else None
            yield found or attempt(partial(self._slowly, point, row), seconds)

    def table(self, grid: Grid, seconds: float) -> Iterator[tuple[dict[str, Number], Answer]]:
        """Like `arrays`, but counts stay whole however large they are, and a point fails alone."""
        wide = any(magnitude(x) > _EXACT for axis in grid.axes.values() for x in extremes(axis))
        remaining = iter(grid)
        while points := list(islice(remaining, _BLOCK)):
            rows = [list(point.values()) for point in points]
            exact = (attempt(partial(self._exactly, row), seconds) for row in rows)
            yield from zip(points, exact if wide else self._block(rows, seconds), strict=True)


def _is_epsilon(record: Record, name: str) -> bool:
    return any(s.is_epsilon and name in (s.name, *s.types) for s in record.symbols)


def _allowed(symbol: Symbol, column: Floats) -> Any:
    if symbol.is_epsilon:
        return (column >= 2.0**-1022) & (column <= float(symbol.most))
    return np.isfinite(column) & (column == np.rint(column) if symbol.atom.integer else True)


def _columns(given: Mapping[str, Any], names: Sequence[str]) -> Sequence[Floats]:
    try:
        return np.broadcast_arrays(*(np.asarray(given[name], dtype=float) for name in names))
    except (ValueError, TypeError, OverflowError):
        raise UsageError("the values are not arrays of numbers with matching shapes") from None


def point_by_point(
    record: Record, given: Mapping[str, Any], at: Callable[[dict[str, float]], Mapping[str, Any]]
) -> dict[str, Floats]:
    columns = _columns(given, list(given))
    rows = zip(*(column.reshape(-1).tolist() for column in columns), strict=True)
    found = [at(dict(zip(given, row, strict=True))) for row in rows]
    return {
        metric: np.array([float(each[metric]) for each in found]).reshape(columns[0].shape)
        for metric in record.results
    }


def evaluate_arrays(
    record: Record, given: Mapping[str, Any], cache: dict[Any, Sweep]
) -> dict[str, Floats]:
    fixed = {
        name: value
        for name, value in given.items()
        if isinstance(value, str) or name in record.values
    }
    names = [name for name in given if name not in fixed]
    columns = _columns(given, names)
    if (key := (tuple(names), repr(fixed))) not in cache:
        cache[key] = Sweep(specialised(record, point_of(record, fixed)), names)
    results = cache[key].arrays([column.reshape(-1) for column in columns])
    return {
        metric: results[:, k].reshape(columns[0].shape) for k, metric in enumerate(record.results)
    }
