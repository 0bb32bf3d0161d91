"""The JSON format of an estimate, both ways. docs/formats.md describes it."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from typing import Any

from qir_symbolic.errors import Location
from qir_symbolic.estimate.record import (
    ERROR,
    Assumption,
    Explanation,
    Note,
    Record,
    Result,
    Share,
    Symbol,
    epsilon_symbol,
)
from qir_symbolic.estimate.synthesis import Synthesis
from qir_symbolic.evaluate.caveats import Caveat, caveats_at
from qir_symbolic.export.dialects import Sympy
from qir_symbolic.export.layout import Layout
from qir_symbolic.export.text import detail
from qir_symbolic.export.wolfram import wolfram_names
from qir_symbolic.host import digits
from qir_symbolic.saved import graph, order, program
from qir_symbolic.symbolic.epsilons import LARGEST_EPSILON
from qir_symbolic.symbolic.logic import TRUE, bracket
from qir_symbolic.symbolic.parsing import parse_formula
from qir_symbolic.symbolic.rewrite import as_condition
from qir_symbolic.symbolic.terms import CODE, ZERO, Number, Poly, symbol, tidy, walk

FORMAT_VERSION = 1
_LONGEST_TEXT = 600  # nodes; Python's parser cannot take much longer sums


def plain(values: Mapping[str, Number]) -> dict[str, Any]:
    return {name: digits.plain(value) for name, value in values.items()}


def _notes(notes: tuple[Note, ...]) -> list[dict[str, Any]]:
    return [
        {
            "file": n.location.file,
            "line": n.location.line,
            "column": n.location.column,
            "reason": n.text,
        }
        for n in notes
    ]


def labels(result: Result) -> dict[str, Any]:
    return {"exact": result.exact, "expected": result.expected, "bounded_at": _notes(result.bounds)}


def caveats(found: Iterable[Caveat]) -> list[dict[str, str]]:
    return [{"at": caveat.at, "text": caveat.text} for caveat in found]


def model(synthesis: Synthesis) -> dict[str, Any]:
    found = {"name": synthesis.name, "formula": synthesis.formula, "expected": synthesis.expected}
    return found | ({"exact_angles": True} if synthesis.exact_angles else {})


def envelope(kind: str, record: Record, layout: Layout) -> dict[str, Any]:
    """The keys that every document about a record has."""
    return {
        "format_version": FORMAT_VERSION,
        "kind": kind,
        "entry": record.entry,
        "assumptions": layout.assumption_lines(),
        "synthesis": model(record.synthesis),
        "form": record.form,
        "granularity": record.granularity,
        "notes": record.notes,
    }


def explanations(record: Record) -> list[dict[str, Any]]:
    return [
        {
            "at": graph.place(e.location),
            "kind": e.kind,
            "formula": detail(e),
            "at_most": e.at_most,
            "outcome": e.outcome,
            "reason": e.reason,
        }
        for e in record.explanations
    ]


def _reads_back(p: Poly) -> bool:
    """Whether a formula's text gives the same formula again. A popcount is written as a sum."""
    short = not p.flags & CODE and p.size < _LONGEST_TEXT
    return short and all(atom.data != "popcount" for atom in walk([p]))


def to_document(record: Record) -> dict[str, Any]:
    layout, names = Layout(record), {s.atom: s.name for s in record.symbols}
    show, wolfram, needed = Sympy(names), wolfram_names(names.values()), record.needed
    plain = {
        symbol(s.name, integer=s.atom.integer): s.name for s in record.symbols if not s.is_epsilon
    }

    def formula(p: Poly) -> Any:
        return show(layout.builder.tree(p)) if _reads_back(p) else graph.encode(p, names | plain)

    def described(s: Symbol) -> dict[str, Any]:
        entry = {
            "name": s.name,
            "kind": "epsilon" if s.is_epsilon else "parameter",
            "wolfram": wolfram[s.name],
        }
        if s.is_epsilon:
            return entry | {
                "type": s.types[0],
                "types": s.types,
                "path": s.path,
                "context": s.context,
                **({"most": digits.written(s.most)} if s.most > 1 else {}),
            }
        return entry | {"integer": s.atom.integer, "sign": s.atom.sign}

    results = {}
    for metric, result in record.results.items():
        text = None if result.is_code else show(layout.whole(layout.formulas[metric]))
        results[metric] = {
            "expr": text,
            **labels(result),
            "closed": result.closed,
            "left_at": _notes(result.residuals),
        }
        if text is None or not _reads_back(result.formula):
            results[metric]["code"] = graph.encode(result.formula, names)
    shares = record.shares and [
        {
            "metric": s.metric,
            "path": s.path,
            "line": graph.place(s.line),
            "expr": formula(s.formula),
        }
        for s in record.shares
    ]
    inputs = frozenset(names)
    worth = {
        p: name
        for p, name in record.names.items()
        if p.free <= inputs and not p.flags & CODE and p.size < 60
    }
    made = envelope("estimate", record, layout) | {
        "symbols": [described(s) for s in needed],
        "results": results,
        "explanations": explanations(record),
        "breakdown": shares,
        "other_symbols": [described(s) for s in record.symbols if s not in needed],
        "fixed": {name: digits.written(value) for name, value in record.values.items()},
        "conditions": [
            {
                "holds": "True" if a.holds is TRUE else formula(bracket(a.holds)),
                "text": a.text,
                "at": graph.place(a.source),
            }
            for a in record.assumptions
        ],
        "variables": [
            {"name": name, "expr": formula(p)}
            for p, name in worth.items()
            if any(a.args for a in p.atoms())
        ],
    }
    # As text, since nobody reads it, and laid out it would be most of the file.
    made["hazards"] = json.dumps(graph.encode(record.hazards, names), separators=(",", ":"))
    made["caveats"] = caveats(caveats_at(record, {}))
    if record.rerun is not None:
        made["program"] = program.encode(record.rerun)
    return order.of(made, "results", "fixed")


