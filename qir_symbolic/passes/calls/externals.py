"""Functions that are not followed: those with no body, and the library's streams."""

from __future__ import annotations

from collections.abc import Iterable

from qir_symbolic.ir import names
from qir_symbolic.ir.model import Instruction
from qir_symbolic.passes.calls import inputs
from qir_symbolic.passes.calls.intrinsics import allocate
from qir_symbolic.passes.concrete import library, parsers
from qir_symbolic.passes.memory.pointers import sole_target
from qir_symbolic.passes.memory.state import State
from qir_symbolic.passes.shared.frame import Frame
from qir_symbolic.passes.survey import opaque, relocation
from qir_symbolic.passes.values.instructions import anything
from qir_symbolic.symbolic import arrays
from qir_symbolic.symbolic.terms import ZERO, Poly, lift
from qir_symbolic.symbolic.unknowns import Cause, cause_of, unknown

_READ_ONLY = {"strlen", "strcmp", "strncmp", "memcmp", "bcmp", "getenv", "fopen", "fclose", "feof"}
_READ_ONLY |= {"atoi", "atol", "atoll", "atof"}
_NOT_FOLLOWED = {"setjmp", "_setjmp", "__sigsetjmp", "longjmp", "fork", "vfork", "swapcontext"}
_NOT_FOLLOWED |= {"_longjmp", "siglongjmp", "setcontext", "llvm.eh.sjlj.setjmp", "llvm.coro.begin"}
_NOT_FOLLOWED |= {"raise", "kill"}  # they run a handler that an earlier call was given
_KEEP_A_BUFFER = {"fmemopen", "open_memstream", "fopencookie"}


def call(frame: Frame, made: Instruction, name: str, arguments: list[Poly], state: State) -> Poly:
    analysis, heap = frame.analysis, frame.heap
    if name in analysis.module.declared and (title := analysis.program.undefined(name)) is not None:
        frame.refuse(
            f"'{title}' is declared but never defined, and it may hold gates",
            "give the file that defines it, "
            "or give it a body that states its cost with Q_COST(T, amount)",
            state,
        )
        return anything(made.type, analysis.by_chance(f"the result of {title}"))
    if name == "qadf_relocates":
        return _relocate(frame, made, arguments, state)
    if name in _NOT_FOLLOWED:
        frame.refuse(f"{name} cannot be followed", "use ordinary control flow", state)
    if name in _KEEP_A_BUFFER:
        frame.refuse(f"what is printed to {name} is not followed", "use snprintf", state)
    if names.parse(name).path == ("std", "basic_streambuf", names.CONSTRUCTOR) and _acts(frame):
        frame.refuse(
            "printing is not followed, and this stream buffer may run gates or change variables",
            "print to a standard stream",
            state,
        )
    if opaque.allocates(name):
        # `new` throws at a negative length.
        analysis.opaque_calls += name.startswith("_Z") and not state.facts.nonnegative(arguments[0])
        return allocate(state, "new", arrays.fill(0) if name == "calloc" else arrays.UNSET)
    if name in opaque.AT_EXIT:
        handler = sole_target(arguments[0])
        if handler is None or may_run_gates(frame, handler[0].data.name):
            heap.origin.expose(None)
            subject = arguments[1] if len(arguments) > 1 else ZERO
            analysis.statics.world.at_exit.append((arguments[0], subject, analysis.location))
        return ZERO
    if (known := _on_text(frame, name, arguments, state)) is not None:
        return known
    if (known := inputs.read(frame, made, name, arguments, state)) is not None:
        return known
    stream = opaque.is_opaque(analysis.module, name)
    what = (
        "a stream, a formatted string or a random number"
        if stream
        else "text that the program made"
        if inputs.parses(name)
        else "what a library function does"
    )
    runs = library.native(name, made, 0) or parsers.native(name, analysis.module)
    why = analysis.because if runs else analysis.by_chance
    cause = why(what, "pass what the count depends on to the entry as a parameter")
    analysis.opaque_calls += name.startswith("_Z")
    after = inputs.follow(frame, made, name, arguments, state)
    if name in _READ_ONLY:
        return after(anything(made.type, cause))
    if inputs.parses(name):
        inputs.mark_end(frame, arguments, state)
        return anything(made.type, cause)
    if name == "strtok":  # it goes on in the text of an earlier call
        arguments = [arguments[0], unknown(cause)]
    if opaque.works_on_strings(name):
        arguments = [arguments[0], *[ZERO] * (len(arguments) - 1)]
    reached = heap.reachable(state, _pointers(made, arguments))
    callables = [base.data.name for base in reached if base.data.kind == "global"]
    own = [n for n in (name, *callables) if opaque.runs_own_code(analysis.module, n)]
    analysis.opaque_calls += bool(own)
    called_back = filter(analysis.module.is_users, analysis.graph.closure(own))
    if any(map(analysis.graph.holds_gates, (name, *callables))) or any(
        may_run_gates(frame, found) for found in called_back
    ):
        frame.refuse(
            "a library function is handed a callable that may hold gates",
            "call it from a loop of your own",
            state,
        )
    else:
        analysis.graph.skipped |= {
            (n, False) for n in (name, *callables) if not analysis.module.is_variable(n)
        }
    return after(give_up(frame, made, own, arguments, state, cause))


