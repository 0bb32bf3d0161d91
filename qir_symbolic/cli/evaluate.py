"""`evaluate`: the formulas' values, at one point or over a sweep."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from qir_symbolic import limits
from qir_symbolic.api import reruns
from qir_symbolic.cli import output
from qir_symbolic.cli.inputs import Inputs
from qir_symbolic.errors import UsageError
from qir_symbolic.export import tables, text
from qir_symbolic.export.layout import Layout
from qir_symbolic.saved import document


def run(options: Namespace) -> None:
    inputs = Inputs(options, sweeps=True)
    inputs.take_solution()
    if inputs.axes and options.breakdown:
        raise UsageError("--breakdown takes one point, not a sweep")
    estimate = inputs.estimate(inputs.values, options.breakdown)
    record, points = estimate._record, inputs.points()
    with limits.time_limit(options.time_limit):
        found, caveats, labels = estimate._table(points)
    record = reruns.joined(record, labels)
    for results in found:
        output.check_ceilings(options, results)
    layout = Layout(record)
    rows = [
        {
            **tables.input_cells(record, record.values | point),
            **tables.result_cells(labelled, results),
            **tables.caveat_cells(own),
        }
        for point, results, own, labelled in zip(points, found, caveats, labels, strict=True)
    ]
    if options.format == "json":
        each: list[dict[str, Any]] = [
            {
                "values": {
                    name: v if isinstance(v, int) else float(v)
                    for name, v in (record.values | point).items()
                },
                "results": {
                    m: {"value": value, **document.labels(labelled.results[m])}
                    for m, value in results.items()
                },
                "caveats": document.caveats(own),
            }
            for point, results, own, labelled in zip(points, found, caveats, labels, strict=True)
        ]
        body: dict[str, Any] = {"points": each} if inputs.axes else each[0]
        if options.breakdown:
            from qir_symbolic.export import breakdown

            body["breakdown"] = breakdown.as_data(record, {})
        if options.explain:
            body["explanations"] = document.explanations(record)
        content = document.dumps(document.envelope("values", record, layout) | body)
    elif options.format == "csv":
        content = tables.as_csv(rows)
    else:
        shown = (
            tables.as_text(rows).splitlines() if inputs.axes else text.value_lines(record, found[0])
        )
        status = text.status_lines(layout) + text.sweep_caveat_lines(points, caveats)
        content = "\n".join([record.entry, "", *shown, "", *status]) + "\n"
    extras = [estimate.explain()] * options.explain + (
        [estimate.breakdown()] if options.breakdown else []
    )
    output.deliver(options, output.beside(options, content, "\n".join(extras)), record.sources)
