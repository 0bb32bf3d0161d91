"""Checks each operator on a generic type against the types that the program puts in its place.

The C++ compiler would otherwise be the first to object, and in its own types.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from qir_symbolic.errors import Error, Location
from qir_symbolic.frontend.qsharp.checker import applies
from qir_symbolic.frontend.qsharp.parsing.syntax import Node, Routine
from qir_symbolic.frontend.qsharp.types import Type

EQUALITY = ("==", "!=")


def refuse_comparing(of: Type, at: Location) -> None:
    if any(part.kind in ("Qubit", "String", "arrow") for part in of.walk()):
        raise Error(
            f"comparing values of type {of} is not modelled", at, "compare indices or numbers"
        )


def _generics(op: str, of: Type) -> Iterator[str]:
    """Those that the operator reaches. Only equality looks inside a value."""
    return (
        part.kind for part in (of.walk() if op in EQUALITY else [of.now]) if part.kind[0] == "'"
    )


def check_operators(routines: Iterable[Routine]) -> list[Location]:
    """The routines must have been checked. Gives the calls through which results are compared."""
    uses: dict[Routine, list[tuple[Routine, Node]]] = defaultdict(list)
    needs: list[tuple[Routine, str, str]] = []
    for routine in routines:
        bodies = (body for body in routine.bodies.values() if isinstance(body, Node))
        for node in (node for body in bodies for node in body.walk()):
            if isinstance(node.target, Routine) and node.target.generics:
                uses[node.target].append((routine, node))
            elif routine.generics and node.kind in ("unary", "binary"):
                reached = _generics(node.value, node.parts[0].type)
                needs += [(routine, name, node.value) for name in reached]
    comparisons = []
    for routine, name, op in needs:
        for caller, use in uses[routine]:
            given = use.value[list(routine.generics).index(name)]
            if op in EQUALITY:
                refuse_comparing(given, use.at)
                comparisons += [use.at] * any(part.kind == "Result" for part in given.walk())
            elif not applies(op, given.now):
                raise Error(
                    f"{routine.name} uses '{op}' on {name}, and it does not apply to {given}",
                    use.at,
                    "fix this type error",
                )
            onward = ((caller, outer, op) for outer in _generics(op, given))
            needs += [need for need in onward if need not in needs]
    return comparisons
