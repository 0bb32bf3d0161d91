"""Solving a condition for the trip numbers at which it holds."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from fractions import Fraction

from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.functions import (
    ceiling,
    divide,
    floor,
    log2,
    maximum,
    raise_to,
)
from qir_symbolic.symbolic.logic import FALSE, TRUE, compare
from qir_symbolic.symbolic.proofs.facts import Facts
from qir_symbolic.symbolic.proofs.refine import refine
from qir_symbolic.symbolic.terms import (
    ONE,
    ZERO,
    Atom,
    Monomial,
    Poly,
    collect,
    is_integer,
    lift,
    linear,
    term,
)


@dataclass(frozen=True)
class Span:
    """The integers at or above every low and below every high, if the guard holds."""

    guard: Atom = TRUE
    lows: tuple[Poly, ...] = ()
    highs: tuple[Poly, ...] = ()

    def tests(self, i: Atom) -> list[Atom]:
        above = [logic.ge(i.poly, low) for low in self.lows]
        return above + [logic.lt(i.poly, high) for high in self.highs]

    def __and__(self, other: Span) -> Span:
        guard = logic.all_of([self.guard, other.guard])
        return Span(guard, self.lows + other.lows, self.highs + other.highs)


def intersect(a: list[Span], b: list[Span]) -> list[Span]:
    return [both for x, y in itertools.product(a, b) if (both := x & y).guard is not FALSE]


def solve(c: Atom, i: Atom, facts: Facts) -> list[Span] | None:
    """Disjoint spans of i that cover where a comparison holds. The facts must not mention i."""
    if i not in c.free:
        return [] if c is FALSE else [Span(c)]
    if c.op not in logic.COMPARISONS:
        return None
    p = c.args[0]
    if c.op in ("ge", "gt"):
        return _above(p, c.op == "gt", i, facts)
    up, down = (_above(side, c.op == "ne", i, facts) for side in (p, -p))
    if up is None or down is None:
        return None
    return up + down if c.op == "ne" else intersect(up, down)


def growth(monomial: Monomial, i: Atom) -> Poly | None:
    """r, if the monomial is a multiple of r^i."""
    rate = ONE
    for atom, outer in monomial:
        line = (
            linear(atom.args[1], i) if atom.op == "power" and i not in atom.args[0].free else None
        )
        if line is None or (slope := line[0].number) is None:
            return None
        rate *= raise_to(atom.args[0], slope * outer)
    return rate


def _above(p: Poly, strict: bool, i: Atom, facts: Facts) -> list[Span] | None:
    powers_only = all(m and all(a.op == "power" for a, _ in m) for m in (p - p.constant).terms)
    if not strict and powers_only and p.constant == -1 and is_integer(p):
        p, strict = p + 1, True  # 2^i >= 2^k + 1 is 2^i > 2^k, whose logarithm is exact
    groups = collect(p, lambda atom: i in atom.free)
    b = groups.pop((), ZERO)
    if len(groups) == 2 and i.sign:
        return _quadratic(groups, b, strict, i, facts)
    if len(groups) != 1:
        return None if groups else solve(compare("gt" if strict else "ge", b), i, facts)
    ((monomial, a),) = groups.items()
    inner = term(monomial).atom
    rounded = inner is not None and inner.op in ("floor", "ceiling")
    c = next((side for side in (1, -1) if rounded and facts.positive(a * side)), 0)
    if inner is not None and c:
        # An integer k is at most floor(x) exactly when it is at most x.
        level = divide(-b, a * c)
        level = refine(floor(level) + 1 if strict else ceiling(level), facts)
        x = inner.args[0] if c > 0 else -inner.args[0]
        if (inner.op == "floor") == (c > 0):
            return _above(x - level, False, i, facts)
        return _above(x - level + 1, True, i, facts)
    if inner is not i:
        rate = growth(monomial, i)
        if not i.sign:
            return None
        if rate is None:
            if len(monomial) != 1 or monomial[0][0] is not i or monomial[0][1] < 0:
                return None
        elif any(linear(atom.args[1], i) != (ONE, ZERO) for atom, _ in monomial):
            return None
        elif not facts.positive(rate - 1):
            if not (facts.positive(rate) and facts.positive(1 - rate)):
                return None
            a, b, monomial = b, a, tuple((atom, -outer) for atom, outer in monomial)
    spans = []
    for side, test in ((1, logic.gt(a)), (-1, logic.lt(a)), (0, logic.eq(a))):
        if (guard := facts.decide(test)) is FALSE:
            continue
        if side == 0:
            spans.append(Span(logic.all_of([guard, compare("gt" if strict else "ge", b)])))
            continue
        known = facts.assume(guard)
        edge = _reaches(
            monomial, divide(-b, a) if side > 0 else divide(b, -a), strict == (side > 0), i
        )
        edge = refine(edge, known)
        spans.append(Span(guard, lows=(edge,)) if side > 0 else Span(guard, highs=(edge,)))
    return [span for span in spans if span.guard is not FALSE]


def _reaches(monomial: Monomial, level: Poly, strict: bool, i: Atom) -> Poly:
    """The least i at which a rising monomial is at least the level, or above it if strict."""
    if monomial == ((i, 1),):
        x = level
    elif (rate := growth(monomial, i)) is not None:
        scale = rate if strict else ONE
        x = divide(log2(maximum(level * scale, ONE)), log2(rate)) - int(strict)
    else:
        x = raise_to(maximum(level, ZERO), 1 / Fraction(monomial[0][1]))
        if strict:
            return (floor(x) + 1) * logic.bracket(logic.ge(level))
    return floor(x) + 1 if strict else ceiling(x)


def _quadratic(
    groups: dict[Monomial, Poly], c: Poly, strict: bool, i: Atom, facts: Facts
) -> list[Span] | None:
    a, b = groups.get(((i, 2),), ZERO).number, groups.get(((i, 1),))
    if not a or b is None:
        return None
    shift = b * (1 / Fraction(2 * a))
    if not facts.nonnegative(shift + Fraction(1, 2)):
        return None
    # (i + shift)^2 never falls as i goes 0, 1, 2, ...; below its start the edge is 0.
    level = shift * shift - c * (1 / Fraction(a))
    x = raise_to(maximum(level, ZERO), Fraction(1, 2)) - shift
    past = strict == (a > 0)
    begun = logic.compare("ge" if past else "gt", c * lift(-1 if a > 0 else 1))
    edge = refine(logic.bracket(begun) * (floor(x) + 1 if past else ceiling(x)), facts)
    return [Span(lows=(edge,)) if a > 0 else Span(highs=(edge,))]
