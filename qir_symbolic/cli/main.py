"""Runs a command, and turns whatever goes wrong into a message and an exit code."""

from __future__ import annotations

import gc
import importlib
import os
import re
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from qir_symbolic.cli import streams
from qir_symbolic.cli.options import parse
from qir_symbolic.errors import Error, UsageError, internal

_COLOURS = {"error": 31, "note": 36, "help": 32}


def _complain(text: str) -> None:
    if sys.stderr.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb":
        text = re.sub(
            r"(?m)^([^|\n]*?)\b(error|note|help):",
            lambda m: f"\x1b[1m{m[1]}\x1b[{_COLOURS[m[2]]}m{m[2]}:\x1b[0m",
            text,
        )
        text = f"\r\x1b[K{text}"
    with suppress(OSError):  # the exit status still tells
        print(text, file=sys.stderr)


def _recalled(options: Namespace) -> bool:
    """Before the analysis is imported, which is most of a small program's time."""
    from qir_symbolic.cli import answers

    asked = answers.question(options)
    if text := asked and answers.recall(options, asked):
        sys.stdout.write(text)
    return bool(text)


def _command(words: Sequence[str] | None) -> int:
    try:
        options = parse(words)
        if options.command == "evaluate" and _recalled(options):
            return 0
        importlib.import_module(f"qir_symbolic.cli.{options.command}").run(options)
    except SystemExit as done:
        return int(done.code or 0)
    return 0


def main(words: Sequence[str] | None = None) -> int:
    try:
        status = _command(words)
        sys.stdout.flush()
    except Error as error:
        _complain(str(error))
        return 2 if isinstance(error, UsageError) else 1
    except KeyboardInterrupt:
        _complain("interrupted")
        return 130
    except BrokenPipeError:
        return 141
    except (OSError, MemoryError) as fault:
        _complain(f"error: {str(fault) or 'out of memory'}")
        return 1
    except Exception as fault:
        if os.environ.get("QIR_SYMBOLIC_TRACEBACK"):
            raise
        _complain(str(internal(fault)))
        return 1
    return status


def _unwind_on_signals() -> list[int]:
    """Being told to end is like Ctrl-C, so children and temporary files go. Lists what came."""
    received: list[int] = []

    def unwind(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:
            raise KeyboardInterrupt

    for name in ("SIGTERM", "SIGHUP"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, unwind)
    return received


def run() -> NoReturn:
    # The analysis makes millions of small objects and frees few: collecting often only costs time.
    gc.set_threshold(2_000_000, 50, 100)
    streams.prepare()
    received = _unwind_on_signals()
    status = main()
    for stream in (sys.stderr, sys.stdout):
        with suppress(OSError, Error):  # `main` has reported it
            stream.flush()
    for number in received[:1]:  # whoever sent it is to see that it ended us
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    os._exit(status)  # so does taking them apart at exit
