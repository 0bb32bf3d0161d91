"""A record as data that means the same in any process. An atom's number does so only in its own."""

from __future__ import annotations

import dataclasses
import io
import pickle
from typing import Any

from qir_symbolic.estimate.record import Record
from qir_symbolic.export.text import detail
from qir_symbolic.saved import graph
from qir_symbolic.symbolic.epsilons import Epsilon, epsilon_of
from qir_symbolic.symbolic.logic import bracket
from qir_symbolic.symbolic.rewrite import as_condition
from qir_symbolic.symbolic.terms import Atom, Poly, symbol, walk

_Input = tuple[str, bool, int, Epsilon | None]  # name, whether an integer, sign, tag
Packed = tuple[list[_Input], dict[str, Any], bytes]


def _inputs(record: Record) -> dict[Atom, _Input]:
    found: dict[Atom, _Input] = {}
    for s in record.symbols:
        if not s.is_epsilon:
            plain = symbol(s.name, integer=s.atom.integer)
            found[plain] = s.name, plain.integer, plain.sign, None
        found[s.atom] = s.name, s.atom.integer, s.atom.sign, epsilon_of(s.atom)
    return dict(sorted(found.items()))  # so that a new process numbers them in this order


def _shown(record: Record) -> Record:
    """Without the analysis's own variables, which no output holds."""
    formulas = [result.formula for result in record.results.values()]
    formulas += [share.formula for share in record.shares or ()]
    used = {*walk(formulas), *(s.atom for s in record.symbols)}
    return dataclasses.replace(
        record,
        names={p: name for p, name in record.names.items() if used.issuperset(p.atoms())},
        explanations=tuple(dataclasses.replace(e, detail=detail(e)) for e in record.explanations),
    )


def pack(record: Record) -> Packed:
    """All formulas go in one graph, so that those which share a residual loop still do."""
    inputs, formulas = _inputs(record), list[Poly]()

    class Packer(pickle.Pickler):
        def persistent_id(self, part: object) -> tuple[str, int] | None:
            if isinstance(part, Poly):
                kind, formula = "formula", part
            elif isinstance(part, Atom):
                named = part.op == "symbol"
                kind, formula = ("symbol", part.poly) if named else ("condition", bracket(part))
            else:
                return None
            formulas.append(formula)
            return kind, len(formulas) - 1

    Packer(rest := io.BytesIO()).dump(_shown(record))
    names = {atom: str(k) for k, atom in enumerate(inputs)}
    return list(inputs.values()), graph.encode_all(formulas, names), rest.getvalue()


def unpack(packed: Packed) -> Record:
    inputs, code, rest = packed
    names = {
        str(k): symbol(name, integer=integer, sign=sign, tag=kind).poly
        for k, (name, integer, sign, kind) in enumerate(inputs)
    }
    formulas = graph.decode_all(code, names)

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, key: tuple[str, int]) -> object:
            kind, formula = key[0], formulas[key[1]]
            if kind == "condition":
                return as_condition(formula)
            return formula.atom if kind == "symbol" else formula

    record: Record = Unpacker(io.BytesIO(rest)).load()
    return record
