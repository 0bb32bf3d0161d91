"""Interprets a call or a loop, and hands back what the passes would have.

The interpreter works on a copy of memory, so a run that gets stuck has changed nothing. The
smallest piece of code around that spot is then lent to the passes, and the run starts again. What
it cannot finish is left to them altogether, so it never costs an answer.
"""

from __future__ import annotations

import traceback
from collections import Counter
from collections.abc import Iterator
from typing import Any

from qir_symbolic import limits
from qir_symbolic.ir.flow import Loop
from qir_symbolic.ir.model import Function, Instruction
from qir_symbolic.passes.concrete import library, parsers, regions
from qir_symbolic.passes.concrete.data import Laid
from qir_symbolic.passes.concrete.exchange import Exchange
from qir_symbolic.passes.concrete.lending import UnhelpfulError
from qir_symbolic.passes.concrete.linkage import Linker, Way
from qir_symbolic.passes.concrete.machine import FailedError, LongError, Machine, SpentError
from qir_symbolic.passes.concrete.memory import Object
from qir_symbolic.passes.concrete.regions import Piece, kinds_of
from qir_symbolic.passes.concrete.translate import Translation, translate
from qir_symbolic.passes.concrete.words import MIDDLE, SHIFT, Formula, StuckError, Word, is_pointer
from qir_symbolic.passes.memory.state import Edge, State
from qir_symbolic.passes.shared.analysis import Analysis
from qir_symbolic.passes.shared.frame import Frame
from qir_symbolic.passes.shared.tally import THROWS, Check, Tally
from qir_symbolic.passes.survey.opaque import allocates
from qir_symbolic.symbolic.terms import ONE, UNKNOWN, ZERO, Poly

_MOST_RESTARTS = 64
_MOST_FAILURES = 16
_MOST_IN_PLACE = 16


