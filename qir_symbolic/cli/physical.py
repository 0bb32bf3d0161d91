"""`physical`: the machines for one goal and size, or for a sweep of them."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import closing

from qir_symbolic.api.machines import Machines, rendered
from qir_symbolic.cli import output
from qir_symbolic.cli.inputs import Inputs
from qir_symbolic.cli.sweeps import Place, Tally, searched
from qir_symbolic.errors import Error, UsageError
from qir_symbolic.export.tables import Failure
from qir_symbolic.physical.estimator import require_packages
from qir_symbolic.physical.hardware import hardware_for
from qir_symbolic.physical.plan import PHYSICAL, Plan, require_budget, require_one_meaning


def _check_ceilings(options: Namespace, machines: Machines) -> None:
    """--fail-above passes if any one machine is within all of it."""
    named = (word if "=" in word else f"{PHYSICAL[0]}={word}" for word in options.fail_above)
    require_one_meaning(named, set(PHYSICAL).intersection(machines[0].solution.results))
    faults = []
    for machine in machines:
        own = {"physical_qubits": machine.physical_qubits, "seconds": machine.seconds}
        try:
            output.check_ceilings(
                options, {**own, **machine.solution.results, "error": machine.error}
            )
        except Error as fault:
            faults.append(fault)
    if len(faults) == len(machines):
        raise faults[0]


def run(options: Namespace) -> None:
    require_packages()
    hardware = hardware_for(options.hardware)  # a wrong file should not wait for the analysis
    inputs = Inputs(options, sweeps=True)
    budgets = inputs.budgets() or [{}] * bool(options.limit)
    require_budget(bool(budgets) and options.max_cost is None)
    if options.format == "header" and len(inputs.grid) * len(budgets) > 1:
        raise UsageError("a header takes one point, not a sweep")
    inputs.take_solution(epsilons=False)
    estimate = inputs.estimate(inputs.values, options.breakdown)
    if options.breakdown and len(inputs.grid) * len(budgets) > 1:
        raise UsageError("a breakdown takes one point, not a sweep")
    tally, extra = Tally(options, estimate._record), ""

    def plans(answers: Iterable[tuple[Place, Machines | Error]]) -> Iterator[Plan | Failure]:
        nonlocal extra
        for found in tally.rows(answers):
            if isinstance(found, Machines):
                _check_ceilings(options, found)
                if options.breakdown:
                    first = found[0].solution
                    extra = estimate.breakdown(first.values | first._choice.chosen)
            yield found._plan if isinstance(found, Machines) else found

    def pieces(found: Iterable[Plan | Failure]) -> Iterator[str]:
        yield from rendered(found, options.format)
        yield output.beside(options, "", extra)

    more = {"hardware": hardware, "logical_qubits": options.logical_qubits}
    with closing(searched(inputs, estimate, budgets, **more)) as answers:
        made = output.emitting(options, estimate, pieces(plans(answers)))
        output.stream(options, made, estimate._record.sources)
    tally.finish()
