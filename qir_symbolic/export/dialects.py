"""Notations that several formats share."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import ClassVar

from qir_symbolic.host import digits
from qir_symbolic.symbolic.terms import Number, fresh
from qir_symbolic.symbolic.writing.dialect import ATOM, SUM, Dialect
from qir_symbolic.symbolic.writing.tree import Node

PLACE = fresh("b")  # of a bit, in a sum over a number's bits


class Sympy(Dialect):
    """What `sympy.parse_expr` reads."""

    functions: ClassVar[Mapping[str, str]] = {
        "min": "Min",
        "max": "Max",
        "mod": "Mod",
        "abs": "Abs",
    }
    constants: ClassVar[Mapping[str, str]] = {"undefined": "nan"}
    raised = "**"

    def numeral(self, x: Number) -> str:
        return digits.literal(x)

    def call_(self, node: Node) -> tuple[str, int]:
        if node.data == "popcount":  # sympy has none, so it is Legendre's sum
            x, i = self(node.args[0], ATOM), self.local(PLACE)
            return f"{x} - Sum(floor({x}/2**{i}), ({i}, 1, ceiling(log({x} + 1, 2))))", SUM
        return (
            self.applied("log", self(node.args[0]), "2")
            if node.data == "log2"
            else super().call_(node)
        )

    def cases_(self, node: Node) -> tuple[str, int]:
        test, yes, no = map(self, node.args)
        return f"Piecewise(({yes}, {test}), ({no}, True))", ATOM

    def compare_(self, node: Node) -> tuple[str, int]:
        name = {"==": "Eq", "!=": "Ne"}.get(node.data)
        return self.applied(name, *map(self, node.args)) if name else super().compare_(node)

    def and_(self, node: Node) -> tuple[str, int]:
        return self.applied(node.op.title(), *map(self, node.args))

    def sum_(self, node: Node) -> tuple[str, int]:
        i = self.local(node.data)
        body, first, last = map(self, node.args)
        return f"Sum({body}, ({i}, {first}, {last}))", ATOM


class Cpp(Dialect):
    """C++ on doubles, for a synthesis model in a running program."""

    functions: ClassVar[Mapping[str, str]] = {"ceiling": "ceil", "abs": "fabs", "gamma": "tgamma"}
    constants: ClassVar[Mapping[str, str]] = {"pi": "M_PI", "undefined": "NAN"}

    def number_(self, node: Node) -> tuple[str, int]:
        return repr(float(Fraction(node.data))), SUM if node.negative else ATOM

    def power_(self, node: Node) -> tuple[str, int]:
        return self.applied("std::pow", *map(self, node.args))

    def call_(self, node: Node) -> tuple[str, int]:
        args = list(map(self, node.args))
        if node.data in ("min", "max"):
            return f"std::{node.data}({{{', '.join(args)}}})", ATOM
        if node.data == "mod":
            return f"(({args[0]}) - ({args[1]})*std::floor(({args[0]})/({args[1]})))", ATOM
        return self.applied(f"std::{self.functions.get(node.data, node.data)}", *args)

    def cases_(self, node: Node) -> tuple[str, int]:
        return "({} ? {} : {})".format(*map(self, node.args)), ATOM
