"""Keeps the hazards that bear on a count, so that a caveat is not raised for an angle or a qubit.

    if ((item >> i) % 2) X(q[i]);      the shift may go too far, but X is not counted

An instruction bears if, when it was followed, it counted something or wrote to the heap or a
global; or if one that bears uses its value or what it wrote, or runs only as it decides.

What was seen rests on the very steps that are in doubt, so what *could* have happened bears too: a
test that ruled an arm out, a cost that came to 0, a call or a write through a pointer that was
chosen, and each call that leads to one of these. All this errs toward yes.
"""

from __future__ import annotations

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from qir_symbolic.ir import graphs
from qir_symbolic.ir.model import Function, Instruction, Operand, callee
from qir_symbolic.passes.shared.analysis import Analysis
from qir_symbolic.symbolic import hazards, residual
from qir_symbolic.symbolic.hazards import Site
from qir_symbolic.symbolic.residual import Recursion
from qir_symbolic.symbolic.rewrite import ideal, map_atoms, rebuild
from qir_symbolic.symbolic.terms import ONE, ZERO, Atom, Poly
from qir_symbolic.symbolic.unknowns import birth, limits_of


def _deciders(analysis: Analysis, function: Function) -> dict[str, set[str]]:
    """For each block, the blocks whose branches decide whether it runs."""
    flow = analysis.shape(function).flow
    blocks = {name: block for name, block in function.blocks.items() if name not in flow.doomed}
    if len(blocks) < 2:
        return {}
    forward = {
        name: [to for to in block.successors or [""] if to not in flow.doomed]
        for name, block in blocks.items()
    }
    frontiers = graphs.frontiers(graphs.reversed_graph(forward | {"": []}), "")
    return {name: frontiers.get(name, set(blocks)) for name in blocks}


def _is_chosen(function: Function, pointer: Operand) -> bool:
    """Whether this is a pointer, and not plainly one into a variable or an argument."""
    made = function.definitions.get(pointer.value) if pointer.kind == "local" else None
    if made is not None and made.op == "getelementptr":
        return _is_chosen(function, made.operands[0])
    return pointer.type.kind == "pointer" and made is not None and made.op != "alloca"


class _Bearing:
    def __init__(self, analysis: Analysis, roots: Mapping[Instruction, Function]) -> None:
        self.analysis, self.found = analysis, set[Instruction]()
        self._pending = [(function, made) for made, function in roots.items()]
        for function in analysis.followed:
            if function.name in analysis.module.address_taken:
                self._called(function)
        self._names: set[tuple[Function, str]] = set()
        self._controls: dict[Function, dict[Instruction, list[Instruction]]] = {}
        self._calls: dict[Function, list[tuple[Function, Instruction]]] = defaultdict(list)
        self._mark_possible(set(roots.values()))
        while self._pending:
            self._mark(*self._pending.pop())

    def _mark_possible(self, holders: set[Function]) -> None:
        """What could have acted otherwise bears, and so does each call that leads to it."""
        analysis, program = self.analysis, self.analysis.program
        callers: dict[Function | None, list[tuple[Function, Instruction]]] = defaultdict(list)
        for function in analysis.followed:
            for made in function.instructions:
                callers[self._target(made)].append((function, made))
            found = [*self._ruling_out(function), *self._choosing(function)]
            self._pending += [(function, made) for made in found]
            if found or (
                function in analysis.effects.partial and analysis.effects.outward[function]
            ):
                holders.add(function)
        pending = list(holders)
        for holder in pending:
            # What a gate counts is set by the modifiers around it, which bear by themselves.
            if not program.is_gate(holder.name, holder.location):
                self._pending += callers[holder]
                pending += (new := {caller for caller, _ in callers[holder]} - holders)
                holders |= new

    def _ruling_out(self, function: Function) -> Iterator[Instruction]:
        """The tests that kept a store or a call from ever being followed."""
        analysis, shape = self.analysis, self.analysis.shape(function)
        for name, body in shape.bodies.items():
            acts = [made for made in body if made.op in ("store", "call")]
            if acts and name not in shape.flow.doomed and (function, name) not in analysis.seen:
                yield from self._prepare(function)[acts[0]]

    def _choosing(self, function: Function) -> Iterator[Instruction]:
        """The calls and writes whose pointer may have led to another function or variable."""
        effects = self.analysis.effects
        own = (effects.local.get((function, made.name), ()) for made in function.instructions)
        writes = effects.outward[function].union(*own)
        for body in self.analysis.shape(function).bodies.values():
            for made in body:
                if (made.op == "call" and callee(made) is None) or (
                    made in writes and any(_is_chosen(function, o) for o in made.operands)
                ):
                    yield made

    def _prepare(self, function: Function) -> dict[Instruction, list[Instruction]]:
        """The branches that decide each instruction, and each phi's choice."""
        if function not in self._controls:
            deciders, blocks = _deciders(self.analysis, function), function.blocks
            controls = self._controls[function] = {}
            for name, block in blocks.items():
                ends = [blocks[other].body[-1] for other in deciders.get(name, ())]
                controls |= dict.fromkeys(block.body, ends)
                controls |= {phi: [blocks[b].body[-1] for b in phi.detail] for phi in block.phis}
        return self._controls[function]

    def _called(self, function: Function) -> None:
        self._pending += [(function, made) for made in self.analysis.effects.outward[function]]

    def _target(self, made: Instruction) -> Function | None:
        module, name = self.analysis.module, callee(made) if made.op == "call" else None
        target = None if name is None else module.function(module.resolve(name))
        return target if target in self.analysis.followed else None

    def _mark(self, function: Function, made: Instruction) -> None:
        if made in self.found:
            return
        self.found.add(made)
        self._pending += [(function, end) for end in self._prepare(function)[made]]
        operands = made.operands
        if (target := self._target(made)) is not None:
            if not self._calls[target]:
                self._called(target)
            self._calls[target].append((function, made))
            pairs = zip(target.parameters, operands[1:], strict=False)
            operands = [o for p, o in pairs if (target, p.value) in self._names]
        for operand in operands:
            if operand.kind == "local":
                self._use(function, operand.value)

    def _use(self, function: Function, name: str) -> None:
        if (function, name) in self._names:
            return
        self._names.add((function, name))
        self._pending += [
            (function, write) for write in self.analysis.effects.local[function, name]
        ]
        if (made := function.definitions.get(name)) is None:
            position = [p.value for p in function.parameters].index(name) + 1
            for caller, call in list(self._calls[function]):
                if call.operands[position].kind == "local":
                    self._use(caller, call.operands[position].value)
            return
        self._pending.append((function, made))
        if made.op == "call":
            target = self._target(made)
            anyone = self.analysis.followed if callee(made) is None else ()
            for source in [target] if target else anyone:
                self._pending += [(source, end) for end in source.instructions if end.op == "ret"]


