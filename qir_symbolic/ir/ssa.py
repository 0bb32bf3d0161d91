"""Links modules, and has LLVM put their scalars into SSA form."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from qir_symbolic.ir.tokens import Statement, statements, tokenize

_KEEP = "@qadf.keep"


class DuplicateError(Exception):
    def __init__(self, name: str) -> None:
        self.name = name


def link(sources: Sequence[str]) -> str:
    if len(sources) == 1:
        return sources[0]
    import llvmlite.binding as llvm

    context = llvm.create_context()
    module, *others = (llvm.parse_assembly(text, context) for text in sources)
    for other in others:
        try:
            module.link_in(other)
        except RuntimeError as fault:
            raise DuplicateError(str(fault).partition("'")[2].rpartition("'")[0]) from None
    return str(module)


def _keeping_aggregates(body: Sequence[str]) -> Iterator[str]:
    """SROA would pack small structs into integers, which cannot hold our unbounded values.

    Letting their addresses escape keeps it to scalars.
    """
    for line in body:
        yield line
        tokens = tokenize(line, holding="alloca") if "alloca" in line else []
        if tokens[1:3] == ["=", "alloca"] and tokens[3][0] in "%[{<":
            yield f"  call void {_KEEP}(ptr {tokens[0]})"


def to_ssa(linked: list[Statement]) -> tuple[list[Statement], Any]:
    """The statements, and LLVM's own view of them, which the caller must close."""
    import llvmlite.binding as llvm

    kept = (
        Statement(s.head, s.line, list(_keeping_aggregates(s.body))) if s.body else s
        for s in linked
    )
    text = "\n".join([*(s.text for s in kept), f"declare void {_KEEP}(ptr)"])
    module = llvm.parse_assembly(text, llvm.create_context())
    llvm.initialize_native_target()
    machine = llvm.Target.from_default_triple().create_target_machine()
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(0))
    passes = llvm.create_new_module_pass_manager()
    passes.add_lower_invoke_pass()
    passes.add_simplify_cfg_pass()
    passes.add_sroa_pass()
    passes.add_lcssa_pass()
    passes.run(module, builder)
    found = [s for s in statements(str(module)) if s.head != "declare" or _KEEP not in s.tokens]
    for statement in (s for s in found if s.body):
        kept_lines = (
            line for line in statement.body if _KEEP not in line or not tokenize(line, _KEEP)
        )
        statement.body = list(kept_lines)
    return found, module
