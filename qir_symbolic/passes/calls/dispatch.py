"""Calls: by a summary where one will do, else by following the callee in place."""

from __future__ import annotations

import dataclasses

from qir_symbolic import limits
from qir_symbolic.errors import LimitError
from qir_symbolic.ir.model import UNREAD, Function, Instruction
from qir_symbolic.passes.calls import externals, inputs, intrinsics
from qir_symbolic.passes.calls.summaries import Summaries
from qir_symbolic.passes.concrete import run as concrete
from qir_symbolic.passes.memory.joining import join
from qir_symbolic.passes.memory.pointers import new_object, targets
from qir_symbolic.passes.memory.state import Contents, Edge, State
from qir_symbolic.passes.shared.analysis import ManyCalleesError, OutOfStepsError, TooDeepError
from qir_symbolic.passes.shared.frame import Frame
from qir_symbolic.passes.shared.tally import HAZARDS, Metric, Tally, add, has_refusals
from qir_symbolic.passes.survey import opaque
from qir_symbolic.passes.survey.mathematics import mathematical
from qir_symbolic.passes.values.instructions import anything, mathematics
from qir_symbolic.symbolic.arrays import UNSET
from qir_symbolic.symbolic.logic import FALSE, negate
from qir_symbolic.symbolic.terms import UNKNOWN, ZERO, Poly, lift
from qir_symbolic.symbolic.unknowns import cause_of

_MOST_PATHS = 3000
_MOST_UNDECIDED = 12  # levels of recursion that are followed without knowing that they are taken


def call(frame: Frame, made: Instruction, state: State) -> Poly | None:
    """The call's result, or None if it never returns. The state moves past the call."""
    used = frame.analysis.slicer.used(made)
    arguments = [
        frame.value(o) if live else ZERO for o, live in zip(made.operands[1:], used, strict=False)
    ]
    found = [t for t in targets(frame.value(made.operands[0])) if not t.is_null]
    if len(found) > limits.CALLEES and frame.analysis.could_unroll:
        raise ManyCalleesError
    found = [t for t in found if state.facts.decide(t.guard) is not FALSE]
    edges, rest = [], state
    for target in found:
        here = rest if target is found[-1] else rest.taking(target.guard)
        rest = rest if target is found[-1] else rest.taking(negate(target.guard))
        if (
            target.base is not None
            and target.base.data.kind == "global"
            and _takes(frame, target.base.data.name, len(arguments))
        ):
            result = _named(frame, made, target.base.data.name, arguments, here)
        else:
            result = _unknown_callee(frame, made, target.offset, arguments, here)
        if result is not None:
            edges.append(Edge("", "", here, [result]))
    if not found:
        frame.refuse("this calls a null function pointer", "give it a function", state)
    if not edges:
        return None
    return _after(frame, (join(edges, frame.heap), {}), state)


def _after(frame: Frame, outcome: tuple[Edge | None, Tally], state: State) -> Poly | None:
    """Count what a call did, and move the state past it."""
    after, counts = outcome
    frame.count_all(counts, state)
    if after is None:
        return None
    state.memory, state.facts, state.sites = (
        after.state.memory,
        after.state.facts,
        after.state.sites,
    )
    return after.values[0]


def _takes(frame: Frame, name: str, arguments: int) -> bool:
    """A pointer's possible targets can include a function of another type."""
    function = frame.analysis.module.function(name)
    return function is None or len(function.parameters) <= arguments


def _unknown_callee(
    frame: Frame, made: Instruction, pointer: Poly, arguments: list[Poly], state: State
) -> Poly:
    analysis = frame.analysis
    frame.heap.origin.expose(None)
    frame.heap.guesses += 1
    cause = cause_of(pointer) if pointer.flags & UNKNOWN else analysis.because("a function pointer")
    if analysis.graph.gates_behind_pointers or analysis.program.opaque:
        frame.refuse(
            "cannot tell which function this calls, and it may hold gates",
            "call the function by name, make the callable inside the entry, "
            "or give the length of its list with --set",
            state,
            cause,
        )
    else:
        analysis.graph.skipped.add(("", True))
    roots = [name for name in analysis.module.address_taken if name not in analysis.module.declared]
    return externals.give_up(frame, made, roots, arguments, state, cause)


