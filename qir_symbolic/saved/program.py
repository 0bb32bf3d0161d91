"""The compiled program that a saved estimate holds if its classical code is still to be run."""

from __future__ import annotations

import base64
import dataclasses
import json
import zlib

from qir_symbolic import limits
from qir_symbolic.estimate.data import plain
from qir_symbolic.estimate.record import Rerun
from qir_symbolic.frontend.plain import from_plain, to_plain


def encode(rerun: Rerun) -> str:
    """The text of the sources is left out."""
    parts = to_plain(rerun.program) | {
        "sources": dict.fromkeys(rerun.program.sources, ""),
        "titles": rerun.titles,
        "assume": rerun.assume,
        "given": {name: plain(value) for name, value in rerun.data.items()},
    }
    return base64.b64encode(zlib.compress(json.dumps(parts).encode())).decode()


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
    program = dataclasses.replace(from_plain(parts), undefined=titles.get)
    return Rerun(program, titles, tuple(map(str, parts["assume"])), dict(parts["given"]))
