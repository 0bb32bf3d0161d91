"""Numbers that are read from outside the program, which become parameters.

Outside are the entry's own text, such as `argv`, the environment, the standard input, and files
that the program has not written. A number parsed from any other text is unknown.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable

from qir_symbolic.frontend.program import Parameter, symbol_name
from qir_symbolic.ir import names
from qir_symbolic.ir.model import Instruction, Operand, callee
from qir_symbolic.passes.memory.pointers import sole_target
from qir_symbolic.passes.memory.state import Contents, State
from qir_symbolic.passes.shared.frame import Frame
from qir_symbolic.passes.survey import opaque
from qir_symbolic.passes.survey.outside import Outside
from qir_symbolic.passes.values.instructions import anything
from qir_symbolic.symbolic.arrays import Slot
from qir_symbolic.symbolic.terms import ZERO, Poly
from qir_symbolic.symbolic.unknowns import cause_of, unknown, unknowns_in

STRING_SIZE = 24
_STRING_DATA = 16  # where a long string keeps its address
_READING = 8  # std::ios::in
_CIN = "_ZNSt3__13cinE"
# Sizes, by the Itanium codes of the types.
_SCALARS = {"b": 1, "s": 2, "t": 2, "i": 4, "j": 4, "f": 4, "e": 16} | dict.fromkeys("lmxyd", 8)
_CONVERSIONS = {"d": "i", "i": "i", "u": "j", "ld": "l", "lld": "l", "f": "f", "g": "f"}
_CONVERSIONS |= dict.fromkeys(("lu", "llu", "zu"), "m") | dict.fromkeys(("lf", "lg", "le"), "d")
_PATTERN_AT = {"scanf": 0, "fscanf": 1, "sscanf": 1}
_PARSERS = {"atoi", "atol", "atoll", "atof", "strtol", "strtoll", "strtod"}
_STD_PARSERS = {"stoi", "stol", "stoll", "stoul", "stoull", "stof", "stod", "stold"}
_REDIRECTING = {"ungetc", "freopen", "dup2", "setenv", "putenv", "rename", "creat", "mkstemp"}
_WRITING = {"strcpy", "strncpy", "stpcpy", "strcat", "strncat", "sprintf", "snprintf", "strtok"}
_PUTTING_BACK = {"putback", "sputbackc", "rdbuf", "set_rdbuf"}
_REMEDY = "pass what the count depends on to the entry as a parameter"
_FILES = {"basic_ifstream", "basic_ofstream", "basic_fstream", "basic_filebuf"}


def _member(name: str) -> tuple[str, str]:
    """The class and the member, for one of the standard library."""
    path = names.parse(name).path
    return (path[1], path[2]) if len(path) == 3 and path[0] == "std" else ("", "")


def _free(name: str) -> str:
    path = names.parse(name).path
    return path[1] if len(path) == 2 and path[0] == "std" else ""


def parses(name: str) -> bool:
    return name in _PARSERS or _free(name) in _STD_PARSERS


def _extracts(name: str) -> str | None:
    """The code of the type, if this is `stream >> number`."""
    rest = names.parse(name).rest.decode(errors="replace")
    reference = _member(name) == ("basic_istream", "<rs>") and rest[:2] == "ER"
    return rest[2:] if reference and rest[2:] in _SCALARS else None


def may_read(name: str) -> bool:
    return parses(name) or name in _PATTERN_AT or _extracts(name) is not None


def note_argument(frame: Frame, pointer: Poly, state: State) -> None:
    """Mark the data that the entry is handed."""
    if names.parse(frame.function.name).within("qadf", "entry") and pointer.atom is not None:
        cause = cause_of(state.memory[pointer.atom].rest)
        marked = Outside(**vars(cause))
        state.memory[pointer.atom] = Contents({}, unknown(marked))


def _origin(frame: Frame, pointer: Poly, state: State, string: bool = False) -> Outside | None:
    """Where the text or the file at a pointer came from, if all of it is from outside."""
    value, target = pointer, sole_target(pointer)
    if target is not None:
        base, offset = target
        if base.data.kind == "caller":
            frame.heap.origin.expose(base)
        cells, value = frame.heap.contents(state, base)
        if unknowns_in(offset):
            return None
        if string and offset == ZERO and _STRING_DATA in cells:  # a parameter of the entry
            data = cells[_STRING_DATA][1]
            return _origin(frame, data, state) if sole_target(data) else None
        if cells:
            return None
    while (atom := value.atom) is not None and atom.op == "read" and not unknowns_in(atom.args[1]):
        value = atom.args[0]
    if atom is None or atom.op != "unknown" or atom in frame.heap.overwritten:
        return None
    return atom.data.cause if isinstance(atom.data.cause, Outside) else None


def _is_outside(frame: Frame, stream: Poly) -> bool:
    statics = frame.analysis.statics
    return stream == statics.address(_CIN).poly or stream in statics.world.streams


def _is_whole(frame: Frame, operand: Operand) -> bool:
    """Whether a pointer is to a variable that is one string, or one array of characters."""
    made = frame.function.definitions.get(operand.value) if operand.kind == "local" else None
    if made is not None and made.op == "getelementptr" and made.detail == (0, []):
        made = frame.function.definitions.get(made.operands[0].value)
    if made is None or made.op != "alloca":
        return False
    element = made.detail.element
    return bool(element.size == 1 if element else made.detail.size == STRING_SIZE)


def copied_text(
    frame: Frame, made: Instruction, name: str, arguments: list[Poly], state: State
) -> Outside | None:
    """The origin of what a member of std::string gives, if that is outside text as it came."""
    member = _member(name)[1]
    if member == "c_str":
        return _origin(frame, arguments[0], state, string=True)
    copies = member in (names.CONSTRUCTOR, "<aS>") and len(arguments) == 2
    if copies and made.operands[2].type.kind == "pointer" and _is_whole(frame, made.operands[1]):
        return _origin(frame, arguments[1], state)
    return None


def read(
    frame: Frame, made: Instruction, name: str, arguments: list[Poly], state: State
) -> Poly | None:
    """The result of a call that reads numbers from outside, or None if it is no such call."""
    analysis = frame.analysis
    if not may_read(name):
        return None
    frame.heap.origin.expose(None)
    if analysis.statics.world.redirected:
        return None
    if (code := _extracts(name)) is not None:
        if not _is_outside(frame, arguments[0]):
            return None
        _store(frame, made, 1, arguments[1], code, state)
        return arguments[0]
    if name != "scanf" and not _origin(frame, arguments[0], state, string=bool(_free(name))):
        return None
    if name in _PATTERN_AT:
        if not _scan(frame, made, arguments, _PATTERN_AT[name], state):
            return None
        return anything(made.type, analysis.by_chance("whether a read succeeds"))
    mark_end(frame, arguments, state)
    title = frame.function.variables.get(made.name, "input")
    return _input(frame, made, title, "d" if made.type.kind == "real" else "i", 0)


def mark_end(frame: Frame, arguments: list[Poly], state: State) -> None:
    """A parser's second argument gets a position in the text, which the text can be reached by."""
    if len(arguments) > 1 and arguments[1] != ZERO:
        frame.heap.lose(arguments[:1])
        frame.heap.havoc(state, arguments[1:2], frame.analysis.by_chance("where a number ends"))


