"""Finds an assumption under which long formulas would be much shorter."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import suppress

from qir_symbolic import limits
from qir_symbolic.errors import LimitError
from qir_symbolic.estimate.record import Record
from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.logic import FALSE, TRUE
from qir_symbolic.symbolic.proofs.facts import Facts
from qir_symbolic.symbolic.proofs.refine import refine_guarded
from qir_symbolic.symbolic.rewrite import Substitution
from qir_symbolic.symbolic.terms import CODE, Atom, Poly, symbol, walk

_SHORT, _LONGEST = 60, 20_000  # nodes
_NODES_IN_A_UNIT = 20  # of work
_WORTH = 0.75  # of the length


def _candidates(parameters: dict[str, Poly]) -> Iterator[tuple[str, Atom]]:
    """The weakest first."""
    for least in (0, 1, 2, 3, 4):
        yield from ((f"{name} >= {least}", logic.ge(x, least)) for name, x in parameters.items())
    for (a, x), (b, y) in itertools.permutations(parameters.items(), 2):
        yield f"{a} >= {b}", logic.ge(x, y)


def shortening(record: Record) -> str | None:
    formulas = [result.formula for result in record.results.values()]
    length = sum(p.size for p in formulas)
    if not _SHORT < length < _LONGEST or any(p.flags & CODE for p in formulas):
        return None
    cased = [a for a in walk(formulas) if a.is_condition or a.op in ("min", "max")]
    deciding = frozenset().union(*(atom.free for atom in cased))
    own = [s for s in record.symbols if not s.is_epsilon]
    signed = Substitution({symbol(s.name, integer=s.atom.integer): s.atom.poly for s in own})
    facts = Facts().assume(*(signed.condition(a.holds) for a in record.assumptions))
    best, shortest = None, length * _WORTH
    with suppress(LimitError), limits.after(limits.HINT_WORK, limits.give_up):
        for text, c in _candidates({s.name: s.atom.poly for s in own if s.atom in deciding}):
            limits.check_time(length // _NODES_IN_A_UNIT)
            if facts.decide(c) not in (TRUE, FALSE):
                found = sum(refine_guarded(p, facts.assume(c)).size for p in formulas)
                if found < shortest:
                    best, shortest = text, found * _WORTH
    return best
