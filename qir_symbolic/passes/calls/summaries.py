"""Each function once, as formulas in its inputs, substituted at each call.

    void ladder(int w) { for (int i = 1; i < w; i++) T(); }      T = w - 1, where w >= 1
    ladder(n + k);                                               T = n + k - 1

Following every call in place instead would take time exponential in the depth of calls.

The invariant: a summary holds for every call whose inputs are of its kinds, which include their
signs and which of them point into the same object. It is used only after each input has been
fetched and its kind checked, so substitution is sound. Its unknowns are made anew at each call,
since two calls measure twice. Giving no summary is always safe: the call is then followed in place.
"""

from __future__ import annotations

from typing import NamedTuple

from qir_symbolic.ir.model import Function
from qir_symbolic.passes.calls import recursion
from qir_symbolic.passes.calls.boundary import Call
from qir_symbolic.passes.calls.summary import MOST_NAMES, Summary, summarise
from qir_symbolic.passes.memory.heap import NeedsContextError, slot_of
from qir_symbolic.passes.memory.state import State
from qir_symbolic.passes.shared import contexts
from qir_symbolic.passes.shared.frame import Frame
from qir_symbolic.passes.shared.tally import (
    FINITE_ARGUMENT,
    HAZARDS,
    Check,
    Metric,
    Tally,
    is_vague,
)
from qir_symbolic.symbolic.doubles import Double
from qir_symbolic.symbolic.proofs.refine import refine
from qir_symbolic.symbolic.rewrite import Substitution, as_double, ideal
from qir_symbolic.symbolic.sums.summation import close_sums
from qir_symbolic.symbolic.terms import SUM, UNKNOWN, Atom, Poly
from qir_symbolic.symbolic.unknowns import limits_of, unknown

_MOST_FAILURES = 3


class _Match(NamedTuple):
    summary: Summary
    call: Call
    images: dict[Atom, Poly]  # of its inputs' symbols


class Summaries:
    def __init__(self) -> None:
        self.known: dict[tuple[Function, bool, tuple[object, ...]], list[Summary]] = {}
        self.failures: dict[tuple[Function, bool], int] = {}
        self.active: dict[Function, recursion.Attempt] = {}
        self.recursive: set[Function] = set()
        self.lenient: set[Function] = set()

    def relax(self, function: Function) -> bool:
        """Let a recursion's summary forget what it writes. False if that has been tried."""
        if function in self.lenient:
            return False
        self.lenient.add(function)
        self.failures.pop((function, False), None)
        return True

    def apply(
        self, frame: Frame, function: Function, arguments: list[Poly], state: State, gate: bool
    ) -> tuple[Poly, Tally] | None:
        """A call's result and counters, moving the state past it; None to follow it in place."""
        recurs = function in self.recursive or function.name in frame.analysis.module.mentions(
            function.name
        )
        if recurs and not gate:
            arguments = [_finite(frame, argument, state) for argument in arguments]
        if function in self.active:
            if gate:
                return None  # a controlled gate is made of the same gate, uncontrolled
            self.recursive.add(function)
            # What lies between is followed in place, so that only one function refers to itself.
            if next(reversed(self.active)) is not function:
                raise NeedsContextError
            return self.active[function].call(Call(frame, state, arguments, False))
        found = self._find(Call(frame, state, arguments, False), function)
        constants = any(ideal(a).number for a in arguments) and (
            found is None or found.summary.is_code
        )
        if (constants or (found and found.summary.drifts)) and function not in self.recursive:
            found = self._find(Call(frame, state, arguments, True), function) or found
        if found is None:
            return None
        summary, call, images = found
        own = any(isinstance(key, Check) for key in summary.tally) or summary.result.flags & UNKNOWN
        if own and gate:
            return None  # these need the user's line
        if frame.analysis.options.interprets and is_vague(summary.tally, summary.outputs):
            return None  # in place, it may be run
        # In place, an unknown trip count is found at its loop, and a table's entries are seen.
        hidden = {own for own, value in images.items() if value.flags & UNKNOWN}
        hidden = (set() if function in self.recursive else hidden) | set(summary.arrays.values())
        costs = (amount for key, amount in summary.tally.items() if isinstance(key, Metric))
        if any(not hidden.isdisjoint(amount.free) for amount in costs):
            return None
        return _instantiate(summary, call, images)

    def _find(self, call: Call, function: Function) -> _Match | None:
        try:
            parameters = function.parameters[: len(call.arguments)]
            kinds = tuple(call.fetch(i, slot_of(p.type))[0] for i, p in enumerate(parameters))
            known = self.known.setdefault((function, call.exact, kinds), [])
            for summary in known:
                if (images := _match(summary, call)) is not None:
                    return _Match(summary, call, images)
        except NeedsContextError:
            return None
        if self.failures.get((function, call.exact), 0) >= _MOST_FAILURES:
            return None
        try:
            summary = summarise(call, function, self.active, function in self.lenient)
            images = _match(summary, call)
        except NeedsContextError:
            self.failures[function, call.exact] = self.failures.get((function, call.exact), 0) + 1
            return None
        known.append(summary)
        return None if images is None else _Match(summary, call, images)


