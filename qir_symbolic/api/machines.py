"""What `Estimate.physical` returns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

from qir_symbolic.errors import UsageError
from qir_symbolic.estimate import choices
from qir_symbolic.estimate.settings import PathLike
from qir_symbolic.export import machines, solution, tables
from qir_symbolic.export.tables import Failure
from qir_symbolic.host import files
from qir_symbolic.host.spool import Spool
from qir_symbolic.host.stack import with_room
from qir_symbolic.optimize.choice import Choice
from qir_symbolic.physical.plan import Plan
from qir_symbolic.physical.split import Point
from qir_symbolic.saved import encoding
from qir_symbolic.saved import machines as saved
from qir_symbolic.saved.document import plain


@dataclass(frozen=True)
class Machine:
    """One point of the trade-off. The fields are the keys of a point in JSON."""

    physical_qubits: int
    seconds: float
    error: float
    algorithm_error: float
    hardware_error: float
    error_shares: dict[str, float]
    distance: int
    factories: list[dict[str, Any]]
    slow_down: float
    gain: float | None
    exact: bool
    expected: bool
    logical_counts: dict[str, int]
    values: dict[str, float]
    chosen: dict[str, int | float]
    solution: Any = field(repr=False, compare=False)  # the design, as a `Solution`


def rendered(found: Iterable[Plan | Failure], format: str) -> Iterator[str]:
    """In pieces. At least one is a plan, and the plans share a record and hardware."""
    choices.one_of("format", format, choices.SOLUTION_FORMATS)
    found = iter(found)
    with Spool[Failure]() as early:
        while isinstance(first := next(found), Failure):
            early.append(first)
        every = chain(early, [first], found)
        if format == "text":
            yield from machines.text_pieces(first, every)
        elif format == "json":
            yield from encoding.pieces(saved.to_document(first, every))
        elif format == "csv":
            yield from tables.csv_lines(machines.table(first, every))
        elif len(first.points) > 1:
            raise UsageError(
                f"a header holds one design, and there are {len(first.points)}",
                remedy="pick one, as with --minimize physical_qubits",
            )
        else:
            yield solution.as_header(first.points[0].choice)


class Machines(list[Machine]):
    """Machines of which none beats another on both qubits and time, fewest qubits first."""

    def __init__(self, plan: Plan, as_solution: Callable[[Choice], Any]) -> None:
        super().__init__(
            Machine(
                **saved.facts(plan, point, gain),
                values=dict(point.choice.epsilons),
                chosen=plain(point.choice.chosen),
                solution=as_solution(point.choice),
            )
            for point, gain in zip(plan.points, plan.gains, strict=True)
        )
        self._plan = plan

    def __reduce__(self) -> tuple[Any, ...]:
        # A record is pickled through an estimate, so the plan goes by way of the solutions.
        plan, solutions = self._plan, [machine.solution for machine in self]
        built = [point.machine for point in plan.points]
        return _restored, (plan.goal, plan.hardware, plan.gains, built, solutions)

    def export(self, format: str = "text") -> str:
        """As "text", "json" or "csv"; or, if there is one machine, its design as a "header"."""
        return with_room(lambda: "".join(rendered([self._plan], format)))

    def save(self, path: PathLike, format: str | None = None) -> None:
        format = choices.format_for(Path(path), format, choices.SOLUTION_FORMATS)
        files.write(Path(path), self.export(format))

    def __repr__(self) -> str:
        return self.export()


def _restored(goal: Any, hardware: Any, gains: Any, built: Any, solutions: Any) -> Machines:
    points = tuple(map(Point, built, (each._choice for each in solutions)))
    return Machines(
        Plan(points[0].choice.record, goal, hardware, points, gains), type(solutions[0])
    )
