"""Opens a saved estimate or solution."""

from __future__ import annotations

import json
import math
from decimal import Decimal
from pathlib import Path

from qir_symbolic import limits
from qir_symbolic.errors import Error, Location
from qir_symbolic.estimate.record import Record
from qir_symbolic.host import digits
from qir_symbolic.host.stack import with_room
from qir_symbolic.host.text import decode, read_bytes
from qir_symbolic.optimize.choice import Choice
from qir_symbolic.saved import document, solution

_REMEDY = "give a file that `extract` or `optimize` wrote as JSON"


def _real(text: str) -> float | Decimal:
    return value if math.isfinite(value := float(text)) else Decimal(text)


def _read(text: str, at: Location) -> Record | Choice:
    try:
        saved = json.loads(text, parse_float=_real, parse_int=digits.integer)
        version = saved["format_version"]
        if isinstance(version, int) and version > document.FORMAT_VERSION:
            raise Error(
                f"this file has format version {version}, which is newer than this release",
                at,
                "upgrade qir-symbolic",
            )
        if version != document.FORMAT_VERSION or saved["kind"] not in ("estimate", "solution"):
            raise Error("this is not a saved estimate or solution", at, _REMEDY)
        return (solution if saved["kind"] == "solution" else document).from_document(saved)  # type: ignore[no-any-return]
    except json.JSONDecodeError as fault:
        raise Error(
            f"this is not JSON: {fault.msg}", Location(at.file, fault.lineno, fault.colno), _REMEDY
        ) from None
    except KeyError as fault:
        raise Error(
            f"this is not a whole estimate or solution: it lacks {fault}", at, _REMEDY
        ) from None
    except (
        ValueError,
        TypeError,
        AttributeError,
        IndexError,
        ArithmeticError,
        AssertionError,
    ) as fault:
        raise Error(f"this saved file is damaged: {fault}", at, _REMEDY) from None


def load_saved(path: Path) -> Record | Choice:
    text = decode(read_bytes(path, limits.SAVED_BYTES), str(path))
    return with_room(lambda: _read(text, Location(str(path))))
