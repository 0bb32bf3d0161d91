"""Gives an instruction its arithmetic, and counts and words the hazards that this leaves."""

from __future__ import annotations

from qir_symbolic.frontend.program import Parameter
from qir_symbolic.ir import names
from qir_symbolic.ir.model import Instruction, Type
from qir_symbolic.passes.memory.pointers import addresses
from qir_symbolic.passes.memory.state import State
from qir_symbolic.passes.shared.frame import Frame
from qir_symbolic.passes.shared.tally import FINITE, HAZARDS, Check
from qir_symbolic.passes.values.arithmetic import WIDE, Integers
from qir_symbolic.passes.values.floating import Reals
from qir_symbolic.symbolic import hazards
from qir_symbolic.symbolic.hazards import Site, hazard
from qir_symbolic.symbolic.logic import bracket, negate
from qir_symbolic.symbolic.rewrite import as_condition, as_double, ideal
from qir_symbolic.symbolic.terms import UNKNOWN, Poly, walk

_TOO_LONG = 2**22  # trips or gates: a value that overflows only past this is a size
_OVERFLOWS = (hazards.SIGNED, hazards.UNSIGNED, hazards.READING)
_RUN = ("state", "call")  # what only running a loop or a recursion gives
_SIGNED = {8: "a char", 16: "a short", 32: "an int", 64: "a long"}


def _subject(frame: Frame, name: str) -> str:
    """The source variable that holds a value."""
    function = frame.function
    variable = function.variables.get(name) or function.merged.get(name)
    return variable if variable and frame.is_users and variable != "retval" else "a value"


def _text(kind: str, subject: str, bits: int) -> str:
    if kind == hazards.SHIFT:
        return f"this shifts a value of {bits} bits by {{}} here"
    if kind == hazards.DIVISOR:
        return "this divides by zero here"
    signed = kind != hazards.UNSIGNED and bits in _SIGNED
    holder = f"{_SIGNED[bits]} holds" if signed else f"{bits} bits hold"
    return f"{subject} is {{}} here, more than {holder}"


def _leave(frame: Frame, made: Instruction, state: State, site: Site, *values: Poly) -> None:
    analysis = frame.analysis
    # The library's own integers number qubits and trips, so none overflows in a run that can end.
    if site.kind in _OVERFLOWS and names.parse(frame.function.name).within("qadf", "lib"):
        return
    if len(values) == 1:
        least, most = state.facts.ranges.of(values[0])
        if site.allows(least, most) or addresses(values[0]):
            return
        if site.low is not None and least >= site.low:
            site = site._replace(low=None)
    if made not in analysis.site_numbers:
        analysis.site_numbers[made] = len(analysis.sites)
        analysis.sites.append((frame.function, made))
    found = hazard(site._replace(number=analysis.site_numbers[made]), *values)
    for name, truth in frame.shape.speculated.get(made, ()):
        if (test := frame.env.get(name)) is not None:  # the interpreter lends lone instructions
            found *= test if truth else bracket(negate(as_condition(test)))
    frame.count(HAZARDS, found, state)


def integers(frame: Frame, made: Instruction, state: State) -> Integers:
    analysis = frame.analysis

    def watch(kind: str, value: Poly, bits: int, low: int | None, high: int | None) -> None:
        x = value.number
        inside = x is not None and (low is None or x >= low) and (high is None or x <= high)
        inside = inside or made in frame.shape.counters
        if not inside and (bits != analysis.program.endless_bits or kind == hazards.DIVISOR):
            read = (
                o.value
                for o in made.operands
                if o.kind == "local" and frame.env.get(o.value) is value
            )
            subject = _subject(frame, next(read, made.name))
            site = Site(kind, analysis.location, _text(kind, subject, bits), low, high)
            _leave(frame, made, state, site, ideal(value))

    watched = [
        o.value for o in made.operands if o.kind == "local" and o.value in frame.shape.in_range
    ]
    constants = [frame.value(o) for o in made.operands if o.kind == "int"]
    in_range = frozenset([*constants, *(frame.env[name] for name in watched if name in frame.env)])
    return Integers(state.facts, watch, made in analysis.words, in_range)


def reals(frame: Frame, made: Instruction, state: State, of: Type) -> Reals:
    def watch(ideal_value: Poly, machine_value: Poly) -> None:
        kind = "floats" if of.bits < 64 else "doubles"
        unsure = machine_value.flags & UNKNOWN
        text = f"this {'may be' if unsure else 'is'} {{}} here, but {{}} in {kind}"
        if made.type.bits == 1:
            text = f"this test {'may go' if unsure else 'goes'} the other way here in {kind}"
        site = Site(hazards.ROUNDING, frame.analysis.location, text)
        _leave(frame, made, state, site, ideal_value, machine_value)

    return Reals(state.facts, of.bits, watch, frame.analysis.trips)


def converted(frame: Frame, made: Instruction, state: State, value: Poly) -> Poly:
    """A real number that has become an integer, and has to fit its type."""
    bits, unsigned = made.type.bits, made.op == "fptoui"
    if bits != frame.analysis.program.endless_bits:
        low = 0 if unsigned else -(1 << (bits - 1))
        text = _text(
            hazards.UNSIGNED if unsigned else hazards.SIGNED, _subject(frame, made.name), bits
        )
        site = Site(hazards.SIGNED, frame.analysis.location, text, low, low + (1 << bits) - 1)
        _leave(frame, made, state, site, value)
    return value


def parameter(frame: Frame, made: Instruction, state: State, given: Parameter) -> Poly:
    value, bits = frame.analysis.symbol_for(given), given.bits
    if (
        given.kind != "real"
        and bits >= WIDE
        and made.type.bits != frame.analysis.program.endless_bits
    ):
        unsigned = given.least == 0 and bits != WIDE
        bits -= unsigned and bits < 64  # its count of bits includes a sign
        low = 0 if unsigned else -(1 << (bits - 1))
        text = _text(hazards.UNSIGNED if unsigned else hazards.SIGNED, given.name, bits)
        site = Site(hazards.PARAMETER, given.location, text, low, low + (1 << bits) - 1)
        _leave(frame, made, state, site, value)
    return value


def length(frame: Frame, made: Instruction, state: State, amount: Poly) -> None:
    """Note a trip count or a cost, as a sign of where the program is too long to run."""
    _leave(frame, made, state, Site(hazards.LONG, None, "", None, _TOO_LONG), amount)


def cost(frame: Frame, made: Instruction, state: State, amount: Poly) -> Poly:
    """The ideal value of what a call adds to a metric."""
    x, at = as_double(amount), frame.analysis.location
    if frame.is_users:
        frame.count(Check(FINITE, at), x.special, state)
        length(frame, made, state, x.ideal)
        if x.machine != x.ideal and not any(a.op in _RUN for a in walk([x.machine])):
            site = Site(hazards.INFINITE, at, "this cost is {} here, but {} in doubles")
            _leave(frame, made, state, site, x.ideal, x.machine)
    return x.ideal
