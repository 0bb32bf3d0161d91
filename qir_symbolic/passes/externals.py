"""Functions that are not followed: those with no body, and the library's streams."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from qir_symbolic.frontend.program import Parameter, symbol_name
from qir_symbolic.ir.model import Instruction, Operand
from qir_symbolic.passes import opaque
from qir_symbolic.passes.instructions import anything
from qir_symbolic.passes.intrinsics import allocate
from qir_symbolic.passes.pointers import sole_target
from qir_symbolic.passes.state import State
from qir_symbolic.symbolic import arrays
from qir_symbolic.symbolic.arrays import Slot
from qir_symbolic.symbolic.terms import UNKNOWN, ZERO, Poly, lift
from qir_symbolic.symbolic.unknowns import Cause, cause_of, unknown

if TYPE_CHECKING:
    from qir_symbolic.passes.walk import Frame

_SCALARS = {
    "b": 1,
    "s": 2,
    "t": 2,
    "i": 4,
    "j": 4,
    "l": 8,
    "m": 8,
    "x": 8,
    "y": 8,
    "f": 4,
    "d": 8,
    "e": 16,
}
_CONVERSIONS = {
    "d": "i",
    "i": "i",
    "u": "j",
    "ld": "l",
    "lld": "l",
    "lu": "m",
    "llu": "m",
    "zu": "m",
}
_CONVERSIONS |= {"f": "f", "g": "f", "lf": "d", "lg": "d", "le": "d"}
_PARSERS = re.compile(r"ato(i|ll?|f)$|_ZNSt3__1\dsto(i|u?ll?|f|l?d)E")
_READ_ONLY = {"strlen", "strcmp", "strncmp", "memcmp", "bcmp", "getenv", "fopen", "fclose", "feof"}
_NOT_FOLLOWED = {"setjmp", "_setjmp", "__sigsetjmp", "longjmp", "fork"}


def call(frame: Frame, made: Instruction, name: str, arguments: list[Poly], state: State) -> Poly:
    analysis, heap = frame.analysis, frame.heap
    if name in analysis.module.declared and (title := analysis.program.undefined(name)) is not None:
        frame.refuse(
            f"'{title}' is declared but never defined, and it may hold gates",
            "give the file that defines it, "
            "or give it a body that states its cost with Q_COST(T, amount)",
            state,
        )
        return anything(made.type, analysis.because(f"the result of {title}"))
    if name in _NOT_FOLLOWED:
        frame.refuse(f"{name} cannot be followed", "use ordinary control flow", state)
    if name.startswith("_Zn") or name in ("malloc", "calloc", "aligned_alloc"):
        return allocate(state, "new", arrays.fill(0) if name == "calloc" else arrays.UNSET)
    if (known := _on_text(frame, name, arguments, state)) is not None:
        return known
    if (code := opaque.reads_scalar(name)) in _SCALARS:
        _read(frame, made.operands[2], arguments[1], str(code), 0, state)
        return arguments[0]
    if name in ("scanf", "fscanf") and _scan(frame, made, arguments, name == "fscanf", state):
        return anything(made.type, analysis.because("whether a read succeeds"))
    if (
        _PARSERS.match(name)
        and made.name in frame.function.variables
        and _is_outside(frame, arguments[0], state)
    ):
        return _input(
            frame, frame.function.variables[made.name], "d" if made.type.kind == "real" else "i", 0
        )
    stream = opaque.is_opaque(name)
    what = (
        "a stream, a formatted string or a random number"
        if stream
        else "what a library function does"
    )
    cause = analysis.because(what, "pass what the count depends on to the entry as a parameter")
    analysis.opaque_calls += name.startswith("_Z")
    if name in _READ_ONLY or _PARSERS.match(name):
        return anything(made.type, cause)
    if opaque.works_on_strings(name):
        arguments = [arguments[0], *[ZERO] * (len(arguments) - 1)]
    pointers = [
        a for a, o in zip(arguments, made.operands[1:], strict=True) if o.type.kind == "pointer"
    ]
    callables = [b.data.name for b in heap.reachable(state, pointers) if b.data.kind == "global"]
    if any(map(analysis.graph.holds_gates, callables)) or analysis.graph.holds_gates(name):
        frame.refuse(
            "a library function is handed a callable that may hold gates",
            "call it from a loop of your own",
            state,
        )
    return give_up(frame, made, [] if stream else callables, arguments, state, cause)


def give_up(
    frame: Frame,
    made: Instruction,
    functions: Iterable[str],
    arguments: list[Poly],
    state: State,
    cause: Cause,
) -> Poly:
    """Forget all that these functions could change."""
    analysis, heap = frame.analysis, frame.heap
    pointers = [
        a for a, o in zip(arguments, made.operands[1:], strict=True) if o.type.kind == "pointer"
    ]
    variables = sorted(filter(analysis.module.is_variable, analysis.graph.closure(functions)))
    pointers += [analysis.statics.address(name).poly for name in variables]
    heap.lose(pointers)
    heap.havoc(state, pointers, cause)
    return anything(made.type, cause)


def on_unknown_string(
    frame: Frame, made: Instruction, name: str, arguments: list[Poly], state: State
) -> Poly | None:
    """Following std::string's code teaches nothing when a string is unknown, as in a log line."""
    held = [frame.heap.contents(state, t[0]) for t in map(sole_target, arguments) if t is not None]
    hidden = [
        rest
        for cells, rest in held
        if not cells and rest.atom is not None and rest.atom.op == "unknown"
    ]
    if not hidden or not frame.is_users:
        return None
    cause = cause_of(hidden[0])
    if not name.startswith("_ZNK") and (first := sole_target(arguments[0])) is not None:
        if first[1] != ZERO or frame.heap.contents(state, first[0]).cells.keys() - range(24):
            return None  # it is a member of something larger
        frame.heap.origin.expose(first[0])
        frame.heap.forget(state, first[0], cause)
    return anything(made.type, cause)


