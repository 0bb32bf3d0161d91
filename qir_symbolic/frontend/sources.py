"""Source to LLVM IR. Only this package knows a source language."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from qir_symbolic.errors import Error, UsageError
from qir_symbolic.frontend.cpp.compile import sources_of, title_if_undefined, to_ir
from qir_symbolic.frontend.cpp.kept import Kept
from qir_symbolic.frontend.cpp.prepare import Prepared, Source
from qir_symbolic.frontend.cpp.prepare import prepare as prepare_cpp
from qir_symbolic.frontend.program import Program, Request
from qir_symbolic.host.text import normalise, read_source


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="qir-symbolic-") as scratch:
        yield Path(scratch)


@contextmanager
def adopted_by(program: Program) -> Iterator[None]:
    """Errors from here quote the program's lines, in its language's words."""
    try:
        yield
    except Error as error:
        program.adopt(error)
        raise


def _read(request: Request, scratch: Path) -> Prepared | list[Source]:
    """Q# is prepared here and now. C++ is only read."""
    first, *others = {path.resolve(): path for path in request.paths}.values()
    if any(path.is_dir() or path.name == "qsharp.json" for path in (first, *others)):
        return _project(first, others, request, scratch)
    texts = {str(first): read_source(first) if request.text is None else normalise(request.text)}
    texts |= {str(path): read_source(path) for path in others}
    languages = {name.lower().endswith(".qs") for name in texts}
    if len(languages) > 1:
        raise UsageError("C++ and Q# files cannot be mixed", remedy="give files of one language")
    if languages.pop():
        from qir_symbolic.frontend.qsharp import compile as qsharp

        return qsharp.prepare(texts, request, scratch)
    return sources_of(texts, request)


def prepare(request: Request, scratch: Path) -> Prepared:
    """Parse and rewrite the sources. They can be compiled for as long as the folder lasts."""
    found = _read(request, scratch)
    return (
        found if isinstance(found, Prepared) else prepare_cpp(found, request, scratch, lambda: None)
    )


def _project(first: Path, others: list[Path], request: Request, scratch: Path) -> Prepared:
    from qir_symbolic.frontend.qsharp import compile as qsharp
    from qir_symbolic.frontend.qsharp import project

    for folder in (p for p in (first, *others) if p.is_dir() and not project.is_project(p)):
        raise Error(
            f"cannot read {folder}: it is a directory with no {project.MANIFEST}",
            remedy="give source files, or a Q# project",
        )
    if others:
        raise UsageError("a Q# project stands alone", remedy="put the other files in its src")
    packages = project.load(first)
    texts = {file: read_source(Path(file)) for package in packages for file in package.files}
    return qsharp.prepare(texts, request, scratch, packages)


def _load_passes() -> None:
    """These imports are slow, so they run while the compiler works."""
    import llvmlite.binding  # noqa: F401
    import mpmath  # noqa: F401


def compile_prepared(ready: Prepared, scratch: Path) -> Program:
    with adopted_by(ready.program):
        return to_ir(ready, scratch, _load_passes)


def stamp_of(request: Request) -> str:
    """That of the C++ program, if it is in the cache and nothing has changed."""
    paths = {path.resolve(): path for path in request.paths}.values()
    sources = sources_of({str(path): read_source(path) for path in paths}, request)
    earlier = Kept(sources, request).find(lambda: None)
    return earlier[0].stamp if earlier else ""


def compile_sources(request: Request, meanwhile: Callable[[], object] = _load_passes) -> Program:
    """`meanwhile` is called while libclang works."""
    with scratch_folder() as scratch:
        if isinstance(found := _read(request, scratch), Prepared):
            return compile_prepared(found, scratch)
        kept = Kept(found, request)
        if (earlier := kept.find(_load_passes)) is not None:
            earlier[0].undefined = partial(title_if_undefined, earlier[1])
            return earlier[0]
        ready = prepare_cpp(found, request, scratch, meanwhile)
        program = compile_prepared(ready, scratch)
        kept.keep(ready)
        return program
