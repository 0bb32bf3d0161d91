"""The calls through which a front end speaks to the passes, and LLVM's own intrinsics."""

from __future__ import annotations

import math

from qir_symbolic.errors import Location
from qir_symbolic.ir.model import Instruction
from qir_symbolic.passes.calls import depths
from qir_symbolic.passes.concrete import run as concrete
from qir_symbolic.passes.memory.heap import NeedsContextError
from qir_symbolic.passes.memory.pointers import new_object, sole_target
from qir_symbolic.passes.memory.state import Contents, State, pack
from qir_symbolic.passes.shared.frame import Frame
from qir_symbolic.passes.shared.tally import PEAKS, RETRY_REMEDY, Metric
from qir_symbolic.passes.survey.callgraph import NEW
from qir_symbolic.passes.survey.slice import ANNOTATION
from qir_symbolic.passes.values import angles, watching
from qir_symbolic.passes.values.instructions import anything
from qir_symbolic.symbolic import arrays
from qir_symbolic.symbolic.arrays import UNSET
from qir_symbolic.symbolic.doubles import Double, non_finite
from qir_symbolic.symbolic.functions import maximum, minimum
from qir_symbolic.symbolic.logic import FALSE, any_of, bracket, negate
from qir_symbolic.symbolic.proofs.refine import refine
from qir_symbolic.symbolic.rewrite import as_double, ideal
from qir_symbolic.symbolic.terms import ZERO, Poly, lift
from qir_symbolic.symbolic.unknowns import Cause, unknown, unknowns_in


def _text(frame: Frame, pointer: Poly, state: State) -> str:
    return (frame.heap.text(state, pointer) or b"").decode(errors="surrogateescape")


def allocate(state: State, name: str, holding: Poly = UNSET) -> Poly:
    base = new_object("heap", name)
    state.memory[base] = Contents({}, holding)
    return base.poly


def call(
    frame: Frame, made: Instruction, name: str, arguments: list[Poly], state: State
) -> Poly | None:
    """The result, or None if the name is not one of these."""
    if name.startswith("llvm."):
        return _llvm(frame, made, name, arguments, state)
    analysis = frame.analysis
    named = bool(arguments) and made.operands[1].type.kind == "pointer" and name != "qadf_distinct"
    label = _text(frame, arguments[0], state) if named else ""
    match name.removeprefix("qadf_"):
        case "add" | "peak":
            if label in analysis.options.metrics:
                analysis.effects.matters()  # even if it comes to 0
                _add(
                    frame,
                    label,
                    watching.cost(frame, made, state, arguments[1]),
                    name == "qadf_peak",
                    state,
                )
            if depths.feeds(frame, label):
                analysis.effects.matters()
                amount = watching.cost(frame, made, state, arguments[1])
                depths.follow_cost(frame, label, amount, state)
        case "epsilon":
            analysis.epsilons.add(label)
            if analysis.options.interprets and label in analysis.options.values:
                return lift(analysis.options.values[label])
            path = state.sites[: analysis.options.context_depth]
            return analysis.options.epsilon(label)._replace(path=path).symbol.poly
        case "synthesis":
            return analysis.options.synthesis(ideal(arguments[0]))
        case "eighths":
            return angles.kind(frame, made, arguments[0], state)
        case "power" | "big_power":
            integers = watching.integers(frame, made, state)
            return integers.power(arguments[0], arguments[1], made.type.bits)
        case "integer" | "big_integer" | "real":
            parameter = next(p for p in analysis.program.parameters if p.name == label)
            return watching.parameter(frame, made, state, parameter)
        case "data":
            data = analysis.missing_data(label)
            pointer = allocate(state, label, data)
            if analysis.options.derived:
                analysis.wires |= dict.fromkeys(pointer.atoms(), data)
            return pointer
        case "given":
            if label in analysis.options.data:
                frame.heap.origin.expose(None)
                concrete.give(frame, arguments[1], label, state)
        case "buffer":
            if analysis.graph.holds_gates(NEW):
                message = "a vector calls the program's own operator new, which holds gates"
                frame.refuse(message, "take the gates out of that operator", state)
            return allocate(state, "vector")
        case "capacity":
            return unknown(analysis.by_chance("a vector's capacity", "use its size"), low=ZERO)
        case "measure":
            return anything(made.type, analysis.by_chance("a measurement", RETRY_REMEDY))
        case "max_iterations":
            # A loop that never comes round is no loop in the IR, and its limit is not its parent's.
            loop, owner = frame.region.loop, analysis.program.limited.get(made.location)
            if loop is not None and loop.statements == {owner}:
                frame.region.limit = arguments[0], frame.block
                analysis.effects.matters()
        case "refuse":
            message, _, remedy = label.partition("\n")
            frame.refuse(message, remedy, state)
        case "enter":
            state.sites += (int(arguments[0].constant),)
        case "leave":
            state.sites = state.sites[:-1]
        case other:
            return depths.call(frame, other, label, arguments, state)
    return ZERO


