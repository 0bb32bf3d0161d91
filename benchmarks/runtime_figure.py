"""Draws docs/runtime.svg: the time for one T count and error, by counting and by the formula."""

from __future__ import annotations

import argparse
import json
import math
import time
import timeit
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from timing import EXAMPLES, ROOT, machine, measure, ours, print_table, settings

import qir_symbolic

SIZES = [2**k for k in range(2, 13)]
LARGEST_COUNTED = 32
# At Shor's budget, phase estimation has 10^9 rotations already at n = 16.
BUDGETS = {"qpe_aqft": 0.1, "shor": 5e-3}
_ROWS = 20_000
_REPEATS = 100


@dataclass(frozen=True)
class Point:
    n: int
    rotations: float
    formula: float  # seconds
    counting: float


def formula_seconds(estimate: qir_symbolic.Estimate, points: list[dict[str, float]]) -> list[float]:
    """The points take turns, so that a busy spell slows them all alike."""
    batches = [{name: np.full(_ROWS, float(x)) for name, x in point.items()} for point in points]
    timers = [timeit.Timer(partial(estimate.evaluate, b), timer=time.thread_time) for b in batches]
    rounds = [[timer.timeit(1) / _ROWS for timer in timers] for _ in range(_REPEATS)]
    return list(map(min, zip(*rounds, strict=True)))


def counting_seconds(program: str, values: dict[str, float], expected: dict[str, float]) -> float:
    """CPU time inside the program, without its compilation."""
    command = ours("count", EXAMPLES / f"{program}.cpp", "--format=json", *settings(values))
    report = json.loads(measure(command).output)
    for metric, value in expected.items():
        if not math.isclose(counted := report["results"][metric]["value"], value, rel_tol=1e-9):
            raise SystemExit(f"{program} at {values}: {metric} is {counted}, not {value}")
    return float(report["seconds"])


def series(program: str) -> list[Point]:
    estimate = qir_symbolic.extract(EXAMPLES / f"{program}.cpp")
    gates = qir_symbolic.extract(EXAMPLES / f"{program}.cpp", metrics="rotations")
    points: list[Point] = []
    chosen = [{"n": n, **estimate.optimize(n=n, max_error=BUDGETS[program]).values} for n in SIZES]
    for n, values, formula in zip(SIZES, chosen, formula_seconds(estimate, chosen), strict=True):
        rotations = gates.evaluate(values)["rotations"]
        if n <= LARGEST_COUNTED:
            counting = counting_seconds(program, values, estimate.evaluate(values))
        else:  # at the time per rotation of the largest run
            counting = points[-1].counting * rotations / points[-1].rotations
        points.append(Point(n, rotations, formula, counting))
    return points


def draw(axes: Axes, program: str, points: list[Point]) -> None:
    last = SIZES.index(LARGEST_COUNTED)
    counting = [p.counting for p in points]
    axes.plot(SIZES[: last + 1], counting[: last + 1], "o-", c="C3", label="counting at -O3")
    axes.plot(
        SIZES[last:],
        counting[last:],
        "o:",
        c="C3",
        markerfacecolor="white",
        markevery=slice(1, None),
        label="counting, extrapolated",
    )
    axes.plot(SIZES, [p.formula for p in points], "s-", c="C0", label="formula, in a batch")
    axes.set_xscale("log", base=2)
    axes.set_xticks(SIZES[::2], list(map(str, SIZES[::2])))
    axes.set(yscale="log", xlabel="n", title=f"{program}, error at most {BUDGETS[program]:g}")
    axes.grid(alpha=0.3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", default=ROOT / "docs" / "runtime.svg")
    output = parser.parse_args().output
    found = {program: series(program) for program in BUDGETS}
    figure = Figure((8, 3.6), layout="constrained")
    panels = figure.subplots(1, len(found), sharey=True)
    for axes, (program, points) in zip(panels, found.items(), strict=True):
        draw(axes, program, points)
    panels[0].set_ylabel("CPU seconds for T and error")
    panels[0].legend(loc="upper left")
    with rc_context({"svg.hashsalt": "runtime"}):
        figure.savefig(output, metadata={"Date": None})
    print_table(
        ["Program", "n", "Counting, s", "Formula, ns"],
        (
            [
                program,
                str(p.n),
                f"{p.counting:.2g}" + " (extrapolated)" * (p.n > LARGEST_COUNTED),
                f"{p.formula * 1e9:.0f}",
            ]
            for program, points in found.items()
            for p in points
            if p.n in (LARGEST_COUNTED, SIZES[-1])
        ),
    )
    print(machine())


if __name__ == "__main__":
    main()
