"""How Q#'s types lie in memory once they are lowered, so that data can be given for an array."""

from __future__ import annotations

from qir_symbolic.frontend.program import Layout
from qir_symbolic.frontend.qsharp.types import Type, fields

_PAULIS = tuple((f"{prefix}{axis}", k) for prefix in ("Pauli", "") for k, axis in enumerate("IXYZ"))
_SCALARS = {
    "Int": Layout("signed", 8),
    "Double": Layout("real", 8),
    "Bool": Layout("bool", 1),
    "Result": Layout("bool", 1, names=(("Zero", 0), ("One", 1))),
    "Pauli": Layout("signed", 4, names=_PAULIS),
}


def _alignment(layout: Layout) -> int:
    return max((_alignment(inner) for _, _, inner in layout.members), default=min(layout.size, 8))


def layout_of(of: Type, outermost: bool = True) -> Layout | None:
    """None for a type that plain data cannot fill."""
    of = of.now
    if of.kind == "array":
        item = layout_of(of.args[0], False)
        # Inside another value, a table of numbers is kept in another way.
        is_table = item and item.element and item.element in _SCALARS.values()
        return None if item is None or (is_table and not outermost) else Layout("vector", 24, item)
    whole = of.args[0].now if of.kind == "struct" else of
    if whole.kind != "tuple":
        return layout_of(whole, outermost) if whole is not of else _SCALARS.get(of.kind)
    names = {path: name for name, (path, _) in fields(of).items()} if whole is not of else {}
    members, size = [], 0
    for k, part in enumerate(whole.args):
        if (inner := layout_of(part, False)) is None:
            return None
        size += -size % _alignment(inner)
        members.append((names.get((k,), f"item{k + 1}"), size, inner))
        size += inner.size
    step = max((_alignment(inner) for _, _, inner in members), default=0)
    return Layout("struct", size + -size % step, members=tuple(members)) if step else None
