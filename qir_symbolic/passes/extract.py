"""The function pass: takes the counters at the entry's return, and finishes them as formulas."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field

from qir_symbolic import limits
from qir_symbolic.errors import Error, Location
from qir_symbolic.estimate.record import ERROR, Assumption, Note, Result
from qir_symbolic.frontend.program import DEPTHS, ENTRY, Parameter, Program
from qir_symbolic.ir.model import Instruction
from qir_symbolic.ir.module import Module
from qir_symbolic.passes.assumptions import Domain, parse_assumption, plain_symbol, requirements
from qir_symbolic.passes.audit import audit
from qir_symbolic.passes.calls.inputs import may_read
from qir_symbolic.passes.memory.heap import Heap
from qir_symbolic.passes.memory.pointers import sole_target
from qir_symbolic.passes.memory.state import State
from qir_symbolic.passes.shared import contexts, tally
from qir_symbolic.passes.shared.analysis import Analysis, Options
from qir_symbolic.passes.shared.tally import HAZARDS, Check, Metric, Refusal, Tally
from qir_symbolic.passes.shared.worst_case import worst_tally
from qir_symbolic.passes.survey import horizon
from qir_symbolic.passes.survey.callgraph import CallGraph
from qir_symbolic.passes.survey.preset import forget_settings
from qir_symbolic.passes.values import bearing, words
from qir_symbolic.passes.values.instructions import execute
from qir_symbolic.passes.walk import Walker
from qir_symbolic.symbolic import residual
from qir_symbolic.symbolic.functions import UNDEFINED
from qir_symbolic.symbolic.hazards import Site
from qir_symbolic.symbolic.logic import FALSE, TRUE
from qir_symbolic.symbolic.numeric.constants import fold
from qir_symbolic.symbolic.proofs.bounds import UP, Bounder
from qir_symbolic.symbolic.proofs.facts import Facts
from qir_symbolic.symbolic.proofs.refine import refine, refine_guarded
from qir_symbolic.symbolic.rewrite import Substitution, ideal
from qir_symbolic.symbolic.sums.summation import close_sums
from qir_symbolic.symbolic.terms import ONE, PARTIAL, ZERO, Poly, partition, walk
from qir_symbolic.symbolic.tidy import (
    with_ceilings,
    without_edge_cases,
    without_residue_cases,
    without_twin_floors,
)
from qir_symbolic.symbolic.unknowns import Cause, split_slack

_FAILING = {"__assert_fail", "__cxa_throw", "abort", "exit", "_exit", "qadf_fail"}
_LEFT = {
    "sum": "the sum over this loop has no closed form",
    "search": "this loop's trip count has no closed form",
    "system": "a value that this loop carries has no closed form",
    "call": "this recursion has no closed form",
    "run": "the classical code that this needs is run when the values are given",
    "apply": "this operation on bits has no formula",
    "read": "this reads an array that only running the code fills",
}


@dataclass
class Extraction:
    """The counters of both modules, before their epsilons are named."""

    domain: Domain
    inputs: list[Parameter]
    analyses: list[Analysis] = field(default_factory=list)
    counts: dict[Metric, Poly] = field(default_factory=dict)
    assumptions: list[Assumption] = field(default_factory=list)
    facts: Facts = field(default_factory=Facts)
    hazards: Poly = ZERO
    idle: set[str] = field(default_factory=set)  # the parameters on which nothing depends
    is_vague: bool = False  # a bound is owed to classical code that could not be followed
    refusal: Error | None = None  # or this is, and then there are no counts
    awaits: dict[str, Poly] = field(default_factory=dict)  # what running that code may need

    def live_assumptions(self) -> list[Assumption]:
        """The domain's, less those about idle parameters."""
        stated = self.domain.assumptions()
        return [a for a in stated if not any(x.data.name in self.idle for x in a.holds.free)]


def _follow(
    module: Module, program: Program, options: Options, domain: Domain
) -> tuple[Analysis, Tally]:
    """Follow the program, and again whenever its hazards show more arithmetic that wraps."""
    wrapping: set[Instruction] = set()
    for _ in range(limits.WORD_ROUNDS):
        analysis, counts = _follow_once(module, program, options, domain, wrapping)
        if not (more := words.find(analysis, counts.get(HAZARDS, ZERO), domain.facts())):
            break
        wrapping = wrapping | more
    return analysis, counts


