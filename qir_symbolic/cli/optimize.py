"""`optimize`: the best design, for one goal and size or for a sweep of them."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import Any

from qir_symbolic import api
from qir_symbolic.api import reruns
from qir_symbolic.api.goals import Wish
from qir_symbolic.cli import output
from qir_symbolic.cli.inputs import Inputs
from qir_symbolic.cli.sweeps import Place, Tally, searched
from qir_symbolic.errors import Error, UsageError
from qir_symbolic.estimate.record import Record
from qir_symbolic.export import solution, tables, text
from qir_symbolic.export.layout import Layout
from qir_symbolic.export.tables import Failure
from qir_symbolic.host.spool import Spool
from qir_symbolic.optimize.choice import Choice
from qir_symbolic.saved import document, encoding
from qir_symbolic.saved.solution import failed_summary, summary

_SAMPLE = "These points are a sample of the trade-off; --limit narrows it."


class _Table:
    """The designs of a sweep or a trade-off, and what is noted of them on the way out."""

    def __init__(self, options: Namespace, record: Record) -> None:
        self.options, self.record, self.tally = options, record, Tally(options, record)
        self.labels, self.caveats, self.is_whole = reruns.Labels(record), text.SweepCaveats(), True

    def _choices(self, answers: Iterable[tuple[Place, Any]]) -> Iterator[Choice | Failure]:
        placed = ((at, found if isinstance(found, Error) else (at, found)) for at, found in answers)
        for row in self.tally.rows(placed):
            if isinstance(row, Failure):
                yield row
                continue
            (point, budget), found = row
            self.is_whole &= self.options.pareto is None or found.is_whole
            for each in [found] if self.options.pareto is None else found:
                choice = each._choice
                output.check_ceilings(self.options, choice.results)
                self.labels.add(choice.record)
                self.caveats.add({**point, **budget, **choice.chosen}, choice.caveats)
                yield choice

    def _as_json(self, choices: Iterable[Choice | Failure]) -> Iterator[str]:
        head = document.envelope("sweep", self.record, Layout(self.record))
        points = (failed_summary(c) if isinstance(c, Failure) else summary(c) for c in choices)
        if self.options.pareto is None:
            yield from encoding.pieces(head | {"points": points})
            return
        with Spool[dict[str, Any]]() as held:  # `whole` comes first, and is about them all
            for point in points:
                held.append(point)
            more = {"pareto": self.options.pareto, "whole": self.is_whole, "points": iter(held)}
            yield from encoding.pieces(head | more)

    def pieces(self, answers: Iterable[tuple[Place, Any]]) -> Iterator[str]:
        choices, format = self._choices(answers), self.options.format
        row = solution.row if format == "csv" else solution.brief_row
        rows = (
            tables.failed_row(self.record, c) if isinstance(c, Failure) else row(c) for c in choices
        )
        if format != "text":
            yield from self._as_json(choices) if format == "json" else tables.csv_lines(rows)
            return
        lines = tables.text_lines(rows)
        yield f"{self.record.entry}\n\n{next(lines)}"
        yield from lines
        status = [_SAMPLE] * (not self.is_whole) + text.status_lines(Layout(self.labels.record))
        yield "\n".join(["", *status, *self.caveats.lines(), ""])


def _one(options: Namespace, estimate: api.Estimate, found: api.Solution | Error) -> str:
    if isinstance(found, Error):
        raise found
    output.check_ceilings(options, found.results)
    extra = estimate.breakdown(found.values | found._choice.chosen) if options.breakdown else ""
    return output.beside(options, found.export(options.format), extra)


def run(options: Namespace) -> None:
    inputs = Inputs(options, sweeps=True)
    budgets = inputs.budgets() or [{}] * inputs.has_goal()
    if not budgets and (inputs.solution is None or inputs.sources or options.set):
        raise UsageError("no budget is given", remedy="add --max-error X, --max-cost X or --limit")
    many = len(budgets) * len(inputs.grid) > 1 or options.pareto is not None
    if many and (options.format == "header" or options.breakdown):
        raise UsageError("a header or a breakdown takes one point, not a sweep")
    inputs.take_solution(epsilons=False, chosen=bool(budgets))
    wish = Wish(**inputs.search(None), pareto=options.pareto)
    estimate = inputs.estimate(inputs.values, options.breakdown)._for(wish)
    table = _Table(options, estimate._record)
    with closing(searched(inputs, estimate, budgets)) as answers:
        if many and budgets:
            pieces = table.pieces(answers)
        else:
            found: Any = next(answers)[1] if budgets else inputs.solution
            pieces = iter([_one(options, estimate, found)])
        output.stream(options, output.emitting(options, estimate, pieces), estimate._record.sources)
    table.tally.finish()
