"""A record's formulas, named and factored once for all the formats."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from qir_symbolic.errors import Error
from qir_symbolic.estimate.record import Assumption, Record, Result, Symbol
from qir_symbolic.estimate.values import show
from qir_symbolic.host import digits
from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.terms import PARTIAL, Atom
from qir_symbolic.symbolic.writing.dialect import Dialect
from qir_symbolic.symbolic.writing.naming import name_parts
from qir_symbolic.symbolic.writing.tree import Builder, Node, product


@dataclass
class Layout:
    record: Record

    def __post_init__(self) -> None:
        record, self.builder = self.record, Builder()
        formulas = {metric: result.formula for metric, result in record.results.items()}
        named = name_parts(formulas, record.names, [*formulas, *(s.name for s in record.symbols)])
        self.formulas = {metric: self.builder.tree(p) for metric, p in named.formulas.items()}
        self.definitions = {own: self.builder.tree(p) for own, p in named.definitions.items()}
        self.names = {s.atom: s.name for s in record.symbols} | {
            own: own.data.name for own in self.definitions
        }
        self.tables = {
            p.atom: name for p, name in record.names.items() if p.atom and p.atom.op == "table"
        }
        self.partial: set[Atom] = set()  # the definitions that may be undefined where not used
        for own, p in named.definitions.items():
            self.partial.update([own] * bool(p.flags & PARTIAL or p.free & self.partial))
        self._whole: dict[tuple[Node, bool], Node] = {}

    def whole(self, node: Node, every: bool = True) -> Node:
        """With every definition written out, or only the partial ones."""
        if (key := (node, every)) not in self._whole:
            args = [self.whole(arg, every) for arg in node.args]
            if node.op == "symbol" and node.data in (self.definitions if every else self.partial):
                self._whole[key] = self.whole(self.definitions[node.data], every)
            elif node.op == "multiply":
                self._whole[key] = product(args, node.data)
            else:
                self._whole[key] = Node(node.op, tuple(args), node.data)
        return self._whole[key]

    def needed_by(self, node: Node) -> list[Atom]:
        """The definitions that a formula rests on, each after those that it uses."""
        used = {part.data for part in node.walk() if part.op == "symbol"}
        for own in reversed(self.definitions):
            if own in used:
                used |= {part.data for part in self.definitions[own].walk() if part.op == "symbol"}
        return [own for own in self.definitions if own in used]

    @cached_property
    def assumptions(self) -> list[Assumption]:
        """All of them: a default can have pruned the very code that used its parameter."""
        shown = [a for a in self.record.assumptions if a.text or a.holds is not logic.TRUE]
        return sorted(shown, key=lambda a: (bool(a.text), a.source is not None))

    def conditions(self, dialect: Dialect) -> list[str]:
        found = [dialect(self.builder.condition(a.holds)) for a in self.assumptions if not a.text]
        return list(dict.fromkeys(found))

    def sentences(self) -> list[str]:
        return list(dict.fromkeys(a.text for a in self.assumptions if a.text))

    def assumption_lines(self) -> list[str]:
        ranges = [epsilon_range(s, s.name) for s in self.record.needed if s.is_epsilon]
        values = [f"{name} = {show(value)}" for name, value in self.record.values.items()]
        return [*values, *self.conditions(Dialect()), *ranges, *self.sentences()]


def epsilon_range(epsilon: Symbol, name: str, at_most: str = "<=") -> str:
    return f"0 < {name} " + (
        f"{at_most} {digits.written(epsilon.most)}" if epsilon.most > 1 else "< 1"
    )


def require_formulas(results: Mapping[str, Result], record: Record, wanted: str) -> None:
    for metric, result in results.items():
        if result.is_code:
            note = result.residuals[0]
            error = Error(
                f"{metric} is residual code, which cannot be written as {wanted}: {note.text}",
                note.location,
                "use --form bound, give sizes with --set, or save it as JSON and `evaluate` that",
            )
            error.sources = record.sources
            raise error


def label(result: Result) -> str:
    words = ["exact" if result.exact else "upper bound"]
    words += [] if result.closed else ["residual code" if result.is_code else "holds a sum"]
    return ", ".join(words + ["expected cost"] * result.expected)
