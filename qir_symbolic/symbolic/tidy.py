"""Keeps finished formulas small."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from fractions import Fraction

from qir_symbolic.symbolic import residual
from qir_symbolic.symbolic.functions import ceiling, denominator, divide, floor, modulo, multiply
from qir_symbolic.symbolic.logic import COMPARISONS, FALSE, negate
from qir_symbolic.symbolic.proofs.facts import Facts
from qir_symbolic.symbolic.proofs.intervals import finite
from qir_symbolic.symbolic.proofs.refine import merge_guards, refine, refine_guarded
from qir_symbolic.symbolic.residual import Recursion
from qir_symbolic.symbolic.rewrite import (
    Substitution,
    bound_by,
    construct,
    map_atoms,
    rebuild,
    substitute,
)
from qir_symbolic.symbolic.terms import ONE, OPEN, Atom, Poly, fresh, is_integer, lift, linear, walk

_LARGEST_TIDIED = 1500


def _rewriter(step: Callable[[Atom, tuple[Poly, ...]], Poly]) -> Callable[[Poly], Poly]:
    """Rebuilds the open atoms from the inside out."""
    done: dict[Atom, Poly] = {}

    def image(atom: Atom) -> Poly:
        if atom not in done:
            done[atom] = (
                step(atom, tuple(map(rewrite, atom.args))) if atom.flags & OPEN else atom.poly
            )
        return done[atom]

    def rewrite(p: Poly) -> Poly:
        return map_atoms(p, image)

    return rewrite


def _keeping(used: dict[Recursion, list[int]]) -> dict[Recursion, Recursion]:
    lean = {function: dataclasses.replace(function) for function in used}

    def step(atom: Atom, args: tuple[Poly, ...]) -> Poly:
        if atom.op == "call" and atom.data in lean:
            return residual.call(lean[atom.data], tuple(args[k] for k in used[atom.data]))
        return rebuild(atom, args)

    rewrite = _rewriter(step)
    for function, new in lean.items():
        new.body = rewrite(function.body)
        new.parameters = tuple(function.parameters[k] for k in used[function])
    return lean


def without_idle_parameters(functions: Sequence[Recursion]) -> dict[Recursion, Recursion]:
    """For each function, one that takes only what its value depends on."""
    used: dict[Recursion, list[int]] = {function: [] for function in functions}
    while True:
        lean = _keeping(used)
        needed = {
            f: [k for k, p in enumerate(f.parameters) if p in lean[f].body.free] for f in functions
        }
        if needed == used:
            return lean
        used = needed


def unifier() -> Callable[[Poly], Poly]:
    """Makes one of the loops that differ only in their bound symbols, as cost's and error's do."""
    seen: dict[tuple[object, ...], list[Atom]] = {}

    def step(atom: Atom, args: tuple[Poly, ...]) -> Poly:
        result = atom.poly if args == atom.args else construct(atom.op, atom.data, args)
        new = result.atom
        if new is None or new.op not in ("sum", "search", "system"):
            return result
        earlier = seen.setdefault(
            (new.op, new.free, new.size, len(new.args), residual.origin(new)), []
        )
        for old in earlier:
            pairs = list(zip(bound_by(new), bound_by(old), strict=True))
            renamed = Substitution({mine: theirs.poly for mine, theirs in pairs})
            if (
                all(a.data[:3] == b.data[:3] for a, b in pairs)
                and tuple(map(renamed, new.args)) == old.args
            ):
                return old.poly
        earlier.append(new)
        return result

    return _rewriter(step)


def without_edge_cases(p: Poly, facts: Facts) -> Poly:
    """`n - 1 if n != 1 else 0` is n - 1: drop each case of one value that the rest has right."""
    if p.flags & OPEN or p.size > _LARGEST_TIDIED:
        return p
    for test in sorted(a for a in walk([p]) if a.op in COMPARISONS and len(a.free) == 1):
        (x,) = test.free
        for edge in (test, negate(test)) if x.integer and test in walk([p]) else ():
            low, high = facts.assume(edge).ranges.atom(x)
            if low != high or not finite(low) or facts.decide(edge) is FALSE:
                continue
            rest = refine_guarded(p, facts.assume(negate(edge)))
            there = (refine_guarded(substitute(q, {x: lift(int(low))}), facts) for q in (p, rest))
            if rest.size < p.size and len(set(there)) == 1:
                p = rest
    return p


def with_ceilings(p: Poly, facts: Facts) -> Poly:
    """floor((a - 1)/k) + 1 is ceil(a/k): use that wherever it shortens a formula."""
    if p.flags & OPEN or p.size > _LARGEST_TIDIED:
        return p
    for atom in sorted((a for a in walk([p]) if a.op == "floor"), key=lambda a: -a.size):
        x = atom.args[0]
        divisors = {a for monomial in x.terms for a, power in monomial if power == -1}
        if len(divisors) != 1:
            continue
        k = divisors.pop().poly * denominator(x)
        a = multiply(x, k) + 1
        if facts.is_integer(k) and facts.positive(k) and facts.is_integer(a):
            other = substitute(p, {atom: refine(ceiling(divide(a, k)), facts) - 1})
            p = other if other.size < p.size else p
    return p


def without_twin_floors(p: Poly) -> Poly:
    """floor(x/2) + ceiling(x/2) is x: use that wherever it shortens a formula."""
    for atom in [a for a in p.atoms() if a.op == "floor" and a.args[0].constant == Fraction(1, 2)]:
        x = 2 * atom.args[0] - 1
        if is_integer(x) and len(p.terms) < 400:
            other = substitute(p, {atom: x - floor(x * Fraction(1, 2))})
            p = other if other.size < p.size and len(other.terms) <= len(p.terms) else p
    return p


def without_residue_cases(p: Poly, facts: Facts) -> Poly:
    """`ceil(n/2) - 1` for odd n and `floor(n/2)` for even n is floor(n/2) for all."""
    if p.flags & OPEN or p.size > _LARGEST_TIDIED:
        return p
    tested = (a for test in walk([p]) if test.op in COMPARISONS for a in test.args[0].atoms())
    for rest in sorted({a for a in tested if a.op == "mod" and a.args[1].number in (2, 3, 4)}):
        u, size = rest.args[0] - rest.args[0].constant, int(rest.args[1].constant)
        x = next((a for a in sorted(u.atoms()) if a.op == "symbol" and a.integer), None)
        line = None if x is None else linear(u, x)
        if x is None or line is None or line[0] not in (ONE, -ONE) or not is_integer(u):
            continue
        j, options = fresh("j"), [p]
        for shift in range(size):
            images = [(j.poly * size + r - shift - line[1]) * line[0] for r in range(size)]
            cases = [merge_guards(substitute(p, {x: image})) for image in images]
            # If it is linear in the remainder r, then r = u + shift - size*j can stand for that.
            slope, whole = cases[1] - cases[0], floor((u + shift) * Fraction(1, size))
            if all(case == cases[0] + slope * r for r, case in enumerate(cases)):
                for r in (u + shift - j.poly * size, modulo(u + shift, lift(size))):
                    options.append(refine(substitute(cases[0] + slope * r, {j: whole}), facts))
        p = min(options, key=lambda option: option.size)
    return p
