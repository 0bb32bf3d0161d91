"""Closed forms for values whose update has cases that they choose themselves.

if (++column == k) column = 0;       a cycle: column = i mod k
if (up) x++; else x--;  up &= x < n  phases: x = i, and then 2n - i
"""

from __future__ import annotations

from collections.abc import Mapping

from qir_symbolic import limits
from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.functions import choose, modulo
from qir_symbolic.symbolic.logic import FALSE, TRUE, all_of, bracket, negate
from qir_symbolic.symbolic.proofs.facts import Facts
from qir_symbolic.symbolic.proofs.refine import merge_guards, refine, settle
from qir_symbolic.symbolic.rewrite import Substitution, given, substitute
from qir_symbolic.symbolic.sums.cuts import sides
from qir_symbolic.symbolic.sums.exits import first_trip
from qir_symbolic.symbolic.sums.recurrences import closed_form
from qir_symbolic.symbolic.sums.summation import sum_closed
from qir_symbolic.symbolic.terms import (
    CODE,
    OPEN,
    UNKNOWN,
    ZERO,
    Atom,
    Poly,
    index,
    lift,
    total,
    walk,
)

Values = dict[Atom, Poly]


def _tests(formulas: list[Poly], variables: frozenset[Atom]) -> list[Atom]:
    """The comparisons that the variables decide, one of each opposite pair."""
    found: list[Atom] = []
    for atom in walk(formulas, lambda atom: not variables.isdisjoint(atom.free)):
        test = sides(atom)[0] if atom.op in ("min", "max") else atom
        if test.op in logic.COMPARISONS and not variables.isdisjoint(test.free):
            found += [test] * (test not in found and negate(test) not in found)
    return found


def cycle(x: Atom, start: Poly, update: Poly, i: Atom, facts: Facts) -> Poly | None:
    """x after i trips, if it takes equal steps until it is set back, or wraps."""
    if not x.integer or update.flags & (OPEN | UNKNOWN):
        return None
    if i in update.free:
        return _clocked(x, start, update, i, facts)
    tests = _tests([update], frozenset([x]))
    for test in (tests[0], negate(tests[0])) if len(tests) == 1 else ():
        back, step = given(update, test), given(update, negate(test)) - x.poly
        if x in back.free | step.free:
            continue
        lengths = []
        for origin in (start, back):
            reset = Substitution({x: origin + step * (j := index()).poly}).condition(test)
            if (end := first_trip(reset, j, facts)) is None or end.reached is not TRUE:
                break
            lengths.append(end.trip + 1)
        else:
            first, size = lengths
            if start == back:
                return back + step * modulo(i.poly, size)
            later = back + step * modulo(i.poly - first, size)
            return choose(logic.lt(i.poly, first), start + step * i.poly, later)
    return None


def _clocked(x: Atom, start: Poly, update: Poly, i: Atom, facts: Facts) -> Poly | None:
    """x moves only on some trips, as the middle index of a grid does."""
    clocks = [test for test in _tests([update], frozenset([i])) if x not in test.free]
    if len(clocks) > 3:
        return None
    moves: list[Atom] = []
    for test in clocks:
        for case in (test, negate(test)):
            if merge_guards(given(update, negate(case))) == x.poly:
                moves.append(case)
                update = merge_guards(given(update, case))
                break
    if not moves or i in update.free:
        return None
    j = index()
    ticks, rest = sum_closed(substitute(bracket(all_of(moves)), {i: j.poly}), j, i.poly, facts)
    form = closed_form(x, start, update, j, facts) or cycle(x, start, update, j, facts)
    return None if form is None or rest.terms else refine(substitute(form, {j: ticks}), facts)


def phases(
    starts: Values, updates: Values, stays: Atom, i: Atom, facts: Facts
) -> tuple[Values, Poly] | None:
    """Each variable on trip i, and the trip count, if the loop goes through a few phases.

    A phase lasts while each test keeps one outcome. It may be empty, so any order of phases is
    true; one example run suggests the order, and the loop's end is then proved.
    """
    formulas, variables = [*updates.values(), bracket(stays)], frozenset(updates)
    if any(p.flags & (CODE | UNKNOWN) for p in (*formulas, *starts.values())):
        return None
    tests = _tests(list(updates.values()), variables)
    if not all(x.integer for x in variables) or not 0 < len(tests) <= limits.PHASES:
        return None
    now, began = dict(starts), ZERO
    found: list[tuple[Poly, Poly, Values]] = []
    inputs = frozenset().union(*(p.free for p in (*formulas, *starts.values()))) - variables - {i}
    example = Substitution({x: lift(1000 + 100_003 // 7**k) for k, x in enumerate(sorted(inputs))})
    for _ in range(limits.PHASES):
        here = Substitution({**now, i: began})
        if settle(here.condition(stays), facts) is FALSE:
            return _joined(found, now, began, i, facts), began
        truths = (
            Facts().decide(example.condition(settle(here.condition(t), facts))) for t in tests
        )
        cases = [t if truth is TRUE else negate(t) for t, truth in zip(tests, truths, strict=True)]
        plain = _where(updates, cases, facts)
        moving = {x for x, p in plain.items() if p != x.poly}
        # A test in an arm that is not taken would only cut the phase short.
        for case in sorted(
            cases, key=lambda case: (case.free & variables).isdisjoint(moving) or case.op == "eq"
        ):
            if _where(updates, fewer := [c for c in cases if c is not case], facts) == plain:
                cases = fewer
        j = index()
        steps = {x: substitute(p, {i: began + j.poly}) for x, p in plain.items()}
        if (forms := _solved(now, steps, j, facts)) is None:
            return None
        lasts = Substitution({**forms, i: began + j.poly}).condition(all_of([*cases, stays]))
        end = first_trip(negate(lasts), j, facts)
        if end is None or end.reached is not TRUE or end.trip == ZERO:
            return None
        shift = Substitution({j: i.poly - began})
        found.append((began, began + end.trip, {x: shift(form) for x, form in forms.items()}))
        now = {x: refine(substitute(form, {j: end.trip}), facts) for x, form in forms.items()}
        began += end.trip
    return None


def _where(updates: Values, cases: list[Atom], facts: Facts) -> Values:
    return {x: merge_guards(refine(p, facts.assume(*cases))) for x, p in updates.items()}


def _solved(starts: Values, updates: Mapping[Atom, Poly], j: Atom, facts: Facts) -> Values | None:
    forms: Values = {}
    while len(forms) < len(updates):
        waiting = updates.keys() - forms.keys()
        x = next((x for x in updates if x in waiting and updates[x].free & waiting <= {x}), None)
        if x is None:
            return None
        if (form := closed_form(x, starts[x], substitute(updates[x], forms), j, facts)) is None:
            return None
        forms[x] = form
    return forms


def _joined(
    found: list[tuple[Poly, Poly, Values]], last: Values, trips: Poly, i: Atom, facts: Facts
) -> Values:
    pieces = [(all_of([logic.ge(i.poly, a), logic.lt(i.poly, b)]), forms) for a, b, forms in found]
    pieces.append((logic.ge(i.poly, trips), last))
    return {
        x: total(
            bracket(facts.decide(when)) * refine(forms[x], facts.assume(when))
            for when, forms in pieces
        )
        for x in last
    }
