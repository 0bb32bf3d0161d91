"""The loop pass: replaces a loop by its effect. Inner loops are met, and so collapsed, first.

for (i = 0; i < n; i++) { count += f(i); x *= 2; }      count += sum of f(i);  x *= 2^n
"""

from __future__ import annotations

from typing import NamedTuple

from qir_symbolic import limits
from qir_symbolic.errors import LimitError
from qir_symbolic.ir.flow import Loop
from qir_symbolic.passes.concrete import run as concrete
from qir_symbolic.passes.loops import accumulate
from qir_symbolic.passes.loops.body import Body, Outcome, search, weaken
from qir_symbolic.passes.loops.carried import Carried, Cell
from qir_symbolic.passes.loops.early_exits import uncertain
from qir_symbolic.passes.loops.trips import certain
from qir_symbolic.passes.loops.unroll import unroll
from qir_symbolic.passes.memory.heap import Heap
from qir_symbolic.passes.memory.joining import join
from qir_symbolic.passes.memory.state import Edge
from qir_symbolic.passes.shared.analysis import ManyCalleesError, Remark
from qir_symbolic.passes.shared.frame import Frame
from qir_symbolic.passes.shared.tally import (
    HAZARDS,
    Metric,
    Tally,
    add,
    has_costs,
    has_refusals,
    is_vague,
)
from qir_symbolic.passes.shared.worst_case import Hidden, is_unknown
from qir_symbolic.passes.values import watching
from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.functions import choose
from qir_symbolic.symbolic.logic import FALSE, TRUE, negate
from qir_symbolic.symbolic.proofs.bounds import UP, Bounder
from qir_symbolic.symbolic.sums.exits import Exit, first_trip
from qir_symbolic.symbolic.terms import CODE, ONE, UNKNOWN, ZERO, Atom, Poly, lift

_MOST_PASSES = 64
_GUESSING_PASSES = 4
_SMALL_STEPS = 10_000


class _Losses(NamedTuple):
    """What the heap has lost track of, so that an attempt that is dropped leaves no trace."""

    lost: set[Atom]
    guesses: int

    def restore(self, heap: Heap) -> None:
        heap.escapes.lost, heap.guesses = set(self.lost), self.guesses


def _is_refused(outcome: Outcome | None) -> bool:
    return outcome is not None and has_refusals(outcome.tally)


def collapse(frame: Frame, loop: Loop, entry: Edge) -> list[Edge]:
    """The edges that leave the loop. What it counts goes to the enclosing region."""
    analysis, heap, at = frame.analysis, frame.heap, frame.analysis.location
    if analysis.loop_depth >= limits.LOOP_DEPTH:
        raise LimitError(
            f"loops nest deeper than the limit of {limits.LOOP_DEPTH}",
            at,
            "state the inner loops' cost with Q_COST",
        )
    before = _Losses(set(heap.escapes.lost), heap.guesses)
    analysis.loop_depth += 1
    try:
        # The library's short loops chase pointers, which only running follows.
        classical = not frame.is_users and not analysis.graph.holds_gates(frame.function.name)
        outcome = _run(frame, loop, entry, brief=True)
        if outcome is None and classical:
            outcome = unroll(frame, loop, entry, None, _SMALL_STEPS, False, brief=True)
        steps = 0
        if outcome is None:
            try:
                outcome, steps = _attempt(frame, loop, entry, could_unroll=True)
            except ManyCalleesError:
                before.restore(heap)
                outcome = unroll(frame, loop, entry, None, limits.LIBRARY_STEPS, False)
                if outcome is None:
                    outcome, steps = _attempt(frame, loop, entry, could_unroll=False)
            if analysis.options.interprets and _is_poor(outcome, heap.guesses > before.guesses):
                summary = _Losses(heap.escapes.lost, heap.guesses)
                before.restore(heap)
                if (ran := _run(frame, loop, entry, brief=False)) is not None:
                    outcome, steps = ran, 0
                else:
                    summary.restore(heap)
        if steps:
            summary = _Losses(heap.escapes.lost, heap.guesses)
            before.restore(heap)
            most = None if outcome is None or outcome.trips is None else outcome.trips.number
            if (unrolled := unroll(frame, loop, entry, most, steps, outcome is None)) is not None:
                outcome = unrolled
            else:
                heap.escapes.lost, heap.guesses = heap.escapes.lost | summary.lost, summary.guesses
        if heap.guesses > before.guesses and _is_refused(outcome) and not heap.trusting:
            first = _Losses(heap.escapes.lost, heap.guesses)
            before.restore(heap)
            second = _attempt(frame, loop, entry, could_unroll=False, guess=True)[0]
            if second is None:
                first.restore(heap)
            outcome = second or outcome
    finally:
        analysis.loop_depth -= 1
        analysis.location = at
    assert outcome is not None
    carries = any(
        value.number is None and not value.flags & (UNKNOWN | CODE)
        for edge in outcome.exits
        for value in edge.values
    )
    ours = loop.location is not None and loop.location.file in analysis.program.library
    if at is not None and not ours and (has_costs(outcome.tally) or (carries and frame.is_users)):
        analysis.remarks[at] = Remark(
            "loop",
            outcome.trips and outcome.trips + _runs_last(frame, loop),
            outcome.how,
            outcome.at_most,
        )
    frame.count_all(outcome.tally, entry.state)
    if outcome.trips is not None:
        test = frame.function.blocks[loop.header].body[-1]
        watching.length(frame, test, entry.state, outcome.trips)
    for edge in outcome.exits:
        edge.state.path = entry.state.path + edge.state.path
    return outcome.exits


