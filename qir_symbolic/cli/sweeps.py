"""A command's points: where they are worked out, and what becomes of those that fail."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from typing import Any, NamedTuple, TypeVar

from qir_symbolic import api
from qir_symbolic.api.sweeps import Task, on_executor
from qir_symbolic.cli import output
from qir_symbolic.cli.inputs import Inputs
from qir_symbolic.errors import Error
from qir_symbolic.estimate import values
from qir_symbolic.estimate.record import Record
from qir_symbolic.evaluate.failures import reason
from qir_symbolic.export.tables import Failure
from qir_symbolic.host.spool import Spool
from qir_symbolic.symbolic.terms import Number

_T = TypeVar("_T")
_AHEAD = 16  # points for each process, so that a slow one does not leave the others idle


class Place(NamedTuple):
    point: dict[str, Number]
    budget: Mapping[str, Number]


def _here(estimate: api.Estimate, tasks: Iterable[Task], count: int) -> Generator[Any]:
    for k, task in enumerate(tasks, 1):
        with output.progress(f"{k} of {count}: " * (count > 1)) as show:
            found = task.answer(estimate, progress=show)
        yield found


def _in_processes(
    estimate: api.Estimate, tasks: Iterable[Task], count: int, jobs: int
) -> Generator[Any]:
    from qir_symbolic.host.workers import Workers, cores

    jobs = min(jobs, count, cores())
    with (
        Workers(jobs) as workers,
        closing(on_executor(estimate, tasks, workers, _AHEAD * jobs)) as answers,
    ):
        for k in range(count):
            with output.status(f"{k} of {count} done"):
                found = next(answers)
            yield found


def searched(
    inputs: Inputs, estimate: api.Estimate, budgets: Sequence[Mapping[str, Number]], **more: Any
) -> Generator[tuple[Place, Any]]:
    """The command's answer or error, at each point and for each budget. Close it after use."""
    o, count = inputs.options, len(inputs.grid) * len(budgets)
    search = inputs.search(None) | {"pareto": o.pareto} | more

    def places() -> Iterator[Place]:
        return (Place(point, budget) for point in inputs.grid for budget in budgets)

    tasks = (
        Task(o.command, point, {**search, **budget}, o.time_limit) for point, budget in places()
    )
    with closing(
        _in_processes(estimate, tasks, count, o.jobs)
        if min(o.jobs, count) > 1
        else _here(estimate, tasks, count)
    ) as answers:
        yield from zip(places(), answers, strict=True)


class Tally:
    """Turns errors into rows, and fails the command once the rows are out."""

    def __init__(self, options: Namespace, record: Record) -> None:
        self._options, self._record = options, record
        self._first: tuple[Place, Error] | None = None
        self._failed = self._answered = 0

    def rows(self, found: Iterable[tuple[Place, _T | Error]]) -> Iterator[_T | Failure]:
        """Nothing comes before the first answer: with none, the error is all there is to say."""
        with Spool[Failure]() as early:
            for place, answer in found:
                if not isinstance(answer, Error):
                    if not self._answered:
                        yield from early
                    self._answered += 1
                    yield answer
                    continue
                self._first, self._failed = self._first or (place, answer), self._failed + 1
                if self._options.fail_above:  # no ceiling is known to hold there
                    raise answer
                failure = Failure(self._record.values | place.point, place.budget, reason(answer))
                if self._answered:
                    yield failure
                else:
                    early.append(failure)
        if not self._answered:
            self.finish()

    def finish(self) -> None:
        if self._first is None:
            return
        (point, budget), error = self._first
        if (count := self._failed + self._answered) > 1:
            at = values.listed({**point, **budget})
            note = f"{self._failed:,} of {count:,} points failed; this is the first, at {at}"
            error.notes += ((None, note),)
        raise error
