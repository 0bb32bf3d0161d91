"""`evaluate`: the formulas' values, at one point or over a sweep."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from qir_symbolic.api import reruns
from qir_symbolic.api.tables import Values, table
from qir_symbolic.cli import answers as kept
from qir_symbolic.cli import output
from qir_symbolic.cli.inputs import Inputs
from qir_symbolic.cli.sweeps import Place, Tally
from qir_symbolic.errors import UsageError
from qir_symbolic.estimate.record import Record
from qir_symbolic.export import tables, text
from qir_symbolic.export.layout import Layout
from qir_symbolic.export.tables import Failure
from qir_symbolic.saved import document, encoding

Found = Iterable[Values | Failure]


def _checked(options: Namespace, found: Found) -> Found:
    for each in found:
        if isinstance(each, Values):
            output.check_ceilings(options, each.results)
        yield each


def _entry(record: Record, each: Values | Failure) -> dict[str, Any]:
    if isinstance(each, Failure):
        return {"values": document.plain(each.given), "failed": each.reason}
    return {
        "values": document.plain(record.values | each.point),
        "results": {
            m: {"value": value, **document.labels(each.record.results[m])}
            for m, value in each.results.items()
        },
        "caveats": document.caveats(each.caveats),
    }


def _as_json(options: Namespace, record: Record, found: Found, many: bool) -> Iterator[str]:
    entries = (_entry(record, each) for each in found)
    body: dict[str, Any] = {"points": entries} if many else dict(*entries)
    if options.breakdown:
        from qir_symbolic.export import breakdown

        body["breakdown"] = breakdown.as_data(record, {})
    if options.explain:
        body["explanations"] = document.explanations(record)
    return encoding.pieces(document.envelope("values", record, Layout(record)) | body)


def _row(record: Record, each: Values | Failure) -> tables.Row:
    if isinstance(each, Failure):
        return tables.failed_row(record, each)
    return {
        **tables.input_cells(record, record.values | each.point),
        **tables.result_cells(each.record, each.results),
        **tables.caveat_cells(each.caveats),
    }


def _as_text(record: Record, found: Found, many: bool) -> Iterator[str]:
    labels, caveats = reruns.Labels(record), text.SweepCaveats()

    def noted() -> Iterator[Any]:
        for each in found:
            if isinstance(each, Values):
                labels.add(each.record)
                caveats.add(each.point, each.caveats)
            yield each

    if many:
        lines = tables.text_lines(_row(record, each) for each in noted())
    else:
        (only,) = noted()
        lines = (f"{line}\n" for line in text.value_lines(labels.record, only.results))
    yield f"{record.entry}\n\n{next(lines)}"
    yield from lines
    yield "\n".join(["", *text.status_lines(Layout(labels.record)), *caveats.lines(), ""])


def run(options: Namespace) -> None:
    asked = kept.question(options)
    inputs = Inputs(options, sweeps=True)
    inputs.take_solution()
    many = bool(inputs.axes)
    if many and options.breakdown:
        raise UsageError("--breakdown takes one point, not a sweep")
    estimate = inputs.estimate(inputs.values, options.breakdown)
    record, tally = estimate._record, Tally(options, estimate._record)
    answers, has_caveats = table(estimate, inputs.grid, options.time_limit)
    found: Found = tally.rows((Place(point, {}), answer) for point, answer in answers)
    found = _checked(options, found) if options.fail_above else found
    if options.format == "json":
        pieces = _as_json(options, record, found, many)
    elif options.format == "csv":
        pieces = tables.csv_lines((_row(record, each) for each in found), has_caveats)
    else:
        pieces = _as_text(record, found, many)

    def extras() -> Iterator[str]:
        texts = [estimate.explain()] if options.explain else []
        texts += [estimate.breakdown()] if options.breakdown else []
        yield output.beside(options, "", "\n".join(texts))

    # A single point is all worked out first, so that an error leaves no output.
    pieces = chain(pieces, extras())
    whole = "" if many else "".join(pieces)
    output.stream(options, pieces if many else [whole], record.sources)
    tally.finish()
    stamp = estimate._compiled.program.stamp if estimate._compiled else ""
    is_all_on_stdout = options.format != "csv" or not record.notes
    if whole and stamp and is_all_on_stdout and asked and asked == kept.question(options):
        kept.keep(asked, stamp, whole)
