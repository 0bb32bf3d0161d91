"""Solves a loop's recurrences, each as far as it goes: closed, bounded, code or unknown.

    x = 1;  y = 0;  loop { y += x;  x *= 2; }      x = 2^i,  y = 2^i - 1

The invariant: a variable's *form* is its value at the top of trip i, for each trip that is reached.
A variable is solved only once the others in its update have forms, so each recurrence has one
unknown, and its solution holds by induction on i. Signs are found the same way: they are assumed of
all, and dropped until each update keeps those that are left.

Nothing is guessed. A value that measurements steer becomes an unknown, between the solutions of its
least and its greatest update. What is left over stays as code, which is exact.
"""

from __future__ import annotations

from dataclasses import dataclass

from qir_symbolic.passes.loops.progress import Motion
from qir_symbolic.passes.loops.sweeps import swept
from qir_symbolic.passes.loops.variables import Trip, Variable
from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.functions import choose
from qir_symbolic.symbolic.logic import TRUE
from qir_symbolic.symbolic.proofs.bounds import DOWN, UP, Bounder
from qir_symbolic.symbolic.proofs.facts import Facts
from qir_symbolic.symbolic.proofs.refine import merge_guards, refine
from qir_symbolic.symbolic.rewrite import Substitution, substitute
from qir_symbolic.symbolic.sums import drift
from qir_symbolic.symbolic.sums.exits import first_trip
from qir_symbolic.symbolic.sums.phases import cycle, phases
from qir_symbolic.symbolic.sums.recurrences import as_code, closed_form, closure
from qir_symbolic.symbolic.terms import (
    ONE,
    UNKNOWN,
    ZERO,
    Atom,
    Poly,
    fresh,
    is_integer,
    linear,
)
from qir_symbolic.symbolic.unknowns import cause_of, unknown


@dataclass
class Findings:
    """What the recurrences have shown of the loop's length."""

    budget: Atom = TRUE  # holds of each trip that comes round
    trips: Poly | None = None
    is_endless: bool = False


