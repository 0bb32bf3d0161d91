"""Checks the arrays and strings that a user gives against the types of the entry's parameters."""

from __future__ import annotations

import math
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from qir_symbolic import limits
from qir_symbolic.errors import UsageError
from qir_symbolic.estimate.datafiles import Cell, MisfitError, read
from qir_symbolic.estimate.values import number
from qir_symbolic.frontend.program import Layout, Program

_LARGEST_FLOAT = 3.4028234663852886e38
_TRUTHS = {"true": 1, "false": 0}

Shaper = Callable[[Any], Any]


@dataclass
class Given:
    """A user's values, with the data set apart."""

    numbers: dict[str, object]  # the data's lengths among them
    data: dict[str, Any] = field(default_factory=dict)  # lists, numbers, and text as bytes
    notes: list[str] = field(default_factory=list)


def split(values: Mapping[str, object], program: Program) -> Given:
    given = Given({n: value for n, value in values.items() if n not in program.layouts})
    for name in given.numbers.keys() & {*program.data, *program.opaque}:
        if all(parameter.name != name for parameter in program.parameters):
            raise UsageError(
                f"the type of '{name}' cannot be given as data",
                remedy="use numbers and strings, in vectors, arrays, tuples or plain structs",
            )
    for name in (name for name in values if name in program.layouts):
        layout, value, remarks = program.layouts[name], values[name], list[str]()
        try:
            if isinstance(value, os.PathLike):
                value = read(Path(value), name, layout, remarks)
            given.data[name] = held = _shaper(layout)(value)
        except MisfitError as fault:
            raise fault.error(name, values[name]) from None
        stated = given.numbers.setdefault(layout.length, len(held)) if layout.length else len(held)
        if number(layout.length, stated) != len(held):
            raise UsageError(
                f"{layout.length} is {stated}, but {name} has {len(held):,} elements",
                remedy=f"leave {layout.length} out",
            )
        given.notes.append("; ".join([_described(name, held), *remarks]))
    return given


def covered(program: Program, names: Iterable[str]) -> set[str]:
    """The parameters that this data leaves without a meaning."""
    return {parameter for name in names for parameter in program.layouts[name].covers}


def plain(value: Any) -> Any:
    """As JSON can hold it, and `split` takes it back."""
    if isinstance(value, bytes):
        return value.decode(errors="surrogateescape")
    return list(map(plain, value)) if isinstance(value, list) else value


def _described(name: str, held: Any) -> str:
    if isinstance(held, bytes) or not held:
        return f"{name} is {reprlib.repr(plain(held))}"
    first = reprlib.repr(plain(held[0]))
    if len(held) == 1:
        return f"{name} has one element, {first}"
    return f"{name} has {len(held):,} elements, of which the first is {first}"


def _shaper(layout: Layout) -> Shaper:
    if layout.kind == "struct":
        return _struct(layout)
    if layout.element is not None:
        return _sequence(layout, _shaper(layout.element))
    return _real(layout) if layout.kind == "real" else _integer(layout)


def _wrong(value: Any, wanted: str) -> MisfitError:
    line = value.line if isinstance(value, Cell) else 0
    shown = reprlib.repr(str(value) if isinstance(value, str) else value)
    return MisfitError(f"is {shown}, not {wanted}", line=line)


def _number(value: Any, wanted: str) -> Any:
    found: Any = value.number() if isinstance(value, Cell) else value
    if getattr(found, "ndim", None) == 0:
        found = found.item()
    if not isinstance(found, int | float | Fraction) or found - found != 0:  # NaN and infinities
        raise _wrong(value, wanted)
    return found


def _real(layout: Layout) -> Shaper:
    most = _LARGEST_FLOAT if layout.size == 4 else 1.7976931348623157e308

    def shape(value: Any) -> float:
        found = value if type(value) is float else _number(value, "a number")
        if not abs(found) <= most:
            raise _wrong(value, "a finite number that fits its type")
        return float(found)

    return shape


def _integer(layout: Layout) -> Shaper:
    bits, names = 8 * layout.size, dict(layout.names)
    ranges = {"bool": (0, 1), "unsigned": (0, 2**bits - 1), "char": (-128, 255)}
    least, most = ranges.get(layout.kind, (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1))
    wanted = {"bool": "true or false", "char": "one character"}.get(layout.kind, "an integer")
    wanted = f"one of {', '.join(names)}" if names else wanted

    def shape(value: Any) -> int:
        if type(value) is int and least <= value <= most:
            return value
        if isinstance(value, str):
            if value in names:
                return names[value]
            if layout.kind == "bool" and value.lower() in _TRUTHS:
                return _TRUTHS[value.lower()]
            if layout.kind == "char":
                if len(value) != 1 or not value.isascii():
                    raise _wrong(value, wanted)
                return ord(value)
        found = _number(value, wanted)
        if found != math.floor(found) or (isinstance(found, float) and abs(found) > 2**53):
            raise _wrong(value, wanted)
        if not least <= found <= most:
            raise _wrong(value, f"from {least} to {most}")
        return int(found)

    return shape


def _items(value: Any, wanted: str) -> list[Any]:
    found = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(found, list | tuple | range):
        raise _wrong(value, wanted)
    if len(found) > limits.DATA_ELEMENTS:
        raise MisfitError(f"has more than the limit of {limits.DATA_ELEMENTS:,} elements")
    return list(found)


def _each(shapers: Iterable[Shaper], items: list[Any], step: Callable[[int], str]) -> list[Any]:
    made: list[Any] = []
    try:
        for shape, item in zip(shapers, items, strict=False):
            made.append(shape(item))
    except MisfitError as fault:
        fault.path = step(len(made)) + fault.path
        raise
    return made


def _sequence(layout: Layout, element: Shaper) -> Shaper:
    count, is_text = layout.count, layout.is_text
    # A word such as "XIZ" stands for a list of an enumeration's one-letter names.
    letters = any(len(name) == 1 for name, _ in layout.element.names) if layout.element else False

    def shape(value: Any) -> Any:
        made: Any
        if is_text and isinstance(value, str | bytes):
            made = value if isinstance(value, bytes) else _encoded(value)
            made = made.ljust(count or 0, b"\0") if layout.kind == "array" else made
        elif letters and type(value) is str:
            made = _each([element] * len(value), list(value), "[{}]".format)
        else:
            items = _items(value, "text" if is_text else "a list, as in [1, 2]")
            made = _each([element] * len(items), items, "[{}]".format)
            made = bytes(code & 255 for code in made) if is_text else made
        if count is not None and len(made) != count:
            raise MisfitError(f"has {len(made):,} elements, but its type has {count:,}")
        return made

    return shape


def _encoded(text: str) -> bytes:
    try:
        return text.encode(errors="surrogateescape")
    except UnicodeEncodeError:
        raise _wrong(text, "valid text") from None


def _struct(layout: Layout) -> Shaper:
    names = [name for name, _, _ in layout.members]
    shapers = [_shaper(member) for _, _, member in layout.members]
    wanted = f"a value for each of {', '.join(names)}"

    def shape(value: Any) -> list[Any]:
        if isinstance(value, Mapping):
            items = [value[name] for name in names if name in value]
        elif isinstance(value, complex) and names == ["real", "imag"]:
            items = [value.real, value.imag]
        elif len(names) == 1 and not isinstance(value, list | tuple):
            items = [value]
        else:
            items = _items(value, wanted)
        if len(items) != len(names):
            raise _wrong(value, wanted)
        return _each(shapers, items, lambda k: f".{names[k]}")

    return shape
