"""What became of each loop and branch that bears on a result."""

from __future__ import annotations

from collections.abc import Container, Iterator

from qir_symbolic.estimate.record import Explanation, Result
from qir_symbolic.frontend.program import T_ALONE
from qir_symbolic.ir.model import Function, Operand, callee
from qir_symbolic.ir.names import parse
from qir_symbolic.passes.extract import Extraction
from qir_symbolic.passes.shared.analysis import Analysis, Remark
from qir_symbolic.symbolic.arrays import cells_of
from qir_symbolic.symbolic.rewrite import as_condition
from qir_symbolic.symbolic.terms import CODE, OPEN, UNKNOWN, Poly, walk
from qir_symbolic.symbolic.writing.tree import Builder

_LONGEST_DETAIL = 200
_FETCHES = {"load", "call", "extractvalue", "alloca"}

_REMEDIES: dict[bytes | None, str] = {
    b"Toffoli": "Q_COST(Toffoli, k) adds no T; lib::cost_toffolis(k) does",
    b"rotations": "Q_COST(rotations, k) adds no T and no error; lib::cost_rotations(k) does",
}


def explanations(found: Extraction, results: dict[str, Result]) -> tuple[Explanation, ...]:
    bounds = {note.location: note.text for result in results.values() for note in result.bounds}
    residuals = {
        note.location: note.text for result in results.values() for note in result.residuals
    }
    remarks = found.analyses[1].remarks | found.analyses[0].remarks
    for at in residuals.keys() - remarks.keys():
        remarks[at] = Remark("loop" if "loop" in residuals[at] else "operation", None)
    made = []
    for at, remark in sorted(remarks.items()):
        formula = remark.formula
        if formula is None or formula.flags & (OPEN | UNKNOWN) or formula.size > _LONGEST_DETAIL:
            shown = None
        else:
            shown = (
                Builder().condition(as_condition(formula))
                if remark.kind == "branch"
                else Builder().tree(formula)
            )
        outcome = "left" if at in residuals else "bounded" if at in bounds else "closed"
        usual = "both arms are kept" if remark.kind == "branch" else "summed exactly"
        reason = residuals.get(at) or bounds.get(at) or remark.how or usual
        made.append(Explanation(at, remark.kind, shown, outcome, reason, remark.at_most))
    return tuple(made)


def doubtful_costs(analysis: Analysis) -> Iterator[str]:
    """A note for each black box whose T gates may be missing, or counted twice."""
    wants_t, alone = "T" in analysis.options.metrics, T_ALONE in analysis.options.derived
    asked = {b"Toffoli": wants_t, b"rotations": wants_t or alone}
    for function in filter(analysis.wrote, analysis.followed):
        calls = (made for made in function.instructions if made.op == "call")
        adds = (made for made in calls if callee(made) == "qadf_add")
        stated = {analysis.module.string(made.operands[1]): made.location for made in adds}
        for metric in () if b"T" in stated else (m for m in asked if m in stated and asked[m]):
            yield f"{stated[metric]}: {_REMEDIES[metric]}"
        is_gate = parse(function.name).path == ("qadf", "custom", "Toffoli")
        if alone and {b"T", b"Toffoli"} <= stated.keys() and not is_gate:
            yield (
                f"{stated[b'T']}: these T gates count besides the Toffolis; "
                "if they are the Toffolis' own, write lib::cost_toffolis(k) for both"
            )


def _is_plain(function: Function, value: Operand, is_entry: bool) -> bool:
    """Whether it is arithmetic on constants and the entry's numbers, and so from no register."""
    seen, waiting = set(), [value]
    while waiting:
        if (operand := waiting.pop()).kind == "local" and operand.value not in seen:
            seen.add(operand.value)
            made = function.definitions.get(operand.value)
            if made.op in _FETCHES if made else not is_entry:
                return False
            waiting += made.operands if made else []
    return True


def loose_qubits(analysis: Analysis) -> Iterator[str]:
    """A note for each gate that plainly acts on a qubit which `qubits` leaves out."""
    program = analysis.program
    gates = {f.name for f in analysis.followed if program.is_gate(f.name, f.location)}
    for function in filter(analysis.wrote, analysis.followed):
        is_entry = function.title == program.entry
        for made in function.instructions:
            if made.op == "call" and callee(made) in gates:
                wires = (x for x in made.operands[1:] if x.type.kind == "int")
                if any(_is_plain(function, wire, is_entry) for wire in wires):
                    yield (
                        f"{made.location}: this gate's qubit is in no register, so `qubits` and "
                        "a machine leave it out; give the whole number with --logical-qubits"
                    )


def table_names(analyses: list[Analysis], formulas: list[Poly]) -> dict[Poly, str]:
    """The variables that the formulas' tables hold the first values of."""
    coded = [p for p in formulas if p.flags & CODE]
    return {
        atom.poly: title.rpartition(".")[2]
        for atom in walk(coded)
        if atom.op == "table"
        for analysis in analyses
        for title, cells in analysis.statics.tables()
        if len(cells) >= len(atom.data) and cells_of(atom).items() <= cells.items()
    }


def as_written(name: str, words: Container[str]) -> str:
    """A variable's name, less the number that Clang adds where a function has several of it."""
    while name[-1:].isdigit() and name not in words:
        name = name[:-1]
    return name
