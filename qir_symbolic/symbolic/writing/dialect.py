"""Prints a formula's tree in plain infix notation. Each format says how it differs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from qir_symbolic.host import digits
from qir_symbolic.symbolic.doubles import literal_value
from qir_symbolic.symbolic.floats import nearest
from qir_symbolic.symbolic.residual import Recursion
from qir_symbolic.symbolic.terms import Atom, Number
from qir_symbolic.symbolic.writing.tree import Node, number

LOGIC, COMPARE, SUM, PRODUCT, POWER, ATOM = range(6)


class Dialect:
    """The notation of the text format."""

    functions: ClassVar[Mapping[str, str]] = {"ceiling": "ceil"}
    constants: ClassVar[Mapping[str, str]] = {}
    raised = "^"
    brackets = "()"

    def __init__(self, names: Mapping[Atom, str] | None = None) -> None:
        self.names = dict(names or {})
        self._tables: dict[Atom, str] = {}
        self._functions: dict[Recursion, str] = {}

    def __call__(self, node: Node, above: int = LOGIC) -> str:
        text, level = getattr(self, f"{node.op}_")(node)
        return self.grouped(text) if level < above else str(text)

    def grouped(self, text: str) -> str:
        return f"({text})"

    def local(self, atom: Atom) -> str:
        """A name for a bound variable that is like no other in the output."""
        if atom not in self.names:
            taken, stem = set(self.names.values()), self.spell(atom.data.name)
            self.names[atom] = next(
                name for k in range(len(taken) + 1) if (name := f"{stem}{k or ''}") not in taken
            )
        return self.names[atom]

    def table(self, atom: Atom) -> str:
        if atom not in self._tables:
            stem = self.names.pop(atom, "table")
            taken = {*self.names.values(), *self._tables.values()}
            options = (f"{stem}{k + 1 if k else ''}" for k in range(len(taken) + 1))
            self._tables[atom] = next(name for name in options if name not in taken)
        return self._tables[atom]

    def function(self, recursion: Recursion) -> str:
        """One C++ function gives a recursion for each counter."""
        if recursion not in self._functions:
            alike = sum(other.name == recursion.name for other in self._functions)
            self._functions[recursion] = f"{recursion.name}{alike + 1 if alike else ''}"
        return self._functions[recursion]

    def spell(self, name: str) -> str:
        return name

    def numeral(self, x: Number) -> str:
        return digits.written(x)

    def number_(self, node: Node) -> tuple[str, int]:
        x = node.data
        return self.numeral(x), SUM if x < 0 else ATOM if x.denominator == 1 else PRODUCT

    def symbol_(self, node: Node) -> tuple[str, int]:
        return self.names.get(node.data) or self.spell(node.data.data.name), ATOM

    def constant_(self, node: Node) -> tuple[str, int]:
        return self.constants.get(node.data, node.data), ATOM

    def add_(self, node: Node) -> tuple[str, int]:
        first, *rest = node.args
        more = (
            f" - {self(-arg, PRODUCT)}" if arg.negative else f" + {self(arg, SUM)}" for arg in rest
        )
        return self(first, SUM) + "".join(more), SUM

    def fraction(self, node: Node) -> tuple[list[Node], list[Node]]:
        """The factors above and below the line, without the sign."""
        scale: Number = abs(node.data) if node.op == "multiply" else 1
        above = [number(scale.numerator)] if scale.numerator != 1 else []
        below = [number(scale.denominator)] if scale.denominator != 1 else []
        for factor in node.args if node.op == "multiply" else [node]:
            if factor.op == "power" and factor.args[1].op == "number" and factor.args[1].negative:
                base, exponent = factor.args[0], -factor.args[1].data
                below.append(base if exponent == 1 else Node("power", (base, number(exponent))))
            else:
                above.append(factor)
        return above or [number(1)], below

    def multiply_(self, node: Node) -> tuple[str, int]:
        above, below = self.fraction(node)
        text = "*".join(self(factor, PRODUCT) for factor in above)
        if below:
            under = "*".join(
                self(factor, POWER if len(below) == 1 else PRODUCT) for factor in below
            )
            text += f"/{under}" if len(below) == 1 else f"/({under})"
        return (f"-{text}", SUM) if node.negative else (text, PRODUCT)

    def power_(self, node: Node) -> tuple[str, int]:
        base, exponent = node.args
        if exponent.op == "number" and exponent.negative:
            return self.multiply_(node)
        return f"{self(base, ATOM)}{self.raised}{self(exponent, ATOM)}", POWER

    def applied(self, name: str, *args: str) -> tuple[str, int]:
        return f"{name}{self.brackets[0]}{', '.join(args)}{self.brackets[1]}", ATOM

    def call_(self, node: Node) -> tuple[str, int]:
        return self.applied(self.functions.get(node.data, node.data), *map(self, node.args))

    def cases_(self, node: Node) -> tuple[str, int]:
        test, yes, no = node.args
        return f"({self(yes)} if {self(test)} else {self(no)})", ATOM

    def compare_(self, node: Node) -> tuple[str, int]:
        return f"{self(node.args[0], SUM)} {node.data} {self(node.args[1], SUM)}", COMPARE

    def and_(self, node: Node) -> tuple[str, int]:
        return f" {node.op} ".join(self(arg, COMPARE) for arg in node.args), LOGIC

    def or_(self, node: Node) -> tuple[str, int]:
        return self.and_(node)

    def sum_(self, node: Node) -> tuple[str, int]:
        i = self.local(node.data)
        body, first, last = map(self, node.args)
        return f"sum({body} for {i} = {first}..{last})", ATOM

    def item_(self, node: Node) -> tuple[str, int]:
        return f"{self(node.args[0])}[{self(node.args[1])}]", ATOM

    def code_(self, node: Node) -> tuple[str, int]:
        atom = node.data
        if atom.op == "table":
            return self.table(atom), ATOM
        if atom.op == "search":
            i, test = self.local(atom.data[0]), node.args[0]
            return (
                f"first({i} >= 0 with {self(test.args[0] if test.op == 'cases' else test)})",
                ATOM,
            )
        if atom.op == "state":
            variable = self.local(atom.args[0].atoms()[0].data[1][atom.data])
            self(node.args[0])
            return f"{variable}[{self(node.args[1])}]", ATOM
        if atom.op == "system":
            for variable in (*atom.data[1], atom.data[0]):
                self.local(variable)
            return "", ATOM
        if atom.op == "run":
            return self.applied("run", *dict.fromkeys(map(self, node.args)))
        if atom.op == "literal":
            return repr(nearest(literal_value(atom))), ATOM
        if atom.op == "float":
            return self.applied(f"{atom.data[0]}_f{min(atom.data[1], 80)}", *map(self, node.args))
        name = (
            self.function(atom.data)
            if atom.op == "call"
            else atom.data
            if atom.op == "apply"
            else atom.op
        )
        return self.applied(name, *map(self, node.args))
