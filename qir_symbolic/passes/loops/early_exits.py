"""A loop that a measurement, or another unknown, may end early.

    for (i = 0; i < n; i++) { T(); if (Measure()) break; S(); }      T <= n,  S <= n

The condition to stay is *weakened*: each part of it that is unknown becomes true. The weakened loop
runs at least as long as any real run, so its trip count, `most`, bounds them all.

A run is some whole trips and then a part of one, up to the exit that it takes. Each exit is charged
the most whole trips that can precede it, plus its own part. That is an upper bound because a whole
trip is first raised to at least 0, and to at least a part trip, so leaving sooner never costs more.
Which exit is taken stays a new unknown bit, so the code after the loop is still paired with its
exit, and `worst_case` picks the dearest pair.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from qir_symbolic.passes.loops import accumulate
from qir_symbolic.passes.loops.body import Body, Outcome, search, weaken
from qir_symbolic.passes.loops.trips import certain
from qir_symbolic.passes.memory.state import Edge
from qir_symbolic.passes.shared.tally import (
    LIMITED,
    RETRY_REMEDY,
    THROWS,
    Check,
    Metric,
    Refusal,
    Tally,
    add,
    add_all,
    is_peak,
)
from qir_symbolic.passes.shared.worst_case import Hidden, is_unknown, worst_tally
from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.functions import maximum
from qir_symbolic.symbolic.logic import FALSE, TRUE, all_of, bracket, conjuncts, negate
from qir_symbolic.symbolic.proofs.bounds import UP, Bounder
from qir_symbolic.symbolic.proofs.facts import Facts
from qir_symbolic.symbolic.proofs.refine import refine, settle
from qir_symbolic.symbolic.rewrite import Substitution, as_condition, substitute
from qir_symbolic.symbolic.sums.exits import Exit, first_trip
from qir_symbolic.symbolic.terms import CODE, ONE, UNKNOWN, ZERO, Atom, Poly
from qir_symbolic.symbolic.unknowns import Cause, cause_of, slack, split_slack, unknown, unknown_bit

_CLASSICAL_REMEDY = "work the trip count out elsewhere, and pass it as a parameter"


class _Way(NamedTuple):
    """One exit of a loop that may be left early."""

    possible: Atom  # where it can be taken at all
    edge: Edge
    leaves: Atom  # where trip i takes it
    last: Poly  # the latest trip that can
    trip: Poly  # the trip that does, which may be unknown


def _limit(body: Body) -> tuple[Atom, Callable[[str], bool]]:
    """The stated limit as a condition on the trip, and which blocks come after the statement."""
    flow = body.frame.shape.flow
    if body.region.limit is not None:
        count, block = body.forms(body.region.limit[0]), body.region.limit[1]
        if body.i in count.free:
            message = "this loop's Q_MAX_ITERATIONS changes from trip to trip"
            body.outcome.tally[Refusal(message, body.at, "work it out before the loop")] = ONE
        if not count.flags & UNKNOWN and all(
            flow.dominates(block, e.source) for e in body.region.latches
        ):
            return logic.lt(body.i.poly, count), lambda source: flow.dominates(block, source)
    return TRUE, lambda _: False


def _until_it_fails(body: Body, may_stay: Atom) -> tuple[Atom, Exit] | None:
    """A limit from the user's own check, as in `if (++tries > 100) throw`, which runs must pass."""
    for key, amount in body.steps_where(body.stays, is_unknown).items():
        exact = not split_slack(amount)[0].terms and not amount.flags & CODE
        if isinstance(key, Check) and key.written and key.what == THROWS and exact:
            passes = all_of([may_stay, negate(as_condition(amount))])
            end = first_trip(negate(passes), body.i, body.facts)
            if end is not None and end.reached is TRUE:
                return passes, end
    return None