def _follow_once(
    module: Module, program: Program, options: Options, domain: Domain, wrapping: set[Instruction]
) -> tuple[Analysis, Tally]:
    analysis = Analysis(module, program, options)
    analysis.words = wrapping
    analysis.symbol_for = domain.value_of
    state, counts = State({}, domain.facts()), dict[tally.Key, Poly]()
    heap = Heap(analysis.statics, analysis.because)
    for name in [*analysis.graph.constructors, ENTRY]:
        function = module.function(name)
        assert function is not None
        if name == ENTRY:
            forget_settings(analysis.statics, heap, state)
        frame = Walker(analysis, function, heap)
        after, more = frame.run([], state)
        tally.add_all(counts, more)
        if after is None:
            counts[Check("{} returns", program.location)] = ZERO + 1
            break
        state = after.state
        if name == ENTRY:
            analysis.idle = _idle(frame, state)
            tally.add_all(counts, _at_exit(analysis, heap, state))
    return analysis, {key: ideal(amount) for key, amount in counts.items()}


def _at_exit(analysis: Analysis, heap: Heap, state: State) -> Tally:
    """A refusal for each destructor of a static, or other handler, that runs gates at the end."""
    refusals: Tally = {}
    handlers = list(analysis.statics.world.at_exit)
    for marked in filter(None, map(analysis.module.function, analysis.graph.destructors)):
        handlers.append((analysis.statics.address(marked.name).poly, ZERO, marked.location))
    for pointer, subject, at in dict.fromkeys(handlers):
        target = sole_target(pointer)
        handler = analysis.module.function(target[0].data.name) if target else None
        if handler is not None:
            counts = Walker(analysis, handler, heap).run([subject], state)[1]
            if not tally.has_costs(counts) and not tally.has_refusals(counts):
                continue
        message = "this may run gates when the program exits, after the entry has returned"
        refusals[Refusal(message, at, "run them inside the entry, as from a local variable")] = ONE
    return refusals


def _idle(entry: Walker, state: State) -> set[str]:
    """The parameters that reach no branch and no counter, such as a qubit's number."""
    dead = (
        made
        for made in entry.function.instructions
        if made.op == "load" and made.type.kind == "int" and made not in entry.shape.slice.live
        if made.operands[0].kind == "local" and made.operands[0].value in entry.env
    )
    values = (execute(entry, made, state) for made in dead)
    return {v.atom.data.name for v in values if v and v.atom and v.atom.op == "symbol"}


def _survey(
    module: Module, program: Program, options: Options
) -> tuple[list[Parameter], list[Assumption]]:
    """The scalars that are read from streams, and what the user's assertions say of the parameters.

    Both shape the facts that the real pass starts from, so they are found first, with no counters.
    """
    mentioned = (
        used for name in module.defined if module.is_users(name) for used in module.mentions(name)
    )
    wanted = {name for name in mentioned if name in _FAILING or may_read(name)}
    if not wanted or not (program.parameters or any(map(may_read, wanted))):
        return [], []
    domain = Domain(program.parameters, [], options.values, signed=False)
    skipped = frozenset(horizon.beyond(CallGraph(module, program.undefined), wanted))
    bare = dataclasses.replace(
        options, metrics=frozenset(), derived=frozenset(), context_depth=0, skipped=skipped
    )
    analysis, counts = _follow(module, program, bare, domain)
    inputs = list(analysis.inputs.values())
    plain = {plain_symbol(parameter) for parameter in (*program.parameters, *inputs)}
    checks = (
        (key, count) for key, count in counts.items() if isinstance(key, Check) and key.written
    )
    needed = (
        a for key, count in checks if count.free <= plain for a in requirements(key, count, Facts())
    )
    return inputs, [a for a in needed if not a.text and a.holds is not FALSE]


def extract(
    program: Program, cost: Module, error: Module, options: Options, assume: Sequence[str]
) -> Extraction:
    inputs, asserted = _survey(cost, program, options)
    parameters = [*program.parameters, *inputs]
    stated = [
        Assumption(c)
        for text in assume
        for c in parse_assumption(text, parameters, map(options.epsilon, program.epsilons))
    ]
    found = Extraction(Domain(parameters, stated + asserted, options.values), inputs)
    both: Tally = {}
    covered: set[Site] = set()
    costs = dataclasses.replace(options, metrics=options.metrics - {ERROR})
    errors = dataclasses.replace(options, metrics=frozenset({ERROR}), derived=frozenset())
    for module, own in ((cost, costs), (error, errors)):
        if own is errors and not any("qadf_add" in error.mentions(f) for f in error.defined):
            found.analyses.append(found.analyses[0])  # no code adds to the error
            break
        analysis, counts = _follow(module, program, own, found.domain)
        inputs += [new for new in analysis.inputs.values() if new not in inputs]
        found.analyses.append(analysis)
        found.hazards += bearing.finished(analysis, counts.pop(HAZARDS, ZERO), covered)
        both |= worst_tally(analysis, counts, found.domain.facts())
    contexts.check(both)
    facts = found.domain.facts()
    both = {key: refine_guarded(amount, facts) for key, amount in both.items()}
    found.idle = idle = set.intersection(*(analysis.idle for analysis in found.analyses))
    refusals = [k for k, amount in both.items() if isinstance(k, Refusal) and fold(amount).terms]
    for refusal in sorted(refusals, key=lambda refusal: refusal.is_classical):
        if not refusal.is_classical:
            raise refusal.error()
        found.refusal = refusal.error()
        return found
    audit(dict.fromkeys(found.analyses))
    found.is_vague = tally.is_vague(both)
    idle -= {x.data.name for a in (*stated, *asserted) for x in a.holds.free}
    idle -= {x.data.name for amount in both.values() for x in amount.free if x.op == "symbol"}
    found.assumptions = found.live_assumptions()
    plain = Substitution(
        {a.atom: x.poly for x, a in found.domain.images.items() if a.atom is not None}
    )
    for key, amount in both.items():
        for need in requirements(key, fold(amount), facts) if isinstance(key, Check) else ():
            holds = facts.decide(need.holds)
            if holds is FALSE:
                raise _always_fails(key, bool(options.values))
            if holds is not TRUE or need.holds is TRUE:
                found.assumptions.append(dataclasses.replace(need, holds=plain.condition(holds)))
                facts = facts.assume(holds)
    found.facts = facts
    found.counts = {key: amount for key, amount in both.items() if isinstance(key, Metric)}
    return found