def _named(
    frame: Frame, made: Instruction, name: str, arguments: list[Poly], state: State
) -> Poly | None:
    analysis = frame.analysis
    module = analysis.module
    if name == UNREAD:
        frame.refuse("this operation cannot be analysed", "write it in plain C++", state)
        return anything(made.type, analysis.because("an operation that is not modelled"))
    if opaque.ignores_arguments(module, name, made):
        analysis.graph.skipped.add((name, False))
        return (
            arguments[0]
            if made.type.kind == "pointer"
            else anything(made.type, analysis.by_chance("printing"))
        )
    if name.startswith(("qadf_", "llvm.")) and name in module.declared:
        if (found := intrinsics.call(frame, made, name, arguments, state)) is not None:
            if name == "qadf_data":
                inputs.note_argument(frame, found, state)
            return found
    function = module.function(name)
    if opaque.is_formula(module, name) and (formula := mathematical(name)) is not None:
        return mathematics(frame, made, formula, arguments, state)
    if function is None or opaque.is_opaque(module, name):
        if (known := concrete.native(frame, made, name, arguments, state)) is not None:
            return _after(frame, known, state)
        return externals.call(frame, made, name, arguments, state)
    if (known := concrete.call(frame, made, function, arguments, state, brief=True)) is not None:
        return _after(frame, known, state)
    if opaque.works_on_strings(name):
        if (found := externals.on_unknown_string(frame, made, name, arguments, state)) is not None:
            return found
    # A variadic function reads the rest from memory that is not modelled.
    frame.heap.lose(arguments[len(function.parameters) :])
    if len(analysis.calls) >= limits.CALL_DEPTH:
        if any(active is function for active, _ in analysis.calls):
            raise TooDeepError(function)
        raise LimitError(
            f"calls nest deeper than the limit of {limits.CALL_DEPTH}",
            analysis.location,
            "flatten the call chain",
        )
    arguments = _by_value(frame, made, arguments, state)
    analysis.calls.append((function, made))
    try:
        return _defined(frame, made, function, arguments, state)
    finally:
        analysis.calls.pop()


def _by_value(frame: Frame, made: Instruction, arguments: list[Poly], state: State) -> list[Poly]:
    """Copy the structs that are passed by value, which the IR leaves to the call itself."""
    arguments = list(arguments)
    for position, size in (made.detail or {}).items():
        if arguments[position] != ZERO:
            copy = new_object("stack", "argument")
            frame.variables.append(copy)
            state.memory[copy] = Contents({}, UNSET)
            frame.heap.copy(state, copy.poly, arguments[position], lift(size))
            arguments[position] = copy.poly
    return arguments


