"""The values that a loop carries from trip to trip: its PHIs, and the memory that it changes.

Each starts as a symbol. One pass over the body gives its next value, and solving that
recurrence gives its value on trip i.
"""

from __future__ import annotations

from collections.abc import Mapping

from qir_symbolic.ir.flow import Loop
from qir_symbolic.ir.model import Instruction, Operand
from qir_symbolic.passes.loops import solve
from qir_symbolic.passes.loops.variables import Trip, Variable
from qir_symbolic.passes.memory.pointers import addresses, sole_target
from qir_symbolic.passes.memory.state import Contents, Edge, unpack
from qir_symbolic.passes.shared.frame import Frame
from qir_symbolic.symbolic import arrays
from qir_symbolic.symbolic.arrays import Slot
from qir_symbolic.symbolic.doubles import specials
from qir_symbolic.symbolic.logic import all_of
from qir_symbolic.symbolic.rewrite import Substitution, ideal, machine
from qir_symbolic.symbolic.terms import UNKNOWN, ZERO, Atom, Poly, fresh, lift, stamp
from qir_symbolic.symbolic.unknowns import cause_of, unknown

# A PHI's position, a cell of an object, or all of an object that is not in cells.
Cell = tuple[Atom, int, Slot]
Home = int | Cell | tuple[Atom]
_UNSET = Contents({}, arrays.UNSET)
_CASES = ("is_nan", "is_inf", "is_minus_inf")