def _always_fails(check: Check | tally.Key, with_values: bool) -> Error:
    assert isinstance(check, Check)
    what = {
        tally.THROWS: "this check fails",
        tally.ENDS: "this loop never ends",
        tally.RETURNS: "this recursion never ends",
        tally.IN_RANGE: "this index is out of range",
        tally.FINITE_ARGUMENT: "this hands NaN or an infinity to a recursive function",
        tally.FINITE: "this cost is not a finite number",
    }.get(check.what, "this function never returns")
    where = "at the values given" if with_values else "for all inputs that the assumptions allow"
    remedy = (
        "use other values"
        if with_values
        else "fix the code, or widen the assumptions with --assume"
    )
    return Error(f"{what} {where}", check.location, remedy)


def finish(metric: str, amount: Poly, found: Extraction, entry: Location) -> Result:
    facts, analysis = found.facts, found.analyses[metric == ERROR]
    amount = refine_guarded(close_sums(fold(refine(amount, facts)), facts), facts)
    marks, formula = split_slack(amount)
    formula = without_residue_cases(without_edge_cases(formula, facts), facts)
    formula = with_ceilings(without_twin_floors(formula), facts)
    causes: list[Cause] = [atom.data for atom in marks.atoms() if atom.op == "slack"]
    if metric in analysis.options.derived and metric in DEPTHS and formula.terms:
        causes.append(Cause("steps in sequence are added, though they may overlap"))
    if analysis.options.bound:
        formula, more = _dearer_arms(formula, analysis, facts)
        causes += more
    if any(leaf.op != "symbol" for leaf in formula.free):
        raise Error(
            f"{metric} depends on an address in memory", entry, "count with integers, not pointers"
        )
    if any(
        UNDEFINED.atom in dict(m) and not any(a.is_condition for a, _ in m) for m in formula.terms
    ):
        raise Error(
            f"{metric} is undefined: the program divides by zero", entry, "use other values"
        )
    atoms = list(walk([formula]))
    left = {Note(residual.origin(a) or entry, _LEFT[a.op]) for a in atoms if residual.origin(a)}
    kinds = {(atom.op, atom.data) for atom in atoms if atom.op in ("apply", "read")}
    kinds -= {("apply", "popcount")}
    left |= {Note(at, _LEFT[kind[0]]) for at, kind in analysis.code.items() if kind in kinds}
    result = Result(
        formula,
        tuple(
            sorted({Note(c.location or entry, analysis.program.reworded(c.text)) for c in causes})
        ),
        tuple(sorted(left)),
    )
    if not result.closed and not left:
        return dataclasses.replace(
            result,
            residuals=(Note(entry, "the formula is too long or too irregular to write out"),),
        )
    return result


def _dearer_arms(formula: Poly, analysis: Analysis, facts: Facts) -> tuple[Poly, list[Cause]]:
    """The paper's rule for branches. One that keeps an arm from dividing by zero has to stay."""
    guarded, rest = partition(formula, lambda atom: atom.is_condition)
    delicate = Poly({m: c for m, c in guarded.terms.items() if Poly({m: c}).flags & PARTIAL})
    tests = (guarded - delicate).atoms()
    most = Bounder(lambda atom: atom.is_condition, facts).bound(guarded - delicate, UP)
    if most is None or not tests:
        return formula, []
    remarks = analysis.remarks.items()
    places = [analysis.branches[test][0] for test in tests if test in analysis.branches]
    places = (
        places
        or [at for at, remark in remarks if remark.kind == "branch"]
        or list(analysis.remarks)
    )
    causes = [
        Cause("this takes its dearer arm", at) for at in places or [analysis.program.location]
    ]
    return rest + delicate + most, causes