def instructions(analysis: Analysis) -> set[Instruction]:
    """Those that bear on a count, on a check or on a refusal."""
    return _Bearing(analysis, analysis.effects.final | analysis.effects.checks).found


def finished(analysis: Analysis, found: Poly, covered: set[Site]) -> Poly:
    """The hazards that bear, free of unknowns and addresses. `covered` gains their sites."""
    bearing: list[_Bearing] = []
    earlier = set(covered)

    def kept(site: Site) -> Site | None:
        plain = site._replace(text=analysis.program.reworded(site.text), number=0)
        if site.kind == hazards.LONG or plain in earlier:
            return None
        bearing.extend([] if bearing else [_Bearing(analysis, analysis.effects.final)])
        made = analysis.sites[site.number][1]
        if made not in bearing[0].found and not analysis.effects.interpreted:
            return None
        covered.add(plain)
        return plain._replace(number=site.number)

    return _Rewriter(kept)(found)


class _Rewriter:
    def __init__(self, kept: Callable[[Site], Site | None]) -> None:
        self.kept = kept
        self._atoms: dict[Atom, Poly] = {}
        self._functions: dict[Recursion, tuple[Recursion, list[int]]] = {}

    def __call__(self, p: Poly) -> Poly:
        return map_atoms(ideal(p), self._atom)

    def _atom(self, atom: Atom) -> Poly:
        if atom not in self._atoms:
            self._atoms[atom] = self._rewritten(atom)
        return self._atoms[atom]

    def _rewritten(self, atom: Atom) -> Poly:
        if atom.op == "unknown":
            low, high = (end and self(end) for end in limits_of(atom))
            if low is not None and high is not None and not atom.integer:
                # Its ends stand for it, since a bound is taken there.
                return low + (high - low) * hazards.between(ZERO, ONE, birth(atom))
            return hazards.between(low, high, birth(atom))
        if atom.op in ("address", "slack"):
            return hazards.between(None, None, int(atom)) if atom.op == "address" else ZERO
        if atom.op == "hazard":
            site = self.kept(atom.data)
            return ZERO if site is None else hazards.hazard(site, *map(self, atom.args))
        if atom.op == "call" and atom.data.holds_hazards:
            function, used = self._function(atom.data)
            arguments = tuple(self(atom.args[k]) for k in used)
            return ZERO if function.body == ZERO else residual.call(function, arguments)
        args = tuple(map(self, atom.args))
        return atom.poly if args == atom.args else rebuild(atom, args)

    def _function(self, old: Recursion) -> tuple[Recursion, list[int]]:
        if old not in self._functions:
            new = dataclasses.replace(old)
            self._functions[old] = new, list(range(len(old.parameters)))
            new.body = self(old.body)
            if not old.recurs:
                used = [k for k, p in enumerate(old.parameters) if p in new.body.free]
                new.parameters = tuple(old.parameters[k] for k in used)
                self._functions[old] = new, used
        return self._functions[old]
