"""The last check: no function that the walk passed over can reach a counter.

It asks LLVM, through llvmlite's objects and passes, and so shares no reading of instructions with
the walk. If the two disagree, gates would have been counted as zero.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from qir_symbolic.errors import Error
from qir_symbolic.frontend.program import COUNTERS
from qir_symbolic.ir.model import callee
from qir_symbolic.passes.shared.analysis import Analysis


def audit(analyses: Iterable[Analysis]) -> None:
    for analysis in analyses:
        module = analysis.module
        skipped = analysis.graph.skipped | {(name, False) for name in _sliced_away(analysis)}
        if any(not name or name in COUNTERS or module.function(name) for name, _ in skipped):
            _check(analysis, module.view, skipped)


def _check(analysis: Analysis, view: Any, skipped: set[tuple[str, bool]]) -> None:
    resolve, changed = analysis.module.resolve, analysis.module.changed
    seen: set[tuple[str, bool]] = set()
    through_pointers = None
    for root in sorted(skipped):
        pending = [root]
        while pending:
            name, indirectly = found = pending.pop()
            if found in seen:
                continue
            seen.add(found)
            if name in COUNTERS:
                raise _lost(analysis, root[0])
            if name:
                called = (changed.get(n, n) for n in _callees(view, resolve(name)))
                pending += [(n, indirectly) for n in called if n is not None]
            elif indirectly:
                through_pointers = root[0]
    if through_pointers is not None:
        import llvmlite.binding as llvm

        # Left in an error's traceback, it could be collected after its context, which crashes.
        text = analysis.module.text_without_exported_aliases
        with llvm.parse_assembly(text, llvm.create_context()) as copy:
            if _counts_behind_pointers(copy):
                raise _lost(analysis, through_pointers)


def _sliced_away(analysis: Analysis) -> Iterator[str]:
    for function, cut in analysis.slicer.asked.items():
        for made in function.instructions:
            if made.op == "call" and made not in cut.live:
                yield analysis.module.resolve(callee(made) or "")


def _calls(function: Any) -> Iterator[Any]:
    return (
        made for block in function.blocks for made in block.instructions if made.opcode == "call"
    )


def _callees(view: Any, name: str) -> Iterator[str]:
    """An empty name for an indirect call."""
    for made in _calls(view.get_function(name)):
        *_, target = made.operands
        yield target.name if target.value_kind.name in ("function", "global_alias") else ""


def _counts_behind_pointers(view: Any) -> bool:
    """Keep only the functions that a table or an operand points to, and see what LLVM keeps."""
    import llvmlite.binding as llvm

    taken = set()
    for function in view.functions:
        for made in (made for block in function.blocks for made in block.instructions):
            operands = list(made.operands)[: -1 if made.opcode == "call" else None]
            taken |= {o.name for o in operands if o.value_kind.name == "function"}
    for function in view.functions:
        if not function.is_declaration:
            function.linkage = "external" if function.name in taken else "internal"
    for variable in view.global_variables:
        if variable.name.startswith("llvm."):
            variable.name, variable.linkage = f"unused.{variable.name}", "internal"
    machine = llvm.Target.from_default_triple().create_target_machine()
    passes = llvm.create_new_module_pass_manager()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(view, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(0)))
    return any(function.name in COUNTERS for function in view.functions)


def _lost(analysis: Analysis, name: str) -> Error:
    function = analysis.module.function(name)
    users = function is not None and analysis.is_users(function.location)
    return Error(
        f"internal error: {function.title if function else 'a call'} may hold gates "
        "that no result accounts for",
        function.location if function and users else analysis.program.location,
        "call the gates more directly, and please report this",
    )
