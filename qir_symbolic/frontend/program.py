"""What every front end hands to the passes."""

from __future__ import annotations

import keyword
import unicodedata
from collections.abc import Callable, Container
from dataclasses import dataclass, field
from pathlib import Path

from qir_symbolic.errors import Error, Location
from qir_symbolic.host.paths import is_under
from qir_symbolic.ir import names

ENTRY = "qadf_entry"
COUNTERS = frozenset({"qadf_add", "qadf_measure", "qadf_refuse", "qadf_peak"})
# The IR serves two analyses. Each sees its own counter as qadf_add, and not the other's.
FOR_COST, FOR_ERROR = {"qadf_add_error": None}, {"qadf_add": None, "qadf_add_error": "qadf_add"}
SIZE = "qadf_size"  # every gate, once composite ones are taken apart
DEPTH = "depth"
DEPTHS = (DEPTH, "T_depth", "Toffoli_depth", "rotation_depth")  # as the headers number their lanes
T_ALONE = "T_alone"  # the T gates that are no part of a Toffoli
DERIVED = (*DEPTHS, T_ALONE)  # a program that states one of these has a metric of its own
METRICS = ("T", "CNOT", "rotations", "Toffoli", "measurements", "qubits", *DERIVED)
FOR_MACHINES = ("qubits", T_ALONE, "Toffoli", "measurements")  # what a physical estimate needs
# The calls that only the derived metrics need.
FOR_DEPTH = frozenset(f"qadf_{x}" for x in ("replace", "beside", "layers", "distinct", "promise"))

# Names that `sympy.parse_expr` needs for itself when it reads one of our formulas.
_RESERVED = {"pi", "log", "exp", "sqrt", "floor", "ceiling", "Min", "Max", "Mod", "Abs", "Sum"}
_RESERVED |= {
    "Piecewise",
    "Eq",
    "Ne",
    "And",
    "Or",
    "Integer",
    "Symbol",
    "Rational",
    "Float",
    "log2",
}
_RESERVED |= {
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "atan2",
    "sinh",
    "cosh",
    "tanh",
    "Function",
}


@dataclass(frozen=True)
class Request:
    """Which sources to read, and how."""

    paths: tuple[Path, ...]
    text: str | None = None  # stands in for the first path's contents
    entry: str | None = None
    includes: tuple[str, ...] = ()
    defines: tuple[str, ...] = ()
    std: str | None = None
    compile_commands: Path | None = None
    to_run: bool = False  # the sources are to be built and run, not analysed
    wired: bool = False  # that run is to say which qubits each gate acts on
    mark_calls: bool = False  # so that each call path can have epsilons of its own


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: str  # integer, enum, real or bool
    location: Location | None = None
    dont_care: bool = False
    least: int | None = None  # what its type allows
    most: int | None = None
    bits: int = 64
    used: bool = True  # whether the entry mentions it at all
    is_endless: bool = False  # its type has no limit


@dataclass(frozen=True)
class Layout:
    """How a type lies in memory, for data that is given to the entry."""

    kind: str  # bool, char, signed, unsigned, real, string, vector, view, pointer, array or struct
    size: int
    element: Layout | None = None
    members: tuple[tuple[str, int, Layout], ...] = ()  # each with its name and offset
    count: int | None = None  # of its elements, if the type fixes that
    names: tuple[tuple[str, int], ...] = ()  # an enumeration's
    length: str = ""  # the parameter that is its length
    covers: tuple[str, ...] = ()  # the parameters that stand for its first element

    @property
    def is_text(self) -> bool:
        return self.element is not None and self.element.kind == "char"

    @property
    def has_integers(self) -> bool:
        """Outside text and enumerations."""
        if self.kind in ("char", "signed", "unsigned"):
            return not self.names
        inner = [layout for _, _, layout in self.members]
        inner += [self.element] if self.element and self.kind != "string" else []
        return any(layout.has_integers for layout in inner)


@dataclass(frozen=True)
class Under:
    """The files in a folder."""

    prefix: str

    def __contains__(self, file: object) -> bool:
        return is_under(str(file), self.prefix)


@dataclass
class Program:
    """Modules of IR that define ENTRY, and add to the cost metrics and to the error."""

    entry: str
    location: Location
    modules: list[str]
    parameters: list[Parameter]
    epsilons: list[str]
    sources: dict[str, str]  # the user's files, by the names that locations use
    library: Under = Under("\0")  # our own files, whose functions are worth summarising
    undefined: Callable[[str], str | None] = str  # a bodiless function's title, if it is the user's
    sites: list[tuple[str, Location]] = field(default_factory=list)  # marked calls, by number
    dropped: dict[tuple[str, int, str], Location] = field(default_factory=dict)
    data: list[str] = field(default_factory=list)  # parameters whose elements are not given
    layouts: dict[str, Layout] = field(default_factory=dict)  # those of them that can be
    unsized: list[str] = field(default_factory=list)  # parameters that may hold qubits
    opaque: list[str] = field(default_factory=list)  # parameters that may hold code
    stamp: str = ""  # if it is cached, what changes whenever it does
    foreign: list[str] = field(default_factory=list)  # the installed headers that it includes
    files: dict[str, str] = field(default_factory=dict)  # what --emit keeps
    limited: dict[Location | None, Location] = field(default_factory=dict)  # each limit's loop
    has_wires: bool = True  # whether the IR and `count` say which qubits each gate acts on
    steered_at: Location | None = None  # if not, where a wired run may read a measurement
    allocates_all: bool = False  # whether every qubit must come from a register
    endless_bits: int = 0  # the width of the integer type that stands for one with no limit
    vocabulary: dict[str, str] = field(default_factory=dict)  # this language's words for C++'s

    def is_gate(self, name: str, at: Location | None) -> bool:
        """The gates are our only functions outside a namespace."""
        return at is not None and at.file in self.library and len(names.parse(name).path) == 1

    def reworded(self, text: str) -> str:
        for word, own in self.vocabulary.items():
            text = text.replace(word, own)
        return text

    def adopt(self, error: Error) -> None:
        """Let an error quote this program's lines, in its language's words."""
        error.sources = self.sources
        error.message, error.remedy = self.reworded(error.message), self.reworded(error.remedy)
        error.notes = tuple((at, self.reworded(text)) for at, text in error.notes)


def symbol_name(name: str, taken: Container[str] = ()) -> str:
    """A name that Python, and so sympy, reads as a plain identifier."""
    name = unicodedata.normalize("NFKC", name)
    name = "".join(c if f"_{c}".isidentifier() and c.isalnum() else "_" for c in name)
    while keyword.iskeyword(name) or name in _RESERVED or name in taken:
        name += "_"
    return name
