"""Runs a loop trip by trip: the fallback for a short loop over data, such as a list of terms."""

from __future__ import annotations

from qir_symbolic.ir.flow import Loop
from qir_symbolic.passes.loops.body import Outcome
from qir_symbolic.passes.memory.joining import join
from qir_symbolic.passes.memory.state import Edge
from qir_symbolic.passes.shared.analysis import OutOfStepsError
from qir_symbolic.passes.shared.frame import Frame
from qir_symbolic.passes.shared.tally import add_all
from qir_symbolic.symbolic.terms import Number, lift

_MOST_UNDECIDED = 16
_FEW = 8


def unroll(
    frame: Frame,
    loop: Loop,
    entry: Edge,
    most: Number | None,
    steps: int,
    once: bool,
    brief: bool = False,
) -> Outcome | None:
    """None if the loop does not end within the steps, or if its exits cannot be decided."""
    analysis, allowed = frame.analysis, frame.analysis.allowed
    outcome = Outcome([], {}, None, how="followed trip by trip")
    edge, trips = Edge("", loop.header, entry.state.within(), entry.values), 0
    if not once:
        analysis.allowed = min(allowed, analysis.steps + steps)
    try:
        while True:
            path, guard = edge.state.path, edge.state.guard
            region = frame.follow(loop, Edge("", loop.header, edge.state.within(), edge.values))
            add_all(outcome.tally, region.tally, guard)
            for found in region.exits + region.latches:
                found.state.path = path + found.state.path
            outcome.exits += region.exits
            # `once` says that the body was shown never to come round, which may not show again.
            if once or not region.latches:
                outcome.trips = lift(trips)
                return outcome
            edge, trips = join(region.latches, frame.heap), trips + 1
            if len(edge.state.path) > (0 if most is None else _MOST_UNDECIDED) or (
                most is not None and trips > most
            ):
                return None
            # The interpreter, which may have lent this loop, goes through data far sooner.
            is_lent = analysis.options.data and frame.heap.origin is not analysis.statics
            if (brief or is_lent) and trips > _FEW:
                return None
    except OutOfStepsError:
        if analysis.steps > allowed:
            raise
        return None
    finally:
        analysis.allowed = allowed
