"""QREF, the format that Bartiq compiles: a routine for each call path."""

from __future__ import annotations

import json
import keyword
import re
from collections.abc import Container, Iterable, Mapping
from typing import Any, ClassVar

from qir_symbolic.estimate.record import Record
from qir_symbolic.export.breakdown import OWN, Part, call_tree
from qir_symbolic.export.dialects import PLACE
from qir_symbolic.export.eager import Eager
from qir_symbolic.export.layout import Layout, require_formulas
from qir_symbolic.export.text import status_lines
from qir_symbolic.symbolic.terms import Poly
from qir_symbolic.symbolic.writing.dialect import ATOM, SUM, Dialect
from qir_symbolic.symbolic.writing.tree import Node

_CONSTANTS = {"PI", "Infinity", "NegativeInfinity", "ComplexInfinity", "oo", "noo", "zoo"}


def _plain(name: str, taken: Container[str] = ()) -> str:
    name = re.sub(
        r"\W", lambda c: "_" if c[0].isascii() else f"u{ord(c[0]):04x}", name, flags=re.ASCII
    )
    name = name.replace("lambda", "lamda")  # Bartiq rewrites the word even inside a name
    while name in taken or name in _CONSTANTS or keyword.iskeyword(name):
        name += "_"
    return name


def _distinct(names: Iterable[str], taken: Iterable[str] = ()) -> dict[str, str]:
    """Names that need no change keep them."""
    chosen: dict[str, str] = {}
    used = set(taken)
    for name in sorted(names, key=lambda name: _plain(name, used) != name):
        chosen[name] = _plain(name, used)
        used.add(chosen[name])
    return chosen


def _rational(node: Node) -> bool:
    """Whether it is rational wherever its symbols are."""
    if node.op == "compare" or (node.op == "call" and node.data in ("floor", "ceiling")):
        return True
    if node.op == "power":
        exponent = node.args[1]
        whole = exponent.op == "number" and exponent.data.denominator == 1
        return whole and _rational(node.args[0])
    if node.op == "call" and node.data not in ("min", "max", "mod", "abs"):
        return False
    return node.op not in ("constant", "sum") and all(map(_rational, node.args))


class Bartiq(Dialect):
    """It has no comparisons, so a condition is a step function: 1 or 0.

    Zero times a division by zero is NaN, so a formula goes through `Eager` first.
    """

    constants: ClassVar[Mapping[str, str]] = {"pi": "PI", "undefined": "zoo"}
    raised = "**"

    def spell(self, name: str) -> str:
        return _plain(name)

    def call_(self, node: Node) -> tuple[str, int]:
        if node.data == "max" and not _rational(node):  # its max compares only rationals and floats
            return f"-min({', '.join(self(-arg) for arg in node.args)})", SUM
        if node.data != "popcount":
            return super().call_(node)
        x, i = self(node.args[0], ATOM), self.local(PLACE)
        return f"{x} - sum_over(floor({x}/2**{i}), {i}, 1, ceiling(log2({x} + 1)))", SUM

    def cases_(self, node: Node) -> tuple[str, int]:
        test, yes, no = (self(arg, ATOM) for arg in node.args)
        return f"{test}*{yes}" + ("" if no == "0" else f" + (1 - {test})*{no}"), SUM

    def compare_(self, node: Node) -> tuple[str, int]:
        a, b = (self(arg, ATOM) for arg in node.args[:: -1 if "<" in node.data else 1])
        if node.data in ("==", "!="):
            return f"{'1 - ' * (node.data == '==')}heaviside(abs({a} - {b}), 0)", SUM
        return f"heaviside({a} - {b}, {int('=' in node.data)})", ATOM

    def and_(self, node: Node) -> tuple[str, int]:
        return self.applied("min" if node.op == "and" else "max", *map(self, node.args))

    def sum_(self, node: Node) -> tuple[str, int]:
        i = self.local(node.data)
        body, first, last = map(self, node.args)
        return self.applied("sum_over", body, i, first, last)


def render(record: Record) -> str:
    require_formulas(record.results, record, "QREF")
    layout, show, eager = Layout(record), Bartiq(), Eager()
    metrics, inputs = _distinct(record.results), _distinct(s.name for s in record.symbols)
    show.names = {s.atom: inputs[s.name] for s in record.symbols}
    trees = (
        {metric: call_tree(record, metric) for metric in record.results}
        if record.shares is not None
        else {}
    )

    def resource(metric: str, formula: Poly) -> dict[str, str]:
        kind = "other" if metric == "qubits" else "additive"
        value = show(eager(layout.builder.tree(formula)))
        return {"name": metrics[metric], "type": kind, "value": value}

    def routine(
        name: str, parts: dict[str, Part], more: frozenset[Any] = frozenset()
    ) -> dict[str, Any]:
        free = more.union(
            *(part.formula.free for root in parts.values() for _, part in root.walk())
        )
        made: dict[str, Any] = {
            "name": name,
            "input_params": [show.names[s.atom] for s in record.symbols if s.atom in free],
        }
        if not any(part.children for part in parts.values()):
            return made | {
                "resources": [resource(metric, part.formula) for metric, part in parts.items()]
            }
        inner = {metric: part.children or {OWN: part} for metric, part in parts.items()}
        children: list[dict[str, Any]] = []
        for title in dict.fromkeys(title for found in inner.values() for title in found):
            own = _plain(
                "own_gates" if title == OWN else title, [child["name"] for child in children]
            )
            children.append(
                routine(
                    own, {metric: found[title] for metric, found in inner.items() if title in found}
                )
            )
        links = (
            (p, [f"{c['name']}.{p}" for c in children if p in c["input_params"]])
            for p in made["input_params"]
        )
        return made | {
            "children": children,
            "linked_params": [{"source": p, "targets": to} for p, to in links if to],
        }

    program = routine(
        _plain(record.entry),
        {m: tree for m, tree in trees.items() if tree.formula.terms},
        frozenset(s.atom for s in record.needed),
    )
    # Parts that were bounded one by one can add up to more than the whole, and a peak is no sum.
    summed = [
        m
        for m, tree in trees.items()
        if "children" in program
        and tree.formula.terms
        and tree.formula == record.results[m].formula
    ]
    program["resources"] = [
        resource(m, result.formula) for m, result in record.results.items() if m not in summed
    ]
    program["meta"] = {"notes": status_lines(layout)}
    return json.dumps({"version": "v1", "program": program}, indent=2) + "\n"
