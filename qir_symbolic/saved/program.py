"""The compiled program that a saved estimate holds if its classical code is still to be run."""

from __future__ import annotations

import base64
import dataclasses
import json
import zlib
from typing import Any

from qir_symbolic import limits
from qir_symbolic.errors import Location
from qir_symbolic.estimate.data import plain
from qir_symbolic.estimate.record import Rerun
from qir_symbolic.frontend.program import Layout, Parameter, Program, Under
from qir_symbolic.saved.graph import location, place

_LISTS = ("cost", "error", "epsilons", "data", "unsized", "opaque")


def encode(rerun: Rerun) -> str:
    """The text of the sources is left out."""
    p = rerun.program
    parts = {
        **{name: getattr(p, name) for name in _LISTS},
        "entry": p.entry,
        "at": place(p.location),
        "parameters": [vars(each) | {"location": place(each.location)} for each in p.parameters],
        "sources": list(p.sources),
        "library": p.library.prefix,
        "titles": rerun.titles,
        "sites": [(name, place(at)) for name, at in p.sites],
        "dropped": [(key, place(at)) for key, at in p.dropped.items()],
        "layouts": {name: dataclasses.asdict(layout) for name, layout in p.layouts.items()},
        "limited": [(place(at), place(loop)) for at, loop in p.limited.items()],
        "has_wires": p.has_wires,
        "allocates_all": p.allocates_all,
        "endless_bits": p.endless_bits,
        "vocabulary": p.vocabulary,
        "assume": rerun.assume,
        "given": {name: plain(value) for name, value in rerun.data.items()},
    }
    return base64.b64encode(zlib.compress(json.dumps(parts).encode())).decode()


def _at(data: Any) -> Location:
    return location(data) or Location("")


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


def decode(text: str) -> Rerun:
    try:
        inflater = zlib.decompressobj()
        content = inflater.decompress(base64.b64decode(text, validate=True), limits.SAVED_BYTES)
    except zlib.error:
        content = b""
    if not content or not inflater.eof:
        raise ValueError("its program is cut short, or too large")
    parts = json.loads(content)
    titles = {str(name): str(title) for name, title in parts["titles"].items()}
    lists: dict[str, Any] = {name: list(map(str, parts[name])) for name in _LISTS}
    program = Program(
        **lists,
        entry=str(parts["entry"]),
        location=_at(parts["at"]),
        parameters=[
            Parameter(**each | {"location": location(each["location"])})
            for each in parts["parameters"]
        ],
        sources=dict.fromkeys(map(str, parts["sources"]), ""),
        library=Under(str(parts["library"])),
        undefined=titles.get,
        sites=[(str(name), _at(at)) for name, at in parts["sites"]],
        dropped={(str(f), int(n), str(what)): _at(at) for (f, n, what), at in parts["dropped"]},
        layouts={str(name): _layout(each) for name, each in parts["layouts"].items()},
        limited={location(at): _at(loop) for at, loop in parts["limited"]},
        has_wires=bool(parts["has_wires"]),
        allocates_all=bool(parts["allocates_all"]),
        endless_bits=int(parts["endless_bits"]),
        vocabulary={str(word): str(own) for word, own in parts["vocabulary"].items()},
    )
    return Rerun(program, titles, tuple(map(str, parts["assume"])), dict(parts["given"]))
