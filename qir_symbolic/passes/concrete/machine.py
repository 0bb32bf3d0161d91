"""One run of translated code: its memory, its clock, and what it has counted."""

from __future__ import annotations

import dataclasses
import math
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, NoReturn, Protocol

from qir_symbolic import limits
from qir_symbolic.errors import Location
from qir_symbolic.ir.flow import Loop
from qir_symbolic.ir.model import Function, Instruction
from qir_symbolic.passes.concrete import lending, library
from qir_symbolic.passes.concrete.lending import Anchors, Loan, Question, Setting, key_of
from qir_symbolic.passes.concrete.linkage import Linker, Way
from qir_symbolic.passes.concrete.memory import Memory, Object, Stretch
from qir_symbolic.passes.concrete.regions import Piece, operands_of
from qir_symbolic.passes.concrete.translate import Translation
from qir_symbolic.passes.concrete.words import (
    BLANK,
    MIDDLE,
    SHIFT,
    Bits,
    Formula,
    StuckError,
    Word,
    on_bits,
)
from qir_symbolic.passes.memory.pointers import HELD
from qir_symbolic.passes.memory.state import State
from qir_symbolic.passes.shared.frame import Frame
from qir_symbolic.passes.shared.tally import Metric, Tally, add, is_peak
from qir_symbolic.symbolic.reals import rational
from qir_symbolic.symbolic.terms import Number, lift

_ODD = (TypeError, ArithmeticError, ValueError)
_LONG = 20_000  # trips and calls
_STEPS_IN_A_UNIT = 200  # of work
_Context = tuple[tuple[int, ...], tuple[str, ...], Location | None]


class FailedError(Exception):
    """The program throws or aborts. Its argument says whether the user wrote that."""


class SpentError(Exception):
    """The run has used up its steps or its memory."""


class LongError(Exception):
    """A loop has run for so long that the passes may be quicker."""

    def __init__(self, piece: Piece) -> None:
        self.piece = piece


class Translator(Protocol):
    linker: Linker

    def translation(self, function: Function, loop: Loop | None) -> Translation: ...