def _relocate(frame: Frame, made: Instruction, arguments: list[Poly], state: State) -> Poly:
    """A vector may move its elements here."""
    analysis, mover = frame.analysis, made.operands[1].value[0]
    seen = relocation.witnesses(analysis.module, mover)
    if any(may_run_gates(frame, name) for name in seen):
        frame.refuse(
            "this vector may move its elements, "
            "and moving, assigning or destroying one may run gates",
            "keep such objects in variables, or behind std::unique_ptr",
            state,
        )
    elif seen:
        cause = analysis.by_chance(
            "what a vector's elements do when it moves them",
            "give them the default constructors and destructor, or use std::unique_ptr",
        )
        give_up(frame, made, seen, arguments, state, cause)
    return ZERO


def may_run_gates(frame: Frame, name: str) -> bool:
    """Whether a function may reach a gate, by name or through a pointer."""
    graph = frame.analysis.graph
    return graph.holds_gates(name) or (
        graph.calls_indirectly(name)
        and (graph.gates_behind_pointers or bool(frame.analysis.program.opaque))
    )


def _acts(frame: Frame) -> bool:
    """Whether the class under construction has a virtual member with gates or stores."""
    module = frame.analysis.module
    tables = filter(module.is_variable, module.mentions(frame.function.name))
    members = (
        name
        for table in tables
        for name in module.mentions(table)
        if module.is_users(name) and names.DESTRUCTOR not in names.parse(name).path
    )
    return any(
        frame.analysis.graph.holds_gates(name)
        or (function is not None and any(made.op == "store" for made in function.instructions))
        for name in filter(module.is_users, module.closure(members))
        for function in [module.function(name)]
    )


def _pointers(made: Instruction, arguments: list[Poly]) -> list[Poly]:
    pairs = zip(arguments, made.operands[1:], strict=True)
    return [value for value, operand in pairs if operand.type.kind == "pointer"]


def give_up(
    frame: Frame,
    made: Instruction,
    functions: Iterable[str],
    arguments: list[Poly],
    state: State,
    cause: Cause,
) -> Poly:
    """Forget all that these functions could change, with any that they find through pointers."""
    analysis, heap, module = frame.analysis, frame.heap, frame.analysis.module
    handed, roots = _pointers(made, arguments), set(functions)
    while True:
        variables = sorted(filter(module.is_variable, module.closure(roots)))
        pointers = handed + [analysis.statics.address(name).poly for name in variables]
        reached = heap.within_reach(state, pointers, anywhere=bool(roots))
        found = {base.data.name for base in reached if base.data.kind == "global"}
        if found <= roots or not any(map(analysis.graph.calls_indirectly, roots)):
            break
        roots |= found
    analysis.opaque_calls += analysis.graph.may_throw(roots)
    pointers += [base.poly for base in reached]
    if roots:  # as a future keeps its task, for a later call to run
        heap.escapes.hide(reached, reached)
    heap.lose(pointers)
    heap.havoc(state, pointers, cause)
    return anything(made.type, cause)


def on_unknown_string(
    frame: Frame, made: Instruction, name: str, arguments: list[Poly], state: State
) -> Poly | None:
    """Following std::string's code teaches nothing when a string is unknown, as in a log line."""
    analysis, heap, member = frame.analysis, frame.heap, names.parse(name)
    if not frame.is_users or opaque.runs_own_code(analysis.module, name):
        return None
    copied = inputs.copied_text(frame, made, name, arguments, state)
    held = [heap.contents(state, t[0]) for t in map(sole_target, arguments) if t is not None]
    hidden = [
        cause_of(rest)
        for cells, rest in held
        if not cells and rest.atom is not None and rest.atom.op == "unknown"
    ]
    if not hidden and copied is None:
        return None
    cause = copied or Cause(**vars(hidden[0]))
    # A const member that returns a string is handed the place for it first.
    if not member.const or made.type.kind == "void":
        first = sole_target(arguments[0])
        if first is None:
            heap.havoc(state, arguments[:1], cause)
        elif first[1] != ZERO or heap.contents(state, first[0]).cells.keys() - range(
            inputs.STRING_SIZE
        ):
            return None  # it is a member of something larger
        else:
            # A long string's text lies apart from it, and a view may still lead there.
            heap.havoc(state, arguments[:1], analysis.because("text that the program made"))
            heap.origin.expose(first[0])
            heap.forget(state, first[0], cause)
    if member.rest.startswith(b"EO"):  # its argument is moved from
        heap.havoc(state, arguments[1:2], cause)
    analysis.graph.skipped.add((name, False))
    analysis.opaque_calls += analysis.graph.may_throw([name])
    return anything(made.type, cause)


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
