"""Whether a measurement's outcome can steer the program: reach a branch, or a gate's argument.

It errs toward yes. Memory is told apart only by global and by the type that is loaded.
"""

from __future__ import annotations

from qir_symbolic.errors import Location
from qir_symbolic.frontend.program import ENTRY, Program
from qir_symbolic.ir.model import Function, Instruction, Operand, callee
from qir_symbolic.ir.module import Module
from qir_symbolic.passes import opaque
from qir_symbolic.passes.callgraph import CallGraph


def _cell(pointer: Operand, kind: str, size: int) -> object:
    return (
        pointer.value[0]
        if pointer.kind == "global" and "4qadf6detail" in pointer.value[0]
        else (kind, size)
    )


def steered_at(module: Module, program: Program) -> Location | None:
    graph = CallGraph(module, program.undefined)
    names = sorted(graph.closure([ENTRY, *graph.constructors]))
    followed = (
        name for name in names if not opaque.ignores_arguments(name) and not opaque.is_opaque(name)
    )
    functions = {name: f for name in followed if (f := module.function(name)) is not None}
    values: set[tuple[str, str]] = set()  # an empty name is the function's result
    cells: set[object] = set()

    def step(function: Function, made: Instruction) -> bool:
        """Spread the marks through one instruction. True if it is steered."""
        marked = [o.kind == "local" and (function.name, o.value) in values for o in made.operands]
        result, of = any(marked), made.type
        if made.op == "store" and result:
            stored = made.operands[0].type
            cells.update(_cell(made.operands[1], leaf.kind, leaf.size) for _, leaf in stored.leaves)
        elif made.op == "load":
            # A small struct may be loaded as one integer.
            made_by = (
                function.definitions.get(made.operands[0].value)
                if made.operands[0].kind == "local"
                else None
            )
            packed = (
                of.kind != "pointer"
                and made_by is not None
                and (made_by.op == "alloca" or "coerce" in made_by.name)
                and of.size > 1
            )
            result |= any(
                _cell(made.operands[0], leaf.kind, leaf.size) in cells for _, leaf in of.leaves
            ) or (packed and of.kind != "real" and of.size == 8 and bool(cells))
        elif made.op == "call":
            name = callee(made)
            if name is not None and opaque.ignores_arguments(name):
                return False
            targets = [module.resolve(name)] if name else module.address_taken
            known = [functions[target] for target in targets if target in functions]
            for target in known:
                values.update(
                    (target.name, p.value)
                    for p, m in zip(target.parameters, marked[1:], strict=False)
                    if m
                )
            gate = any(program.is_gate(target.name, target.location) for target in known)
            if marked[0] or (result and gate):
                return True
            result = (
                name == "qadf_measure"
                or any((t.name, "") in values for t in known)
                or (result and not known)
            )
        if result and (made.name or made.op == "ret"):
            values.add((function.name, made.name))
        return made.op in ("br", "switch") and result

    size = -1
    while size != len(values) + len(cells):
        size = len(values) + len(cells)
        for function in functions.values():
            for made in function.instructions:
                if step(function, made):
                    return (
                        made.location
                        if made.location and made.location.file in program.sources
                        else program.location
                    )
    return None
