"""Orders and dominators of a graph that maps each node to its successors.

These few are written out because importing a graph library takes a quarter of a command's time.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

Graph = Mapping[str, Sequence[str]]


def reverse_postorder(graph: Graph, start: str) -> list[str]:
    order, seen, stack = [], {start}, [(start, iter(graph[start]))]
    while stack:
        if (to := next((to for to in stack[-1][1] if to not in seen), None)) is None:
            order.append(stack.pop()[0])
        else:
            seen.add(to)
            stack.append((to, iter(graph[to])))
    return order[::-1]


def reversed_graph(graph: Graph) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {node: [] for node in graph}
    for node, successors in graph.items():
        for to in dict.fromkeys(successors):
            found[to].append(node)
    return found


def dominators(order: Sequence[str], before: Graph) -> dict[str, str]:
    """The nearest of each node but the first, by the method of Cooper, Harvey and Kennedy."""
    position, found, changed = {node: k for k, node in enumerate(order)}, {order[0]: order[0]}, True
    while changed:
        changed = False
        for node in order[1:]:
            nearest, *others = (source for source in before[node] if source in found)
            for other in others:
                while nearest != other:
                    if position[nearest] < position[other]:
                        nearest, other = other, nearest
                    nearest = found[nearest]
            changed |= found.get(node) != nearest
            found[node] = nearest
    del found[order[0]]
    return found


def frontiers(graph: Graph, start: str) -> dict[str, set[str]]:
    """For each node that can be reached, those where its dominance ends."""
    order, before = reverse_postorder(graph, start), reversed_graph(graph)
    nearest, found = dominators(order, before), {node: set[str]() for node in order}
    for node in order[1:]:
        for runner in before[node]:
            while runner in found and runner != nearest[node]:
                found[runner].add(node)
                runner = nearest[runner]
    return found


def ancestors(before: Graph, start: str, barrier: str) -> set[str]:
    """The nodes from which `start` can be reached without the barrier, and `start` itself."""
    found, pending = {start, barrier}, [start]
    while pending:
        new = set(before[pending.pop()]) - found
        found |= new
        pending += new
    return found - {barrier}