def _match(summary: Summary, call: Call) -> dict[Atom, Poly] | None:
    """The value of each input's symbol at a call, if the summary holds for it."""
    call.anchors.clear()
    images: dict[Atom, Poly] = {}
    for taken in summary.inputs:
        source, kind, call.frame.analysis.field = taken.source, taken.kind, taken.field
        actual, value = call.fetch(source, taken.slot)
        if not kind.admits(actual) or (kind != actual and source not in summary.widened):
            return None
        images |= taken.images(value)
    return images


def _finite(frame: Frame, argument: Poly, state: State) -> Poly:
    """A recursion cannot be followed in place, so that its doubles are finite is an assumption."""
    x = as_double(argument)
    if not x.special.terms:
        return argument
    frame.count(Check(FINITE_ARGUMENT, frame.analysis.location), x.special, state)
    return Double(x.ideal, x.machine).poly


def _instantiate(summary: Summary, call: Call, images: dict[Atom, Poly]) -> tuple[Poly, Tally]:
    frame, state = call.frame, call.state
    analysis, facts = frame.analysis, state.facts
    outputs = [*summary.outputs, *summary.tally.values()]
    used = frozenset().union(*(p.free for p in outputs))
    for stand_in, (base, start) in zip(summary.objects, call.anchors, strict=False):
        images[stand_in] = base.poly + start
    images |= {array: call.array(base) for base, array in summary.arrays.items() if array in used}
    images |= contexts.deepened(used, state.sites, analysis.options.context_depth)
    for atom in sorted(atom for atom in used if atom.op == "unknown"):
        low, high = (limit and Substitution(images)(limit) for limit in limits_of(atom))
        images[atom] = unknown(atom.data.cause, integer=atom.integer, low=low, high=high)
    substitute = Substitution(images)

    def here(p: Poly) -> Poly:
        p = refine(substitute(p), facts)
        return close_sums(p, facts) if p.flags & SUM else p

    call.spoil(summary.spoiled)
    for base, at, slot, value in summary.writes:
        analysis.effects.wrote(substitute(base.poly))
        frame.heap.store(state, substitute(base.poly) + at, slot, here(value))
    for p, name in summary.names.items():
        if len(analysis.names) < 4 * MOST_NAMES:
            analysis.names.setdefault(here(p), name)
    analysis.opaque_calls += summary.opaque
    analysis.drifts += summary.drifts
    counts = {
        key: substitute(amount)
        if key is HAZARDS or (isinstance(key, Check) and key.written)
        else here(amount)
        for key, amount in summary.tally.items()
    }
    return here(summary.result), counts