class Machine:
    def __init__(self, frame: Frame, state: State, translator: Translator, steps: int) -> None:
        self.frame, self.state, self.translator, self.steps = frame, state, translator, steps
        self.analysis, self.linker = frame.analysis, translator.linker
        self.exchange = self.linker.exchange
        self.memory = memory = Memory(self)
        self.number, self.read = self.exchange.number, self.exchange.read
        self.at: list[Location | None] = [self.analysis.location]
        self.sites, self.path = state.sites, tuple[str, ...]()
        self.loans: list[tuple[Loan, _Context]] = []
        self.costs: dict[tuple[Piece, _Context], Number] = defaultdict(int)
        self.running: dict[object, Translation] = {}  # by their code
        self.names = memory.window
        self.names |= {
            "__builtins__": {f.__name__: f for f in (len, int, float, isinstance, OverflowError)},
            **{f.__name__: f for f in (library.numbers, library.quotient, library.single)},
            **{f.__name__: f for f in (FailedError, StuckError)},
            **{f.__name__: f for f in (self.tick, self.long, self.enter, self.leave)},
            **{f.__name__: f for f in (memory.load, memory.store, memory.copy)},
            **{f.__name__: f for f in (memory.variable, memory.release)},
            "stack": memory.stack,
            "at": self.at,
            "BLANK": BLANK,
            "ODD": _ODD,
            "N": 0,
            "W": 0,
            "T": _LONG,
            "LONG": _LONG,
            "MOST_BITS": limits.NUMBER_BITS,
        }

    def fetch(self, number: int) -> Object:
        heap, memory = self.frame.heap, self.state.memory
        base = self.exchange.atoms.get(number)
        if number in self.exchange.held and HELD not in memory and base not in memory:
            return self.exchange.held[number][0]
        if base is None:
            raise StuckError
        return self.exchange.take(
            number, heap.contents(self.state, base), heap.origin.is_fixed(base)
        )

    def start(self, function: Function, loop: Loop | None) -> Callable[..., Any]:
        translation, made = self.translator.translation(function, loop), dict[str, Any]()
        for name in translation.needs - self.names.keys():
            self.names[name] = self._bound(name, *self.linker.meanings[name])
        exec(translation.code, self.names, made)
        self.running[made["run"].__code__] = translation
        return made["run"]  # type: ignore[no-any-return]

    def _bound(self, name: str, way: Way, meaning: Any) -> Any:
        def first_call(*words: Word) -> Word:
            self.names[name] = self.start(meaning, None)
            return self.names[name](*words)

        match way:
            case Way.CELLS:
                return self.memory.fast[meaning]
            case Way.FUNCTION:
                return first_call
            case Way.NATIVE:
                return partial(meaning, self.memory)
            case Way.OWN:
                return getattr(self, meaning)
            case Way.COST:
                return self._cost(meaning)
            case Way.INDIRECT:
                return partial(self._indirect, meaning, {})
            case Way.LENT:
                return self._lent(meaning)
        return meaning

    def tick(self) -> None:
        spent = self.names["N"]
        limits.check_time(1 + (spent + _LONG - self.names["T"]) // _STEPS_IN_A_UNIT)
        held = len(self.memory.objects) + sum(map(len, self.memory.fast.values()))
        if spent > self.steps or held > limits.INTERPRETED_CELLS:
            raise SpentError
        self.names["T"] = spent + _LONG

    def long(self, piece: Piece) -> int:
        self.tick()
        graph, function = self.analysis.graph, piece.function
        worth = graph.holds_gates(function.name) or self.analysis.wrote(function)
        outermost = any(piece.part is own.loop for own in self.running.values())
        if worth and not outermost and piece not in self.linker.kept:
            raise LongError(piece)
        return int(self.names["N"]) + _LONG

    def enter(self, title: str) -> tuple[tuple[str, ...], Location | None]:
        before = self.path, self.at[0]
        self.path += (title,) * (self.path[-1:] != (title,))
        return before

    def leave(self, before: tuple[tuple[str, ...], Location | None]) -> None:
        self.path, self.at[0] = before

    def enter_site(self, site: int) -> None:
        self.sites += (site,)

    def leave_site(self) -> None:
        self.sites = self.sites[:-1]

    def stuck(self, *_: Word) -> NoReturn:
        raise StuckError

    def copy(self, to: Word, source: Word, length: Word, _: Word) -> None:
        self.memory.copy(to, source, length)

    def fill(self, to: Word, byte: Word, length: Word, _: Word) -> None:
        self.memory.fill(to, byte, length)

    def _label(self, pointer: Word) -> str:
        text = self.memory.text(pointer, MIDDLE, (0).__eq__)
        return text[:-1].decode(errors="surrogateescape")

    def data(self, label: Word) -> int:
        start = self.memory.allocate()
        missing = self.analysis.missing_data(self._label(label))
        self.memory.paste(start, MIDDLE, [], [Stretch(start, start + MIDDLE, missing, start)])
        return start

    def _indirect(
        self, piece: Piece, known: dict[Word, Callable[..., Word]], pointer: Word, *words: Word
    ) -> Word:
        if pointer not in known:
            base = self.exchange.atoms.get(pointer >> SHIFT) if type(pointer) is int else None
            if base is None or base.data.kind != "global":
                raise StuckError
            way, target = self.linker.way(piece, base.data.name)
            if way is Way.FUNCTION and len(target.parameters) <= len(words):
                known[pointer] = self.start(target, None)
            else:
                assert isinstance(piece.part, Instruction)
                lent, local = self._lent(piece), [o.kind == "local" for o in piece.part.operands]
                known[pointer] = lambda *given: lent(
                    *(word for word, own in zip((pointer, *given), local, strict=True) if own)
                )
        return known[pointer](*words)

    def _context(self, piece: Piece) -> _Context:
        options = self.analysis.options
        line = self._line(piece) if options.breakdown else None
        return self.sites[: options.context_depth], self.path, line

    def _line(self, piece: Piece) -> Location | None:
        own = None if isinstance(piece.part, str) else piece.part.location
        return own if own and self.analysis.wrote(piece.function) else self.at[0]

    def _cost(self, piece: Piece) -> Callable[[Word, Word], None]:
        lent, costs = self._lent(piece), self.costs
        assert isinstance(piece.part, Instruction)
        is_register = piece.part.operands[2].kind == "local"

        def cost(_: Word, amount: Word) -> None:
            if is_register and type(amount) is float and 0 <= amount < math.inf:
                exact = int(amount) if amount.is_integer() else Fraction(rational(amount))
                costs[piece, self._context(piece)] += exact
            else:
                lent(*[amount] * is_register)

        return cost

    def _lent(self, piece: Piece) -> Callable[..., Word]:
        """Most loans are gates, met again with the same arguments and the same globals."""
        memo: dict[object, Any] = {}
        options = self.analysis.options
        plain = not options.breakdown and not options.context_depth
        recent: dict[tuple[Word, ...], tuple[Loan, list[tuple[dict[int, Word], int, Word]]]] = {}

        def lent(*words: Word) -> Word:
            try:
                last = recent.get(words)
            except TypeError:
                last = None
            if last is not None:
                for cells, at, word in last[1]:
                    if cells.get(at) is not word:
                        break
                else:
                    last[0].times += 1
                    return last[0].result
            if (found := self._on_bits(piece, words)) is not None:
                return found
            self.names["W"] += 1
            self.memory.forget_error_number()
            anchors = Anchors(self.exchange)
            loan, places = self._loan(piece, memo, anchors, words)
            loan.times += 1
            simple = all(type(word) in (int, bool, Formula) for word in words)
            if plain and simple and loan.repeatable and not loan.writes and not anchors.pointers:
                if all(self.memory.thawed(at).values is None for at, _ in places):
                    fast = self.memory.fast
                    if all(at in fast[kind] for at, kind in places):
                        recent[words] = loan, [(fast[k], at, fast[k][at]) for at, k in places]
            for place, kind, word in loan.writes:
                self.memory.store(anchors.absolute(place), kind, anchors.absolute(word))
            return anchors.absolute(loan.result)

        return lent

    def _on_bits(self, piece: Piece, words: tuple[Word, ...]) -> Word:
        made = piece.part
        if not isinstance(made, Instruction) or made.op == "call":
            return None
        if not any(type(word) is Bits for word in words):
            return None
        given = iter(words)
        operands = (
            next(given) if o.kind == "local" else self.linker.constant(o) for o in made.operands
        )
        return on_bits(made, tuple(operands))

    def _loan(
        self, piece: Piece, memo: dict[object, Any], anchors: Anchors, words: tuple[Word, ...]
    ) -> tuple[Loan, list[tuple[Word, int]]]:
        """One that holds here, made if there is none, and the cells on which it rests."""
        relative, context = list(map(anchors.relative, words)), self._context(piece)
        key: object = context, *map(key_of, relative)
        found, places, given = memo.get(key), [], len(anchors.pointers)
        while type(found) is Question:
            places.append((found.place, found.kind))
            word = self.memory.load(anchors.absolute(found.place), found.kind)
            found = found.answers.get(key_of(anchors.relative(word)))
        if found is not None:
            return found, places
        del anchors.pointers[given:]
        self.names["N"] += limits.STEPS_IN_A_LOAN
        self.tick()
        setting = Setting(self.state.facts, self.sites, self._line(piece))
        loan, reads = lending.lend(self.frame, self.memory, anchors, piece, relative, setting)
        self.loans.append((loan, context))
        for place, kind, answer in reads if loan.repeatable else ():
            question = memo.get(key)
            if type(question) is not Question or (question.place, question.kind) != (place, kind):
                question = memo[key] = Question(place, kind)
            memo, key = question.answers, answer
        if loan.repeatable:
            memo[key] = loan
        return loan, [(place, kind) for place, kind, _ in reads]

    def tally(self) -> Tally:
        for (piece, context), amount in self.costs.items():
            assert isinstance(piece.part, Instruction) and operands_of(self.analysis, piece.part)
            setting = Setting(self.state.facts, context[0], context[2] or self._line(piece))
            words, anchors = [Formula(lift(amount))], Anchors(self.exchange)
            loan = lending.lend(self.frame, self.memory, anchors, piece, words, setting)[0]
            loan.times = 1
            self.loans.append((loan, context))
        counts: Tally = {}
        for loan, (_, path, line) in self.loans:
            for key, each in loan.tally.items():
                if isinstance(key, Metric) and key.path is not None:
                    own = key.path[key.path[:1] == path[-1:] :] if path else key.path
                    key = dataclasses.replace(key, path=path + own, line=key.line or line)
                repeats = isinstance(key, Metric) and not is_peak(key)
                add(counts, key, each * loan.times if repeats else each)
        return counts
