"""Whether a loop gets anywhere, from its condition and its updates alone.

while (a > 0 && b > 0) Measure(q) ? a-- : b--;      a + b falls, so at most a + b - 1 trips
while (x != 0) x = x > 0 ? -x - 2 : -x + 3;         x != 0 holds again, so it never ends
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

from qir_symbolic.passes.loops.variables import Trip
from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.logic import FALSE, TRUE, all_of, bracket, conjuncts, negate
from qir_symbolic.symbolic.proofs.bounds import DOWN, Bounder
from qir_symbolic.symbolic.proofs.facts import Facts
from qir_symbolic.symbolic.proofs.refine import refine, settle
from qir_symbolic.symbolic.rewrite import Substitution, as_condition, given
from qir_symbolic.symbolic.terms import (
    CODE,
    UNKNOWN,
    ZERO,
    Atom,
    Poly,
    is_integer,
    partition,
    total,
    walk,
)

_MOST_TESTS = 4


def _ways(c: Atom) -> list[Atom]:
    """Cases that cover it. A test that is counted inside another gives two."""
    tests = (a for a in walk([c.poly], lambda atom: atom.is_condition) if a.op in logic.COMPARISONS)
    inner = [a for test in tests for a in test.args[0].atoms() if a.is_condition]
    if not inner or len(inner) > 2 * _MOST_TESTS:
        return logic.parts(c) if c.op == "or" else [c]
    arms = ((t, as_condition(given(bracket(c), t))) for t in (inner[0], negate(inner[0])))
    return [all_of([t, way]) for t, arm in arms if arm is not FALSE for way in _ways(arm)]


@dataclass
class Motion:
    trip: Trip
    starts: dict[Atom, Poly]
    updates: dict[Atom, Poly]  # of those that are not arrays
    stays: Atom
    facts: Facts  # at the top of any trip

    def __post_init__(self) -> None:
        i = self.trip.i
        self.first = Substitution({**self.starts, i: ZERO})
        self.next = Substitution({**self.updates, i: i.poly + 1})

    def _tests(self, c: Atom, variables: frozenset[Atom]) -> list[Atom]:
        inside = walk([c.poly], lambda atom: atom.is_condition)
        tests = (a for a in inside if a.op in logic.COMPARISONS and is_integer(a.args[0]))
        return [test for test in tests if not variables.isdisjoint(test.free)]

    def budget(self) -> Atom:
        """Holds of each trip that comes round: a sum of what is tested falls, and is not spent."""
        tests = self._tests(self.stays, frozenset(self.updates))
        tests = [test for test in tests if test.free.isdisjoint(self.starts.keys() - self.updates)]
        rests = []
        for test in tests:
            rest = partition(test.args[0], self.trip.varies)[1]
            rests += [rest] * (test.op != "eq")
            rests += [-rest] * (test.op == "ne" and not self.facts.nonnegative(rest))
        if len(rests) > _MOST_TESTS:
            return TRUE
        for claim in (logic.ge(rest + spare) for rest in rests for spare in (0, 1)):
            if self._lasts(claim, self.stays):
                self.facts = self.facts.assume(claim)
        shares = [rest * Fraction(1, self._stride(rest)) for rest in rests]
        for size, parts in itertools.product(range(1, len(rests) + 1), (shares, rests)):
            for chosen in itertools.combinations(parts, size):
                if (found := self._spending(total(chosen))) is not None:
                    return found
        return TRUE

    def _stride(self, rest: Poly) -> int:
        return min((abs(int(c)) or 1 for c in (self.next(rest) - rest).terms.values()), default=1)

    def _spending(self, rest: Poly) -> Atom | None:
        least = None
        for facts in map(self.facts.assume, _ways(self.stays)):
            floors = (1, 0, -1, -2, -3, facts.ranges.of(rest)[0])
            known = (x for x in floors if isinstance(x, float) or facts.nonnegative(rest - x))
            floor = next(known, -math.inf)
            fall = Bounder(self.trip.varies, facts).bound(rest - self.next(rest), DOWN)
            if (
                isinstance(floor, float)
                or fall is None
                or not facts.nonnegative(refine(fall, facts) - 1)
            ):
                return None
            least = floor if least is None else min(least, floor)
        whole = self.first(rest)
        return None if self.trip.unsteady(whole) else logic.ge(whole - self.trip.i.poly, least or 0)

    def is_endless(self) -> bool:
        """Whether something that keeps the loop going holds at the start, and after each trip."""
        needed = [bracket(self.stays), *self.updates.values()]
        if any(p.flags & (UNKNOWN | CODE) for p in needed) or not all(
            x.integer for x in self.updates
        ):
            return False
        for way in _ways(self.stays):
            kept = all_of(map(self._side, conjuncts(way)))
            if any(self._lasts(claim, TRUE) for claim in dict.fromkeys([way, kept])):
                return True
        return False

    def _lasts(self, claim: Atom, where: Atom) -> bool:
        """Whether it holds at the start, and again after each trip of which `where` holds."""
        return settle(self.first.condition(claim), self.trip.facts) is TRUE and all(
            self._follows(self.next.condition(claim), self.facts.assume(claim, way), _MOST_TESTS)
            for way in _ways(where)
        )

    def _side(self, c: Atom) -> Atom:
        """x != 0 as x > 0 or x < 0, whichever holds at the start."""
        sides = (logic.gt(c.args[0]), logic.lt(c.args[0])) if c.op == "ne" else ()
        return next(
            (s for s in sides if settle(self.first.condition(s), self.trip.facts) is TRUE), c
        )

    def _follows(self, c: Atom, facts: Facts, depth: int) -> bool:
        if (c := settle(c, facts)) is TRUE or not depth:
            return c is TRUE
        inner = (a for a in walk(c.args) if a.op in logic.COMPARISONS)
        if (test := next(inner, None)) is None:
            return False
        return all(self._follows(c, facts.assume(t), depth - 1) for t in (test, negate(test)))
