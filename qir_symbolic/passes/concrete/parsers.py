"""The library's readers of numbers, on known text. One that would fail is left to the passes."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from functools import partial

from qir_symbolic.ir import names
from qir_symbolic.ir.module import Module
from qir_symbolic.passes.concrete.memory import Memory
from qir_symbolic.passes.concrete.words import MIDDLE, StuckError, Word, signed

_REAL = re.compile(rb"\s*[-+]?(?!0[xX])(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_DIGITS = {2: rb"[01]", 8: rb"[0-7]", 10: rb"\d", 16: rb"[\da-fA-F]"}
_SHORTEST_NORMAL = 2.0**-1022
_SET_LOCALE = ("setlocale", "uselocale", "_ZNSt3__16locale6globalERKS0_")
_Range = tuple[int, int] | None  # of an integer type; none for a double
_INT, _LONG, _UNSIGNED = (-(2**31), 2**31), (-(2**63), 2**63), (0, 2**64)


def _read(memory: Memory, pointer: int, within: _Range, base: int) -> tuple[Word, int]:
    """The number, and how many bytes it takes up."""
    text = memory.text(pointer, MIDDLE, (0).__eq__)
    if within is None:
        found = _REAL.match(text)
        if found and (
            _SHORTEST_NORMAL < abs(x := float(found[0])) < math.inf or not found[0].strip(b" +-.0")
        ):
            return x, found.end()
    elif base in _DIGITS and (
        found := re.match(rb"\s*[-+]?%s{1,99}+(?![\dxXbB])" % _DIGITS[base], text)
    ):
        if within[0] <= (n := int(found[0], base)) < within[1]:
            return signed(n, 64), found.end()
    raise StuckError


def _with_end(within: _Range, memory: Memory, pointer: int, end: int = 0, base: int = 10) -> Word:
    value, length = _read(memory, pointer, within, base)
    if end:
        memory.store(end, 8, pointer + length)
    return value


def _of_string(within: _Range, memory: Memory, string: int, used: int, base: int = 10) -> Word:
    is_long = memory.load(string, 1) & 1
    value, length = _read(
        memory, memory.load(string + 16, 8) if is_long else string + 1, within, base
    )
    if used:
        memory.store(used, 8, length)
    return value


def _conventions(memory: Memory) -> int:
    """Those of the C locale, of which only the first two are set: the marks in a number."""
    made = memory.allocate()
    for k, mark in enumerate((b".\0", b"\0")):
        memory.write_text(text := memory.allocate(), mark)
        memory.store(made + 8 * k, 8, text)
    return made


_IN_C: dict[str, _Range] = {"atoi": _INT, "atof": None, "strtod": None}
_IN_C |= dict.fromkeys(("atol", "atoll", "strtol", "strtoll"), _LONG)
_IN_C |= dict.fromkeys(("strtoul", "strtoull"), _UNSIGNED)
_IN_STD: dict[str, _Range] = {"stoi": _INT, "stol": _LONG, "stoll": _LONG, "stod": None}
_IN_STD |= dict.fromkeys(("stoul", "stoull"), _UNSIGNED)


def native(name: str, module: Module) -> Callable[..., Word] | None:
    if not module.declared.isdisjoint(_SET_LOCALE):
        return None
    if name in _IN_C:
        return partial(_with_end, _IN_C[name])
    found = names.parse(name)
    if found.path[:1] == ("std",) and found.path[-1] in _IN_STD and b"basic_stringIc" in found.rest:
        return partial(_of_string, _IN_STD[found.path[-1]])
    return {"localeconv": _conventions, "__errno_location": Memory.error_number}.get(name)
