"""JSON text, with numbers of any size, and with lists that are written as they are made."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from json.encoder import encode_basestring_ascii as _quoted
from typing import Any

from qir_symbolic.host import digits

_WORDS = {None: "null", True: "true", False: "false"}


def _text(value: Any, margin: str) -> str:
    """As `json.dumps` lays it out with an indent of 2. That cannot write a long number."""
    if isinstance(value, str):
        return _quoted(value)
    if value is None or isinstance(value, bool):
        return _WORDS[value]
    if isinstance(value, int):
        return digits.written(int(value))
    if isinstance(value, float) and math.isfinite(value):
        return float.__repr__(value)
    if isinstance(value, Decimal) and value.is_finite():
        return f"{value:e}"
    inner = f"{margin}  "
    if isinstance(value, dict):
        ends, parts = "{}", [f"{_quoted(key)}: {_text(x, inner)}" for key, x in value.items()]
    elif isinstance(value, list | tuple):
        ends, parts = "[]", [_text(x, inner) for x in value]
    else:
        raise ValueError(f"JSON cannot hold {value!r}")
    return f"{ends[0]}{inner}{f',{inner}'.join(parts)}{margin}{ends[1]}" if parts else ends


def pieces(document: Mapping[str, Any]) -> Iterator[str]:
    """A value that is an iterator becomes a list. Nothing comes before its first item does."""
    held = "{"
    for k, (key, value) in enumerate(document.items()):
        held += f"{',' * bool(k)}\n  {_quoted(key)}: "
        if not isinstance(value, Iterator):
            held += _text(value, "\n  ")
            continue
        held, end = f"{held}[", "]"
        for item in value:
            yield f"{held}\n    " + _text(item, "\n    ")
            held, end = ",", "\n  ]"
        held = held.removesuffix(",") + end
    yield f"{held}\n}}\n"


def dumps(document: Mapping[str, Any]) -> str:
    return "".join(pieces(document))
