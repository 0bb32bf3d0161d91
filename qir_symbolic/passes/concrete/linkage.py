"""What each call of translated code leads to, and the names by which that code knows things."""

from __future__ import annotations

import enum
from typing import Any

from qir_symbolic.frontend.program import FOR_DEPTH
from qir_symbolic.ir.model import Function, Instruction, Operand, callee
from qir_symbolic.passes.concrete import library, parsers
from qir_symbolic.passes.concrete.exchange import Exchange
from qir_symbolic.passes.concrete.regions import Piece, kinds_of
from qir_symbolic.passes.concrete.words import BLANK, Word
from qir_symbolic.passes.shared.analysis import Analysis
from qir_symbolic.passes.survey import opaque, relocation

_SMALL = 16  # instructions
# These work on all that their function has counted, so the passes must follow the whole of it.
_ON_THE_TALLY = FOR_DEPTH | {"qadf_hold", "qadf_release"}
_OWN = {
    "llvm.memcpy": "copy",
    "llvm.memmove": "copy",
    "llvm.memset": "fill",
    "qadf_enter": "enter_site",
    "qadf_leave": "leave_site",
    "qadf_data": "data",
}


class Way(enum.Enum):
    WORD = "k"  # a constant
    CELLS = "m"  # the dictionary of one kind of cell
    FUNCTION = "f"  # translated in its turn
    NATIVE = "n"  # carried out by `library`
    OWN = "o"  # by a method of the run
    COST = "q"  # added up, for the passes to count once
    INDIRECT = "i"
    LENT = "s"  # followed by the passes
    NOTHING = ""


def _asks_if_constant(made: Instruction) -> bool:
    """Without optimisation the answer is no."""
    return made.op == "call" and (callee(made) or "").startswith("llvm.is.constant")


class Linker:
    def __init__(self, analysis: Analysis, exchange: Exchange) -> None:
        self.analysis, self.exchange = analysis, exchange
        self.kept: set[Piece] = set()  # the passes were tried on these, and could not help
        self.meanings: dict[str, tuple[Way, Any]] = {}
        self._names: dict[tuple[Way, object], str] = {}

    def name(self, way: Way, meaning: Any) -> str:
        key = way, id(meaning) if way is Way.WORD else meaning
        if key not in self._names:
            self._names[key] = f"{way.value}{len(self._names)}"
            self.meanings[self._names[key]] = way, meaning
        return self._names[key]

    def constant(self, operand: Operand) -> Word:
        kinds = kinds_of(operand.type)
        if operand.kind == "undefined":
            return BLANK if isinstance(kinds, int) else (BLANK,) * len(kinds)
        return self.exchange.words(self.analysis.statics.constant(operand), kinds)

    def title(self, function: Function) -> str | None:
        """What a breakdown calls it, if it shows it."""
        shown = self.analysis.options.breakdown and self.analysis.wrote(function)
        return self.analysis.title(function) if shown else None

    def only_path(self, function: Function) -> list[str]:
        """Its blocks in order, if no value decides the way through it."""
        path = [next(iter(function.blocks))]
        while (last := function.blocks[path[-1]].body[-1]).op == "br" and len(path) < _SMALL:
            test = function.definitions.get(last.operands[0].value) if last.operands else None
            if last.operands and not (test and _asks_if_constant(test)):
                break
            path.append(last.detail[-1])
        return path if last.op == "ret" else []

    def _is_classical(self, function: Function) -> bool:
        graph = self.analysis.graph
        return not graph.holds_gates(function.name) and not graph.calls_indirectly(function.name)

    def is_small(self, function: Function) -> bool:
        bodies, path = self.analysis.shape(function).bodies, self.only_path(function)
        body = [made for name in path for made in bodies[name]]
        fixed = not any(made.op == "alloca" and made.operands for made in body)
        return bool(path) and len(body) <= _SMALL and fixed and self._is_classical(function)

    def may_be_remembered(self, function: Function) -> bool:
        """Equal doubles may differ, in the sign of a zero."""
        whole = all(parameter.type.kind in ("int", "pointer") for parameter in function.parameters)
        return whole and self._is_classical(function)

    def is_summarised(self, function: Function) -> bool:
        """Gates, and other routines of plain numbers that the passes count in one step."""
        analysis, at = self.analysis, function.location
        if analysis.program.is_gate(function.name, at):
            return True
        ours = at is not None and at.file in analysis.program.library
        used = zip(function.parameters, analysis.shape(function).slice.parameters, strict=True)
        numeric = all(parameter.type.kind != "pointer" or not live for parameter, live in used)
        recurs = function.name in analysis.module.mentions(function.name)
        if ours and any(
            made.op == "call" and opaque.allocates(callee(made) or "")
            for made in function.instructions
        ):
            return False  # a closure, say: the passes cannot hand back what they allocate
        return numeric and (ours or recurs) and analysis.graph.holds_gates(function.name)

    def way(self, piece: Piece, name: str | None = None) -> tuple[Way, Any]:
        """How to carry out a call. `name` is where an indirect one has turned out to lead."""
        made, analysis, module = piece.part, self.analysis, self.analysis.module
        assert isinstance(made, Instruction)
        if (name := name or callee(made)) is None:
            return Way.INDIRECT, piece
        name = module.resolve(name)
        if opaque.ignores_arguments(module, name, made):
            analysis.graph.skipped.add((name, False))
            return (
                (Way.NOTHING, None) if made.type.kind in ("pointer", "void") else (Way.LENT, piece)
            )
        if name in module.declared:
            return (Way.LENT, piece) if module.is_users(name) else self._declared(piece, made, name)
        function = module.function(name)
        if function is None or opaque.is_opaque(module, name):
            return Way.LENT, piece
        if piece not in self.kept and self.is_summarised(function):
            return Way.LENT, piece
        return Way.FUNCTION, function

    def _declared(self, piece: Piece, made: Instruction, name: str) -> tuple[Way, Any]:
        analysis = self.analysis
        stem = ".".join(name.split(".")[:2])
        if name in _ON_THE_TALLY:
            matters = analysis.options.derived or "qubits" in analysis.options.metrics
            return (Way.OWN, "stuck") if matters else (Way.NOTHING, None)
        if name == "qadf_relocates":
            seen = relocation.witnesses(analysis.module, made.operands[1].value[0])
            return (Way.OWN, "stuck") if seen else (Way.NOTHING, None)
        if name == "qadf_given":
            return (Way.OWN, "stuck") if analysis.options.data else (Way.NOTHING, None)
        if name == "qadf_buffer" and analysis.graph.holds_gates(name):
            return Way.OWN, "stuck"
        if name == "qadf_max_iterations" or stem in ("llvm.invariant", "llvm.prefetch"):
            return Way.NOTHING, None
        if _asks_if_constant(made):
            return Way.NOTHING, None
        if stem in _OWN:
            return Way.OWN, _OWN[stem]
        if name == "qadf_add" and made.operands[1].kind == "global":
            return Way.COST, piece
        found = library.native(name, made, analysis.program.endless_bits)
        found = found or parsers.native(name, analysis.module)
        return (Way.LENT, piece) if found is None else (Way.NATIVE, found)
