"""The summation engine.

    sum of min(i, k) for 0 <= i < n      is      sum of i below min(n, k),  plus  k * max(n - k, 0)

A range is cut where a min, a max or a guard changes sides, by residue for a floor or a remainder,
and by level for a rounded logarithm, until each piece is a polynomial times an exponential, which
`series` sums.

The invariant: the pieces are disjoint and cover the range, and in each the body equals the simpler
one that stands for it. So the result is exact. A piece may be empty for some inputs: its upper end
is then raised to its lower, so that the closed form gives 0 and not a negative sum. Whatever
resists, or passes a limit on work, is left as a sum, which is exact too.
"""

from __future__ import annotations

from fractions import Fraction

from qir_symbolic import limits
from qir_symbolic.errors import Location
from qir_symbolic.symbolic import logic, residual
from qir_symbolic.symbolic.functions import (
    ceiling,
    divide,
    floor,
    log2,
    maximum,
    minimum,
    modulo,
    multiply,
    operands,
    power,
)
from qir_symbolic.symbolic.logic import FALSE, TRUE, bracket, ge, lt, negate
from qir_symbolic.symbolic.proofs.facts import Facts, effort
from qir_symbolic.symbolic.proofs.refine import merge_guards, refine
from qir_symbolic.symbolic.rewrite import rename, substitute
from qir_symbolic.symbolic.sums.cuts import (
    Logarithm,
    cases_of,
    divided,
    logarithm,
    period,
    quotient,
)
from qir_symbolic.symbolic.sums.series import is_smooth, series
from qir_symbolic.symbolic.sums.spans import Span, solve
from qir_symbolic.symbolic.terms import (
    CODE,
    ONE,
    OPEN,
    PARTIAL,
    SUM,
    UNKNOWN,
    ZERO,
    Atom,
    Monomial,
    Number,
    Poly,
    collect,
    fresh,
    index,
    lift,
    linear,
    term,
    total,
    walk,
)

_FEW_RESIDUES = 4
_FEW_COPIES = 8
_COMPUTED = ("apply", "call", "state")
_MOST_UNKNOWN_CASES = 24


class _NoClosedFormError(Exception):
    pass


def summation(body: Poly, i: Atom, count: Poly, facts: Facts, at: Location | None = None) -> Poly:
    """The sum of body(i) for 0 <= i < count, exactly. The count must not be negative."""
    closed, rest = sum_closed(body, i, count, facts)
    return closed + keep_open(rest, i, count, at)


def sum_closed(body: Poly, i: Atom, count: Poly, facts: Facts) -> tuple[Poly, Poly]:
    """The sum of the terms that have a closed form, and the terms that have none."""
    body = merge_guards(refine(body, facts.assume(lt(i.poly, count))))
    closed, rest, until = [], [], effort.work + limits.SUM_WORK
    whole_range, trips = Span(lows=(ZERO,), highs=(count,)), count.number
    short = type(trips) is int and trips <= limits.UNROLLED_TRIPS
    # A lookup in a table has a case for each entry: adding up the trips is then the shorter way.
    # Each case of a table of unknowns, such as outcomes, would also stay in every partial sum.
    most = 3 if short else _MOST_UNKNOWN_CASES if body.flags & UNKNOWN else None
    varying = walk([body], lambda atom: i in atom.free)
    listed = most is not None and sum(atom.op in logic.COMPARISONS for atom in varying) > most
    for rough, smooth in _by_rough_part(body, i).items():
        if not rough:
            closed.append(series(smooth, i, ZERO, count, facts))
            continue
        if listed or any(
            atom.flags & OPEN and i in atom.free
            for atom in walk([term(rough)])
            if atom.op not in _TRANSPARENT
        ):
            rest.append(term(rough) * smooth)
            continue
        for scale, piece in _factored(term(rough) * smooth, i):
            try:
                closed.append(multiply(scale, _Summer(until).over(piece, i, whole_range, facts)))
            except _NoClosedFormError:
                rest.append(scale * piece)
    left = total(rest)
    if left.terms and short and not _stays_code(left, i, int(count.constant), facts):
        closed += [
            refine(substitute(left, {i: lift(trip)}), facts) for trip in range(int(count.constant))
        ]
        left = ZERO
    return _if_any(total(closed), lt(ZERO, count), body, facts), left


