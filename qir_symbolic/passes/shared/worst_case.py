"""Table 1, row 3: the one place where an unknown turns into a bound, or into a refusal.

if (Measure(q)) A else B      costs      max(A, B), for each metric
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from qir_symbolic.passes.shared.analysis import Analysis
from qir_symbolic.passes.shared.tally import HAZARDS, Check, Key, Metric, Refusal, Tally, add
from qir_symbolic.symbolic.proofs.bounds import UP, Bounder
from qir_symbolic.symbolic.proofs.facts import Facts
from qir_symbolic.symbolic.proofs.refine import merge_guards, refine
from qir_symbolic.symbolic.sums.summation import close_sums
from qir_symbolic.symbolic.terms import SUM, UNKNOWN, Atom, Poly, partition, term, total
from qir_symbolic.symbolic.unknowns import Cause, cause_of, slack, split_slack

Hidden = Callable[[Atom], bool]


def is_unknown(atom: Atom) -> bool:
    return bool(atom.flags & UNKNOWN)


def worst_tally(
    analysis: Analysis, counts: Tally, facts: Facts, hidden: Hidden = is_unknown
) -> Tally:
    result: Tally = {}
    for key, amount in counts.items():
        add(result, key, worst(analysis, key, amount, facts, hidden, result))
    return result


def worst(
    analysis: Analysis, key: Key, amount: Poly, facts: Facts, hidden: Hidden, refusals: Tally
) -> Poly:
    """A bound on one counter that has no hidden atom. If there is none, a refusal is counted."""
    if key is HAZARDS or not any(map(hidden, amount.atoms())):
        return amount
    varying, fixed = partition(merge_guards(refine(amount, facts)), hidden)
    marks, varying = split_slack(varying)
    fixed += total(atom.poly for atom in marks.atoms() if atom.op == "slack")
    if not varying.terms:
        return fixed
    shared = set.intersection(
        *({f for f in m if f[0].is_condition and not hidden(f[0])} for m in varying.terms)
    )
    guard = term(tuple(sorted(shared)))
    if isinstance(key, Refusal):
        return fixed + guard
    if isinstance(key, Check):
        return fixed + guard * slack(Cause("a value that is not known"))
    assert isinstance(key, Metric)
    most = Bounder(hidden, facts).bound(varying, UP)
    if most is None:
        add(refusals, _refusal(analysis, key, varying), guard)
        return fixed
    most = close_sums(most, facts) if most.flags & SUM else most
    return fixed + most + guard * total(map(slack, _causes(analysis, varying, hidden)))


def _causes(analysis: Analysis, varying: Poly, hidden: Hidden) -> list[Cause]:
    causes = []
    for atom in filter(hidden, varying.atoms()):
        if not atom.flags & UNKNOWN:
            continue
        cause = cause_of(atom.poly)
        if atom in analysis.branches:
            causes.append(
                Cause(
                    f"this branch depends on {cause.text}, and takes its dearer arm",
                    analysis.branches[atom][0],
                    classical=cause.root.classical,
                    lacks_data=cause.root.lacks_data,
                )
            )
        elif cause.inner is not None:
            causes.append(cause)
        else:
            causes.append(
                Cause(
                    f"the worst case is taken over {cause.text}",
                    cause.location or analysis.location,
                    classical=cause.classical,
                    lacks_data=cause.lacks_data,
                )
            )
    return list(dict.fromkeys(causes)) or [analysis.by_chance("a branch takes its dearer arm")]


def _refusal(analysis: Analysis, key: Metric, varying: Poly) -> Refusal:
    unbounded = [atom for atom in varying.atoms() if atom.flags & UNKNOWN and not atom.is_condition]
    cause = (
        cause_of(unbounded[0].poly if unbounded else varying)
        if varying.flags & UNKNOWN
        else Cause("a loop")
    )
    at = analysis.amounts.get(cause) or cause.location or analysis.location
    root = cause.inner or cause
    remedy = root.remedy or "give the amount in terms of the entry's parameters"
    return Refusal(
        f"{key.name} has no bound: it depends on {root.text}",
        at,
        remedy,
        root if root.location != at else replace(root, location=None),
    )
