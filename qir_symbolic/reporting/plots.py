"""The report's plots, by matplotlib."""

from __future__ import annotations

import io
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from qir_symbolic.estimate.values import show
from qir_symbolic.export.breakdown import OWN, Part
from qir_symbolic.export.machines import unit_for
from qir_symbolic.host.sharing import ignoring
from qir_symbolic.optimize.choice import Choice
from qir_symbolic.reporting.names import title
from qir_symbolic.reporting.outlook import MACHINE, Outlook
from qir_symbolic.reporting.study import Study

_BLUE, _GREY, _RED = "#1f5fa8", "#8a8f98", "#c8452d"
_STYLE: Any = {
    "font.size": 10,
    "svg.hashsalt": "qir-symbolic",
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_LARGEST = 1e250


def _empty(axes: Axes, why: str) -> None:
    axes.set_axis_off()
    axes.text(0.5, 0.5, why, ha="center", color=_GREY)


def _label(study: Study, formula: str) -> str:
    remark = " (upper bound)" if formula in study.record.results else " (from upper bounds)"
    return formula + ("" if study.best.is_exact(formula) else remark)


def _curves(axes: Axes, study: Study, found: Mapping[Any, Choice], here: float) -> None:
    metric = study.cost
    best = {float(x): float(Decimal(choice.value(metric))) for x, choice in found.items()}
    best = {x: y for x, y in best.items() if y < _LARGEST}
    equal = {
        float(x): float(Decimal(c.equal_shares))
        for x, c in found.items()
        if c.equal_shares and float(x) in best
    }
    if equal:
        axes.plot(list(equal), list(equal.values()), "--", color=_GREY, label="equal shares")
    axes.plot(list(best), list(best.values()), "o-", color=_BLUE, markersize=4, label="optimised")
    if study.best.value(metric) < _LARGEST:
        axes.plot([here], [float(study.best.value(metric))], "o", color=_RED, label="this report")
    axes.set_xscale("log")
    if best and min(best.values()) > 0 and max(best.values()) > 10 * min(best.values()):
        axes.set_yscale("log")
    axes.set_ylabel(_label(study, metric), parse_math=False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)


def _budget(axes: Axes, study: Study) -> None:
    if not study.by_budget:
        return _empty(axes, "The program has no error to trade.")
    _curves(axes, study, study.by_budget, float(study.error_budget))
    axes.set_xlabel("error budget")
    return None


def _growth(axes: Axes, study: Study) -> None:
    if study.size is None or not study.by_size:
        return _empty(axes, "The results depend on no size.")
    _curves(axes, study, study.by_size, max(float(study.given[study.size]), 1))
    axes.set_xticks(list(study.by_size), [f"{size:g}" for size in study.by_size])
    axes.set_xticks([], minor=True)
    axes.set_xlabel(
        f"{study.size}, with error at most {show(study.error_budget)}", parse_math=False
    )
    return None


def _pareto(axes: Axes, study: Study) -> None:
    if (second := study.goal.second) is None:
        return _empty(axes, "Give --pareto, with a formula to trade against.")
    points = [(float(c.value(second)), float(c.reached)) for c in study.trade_off]
    xs, ys = zip(*([p for p in points if max(p) < _LARGEST] or [(0.0, 0.0)]), strict=True)
    axes.step(xs, ys, "o-", where="post", color=_BLUE, markersize=4)
    for scale, found in ((axes.set_xscale, xs), (axes.set_yscale, ys)):
        scale("log" if 0 < 10 * min(found) < max(found) else "linear")
    axes.set_xlabel(_label(study, second), parse_math=False)
    axes.set_ylabel(_label(study, study.goal.objective), parse_math=False)
    axes.grid(alpha=0.25)
    return None


def _machine(axes: Axes, outlook: Outlook) -> None:
    if (plan := outlook.machines) is None:
        return _empty(axes, "There is no machine to show.")
    unit, length = unit_for(plan.points[0].machine.seconds)
    curves = [(plan.halves, "s--", _GREY, "half of the error for the algorithm")]
    curves.append((plan.points, "o-", _BLUE, "the best split"))
    for points, style, colour, label in (curve for curve in curves if curve[0]):
        qubits = [point.machine.qubits for point in points]
        times = [point.machine.seconds / length for point in points]
        axes.step(qubits, times, style, where="post", color=colour, markersize=4, label=label)
    for scale, (low, high) in (
        (axes.set_xscale, axes.dataLim.intervalx),
        (axes.set_yscale, axes.dataLim.intervaly),
    ):
        scale("log" if 10 * low < high else "linear")
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    if axes.get_xscale() == "linear":
        axes.locator_params(axis="x", nbins=6)
    axes.set_xlabel("physical qubits")
    axes.set_ylabel(f"time ({unit})")
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    return None


def _shares(axes: Axes, study: Study) -> None:
    shares = dict(sorted(study.best.shares.items(), key=lambda item: item[1])[-14:])
    if not shares:
        return _empty(axes, "There is no epsilon to choose.")
    if (rest := 1 - sum(shares.values())) > 1e-3:
        shares = {"the rest": rest} | shares
    bars = axes.barh(
        range(len(shares)), [100 * share for share in shares.values()], color=_BLUE, height=0.6
    )
    axes.set_yticks(range(len(shares)), list(shares), parse_math=False)
    axes.bar_label(bars, [f"{share:.1%}" for share in shares.values()], padding=3)
    axes.set_xlim(0, 112)
    axes.set_xlabel("share of the error (%)")
    return None


def _flame(axes: Axes, study: Study) -> None:
    root = study.tree
    if root is None or not root.value:
        return _empty(axes, "There is no cost to break down.")
    colours, names = matplotlib.colormaps["Oranges"], sorted({part.name for _, part in root.walk()})

    def draw(part: Part, left: float, depth: int) -> int:
        width = 100 * float(Decimal(part.value) / Decimal(root.value))
        if width < 0.05 or part.name == OWN:
            return depth - 1
        shade = colours(0.15 + 0.4 * (names.index(part.name) * 0.618 % 1))
        axes.barh(depth, width, 0.94, left, color=shade, edgecolor="white", linewidth=0.6)
        name = title(part.name)
        label = next(
            (
                text
                for text in (f"{name}: {part.permille / 10:.1f}%", name)
                if len(text) < 1.35 * width - 1
            ),
            "",
        )
        axes.text(left + 0.6, depth, label, va="center", fontsize=8.5, parse_math=False)
        deepest = depth
        for child in part.children.values():
            deepest = max(deepest, draw(child, left, depth + 1))
            left += 100 * float(Decimal(child.value) / Decimal(root.value))
        return deepest

    levels = draw(root, 0, 0) + 1
    axes.get_figure().set_size_inches(10, 0.75 + 0.3 * min(levels, 40))  # type: ignore[union-attr]
    axes.set_xlim(0, 100)
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    axes.set_xlabel(f"share of {study.goal.metric} (%)", parse_math=False)
    return None


PLOTS: dict[str, Callable[[Axes, Study], None]] = {
    "budget": _budget,
    "growth": _growth,
    "shares": _shares,
    "flame": _flame,
    "pareto": _pareto,
}


def plot(outlook: Outlook, name: str, format: str) -> bytes:
    study = outlook.study
    # The warning is for a name in a script that the font lacks.
    with ignoring(UserWarning), matplotlib.rc_context(_STYLE):
        tall = 3.4 if name != "shares" else 0.9 + 0.35 * min(max(len(study.best.shares), 2), 15)
        figure = Figure(figsize=(5, tall), layout="constrained")
        if name == MACHINE:
            _machine(figure.add_subplot(), outlook)
        else:
            PLOTS[name](figure.add_subplot(), study)
        out = io.BytesIO()
        figure.savefig(
            out,
            format=format,
            dpi=160,
            metadata={"Date": None, "Creator": None} if format == "svg" else None,
        )
    return out.getvalue()