def _stays_code(body: Poly, i: Atom, trips: int, facts: Facts) -> bool:
    """Whether writing out the trips would only copy code that no later value resolves."""
    if trips <= _FEW_COPIES or not body.flags & CODE:
        return False
    last = refine(substitute(body, {i: lift(trips - 1)}), facts)
    return any(a.op in _COMPUTED and a.flags & CODE and a.free for a in walk([last]))


def _divisors(p: Poly) -> set[Atom]:
    inner = (p, *(arg for atom in walk([p]) for arg in atom.args))
    return {atom for q in inner for monomial in q.terms for atom, k in monomial if k < 0}


def _if_any(value: Poly, some: Atom, body: Poly, facts: Facts) -> Poly:
    """An empty sum is 0 even where its body is undefined."""
    return bracket(facts.decide(some)) * value if body.flags & value.flags & PARTIAL else value


def keep_open(body: Poly, i: Atom, count: Poly, at: Location | None) -> Poly:
    """Unevaluated sums, with what does not vary taken outside them."""
    pieces = []
    for scale, piece in _factored(body, i):
        own, inside = rename(i, piece)
        guard = bracket(lt(ZERO, count)) if scale.flags & PARTIAL else ONE
        pieces.append(guard * scale * residual.open_sum(own, count, inside, at))
    return total(pieces)


def close_sums(p: Poly, facts: Facts) -> Poly:
    """Try the unevaluated sums again, now that more may be known of their arguments."""
    images = {}
    for atom in p.atoms():
        if atom.op == "sum":
            i, body = rename(atom.data[0], atom.args[1])
            closed, rest = sum_closed(close_sums(body, facts), i, atom.args[0], facts)
            if not rest.terms and not closed.flags & SUM:
                images[atom] = closed
    return substitute(p, images) if images else p


def _factored(body: Poly, i: Atom) -> list[tuple[Poly, Poly]]:
    """Pairs of an invariant scale and a piece, as few as sharing a scale allows."""
    pieces: dict[Poly, Poly] = {}
    for monomial, coefficient in collect(body, lambda atom: i in atom.free).items():
        lead = coefficient.terms[min(coefficient.terms)]
        scale = coefficient * (1 / Fraction(lead))
        pieces[scale] = pieces.get(scale, ZERO) + term(monomial, lead)
    return list(pieces.items())


def _by_rough_part(body: Poly, i: Atom) -> dict[Monomial, Poly]:
    groups: dict[Monomial, dict[Monomial, Number]] = {}
    for monomial, c in body.terms.items():
        rough = tuple(f for f in monomial if i in f[0].free and not is_smooth(*f, i))
        groups.setdefault(rough, {})[tuple(f for f in monomial if f not in rough)] = c
    return {rough: Poly(terms) for rough, terms in groups.items()}


