"""Machines as JSON. This is a result to read, and `load` does not open it."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator
from typing import Any

from qir_symbolic.export.layout import Layout
from qir_symbolic.export.machines import error_shares
from qir_symbolic.export.tables import Failure
from qir_symbolic.host.stack import with_room
from qir_symbolic.physical.plan import Plan
from qir_symbolic.physical.split import Point, counts_of
from qir_symbolic.saved import document
from qir_symbolic.saved.document import plain
from qir_symbolic.saved.solution import summary

_OF_THE_DESIGN = ("values", "chosen", "integers", "parameters", "results", "caveats")


def facts(plan: Plan, point: Point, gain: float | None) -> dict[str, Any]:
    machine, counts = point.machine, counts_of(point.choice)
    return {
        "physical_qubits": machine.qubits,
        "seconds": machine.seconds,
        "error": point.error,
        "algorithm_error": point.algorithm_error,
        "hardware_error": machine.error,
        "error_shares": error_shares(point),
        "distance": machine.distance,
        "factories": [factory._asdict() for factory in machine.factories],
        "slow_down": machine.slow_down,
        "gain": gain,
        "exact": plan.is_exact,
        "expected": plan.is_expected,
        "logical_counts": counts._asdict(),
    }


def _points(found: Iterable[Plan | Failure]) -> Iterator[dict[str, Any]]:
    for plan in found:
        if isinstance(plan, Failure):
            budget = plain({"max_error": plan.budget.get("max_error", 0)})
            yield budget | {"parameters": plain(plan.given), "failed": plan.reason}
            continue
        for point, gain in zip(plan.points, plan.gains, strict=True):
            design = summary(point.choice)
            budget = plain({"max_error": plan.goal.budget or 0})
            yield facts(plan, point, gain) | budget | {k: design[k] for k in _OF_THE_DESIGN}


def to_document(first: Plan, found: Iterable[Plan | Failure]) -> dict[str, Any]:
    """Its points are made as they are written."""
    record, goal, hardware = first.record, first.goal, first.hardware
    described = {
        f"{key}_ns" if key.endswith("_time") else key: value
        for key, value in dataclasses.asdict(hardware).items()
    }
    return document.envelope("physical", record, with_room(lambda: Layout(record))) | {
        "hardware": described | {"code": hardware.code},
        "goal": {"minimize": goal.minimize, "limits": goal.limits, "pareto": goal.second},
        "points": _points(found),
    }