def follow(
    frame: Frame, made: Instruction, name: str, arguments: list[Poly], state: State
) -> Callable[[Poly], Poly]:
    """Note what a library call opens, and return what marks the text that it brings in.

    That is to be applied to the call's result, once all that the call may change is forgotten.
    """
    analysis, heap, world = frame.analysis, frame.heap, frame.analysis.statics.world
    (owner, member), because = (
        _member(name),
        Outside("text from outside the program", analysis.location, _REMEDY),
    )
    if name in _REDIRECTING or (member in _PUTTING_BACK and len(arguments) > 1):
        world.redirected = True
    if name in _WRITING:
        frame.heap.overwritten |= arguments[0].free
    edited = any(a.op == "unknown" and a.data.cause in world.environment for a in heap.overwritten)
    if name == "getenv" and not edited and heap.text(state, arguments[0]) is not None:
        world.environment.add(because)
        return lambda _: unknown(because)
    if name == "fopen":
        mode = frame.heap.text(state, arguments[1])
        if _opens(frame, arguments[0], mode in (b"r", b"rb"), state):
            return lambda _: unknown(because)
    elif owner in _FILES and member in (names.CONSTRUCTOR, "open") and len(arguments) > 1:
        mode_in = owner == "basic_ifstream" or arguments[-1].number == _READING
        reading = mode_in and owner != "basic_ofstream"
        _set_stream(frame, arguments[0], _opens(frame, arguments[1], reading, state))
    elif owner in ("basic_istringstream", "basic_stringstream") and len(arguments) > 1:
        fresh = member == names.CONSTRUCTOR and _is_only_read(frame, made.operands[1])
        _set_stream(frame, arguments[0], fresh and bool(_origin(frame, arguments[1], state, True)))
    elif member in ("swap", "<aS>"):
        world.streams -= set(arguments)
    elif name == "fgets" and _origin(frame, arguments[2], state):
        return _marking(frame, made.operands[1], arguments[0], None, because, state)
    elif _free(name) in ("getline", "<rs>") and _is_outside(frame, arguments[0]):
        return _marking(frame, made.operands[2], arguments[1], arguments[0], because, state)
    return lambda result: result


