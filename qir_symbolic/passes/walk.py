"""Follows a function's blocks once, in order, and turns each live value into a formula."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from qir_symbolic.errors import Location
from qir_symbolic.ir.flow import Loop
from qir_symbolic.ir.model import Instruction
from qir_symbolic.passes.calls.dispatch import call
from qir_symbolic.passes.loops.collapse import collapse
from qir_symbolic.passes.memory.joining import join
from qir_symbolic.passes.memory.state import Edge, State
from qir_symbolic.passes.shared.frame import Frame, Region
from qir_symbolic.passes.shared.tally import THROWS, Check, Refusal, Tally
from qir_symbolic.passes.values.instructions import execute
from qir_symbolic.passes.values.watching import integers
from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.logic import FALSE, TRUE, bracket, negate
from qir_symbolic.symbolic.proofs.refine import refine
from qir_symbolic.symbolic.rewrite import as_condition, ideal
from qir_symbolic.symbolic.terms import CODE, ONE, UNKNOWN, ZERO, Atom, Poly


class Walker(Frame):
    def run(self, arguments: list[Poly], state: State) -> tuple[Edge | None, Tally]:
        analysis, flow = self.analysis, self.shape.flow
        self.env = {p.value: v for p, v in zip(self.function.parameters, arguments, strict=False)}
        outer, opaque_calls = analysis.location, analysis.opaque_calls
        try:
            start = Edge("", flow.order[0], state.within(), [])
            if start.target in flow.doomed:
                return None, {Check(THROWS, outer, True): ONE}
            region = self.follow(None, start)
            if self.function.catches and self.is_users:
                self._refuse_handlers(region.tally, state, analysis.opaque_calls > opaque_calls)
        finally:
            analysis.location = outer
        if not region.exits:
            return None, region.tally
        result = join(region.exits, self.heap)
        for variable in self.variables:
            result.state.memory.pop(variable, None)
        return result, region.tally

    def _refuse_handlers(self, counts: Tally, state: State, opaque: bool) -> None:
        throws = [key for key in counts if isinstance(key, Check) and key.what == THROWS]
        if opaque or any(refine(counts[key], state.facts).terms for key in throws):
            for key in throws:  # a throw that may be caught is no precondition
                del counts[key]
            message = f"{self.function.title} may catch an exception, and handlers are not followed"
            remedy = "test the condition with `if`, or catch outside the entry"
            counts[Refusal(message, self.function.location, remedy)] = ONE

    def follow(self, loop: Loop | None, start: Edge) -> Region:
        analysis, flow, outer = self.analysis, self.shape.flow, self.region
        region = self.region = Region(loop)
        arriving = {start.target: [start]}
        try:
            for name in (loop or flow).order:
                if name not in arriving or (self.function, name) in analysis.options.skipped:
                    if name not in flow.doomed:
                        analysis.effects.partial.add(self.function)
                    continue
                edge = join(arriving.pop(name), self.heap)
                if name in flow.loops and flow.loops[name] is not loop:
                    self.at(flow.loops[name].location)
                    doubts = analysis.effects.doubts
                    edges = collapse(self, flow.loops[name], edge)
                    self._note_doubts(doubts, self._exits(flow.loops[name]))
                else:
                    analysis.spend(1 + len(self.shape.bodies[name]))
                    edges = self._block(name, edge)
                for edge in edges:
                    if loop is not None and edge.target == loop.header:
                        region.latches.append(edge)
                    elif edge.target not in (loop.blocks if loop else self.function.blocks):
                        region.exits.append(edge)
                    else:
                        arriving.setdefault(edge.target, []).append(edge)
        finally:
            self.region = outer
        return region

    def perform(self, made: Instruction, state: State) -> Poly | None:
        return call(self, made, state) if made.op == "call" else execute(self, made, state)

    def collapse(self, loop: Loop, entry: Edge) -> list[Edge]:
        return collapse(self, loop, entry)

    def at(self, location: Location | None) -> None:
        if self.is_users and location is not None:
            self.analysis.location = location

    def _block(self, name: str, edge: Edge) -> list[Edge]:
        state, env, effects = edge.state, self.env, self.analysis.effects
        self.analysis.seen.add((self.function, name))
        for phi, value in zip(self.shape.phis[name], edge.values, strict=True):
            env[phi.name] = value
        for made in self.shape.bodies[name]:
            self.block = name
            self.at(made.location)
            mark, doubts = len(effects.log), effects.doubts
            result = self.perform(made, state)
            if len(effects.log) > mark:
                effects.credit(self.function, made, mark, self.variables)
            self._note_doubts(doubts, [made])
            if result is None:
                return []
            env[made.name] = result
            if result.flags & CODE and self.is_users and not result.flags & UNKNOWN:
                self._note_code(made, result)
            if (
                self.is_users
                and made.name in self.function.variables
                and made.type.kind != "pointer"
            ):
                self.analysis.names.setdefault(ideal(result), self.function.variables[made.name])
        last = self.function.blocks[name].body[-1]
        self.at(last.location)
        if last.op == "ret":
            return [
                Edge(name, "", state, [self.value(last.operands[0]) if last.operands else ZERO])
            ]
        doubts = effects.doubts
        edges = self._branch(name, last, state)
        self._note_doubts(doubts, [last])
        return edges

    def _exits(self, loop: Loop) -> Iterator[Instruction]:
        blocks = (self.function.blocks[name] for name in loop.blocks)
        return (b.body[-1] for b in blocks if not loop.blocks.issuperset(b.successors))

    def _note_doubts(self, before: int, causes: Iterable[Instruction]) -> None:
        if self.analysis.effects.doubts > before:
            self.analysis.effects.checks |= dict.fromkeys(causes, self.function)

    def _note_code(self, made: Instruction, result: Poly) -> None:
        # An argument that the callee ignores has no value.
        given = (self.env.get(o.value, ZERO) for o in made.operands if o.kind == "local")
        if not any(value.flags & CODE for value in given):
            for atom in result.atoms():
                if atom.op in ("apply", "read") and made.location is not None:
                    self.analysis.code[made.location] = atom.op, atom.data

    def _cases(self, last: Instruction, state: State) -> list[tuple[Atom, str]]:
        """Tests to make in turn, each with where it leads."""
        if not last.operands:
            return [(TRUE, last.detail[0])]
        subject = self.value(last.operands[0])
        if last.op == "br":
            cases = [(as_condition(subject), last.detail[0]), (TRUE, last.detail[1])]
            swap = last.detail[1] in self.shape.flow.doomed
            return (
                [(negate(cases[0][0]), last.detail[1]), (TRUE, last.detail[0])] if swap else cases
            )
        tests: dict[str, list[Atom]] = {}
        arithmetic = integers(self, last, state)
        for label, target in zip(last.operands[1:], last.detail[1:], strict=True):
            same = arithmetic.compare("eq", subject, self.value(label), label.type.bits)
            tests.setdefault(target, []).append(same)
        cases = [(logic.any_of(some), target) for target, some in tests.items()]
        if last.detail[0] in self.shape.flow.doomed:
            none = negate(logic.any_of(test for test, _ in cases))
            return [(none, last.detail[0]), *cases[:-1], (TRUE, cases[-1][1])]
        return [*cases, (TRUE, last.detail[0])]

    def _branch(self, name: str, last: Instruction, state: State) -> list[Edge]:
        edges = []
        for written, target in self._cases(last, state):
            test = state.facts.decide(written)
            if target in self.shape.flow.doomed:
                # As written: an assertion that the default assumptions imply may widen them.
                check = Check(THROWS, self.analysis.location, self.is_users)
                self.count(check, bracket(written if self.is_users else test), state)
                state.facts = state.facts.assume(negate(test))
            elif test is not FALSE:
                taken = state if test is TRUE else state.taking(test)
                edges.append(Edge(name, target, taken, self._incoming(name, target)))
                if test is not TRUE:
                    state = state.taking(negate(test))
                    self._note_branch(last, test)
            if test is TRUE:
                break
        return edges

    def _note_branch(self, last: Instruction, test: Atom) -> None:
        loop = self.region.loop
        leaves = loop is not None and not loop.blocks.issuperset(last.detail)
        if self.is_users and last.location is not None and not leaves:
            for side in (test, negate(test)):
                for literal in {side, *logic.conjuncts(side)}:
                    self.analysis.branches[literal] = last.location, test

    def _incoming(self, source: str, target: str) -> list[Poly]:
        return [
            self.value(phi.operands[phi.detail.index(source)]) for phi in self.shape.phis[target]
        ]
