"""The text format."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from qir_symbolic import limits
from qir_symbolic.estimate import values
from qir_symbolic.estimate.record import Explanation, Record
from qir_symbolic.evaluate.caveats import Caveat, caveats_at
from qir_symbolic.evaluate.points import Quantity, shown
from qir_symbolic.export.hints import shortening
from qir_symbolic.export.layout import Layout, label
from qir_symbolic.symbolic.residual import Recursion
from qir_symbolic.symbolic.rewrite import substitute
from qir_symbolic.symbolic.terms import Number, Poly, symbol, walk
from qir_symbolic.symbolic.writing.dialect import Dialect
from qir_symbolic.symbolic.writing.tree import Node

_WIDTH = 100


def wrapped(head: str, text: str) -> str:
    """Break before an operator, or else at any space."""
    glued = text.replace(" + ", " +\0").replace(" - ", " -\0")
    lines = textwrap.wrap(
        glued, _WIDTH, initial_indent=head, subsequent_indent=" " * min(len(head), 16),
        break_long_words=False, break_on_hyphens=False,
    )  # fmt: skip
    return "\n".join(lines).replace("\0", " ")


def _code(layout: Layout, show: Dialect) -> Iterator[tuple[str, str]]:
    """The definitions of residual loops, recursions and tables."""
    pending: list[Poly] = [result.formula for result in layout.record.results.values()]
    seen: set[object] = set()
    while pending:
        for atom in walk([pending.pop(0)]):
            if atom.op == "system" and atom.data not in seen:
                seen.add(atom.data)
                i, variables, _ = atom.data
                trip = show.local(i)
                earlier = {
                    v: symbol(f"{show.local(v)}[{trip}]", integer=v.integer, sign=v.sign).poly
                    for v in variables
                }
                for variable, start, update in zip(
                    variables, atom.args, atom.args[len(variables) :], strict=False
                ):
                    yield f"{show.local(variable)}[0]", show(layout.builder.tree(start))
                    yield (
                        f"{show.local(variable)}[{trip} + 1]",
                        show(layout.builder.tree(substitute(update, earlier))),
                    )
            elif atom.op == "table" and atom not in seen:
                seen.add(atom)
                values = atom.args[1:]
                if any(value.free for value in values):
                    yield (
                        show.table(atom),
                        f"[{', '.join(show(layout.builder.tree(v)) for v in values)}]",
                    )
                else:
                    yield show.table(atom), f"a table of {len(values):,} constants"
            elif atom.op == "call" and atom.data not in seen:
                function: Recursion = atom.data
                seen.add(function)
                pending.append(function.body)
                names = ", ".join(p.data.name for p in function.parameters)
                head = f"{show.function(function)}({names})"
                yield head, show(layout.builder.tree(function.body))


def formula_lines(layout: Layout) -> list[str]:
    record, show = layout.record, Dialect(layout.names | layout.tables)
    width = max(map(len, record.results))
    lines = []
    for metric, result in record.results.items():
        node = layout.formulas[metric]
        text = (
            show(node)
            if node.size < limits.FORMULA_NODES
            else "(too long to print; `evaluate` gives its value)"
        )
        lines.append(wrapped(f"{metric:{width}} {'=' if result.exact else '<='} ", text))
    parts = [(own.data.name, show(node)) for own, node in layout.definitions.items()] + list(
        _code(layout, show)
    )
    lines += [
        wrapped(f"{'' if i else 'where':{5}} {name} = ", text)
        for i, (name, text) in enumerate(parts)
    ]
    return lines


def status_lines(layout: Layout, assumptions: bool = True) -> list[str]:
    """What kind of answer this is, why, and under which assumptions."""
    record = layout.record
    kinds: dict[str, list[str]] = {}
    for metric, result in record.results.items():
        kinds.setdefault(label(result), []).append(metric)
    lines = ["; ".join(f"{', '.join(metrics)}: {kind}" for kind, metrics in kinds.items())]
    notes = sorted(
        {note for result in record.results.values() for note in result.bounds + result.residuals}
    )
    lines += [f"  {note.location}: {note.text}" for note in notes]
    if assumptions:
        lines.append(
            wrapped(
                "Assuming:  ",
                ", ".join(line.replace(" ", "\0") for line in layout.assumption_lines())
                or "nothing",
            )
        )
    lines.append(f"Synthesis: {record.synthesis}")
    lines += [
        f"Context:   {s.name} is {s.types[0]} under {s.context}" for s in record.needed if s.context
    ]
    return lines + [f"Note:      {note}" for note in record.notes]


def value_lines(record: Record, found: Mapping[str, Quantity]) -> list[str]:
    width = max(map(len, found))
    return [
        f"{m:{width}} {'=' if record.results[m].exact else '<='} {shown(value)}"
        for m, value in found.items()
    ]


def caveat_lines(found: Iterable[Caveat]) -> list[str]:
    return [f"Caveat:    {caveat}" for caveat in found]


class SweepCaveats:
    """Each line of the source once, with the first point that has a caveat there."""

    def __init__(self) -> None:
        self._first: dict[str, tuple[Mapping[str, Number], Caveat]] = {}
        self._counts = Counter[str]()

    def add(self, point: Mapping[str, Number], found: Iterable[Caveat]) -> None:
        for caveat in found:
            self._first.setdefault(caveat.at, (point, caveat))
            self._counts[caveat.at] += 1

    def lines(self) -> Iterator[str]:
        for at, (point, caveat) in self._first.items():
            where, more = values.listed(point), self._counts[at] - 1
            where += f", and at {more:,} more" if more else ""
            yield caveat_lines([caveat])[0] + f" (at {where})" * bool(point)


def detail(explanation: Explanation) -> str:
    found = explanation.detail
    return Dialect()(found) if isinstance(found, Node) else found or ""


def explanation_lines(record: Record) -> list[str]:
    lines = []
    for found in record.explanations:
        formula = detail(found)
        if found.kind in ("branch", "operation"):
            what = f"branch on {formula}" if formula else found.kind
        else:
            unit = "trips" if found.kind == "loop" else "levels"
            count = (
                f"{'at most ' * found.at_most}{formula} {unit}"
                if formula
                else f"no formula for its {unit}"
            )
            what = f"{found.kind}, {count}"
        lines.append(f"{found.location}: {what}: {found.outcome} ({found.reason})")
    return lines or ["No loop or branch bears on the results."]


def render(record: Record) -> str:
    layout = Layout(record)
    status = status_lines(layout) + caveat_lines(caveats_at(record, {}))
    if hint := shortening(record):
        status.append(f"Hint:      --assume '{hint}' would shorten these formulas")
    return "\n".join([record.entry, "", *formula_lines(layout), "", *status]) + "\n"
