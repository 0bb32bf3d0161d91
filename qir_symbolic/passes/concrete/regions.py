"""The stretches of code that the interpreter and the passes hand to each other."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from qir_symbolic.ir.flow import Loop
from qir_symbolic.ir.model import Function, Instruction, Operand, Type
from qir_symbolic.passes.concrete.words import kind_of
from qir_symbolic.passes.shared.analysis import Analysis, Shape

Kinds = list[int] | int


def kinds_of(of: Type) -> Kinds:
    if of.kind in ("struct", "array"):
        return [kind_of(leaf) for _, leaf in of.leaves]
    return kind_of(of)


@dataclass(frozen=True)
class Piece:
    """An instruction, a loop, or a block with the arms of its branch."""

    function: Function
    part: Instruction | Loop | str


def operands_of(analysis: Analysis, made: Instruction) -> list[Operand]:
    """The registers that a live instruction needs."""
    needed = [True, *analysis.slicer.used(made)] if made.op == "call" else None
    return [
        operand
        for k, operand in enumerate(made.operands)
        if operand.kind == "local" and (needed is None or needed[k])
    ]


def live_in(function: Function, shape: Shape, name: str) -> Iterator[Instruction]:
    yield from (*shape.phis[name], *shape.bodies[name], function.blocks[name].body[-1])


def arms(function: Function, shape: Shape, name: str) -> Loop | None:
    """A block and all that it leads to before its paths meet again, in the shape of a loop."""
    flow = shape.flow
    around = [loop for loop in flow.loops.values() if name in loop.blocks]
    loop = min(around, key=lambda loop: len(loop.blocks), default=None)
    if name in flow.loops:
        return None
    order = (loop or flow).order
    found, pending = Loop(name, set(), None), {name}
    for at in order[order.index(name) :]:
        if at in pending:
            blocks = flow.loops[at].blocks if at in flow.loops else {at}
            found.blocks |= blocks
            found.order.append(at)
            pending |= {to for block in blocks for to in function.blocks[block].successors}
            pending -= found.blocks | flow.doomed
            if len(pending) <= 1:
                break
    entered = all(flow.dominates(name, block) for block in found.blocks)
    returns = any(function.blocks[block].body[-1].op == "ret" for block in found.blocks)
    return found if len(pending) == 1 and entered and not returns else None


def inputs_of(analysis: Analysis, function: Function, region: Loop) -> list[Operand]:
    """The registers that a region takes from before it, apart from its header's phis."""
    shape, blocks = analysis.shape(function), function.blocks
    inside = [
        made
        for name in blocks
        if name in region.blocks and name not in shape.flow.doomed
        for made in live_in(function, shape, name)
    ]
    own = {made.name for made in inside}
    phis = {phi for name in region.blocks for phi in shape.phis[name]}
    phis.update(phi for to in targets_of(function, shape, region) for phi in shape.phis[to])
    found = [o for made in inside if made not in phis for o in operands_of(analysis, made)]
    found += [
        operand
        for phi in sorted(phis, key=lambda phi: phi.name)
        for operand, source in zip(phi.operands, phi.detail, strict=True)
        if source in region.blocks and operand.kind == "local"
    ]
    return list({o.value: o for o in found if o.value not in own}.values())


def targets_of(function: Function, shape: Shape, region: Loop) -> list[str]:
    reached = {to for name in region.blocks for to in function.blocks[name].successors}
    return sorted(reached - region.blocks - shape.flow.doomed)


def outputs_of(analysis: Analysis, function: Function, region: Loop) -> list[Operand]:
    """The registers that a region sets, and that are used after it other than through its exit."""
    shape = analysis.shape(function)
    own = {made.name for name in region.blocks for made in live_in(function, shape, name)}
    found = {
        operand.value: operand
        for name in function.blocks
        if name not in region.blocks and name not in shape.flow.doomed
        for made in live_in(function, shape, name)
        for k, operand in enumerate(
            operands_of(analysis, made) if made.op != "phi" else made.operands
        )
        if operand.kind == "local" and operand.value in own
        if made.op != "phi" or made.detail[k] not in region.blocks
    }
    return list(found.values())
