"""From Q# files to the sources that the C++ back half compiles."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qir_symbolic.errors import Error, UsageError
from qir_symbolic.frontend.clang import toolchain
from qir_symbolic.frontend.cpp.prepare import PURPOSES, Prepared, Source, precompile
from qir_symbolic.frontend.flags.gather import Flags
from qir_symbolic.frontend.program import Program, Request
from qir_symbolic.frontend.qsharp.names import Names
from qir_symbolic.frontend.qsharp.project import Package
from qir_symbolic.frontend.qsharp.unit import Unit
from qir_symbolic.host.stack import with_room

_VOCABULARY = {
    "Q_MAX_ITERATIONS": "MaxIterations",
    "DONT_CARE parameter": "DontCare value",
    "DONT_CARE": "DontCare",
    "a long holds": "an Int holds",
    "Q_COST": "DeclareCost",
    "keep the qubits in qadf::Register objects": "pass qubits as Qubit or Qubit[]",
    "a pointer that moves between objects in a loop": "a callable or an array that a loop replaces",
    "a store through a pointer that cannot be followed": "an update that cannot be followed",
    "a pointer that cannot be followed": "a callable or an array that cannot be followed",
    "memory that a loop allocates": "a callable or an array that a loop makes",
    "a function pointer": "a callable",
    "return the value in place of writing it through a pointer": "make it return plain numbers",
}


def lower(
    texts: dict[str, str], request: Request, packages: Sequence[Package] = (), wired: bool = False
) -> tuple[str, Program]:
    """The C++ text of everything that the entry reaches."""
    try:
        names = with_room(lambda: Names(texts, packages))
        entry = names.entry(request.entry, next(iter(texts)))
        text, program = with_room(
            lambda: Unit(names, request.mark_calls, wired).source(entry, texts)
        )
        if wired and program.unsized:
            raise Error(
                f"it is not known how many qubits {program.unsized[0]} holds",
                entry.at,
                "pass qubits as Qubit or Qubit[]",
            )
    except Error as error:
        error.sources = texts
        raise
    program.has_wires, program.vocabulary = False, _VOCABULARY
    program.endless_bits, program.allocates_all = 128, True
    return text, program


def prepare(
    texts: dict[str, str], request: Request, scratch: Path, packages: Sequence[Package] = ()
) -> Prepared:
    if "QADF_EXACT_ANGLES" in request.defines:
        raise UsageError(
            "the angles of a Q# program are not followed", remedy="leave out --exact-angles"
        )
    if request.includes or request.defines or request.std or request.compile_commands:
        raise UsageError(
            "-I, -D, --std and --compile-commands are for C++",
            remedy="give a project, or its files",
        )
    first, (text, program) = next(iter(texts)), lower(texts, request, packages)
    flags = Flags(language=["-fwrapv"])  # as Q#'s Int does
    base = toolchain.base_flags(flags.std, analysis=True) + flags.language
    source = Source(Path(first), "", flags, base, "lowered", rewritten={"run": text})
    for number, purpose in enumerate(PURPOSES, 1):
        source.rewritten[purpose] = f"#define QADF_ANALYSIS {number}\n{text}"
    if request.wired:
        source.rewritten["run"], wired = lower(texts, request, packages, wired=True)
        program.steered_at = wired.steered_at
    precompile(source, request, scratch)
    return Prepared([source], program, texts, {})