class _Summer:
    def __init__(self, until: int) -> None:
        self.cases, self.until = limits.SUM_CASES, until

    def over(self, body: Poly, i: Atom, span: Span, facts: Facts) -> Poly:
        if not body.terms or (guard := facts.decide(span.guard)) is FALSE:
            return ZERO
        self.cases -= 1
        if self.cases < 0 or effort.work > self.until:
            raise _NoClosedFormError
        limits.check_time()
        facts = facts.assume(guard)
        lows = list(dict.fromkeys(x for low in span.lows for x in operands("max", low)))
        highs = list(dict.fromkeys(x for high in span.highs for x in operands("min", high)))
        if any(facts.nonnegative(low - high) for low in lows for high in highs):
            return ZERO
        span = Span(TRUE, tuple(lows), tuple(highs))
        inside = facts.assume(*span.tests(i))
        groups = _by_rough_part(refine(body, inside), i)
        smooth = groups.pop((), ZERO)
        result = self._smooth(smooth, i, span, facts) if smooth.terms else ZERO
        some = logic.all_of(lt(low, high) for low in lows for high in highs)
        result = _if_any(result, some, smooth, facts)
        if groups:
            rough = total(term(monomial) * rest for monomial, rest in groups.items())
            found = self._cut(rough, i, span, facts)
            # A divisor such as max(m, 1) may have become m because the span is not empty.
            is_new = rough.flags & PARTIAL and not _divisors(rough) <= _divisors(body)
            result += _if_any(found, some, rough, facts) if is_new else found
        if len(result.terms) > limits.SUM_TERMS:
            raise _NoClosedFormError
        return bracket(guard) * result

    def _ends(self, span: Span, facts: Facts) -> tuple[Poly, Poly]:
        return refine(maximum(*span.lows), facts), refine(minimum(*span.highs), facts)

    def _smooth(self, body: Poly, i: Atom, span: Span, facts: Facts) -> Poly:
        low, high = self._ends(span, facts)
        if all(facts.nonnegative(b - a) for a in span.lows for b in span.highs):
            return series(body, i, low, high, facts)
        for a in span.lows:
            if a + 1 in span.highs:
                alone = logic.all_of(
                    [*(ge(a, x) for x in span.lows), *(lt(a, x) for x in span.highs)]
                )
                return bracket(facts.decide(alone)) * substitute(body, {i: a})
        if i not in body.free:
            return multiply(body, refine(maximum(ZERO, high - low), facts))
        if low.size > high.size:
            return series(body, i, refine(minimum(low, high), facts), high, facts)
        return series(body, i, low, refine(maximum(low, high), facts), facts)

    def _cut(self, body: Poly, i: Atom, span: Span, facts: Facts) -> Poly:
        varying = list(walk([body], lambda atom: i in atom.free and atom.op in _TRANSPARENT))
        for atom in varying:
            if atom.op == "hold":
                return self.over(substitute(body, {atom: atom.args[0]}), i, span, facts)
            if (cases := cases_of(body, atom)) is None:
                continue
            test, arms = cases
            solved = [solve(case, i, facts) for case in (test, negate(test))]
            if None not in solved:
                return total(
                    self.over(arm, i, span & piece, facts)
                    for arm, pieces in zip(arms, solved, strict=True)
                    for piece in pieces or ()
                )
        for atom in varying:
            if (level := logarithm(atom, i)) is not None:
                return self._levels(body, i, span, facts, atom, level)
        for atom in varying:
            if atom.op == "mod" and atom.args[1].number is None:
                (y, m), inside = atom.args, facts.assume(*span.tests(i))
                if inside.nonnegative(y) and inside.nonnegative(m - y):  # it wraps only at the end
                    return self.over(
                        substitute(body, {atom: y * bracket(lt(y, m))}), i, span, facts
                    )
            size = period(atom, i)
            if (size is None or size > _FEW_RESIDUES) and (found := divided(atom, i, facts)):
                line = linear(found[0], i)
                unit = line is not None and line[0] in (ONE, -ONE) and i not in found[1].free
                if unit and facts.positive(found[1]):
                    return self._blocks(body, i, span, facts, varying, *found)
            if size is not None and size <= limits.RESIDUES:
                return total(self._residue(body, i, span, facts, size, r) for r in range(size))
        raise _NoClosedFormError

    def _residue(self, body: Poly, i: Atom, span: Span, facts: Facts, size: int, r: int) -> Poly:
        j = fresh("i", sign=i.sign)
        lows, highs = (
            tuple(ceiling((x - r) * Fraction(1, size)) for x in ends)
            for ends in (span.lows, span.highs)
        )
        return self.over(
            substitute(body, {i: j.poly * size + r}), j, Span(TRUE, lows, highs), facts
        )

    def _levels(
        self, body: Poly, i: Atom, span: Span, facts: Facts, atom: Atom, level: Logarithm
    ) -> Poly:
        """Sum from u = 1 to either end, one power of the base at a time, and subtract."""
        step, start, base, offset = level
        low, high = self._ends(span, facts)
        some = facts.decide(lt(low, high))
        ends = (low + start, high - 1 + start) if step > 0 else (start - high + 1, start - low)
        facts, u, c = facts.assume(some), index(), index()
        body = substitute(body, {atom: c.poly + offset, i: (u.poly - start) * step})
        inside = walk([body], lambda inner: u in inner.free)
        if not facts.positive(ends[0]) or any(u in a.free and a.flags & PARTIAL for a in inside):
            raise _NoClosedFormError
        up = int(atom.op == "ceiling")  # level c then ends at base^c, and does not start there

        def edge(k: Poly) -> Poly:
            return power(lift(base), k) + up

        def part(k: Poly, first: Poly, stop: Poly) -> Poly:
            piece = Span(TRUE, (first,), (stop,))
            return self.over(substitute(body, {c: k}), u, piece, facts.assume(ge(stop, first)))

        def up_to(x: Poly) -> Poly:
            exact = divide(log2(x), log2(lift(base)))
            top = refine(ceiling(exact) if up else floor(exact), facts)
            each = part(c.poly + up, edge(c.poly), edge(c.poly + 1))
            whole = self.over(each, c, Span(TRUE, (ZERO,), (top,)), facts.assume(ge(top)))
            if up:
                return whole - part(top, x + 1, edge(top))
            return whole + part(top, edge(top), x + 1)

        first = refine(substitute(atom.poly - offset, {i: (ends[0] - start) * step}), facts)
        found = up_to(ends[1]) - up_to(ends[0]) + substitute(body, {c: first, u: ends[0]})
        return bracket(some) * found

    def _blocks(
        self, body: Poly, i: Atom, span: Span, facts: Facts, atoms: list[Atom], u: Poly, m: Poly
    ) -> Poly:
        """Write u as q*m + r, and sum whole blocks of r and the two ragged ends."""
        step, start = linear(u, i) or (ONE, ZERO)
        q, r = fresh("q"), index()
        images = {i: (q.poly * m + r.poly - start) * step}
        for atom in atoms:
            if divided(atom, i, facts) == (u, m):
                rounded = q.poly + bracket(ge(r.poly, 1)) if atom.op == "ceiling" else q.poly
                images[atom] = r.poly if atom.op == "mod" else rounded
        body = substitute(body, images)
        if m.number is None and any(
            quotient(atom) and {q, r} <= atom.free for atom in walk([body])
        ):
            raise _NoClosedFormError
        low, high = self._ends(span, facts)
        high = refine(maximum(low, high), facts)
        ends = (low + start, high + start) if step == ONE else (start - high + 1, start - low + 1)
        blocks = [refine(floor(divide(x, m)), facts) for x in ends]
        rests = [refine(modulo(x, m), facts) for x in ends]

        def up_to(part: Poly, end: Poly) -> Poly:
            return self.over(part, r, Span(TRUE, (ZERO,), (end,)), facts)

        ordered = facts.assume(ge(blocks[1], blocks[0]))
        whole_blocks = self.over(up_to(body, m), q, Span(TRUE, (blocks[0],), (blocks[1],)), ordered)
        head, tail = (
            up_to(substitute(body, {q: b}), x) for b, x in zip(blocks, rests, strict=True)
        )
        return whole_blocks - head + tail


_TRANSPARENT = logic.COMPARISONS | {"and", "or", "min", "max", "floor", "ceiling", "mod"}
_TRANSPARENT |= {"power", "group", "hold", "log2"}
