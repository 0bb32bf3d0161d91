"""The Wolfram Language: comments and one Association, so that reading it defines nothing."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import ClassVar

from qir_symbolic.estimate.record import Record
from qir_symbolic.export.layout import Layout, epsilon_range, label
from qir_symbolic.host import digits
from qir_symbolic.symbolic.writing.dialect import ATOM, COMPARE, LOGIC, Dialect
from qir_symbolic.symbolic.writing.tree import Node


def _spelled(name: str) -> str:
    """Wolfram's own names start with a capital, and an underscore makes a pattern."""
    first, *rest = [word for word in name.split("_") if word] or ["x"]
    name = first + "".join(word[0].upper() + word[1:] for word in rest)
    name = re.sub(r"[^A-Za-z0-9]", lambda found: f"u{ord(found[0]):04x}", name)
    return name if name[0].islower() else f"var{name}"


def wolfram_names(names: Iterable[str]) -> dict[str, str]:
    chosen: dict[str, str] = {}
    for name in sorted(names, key=lambda name: _spelled(name) != name):
        spelled = _spelled(name)
        while spelled in chosen.values():
            spelled += "x"
        chosen[name] = spelled
    return chosen


class Wolfram(Dialect):
    functions: ClassVar[Mapping[str, str]] = {
        **{
            f"a{name}": f"Arc{name.title()}"
            for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
        },
        "atan2": "ArcTan",
    }
    constants: ClassVar[Mapping[str, str]] = {"pi": "Pi", "undefined": "Indeterminate"}
    brackets = "[]"

    def spell(self, name: str) -> str:
        return _spelled(name)

    def call_(self, node: Node) -> tuple[str, int]:
        args = [self(arg) for arg in node.args]
        if node.data == "popcount":
            return self.applied("DigitCount", *args, "2", "1")
        if node.data == "log2":
            return self.applied("Log", "2", *args)
        return self.applied(
            self.functions.get(node.data, node.data.title()),
            *args[:: -1 if node.data == "atan2" else 1],
        )

    def cases_(self, node: Node) -> tuple[str, int]:
        test, yes, no = map(self, node.args)
        return f"Piecewise[{{{{{yes}, {test}}}}}, {no}]", ATOM

    def and_(self, node: Node) -> tuple[str, int]:
        return {"and": " && ", "or": " || "}[node.op].join(
            self(arg, COMPARE) for arg in node.args
        ), LOGIC

    def sum_(self, node: Node) -> tuple[str, int]:
        i = self.local(node.data)
        body, first, last = map(self, node.args)
        # Held until its limits are numbers: a symbolic Sum over floors can run for minutes.
        return f"If[{last} >= {first}, Sum[{body}, {{{i}, {first}, {last}}}], 0]", ATOM


def _string(text: str) -> str:
    escaped = (
        c
        if c.isascii() and c.isprintable() and c not in '"\\'
        else f"\\|{ord(c):06x}"
        if ord(c) > 0xFFFF
        else f"\\:{ord(c):04x}"
        for c in text
    )
    return '"' + "".join(escaped) + '"'


def _comment(text: str) -> str:
    safe = re.sub(r'[^ -~]|["\\]', "?", text).replace("(*", "( *").replace("*)", "* )")
    return f"(* {safe} *)"


def _with_parts(node: Node, layout: Layout, show: Wolfram) -> str:
    """`With` puts each part in its place as the file is read, and leaves no name behind."""
    parts = layout.needed_by(node)
    heads = (
        f"With[{{{show.names[own]} = {show(layout.definitions[own])}}},\n    " for own in parts
    )
    return "".join(heads) + show(node) + "]" * len(parts)


def render(record: Record) -> str:
    layout = Layout(record)
    names = wolfram_names(symbol.name for symbol in record.symbols)
    show = Wolfram({symbol.atom: names[symbol.name] for symbol in record.symbols})
    for own in layout.definitions:
        show.local(own)
    keys = {m: f"{m} (metric)" if m in ("Assumptions", "Exact") else m for m in record.results}
    comments = [
        f"Cost and error of {record.entry}, from qir-symbolic.",
        f"Synthesis: {record.synthesis}.",
    ]
    comments += [f"{metric}: {label(result)}." for metric, result in record.results.items()]
    comments += [
        f"{note.location}: {note.text}."
        for r in record.results.values()
        for note in r.bounds + r.residuals
    ]
    comments += [
        f"{s.name} is written {names[s.name]}." for s in record.needed if names[s.name] != s.name
    ]
    comments += [f"The metric {m} has the key {key}." for m, key in keys.items() if key != m]
    comments += [f"Assuming that {line}." for line in layout.sentences()]
    comments += [f"Note: {note}." for note in record.notes]
    comments += [
        f"Made for {name} = {digits.written(value)}." for name, value in record.values.items()
    ]
    entries = {
        keys[metric]: 'Missing["NotAvailable", "residual code"]'
        if result.is_code
        else _with_parts(layout.formulas[metric], layout, show)
        for metric, result in record.results.items()
    }
    ranges = [epsilon_range(s, names[s.name]) for s in record.needed if s.is_epsilon]
    entries["Assumptions"] = (
        " && ".join(f"({c})" if "||" in c else c for c in layout.conditions(show) + ranges)
        or "True"
    )
    entries["Exact"] = (
        "<|"
        + ", ".join(f"{_string(keys[m])} -> {r.exact}" for m, r in record.results.items())
        + "|>"
    )
    body = ",\n".join(f"  {_string(key)} -> {value}" for key, value in entries.items())
    return "\n".join(map(_comment, dict.fromkeys(comments))) + f"\n<|\n{body}\n|>\n"
