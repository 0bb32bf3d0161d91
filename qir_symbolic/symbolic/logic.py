"""Conditions: comparisons with zero, joined by `and` and `or`, with negation pushed inward."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from fractions import Fraction

from qir_symbolic.symbolic.terms import (
    ONE,
    ZERO,
    Atom,
    Number,
    Poly,
    evident_sign,
    lift,
    make,
    term,
    whole,
)

TRUE, FALSE = make("true"), make("false")
TRUE.negation, FALSE.negation = FALSE, TRUE

COMPARISONS = frozenset({"ge", "gt", "eq", "ne"})
_MOST_BRACKETS = 8


def content(coefficients: Iterable[Number]) -> Fraction:
    """The largest positive rational that divides all the coefficients."""
    values = list(coefficients)
    top = math.gcd(*(c.numerator for c in values))
    return Fraction(top, math.lcm(*(c.denominator for c in values)))


def holds(op: str, value: Number | float) -> bool:
    return {"ge": value >= 0, "gt": value > 0, "eq": value == 0, "ne": value != 0}[op]


def compare(op: str, p: Poly) -> Atom:
    """The condition `p op 0`."""
    if (value := p.number) is not None:
        return TRUE if holds(op, value) else FALSE
    if all(atom.is_condition for monomial in p.terms for atom, _ in monomial):
        brackets = p.atoms()
        if len(p.terms) == 1 and not holds(op, 0) and holds(op, next(iter(p.terms.values()))):
            return all_of(brackets)
        if len(brackets) <= _MOST_BRACKETS:
            first = brackets[0]
            yes, no = (compare(op, _given(p, case)) for case in (first, negate(first)))
            return select(first, yes, no)
    above, below = evident_sign(p), evident_sign(-p)
    if above == 2 or below == 2:
        return TRUE if holds(op, above - below) else FALSE
    if (above and op == "ge") or (below and op == "gt"):
        return TRUE if above else FALSE
    if len(p.terms) > 1 and () not in p.terms:
        shared = set.intersection(
            *({f for f in m if f[0].op == "power" and f[0].sign == 2} for m in p.terms)
        )
        if shared:
            return compare(op, p * term(tuple(sorted((atom, -power) for atom, power in shared))))
    scale = content(c for monomial, c in p.terms.items() if monomial)
    if op in ("eq", "ne") and p.terms[min(m for m in p.terms if m)] < 0:
        scale = -scale
    if scale != 1:
        p *= 1 / scale
    if all(map(whole, p.terms)):
        c = p.constant
        if op == "gt":
            return compare("ge", p + (math.ceil(c) - 1 - c))
        if op == "ge":
            p += math.floor(c) - c
        elif c.denominator != 1:
            return FALSE if op == "eq" else TRUE
    return make(op, (p,))


def _given(p: Poly, case: Atom) -> Poly:
    result, opposite = ZERO, negate(case)
    for monomial, c in p.terms.items():
        if (opposite, 1) not in monomial:
            result += term(tuple(factor for factor in monomial if factor[0] is not case), c)
    return result


def ge(a: Poly, b: Poly | Number = 0) -> Atom:
    return compare("ge", a - b)


def gt(a: Poly, b: Poly | Number = 0) -> Atom:
    return compare("gt", a - b)


def le(a: Poly, b: Poly | Number = 0) -> Atom:
    return compare("ge", lift(b) - a)


def lt(a: Poly, b: Poly | Number = 0) -> Atom:
    return compare("gt", lift(b) - a)


def eq(a: Poly, b: Poly | Number = 0) -> Atom:
    return compare("eq", a - b)


def ne(a: Poly, b: Poly | Number = 0) -> Atom:
    return compare("ne", a - b)


def parts(c: Atom) -> list[Atom]:
    """The operands of an `and` or an `or`."""
    return [arg.atoms()[0] for arg in c.args]


def conjuncts(c: Atom) -> list[Atom]:
    return parts(c) if c.op == "and" else [] if c is TRUE else [c]


def negate(c: Atom) -> Atom:
    if c.negation is None:
        if c.op in ("and", "or"):
            opposite = _junction("or" if c.op == "and" else "and", map(negate, parts(c)))
        elif c.op in ("eq", "ne"):
            opposite = make("ne" if c.op == "eq" else "eq", c.args)
        else:
            opposite = compare("gt" if c.op == "ge" else "ge", -c.args[0])
        c.negation = opposite
        if opposite.negation is None:
            opposite.negation = c
    return c.negation


def _junction(op: str, operands: Iterable[Atom]) -> Atom:
    return make(op, tuple(c.poly for c in sorted(set(operands))))


def _join(op: str, operands: Iterable[Atom]) -> Atom:
    neutral, decisive = (TRUE, FALSE) if op == "and" else (FALSE, TRUE)
    flat = {part for c in operands for part in (parts(c) if c.op == op else [c])} - {neutral}
    if decisive in flat or any(negate(c) in flat for c in flat):
        return decisive
    for c in sorted(flat):
        if c.op not in COMPARISONS:
            # Absorption: an operand matters only where all the others are neutral.
            known = {o: neutral for o in flat if o is not c}
            known |= {negate(o): decisive for o in known}
            if (simpler := assign(c, known.get)) is not c:
                return _join(op, (flat - {c}) | {simpler})
    if len(flat) < 2:
        return flat.pop() if flat else neutral
    return _junction(op, flat)


def all_of(operands: Iterable[Atom]) -> Atom:
    return _join("and", operands)


def any_of(operands: Iterable[Atom]) -> Atom:
    return _join("or", operands)


def select(test: Atom, yes: Atom, no: Atom) -> Atom:
    if yes is no:
        return yes
    return any_of([all_of([test, yes]), all_of([negate(test), no])])


def assign(c: Atom, value: Callable[[Atom], Atom | None]) -> Atom:
    """Replace each part of c for which `value` has an answer."""
    if (known := value(c)) is not None:
        return known
    if c.op not in ("and", "or"):
        return c
    old = parts(c)
    new = [assign(part, value) for part in old]
    return c if new == old else _join(c.op, new)


def bracket(c: Atom) -> Poly:
    """1 where c holds, else 0."""
    if c is TRUE or c is FALSE:
        return ONE if c is TRUE else ZERO
    factors = conjuncts(c)
    for factor in factors:
        negate(factor)  # products cancel only against a negation that has been made
    return term(tuple((factor, 1) for factor in factors))