def uncertain(body: Body, unknown_part: Hidden) -> Outcome:
    """A loop that may be left early. Each exit is charged the most trips that can precede it."""
    outcome, facts, i, at = body.outcome, body.facts, body.i, body.at
    limit, limited = _limit(body)

    def unknown_or_open(atom: Atom) -> bool:
        is_open = atom.is_condition and bool(atom.flags & CODE) and i in atom.free
        return is_open or unknown_part(atom)

    hidden = unknown_or_open if body.analysis.options.bound else unknown_part

    may_stay = all_of([weaken(body.stays, hidden, facts), limit])
    end = first_trip(negate(may_stay), i, facts)
    if end is None or (
        end.trip.flags & UNKNOWN and Bounder(is_unknown, facts).bound(end.trip, UP) is None
    ):
        # Dropping parts of the condition to stay only lengthens the loop.
        solvable = [
            c
            for c in conjuncts(may_stay)
            if not c.flags & UNKNOWN and first_trip(negate(c), i, facts)
        ]
        if solvable or may_stay.flags & UNKNOWN or not body.stays.flags & UNKNOWN:
            may_stay = all_of(solvable)
        end = first_trip(negate(may_stay), i, facts) or Exit(search(body, negate(may_stay)), TRUE)
    if end.reached is not TRUE and (budget := body.carried.findings.budget) is not TRUE:
        may_stay = all_of([may_stay, budget])
        end = first_trip(negate(may_stay), i, facts) or end
    root = cause_of(body.stays.poly) if body.stays.flags & UNKNOWN else None
    root = root and (root.inner or root)
    if root is None and end.reached is not TRUE:
        return certain(body, Exit(search(body, negate(body.stays)), TRUE))
    text = f"depends on {root.text}" if root else "has no closed form"
    cause = Cause(
        f"this loop's exit {text}, so its longest run is counted", at, inner=root or Cause(text)
    )
    if root is not None and end.reached is not TRUE:
        if (checked := _until_it_fails(body, may_stay)) is None:
            return _unlimited(body, root, cause)
        may_stay, end = checked
    if limit is not TRUE:
        outcome.tally[Check(LIMITED, at)] = slack(cause)
    outcome.trips = most = end.trip
    outcome.at_most = True
    ways = []
    for edge, leaves in zip(body.region.exits, body.leaves, strict=True):
        may_leave = all_of([weaken(leaves, hidden, facts), limit if limited(edge.source) else TRUE])
        ends = facts.assume(may_leave).decide(may_stay)
        if ends is FALSE:  # it is taken only when the weakened loop ends too
            possible = settle(Substitution({i: most}).condition(may_leave), facts)
            ways.append(_Way(possible, edge, leaves, last=most, trip=most))
        else:
            possible, last = (
                (TRUE, most) if ends is not TRUE else (facts.decide(logic.gt(most)), most - 1)
            )
            last = refine(maximum(ZERO, last), facts)
            ways.append(_Way(possible, edge, leaves, last, unknown(cause, low=ZERO, high=last)))
    ways = [way for way in ways if way.possible is not FALSE]
    steps = body.steps_where(body.stays, unknown_part)
    repeat = _at_least_zero(steps, facts.assume(logic.lt(i.poly, most)))
    passed: tuple[Atom, ...] = ()
    for position, way in enumerate(ways):
        # The last exit that is possible needs no unknown bit.
        later = facts.decide(logic.any_of(other.possible for other in ways[position + 1 :]))
        test = (
            TRUE
            if later is FALSE
            else all_of([way.possible, logic.any_of([logic.ne(unknown_bit(cause)), negate(later)])])
        )
        costs = _through(body, repeat, body.steps_where(way.leaves, unknown_part), way.last)
        add_all(outcome.tally, costs, bracket(all_of([*passed, test])))
        body.leave(way.edge, way.trip, (*passed, test), facts)
        passed += (negate(test),)
    for key in repeat:
        if isinstance(key, Metric) and steps[key].terms:
            add(outcome.tally, key, slack(cause))
    return outcome


def _at_least_zero(steps: Tally, facts: Facts) -> Tally:
    result = dict(steps)
    for key, step in steps.items():
        marks, value = split_slack(step)
        if (
            isinstance(key, Metric)
            and any(c < 0 for c in value.terms.values())
            and not facts.nonnegative(value)
        ):
            result[key] = maximum(ZERO, value) + marks
    return result


def _through(body: Body, repeat: Tally, final: Tally, last: Poly) -> Tally:
    """The most that up to `last` whole trips and a final, partial one can add."""
    facts, i = body.facts, body.i
    counts: Tally = {}
    for key in repeat | final:
        whole, part = repeat.get(key, ZERO), final.get(key, ZERO)
        if isinstance(key, Check):
            # Whether the failing trip is reached is not known.
            reached = accumulate.total(
                body.analysis, key, whole + part, i, last + 1, facts, body.at
            )
            add(counts, key, slack(Cause("a value that is not known")) if reached.terms else ZERO)
            continue
        marks, value = split_slack(part)
        if isinstance(key, Refusal) or is_peak(key):
            add(counts, key, accumulate.total(body.analysis, key, whole, i, last, facts, body.at))
            add(
                counts, key, accumulate.total(body.analysis, key, part, i, last + 1, facts, body.at)
            )
            continue
        # Leaving sooner must not cost more than going on.
        if i in value.free and not facts.assume(logic.lt(i.poly, last)).nonnegative(
            split_slack(whole)[1] - value
        ):
            whole = maximum(split_slack(whole)[1], value) + split_slack(whole)[0]
        ending = refine(maximum(ZERO, substitute(value, {i: last})), facts) + substitute(
            marks, {i: last}
        )
        add(
            counts,
            key,
            accumulate.total(body.analysis, key, whole, i, last, facts, body.at) + ending,
        )
    return counts


def _unlimited(body: Body, root: Cause, cause: Cause) -> Outcome:
    """A loop with no known limit. That is fine as long as it costs nothing."""
    outcome, trips = body.outcome, unknown(cause, low=ZERO)
    refusal = Refusal(
        f"no limit is known for this loop: its trip count depends on {root.text}",
        body.at,
        root.remedy or (_CLASSICAL_REMEDY if root.classical else RETRY_REMEDY),
        root,
    )
    repeat = body.steps_where(body.stays, is_unknown)
    for key, step in worst_tally(body.analysis, body.steps, body.facts).items():
        value = split_slack(repeat.get(key, ZERO))[1]
        if isinstance(key, Metric) and (body.i in step.free or (value.terms and not is_peak(key))):
            add(outcome.tally, refusal, ONE)
        elif isinstance(key, Metric):
            add(outcome.tally, key, step + slack(cause))
        elif refine(step, body.facts).terms:
            add(outcome.tally, key, ONE if isinstance(key, Refusal) else slack(cause))
    passed: tuple[Atom, ...] = ()
    for edge in body.region.exits:
        test = TRUE if edge is body.region.exits[-1] else logic.ne(unknown_bit(cause))
        body.leave(edge, trips, (*passed, test), body.facts)
        passed += (negate(test),)
    return outcome
