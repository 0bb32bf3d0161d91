"""Where other libraries' headers are installed. They are searched after the toolchain's own."""

from __future__ import annotations

import glob
import os
import re
import sys
from collections.abc import Iterable

from qir_symbolic.host.paths import is_under

DISTRIBUTION = "/usr/include"
_PREFIXES = ("/usr/local", "/opt/homebrew", "/opt/local")
# Vector instructions compute the same, and the analysis does not follow them. Boost before 1.81
# uses a class that our standard library has dropped.
MACROS = ("-DEIGEN_DONT_VECTORIZE", "-DBOOST_NO_CXX98_FUNCTION_BASE")
_PROBE = re.compile(r'__has_include\s*\(\s*[<"]([^>"\n]+)')


def folders() -> list[str]:
    """Those that exist, in the order that a compiler would search them."""
    listed = (os.environ.get(name, "") for name in ("CPATH", "CPLUS_INCLUDE_PATH"))
    found = [folder for each in listed for folder in each.split(os.pathsep)]
    for prefix in filter(None, (os.environ.get("CONDA_PREFIX"), sys.prefix, *_PREFIXES)):
        found += [os.path.join(prefix, "include"), os.path.join(prefix, "Library", "include")]
    found += [*sorted(glob.glob(f"{DISTRIBUTION}/*-linux-*")), DISTRIBUTION]
    found += [os.path.join(folder, "eigen3") for folder in filter(None, found)]
    return [folder for folder in dict.fromkeys(found) if os.path.isdir(folder)]


def probed(texts: Iterable[str], available: list[str]) -> set[str]:
    """The installed headers that `__has_include` asks for."""
    names = {name for text in texts for name in _PROBE.findall(text)}
    return {n for n in names if any(os.path.isfile(os.path.join(at, n)) for at in available)}


def holds_c_library(folder: str) -> bool:
    """Searched early, it would mix its C library with the toolchain's."""
    kinds = (("stdio.h", "stdlib.h", "errno.h"), ("bits/types.h", "sys/types.h"))
    return any(all(os.path.isfile(os.path.join(folder, name)) for name in kind) for kind in kinds)


def is_foreign(file: str, searched: list[str]) -> bool:
    """Whether a header is an installed library's. One that names our headers is the user's own."""
    if not any(is_under(file, folder) for folder in (DISTRIBUTION, *searched)):
        return False
    with open(file, "rb") as header:
        return b"qadf" not in header.read()