class _Interpreter:
    """What one analysis keeps from run to run."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.linker = analysis, Linker(analysis, Exchange(analysis))
        self.failures: Counter[object] = Counter()
        self.long: dict[object, int] = {}  # how often each may still be followed in place
        self.lent: set[Piece] = set()
        self._for_speed: set[Piece] = set()
        self._done: dict[tuple[object, ...], Translation] = {}

    def translation(self, function: Function, loop: Loop | None) -> Translation:
        chosen = (self.lent, self.linker.kept)
        key = function, loop, *(frozenset(p for p in s if p.function is function) for s in chosen)
        if key not in self._done:
            self._done[key] = translate(self.linker, function, loop, self.lent)
        return self._done[key]

    def run(
        self, frame: Frame, state: State, piece: Function | Loop, words: list[Word], steps: int
    ) -> tuple[Machine, Any, Tally] | None:
        """The result is None if the program fails."""
        function, loop = (frame.function, piece) if isinstance(piece, Loop) else (piece, None)
        # What has to be lent depends on what is known this time.
        self.lent, self.linker.kept, self._for_speed = set(), set(), set()
        for _ in range(_MOST_RESTARTS):
            machine = Machine(frame, state, self, steps)
            try:
                result = machine.start(function, loop)(*words)
                self.failures[piece] = 0
                return machine, result, machine.tally()
            except FailedError as failed:
                return machine, None, {Check(THROWS, machine.at[0], failed.args[0]): ONE}
            except (SpentError, RecursionError):
                self.long[piece] = self.long.get(piece, _MOST_IN_PLACE)
                self.failures[piece] += _MOST_FAILURES
                return None
            except LongError as long:
                self.lent.add(long.piece)
                self._for_speed.add(long.piece)
            except (StuckError, TypeError) as stuck:
                if not self._lend_more(machine, stuck):
                    break
        self.failures[piece] += 1
        return None

    def _lend_more(self, machine: Machine, stuck: Exception) -> bool:
        if isinstance(stuck, UnhelpfulError):
            piece, kept = stuck.piece, self.linker.kept
            made = piece.part
            preferred = isinstance(made, Instruction) and made.op == "call" and piece not in kept
            preferred = preferred and piece not in self.lent
            kept.add(piece)
            self.lent.discard(piece)
            if piece in self._for_speed or (
                preferred and self.linker.way(piece)[0] in (Way.FUNCTION, Way.INDIRECT)
            ):
                self._for_speed.discard(piece)
                return True
        for piece in self._around(machine, stuck):
            if piece not in self.linker.kept and piece not in self.lent:
                self.lent.add(piece)
                return True
        return False

    def _around(self, machine: Machine, stuck: Exception) -> Iterator[Piece]:
        """The pieces that a run was in, innermost first, which the passes may do better on."""
        analysis = self.analysis
        for python, number in reversed(list(traceback.walk_tb(stuck.__traceback__))):
            if (own := machine.running.get(python.f_code)) is None:
                continue
            function, (block, made) = own.function, own.lines[number]
            if not (analysis.graph.holds_gates(function.name) or analysis.wrote(function)):
                continue
            shape = analysis.shape(function)
            if made is not None and made.op == "call":
                yield Piece(function, made)
            elif made and made.op in ("br", "switch") and regions.arms(function, shape, block):
                yield Piece(function, block)
            loops = (loop for loop in shape.flow.loops.values() if block in loop.blocks)
            for loop in sorted(loops, key=lambda loop: len(loop.blocks)):
                if loop is own.loop:
                    break
                yield Piece(function, loop)


def _interpreter(analysis: Analysis) -> _Interpreter:
    if analysis.interpreter is None:
        analysis.interpreter = _Interpreter(analysis)
    return analysis.interpreter  # type: ignore[no-any-return]


def _ready(frame: Frame, piece: object, brief: bool) -> _Interpreter | None:
    analysis = frame.analysis
    if not analysis.options.interprets or frame.heap.origin is not analysis.statics:
        return None
    interpreter = _interpreter(analysis)
    if brief:
        return interpreter if interpreter.failures[piece] < _MOST_FAILURES else None
    return interpreter if analysis.options.metrics or analysis.options.derived else None


def _pointers(word: Word) -> Iterator[int]:
    if type(word) is tuple:
        for part in word:
            yield from _pointers(part)
    elif is_pointer(word):
        yield word >> SHIFT


def _hand_back(machine: Machine, result: Word) -> State:
    """The state after a run."""
    memory, exchange, heap = machine.memory, machine.exchange, machine.frame.heap
    changed: dict[int, Object] = {}
    for number, old in memory.originals.items():
        new = memory.frozen(number)
        if new.under != old.under or new.kinds != old.kinds or not _same(new, old):
            changed[number] = new
    made: dict[int, Object] = {}
    pending = [result, *(tuple((of.values or {}).values()) for of in changed.values())]
    while pending:
        for number in _pointers(pending.pop()):
            of = memory.objects.get(number)
            if of and of.values is None and number not in memory.originals and number not in made:
                made[number] = memory.frozen(number)
                pending.append(tuple((made[number].values or {}).values()))
    heap.lose(exchange.hold(made, changed.values()))
    state = machine.state.within()
    state.sites = machine.sites
    for number in memory.copied:
        if (base := exchange.atoms.get(number)) is not None:
            heap.scratch.missed(base)
    for number, of in (changed | made).items():
        if number in changed and (base := exchange.atom(number)) is not None:
            state.memory[base] = exchange.give(number, of)
            heap.escapes.hold(base, state.memory[base].values)
        if _is_obscure(of) and (base := exchange.atom(number)) is not None:
            hidden = heap.escapes.hidden.values()
            heap.escapes.hide([base], {None}.union(*hidden))
    machine.analysis.effects.interpreted = True
    machine.analysis.effects.matters()
    return state


def _same(new: Object, old: Object) -> bool:
    before = old.values or {}
    return all(
        word is before[at] or (type(word) is int is type(before[at]) and word == before[at])
        for at, word in (new.values or {}).items()
    )


def _is_obscure(of: Object) -> bool:
    """Whether it holds unknowns, which may be pointers that went astray."""
    formulas = [word.poly for word in (of.values or {}).values() if type(word) is Formula]
    formulas += [stretch.source for stretch in of.under if isinstance(stretch.source, Poly)]
    return any(p.flags & UNKNOWN for p in formulas)


def _steps(brief: bool) -> int:
    return limits.BRIEFLY_INTERPRETED_STEPS if brief else limits.INTERPRETED_STEPS


def call(
    frame: Frame,
    made: Instruction,
    function: Function,
    arguments: list[Poly],
    state: State,
    brief: bool,
) -> tuple[Edge | None, Tally] | None:
    """As `Frame.run` gives it, or None if the call is left to the passes."""
    interpreter = _ready(frame, function, brief)
    if interpreter is None or (
        brief and (made.detail or interpreter.linker.is_summarised(function))
    ):
        return None
    exchange = interpreter.linker.exchange
    try:
        pairs = zip(arguments, function.parameters, strict=False)
        words = [exchange.words(value, kinds_of(parameter.type)) for value, parameter in pairs]
    except StuckError:
        return None
    steps = limits.CALL_INTERPRETED_STEPS if brief else limits.INTERPRETED_STEPS
    if (found := interpreter.run(frame, state, function, words, steps)) is None:
        return None
    machine, result, counts = found
    return None if result is None else _returned(machine, made, result), counts


def was_long(frame: Frame, function: Function) -> bool:
    """Whether only its length stopped a run. Its parts can be run in place, not in a summary."""
    interpreter = _ready(frame, function, brief=False)
    if interpreter is None or not interpreter.long.get(function):
        return False
    interpreter.long[function] -= 1
    return True


def native(
    frame: Frame, made: Instruction, name: str, arguments: list[Poly], state: State
) -> tuple[Edge | None, Tally] | None:
    """A call of the library's, if it is one that the interpreter knows and its inputs are known."""
    analysis = frame.analysis
    work = library.native(name, made, 0) or parsers.native(name, analysis.module)
    if analysis.module.is_users(name) or name == "__errno_location":  # that lasts for one run
        return None
    if work is None or allocates(name) or (interpreter := _ready(frame, made, True)) is None:
        return None
    machine, exchange = Machine(frame, state, interpreter, 0), interpreter.linker.exchange
    try:
        kinds = (kinds_of(operand.type) for operand in made.operands[1:])
        library.numbers(*(words := list(map(exchange.words, arguments, kinds))))
        result = work(machine.memory, *words) or 0
    except (StuckError, TypeError, ArithmeticError):
        return None
    return _returned(machine, made, result), {}