def _run(frame: Frame, loop: Loop, entry: Edge, brief: bool) -> Outcome | None:
    found = concrete.loop(frame, loop, entry, brief)
    return None if found is None else Outcome(*found, None, how="run at the values given")


def _is_poor(outcome: Outcome | None, guessed: bool) -> bool:
    """Whether running a loop may tell more than its summary, or tell it sooner."""
    if outcome is None or guessed:
        return True
    values = [*outcome.carried, *(value for edge in outcome.exits for value in edge.values)]
    costs = [amount for key, amount in outcome.tally.items() if isinstance(key, Metric)]
    return is_vague(outcome.tally, values) or any(p.flags & CODE for p in (*costs, *values))


def _attempt(
    frame: Frame, loop: Loop, entry: Edge, could_unroll: bool, guess: bool = False
) -> tuple[Outcome | None, int]:
    """The loop's summary, and how many steps to spend on running it instead."""
    analysis, heap = frame.analysis, frame.heap
    scratch, guesses = set(heap.scratch.objects), heap.guesses
    outer, analysis.could_unroll = analysis.could_unroll, could_unroll
    try:
        steps = _likely_steps(frame, loop, entry) if guess else {}
        outcome = _summarise(frame, loop, entry, steps) if steps or not guess else None
    finally:
        heap.scratch.objects &= scratch
        analysis.could_unroll = outer
    if outcome is None:
        return None, limits.UNROLLED_STEPS
    return outcome, _worth_unrolling(outcome, heap.guesses > guesses)


def _runs_last(frame: Frame, loop: Loop) -> int:
    """1 for a do-while loop, whose body runs once more than it comes round."""
    leaving = [
        name
        for name in loop.blocks
        if not loop.blocks.issuperset(frame.function.blocks[name].successors)
    ]
    return int(all(loop.header in frame.function.blocks[name].successors for name in leaving))


def _worth_unrolling(outcome: Outcome, guessed: bool) -> int:
    """How many steps to spend on running the loop trip by trip instead."""
    trips = outcome.trips
    if trips is not None and trips.free and not trips.flags & UNKNOWN:
        return 0
    if not outcome.exits and not guessed:
        return 0  # shown never to end
    if has_refusals(outcome.tally) or guessed:
        return limits.UNROLLED_STEPS
    most = None if trips is None else trips.number
    if most is not None and most > limits.UNROLLED_TRIPS:
        return 0
    values = [amount for key, amount in outcome.tally.items() if isinstance(key, Metric)]
    code = any(p.flags & CODE for p in (*values, *outcome.carried))
    return _SMALL_STEPS if code or (trips is not None and trips.flags & CODE) else 0


def _uses(counts: Tally, edges: list[Edge]) -> frozenset[Atom]:
    parts: list[Poly | Atom] = [
        *counts.values(),
        *(test for edge in edges for test in edge.state.path),
    ]
    return frozenset().union(*(part.free for part in parts))


