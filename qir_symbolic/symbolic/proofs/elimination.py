"""Fourier-Motzkin elimination, with each monomial as a variable and cuts for integers."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from qir_symbolic import limits
from qir_symbolic.symbolic.functions import denominator
from qir_symbolic.symbolic.terms import Monomial, Poly, whole

# A variable is a small number, odd if its monomial is an integer.
_variables: dict[Monomial, int] = {}
_numbers = itertools.count()


class Row(NamedTuple):
    """sum(coefficient * variable) + constant >= 0, or > 0 if strict."""

    terms: tuple[tuple[int, int], ...]
    constant: int
    strict: bool


def _variable(monomial: Monomial) -> int:
    found = _variables.get(monomial)
    if found is None:
        found = _variables.setdefault(monomial, 2 * next(_numbers) + whole(monomial))
    return found


def _normal(terms: dict[int, int], constant: int, strict: bool) -> Row:
    divisor = math.gcd(*terms.values())
    if terms and all(variable & 1 for variable in terms):
        constant, strict = constant - strict, False
    else:
        divisor = math.gcd(divisor, constant) or 1
    return Row(
        tuple(sorted((v, c // divisor) for v, c in terms.items())), constant // divisor, strict
    )


def row(p: Poly, strict: bool = False) -> Row:
    scale = denominator(p)
    terms = {_variable(monomial): int(c * scale) for monomial, c in p.terms.items() if monomial}
    return _normal(terms, int(p.constant * scale), strict)


def _combine(above: Row, below: Row, variable: int) -> Row:
    terms, others = dict(above.terms), dict(below.terms)
    a, b = terms[variable], -others[variable]
    if b != 1:
        terms = {v: c * b for v, c in terms.items()}
    for v, c in below.terms:
        if value := terms.get(v, 0) + c * a:
            terms[v] = value
        else:
            del terms[v]
    return _normal(terms, above.constant * b + below.constant * a, above.strict or below.strict)


def contradictory(rows: Iterable[Row], spend: Callable[[int], None] = lambda _: None) -> bool:
    """True only if the rows have no solution. `spend` is told how many each round goes through."""
    tightest: dict[tuple[tuple[int, int], ...], Row] = {}
    pending = list(rows)
    while True:
        for new in pending:
            if not new.terms:
                if new.constant < 0 or (new.constant == 0 and new.strict):
                    return True
                continue
            old = tightest.get(new.terms)
            if old is None or (new.constant, old.strict) < (old.constant, new.strict):
                tightest[new.terms] = new
        spend(len(tightest) + 4 * len(pending))
        sides: dict[int, tuple[list[Row], list[Row]]] = {}
        for known in tightest.values():
            for variable, c in known.terms:
                if variable not in sides:
                    sides[variable] = ([], [])
                sides[variable][c < 0].append(known)
        if not sides:
            return False
        pending = []
        one_sided = [
            r for above, below in sides.values() if not (above and below) for r in above or below
        ]
        for known in one_sided:
            tightest.pop(known.terms, None)
        if one_sided:
            continue
        variable = min(sides, key=lambda v: (len(sides[v][0]) * len(sides[v][1]), -v))
        above, below = sides[variable]
        if len(above) * len(below) > limits.PROOF_ROWS:
            return False
        for known in above + below:
            del tightest[known.terms]
        pending = [_combine(a, b, variable) for a in above for b in below]
