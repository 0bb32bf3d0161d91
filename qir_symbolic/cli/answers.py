"""Keeps what `evaluate` printed for one point, to print again while nothing has changed.

An answer is named after the options, the data, and the compiled program. That program's stamp
covers its sources, headers and flags, and this release.
"""

from __future__ import annotations

import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from qir_symbolic.errors import Error
from qir_symbolic.frontend.clang import store

_MOST_ENTRIES = 256
_WITH_EFFECTS = ("output", "depfile", "explain", "breakdown", "emit")


def data_files(options: Namespace) -> list[Path]:
    texts = (word.partition("=")[2].strip() for word in options.set)
    return [Path(text[1:]).expanduser() for text in texts if text.startswith("@")]


def question(options: Namespace) -> str | None:
    """All that an answer rests on but the program. None if it is not one to keep."""
    if options.command != "evaluate" or any(getattr(options, name, 0) for name in _WITH_EFFECTS):
        return None
    files = data_files(options)
    if any(path.suffix.lower() in (".json", ".qs") for path in options.files):
        return None
    with suppress(OSError):
        if all(path.is_file() for path in (*options.files, *files)):  # a pipe can be read only once
            data = [store.digest_of_file(path) for path in files]
            return ascii((sys.version, sorted(vars(options).items()), data))
    return None


def _name(asked: str, stamp: str) -> str:
    return f"{store.digest(f'{asked} {stamp}'.encode())[:32]}.answer"


def recall(options: Namespace, asked: str) -> str | None:
    from qir_symbolic.estimate.settings import request_for
    from qir_symbolic.frontend.sources import stamp_of

    o = options
    with suppress(Error):  # the command will say what is wrong
        flags = o.entry, o.include, o.define, o.std, o.compile_commands
        request = request_for(o.files, None, "c++", *flags, o.granularity or "type", o.exact_angles)
        if (stamp := stamp_of(request)) and (found := store.read(_name(asked, stamp))):
            return found.decode(errors="surrogateescape")
    return None


def keep(asked: str, stamp: str, text: str) -> None:
    store.write(_name(asked, stamp), text.encode(errors="surrogateescape"), _MOST_ENTRIES)