def _returned(machine: Machine, made: Instruction, result: Word) -> Edge:
    after, exchange = _hand_back(machine, result), machine.exchange
    value = ZERO if made.type.kind == "void" else exchange.formulas(result, kinds_of(made.type))
    return Edge("", "", after, [value])


def loop(frame: Frame, which: Loop, entry: Edge, brief: bool) -> tuple[list[Edge], Tally] | None:
    """The edge by which it is left and what it counts, or None if it is left to the passes."""
    if (interpreter := _ready(frame, which, brief)) is None:
        return None
    exchange, phis = interpreter.linker.exchange, frame.shape.phis
    inputs = regions.inputs_of(frame.analysis, frame.function, which)
    values = [frame.env.get(operand.value, ZERO) for operand in inputs] + entry.values
    types = [operand.type for operand in inputs] + [phi.type for phi in phis[which.header]]
    try:
        words = list(map(exchange.words, values, map(kinds_of, types)))
    except StuckError:
        return None
    if (found := interpreter.run(frame, entry.state, which, words, _steps(brief))) is None:
        return None
    machine, result, counts = found
    if result is None:
        return [], counts
    blocks, after = list(frame.function.blocks), _hand_back(machine, result[2])
    source, target = blocks[result[0]], blocks[result[1]]
    pairs = zip(result[2], phis[target], strict=True)
    values = [exchange.formulas(word, kinds_of(phi.type)) for word, phi in pairs]
    return [Edge(source, target, after, values)], counts


def give(frame: Frame, place: Poly, label: str, state: State) -> None:
    """Put a parameter's data in its place."""
    interpreter = _interpreter(frame.analysis)
    machine, exchange = Machine(frame, state, interpreter, 0), interpreter.linker.exchange
    laid = frame.analysis.options.data[label]
    assert isinstance(laid, Laid)
    frame.heap.lose(exchange.hold(laid.objects, [laid.own], plain=True))
    if laid.size == MIDDLE and (base := place.atom) is not None and base.op == "address":
        state.memory = {**state.memory, base: exchange.replace(base, laid.start >> SHIFT, laid.own)}
        frame.heap.escapes.hold(base, state.memory[base].values)
        frame.analysis.effects.matters()
        return
    laid.place(machine.memory, exchange.word(place, 8))
    state.memory = _hand_back(machine, 0).memory