def _is_outside(frame: Frame, text: Poly, state: State) -> bool:
    """Whether a string came from outside the program."""
    target = sole_target(text)
    return bool(
        (text if target is None else frame.heap.contents(state, target[0]).rest).flags & UNKNOWN
    )


def _on_text(frame: Frame, name: str, arguments: list[Poly], state: State) -> Poly | None:
    """C's string functions, where their input is known."""
    if name == "strlen" and (text := frame.heap.text(state, arguments[0])) is not None:
        return lift(len(text))
    if name not in ("strcmp", "memcmp", "bcmp", "memchr"):
        return None
    size = None if name == "strcmp" else arguments[2].number
    first = frame.heap.text(state, arguments[0])
    if first is None or (name != "strcmp" and (type(size) is not int or size > len(first))):
        return None
    length = None if size is None else int(size)
    if name == "memchr":
        wanted = arguments[1].number
        position = first[:length].find(wanted & 255) if type(wanted) is int else None
        return None if position is None else ZERO if position < 0 else arguments[0] + position
    second = frame.heap.text(state, arguments[1])
    if second is None or (length or 0) > len(second):
        return None
    return lift((first[:length] > second[:length]) - (first[:length] < second[:length]))


def _scan(frame: Frame, made: Instruction, arguments: list[Poly], skip: int, state: State) -> bool:
    pattern = (frame.heap.text(state, arguments[skip]) or b"%?").decode(errors="replace")
    codes = [_CONVERSIONS.get(found) for found in re.findall(r"%([hlz]*.)", pattern)]
    if None in codes or len(codes) != len(arguments) - skip - 1:
        return False
    for position, code in enumerate(codes, skip + 1):
        _read(frame, made.operands[position + 1], arguments[position], str(code), position, state)
    return True


def _read(
    frame: Frame, operand: Operand, pointer: Poly, code: str, position: int, state: State
) -> None:
    name = operand.value if operand.kind == "local" else operand.value[0]
    name = re.sub(r"^_ZL\d+|\.addr$", "", name)
    value = _input(frame, name if name.isidentifier() else "input", code, position)
    frame.heap.store(state, pointer, Slot(_SCALARS[code], code in "fde"), value)


def _input(frame: Frame, name: str, code: str, position: int) -> Poly:
    """A scalar from outside. It is a symbol if it is read once, and unknown if in a loop."""
    analysis = frame.analysis
    frame.heap.origin.expose(None)
    if analysis.loop_depth:
        return unknown(
            analysis.because("a value that is read in a loop"), integer=code not in "fde"
        )
    key = (*(made.location for _, made in analysis.calls), analysis.location, name, position)
    if key not in analysis.inputs:
        taken = {p.name for p in (*analysis.program.parameters, *analysis.inputs.values())}
        taken |= set(analysis.program.epsilons)
        kind = "real" if code in "fde" else "bool" if code == "b" else "integer"
        least, most = (0, 1) if code == "b" else (0 if code in "tjmy" else None, None)
        analysis.inputs[key] = Parameter(
            symbol_name(name, taken), kind, analysis.location, False, least, most
        )
    return analysis.symbol_for(analysis.inputs[key])
