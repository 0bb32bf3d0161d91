"""Machines as text and as rows of a table."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from decimal import ROUND_CEILING

from qir_symbolic.estimate.values import listed, show
from qir_symbolic.evaluate.caveats import Caveat
from qir_symbolic.export import tables
from qir_symbolic.export.layout import Layout
from qir_symbolic.export.tables import Column, Failure, Row, rounded
from qir_symbolic.export.text import caveat_lines, status_lines, wrapped
from qir_symbolic.host.stack import with_room
from qir_symbolic.physical.estimator import Machine
from qir_symbolic.physical.plan import Plan
from qir_symbolic.physical.split import Point

_SPANS = {"years": 31_557_600, "days": 86_400, "hours": 3_600, "min": 60, "s": 1, "ms": 1e-3}
GAIN = "an even split of the error needs that many times the qubits or the time"
_MEANING = "the most that any outcome's probability moves, by approximations and faults together"


def unit_for(seconds: float) -> tuple[str, float]:
    spans = ((unit, n) for unit, n in _SPANS.items() if seconds >= n * (2 if n > 1 else 1))
    return next(spans, ("us", 1e-6))


def duration(seconds: float) -> str:
    unit, length = unit_for(seconds)
    return f"{float(f'{seconds / length:.3g}'):g} {unit}"


def factories(machine: Machine) -> str:
    return " + ".join(f"{f.copies} {f.state}" for f in machine.factories) or "none"


def error_shares(point: Point) -> dict[str, float]:
    """Fractions of the whole error: each chosen epsilon's, the program's other, the hardware's."""
    whole = point.error or 1
    own = {**point.choice.shares, "other": point.choice.other_share}
    shares = {name: share * point.algorithm_error / whole for name, share in own.items()}
    return shares | {"hardware": point.machine.error / whole}


def basis(plan: Plan) -> str:
    """What the counts under the machines are, if they are not exact."""
    kinds = ["upper bounds"] * (not plan.is_exact) + ["expected costs"] * plan.is_expected
    return " and ".join(kinds)


def task(plan: Plan) -> str:
    goal, choice = plan.goal, plan.points[0].choice
    at = listed(choice.parameters)
    held = " and ".join(filter(None, (goal.budget_text, *goal.limits)))
    aim = f"least {goal.minimize}" if goal.minimize else "machines"
    aim += f" against {goal.second}" * bool(goal.second)
    return f"{aim} with {held}" + f", at {at}" * bool(at)


def rows(plan: Plan) -> Iterator[Row]:
    for point, gain in zip(plan.points, plan.gains, strict=True):
        machine, choice = point
        own = {
            "max_error": plan.goal.budget,
            "physical_qubits": machine.qubits,
            "seconds": machine.seconds,
            "error": point.error,
            "algorithm_error": point.algorithm_error,
            "hardware_error": machine.error,
            "distance": machine.distance,
            "factories": factories(machine),
            "slow_down": machine.slow_down,
            "gain": gain,
            "rests_on": basis(plan) or "exact counts",
        }
        costs = {m: value for m, value in choice.results.items() if m != "error"}
        yield {
            **tables.input_cells(plan.record, choice.parameters),
            **{Column(name): value for name, value in own.items()},
            **tables.input_cells(plan.record, choice.chosen | choice.epsilons),
            **tables.result_cells(plan.record, costs),
            **tables.caveat_cells(choice.caveats),
        }


def _machine_row(point: Point, gain: float | None) -> Row:
    machine = point.machine
    cells = {
        "physical qubits": f"{machine.qubits:,}",
        "time": duration(machine.seconds),
        "distance": machine.distance,
        "factories": factories(machine),
        "slowed": None if machine.slow_down == 1 else f"{machine.slow_down:g}x",
        "error": f"{point.error:.3g}",
        "algorithm": f"{1 - error_shares(point)['hardware']:.1%}" if point.error else None,
        "hardware": f"{error_shares(point)['hardware']:.1%}" if point.error else None,
        "gain": "-" if gain is None else f"{gain:.3f}",
    }
    return {Column(name): value for name, value in cells.items()}


def _design_row(plan: Plan, point: Point) -> Row:
    choice = point.choice
    settings = {name: show(value) for name, value in choice.chosen.items()}
    settings |= {name: repr(value) for name, value in choice.epsilons.items()}
    costs = {
        Column(m, "metric"): rounded(value, ROUND_CEILING)
        for m, value in choice.results.items()
        if m != "error"
    }
    return {**tables.input_cells(plan.record, settings), **costs}


def _numbered(found: Sequence[Row]) -> str:
    number = Column("#")
    rows = [{number: k, **row} for k, row in enumerate(found, 1)] if len(found) > 1 else found
    return tables.as_text(rows).rstrip("\n")


def notes(plan: Plan) -> list[str]:
    lines = [wrapped("Hardware:  ", str(plan.hardware)), wrapped("Error:     ", _MEANING)]
    lines.append(
        f"Gain:      {GAIN}"
        if plan.gains[0] is not None
        else "Gain:      nothing fits if the algorithm and the hardware get half of the error each"
    )
    if kinds := basis(plan):
        lines.append(f"Basis:     the machines rest on {kinds}")
    return lines


def _tables(plan: Plan) -> list[str]:
    return [
        f"{plan.record.entry}: {task(plan)}",
        _numbered(list(map(_machine_row, plan.points, plan.gains))),
        _numbered([_design_row(plan, point) for point in plan.points]),
    ]


def table(first: Plan, found: Iterable[Plan | Failure]) -> Iterator[Row]:
    for each in found:
        yield from rows(each) if isinstance(each, Plan) else [tables.failed_row(first.record, each)]


def text_pieces(first: Plan, found: Iterable[Plan | Failure]) -> Iterator[str]:
    main, caveats = first, dict[Caveat, None]()
    for each in found:
        if isinstance(each, Failure):
            at = listed({**each.given, **each.budget})
            yield f"{first.record.entry}: at {at}, failed: {each.reason}\n\n"
            continue
        main = each if main.gains[0] is None and each.gains[0] is not None else main
        caveats |= dict.fromkeys(c for point in each.points for c in point.choice.caveats)
        yield "".join(f"{block}\n\n" for block in _tables(each))
    status = with_room(lambda: status_lines(Layout(main.record)))
    yield "\n".join([*notes(main), *status, *caveat_lines(caveats), ""])
