"""The values of a record's formulas at a point, once the point is known to be in their domain."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

from qir_symbolic.errors import Error, UsageError
from qir_symbolic.estimate import values
from qir_symbolic.estimate.record import Record, Share, Symbol
from qir_symbolic.host import digits
from qir_symbolic.host.stack import with_room
from qir_symbolic.symbolic.logic import FALSE, TRUE, bracket
from qir_symbolic.symbolic.numeric.constants import fold
from qir_symbolic.symbolic.numeric.evaluate import Evaluator
from qir_symbolic.symbolic.proofs.facts import Facts
from qir_symbolic.symbolic.proofs.refine import refine_guarded
from qir_symbolic.symbolic.rewrite import Substitution, as_condition
from qir_symbolic.symbolic.terms import Atom, Number, Poly, lift, symbol
from qir_symbolic.symbolic.writing.dialect import Dialect
from qir_symbolic.symbolic.writing.tree import Builder

Quantity = int | float | Decimal  # a Decimal only beyond a double's range
_LONGEST_INTEGER = 12_000  # bits; Python will not print much longer ones


def quantity(value: Any) -> Quantity:
    if isinstance(value, int) and value.bit_length() < _LONGEST_INTEGER:
        return value
    if isinstance(value, int | Fraction):
        top, bottom, shift = value.numerator, value.denominator, 0
    else:
        sign, mantissa, shift, _ = value._mpf_
        top, bottom = int(-mantissa if sign else mantissa), 1
    size = top.bit_length() - bottom.bit_length() + shift
    if abs(size) < 1000:
        return float(Fraction(top, bottom) * Fraction(2) ** shift)
    head = float(Fraction(top, bottom) / Fraction(2) ** (size - shift))
    wide = Context(prec=30, Emax=10**17, Emin=-(10**17))
    return Context(prec=17, Emax=10**17, Emin=-(10**17)).multiply(
        Decimal(head), wide.power(2, size)
    )


def shown(value: Quantity) -> str:
    if isinstance(value, int):
        return f"{value}" if abs(value) < 10**40 else f"{digits.decimal(value):.15e}"
    return f"{value:.12g}" if isinstance(value, Decimal) or math.isfinite(value) else str(value)


def point_of(record: Record, given: Mapping[str, object]) -> dict[Symbol, Number]:
    numbers = values.normalised(given, (s.name for s in record.symbols))
    for name in numbers.keys() & record.values.keys():
        if numbers.pop(name) != record.values[name]:
            raise UsageError(
                f"these formulas were made for {name} = {values.show(record.values[name])}",
                remedy=f"extract them again without setting {name}",
            )
    return values.assign(numbers, record.symbols, record.values)


def _atoms(point: Mapping[Symbol, Number]) -> dict[Atom, Number]:
    """Assumptions use symbols with no sign, and formulas those with one."""
    plain = {
        symbol(s.name, integer=s.atom.integer): value
        for s, value in point.items()
        if not s.is_epsilon
    }
    return plain | {s.atom: value for s, value in point.items()}


def _violated(record: Record, position: int) -> Error:
    assumption = record.assumptions[position]
    words = assumption.text or Dialect()(Builder().condition(assumption.holds))
    if assumption.source is not None:
        error = Error(
            f"the program fails at these values: it needs that {words}",
            assumption.source,
            "use other values",
        )
        error.sources = record.sources
        return error
    return Error(
        f"these formulas assume {words}, which the values break",
        remedy="extract them again with these values set, or with a wider --assume",
    )


def evaluate_all(
    record: Record, point: Mapping[Symbol, Number], formulas: Iterable[Poly]
) -> list[Any]:
    formulas = list(formulas)
    used = frozenset().union(*(p.free for p in formulas))
    values.require([s.name for s in record.symbols if s.atom in used and s not in point])
    atoms = _atoms(point)

    def work() -> list[Any]:
        evaluator = Evaluator(atoms)
        for position, assumption in enumerate(record.assumptions):
            if assumption.holds.free <= atoms.keys() and not evaluator(bracket(assumption.holds)):
                raise _violated(record, position)
        return list(map(evaluator, formulas))

    try:
        return with_room(work)
    except Error as error:
        error.sources = record.sources
        raise


def evaluate_record(record: Record, point: Mapping[Symbol, Number]) -> dict[str, Quantity]:
    found = evaluate_all(record, point, (result.formula for result in record.results.values()))
    return dict(zip(record.results, map(quantity, found), strict=True))


def specialised(record: Record, point: Mapping[Symbol, Number]) -> Record:
    """The record with some of its symbols given values."""
    if not point:
        return record
    evaluate_all(record, point, [])
    fixed = Substitution({atom: lift(value) for atom, value in _atoms(point).items()})

    def at(p: Poly) -> Poly:
        return refine_guarded(fold(fixed(p)), Facts())

    def work() -> Record:
        assumptions = [
            dataclasses.replace(a, holds=as_condition(at(bracket(a.holds))))
            for a in record.assumptions
        ]
        for position in (i for i, a in enumerate(assumptions) if a.holds is FALSE):
            raise _violated(record, position)
        return dataclasses.replace(
            record,
            results={
                m: dataclasses.replace(r, formula=at(r.formula)) for m, r in record.results.items()
            },
            symbols=tuple(s for s in record.symbols if s not in point or s.is_epsilon),
            assumptions=tuple(
                a
                for a, old in zip(assumptions, record.assumptions, strict=True)
                if a.holds is not TRUE or old.holds is TRUE
            ),
            values=record.values | {s.name: value for s, value in point.items()},
            names={fixed(p): name for p, name in record.names.items()},
            hazards=fixed(record.hazards),
            shares=record.shares
            and tuple(Share(s.metric, s.path, s.line, at(s.formula)) for s in record.shares),
        )

    return with_room(work)
