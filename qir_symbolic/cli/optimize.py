"""`optimize`: the best design, for one goal and size or for a sweep of them."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Mapping, Sequence
from typing import Any

from qir_symbolic import api, limits
from qir_symbolic.api import reruns
from qir_symbolic.api.goals import Wish
from qir_symbolic.cli import output
from qir_symbolic.cli.inputs import Inputs
from qir_symbolic.errors import UsageError
from qir_symbolic.estimate.record import Record
from qir_symbolic.export import solution, tables, text
from qir_symbolic.export.layout import Layout
from qir_symbolic.optimize.choice import Choice
from qir_symbolic.saved import document
from qir_symbolic.saved.solution import summary
from qir_symbolic.symbolic.terms import Number

_SAMPLE = "These points are a sample of the trade-off; --limit narrows it."


def _solutions(
    options: Namespace,
    estimate: api.Estimate,
    point: Mapping[str, Number],
    search: Any,
    prefix: str,
) -> tuple[list[api.Solution], bool]:
    """One, or those of a trade-off; and whether they are all that there are."""
    with limits.time_limit(options.time_limit), output.progress(prefix) as show:
        search = {**search, "progress": show}
        if options.pareto is None:
            return [estimate.optimize(point, **search)], True
        found = estimate.optimize(point, pareto=options.pareto, **search)
        return found, found.is_whole


def _table(
    options: Namespace, record: Record, choices: Sequence[Choice], places: Any, whole: bool
) -> str:
    if options.format == "json":
        more = {} if options.pareto is None else {"pareto": options.pareto, "whole": whole}
        points = {"points": list(map(summary, choices))}
        return document.dumps(document.envelope("sweep", record, Layout(record)) | more | points)
    if options.format == "csv":
        return tables.as_csv(list(map(solution.row, choices)))
    table = tables.as_text(list(map(solution.brief_row, choices)))
    status = [_SAMPLE] * (not whole) + text.status_lines(Layout(record))
    status += text.sweep_caveat_lines(places, [choice.caveats for choice in choices])
    return "\n".join([record.entry, "", table, *status]) + "\n"


def run(options: Namespace) -> None:
    inputs = Inputs(options, sweeps=True)
    budgets = inputs.budgets() or [{}] * inputs.has_goal()
    if not budgets and (inputs.solution is None or inputs.sources or options.set):
        raise UsageError("no budget is given", remedy="add --max-error X, --max-cost X or --limit")
    many = len(budgets) * len(inputs.points()) > 1 or options.pareto is not None
    if many and (options.format == "header" or options.breakdown):
        raise UsageError("a header or a breakdown takes one point, not a sweep")
    inputs.take_solution(epsilons=False, chosen=bool(budgets))
    wish = Wish(**inputs.search(None), pareto=options.pareto)
    estimate = inputs.estimate(inputs.values, options.breakdown)._for(wish)
    tasks = [(point, budget) for point in inputs.points() for budget in budgets]
    found, places, whole = list[api.Solution](), [], True
    for k, (point, budget) in enumerate(tasks, 1):
        prefix = f"{k} of {len(tasks)}: " * (len(tasks) > 1)
        more, is_whole = _solutions(options, estimate, point, inputs.search(budget), prefix)
        found, whole = found + more, whole and is_whole
        places += [point | budget | each._choice.chosen for each in more]
    found = found or ([inputs.solution] if inputs.solution else [])
    for each in found:
        output.check_ceilings(options, each.results)
    if many and tasks:
        choices = [each._choice for each in found]
        record = reruns.joined(estimate._record, (choice.record for choice in choices))
        content = _table(options, record, choices, places, whole)
    else:
        extra = (
            estimate.breakdown(found[0].values | found[0]._choice.chosen)
            if options.breakdown
            else ""
        )
        content = output.beside(options, found[0].export(options.format), extra)
    output.emit(options, estimate)
    output.deliver(options, content, estimate._record.sources)
