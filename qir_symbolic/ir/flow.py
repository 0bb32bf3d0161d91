"""Control flow: loops, the order of blocks in each, and the blocks that can only fail."""

from __future__ import annotations

from dataclasses import dataclass, field

from qir_symbolic.errors import Location
from qir_symbolic.ir import graphs
from qir_symbolic.ir.model import Function


@dataclass(eq=False)
class Loop:
    header: str
    blocks: set[str]
    location: Location | None
    # The loop statements that it stands for: two that start at the same point become one loop.
    statements: set[Location | None] = field(default_factory=set)
    # Its own blocks and the headers of its inner loops, each after its predecessors.
    order: list[str] = field(default_factory=list)


@dataclass
class Flow:
    order: list[str]
    loops: dict[str, Loop]  # by header
    doomed: set[str]  # every path from these ends in a throw or an abort
    dominator: dict[str, str]
    reducible: bool = True

    def dominates(self, a: str, b: str) -> bool:
        while a != b and self.dominator.get(b, b) != b:
            b = self.dominator[b]
        return a == b


def analyse(function: Function) -> Flow:
    blocks = function.blocks
    entry = next(iter(blocks))
    if len(blocks) == 1:
        ends = blocks[entry].body[-1].op == "unreachable"
        return Flow([entry], {}, {entry} if ends else set(), {})

    graph = {name: block.successors for name, block in blocks.items()}
    order, before = graphs.reverse_postorder(graph, entry), graphs.reversed_graph(graph)
    position = {name: i for i, name in enumerate(order)}
    flow = Flow([], {}, set(), graphs.dominators(order, before))
    for name in reversed(order):
        block = blocks[name]
        if block.body[-1].op != "ret" and all(to in flow.doomed for to in block.successors):
            flow.doomed.add(name)
        flow.reducible &= block.body[-1].op in ("br", "switch", "ret", "unreachable")
        for header in (to for to in block.successors if position[to] <= position[name]):
            flow.reducible &= flow.dominates(header, name)
            fallback = blocks[header].body[-1].location
            loop = flow.loops.setdefault(header, Loop(header, {header}, fallback))
            loop.location = block.loop_location or loop.location
            loop.statements |= {block.loop_location} - {None}
            if name != header:
                loop.blocks |= graphs.ancestors(before, name, header)
    inner_first = sorted(flow.loops.values(), key=lambda loop: len(loop.blocks))
    for name in order:
        homes = [loop.order for loop in inner_first if name in loop.blocks] + [flow.order]
        for home in homes[: 2 if name in flow.loops else 1]:
            home.append(name)
    return flow