def _identifier(name: object) -> str:
    if not isinstance(name, str) or not name.replace("$", "_").isidentifier():
        raise ValueError(f"{name!r} is not a name")
    return name


def exactly(text: str) -> Number:
    return tidy(digits.fraction(text))


def _symbol(entry: Mapping[str, Any]) -> Symbol:
    name = _identifier(entry["name"])
    if entry["kind"] == "parameter":
        return Symbol(name, symbol(name, integer=bool(entry["integer"]), sign=int(entry["sign"])))
    types = tuple(map(_identifier, entry["types"]))
    most = exactly(entry["most"]) if "most" in entry else LARGEST_EPSILON
    return epsilon_symbol(name, types, most, tuple(map(int, entry["path"])), str(entry["context"]))


def _metrics(document: Mapping[str, Any], first: str | None) -> tuple[list[str], bool]:
    """The costs in order and then the error, and whether the first is known to be the first."""
    found = list(order.restored(document, "results", [first] if first else []))
    known = order.is_known(document) and ("order" in document or found[-1:] == [ERROR])
    metrics = sorted(found, key=lambda m: (m == ERROR, not known and m != first))
    return metrics, known or len(found) <= 2 or first in found


def from_document(document: Mapping[str, Any], first: str | None = None) -> Record:
    """`first` is the metric to lead with if the file has lost its order."""
    metrics, ordered = _metrics(document, first)
    fixed = order.restored(
        document, "fixed", (line.partition(" = ")[0] for line in document["assumptions"])
    )
    symbols = sorted(
        (_symbol(entry) for entry in [*document["symbols"], *document["other_symbols"]]),
        key=lambda s: s.is_epsilon,
    )
    names = {s.name: s.atom.poly for s in symbols}
    # A symbol's sign would make its own assumption vanish.
    plain = names | {
        s.name: symbol(s.name, integer=s.atom.integer).poly for s in symbols if not s.is_epsilon
    }

    def formula(data: Any, scope: Mapping[str, Poly] = names) -> Poly:
        return parse_formula(data, scope) if isinstance(data, str) else graph.decode(data, scope)

    def notes(entries: Any) -> tuple[Note, ...]:
        return tuple(
            Note(Location(str(n["file"]), int(n["line"]), int(n["column"])), str(n["reason"]))
            for n in entries
        )

    results = {
        _identifier(metric): Result(
            formula(r.get("code") or r["expr"]),
            notes(r["bounded_at"]),
            notes(r["left_at"]),
            bool(r["expected"]),
        )
        for metric, r in ((m, document["results"][m]) for m in metrics)
    }
    if "error" not in results or any(
        r.exact != document["results"][m]["exact"] for m, r in results.items()
    ):
        raise ValueError("its results are not consistent")
    synthesis, shares = document["synthesis"], document["breakdown"]
    return Record(
        entry=str(document["entry"]),
        results=results,
        symbols=tuple(symbols),
        assumptions=tuple(
            Assumption(
                as_condition(formula(c["holds"], plain)), str(c["text"]), graph.location(c["at"])
            )
            for c in document["conditions"]
        ),
        synthesis=Synthesis(
            str(synthesis["name"]),
            str(synthesis["formula"]),
            bool(synthesis["expected"]),
            bool(synthesis.get("exact_angles")),
        ),
        form=str(document["form"]),
        granularity=str(document["granularity"]),
        values={_identifier(name): exactly(value) for name, value in fixed.items()},
        names={formula(v["expr"]): _identifier(v["name"]) for v in document["variables"]},
        explanations=tuple(
            Explanation(
                graph.location(e["at"]) or Location(""),
                str(e["kind"]),
                str(e["formula"]),
                str(e["outcome"]),
                str(e["reason"]),
                bool(e["at_most"]),
            )
            for e in document["explanations"]
        ),
        shares=None
        if shares is None
        else tuple(
            Share(
                str(s["metric"]),
                tuple(map(str, s["path"])),
                graph.location(s["line"]),
                formula(s["expr"]),
            )
            for s in shares
        ),
        notes=(*map(str, document["notes"]), *[order.UNKNOWN] * (not ordered)),
        hazards=graph.decode(json.loads(document["hazards"]), names)
        if "hazards" in document
        else ZERO,
        rerun=program.decode(document["program"]) if "program" in document else None,
    )
