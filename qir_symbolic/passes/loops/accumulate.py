"""Table 1, rows 1 and 2: a counter that a loop adds to.

for (i = 0; i < N; i++) v += f(i);      becomes      v += sum of f(i)
"""

from __future__ import annotations

from qir_symbolic.errors import Location
from qir_symbolic.passes.loops.enumeration import enumerated
from qir_symbolic.passes.shared.analysis import Analysis
from qir_symbolic.passes.shared.tally import HAZARDS, Key, Metric, Refusal, is_peak
from qir_symbolic.symbolic import residual, terms
from qir_symbolic.symbolic.logic import bracket, gt, lt
from qir_symbolic.symbolic.proofs.bounds import UP, Bounder
from qir_symbolic.symbolic.proofs.facts import Facts
from qir_symbolic.symbolic.proofs.refine import refine
from qir_symbolic.symbolic.rewrite import rename
from qir_symbolic.symbolic.sums.peaks import largest
from qir_symbolic.symbolic.sums.short_sums import bound_sum
from qir_symbolic.symbolic.sums.summation import summation
from qir_symbolic.symbolic.terms import CODE, ZERO, Atom, Poly, collect, term
from qir_symbolic.symbolic.unknowns import Cause, slack, split_slack


def total(
    analysis: Analysis,
    key: Key | None,
    step: Poly,
    i: Atom,
    trips: Poly,
    facts: Facts,
    at: Location | None,
) -> Poly:
    """What a counter gains over the trips, given what it gains on trip i."""
    if trips == ZERO:
        return ZERO
    if key is HAZARDS:
        own, inside = rename(i, step)
        return residual.open_sum(own, trips, inside, at) if step.terms else ZERO
    if (added := enumerated(step, i, trips, key is not None and is_peak(key))) is not None:
        return added
    runs = bracket(facts.decide(gt(trips)))
    step = refine(step, facts.assume(lt(i.poly, trips)))
    if isinstance(key, Refusal):
        return runs * _where_possible(step, i)
    marks, step = split_slack(step)
    marks = runs * terms.total(
        term(m) * _where_possible(c, i)
        for m, c in collect(marks, lambda a: a.op == "slack").items()
    )
    if key is not None and is_peak(key):
        most = largest(step, i, trips, facts, at)
        if analysis.options.bound and most.flags & CODE:
            bounder = Bounder(lambda atom: i in atom.free, facts, {i: (ZERO, trips - 1)})
            if (found := bounder.bound(step, UP)) is not None:
                return found + marks + slack(Cause("each trip is counted as the dearest", at))
        return most + marks
    summed = bound_sum if analysis.options.bound and isinstance(key, Metric) else summation
    return summed(step, i, trips, facts, at) + marks


def _where_possible(p: Poly, i: Atom) -> Poly:
    """Not zero wherever p may be not zero on some trip."""
    guards = collect(p, lambda atom: atom.is_condition and i not in atom.free)
    return terms.total(term(guard) for guard in guards)
