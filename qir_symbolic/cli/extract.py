"""`extract`: the formulas."""

from __future__ import annotations

from argparse import Namespace

from qir_symbolic import limits
from qir_symbolic.cli import output
from qir_symbolic.cli.inputs import Inputs
from qir_symbolic.evaluate.points import evaluate_record
from qir_symbolic.saved import document, encoding


def run(options: Namespace) -> None:
    inputs = Inputs(options)
    estimate = inputs.estimate(inputs.values, options.breakdown or options.format == "qref")
    if options.fail_above:
        with limits.time_limit(options.time_limit):
            output.check_ceilings(options, evaluate_record(estimate._record, {}))
    metrics = estimate.metrics if options.leading else ()
    leading = {m: estimate.leading_term(options.leading, m) for m in metrics}
    terms = {m: estimate.leading_term(options.leading, m, constant=True) for m in metrics}
    asymptotes = {m: term for m, term in terms.items() if term != leading[m]}
    lines = [f"{metric} = {order}\n" for metric, order in leading.items()]
    lines += [
        f"{metric} {'~' if estimate.is_exact(metric) else '<~'} {term}\n"
        for metric, term in asymptotes.items()
    ]
    extras = ["".join(lines)] if lines else []
    extras += [estimate.explain()] if options.explain else []
    extras += [estimate.breakdown()] if options.breakdown and options.format != "json" else []
    if leading and options.format == "json":
        content = encoding.dumps(
            document.to_document(estimate._record)
            | {"leading_terms": leading, "asymptotes": asymptotes}
        )
    else:
        content = output.beside(options, estimate.export(options.format), "\n".join(extras))
    output.emit(options, estimate)
    output.deliver(options, content, estimate._record.sources)
