"""How Q#'s types and names are written in the lowered code."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from qir_symbolic.errors import Location
from qir_symbolic.frontend.clang.literals import quoted
from qir_symbolic.frontend.qsharp.types import Type

GENERIC = "qadf_generic"  # the class template that holds a generic callable
_KEYWORDS = frozenset(
    """alignas alignof and_eq asm auto bitand bitor bool break case catch char class compl concept
    const const_cast consteval constexpr constinit continue decltype default defined delete do
    double dynamic_cast enum explicit extern float friend goto inline int long main noexcept not_eq
    nullptr operator or_eq private protected public register reinterpret_cast requires restrict
    short signed sizeof static static_assert static_cast switch template this thread_local throw try
    typedef typeid typename typeof union unsigned virtual void volatile xor xor_eq co_await
    co_return co_yield wchar_t char8_t char16_t char32_t""".split()  # noqa: SIM905
)


def located(at: Location) -> str:
    """Puts what follows at a position of the Q# source."""
    return f"\n#line {at.line} {quoted(at.file)}\n{' ' * (at.column - 1)}"


@dataclass
class Spelling:
    arities: set[int] = field(default_factory=set)
    identifiers: set[str] = field(default_factory=set)
    has_parallel: bool = False

    def identifier(self, name: str) -> str:
        """The Q# name itself where C++ allows it, since formulas and messages show it."""
        name = re.sub(
            r"[^A-Za-z0-9_\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02af\u0391-\u03c9]",
            lambda c: f"u{ord(c[0]):x}",
            name,
        )
        if name in _KEYWORDS or name.lower().startswith(("_", "qs_", "qadf")):
            name = (
                f"v{name}" if name[0] == "_" else f"{name}_" if name in _KEYWORDS else f"v_{name}"
            )
        self.identifiers.add(name)
        return name

    def type(self, of: Type) -> str:
        of = of.now
        args = ", ".join(map(self.type, of.args))
        if of.kind == "struct":
            return args  # the checker has kept it apart from what it wraps
        if of.kind in ("tuple", "?"):
            self.arities.add(len(of.args))
            return f"::qs::Tuple{len(of.args)}<{args}>" if of.args else "::qs::Unit"
        if of.kind in ("array", "arrow"):
            return f"::qs::{'Array' if of.kind == 'array' else 'Callable'}<{args}>"
        return f"qs_{self.identifier(of.kind[1:])}" if of.kind[0] == "'" else f"::qs::{of.kind}"

    def preamble(self) -> str:
        tally = "allocated += count;" * self.has_parallel
        lines = ["namespace qs {", f"inline void took([[maybe_unused]] Int count) {{ {tally} }}"]
        for arity in sorted(self.arities - {0}):
            classes = ", ".join(f"class T{k}" for k in range(arity))
            items = " ".join(f"T{k} _{k};" for k in range(arity))
            equality = f"bool operator==(const Tuple{arity}&) const = default;"
            lines.append(f"template <{classes}> struct Tuple{arity} {{ {items} {equality} }};")
        # A Q# name may be a macro of the C library, such as `errno`.
        return (
            "\n".join([*lines, "}", *(f"#undef {name}" for name in sorted(self.identifiers))])
            + "\n"
        )