@dataclass
class System:
    trip: Trip
    variables: dict[Atom, Variable]
    updates: dict[Atom, Poly]
    at_latch: Facts
    twins: dict[Atom, Variable]  # the machine parts of doubles, each with its ideal part
    stays: Atom  # where a trip comes round
    findings: Findings

    def __post_init__(self) -> None:
        self.i, self.facts = self.trip.i, self.trip.facts
        self.signed = self.facts
        self.forms: dict[Atom, Poly] = {}

    def solve(self, uses: frozenset[Atom]) -> tuple[Substitution, bool]:
        signs = self._signs()
        signed = self.signed = self.facts.assume(
            *(logic.ge(x.poly, least) for x, least in signs.items())
        )
        self.updates = {x: refine(update, signed) for x, update in self.updates.items()}
        starts = {x: variable.start for x, variable in self.variables.items()}
        numbers = {x: p for x, p in self.updates.items() if not self.variables[x].is_array}
        motion = Motion(self.trip, starts, numbers, self.stays, signed)
        if self.findings.budget is TRUE and any(
            self.trip.unsteady(update) for x, update in numbers.items() if x in self.stays.free
        ):
            self.findings.budget = motion.budget()
        while self._solve_one():
            pass
        left = [x for x in self.updates if x not in self.forms]
        feeds = uses.union(*(self.updates[x].free for x in left))
        for x, form in self.forms.items():
            self.variables[x].form = form
        again = not feeds.isdisjoint(self.forms)
        for x in left:
            if x in signs and not x.sign:
                self.variables[x].symbol = fresh(x.data.name, sign=1 + signs[x])
                again = True
        if again:
            return Substitution({}), True
        if not self.stays.free.isdisjoint(left) and numbers.keys() >= set(left):
            known = Substitution(self.forms)
            updates = {x: known(self.updates[x]) for x in left}
            deciding = {y for x in left if x in self.stays.free for y in closure(x, updates)}
            updates = {x: updates[x] for x in left if x in deciding}
            stays, own = known.condition(self.stays), {x: starts[x] for x in updates}
            if (found := phases(own, updates, stays, self.i, self.facts)) is not None:
                self.findings.trips = found[1]
                for x, form in found[0].items():
                    self.variables[x].form = form
                return Substitution({}), True
            self.findings.is_endless = Motion(self.trip, own, updates, stays, signed).is_endless()
        self._give_up(left)
        return Substitution(self.forms), False

    def _signs(self) -> dict[Atom, int]:
        """The integers that never go below 0, or below 1: assume it of all, and drop what fails."""
        guess = {}
        for x, variable in self.variables.items():
            if x.integer and not variable.is_array and self.facts.nonnegative(variable.start):
                guess[x] = int(self.facts.positive(variable.start))
        while True:
            facts = self.at_latch.assume(*(logic.ge(x.poly, least) for x, least in guess.items()))
            failed = [
                x for x in guess if not facts.nonnegative(refine(self.updates[x], facts) - guess[x])
            ]
            if not failed:
                return guess
            guess = {
                x: least - (x in failed) for x, least in guess.items() if least or x not in failed
            }

    def _solve_one(self) -> bool:
        known = Substitution(self.forms)
        for x, raw in self.updates.items():
            if x in self.forms or (raw.free & self.updates.keys()) - self.forms.keys() - {x}:
                continue
            variable, update = self.variables[x], refine(known(raw), self.facts)
            if variable.is_array:
                form = swept(self.trip, x, variable.start, update)
            elif x in self.twins:
                form = self._twin(x, variable.start, update)
            elif (
                not self.trip.unsteady(update)
                and (flag := self._flag(x, variable.start, update)) is not None
            ):
                form = flag
            elif self.trip.unsteady(update):
                form = self._uncertain(x, variable.start, update)
            else:
                problem = x, variable.start, update, self.i, self.facts
                form = closed_form(*problem) or cycle(*problem)
            if form is not None:
                self.forms[x] = form
                return True
        # Variables that depend on each other, and on something unknown.
        for x, raw in self.updates.items():
            if x in self.forms:
                continue
            left = {y: known(update) for y, update in self.updates.items() if y not in self.forms}
            parts = [p for y in closure(x, left) for p in (left[y], self.variables[y].start)]
            moving = any(map(self.trip.allocates, parts))
            if (
                hidden := next((p for p in parts if p.flags & UNKNOWN), None)
            ) is not None or moving:
                self.trip.frame.heap.lose([*parts, raw])
                self.trip.frame.heap.guesses += moving or self.variables[x].is_array
                cause = self.trip.frame.analysis.because("memory that a loop allocates")
                value = unknown(cause if hidden is None else cause_of(hidden), integer=x.integer)
                self.forms[x] = value if self.variables[x].is_array else self._later(x, value)
                return True
        return False

    def _twin(self, x: Atom, start: Poly, update: Poly) -> Poly | None:
        """What a run holds in a double on trip i."""
        main, analysis = self.twins[x], self.trip.frame.analysis
        ideal = self.forms.get(main.symbol, main.form)
        if update.flags & UNKNOWN:
            return ideal and drift.steered(x, start, update, self.i, main.start, ideal)
        if x not in update.free or update == x.poly:
            return closed_form(x, start, update, self.i, self.facts)
        if ideal is not None and drift.is_exact(x, start, update):
            return ideal
        if (scaled := drift.scaled(x, start, update, self.i)) is not None:
            return scaled
        analysis.drifts += 1
        if (repeated := drift.repeated(x, start, update, self.i)) is not None:
            return repeated
        constant = not start.free and update.free <= {x, self.i}
        return as_code(x, {x: start}, {x: update}, self.i, analysis.location) if constant else None

    def _flag(self, x: Atom, start: Poly, update: Poly) -> Poly | None:
        """A value that is 0 or 1, and toggles, or changes once and stays."""
        off, on = (
            merge_guards(refine(substitute(update, {x: bit}), self.facts)) for bit in (ZERO, ONE)
        )
        bits = (self.facts.ranges.of(p) for p in (start, off, on))
        if (
            not x.integer
            or x not in update.free
            or not all(low >= 0 and high <= 1 for low, high in bits)
        ):
            return None
        if not all(map(is_integer, (start, off, on))):
            return None
        if self.i not in (on - off).free:
            return closed_form(x, start, off + x.poly * (on - off), self.i, self.facts)
        changes = logic.ne(off) if on == ONE else logic.eq(on) if off == ZERO else None
        if changes is None or (first := first_trip(changes, self.i, self.facts)) is None:
            return None
        changed = logic.all_of([first.reached, logic.gt(self.i.poly, first.trip)])
        return choose(changed, ONE if on == ONE else ZERO, start)

    def _later(self, x: Atom, value: Poly) -> Poly:
        return choose(logic.eq(self.i.poly), self.variables[x].start, value)

    def _uncertain(self, x: Atom, start: Poly, update: Poly) -> Poly:
        """A value that measurements steer, with its limits if it has any."""
        cause, bounder = cause_of(update), Bounder(self.trip.varies, self.signed)
        if x in update.free:
            low, high = (self._limit(x, start, bounder.bound(update, side)) for side in (DOWN, UP))
            if x not in (update - x.poly).free or (
                low and high and not (start in (ZERO, ONE) and self._is_bit(x, update))
            ):
                return unknown(cause, integer=x.integer, low=low, high=high)
        low = high = None
        if x not in update.free:
            ends = [bounder.bound(update, side) for side in (DOWN, UP)]
            low, high = (end and substitute(end, {self.i: self.i.poly - 1}) for end in ends)
        elif start in (ZERO, ONE) and self._is_bit(x, update):
            low, high = ZERO, ONE
        value = unknown(cause, integer=x.integer, low=low, high=high)
        return self._later(
            x, logic.bracket(logic.ne(value)) if x.integer and (low, high) == (ZERO, ONE) else value
        )

    def _limit(self, x: Atom, start: Poly, update: Poly | None) -> Poly | None:
        """A limit on x, from one on its next value that rises with x."""
        line = None if update is None else linear(update, x)
        if update is None or line is None or not self.facts.nonnegative(line[0]):
            return None
        return closed_form(x, start, update, self.i, self.facts)

    def _is_bit(self, x: Atom, update: Poly) -> bool:
        as_bit = self.facts.assume(logic.ge(x.poly), logic.le(x.poly, 1))
        return as_bit.nonnegative(update) and as_bit.nonnegative(1 - update)

    def _give_up(self, left: list[Atom]) -> None:
        known = Substitution(self.forms)
        updates = {x: known(self.updates[x]) for x in left}
        starts = {x: self.variables[x].start for x in left}
        at = self.trip.frame.analysis.location
        self.forms |= {x: as_code(x, starts, updates, self.i, at) for x in left}