def _likely_steps(frame: Frame, loop: Loop, entry: Edge) -> dict[Cell, int]:
    """What each trip adds to iterators in memory, if pointers that go astray change nothing.

    A pointer that is read through an iterator can be followed only once the iterator is known, and
    until then it may have changed the iterator. The guess breaks that circle, and is then checked.
    """
    heap, at = frame.heap, frame.analysis.location
    before, heap.trusting = _Losses(set(heap.escapes.lost), heap.guesses), True
    try:
        carried = Carried(frame, loop, entry)
        for _ in range(_GUESSING_PASSES):
            head = carried.head()
            region = frame.follow(loop, Edge("", loop.header, head.state.copy(), head.values))
            if not region.latches:
                break
            if not carried.widen(head, latch := join(region.latches, heap), region.exits):
                return carried.constant_steps(latch)
        return {}
    finally:
        before.restore(heap)
        heap.trusting, frame.analysis.location = False, at


def _summarise(frame: Frame, loop: Loop, entry: Edge, guessed: dict[Cell, int]) -> Outcome | None:
    """None if the loop never comes round."""
    heap, at = frame.heap, frame.analysis.location
    carried = Carried(frame, loop, entry, guessed)
    for _ in range(_MOST_PASSES):
        lost, guesses = set(heap.escapes.lost), heap.guesses
        head = carried.head()
        region = frame.follow(loop, Edge("", loop.header, head.state.copy(), head.values))
        frame.analysis.location = at
        if not region.latches:
            return None
        latch = join(region.latches, heap)
        wild = heap.guesses > guesses
        if not carried.keeps_its_steps(latch):
            carried = Carried(frame, loop, entry)
            continue
        if carried.widen(head, latch, region.exits):
            continue
        watched = region.tally.pop(HAZARDS, ZERO)
        uses = _uses(region.tally, [latch, *region.exits])
        forms, again = carried.solve(latch, uses, watched.free)
        # An object that was lost late in the body is at risk from a store early in the next trip.
        if wild and any(base.data.birth < carried.born for base in heap.escapes.lost - lost):
            carried = Carried(frame, loop, entry)
            continue
        if again:
            continue
        stays = forms.condition(logic.all_of(latch.state.path))
        body = Body(frame, carried, forms, stays, region, at)
        outcome = _close(body)
        # A loop with no known end is watched for a while.
        passes = lift(limits.WATCHED_TRIPS)
        if outcome.trips is not None:
            passes = choose(outcome.ends, outcome.trips + 1, passes)
        summed = accumulate.total(
            frame.analysis, HAZARDS, forms(watched), carried.i, passes, body.facts, at
        )
        add(outcome.tally, HAZARDS, summed)
        return outcome
    raise LimitError(
        "this loop changes too much memory to follow",
        at,
        "move its classical work out of the entry",
    )


def _needs_real_trips(body: Body) -> bool:
    """Whether a trip's cost may be undefined on a trip that never happens."""
    varying = (atom for step in body.steps.values() for atom in step.atoms() if body.i in atom.free)
    return any(atom.flags & CODE and not atom.is_condition for atom in varying)


def _close(body: Body) -> Outcome:
    """Exactly, if the inputs decide the trip count; else as a bound."""
    stays, facts, i = body.stays, body.facts, body.i
    hidden: Hidden = body.varies
    findings = body.carried.findings
    if findings.is_endless:
        return certain(body, Exit(ONE, FALSE))
    if findings.trips is not None:
        return certain(body, Exit(findings.trips, TRUE))
    if weaken(stays, hidden, facts) is stays:
        end = first_trip(negate(stays), i, facts)
        if stays.flags & UNKNOWN:
            # Exact in terms of an unknown will do, if that unknown has a limit.
            if (
                end
                and end.reached is TRUE
                and Bounder(is_unknown, facts).bound(end.trip, UP) is not None
            ):
                return certain(body, end)
            hidden = is_unknown
        elif end is not None:
            return certain(body, end)
        elif (
            not body.analysis.options.bound or not has_costs(body.steps) or _needs_real_trips(body)
        ):
            return certain(body, Exit(search(body, negate(stays)), TRUE))
    return uncertain(body, hidden)
