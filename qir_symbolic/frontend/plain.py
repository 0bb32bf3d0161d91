"""A program as data that JSON can hold, and back."""

from __future__ import annotations

import dataclasses
from typing import Any

from qir_symbolic.errors import Location
from qir_symbolic.frontend.program import Layout, Parameter, Program, Under

_LISTS = ("modules", "epsilons", "data", "unsized", "opaque", "foreign")
_TEXTS = ("sources", "files", "vocabulary")


def _place(at: Location | None) -> list[Any] | None:
    return None if at is None else [at.file, at.line, at.column]


def _at(data: Any) -> Location:
    return Location(str(data[0]), int(data[1]), int(data[2]))


def to_plain(p: Program) -> dict[str, Any]:
    """Without `undefined`, which is code, and what only a run needs."""
    return {
        **{name: getattr(p, name) for name in (*_LISTS, *_TEXTS)},
        "entry": p.entry,
        "at": _place(p.location),
        "parameters": [vars(each) | {"location": _place(each.location)} for each in p.parameters],
        "library": p.library.prefix,
        "sites": [(name, _place(at)) for name, at in p.sites],
        "dropped": [(key, _place(at)) for key, at in p.dropped.items()],
        "layouts": {name: dataclasses.asdict(layout) for name, layout in p.layouts.items()},
        "limited": [(_place(at), _place(loop)) for at, loop in p.limited.items()],
        "has_wires": p.has_wires,
        "allocates_all": p.allocates_all,
        "endless_bits": p.endless_bits,
    }


def _layout(data: Any) -> Layout:
    return Layout(
        str(data["kind"]),
        int(data["size"]),
        data["element"] and _layout(data["element"]),
        tuple((str(name), int(at), _layout(inner)) for name, at, inner in data["members"]),
        data["count"] and int(data["count"]),
        tuple((str(name), int(value)) for name, value in data["names"]),
        str(data["length"]),
        tuple(map(str, data["covers"])),
    )


def from_plain(parts: Any) -> Program:
    own: dict[str, Any] = {name: list(map(str, parts[name])) for name in _LISTS}
    own |= {name: {str(k): str(text) for k, text in parts[name].items()} for name in _TEXTS}
    return Program(
        **own,
        entry=str(parts["entry"]),
        location=_at(parts["at"]),
        parameters=[
            Parameter(**each | {"location": each["location"] and _at(each["location"])})
            for each in parts["parameters"]
        ],
        library=Under(str(parts["library"])),
        sites=[(str(name), _at(at)) for name, at in parts["sites"]],
        dropped={(str(f), int(n), str(what)): _at(at) for (f, n, what), at in parts["dropped"]},
        layouts={str(name): _layout(each) for name, each in parts["layouts"].items()},
        limited={at and _at(at): _at(loop) for at, loop in parts["limited"]},
        has_wires=bool(parts["has_wires"]),
        allocates_all=bool(parts["allocates_all"]),
        endless_bits=int(parts["endless_bits"]),
    )