def _defined(
    frame: Frame, made: Instruction, function: Function, arguments: list[Poly], state: State
) -> Poly | None:
    analysis, at = frame.analysis, function.location
    users = analysis.wrote(function)
    gate = analysis.program.is_gate(function.name, at)
    unread = function.has_unread_jump
    if unread or not analysis.shape(function).flow.reducible:
        return _abandon(
            frame,
            made,
            function,
            arguments,
            state,
            "has a jump or a result that cannot be followed" if unread else "jumps into a loop",
            "use plain loops in place of goto",
        )
    outermost = sum(active is function for active, _ in analysis.calls) == 1
    if outermost:
        analysis.depth_of[function] = len(state.facts.known), analysis.steps
    known, steps = analysis.depth_of[function]
    if (undecided := len(state.facts.known) - known) > 2 * _MOST_UNDECIDED or (
        undecided and analysis.steps > steps + limits.UNDECIDED_STEPS
    ):
        raise TooDeepError(function)
    # The entry and its checks are followed in place, where assertions meet the real parameters.
    checks = len(analysis.calls) == 2 and not analysis.graph.holds_gates(function.name)
    in_place = len(analysis.calls) == 1 or (checks and analysis.shape(function).flow.doomed)
    # Following a library's own recursion in place would not end, if its size is a symbol.
    numeric = all(parameter.type.kind != "pointer" for parameter in function.parameters)
    ours = at is not None and at.file in analysis.program.library
    recurs = (numeric or ours) and function.name in analysis.module.mentions(function.name)
    # A small routine of ours, such as And, is met as often as a gate, and is treated as one.
    gate |= ours and numeric and not recurs and analysis.graph.holds_gates(function.name)
    if gate or recurs or (users and not in_place and not concrete.was_long(frame, function)):
        summarised = analysis.kept(Summaries).apply(frame, function, arguments, state, gate)
        if summarised is not None:
            frame.count_all(_attributed(frame, function, summarised[1]), state)
            return summarised[0]
    allowed, lost = analysis.allowed, set(frame.heap.escapes.lost)
    classical = frame.is_users and not users and not externals.may_run_gates(frame, function.name)
    if classical:
        analysis.allowed = min(allowed, analysis.steps + limits.LIBRARY_STEPS)
    try:
        after, counts = frame.enter(function).run(arguments, state)
    except (OutOfStepsError, TooDeepError) as fault:
        mine = (
            outermost and fault.function is function
            if isinstance(fault, TooDeepError)
            else classical
        )
        if not mine:
            raise
        if analysis.steps > allowed:
            raise OutOfStepsError from None
        analysis.allowed, frame.heap.escapes.lost = allowed, lost
        if users and analysis.kept(Summaries).relax(function):
            return _defined(frame, made, function, arguments, state)
        remedy = "give its size with --set, or make it recurse on plain numbers"
        return _abandon(
            frame, made, function, arguments, state, "recurses too deeply to follow", remedy
        )
    finally:
        analysis.allowed = allowed
    if classical and (has_refusals(counts) or (after is None and counts.keys() <= {HAZARDS})):
        return _abandon(frame, made, function, arguments, state, "", "")
    return _after(frame, (after, _attributed(frame, function, counts)), state)


def _abandon(
    frame: Frame,
    made: Instruction,
    function: Function,
    arguments: list[Poly],
    state: State,
    why: str,
    remedy: str,
) -> Poly | None:
    """Run a function, or else treat it as a black box, which it may be if it can hold no gates."""
    analysis = frame.analysis
    if (known := concrete.call(frame, made, function, arguments, state, brief=False)) is not None:
        return _after(frame, known, state)
    cause = analysis.because(f"what {function.title} computes, which is too hard to follow", remedy)
    if externals.may_run_gates(frame, function.name):
        frame.refuse(
            f"{function.title} {why}, and it may hold gates",
            remedy,
            state,
            dataclasses.replace(cause, location=None),
        )
    else:
        analysis.graph.skipped.add((function.name, True))
    return externals.give_up(frame, made, [function.name], arguments, state, cause)


def _attributed(frame: Frame, function: Function, counts: Tally) -> Tally:
    """A callee's counters as its caller sees them, for a breakdown."""
    analysis = frame.analysis
    if not analysis.options.breakdown:
        return counts
    name = analysis.title(function) if analysis.wrote(function) else None
    deepest = max((len(k.path) for k in counts if isinstance(k, Metric) and k.path), default=0)
    room = deepest + (len(counts) < _MOST_PATHS)
    result: Tally = {}
    for key, amount in counts.items():
        if isinstance(key, Metric) and key.path is not None:
            path = (
                key.path
                if name is None or key.path[:1] == (name,)
                else (name, *key.path)[: max(room, 1)]
            )
            line = key.line or (analysis.location if frame.is_users else None)
            key = dataclasses.replace(key, path=path, line=line)
        add(result, key, amount)
    return result
