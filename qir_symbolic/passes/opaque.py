"""Parts of the standard library that are not worth following, by their linker names."""

from __future__ import annotations

import functools
import re

_STD = r"_ZN?K?St3__1"
_PRINTING = re.compile(
    rf"(v?f?printf|f?puts|f?putc|putchar|fwrite|fflush|perror|free|llvm\.(lifetime|assume|dbg|stack).*)$"
    rf"|_Zd[la]|__cxa_atexit$|{_STD}(13basic_ostreamI[cw]NS_11char_traitsI[cw]EEE(ls|3put|5write|5flush)"
    rf"|ls(B\w+?)?I.*RNS_13basic_ostream|5printB|7printlnB)"
)
_CLASSES = (
    "basic_[io]?(?:f|string|io)?stream|basic_(?:ios|filebuf|stringbuf|streambuf)|ios_base|locale"
    "|random_device|\\w+?_engine|\\w+?_distribution|seed_seq|__fs|basic_regex"
)
_MEMBER = re.compile(rf"{_STD}\d+({_CLASSES})[IC\dD]")
_FREE = re.compile(rf"{_STD}(rs|7getline|6formatB|7vformatB|9to_string)")
_STRING = re.compile(rf"{_STD}(12basic_stringIc|pl.*12basic_string)")
_SCALAR_INPUT = re.compile(rf"{_STD}13basic_istreamIcNS_11char_traitsIcEEErsER([a-z])$")


@functools.cache
def ignores_arguments(name: str) -> bool:
    """Printing and freeing change nothing that a count can depend on."""
    return _PRINTING.match(name) is not None


@functools.cache
def is_opaque(name: str) -> bool:
    """Streams and random numbers: whatever they are handed becomes unknown."""
    return _MEMBER.match(name) is not None or _FREE.match(name) is not None


def works_on_strings(name: str) -> bool:
    """A function of std::string that changes nothing but its first argument."""
    return _STRING.match(name) is not None and not re.search("4swap|4copy", name)


def reads_scalar(name: str) -> str | None:
    """The Itanium code of the type, if this is `stream >> variable`."""
    found = _SCALAR_INPUT.match(name)
    return found[1] if found else None
