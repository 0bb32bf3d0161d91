"""Lays the arrays and strings that are given to the entry out in memory."""

from __future__ import annotations

from typing import Any

from qir_symbolic.frontend.program import Layout
from qir_symbolic.passes.concrete.library import single, string_words
from qir_symbolic.passes.concrete.memory import Memory
from qir_symbolic.passes.concrete.words import MIDDLE, signed
from qir_symbolic.passes.shared.analysis import Analysis


def place(analysis: Analysis, memory: Memory, at: int, label: str) -> None:
    """Put a parameter's elements where they belong. What lies past a buffer's last is not set."""
    layout = analysis.program.layouts[label]
    memory.paste(at, layout.size if layout.kind == "array" else MIDDLE, [], [])
    _elements(memory, at, layout, analysis.options.data[label])


def _elements(memory: Memory, at: int, layout: Layout, value: Any) -> None:
    if isinstance(value, bytes):
        memory.write_text(at, value if layout.kind == "array" else value + b"\0")
        return
    assert layout.element is not None
    for k, item in enumerate(value):
        _put(memory, at + k * layout.element.size, layout.element, item)


def _put(memory: Memory, at: int, layout: Layout, value: Any) -> None:
    kind, size = layout.kind, layout.size
    if kind == "real":
        memory.store(at, -size, single(value) if size == 4 else value)
    elif kind == "struct":
        for (_, offset, member), part in zip(layout.members, value, strict=True):
            _put(memory, at + offset, member, part)
    elif kind == "array":
        _elements(memory, at, layout, value)
    elif layout.element is None:
        memory.store(at, size, signed(value, 8 * size))
    else:
        _elements(memory, buffer := memory.allocate(), layout, value)
        words = string_words(len(value), buffer) if kind == "string" else (buffer, len(value))
        for k, word in enumerate(words[: size // 8]):
            memory.store(at + 8 * k, 8, word)
