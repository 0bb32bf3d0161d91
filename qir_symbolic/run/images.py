"""The data that a run is given, as images of memory. qadf/detail/given.hpp reads them.

An image is its length, its bytes, and the number of owners in it. Each owner (a string, a vector or
a pointer) follows, as its offset, its kind, and the length and the image of what it owns.
"""

from __future__ import annotations

import struct
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qir_symbolic.frontend.program import Layout, Program


def _numbers(*numbers: int) -> bytes:
    return struct.pack(f"={len(numbers)}Q", *numbers)


class _Image:
    def __init__(self, size: int) -> None:
        self.content, self.owners = bytearray(size), list[bytes]()

    @classmethod
    def of_elements(cls, layout: Layout, value: Any) -> _Image:
        assert layout.element is not None
        made = cls(len(value) * layout.element.size + (layout.is_text and layout.kind == "pointer"))
        made.elements(0, layout.element, value)
        return made

    def elements(self, at: int, element: Layout, value: Any) -> None:
        if isinstance(value, bytes):
            self.content[at : at + len(value)] = value
            return
        for k, item in enumerate(value):
            self.put(at + k * element.size, element, item)

    def put(self, at: int, layout: Layout, value: Any) -> None:
        kind, size, element = layout.kind, layout.size, layout.element
        if kind == "real":
            struct.pack_into("f" if size == 4 else "d", self.content, at, value)
        elif kind == "struct":
            for (_, offset, member), part in zip(layout.members, value, strict=True):
                self.put(at + offset, member, part)
        elif element is None:
            self.content[at : at + size] = (value % 256**size).to_bytes(size, "little")
        elif kind == "array":
            self.elements(at, element, value)
        else:
            if kind == "view" and layout.count is None:
                self.content[at + 8 : at + 16] = _numbers(len(value))
            code = {"string": "s", "vector": "b" if element.kind == "bool" else "v"}.get(kind, "p")
            owned = self.of_elements(layout, value)
            self.owners.append(_numbers(at, ord(code), len(owned.content)) + owned.packed())

    def packed(self) -> bytes:
        parts = _numbers(len(self.content)), self.content, _numbers(len(self.owners))
        return b"".join([*parts, *self.owners])


def _is_plain(layout: Layout) -> bool:
    """Standard libraries differ in a string's size, and in the order of a tuple's items."""
    inner = [member for _, _, member in layout.members] + [layout.element] * bool(layout.element)
    is_tuple = any(name == "0" for name, _, _ in layout.members)
    is_bits = layout.kind == "vector" and layout.element == Layout("bool", 1)
    own = layout.kind not in ("string", "view") and not is_tuple and not is_bits
    return own and all(map(_is_plain, filter(None, inner)))


def is_portable(program: Program, data: Mapping[str, Any]) -> bool:
    return all(map(_is_plain, filter(None, (program.layouts[name].element for name in data))))


def write_images(program: Program, data: Mapping[str, Any], folder: Path) -> dict[str, str]:
    """Returns the settings that lead a run to them."""
    settings = {}
    for k, (name, value) in enumerate(data.items()):
        layout = program.layouts[name]
        if layout.kind in ("string", "vector"):
            (image := _Image(layout.size)).put(0, layout, value)
        else:
            image = _Image.of_elements(layout, value)
        (path := folder / f"data{k}").write_bytes(image.packed())
        settings[f"DATA_{name}"] = str(path)
    return settings
