"""What is known at a point, and what follows from it. A proof is sound; a failure means nothing."""

from __future__ import annotations

import functools
import threading
from collections.abc import Iterable
from fractions import Fraction

from qir_symbolic import limits
from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.functions import floor, log2, multiply, raise_to
from qir_symbolic.symbolic.logic import FALSE, TRUE, negate
from qir_symbolic.symbolic.proofs import samples
from qir_symbolic.symbolic.proofs.elimination import Row, contradictory, row
from qir_symbolic.symbolic.proofs.intervals import ANYTHING, INF, Interval, Ranges
from qir_symbolic.symbolic.terms import (
    ONE,
    PARTIAL,
    ZERO,
    Atom,
    Monomial,
    Poly,
    evident_sign,
    is_integer,
    lift,
    term,
    whole,
)
from qir_symbolic.symbolic.unknowns import limits_of

Inequality = tuple[Poly, bool]  # p >= 0, or p > 0 if strict
_LARGEST_GOAL = 600
_MOST_MONOMIALS = 60
_ROWS_IN_A_UNIT = 150


def _inequalities(c: Atom) -> list[Inequality]:
    if c.op == "eq":
        return [(c.args[0], False), (-c.args[0], False)]
    if c.op == "and":
        return [found for part in logic.parts(c) for found in _inequalities(part)]
    return [(c.args[0], c.op == "gt")] if c.op in ("ge", "gt") else []


_row = functools.lru_cache(maxsize=50_000)(row)


@functools.lru_cache(maxsize=50_000)
def _definition(atom: Atom) -> tuple[list[Inequality], list[list[Inequality]]]:
    """What always holds of an atom, and cases of which one holds."""
    x, args = atom.poly, atom.args
    match atom.op:
        case "floor":
            return [(args[0] - x, False), (x + 1 - args[0], True)], []
        case "ceiling":
            return [(x - args[0], False), (args[0] + 1 - x, True)], []
        case "min" | "max":
            gaps = [x - arg if atom.op == "max" else arg - x for arg in args]
            return [(gap, False) for gap in gaps], [[(-gap, False)] for gap in gaps]
        case "hold" | "group":
            return [(x - args[0], False), (args[0] - x, False)], []
        case "mod" if (size := args[1].number) is not None:
            gap = args[0] - x - size * floor(args[0] * (1 / Fraction(size)))
            return [(gap, False), (-gap, False), (args[1] - x, True)], []
        case "unknown":
            low, high = limits_of(atom)
            return [(p, False) for p in (low and x - low, high and high - x) if p is not None], []
        case "ge" | "gt" | "eq" | "ne":
            yes, no = _inequalities(atom), _inequalities(negate(atom))
            return [], [[(x - 1, False), *yes], [(-x, False), *no]]
    return [], []


def _around_logarithm(x: Poly, exponent: Atom | None) -> list[Inequality]:
    """x = 2^floor(log2(y)) is at most y and over half of it, and the other way for a ceiling."""
    if exponent is None or exponent.op not in ("floor", "ceiling"):
        return []
    if (inner := exponent.args[0].atom) is None or inner.op != "log2":
        return []
    y = inner.args[0]
    if exponent.op == "floor":
        return [(y - x, False), (2 * x - y, True)]
    return [(x - y, False), (2 * y - x, True)]


class _Effort(threading.local):
    """What this thread's proofs have cost: a measure of work for budgets."""

    searches = 0
    work = 0  # in the units of `limits.check_time`


effort = _Effort()