def _marking(
    frame: Frame, operand: Operand, text: Poly, stream: Poly | None, cause: Outside, state: State
) -> Callable[[Poly], Poly]:
    def mark(result: Poly) -> Poly:
        if _is_whole(frame, operand) and text.atom is not None:
            frame.heap.forget(state, text.atom, cause)
        return result if stream is None else stream

    return mark


def _set_stream(frame: Frame, stream: Poly, outside: bool) -> None:
    frame.heap.origin.expose(None)
    world = frame.analysis.statics.world
    if outside and stream not in world.inside:
        world.streams.add(stream)
    else:  # for good, since another path may have opened it otherwise
        world.inside.add(stream)
        world.streams.discard(stream)


def _is_only_read(frame: Frame, stream: Operand) -> bool:
    """Whether a string stream is a variable that is handed to nothing but the library's readers."""
    made = frame.function.definitions.get(stream.value) if stream.kind == "local" else None
    uses = (use for use in frame.function.instructions if stream in use.operands)
    return (
        made is not None
        and made.op == "alloca"
        and all(
            opaque.is_opaque(frame.analysis.module, callee(use) or "")
            if use.op == "call"
            # Testing its state goes through its virtual base, at an offset that is loaded.
            else use.op == "load" or (use.op == "getelementptr" and bool(use.detail[1]))
            for use in uses
        )
    )


def _opens(frame: Frame, path: Poly, reading: bool, state: State) -> bool:
    """Whether a file is opened only to be read, and holds nothing that the program wrote."""
    heap, world = frame.heap, frame.analysis.statics.world
    heap.origin.expose(None)
    target = sole_target(path)
    literal = (
        target is not None and target[0].data.kind == "global" and heap.origin.is_fixed(target[0])
    )
    text = heap.text(state, path) if literal else None
    file = None if text is None else os.path.basename(text)
    others = world.written if reading else world.read
    (world.read if reading else world.written).add(file)
    shared = bool(others) and (file is None or not others.isdisjoint((file, None)))
    world.redirected |= shared and not reading
    if shared or not reading:
        return False
    # A name that a measurement chose would make the parameter depend on the outcome.
    held = [path]
    for base in heap.reachable(state, [path]) if target else ():
        cells, rest = heap.contents(state, base)
        held += [rest, *(value for _, value in cells.values())]
    return all(isinstance(a.data.cause, Outside) for value in held for a in unknowns_in(value))


def _scan(frame: Frame, made: Instruction, arguments: list[Poly], skip: int, state: State) -> bool:
    pattern = (frame.heap.text(state, arguments[skip]) or b"%?").decode(errors="replace")
    codes = [_CONVERSIONS.get(found) for found in re.findall(r"%([hlz]*.)", pattern)]
    if None in codes or len(codes) != len(arguments) - skip - 1:
        return False
    for position, code in enumerate(codes, skip + 1):
        _store(frame, made, position, arguments[position], str(code), state)
    return True


def _store(
    frame: Frame, made: Instruction, position: int, pointer: Poly, code: str, state: State
) -> None:
    operand = made.operands[position + 1]
    title = names.title_of(operand.value[0]) if operand.kind == "global" else str(operand.value)
    title = title.removesuffix(".addr")
    value = _input(frame, made, title if title.isidentifier() else "input", code, position)
    frame.heap.store(state, pointer, Slot(_SCALARS[code], code in "fde"), value)


def _input(frame: Frame, made: Instruction, name: str, code: str, position: int) -> Poly:
    """A scalar from outside. It is a symbol if it is read once, and unknown if in a loop."""
    analysis = frame.analysis
    if analysis.loop_depth:
        return unknown(
            analysis.by_chance("a value that is read in a loop"), integer=code not in "fde"
        )
    key = (*(call for _, call in analysis.calls), made, position)
    if key not in analysis.inputs:
        taken = {p.name for p in (*analysis.program.parameters, *analysis.inputs.values())}
        taken |= set(analysis.program.epsilons)
        kind = "real" if code in "fde" else "bool" if code == "b" else "integer"
        least, most = (0, 1) if code == "b" else (0 if code in "tjmy" else None, None)
        analysis.inputs[key] = Parameter(
            symbol_name(name, taken), kind, analysis.location, False, least, most
        )
    return analysis.symbol_for(analysis.inputs[key])
