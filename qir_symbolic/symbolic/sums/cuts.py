"""The places at which a range can be cut: where a test changes sides, or a quotient steps."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.functions import (
    denominator,
    divide,
    extreme,
    log2,
    raise_to,
)
from qir_symbolic.symbolic.logic import ge, negate
from qir_symbolic.symbolic.proofs.facts import Facts
from qir_symbolic.symbolic.rewrite import given, substitute
from qir_symbolic.symbolic.terms import (
    ZERO,
    Atom,
    Poly,
    collect,
    is_integer,
    lift,
    linear,
    magnitude,
    term,
    total,
)

_ROUNDINGS = ("floor", "ceiling")
_LARGEST_BASE = 16


def quotient(atom: Atom) -> tuple[Poly, Poly] | None:
    """Integers (u, m), if the atom is floor(u/m), ceiling(u/m) or u mod m."""
    if atom.op == "mod":
        return (atom.args[0], atom.args[1]) if atom.integer else None
    if atom.op not in ("floor", "ceiling"):
        return None
    x = atom.args[0]
    below = {a: -power for monomial in x.terms for a, power in monomial if power < 0}
    top, bottom = ZERO, lift(denominator(x))
    for monomial, c in x.terms.items():
        powers = dict(monomial)
        if any(powers.get(a, 0) not in (0, -power) for a, power in below.items()):
            return None
        piece = term(tuple(f for f in monomial if f[0] not in below), c * denominator(x))
        for a in below.keys() - powers.keys():
            piece *= raise_to(a.args[0] if a.op == "group" else a.poly, below[a])
        top += piece
    for a, power in below.items():
        bottom *= raise_to(a.args[0] if a.op == "group" else a.poly, power)
    return (top, bottom) if is_integer(top) and is_integer(bottom) else None


def divided(atom: Atom, i: Atom, facts: Facts) -> tuple[Poly, Poly] | None:
    """Like `quotient`, but also sees that floor(i * 2^(j - k)) divides by 2^(k - j)."""
    line = linear(atom.args[0], i) if atom.op in ("floor", "ceiling") else None
    if line is not None and len(line[0].terms) == 1 and line[0].number is None and line[1] == ZERO:
        size = raise_to(line[0], -1)
        if any(a.op == "power" for a in size.atoms()) and facts.is_integer(size):
            return i.poly, size
    return quotient(atom)


def period(atom: Atom, i: Atom) -> int | None:
    """A step of i over which a rounded quotient moves by whole numbers."""
    found = quotient(atom)
    if found is None or type(m := found[1].number) is not int:
        return None
    groups = collect(found[0] * Fraction(1, m), lambda inner: i in inner.free)
    groups.pop((), None)
    if any(inner is not i for monomial in groups for inner, _ in monomial):
        return None
    size = denominator(total(term(monomial) * c for monomial, c in groups.items()))
    return size if size > 1 else None


class Logarithm(NamedTuple):
    """offset + log(step * i + start) to an integer base, where the step is 1 or -1."""

    step: int
    start: Poly
    base: int
    offset: int


def logarithm(atom: Atom, i: Atom) -> Logarithm | None:
    """What a floor or a ceiling rounds, if it is a logarithm of that kind."""
    logs = [a for a in atom.args[0].atoms() if i in a.free] if atom.op in _ROUNDINGS else []
    if len(logs) != 1 or logs[0].op != "log2" or (line := linear(logs[0].args[0], i)) is None:
        return None
    slope = line[0].number or 0
    for base in range(2, _LARGEST_BASE + 1) if slope else ():
        if atom.args[0] == divide(logs[0].poly, log2(lift(base))):
            size = magnitude(slope)
            offset = round(math.log(size.numerator, base) - math.log(size.denominator, base))
            start = line[1] * (1 / Fraction(size))
            if Fraction(base) ** offset == size and is_integer(start):
                return Logarithm(1 if slope > 0 else -1, start, base, offset)
    return None


def cases_of(body: Poly, atom: Atom) -> tuple[Atom, list[Poly]] | None:
    """The test within a minimum, maximum or comparison, and the body where it holds and fails."""
    if atom.op in ("min", "max"):
        test, *values = sides(atom)
        return test, [substitute(body, {atom: value}) for value in values]
    if atom.op in logic.COMPARISONS:
        return atom, [given(body, atom), given(body, negate(atom))]
    return None


def sides(atom: Atom) -> tuple[Atom, Poly, Poly]:
    """A test that tells two operands of a min or max apart, and the atom's value either way."""
    a, b, *rest = atom.args
    test = ge(a, b) if atom.op == "max" else ge(b, a)
    return test, extreme(atom.op, [a, *rest]), extreme(atom.op, [b, *rest])
