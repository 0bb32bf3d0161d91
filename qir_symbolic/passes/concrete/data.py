"""Lays the arrays and strings that are given to the entry out in memory, once for all passes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qir_symbolic import limits
from qir_symbolic.errors import LimitError
from qir_symbolic.frontend.program import Layout, Program
from qir_symbolic.passes.concrete.library import single, string_words
from qir_symbolic.passes.concrete.memory import Memory, Object, Stretch, clipped
from qir_symbolic.passes.concrete.words import FIRST_GIVEN, MIDDLE, SHIFT, signed, start_of


class Laid:
    """One parameter's elements, and the objects that they point to. Nothing past them is set."""

    def __init__(self, layout: Layout, value: Any, number: int) -> None:
        self.next, self.objects = number, dict[int, Object]()
        self.size = layout.size if layout.kind == "array" else MIDDLE
        self.start = self._buffer(layout, value)
        self.own = self.objects.pop(self.start >> SHIFT)

    def place(self, memory: Memory, at: int) -> None:
        shift, values = at - self.start, self.own.values or {}
        cells = [(cell + shift, kind, values[cell]) for cell, kind in self.own.kinds.items()]
        under = clipped(self.own.under, self.start, self.start + MIDDLE, shift)
        memory.paste(at, self.size, cells, under)

    def _buffer(self, layout: Layout, value: Any) -> int:
        if len(self.objects) > limits.DATA_ELEMENTS:
            raise LimitError(
                f"the data has more than {limits.DATA_ELEMENTS:,} strings and lists",
                remedy="give one part of it at a time, or use `count`",
            )
        start = start_of(self.next)
        made = self.objects[self.next] = Object(start + MIDDLE, {})
        self.next += 1
        self._elements(made, start, layout, value)
        return start

    def _elements(self, into: Object, at: int, layout: Layout, value: Any) -> None:
        assert layout.element is not None
        if isinstance(value, bytes) and layout.kind != "array":
            text = value + b"\0" * (layout.kind in ("string", "pointer"))
            into.under.append(Stretch(at, at + len(text), text, at))
            return
        for k, item in enumerate(value):
            self._put(into, at + k * layout.element.size, layout.element, item)
        into.top = max(into.top, at + len(value) * layout.element.size)

    def _put(self, into: Object, at: int, layout: Layout, value: Any) -> None:
        kind, size, kinds, values = layout.kind, layout.size, into.kinds, into.values
        assert values is not None
        if kind == "real":
            kinds[at], values[at] = -size, single(value) if size == 4 else value
        elif kind == "struct":
            for (_, offset, member), part in zip(layout.members, value, strict=True):
                self._put(into, at + offset, member, part)
        elif kind == "array":
            self._elements(into, at, layout, value)
        elif layout.element is None:
            kinds[at], values[at] = size, signed(value, 8 * size)
        else:
            buffer = self._buffer(layout, value)
            words = string_words(len(value), buffer) if kind == "string" else (buffer, len(value))
            for word in words[: size // 8]:
                kinds[at], values[at] = 8, word
                at += 8


def lay_out(program: Program, data: Mapping[str, Any]) -> dict[str, Laid]:
    found, number = {}, FIRST_GIVEN
    for name, value in data.items():
        found[name] = Laid(program.layouts[name], value, number)
        number = found[name].next
    return found