def _add(frame: Frame, metric: str, amount: Poly, peak: bool, state: State) -> None:
    analysis = frame.analysis
    if peak != (metric in PEAKS):
        frame.refuse(
            f"{metric} is a peak, so Q_COST cannot add to it", "allocate a qadf::Register", state
        )
        return
    for atom in unknowns_in(amount):
        analysis.amounts[atom.data.cause] = analysis.location
    frame.count(Metric(metric), amount, state)
    if analysis.options.breakdown and not peak:
        frame.count(
            Metric(metric, (), analysis.location if frame.is_users else None), amount, state
        )


def _llvm(
    frame: Frame, made: Instruction, name: str, arguments: list[Poly], state: State
) -> Poly | None:
    heap, facts, kind = frame.heap, state.facts, name.split(".")[1]
    bits = made.operands[1].type.bits if arguments else 0
    integers = watching.integers(frame, made, state)
    if kind in ("memcpy", "memmove", "memset"):
        frame.analysis.effects.wrote(arguments[0])
    if kind in ("memcpy", "memmove"):
        heap.copy(state, arguments[0], arguments[1], arguments[2])
    elif kind == "memset":
        byte = arguments[1].number
        filling = (
            arrays.fill(byte) if type(byte) is int else unknown(frame.analysis.because("a memset"))
        )
        heap.fill(state, arguments[0], arguments[2], Contents({}, filling), ZERO)
    elif name.startswith(ANNOTATION):
        if _text(frame, arguments[1], state) == "qadf.dont_care":
            _drop(frame, made, arguments, state)
    elif kind in ("ctpop", "ctlz", "cttz"):
        return integers.count_bits(kind, arguments[0], bits)
    elif kind in ("bswap", "bitreverse"):
        return integers.reverse(arguments[0], bits, 8 if kind == "bswap" else 1)
    elif kind in ("fshl", "fshr"):
        return integers.funnel(kind == "fshl", arguments[0], arguments[1], arguments[2], bits)
    elif kind in ("umin", "umax"):
        values = (integers.unsigned(x, bits) for x in arguments)
        return refine((minimum if kind == "umin" else maximum)(*values), facts)
    elif ".with.overflow" in name:
        return pack(integers.with_overflow(kind, arguments[0], arguments[1], bits))
    elif kind == "is" and name.startswith("llvm.is.constant"):
        return ZERO
    elif name.startswith("llvm.is.fpclass") and type(classes := arguments[1].number) is int:
        return _is_of_class(frame, made, as_double(arguments[0]), classes, state)
    elif kind in ("threadlocal", "launder", "ptr"):
        return arguments[0]
    elif kind == "objectsize":
        return lift(-1)
    elif kind not in ("invariant", "prefetch", "experimental"):
        return None
    return ZERO


def _is_of_class(
    frame: Frame, made: Instruction, x: Double, classes: int, state: State
) -> Poly | None:
    """`isnan`, `isinf` and `isfinite`. The finer classes are not modelled."""
    nan, below, finite, above = 0x3, 0x4, 0x1F8, 0x200
    finer = any(classes & some not in (0, some) for some in (nan, finite))
    if finer or made.operands[1].type.kind != "real":
        return None
    reals = watching.reals(frame, made, state, made.operands[1].type)
    tests = {
        bit: reals.compare("oeq", x, non_finite(end, ZERO))
        for bit, end in ((below, -math.inf), (above, math.inf))
        if classes & (bit | finite)
    }
    tests[nan] = reals.compare("uno", x, x) if classes & (nan | finite) else FALSE
    tests[finite] = negate(any_of(tests.values()))
    return bracket(any_of(test for bit, test in tests.items() if classes & bit))


def _drop(frame: Frame, made: Instruction, arguments: list[Poly], state: State) -> None:
    """Forget a DONT_CARE parameter."""
    target = sole_target(arguments[0])
    if target is None or target[0].data.kind == "caller":
        raise NeedsContextError
    name = str(made.operands[1].value).removesuffix(".addr")
    file, line = _text(frame, arguments[2], state), int(arguments[3].constant)
    at = frame.analysis.program.dropped.get((file, line, name), Location(file, line))
    cause = Cause(f"the DONT_CARE parameter '{name}'", at, f"remove DONT_CARE from '{name}'")
    frame.heap.forget(state, target[0], cause)
