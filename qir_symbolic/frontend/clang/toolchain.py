"""Clang, from the ziglang package, and the flags that it and libclang share."""

from __future__ import annotations

import functools
import importlib.util
import os
import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

from qir_symbolic import limits
from qir_symbolic.errors import Error, LimitError, Location
from qir_symbolic.host.paths import is_under

MODEL = Path(__file__).parent / "model"
PACKAGE = Path(__file__).parents[2]
# Beside the package in a checkout, and inside it in a wheel.
INCLUDE = PACKAGE / "include" if (PACKAGE / "include").is_dir() else PACKAGE.parent / "include"

_SYSTEM = ("libcxx/include", "libcxxabi/include", "include", "libc/include/x86_64-linux-musl")
_SYSTEM += ("libc/include/generic-musl", "libc/include/x86-linux-any", "libc/include/any-linux-any")  # type: ignore[assignment]
_LIBCPP = """ABI_NAMESPACE=__1 ABI_VERSION=1 DISABLE_VISIBILITY_ANNOTATIONS PSTL_BACKEND_SERIAL
    ASSERTION_SEMANTIC_DEFAULT=_LIBCPP_ASSERTION_SEMANTIC_IGNORE HAS_MUSL_LIBC HAS_THREADS
    HARDENING_MODE=_LIBCPP_HARDENING_MODE_NONE HAS_FILESYSTEM HAS_LOCALIZATION HAS_UNICODE
    HAS_MONOTONIC_CLOCK HAS_NO_STD_MODULES HAS_RANDOM_DEVICE HAS_TERMINAL HAS_WIDE_CHARACTERS
    HAS_TIME_ZONE_DATABASE HAS_VENDOR_AVAILABILITY_ANNOTATIONS=0"""
_DIAGNOSTIC = re.compile(r"^(.*?):(\d+):(\d+): (?:fatal )?error: (.*)", re.M)


class CompileError(Error):
    """A compiler ran, and rejected its input."""


@functools.cache
def zig() -> Path:
    spec = importlib.util.find_spec("ziglang")
    if spec is None or spec.origin is None:
        raise Error("the ziglang package is missing", remedy="reinstall qir-symbolic with pip")
    return Path(spec.origin).with_name("zig.exe" if os.name == "nt" else "zig")


def base_flags(std: str, *, analysis: bool) -> list[str]:
    """Flags for one fixed target, so that an answer does not depend on the machine."""
    folders = [MODEL / "vector"] * analysis + [MODEL / "string"]
    folders += [zig().parent / "lib" / name for name in _SYSTEM]
    return [
        *("--target=x86_64-linux-musl", f"-std={std}", "-nostdinc", "-w"),
        *("-fno-math-errno", "-ffp-contract=off"),
        # libclang asks for this record, and a precompiled header must agree with it.
        *("-Xclang", "-detailed-preprocessing-record"),
        *(f"-D_LIBCPP_{name}" for name in _LIBCPP.split()),
        *(f"-isystem{folder}" for folder in folders),
    ]


def is_system(file: str) -> bool:
    return is_under(file, str(zig().parent)) or is_under(file, str(MODEL))


def folder_option(option: str, folder: str) -> str:
    """Clang would take a folder that starts with @ for a response file."""
    return f"{option}./{folder}" if folder.startswith("@") else option + folder


def header_name(path: str) -> str:
    """A path as #include takes it, which is without escapes."""
    return f"<{path}>" if '"' in path else f'"{path}"'


def clean_environment() -> dict[str, str]:
    """Ours, less the variables that would give Clang headers that libclang's flags do not."""
    return {
        k: v
        for k, v in os.environ.items()
        if not re.fullmatch(r"CPATH|\w+_INCLUDE_PATH|CCC_\w+", k)
    }


def start(arguments: Sequence[str | Path]) -> subprocess.Popen[str]:
    try:
        return subprocess.Popen(
            arguments,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            env=clean_environment(),
        )
    except OSError as fault:
        raise Error(
            f"cannot start the compiler: {fault}", remedy="reinstall qir-symbolic"
        ) from None


def start_clang(arguments: Sequence[str | Path]) -> subprocess.Popen[str]:
    return start([zig(), "clang", "-fno-crash-diagnostics", *arguments])


def stop(process: subprocess.Popen[str]) -> None:
    with process:
        process.kill()


def finish(process: subprocess.Popen[str], source: str) -> str:
    """A compiler's output. Its failure, crash or hang is an error."""
    try:
        output, messages = process.communicate(timeout=limits.seconds_left())
    except subprocess.TimeoutExpired:
        raise LimitError(
            "the compiler did not finish within the time limit",
            Location(source),
            "raise --time-limit",
        ) from None
    finally:
        stop(process)
    if process.returncode == 0:
        return output
    if process.returncode != 1 or "PLEASE submit a bug report" in messages:
        raise crashed(source)
    if found := _DIAGNOSTIC.search(messages):
        raise CompileError(found[4], Location(found[1], int(found[2]), int(found[3])))
    raise CompileError(f"the compiler failed: {messages.strip()[-2000:]}", Location(source))


def crashed(source: str) -> Error:
    return Error(
        "the compiler crashed on this file",
        Location(source),
        "look for very deep nesting or a very long expression, and split it",
    )
