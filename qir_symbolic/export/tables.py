"""Rows of values, as CSV and as aligned text."""

from __future__ import annotations

import csv
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from qir_symbolic.estimate.record import Record
from qir_symbolic.evaluate.caveats import Caveat
from qir_symbolic.evaluate.points import Quantity, shown
from qir_symbolic.host import digits
from qir_symbolic.host.spool import Spool
from qir_symbolic.symbolic.terms import Number

# Where two columns have one name, the earlier role keeps it.
_ROLES = ("own", "status", "metric", "epsilon", "parameter")


class Column(NamedTuple):
    name: str
    role: str = "own"


Row = Mapping[Column, object]
_CAVEATS = Column("caveats", "status")
_FAILED = Column("failed", "status")  # no column of its own: the heading may be out by then


class Failure(NamedTuple):
    """A point of a sweep that has no answer."""

    given: Mapping[str, Number]
    budget: Mapping[str, Number]
    reason: str


def rounded(value: Quantity, way: str = ROUND_HALF_EVEN) -> str:
    """Six digits, or all of a whole number that is short enough to read."""
    if isinstance(value, int) and abs(value) < 10**15:
        return str(value)
    brief = Context(6, way, MIN_EMIN, MAX_EMAX).create_decimal(_in_full(value))
    return (
        f"{float(brief):g}"
        if abs(brief.adjusted()) < 300
        else f"{brief.normalize(Context(Emin=MIN_EMIN, Emax=MAX_EMAX)):g}"
    )


def input_cells(record: Record, given: Mapping[str, object]) -> Row:
    epsilons = {name for s in record.symbols if s.is_epsilon for name in (s.name, *s.types)}
    return {
        Column(name, "epsilon" if name in epsilons else "parameter"): value
        for name, value in given.items()
    }


def result_cells(record: Record, found: Mapping[str, Quantity]) -> Row:
    """A table has no footnotes, so a bound says so in a column of its own."""
    cells: dict[Column, object] = {Column(m, "metric"): value for m, value in found.items()}
    for metric in found:
        result = record.results[metric]
        kind = "exact" if result.exact else "upper bound"
        cells[Column(f"{metric}_is", "status")] = kind + ", expected" * result.expected
    return cells


def caveat_cells(found: Sequence[Caveat]) -> Row:
    """The column is there only if some row has one."""
    return {_CAVEATS: "; ".join(map(str, found))} if found else {}


def failed_row(record: Record, failure: Failure) -> Row:
    budget = {Column(name): value for name, value in failure.budget.items()}
    return {**input_cells(record, failure.given), **budget, _FAILED: f"failed: {failure.reason}"}


def _headings(columns: Sequence[Column]) -> list[str]:
    keepers: dict[str, Column] = {}
    for column in sorted(columns, key=lambda column: _ROLES.index(column.role)):
        keepers.setdefault(column.name, column)
    return [c.name if keepers[c.name] == c else f"{c.name} ({c.role})" for c in columns]


def _in_full(value: object) -> str:
    if isinstance(value, int):
        return digits.written(value)
    return "" if value is None else str(digits.real(value) if type(value) is Fraction else value)


def _brief(value: object) -> str:
    value = digits.real(value) if type(value) is Fraction else value
    return shown(value) if isinstance(value, int | float | Decimal) else _in_full(value)


class _Cells:
    """Rows as text, held until the last of them has had its say on the columns."""

    def __init__(self, spool: Spool[tuple[int, list[str]]], cell: Callable[[object], str]) -> None:
        self._spool, self._cell = spool, cell
        self._shapes: dict[tuple[Column, ...], int] = {}

    def add(self, row: Row) -> list[str]:
        cells = list(map(self._cell, row.values()))
        self._spool.append((self._shapes.setdefault(tuple(row), len(self._shapes)), cells))
        return cells

    @property
    def columns(self) -> list[Column]:
        shapes = sorted(self._shapes, key=lambda shape: _FAILED in shape)
        return list(dict.fromkeys(c for shape in shapes for c in shape if c != _FAILED))

    def __iter__(self) -> Iterator[dict[Column, str]]:
        shapes = list(self._shapes)
        return (dict(zip(shapes[k], cells, strict=True)) for k, cells in self._spool)


class _Echo:
    def write(self, line: str) -> str:
        return line


def csv_lines(rows: Iterable[Row], has_caveats: bool | None = None) -> Iterator[str]:
    """Given `has_caveats`, the first answer settles the columns, and no later row is held back."""
    line, rows = csv.writer(_Echo(), lineterminator="\n").writerow, iter(rows)
    with Spool[tuple[int, list[str]]]() as spool:
        held = _Cells(spool, _in_full)
        for row in rows:
            held.add(row)
            if has_caveats is not None and _FAILED not in row:
                break
        columns = list(dict.fromkeys(held.columns + [_CAVEATS] * bool(has_caveats)))
        yield line(_headings(columns))
        labels = [c for c in columns if c.role == "status" and c != _CAVEATS]
        for each in chain[Row](held, rows):
            if _FAILED in each:
                each = {**each, **dict.fromkeys(labels, each[_FAILED])}
            yield line([_in_full(each.get(column)) for column in columns])


def text_lines(rows: Iterable[Row]) -> Iterator[str]:
    with Spool[tuple[int, list[str]]]() as spool:
        held, widest = _Cells(spool, _brief), dict[Column, int]()
        for row in rows:
            for column, cell in zip(row, held.add(row), strict=True):
                if len(cell) > widest.get(column, 0):
                    widest[column] = len(cell)
        columns = [c for c in held.columns if c.role != "status" and c in widest]
        headings = _headings(columns)
        widths = [max(widest[c], len(name)) for c, name in zip(columns, headings, strict=True)]
        yield "  ".join(map(str.rjust, headings, widths)) + "\n"
        for cells in held:
            line = "  ".join(map(str.rjust, [cells.get(column, "") for column in columns], widths))
            yield f"{line.rstrip()}  {cells[_FAILED]}\n" if _FAILED in cells else f"{line}\n"


def as_csv(rows: Iterable[Row]) -> str:
    return "".join(csv_lines(rows))


def as_text(rows: Iterable[Row]) -> str:
    return "".join(text_lines(rows))
