"""Hands a piece of code to the passes from within the interpreter, and remembers what it came to.

    for (term : terms) if (weight(term)) Rz(q, a);    Rz is followed once, and counted by its calls

The passes see the interpreter's objects as a summary sees its caller's: through stand-ins, a cell
at a time. What they find then holds for each later call whose arguments, and the cells that were
read, are the same. Pointers are the same if they lie alike within their objects.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qir_symbolic import limits
from qir_symbolic.errors import Location
from qir_symbolic.ir.flow import Loop
from qir_symbolic.ir.model import Instruction, Operand
from qir_symbolic.passes.concrete import regions
from qir_symbolic.passes.concrete.exchange import Exchange, kind_for
from qir_symbolic.passes.concrete.memory import Memory
from qir_symbolic.passes.concrete.regions import Kinds, Piece, kinds_of
from qir_symbolic.passes.concrete.words import (
    MIDDLE,
    SHIFT,
    Bits,
    Formula,
    StuckError,
    Word,
    is_pointer,
)
from qir_symbolic.passes.memory.heap import Heap, NeedsContextError
from qir_symbolic.passes.memory.joining import join
from qir_symbolic.passes.memory.pointers import addresses, new_object
from qir_symbolic.passes.memory.state import Edge, State, pack, unpack
from qir_symbolic.passes.shared.analysis import OutOfStepsError, TooDeepError
from qir_symbolic.passes.shared.frame import Frame
from qir_symbolic.passes.shared.stand_ins import StandIns
from qir_symbolic.passes.shared.tally import Tally, has_refusals, is_vague
from qir_symbolic.passes.shared.worst_case import worst_tally
from qir_symbolic.symbolic.arrays import Slot
from qir_symbolic.symbolic.logic import bracket
from qir_symbolic.symbolic.proofs.facts import Facts
from qir_symbolic.symbolic.rewrite import as_condition
from qir_symbolic.symbolic.terms import Atom, Poly, stamp
from qir_symbolic.symbolic.unknowns import unknowns_in


class UnhelpfulError(StuckError):
    """The passes cannot follow a piece either."""

    def __init__(self, piece: Piece) -> None:
        self.piece = piece


class Near(NamedTuple):
    """A pointer, by its distance from the first that was met into its object."""

    anchor: int
    offset: int


class Anchors:
    def __init__(self, exchange: Exchange) -> None:
        self.exchange, self.pointers = exchange, list[int]()

    def relative(self, word: Word) -> Word:
        if type(word) is tuple:
            return tuple(map(self.relative, word))
        if not is_pointer(word):
            return word
        base = self.exchange.atoms.get(word >> SHIFT)
        if base is not None and base.data.kind == "global":
            return word
        for k, anchor in enumerate(self.pointers):
            if anchor >> SHIFT == word >> SHIFT:
                return Near(k, word - anchor)
        self.pointers.append(word)
        return Near(len(self.pointers) - 1, 0)

    def absolute(self, word: Word) -> Word:
        if type(word) is Near:
            return self.pointers[word.anchor] + word.offset
        return tuple(map(self.absolute, word)) if type(word) is tuple else word


def key_of(word: Word) -> object:
    """Equal only for words that the passes cannot tell apart."""
    if isinstance(word, int) or type(word) is Near:
        return word
    if type(word) is tuple:
        return "tuple", *map(key_of, word)
    if type(word) is Bits:
        return "bits", word.value, word.known
    return ("real", word.hex()) if type(word) is float else ("formula", word.poly)


@dataclass(eq=False, slots=True)
class Loan:
    """What a piece did."""

    tally: Tally
    result: Word
    writes: list[tuple[Word, int, Word]]  # a place, its kind and its new value
    repeatable: bool  # it hands back no outcome of its own, which would be new each time
    times: int = 0


@dataclass(slots=True)
class Question:
    """The next cell that a piece reads, and what follows from each value."""

    place: Word
    kind: int
    answers: dict[object, Any] = field(default_factory=dict)


class _Lender(StandIns):
    """The origin of memory while the passes follow a piece."""

    def __init__(self, frame: Frame, memory: Memory, anchors: Anchors) -> None:
        super().__init__(frame.analysis.statics)
        self.memory, self.anchors = memory, anchors
        self.exchange = anchors.exchange
        self.stand_ins: list[Atom] = []
        self.reads: list[tuple[Word, int, object]] = []
        self._read: dict[tuple[Atom, int, Slot], Poly] = {}

    def formula(self, word: Word, kinds: Kinds) -> Poly:
        if not isinstance(kinds, int):
            return pack(list(map(self.formula, word, kinds)))
        if type(word) is Near:
            while len(self.stand_ins) <= word.anchor:
                self.stand_ins.append(new_object("caller", "lent"))
            return self.stand_ins[word.anchor].poly + word.offset
        value = self.exchange.formula(word, kinds)
        if type(word) is Formula and addresses(value):
            raise NeedsContextError
        return value

    def place(self, base: Atom, offset: int) -> Word:
        if base in self.stand_ins:
            return Near(self.stand_ins.index(base), offset)
        if base.data.kind != "global":
            raise NeedsContextError
        return self.exchange.pointer(base) + offset

    def word(self, value: Poly, kinds: Kinds) -> Word:
        if not isinstance(kinds, int):
            if (parts := unpack(value)) is None:
                raise NeedsContextError
            return tuple(map(self.word, parts, kinds))
        if not (bases := addresses(value)):
            return self.exchange.word(value, kinds)
        if type(offset := (value - bases[0].poly).number) is not int or abs(offset) >= MIDDLE:
            raise NeedsContextError
        return self.place(bases[0], offset)

    def input(self, base: Atom, rest: Poly, offset: int, slot: Slot) -> Poly | None:
        owner, offset = self.source_of(rest, offset, slot)
        if owner is None:
            return None
        if (owner, offset, slot) not in self._read:
            place, kind = self.place(owner, offset), kind_for(slot)
            word = self.anchors.relative(self.memory.load(self.anchors.absolute(place), kind))
            self.reads.append((place, kind, key_of(word)))
            self._read[owner, offset, slot] = self.formula(word, kind)
        return self._read[owner, offset, slot]


def _region(frame: Frame, piece: Piece) -> Loop:
    assert not isinstance(piece.part, Instruction)
    if isinstance(piece.part, Loop):
        return piece.part
    found = regions.arms(piece.function, frame.shape, piece.part)
    assert found is not None
    return found


def _instruction(frame: Frame, made: Instruction, state: State) -> list[tuple[Poly, Kinds]]:
    if (value := frame.perform(made, state)) is None:
        raise NeedsContextError
    if made.type.bits == 1:
        value = bracket(state.facts.decide(as_condition(value)))
    wanted = made.type.kind != "void" and made.name in frame.shape.used
    return [(value, kinds_of(made.type))] if wanted else []


def _blocks(frame: Frame, piece: Piece, start: Edge) -> tuple[Edge, list[tuple[Poly, Kinds]]]:
    region = _region(frame, piece)
    if isinstance(piece.part, Loop):
        exits = frame.collapse(region, start)
    else:
        followed = frame.follow(region, start)
        frame.region.tally, exits = followed.tally, followed.exits
    if len({edge.target for edge in exits}) != 1:
        raise NeedsContextError
    end, outputs = (
        join(exits, frame.heap),
        regions.outputs_of(frame.analysis, frame.function, region),
    )
    if not all(operand.value in frame.env for operand in outputs):
        raise NeedsContextError
    values = [(frame.env[operand.value], kinds_of(operand.type)) for operand in outputs]
    phis = zip(end.values, frame.shape.phis[end.target], strict=True)
    return end, values + [(value, kinds_of(phi.type)) for value, phi in phis]


def _follow(frame: Frame, lender: _Lender, piece: Piece, words: list[Word], state: State) -> Loan:
    analysis, part, born = frame.analysis, piece.part, stamp()
    if isinstance(part, Instruction):
        inputs, phis = regions.operands_of(analysis, part), []
    else:
        region = _region(frame, piece)
        inputs = regions.inputs_of(analysis, piece.function, region)
        phis = [Operand("local", phi.name, phi.type) for phi in frame.shape.phis[region.header]]
    given = [lender.formula(w, kinds_of(o.type)) for w, o in zip(words, inputs + phis, strict=True)]
    frame.env = {operand.value: value for operand, value in zip(inputs, given, strict=False)}
    if isinstance(part, Instruction):
        outputs = _instruction(frame, part, state)
        result = lender.word(*outputs[0]) if outputs else 0
    else:
        end, outputs = _blocks(frame, piece, Edge("", region.header, state, given[len(inputs) :]))
        target, state = list(piece.function.blocks).index(end.target), end.state
        result = target, *(lender.word(*output) for output in outputs)
    values, writes = [value for value, _ in outputs], []
    for base, (cells, rest) in state.memory.items():
        if lender.is_outer(base):
            if rest != lender.contents(base).rest:
                raise NeedsContextError
            for at, (slot, value) in cells.items():
                kind = kind_for(slot)
                writes.append((lender.place(base, at), kind, lender.word(value, kind)))
                values.append(value)
    counts = frame.region.tally
    repeatable = not any(unknowns_in(value, born) for value in values)
    if repeatable:
        counts = worst_tally(
            analysis, counts, state.facts, lambda a: bool(unknowns_in(a.poly, born))
        )
    hidden = set(lender.arrays.values())
    if has_refusals(counts) or is_vague(counts, values):
        raise NeedsContextError
    if any(not hidden.isdisjoint(p.free) for p in (*values, *counts.values())):
        raise NeedsContextError
    if any(addresses(amount) for amount in counts.values()):
        raise NeedsContextError
    return Loan(counts, result, writes, repeatable)


class Setting(NamedTuple):
    """Where the interpreter is, when it lends."""

    facts: Facts
    sites: tuple[int, ...]
    location: Location | None


def lend(
    frame: Frame, memory: Memory, anchors: Anchors, piece: Piece, words: list[Word], at: Setting
) -> tuple[Loan, list[tuple[Word, int, object]]]:
    """What the piece does, and the cells that it read with their keys. Words are relative."""
    analysis, lender = frame.analysis, _Lender(frame, memory, anchors)
    inner = frame.enter(piece.function, Heap(lender, analysis.because))
    before = analysis.allowed, analysis.could_unroll, analysis.location
    analysis.allowed = min(analysis.allowed, analysis.steps + limits.LIBRARY_STEPS)
    analysis.could_unroll, analysis.location = False, at.location
    try:
        state = State({}, at.facts, (), at.sites)
        return _follow(inner, lender, piece, words, state), lender.reads
    except (NeedsContextError, OutOfStepsError, TooDeepError, StuckError):
        if analysis.steps > before[0]:
            raise OutOfStepsError from None
        raise UnhelpfulError(piece) from None
    finally:
        analysis.allowed, analysis.could_unroll, analysis.location = before
