"""Rows of values, as CSV and as aligned text."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from qir_symbolic.evaluation import Quantity, shown
from qir_symbolic.record import Record

Row = Mapping[str, object]


def result_cells(record: Record, found: Mapping[str, Quantity]) -> dict[str, object]:
    """A table has no footnotes, so a bound says so in a column of its own."""
    kinds = {f"{m}_is": "exact" if record.results[m].exact else "upper bound" for m in found}
    return {
        **found,
        **{
            name: kind + ", expected" * record.results[name[:-3]].expected
            for name, kind in kinds.items()
        },
    }


def _cells(rows: Sequence[Row], brief: bool) -> list[list[str]]:
    def cell(value: object) -> str:
        value = float(value) if isinstance(value, Fraction) else value
        return (
            ""
            if value is None
            else shown(value)
            if brief and isinstance(value, int | float | Decimal)
            else str(value)
        )

    names = list(dict.fromkeys(name for row in rows for name in row))
    return [names, *([cell(row.get(name)) for name in names] for row in rows)]


def as_csv(rows: Sequence[Row]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(_cells(rows, brief=False))
    return out.getvalue()


def as_text(rows: Sequence[Row]) -> str:
    columns = [
        column
        for column in zip(*_cells(rows, brief=True), strict=True)
        if not column[0].endswith("_is")
    ]
    widths = [max(map(len, column)) for column in columns]
    return "".join(
        "  ".join(map(str.rjust, line, widths)) + "\n" for line in zip(*columns, strict=True)
    )