class Carried:
    def __init__(
        self, frame: Frame, loop: Loop, entry: Edge, guessed: Mapping[Cell, int] | None = None
    ) -> None:
        self.frame, self.loop, self.entry, self.heap = frame, loop, entry, frame.heap
        self.born = stamp()
        self.before = entry.state.within()
        memory, inside = entry.state.memory, frame.shape.confined(frame.function, loop)
        unset = (v for v in frame.variables if v.data.name in inside and memory.get(v) == _UNSET)
        self.scratch = set(unset) - self.heap.scratch.stale
        self.variables: dict[Home, Variable] = {}
        self.findings = solve.Findings()
        phis = frame.shape.phis[loop.header]
        steps = [self._step(phi) for phi in phis]
        counters = [
            p
            for p, v, s in zip(phis, entry.values, steps, strict=True)
            if v == ZERO and s == lift(1)
        ]
        self.i = fresh(counters[0].name.partition(".")[0] if counters else "t", sign=1)
        frame.analysis.trips.add(self.i)
        for position, (phi, start, step) in enumerate(zip(phis, entry.values, steps, strict=True)):
            variable = self._add(
                position, phi.name.partition(".")[0], start, phi.type.kind == "real"
            )
            if step is not None and variable.form is None:
                variable.form = variable.start + step * self.i.poly
        self.guessed = guessed or {}
        for (base, at, slot), gain in self.guessed.items():
            start = self.heap.read(self.before, base, lift(at), slot)
            variable = self._add((base, at, slot), base.data.name, start, False)
            variable.form = variable.form or variable.start + self.i.poly * gain

    @property
    def trip(self) -> Trip:
        return Trip(self.frame, self.i, self.born, self.before.facts)

    def constant_steps(self, latch: Edge) -> dict[Cell, int]:
        found = {}
        for home, variable in self.variables.items():
            if not isinstance(home, int) and len(home) == 3 and not home[2].real:
                if type(gain := (self._update(home, latch) - variable.value).number) is int:
                    found[home] = gain
        return found

    def keeps_its_steps(self, latch: Edge) -> bool:
        """Whether a trip has borne the guessed steps out, which proves them by induction."""
        return self.guessed.items() <= self.constant_steps(latch).items() if self.guessed else True

    def _step(self, phi: Instruction) -> Poly | None:
        """What each trip adds to a plain counter. Known early, it gives inner loops facts."""
        function, blocks = self.frame.function, self.loop.blocks
        incoming = {o for o, block in zip(phi.operands, phi.detail, strict=True) if block in blocks}
        inside = {
            made.name
            for name in blocks
            for made in function.blocks[name].phis + function.blocks[name].body
        }
        made = (
            function.definitions.get(incoming.pop().value)
            if len(incoming) == 1 and next(iter(incoming)).kind == "local"
            else None
        )
        if made is None or made in self.frame.analysis.words or phi.type.bits == 1:
            return None
        if made.operands[:1] != [Operand("local", phi.name, phi.type)]:
            return None
        if made.op == "getelementptr" and len(made.operands) == 1:
            return lift(made.detail[0])
        if made.op not in ("add", "sub") or (
            made.operands[1].kind == "local" and made.operands[1].value in inside
        ):
            return None
        return self.frame.value(made.operands[1]) * (1 if made.op == "add" else -1)

    def _add(
        self, home: Home, name: str, start: Poly, real: bool, is_array: bool = False
    ) -> Variable:
        variable = self.variables[home] = Variable(
            fresh(name, integer=not real), start, is_array=is_array
        )
        if not is_array and (target := sole_target(start)) is not None:
            variable.base, variable.start = target[0].poly, target[1]
        elif not is_array and (addresses(start) or unpack(start)):
            self._lose(variable, start)
        elif real:
            variable.start = ideal(start)
            variable.twin = Variable(fresh(name, integer=False), machine(start))
            self._add_cases(variable, specials(start), start)
        return variable

    def _add_cases(self, variable: Variable, starts: list[Poly], value: Poly) -> bool:
        """Carry whether a double is NaN or infinite, once it has a value that may be."""
        if variable.cases or not any(case.terms for case in specials(value)):
            return False
        variable.cases = tuple(
            Variable(fresh(name, sign=1), s) for name, s in zip(_CASES, starts, strict=True)
        )
        return True

    def _lose(self, variable: Variable, update: Poly) -> None:
        self.heap.guesses += 1
        self.heap.lose([variable.base, variable.start, update])
        moved = self.frame.analysis.because("a pointer that moves between objects in a loop")
        variable.base, variable.form = (
            ZERO,
            unknown(cause_of(update) if update.flags & UNKNOWN else moved),
        )
        variable.start, variable.twin, variable.cases = variable.form, None, ()

    def head(self) -> Edge:
        """The top of the body on trip i."""
        state, values = self.before.copy(), []
        self.heap.scratch.objects |= self.scratch
        for home, variable in self.variables.items():
            if isinstance(home, int):
                values.append(variable.value)
            elif len(home) == 1:
                state.memory[home[0]] = Contents(
                    self.heap.contents(state, home[0]).cells, variable.value
                )
            else:
                self.heap.write(state, home[0], lift(home[1]), home[2], variable.value)
        return Edge("", self.loop.header, state, values)

    def _outliving(self, head: Edge, exits: list[Edge]) -> set[Atom]:
        """The scratch that code after the loop can reach, through a pointer that leaves it."""
        values = [value for edge in exits for value in edge.values]
        for edge in exits if self.scratch else ():
            for base, contents in edge.state.memory.items():
                if base not in self.scratch and contents is not head.state.memory.get(base):
                    values += contents.values
        return {base for value in values for base in value.free & self.scratch}

    def widen(self, head: Edge, latch: Edge, exits: list[Edge]) -> bool:
        """Add what a trip turned out to change. True if the body has to be followed again."""
        stale = self._outliving(head, exits) | {
            b
            for b in self.scratch
            if not self.heap.scratch.holds(b, self.heap.contents(latch.state, b))
        }
        if stale:
            self.scratch -= stale
            self.heap.scratch.objects -= stale
            self.heap.scratch.stale |= stale
            return True
        grew = False
        for base, after in latch.state.memory.items():
            local = base.data.kind in ("stack", "heap") and base not in head.state.memory
            local = local or base.data.birth > self.born
            if not local and base not in self.scratch and after is not head.state.memory.get(base):
                grew |= self._widen_object(base, self.heap.contents(head.state, base), after)
        for home, variable in self.variables.items() if not grew else ():
            if not variable.is_array and variable.form is None:
                update = self._update(home, latch)
                if addresses(update - variable.base) or (
                    variable.base.terms and update.flags & UNKNOWN and not sole_target(update)
                ):
                    self._lose(variable, update)
                    grew = True
            if variable.twin is not None:
                grew |= self._add_cases(variable, [ZERO] * 3, self._update(home, latch))
        return grew

    def _widen_object(self, base: Atom, before: Contents, after: Contents) -> bool:
        changed = [at for at, cell in after.cells.items() if cell != before.cells.get(at)]
        moved = [
            at for at, (slot, _) in before.cells.items() if after.cells.get(at, (None,))[0] != slot
        ]
        if (base,) not in self.variables and not moved and after.rest == before.rest:
            new = [(base, at, after.cells[at][0]) for at in changed]
            new = [home for home in new if home not in self.variables]
            starts = [self.heap.read(self.before, base, lift(at), slot) for _, at, slot in new]
            # A cell may be new only because the trip has put back what the memory held.
            pairs = [(h, x) for h, x in zip(new, starts, strict=True) if after.cells[h[1]][1] != x]
            for home, start in pairs:
                self._add(home, base.data.name, start, home[2].real)
            return bool(pairs)
        # The object is written at variable offsets. Its cells that never move stay as they are.
        fresh_cells = [
            at
            for at in changed
            if at in before.cells and (base, at, after.cells[at][0]) not in self.variables
        ]
        if (base,) in self.variables and not moved and not fresh_cells:
            return False
        cells, rest = self.heap.contents(self.before, base)
        sunk = {at: cell for at, cell in cells.items() if at in moved}
        for home in [
            h
            for h in self.variables
            if not isinstance(h, int)
            and len(h) == 3
            and h[0] is base
            and (h[1] in moved or h[1] not in cells)
        ]:
            del self.variables[home]
        for at in set(fresh_cells) - set(moved):
            self._add((base, at, cells[at][0]), base.data.name, cells[at][1], cells[at][0].real)
        rest = arrays.table(rest, sunk)
        self.before.memory[base] = Contents(
            {at: cell for at, cell in cells.items() if at not in sunk}, rest
        )
        array = self._add((base,), base.data.name, rest, False, is_array=True)
        self.heap.origin.owners[array.symbol] = base
        return True

    def _update(self, home: Home, latch: Edge) -> Poly:
        if isinstance(home, int):
            return latch.values[home]
        if len(home) == 3:
            return self.heap.read(latch.state, home[0], lift(home[1]), home[2])
        cells, rest = self.heap.contents(latch.state, home[0])
        kept = self.heap.contents(self.before, home[0]).cells
        own = {
            at: c
            for at, c in cells.items()
            if at not in kept and (home[0], at, c[0]) not in self.variables
        }
        return arrays.table(rest, own)

    def solve(
        self, latch: Edge, uses: frozenset[Atom], watched: frozenset[Atom]
    ) -> tuple[Substitution, bool]:
        """Forms for the variables, and whether following the body again with them would help.

        Counters and branches mention `uses`, and hazards mention `watched`.
        """
        unsolved, updates, twins = {}, {}, {}
        for home, variable in self.variables.items():
            parts = [v for v in (variable, variable.twin) if v is not None and v.form is None]
            update = self._update(home, latch) - variable.base if parts else ZERO
            for part in parts:
                side = ideal if part is variable else machine
                unsolved[part.symbol] = part
                updates[part.symbol] = update if variable.is_array else side(update)
            if any(case.form is None for case in variable.cases):
                for case, later in zip(
                    variable.cases, specials(self._update(home, latch)), strict=True
                ):
                    if case.form is None:
                        unsolved[case.symbol], updates[case.symbol] = case, later
            if variable.twin is not None:
                twins[variable.twin.symbol] = variable
        stays = all_of(latch.state.path)
        system = solve.System(
            self.trip, unsolved, updates, latch.state.facts, twins, stays, self.findings
        )
        return system.solve(uses | (watched & twins.keys()))

    def ideal_forms(self, forms: Substitution) -> list[Poly]:
        symbols = (variable.symbol for variable in self.variables.values())
        return [forms.images[x] for x in symbols if x in forms.images]
