"""Where results, progress and side files go."""

from __future__ import annotations

import math
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from qir_symbolic.api import Estimate
from qir_symbolic.cli.answers import data_files
from qir_symbolic.errors import Error, UsageError
from qir_symbolic.estimate import values
from qir_symbolic.evaluate.points import Quantity, shown
from qir_symbolic.frontend.program import Request
from qir_symbolic.host import files
from qir_symbolic.host.spool import Spool

_PATIENCE = 0.5  # seconds before progress shows
_SLOW_ROW = 0.001  # seconds


@contextmanager
def progress(prefix: str = "") -> Iterator[Callable[[str], None]]:
    """A line on stderr that rewrites itself, on a terminal only."""
    due, written = time.monotonic() + _PATIENCE, False

    def show(text: str) -> None:
        nonlocal due, written
        if time.monotonic() > due and sys.stderr.isatty():
            due, written = time.monotonic() + 0.1, True
            print(f"\r\x1b[K{prefix}{text}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        due = math.inf
        if written:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


@contextmanager
def status(text: str) -> Iterator[None]:
    """The same, for a wait in which nothing can be told."""
    if shows := sys.stderr.isatty():
        print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)
    try:
        yield
    finally:
        if shows:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def _inputs(options: Namespace, read: Iterable[str]) -> list[Path]:
    """Every file that the result depends on: those given, those read, and those that hold flags."""
    paths = [*options.files, *map(Path, read)]
    paths += data_files(options)
    if getattr(options, "hardware", None):
        from qir_symbolic.physical.hardware import file_of

        paths += filter(None, [file_of(options.hardware)])
    projects = [path for path in options.files if path.is_dir() or path.name == "qsharp.json"]
    if projects:
        from qir_symbolic.frontend.qsharp import project

        for package in project.load(projects[0]) if project.is_project(projects[0]) else ():
            paths += [package.manifest, *map(Path, package.files)]
    others = (path for path in options.files if path not in projects)
    sources = tuple(path for path in others if path.suffix.lower() not in (".json", ".qs"))
    if sources:
        from qir_symbolic.frontend.flags.gather import files_read

        paths += files_read(
            Request(
                sources,
                includes=tuple(options.include),
                defines=tuple(options.define),
                std=options.std,
                compile_commands=options.compile_commands,
            )
        )
    return list(dict.fromkeys(path.resolve() for path in paths))


def protect_inputs(options: Namespace, read: Iterable[str] = ()) -> None:
    inputs = _inputs(options, read) if options.output or options.depfile else []
    for path in (options.output, options.depfile):
        if path is not None and path.resolve() in inputs:
            raise UsageError(f"{path} is one of the inputs", remedy="write to another file")


def _require_target(options: Namespace) -> None:
    if options.depfile is not None and options.output is None:
        raise UsageError("--depfile needs -o", remedy="name the file that depends on the sources")


def write_depfile(options: Namespace, read: Iterable[str]) -> None:
    def escaped(path: Path) -> str:
        return path.absolute().as_posix().replace(" ", "\\ ").replace("#", "\\#").replace("$", "$$")

    _require_target(options)
    if options.depfile is not None:
        paths = _inputs(options, read)
        files.write(
            options.depfile, f"{escaped(options.output)}: {' '.join(map(escaped, paths))}\n"
        )


def _is_to_file(options: Namespace) -> bool:
    return options.output is not None and str(options.output) != "-"


def deliver(options: Namespace, content: str | bytes, read: Iterable[str] = ()) -> None:
    protect_inputs(options, read)
    write_depfile(options, read)
    if _is_to_file(options):
        files.write(options.output, content)
    elif isinstance(content, str):
        sys.stdout.write(content)
    else:
        sys.stdout.buffer.write(content)


def stream(options: Namespace, pieces: Iterable[str], read: Iterable[str]) -> None:
    """Delivers text as it is made. Under --fail-above, none goes out until all has passed."""
    protect_inputs(options, read)
    _require_target(options)
    with Spool[str]() as held:
        if options.fail_above:
            for piece in pieces:
                held.append(piece)
            pieces = held
        if _is_to_file(options):
            with files.replacing(options.output) as file:
                file.writelines(piece.encode(errors="surrogateescape") for piece in pieces)
                write_depfile(options, read)
            return
        due = 0.0
        for piece in pieces:
            sys.stdout.write(piece)
            # A slow row is seen at once, and fast ones share a write.
            if (now := time.monotonic()) > due or options.command != "evaluate":
                sys.stdout.flush()
            due = now + _SLOW_ROW
        sys.stdout.flush()
        write_depfile(options, read)


def beside(options: Namespace, content: str, extra: str) -> str:
    """Text follows a text result. JSON has its own keys, and other formats leave it to stderr."""
    if options.format == "text" and extra:
        return f"{content}\n{extra}"
    if options.format != "json":
        sys.stderr.write(extra)
    return content


def emit(options: Namespace, estimate: Estimate) -> None:
    if options.emit is not None and estimate._compiled is not None:
        from qir_symbolic.export.stages import stages

        files.write_folder(options.emit, stages(estimate._compiled, estimate._record))


def emitting(options: Namespace, estimate: Estimate, pieces: Iterator[str]) -> Iterator[str]:
    """--emit waits for the first answer."""
    first = next(pieces)
    emit(options, estimate)
    yield first
    yield from pieces


def check_ceilings(options: Namespace, results: Mapping[str, Quantity]) -> None:
    """--fail-above. It comes before any output, so that a failed build leaves no fresh file."""
    for word in options.fail_above:
        name, _, text = word.rpartition("=")
        metric, limit = name or next(iter(results)), values.number("--fail-above", text)
        if metric not in results:
            raise UsageError(
                f"--fail-above names {metric}, which is not reported",
                remedy=f"add --metric {metric}",
            )
        if results[metric] > limit and results[metric] != float(min(limit, 10**308)):
            raise Error(
                f"{metric} is {shown(results[metric])}, above the limit of {values.show(limit)}",
                remedy="lower the cost, or raise --fail-above",
            )
