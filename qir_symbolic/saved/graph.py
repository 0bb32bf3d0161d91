"""Residual code as JSON: a list of nodes, each made of earlier ones. Reading it runs nothing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from qir_symbolic.errors import Location
from qir_symbolic.host.digits import fraction, written
from qir_symbolic.symbolic import doubles, floats, functions, hazards, logic
from qir_symbolic.symbolic.arrays import Slot
from qir_symbolic.symbolic.residual import Recursion
from qir_symbolic.symbolic.rewrite import construct
from qir_symbolic.symbolic.terms import Atom, Poly, fresh, lift, total

_CONSTANTS = {"pi": functions.PI, "e": functions.E, "ln2": functions.LN2}
_PLAIN = logic.COMPARISONS | {
    "and",
    "or",
    "min",
    "max",
    "floor",
    "ceiling",
    "log2",
    "hold",
    "group",
}
_PLAIN |= {"mod", "power", "unset", "copy", "shift", "either"}


def place(at: Location | None) -> list[Any] | None:
    return None if at is None else [at.file, at.line, at.column]


def location(data: Any) -> Location | None:
    return None if data is None else Location(str(data[0]), int(data[1]), int(data[2]))


def encode(p: Poly, names: Mapping[Atom, str]) -> dict[str, Any]:
    made = encode_all([p], names)
    (made["value"],) = made.pop("values")
    return made


def decode(document: Mapping[str, Any], names: Mapping[str, Poly]) -> Poly:
    return decode_all({**document, "values": [document["value"]]}, names)[0]


def encode_all(formulas: Iterable[Poly], names: Mapping[Atom, str]) -> dict[str, Any]:
    nodes: list[Any] = []
    numbers: dict[Atom, int] = {}
    recursions: dict[Recursion, dict[str, Any]] = {}

    def poly(q: Poly) -> list[Any]:
        return [
            [written(c), *([node(atom), written(power)] for atom, power in m)]
            for m, c in q.terms.items()
        ]

    def node(atom: Atom) -> int:
        if atom not in numbers:
            made = [atom.op, data(atom), *map(poly, atom.args)]
            numbers[atom] = len(nodes)
            nodes.append(made)
        return numbers[atom]

    def data(atom: Atom) -> Any:
        match atom.op, atom.data:
            case "symbol", (name, *_):
                return names.get(atom, [name, atom.integer, atom.sign])
            case "sum" | "search", (i, at):
                return [node(i), place(at)]
            case "system", (i, variables, at):
                return [node(i), list(map(node, variables)), place(at)]
            case "run", (metric, at):
                return [metric, place(at)]
            case "sweep", (slot, stride, i):
                return [slot, stride, node(i)]
            case "hazard", site:
                ends = [None if end is None else str(end) for end in (site.low, site.high)]
                return [site.kind, place(site.at), site.text, *ends, site.number]
            case "call", function:
                recursions.setdefault(function, {})
                return list(recursions).index(function)
        return atom.data

    values = list(map(poly, formulas))
    while pending := [function for function, entry in recursions.items() if not entry]:
        for f in pending:
            recursions[f] |= {
                "name": f.name,
                "at": place(f.location),
                "integer": f.integer,
                "sign": f.sign,
                "recurs": f.recurs,
            }
            recursions[f] |= {"parameters": list(map(node, f.parameters)), "body": poly(f.body)}
    return {"nodes": nodes, "functions": list(recursions.values()), "values": values}


def decode_all(document: Mapping[str, Any], names: Mapping[str, Poly]) -> list[Poly]:
    nodes: list[Poly] = []
    recursions = [
        Recursion(
            str(f["name"]),
            location(f["at"]),
            bool(f["integer"]),
            int(f["sign"]),
            recurs=bool(f.get("recurs", True)),
        )
        for f in document["functions"]
    ]

    def poly(terms: Any) -> Poly:
        products = []
        for c, *factors in terms:
            products.append(lift(fraction(c)))
            for number, power in factors:
                products[-1] *= functions.raise_to(nodes[number], fraction(power))
        return total(products)

    def variable(number: int) -> Atom:
        (atom,) = nodes[number].atoms()
        return atom

    def slot(data: Any) -> Slot:
        return Slot(min(int(data[0]), 64), bool(data[1]))

    for op, data, *args in document["nodes"]:
        if op == "symbol":
            own = not isinstance(data, str)
            nodes.append(
                fresh(str(data[0]), integer=bool(data[1]), sign=int(data[2])).poly
                if own
                else names[data]
            )
            continue
        if op in ("constant", "undefined"):
            nodes.append(_CONSTANTS[data] if op == "constant" else functions.UNDEFINED)
            continue
        if op in ("sum", "search"):
            data = variable(data[0]), location(data[1])
        elif op == "system":
            data = variable(data[0]), tuple(map(variable, data[1])), location(data[2])
        elif op == "run":
            data = str(data[0]), location(data[1])
        elif op == "sweep":
            data = slot(data[0]), int(data[1]), variable(data[2])
        elif op in ("read", "write"):
            data = slot(data)
        elif op == "hazard" and data[0] in hazards.KINDS:
            low, high = (None if end is None else int(end) for end in data[3:5])
            data = hazards.Site(data[0], location(data[1]), str(data[2]), low, high, int(data[5]))
        elif op == "between":
            data = bool(data[0]), bool(data[1]), int(data[2])
        elif op == "float" and data[0] in floats.OPERATIONS and data[1] in floats.PRECISION:
            data = tuple(data)
        elif op == "literal":
            nodes.append(
                doubles.literal(float(data) if data in doubles.SPECIAL else fraction(data))
            )
            continue
        elif op == "table":
            data = tuple((int(offset), slot(kind)) for offset, kind in data)
        elif op in ("state", "fill", "call"):
            data = recursions[data] if op == "call" else int(data)
        elif op not in _PLAIN and not (
            op == "apply" and data in (*functions.INTEGER_FUNCTIONS, *functions.REAL_FUNCTIONS)
        ):
            raise ValueError(f"unknown operation {op!r}")
        nodes.append(construct(op, data, tuple(map(poly, args))))
    for recursion, entry in zip(recursions, document["functions"], strict=True):
        recursion.parameters, recursion.body = (
            tuple(map(variable, entry["parameters"])),
            poly(entry["body"]),
        )
    return list(map(poly, document["values"]))