class Facts:
    """An immutable set of conditions that hold."""

    def __init__(self, known: tuple[Atom, ...] = (), parent: Facts | None = None) -> None:
        self.known, self.parent = known, parent
        self._set = frozenset(known)
        self._children: dict[Atom, Facts] = {}
        self._proofs: dict[Inequality, bool] = {}
        self._axioms: dict[Monomial, list[Inequality]] = {}
        self.refined: dict[Atom, Poly] = {}

    def assume(self, *conditions: Atom) -> Facts:
        facts = self
        for c in (part for whole_ in conditions for part in logic.conjuncts(whole_)):
            if c not in facts._set:
                if c not in facts._children:
                    facts._children[c] = Facts((*facts.known, c, *facts._sharpened(c)), facts)
                facts = facts._children[c]
        return facts

    def shared_with(self, other: Facts) -> Facts:
        """What was known before the two parted."""
        a, b = self, other
        while a is not b:
            a, b = (a, b) if len(a.known) >= len(b.known) else (b, a)
            if a.parent is None:
                break
            a = a.parent
        return a

    def _sharpened(self, c: Atom) -> list[Atom]:
        """x != 0 says x > 0 where x is not negative, and 2^e >= 1 says e >= 0."""
        if c.op == "ge" and c.args[0].constant == -1:
            x = c.args[0] + 1
            x = x.atom.args[0] if x.atom is not None and x.atom.op == "floor" else x
            if x.terms and all(a.op == "power" and a.args[0].number == 2 for a in x.atoms()):
                exponent = log2(x)
                return [logic.ge(exponent)] if is_integer(exponent) else []
        if c.op != "ne":
            return []
        return [logic.gt(p) for p in (c.args[0], -c.args[0]) if self.nonnegative(p)]

    @functools.cached_property
    def _points(self) -> list[int]:
        """The sample points at which the facts hold."""
        points = list(range(samples.COUNT)) if self.parent is None else self.parent._points
        for c in self.known[len(self.parent.known) if self.parent else 0 :]:
            points = [k for k in points if samples.of_atom(c)[k] == 1]
        return points

    @functools.cached_property
    def _linear(self) -> list[Inequality]:
        return [found for c in self.known for found in _inequalities(c)]

    @functools.cached_property
    def ranges(self) -> Ranges:
        known: dict[Atom, Interval] = {}
        ranges = Ranges(known)
        for p, _ in sorted(self._linear, key=lambda found: len(found[0].terms)):
            for monomial, c in p.terms.items() if len(p.terms) < 6 else ():
                if len(monomial) == 1 and monomial[0][1] == 1:
                    most = ranges.of(p - term(monomial, c))[1]
                    if not isinstance(most, float):
                        edge = Fraction(-most) / c
                        low, high = known.get(monomial[0][0], ANYTHING)
                        new = (max(low, edge), high) if c > 0 else (low, min(high, edge))
                        if new != (low, high):
                            known[monomial[0][0]] = new
                            ranges = Ranges(known)
        return ranges

    def nonnegative(self, p: Poly) -> bool:
        return self._prove(p, False)

    def positive(self, p: Poly) -> bool:
        return self._prove(p, True)

    def decide(self, c: Atom) -> Atom:
        """c without the parts that the facts settle."""
        if c is TRUE or c is FALSE:
            return c
        if c in self._set or negate(c) in self._set:
            return TRUE if c in self._set else FALSE
        if c.op in ("and", "or"):
            kept = [self.decide(part) for part in logic.parts(c)]
            for part in list(kept) if len(kept) < 5 else ():
                kept.remove(part)
                others = kept if c.op == "and" else [negate(other) for other in kept]
                # One that may be undefined cannot stand in for the test that guards it.
                sure = (o for o in others if o is not FALSE and not o.flags & PARTIAL)
                kept.append(self.assume(*sure).decide(part))
            return logic.all_of(kept) if c.op == "and" else logic.any_of(kept)
        p = c.args[0]
        if c.op in ("ge", "gt"):
            if self._prove(p, c.op == "gt"):
                return TRUE
            return FALSE if self._prove(-p, c.op == "ge") else c
        if self.positive(p) or self.positive(-p):
            return TRUE if c.op == "ne" else FALSE
        if self.nonnegative(p) and self.nonnegative(-p):
            return TRUE if c.op == "eq" else FALSE
        return c

    def is_integer(self, p: Poly) -> bool:
        """Like `terms.is_integer`, but also sees that 2^(n - i) is whole where i <= n."""
        if is_integer(p):
            return True
        rest = ZERO
        for monomial, c in p.terms.items():
            exponents: dict[Poly, Poly] = {}
            others = []
            for atom, outer in monomial:
                if atom.op == "power" and all(map(is_integer, atom.args)) and type(outer) is int:
                    base = atom.args[0]
                    exponents[base] = exponents.get(base, ZERO) + atom.args[1] * outer
                else:
                    others.append((atom, outer))
            for base in exponents:
                while type(b := base.number) is int and b > 1 and c.denominator % b == 0:
                    c, exponents[base] = c * b, exponents[base] - 1
            if not exponents:
                rest += term(monomial, c)
            elif (
                c.denominator != 1
                or not whole(tuple(others))
                or not all(map(self.nonnegative, exponents.values()))
            ):
                return False
        return is_integer(rest)

    def _prove(self, p: Poly, strict: bool) -> bool:
        if (value := p.number) is not None:
            return value > 0 if strict else value >= 0
        found = self._proofs.get((p, strict))
        if found is None:
            self._proofs[p, strict] = False  # a proof may not lean on itself
            found = self._proofs[p, strict] = self._search(p, strict)
        return found

    def _search(self, p: Poly, strict: bool) -> bool:
        if evident_sign(p) > strict:
            return True
        if samples.breaks(p, strict, self._points):
            return False
        low, high = self.ranges.of(p)
        if low > 0 or (low == 0 and not strict):
            return True
        if high < 0 or p.size > _LARGEST_GOAL:
            return False
        effort.searches += 1
        if self._refute((-p, not strict)):
            return True
        if all(len(m) < 2 and all(power == 1 for _, power in m) for m in p.terms):
            return False
        return self._by_factors(p, strict) or self._by_shifting(p, strict)

    def _by_factors(self, p: Poly, strict: bool) -> bool:
        """Clear denominators and shared factors of known sign."""
        for atom in p.atoms():
            least = min(dict(monomial).get(atom, 0) for monomial in p.terms)
            base = atom.args[0] if atom.op == "group" else atom.poly
            if least and not atom.is_condition and self._prove(base, strict or least < 0):
                cleared = ZERO
                for monomial, c in p.terms.items():
                    powers = dict(monomial)
                    left = powers.pop(atom, 0) - least
                    cleared += term(tuple(powers.items()), c) * raise_to(base, left)
                if cleared.size < p.size or least < 0:
                    return self._prove(cleared, strict)
        return False

    def _by_shifting(self, p: Poly, strict: bool) -> bool:
        """Measure each atom from its least value, and see whether any coefficient is negative."""
        shifted = ZERO
        for monomial, c in p.terms.items():
            product = lift(c)
            for atom, power in monomial:
                low = self.ranges.atom(atom)[0]
                if isinstance(low, float) or type(power) is not int or not 0 < power < 9:
                    return False
                product *= (atom.poly + low) ** power
            shifted += product
        return all(c > 0 for c in shifted.terms.values()) and (shifted.constant > 0 or not strict)

    def _about(self, monomial: Monomial) -> list[Inequality]:
        """Linear truths about one monomial."""
        if monomial in self._axioms:
            return self._axioms[monomial]
        found = self._axioms[monomial] = []
        x = term(monomial)
        low, high = self.ranges.monomial(monomial)
        if not isinstance(low, float):
            found.append((x - low, low == 0 and evident_sign(x) == 2))
        if not isinstance(high, float):
            found.append((high - x, False))
        if (atom := x.atom) is not None:
            found += _definition(atom)[0]
            if atom.op == "mod" and self.positive(atom.args[1]):
                found.append((atom.args[1] - x, True))
                if self.nonnegative(atom.args[0]):
                    found.append((atom.args[0] - x, False))
            elif atom.op == "power" and atom.integer and self.nonnegative(atom.args[0] - 2):
                found.append((x - 1 - atom.args[1], False))
            elif atom.data == "popcount" and self.nonnegative(atom.args[0]):
                found.append((atom.args[0] - x, False))
                found += [(x - 1, False)] if self.positive(atom.args[0]) else []
            elif atom.op == "log2" and self.nonnegative(atom.args[0] - 1):
                found.append((x, False))
            if atom.op == "power" and atom.args[0].number == 2:
                found += _around_logarithm(x, atom.args[1].atom)
        elif not x.flags & PARTIAL or low != -INF:
            found += self._undivided(monomial)
            first, power = monomial[0]
            head = first.poly if type(power) is int and power > 1 else term(monomial[:1])
            tail = (
                multiply(x, raise_to(head, -1))
                if head.atom is first and power != 1
                else term(monomial[1:])
            )
            # McCormick: a product of two distances from a limit is not negative.
            for a in self._distances(head) if tail != ONE else ():
                found += [(a * b, False) for b in self._distances(tail)]
        return found

    def _undivided(self, monomial: Monomial) -> list[Inequality]:
        """k*floor(y/k) is within k of y."""
        if len(monomial) != 2 or any(power != 1 for _, power in monomial):
            return []
        for (rounded, _), (k, _) in (monomial, monomial[::-1]):
            if rounded.op in ("floor", "ceiling") and k.sign == 2:
                if any((k, -1) in m for m in rounded.args[0].terms):
                    return [(multiply(p, k.poly), strict) for p, strict in _definition(rounded)[0]]
        return []

    def _distances(self, p: Poly) -> list[Poly]:
        low, high = self.ranges.of(p)
        below = [] if isinstance(low, float) else [p - low]
        return below + ([] if isinstance(high, float) else [high - p])

    def _refute(self, claim: Inequality) -> bool:
        rows: list[Row] = []
        cases: list[list[list[Row]]] = []
        seen: set[Monomial] = {()}
        queue: list[Monomial] = []

        def note(found: Iterable[Inequality]) -> list[Row]:
            made = []
            for p, strict in found:
                made.append(_row(p, strict))
                queue.extend(monomial for monomial in p.terms if monomial not in seen)
                seen.update(p.terms)
            return made

        rows += note([claim])
        waiting, symbols, done = self._linear, set(claim[0].free), 0
        while True:
            while done < min(len(queue), _MOST_MONOMIALS):
                monomial = queue[done]
                done += 1
                rows += note(self._about(monomial))
                if len(monomial) == 1 and (split := _definition(monomial[0][0])[1]):
                    cases.append([note(case) for case in split])
            near = [found for found in waiting if not symbols.isdisjoint(found[0].free)]
            if not near:
                break
            waiting = [found for found in waiting if symbols.isdisjoint(found[0].free)]
            symbols.update(*(p.free for p, _ in near))
            rows += note(near)
        budget, spent = limits.PROOF_CASES, list[int]()

        def closed(known: list[Row], depth: int) -> bool:
            nonlocal budget
            budget -= 1
            if contradictory(known, spent.append):
                return True
            if depth == len(cases) or budget <= 0:
                return False
            return all(closed(known + case, depth + 1) for case in cases[depth])

        proved, work = closed(rows, 0), 1 + sum(spent) // _ROWS_IN_A_UNIT
        effort.work += work
        limits.check_time(work)
        return proved
