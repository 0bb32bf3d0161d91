"""The value of each instruction that is not a call or a branch."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qir_symbolic.ir.model import Instruction, Type
from qir_symbolic.ir.syntax import BINARY
from qir_symbolic.passes import arithmetic
from qir_symbolic.passes.memory import slot_of
from qir_symbolic.passes.pointers import new_object, targets
from qir_symbolic.passes.state import Contents, State, pack, select, unpack
from qir_symbolic.passes.tally import IN_RANGE, Check
from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.arrays import UNSET
from qir_symbolic.symbolic.functions import truncate
from qir_symbolic.symbolic.logic import FALSE, bracket
from qir_symbolic.symbolic.refine import refine
from qir_symbolic.symbolic.rewrite import as_condition
from qir_symbolic.symbolic.terms import PARTIAL, UNKNOWN, ZERO, Atom, Poly
from qir_symbolic.symbolic.unknowns import Cause, cause_of, unknown, unknown_bit

if TYPE_CHECKING:
    from qir_symbolic.passes.walk import Frame

_UNCHANGED = {"fpext", "fptrunc", "ptrtoint", "ptrtoaddr", "inttoptr", "freeze"}


def anything(of: Type, cause: Cause) -> Poly:
    """An unknown value of a type."""
    if of.kind in ("struct", "array"):
        return pack([anything(leaf, cause) for _, leaf in of.leaves])
    if of.kind == "void":
        return ZERO
    return (
        bracket(logic.ne(unknown_bit(cause)))
        if of.bits == 1
        else unknown(cause, integer=of.kind != "real")
    )


def execute(frame: Frame, made: Instruction, state: State) -> Poly:
    op, facts, heap = made.op, state.facts, frame.heap
    values = [frame.value(operand) for operand in made.operands]
    if op == "getelementptr":
        result = values[0] + int(made.detail[0])
        for value, operand, stride in zip(
            values[1:], made.operands[1:], made.detail[1], strict=True
        ):
            result += arithmetic.signed(value, operand.type.bits, facts) * stride
        return result
    if op == "load":
        source = made.operands[0]
        frame.analysis.field = (
            source.value.rstrip("0123456789").strip("_") if source.kind == "local" else ""
        )
        return _load(frame, values[0], made.type, state)
    if op == "store":
        of = made.operands[0].type
        parts = unpack(values[0]) if of.kind in ("struct", "array") else values[:1]
        for position, (offset, leaf) in enumerate(of.leaves):
            value = parts[position] if parts else anything(leaf, _unmodelled(frame))
            heap.store(state, values[1] + offset, slot_of(leaf), value)
        return ZERO
    if op == "alloca":
        variable = new_object("stack", made.name)
        frame.variables.append(variable)
        state.memory[variable] = Contents({}, UNSET)
        return variable.poly
    if op in _UNCHANGED:
        return values[0]
    if op == "select" and made.operands[0].type.bits == 1:
        test = facts.decide(as_condition(values[0]))
        if made.type.bits == 1:
            return bracket(logic.select(test, *map(as_condition, values[1:])))
        return select(test, values[1], values[2])
    if op in ("extractvalue", "insertvalue") and (parts := unpack(values[0])) is not None:
        return _member(made, list(parts), values)
    if op == "atomicrmw" and made.flags & {"add", "sub", "xchg"}:
        old = heap.load(state, values[0], made.type)
        new = (
            values[1]
            if "xchg" in made.flags
            else old + values[1] * (1 if "add" in made.flags else -1)
        )
        heap.store(state, values[0], slot_of(made.type), new)
        return old
    if op == "asm":
        frame.refuse("inline assembly cannot be analysed", "write this in C++", state)
    scalar = all(o.type.kind in ("int", "real", "pointer") for o in made.operands)
    if scalar and values and (found := _scalar(frame, made, values, state)) is not None:
        return found
    if op in ("atomicrmw", "cmpxchg"):
        heap.havoc(state, values[:1], _unmodelled(frame))
    heap.lose(values)
    return anything(made.type, _unmodelled(frame))


def _unmodelled(frame: Frame) -> Cause:
    return frame.analysis.because(
        "an operation that is not modelled", "use plain integer or real arithmetic"
    )


def _load(frame: Frame, pointer: Poly, of: Type, state: State) -> Poly:
    heap = frame.heap
    heap.out_of_range = FALSE
    parts = [heap.load(state, pointer + offset, leaf) for offset, leaf in of.leaves]
    if heap.out_of_range is not FALSE:
        frame.count(Check(IN_RANGE, frame.analysis.location), bracket(heap.out_of_range), state)
    return pack(parts) if of.kind in ("struct", "array") else parts[0]


def _member(made: Instruction, parts: list[Poly], values: list[Poly]) -> Poly:
    whole, start = made.operands[0].type, 0
    inner = whole
    for position in made.detail:
        offset, inner = inner.member(position)
        start += offset
    first = sum(offset < start for offset, _ in whole.leaves)
    span = slice(first, first + len(inner.leaves))
    if made.op == "extractvalue":
        return pack(parts[span]) if inner.kind in ("struct", "array") else parts[first]
    parts[span] = unpack(values[1]) or values[1:]
    return pack(parts)


def _scalar(frame: Frame, made: Instruction, values: list[Poly], state: State) -> Poly | None:
    op, facts, x = made.op, state.facts, values[0]
    bits = made.operands[0].type.bits
    if op in BINARY:
        return arithmetic.binary(op, x, values[1], bits, "exact" in made.flags, facts)
    if op == "icmp" and made.operands[0].type.kind == "pointer":
        return bracket(_compare_pointers(frame, made.detail, x, values[1], state))
    if op == "icmp":
        return bracket(arithmetic.compare_integers(made.detail, x, values[1], bits, facts))
    if op == "fcmp" and made.detail in ("ord", "uno") and (x.flags | values[1].flags) & PARTIAL:
        return None
    if op == "fcmp":
        return bracket(arithmetic.compare_reals(made.detail, x, values[1]))
    if op in ("zext", "uitofp"):
        return arithmetic.unsigned(x, bits, facts)
    if op in ("sext", "sitofp"):
        return arithmetic.signed(x, bits, facts)
    if op == "trunc":
        return arithmetic.narrow(x, made.type.bits, facts)
    if op in ("fptosi", "fptoui"):
        return refine(truncate(x), facts)
    return -x if op == "fneg" else None


def _compare_pointers(frame: Frame, predicate: str, a: Poly, b: Poly, state: State) -> Atom:
    cases = []
    for x in targets(a):
        for y in targets(b):
            wild = [t.offset for t in (x, y) if t.base is None and not t.is_null]
            gap = x.offset - y.offset
            if x.base is y.base:
                signed = predicate.replace("u", "s")
                test = arithmetic.compare_integers(signed, gap, ZERO, 64, state.facts)
            elif predicate in ("eq", "ne") and not wild:
                test = logic.FALSE if predicate == "eq" else logic.TRUE
            else:
                frame.heap.guesses += 1
                known = [cause_of(p) for p in wild if p.flags & UNKNOWN]
                test = logic.ne(
                    unknown_bit(known[0] if known else frame.analysis.because("an address"))
                )
            cases.append(logic.all_of([x.guard, y.guard, test]))
    return logic.any_of(cases)
