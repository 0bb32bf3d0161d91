"""What the passes share while they work on one module."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from qir_symbolic import limits
from qir_symbolic.errors import Location
from qir_symbolic.frontend.program import FOR_DEPTH, Parameter, Program
from qir_symbolic.ir.flow import Flow, Loop, analyse
from qir_symbolic.ir.model import Function, Instruction
from qir_symbolic.ir.module import Module
from qir_symbolic.ir.uses import Needed, counters, in_range, speculated
from qir_symbolic.passes.shared.effects import Effects
from qir_symbolic.passes.survey.callgraph import CallGraph
from qir_symbolic.passes.survey.slice import Slice, Slicer
from qir_symbolic.passes.survey.statics import Statics
from qir_symbolic.symbolic.epsilons import LARGEST_EPSILON, Epsilon
from qir_symbolic.symbolic.proofs.facts import effort
from qir_symbolic.symbolic.terms import Atom, Number, Poly
from qir_symbolic.symbolic.unknowns import Cause, unknown

_T = TypeVar("_T")
_STEPS_PER_PROOF = 20


class TooDeepError(Exception):
    """A recursion is followed no further. Its outermost call is to do without."""

    def __init__(self, function: Function) -> None:
        self.function = function


class OutOfStepsError(Exception):
    """An attempt that is allowed only so much work has used it up."""


class ManyCalleesError(Exception):
    """A call in a loop may reach so many functions that running the loop is likely quicker."""


@dataclass(frozen=True)
class Options:
    metrics: frozenset[str]
    bound: bool  # the paper's rules: closed before exact
    synthesis: Callable[[Poly], Poly]
    values: Mapping[str, Number] = field(default_factory=dict)
    breakdown: bool = False
    context_depth: int = 0  # the longest call path that gets epsilons of its own
    skipped: frozenset[tuple[Function, str]] = frozenset()  # blocks that a survey need not follow
    lifted: Mapping[str, Number] = field(default_factory=dict)  # epsilons that may pass 1
    derived: frozenset[str] = frozenset()  # the metrics that follow from the gates' order
    interprets: bool = False  # code whose inputs are known may be run, where following it fails
    data: Mapping[str, object] = field(default_factory=dict)  # the arrays and strings given

    def epsilon(self, name: str) -> Epsilon:
        return Epsilon(name, most=self.lifted.get(name, LARGEST_EPSILON))


@dataclass(frozen=True)
class Shape:
    """What is worked out once for each function."""

    flow: Flow
    slice: Slice
    in_range: set[str]  # the values that a hazard of their own keeps within their signed range
    speculated: dict[Instruction, list[Needed]]
    counters: set[Instruction]
    # For each block: its live phis, and its other live instructions but the last.
    phis: dict[str, list[Instruction]]
    bodies: dict[str, list[Instruction]]
    used: set[str]  # the registers that a live instruction reads
    _confined: dict[Loop, set[str]] = field(default_factory=dict)

    def confined(self, function: Function, loop: Loop) -> set[str]:
        """The variables that no live instruction outside a loop mentions."""
        if loop not in self._confined:
            outside = (block for name, block in function.blocks.items() if name not in loop.blocks)
            live = (i for block in outside for i in block.phis + block.body if i in self.slice.live)
            used = {o.value for made in live for o in made.operands if o.kind == "local"}
            self._confined[loop] = {
                i.name for i in function.instructions if i.op == "alloca"
            } - used
        return self._confined[loop]


@dataclass(frozen=True)
class Remark:
    kind: str  # loop, branch or recursion
    formula: Poly | None  # the trip count or the condition
    how: str = ""
    at_most: bool = False


class Analysis:
    def __init__(self, module: Module, program: Program, options: Options) -> None:
        self.module, self.program, self.options = module, program, options
        self.graph = CallGraph(module, program.undefined)
        self.statics = Statics(module, self.graph)
        self.slicer = Slicer(module, frozenset() if options.derived else FOR_DEPTH)
        self.wires: dict[Atom, Poly] = {}  # objects of distinct qubits, with what they held
        self.could_unroll = False  # whether a loop is ready to catch ManyCalleesError
        self.idle: set[str] = set()  # parameters on which nothing depends
        self.followed: dict[Function, Shape] = {}
        self.symbol_for: Callable[[Parameter], Poly]
        self.inputs: dict[tuple[object, ...], Parameter] = {}  # scalars read from streams
        self.remarks: dict[Location, Remark] = {}
        self.branches: dict[Atom, tuple[Location, Atom]] = {}
        self.amounts: dict[Cause, Location | None] = {}  # where an unknown became a cost
        self.code: dict[Location, tuple[str, object]] = {}  # operations that have no formula
        self.names: dict[Poly, str] = {}  # source variables, by their values
        self.words: set[Instruction] = set()  # those whose arithmetic wraps
        self.sites: list[tuple[Function, Instruction]] = []  # of hazards, by their numbers
        self.site_numbers: dict[Instruction, int] = {}
        self.trips: set[Atom] = set()  # each loop's trip number
        self.effects = Effects()
        self.drifts = 0  # how many doubles that loops carry have gathered rounding errors
        self.location: Location | None = program.location  # the user's line now being followed
        self.field = ""  # the member that is being read, to name a summary's input after
        self.calls: list[tuple[Function, Instruction]] = []
        # How much was known at each function's outermost call, and how many steps had been spent.
        self.depth_of: dict[Function, tuple[int, int]] = {}
        self.seen: set[tuple[Function, str]] = set()  # the blocks that were followed
        self.loop_depth = self.steps = self.opaque_calls = 0
        self.epsilons: set[str] = set()  # the types that were met
        self.interpreter: Any = None
        self._kept: dict[type, Any] = {}
        self._searches = effort.searches
        self.allowed = float("inf")

    def kept(self, kind: type[_T]) -> _T:
        """A pass's own memory, made when it is first asked for."""
        if kind not in self._kept:
            self._kept[kind] = kind()
        return self._kept[kind]  # type: ignore[no-any-return]

    def shape(self, function: Function) -> Shape:
        if function not in self.followed:
            flow, cut = analyse(function), self.slicer.of(function)
            blocks = function.blocks.items()
            self.followed[function] = Shape(
                flow=flow,
                slice=cut,
                in_range=in_range(function),
                speculated=speculated(function),
                counters=counters(function, flow),
                phis={
                    name: [phi for phi in block.phis if phi in cut.live] for name, block in blocks
                },
                bodies={
                    name: [i for i in block.body[:-1] if i in cut.live] for name, block in blocks
                },
                used={o.value for made in cut.live for o in made.operands if o.kind == "local"},
            )
        return self.followed[function]

    def is_users(self, at: Location | None) -> bool:
        return at is not None and at.file in self.program.sources

    def wrote(self, function: Function) -> bool:
        """Whether the user did. An epsilon's constructor comes from a macro of ours."""
        return self.is_users(function.location) and function.title not in self.program.epsilons

    def title(self, function: Function) -> str:
        """What a breakdown calls a function of the user's."""
        at = function.location
        return f"lambda_{at.line}" if function.title == "operator()" and at else function.title

    def because(self, text: str, remedy: str = "") -> Cause:
        """Why the analysis has lost track of a value."""
        return Cause(text, self.location, remedy, classical=True)

    def by_chance(self, text: str, remedy: str = "") -> Cause:
        """Why no input decides a value."""
        return Cause(text, self.location, remedy)

    def missing_data(self, label: str) -> Poly:
        remedy = "pass what the count depends on as a number of its own"
        if takes := label in self.program.layouts:
            remedy = f"give it, as in --set {label}=@FILE, or {remedy}"
        text = f"data in '{label}', which is not given"
        return unknown(Cause(text, None, remedy, lacks_data=takes))

    def spend(self, steps: int) -> None:
        self.steps += steps + _STEPS_PER_PROOF * (effort.searches - self._searches)
        self._searches = effort.searches
        limits.check_time()
        if self.steps > self.allowed:
            raise OutOfStepsError
