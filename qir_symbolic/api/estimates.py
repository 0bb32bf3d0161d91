"""The formulas of a program, and the epsilons that are chosen from them."""

from __future__ import annotations

import dataclasses
import importlib
import os
import warnings
from collections.abc import Callable, Generator, Iterable, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from qir_symbolic import limits
from qir_symbolic.api import reruns, sweeps
from qir_symbolic.api.goals import Choose, Ranges, Wish
from qir_symbolic.errors import Error, UsageError
from qir_symbolic.estimate import choices
from qir_symbolic.estimate.record import ERROR, Record, Result
from qir_symbolic.estimate.settings import (
    PathLike,
    Settings,
    metric_names,
    request_for,
    settings_for,
)
from qir_symbolic.evaluate.caveats import Caveat, caveats_at
from qir_symbolic.evaluate.points import Quantity, evaluate_record, point_of, specialised
from qir_symbolic.export import solution, tables, text
from qir_symbolic.export.layout import Layout, require_formulas
from qir_symbolic.host import files
from qir_symbolic.host.stack import with_room
from qir_symbolic.optimize.choice import Choice
from qir_symbolic.saved import document, encoding, order
from qir_symbolic.saved import solution as saved_solution
from qir_symbolic.saved.loading import load_saved
from qir_symbolic.symbolic.writing.dialect import Dialect

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import sympy

    from qir_symbolic.api.machines import Machines
    from qir_symbolic.frontend.program import Program
    from qir_symbolic.passes.pipeline import Compiled
    from qir_symbolic.saved.pickling import Packed

_PASSES = "qir_symbolic.passes.pipeline"
_MODULES = {"wl": "wolfram"}


def extract(
    *paths: PathLike,
    source: str | None = None,
    language: str = "c++",
    entry: str | None = None,
    include: PathLike | Iterable[PathLike] = (),
    define: str | Iterable[str] = (),
    std: str | None = None,
    compile_commands: PathLike | None = None,
    metrics: str | Iterable[str] = "T",
    form: str = "exact",
    granularity: str = "type",
    synthesis: str = "paper",
    exact_angles: bool = False,
    assume: str | Iterable[str] = (),
    values: Mapping[str, object] | None = None,
    breakdown: bool = False,
    time_limit: float = limits.SECONDS,
) -> Estimate:
    """Derive the formulas of a program, from files or from the text `source`. Runs no gate.

    The keywords are the options of the `extract` command; `values` is its `--set`.
    """
    from qir_symbolic.frontend.sources import compile_sources

    request = request_for(
        paths,
        source,
        language,
        entry,
        include,
        define,
        std,
        compile_commands,
        granularity,
        exact_angles,
    )
    settings = settings_for(
        metrics,
        form,
        granularity,
        synthesis,
        assume,
        values or {},
        breakdown,
        time_limit,
        exact_angles,
    )
    with limits.time_limit(settings.seconds):  # the passes are imported while libclang works
        program = compile_sources(request, partial(importlib.import_module, _PASSES))
    compiled = importlib.import_module(_PASSES).Compiled(program)
    return Estimate(compiled.analyse(settings), compiled, settings)


def load(path: PathLike) -> Estimate | Solution:
    """Open what `save` wrote as JSON. The file is parsed, never executed."""
    found = load_saved(Path(path))
    return Estimate(found) if isinstance(found, Record) else Solution(found)


def _is_array(value: object) -> bool:
    return isinstance(value, list | tuple | range) or bool(getattr(value, "ndim", 0))


class _Values(dict[str, Any]):
    """Each metric's value at one point."""

    caveats: tuple[Caveat, ...] = ()


class Estimate:
    """The formulas of one program. Made by `extract` or `load`."""

    def __init__(
        self, record: Record, compiled: Compiled | None = None, settings: Settings | None = None
    ) -> None:
        self._record, self._compiled, self._settings = record, compiled, settings
        self._wider: dict[tuple[object, ...], Estimate] = {}
        self._sweeps: dict[Any, Any] = {}
        self._reruns = reruns.Reruns(record, compiled, settings)
        self._latest: tuple[dict[str, Any], Estimate] | None = None

    def __getstate__(self) -> Packed:
        from qir_symbolic.saved.pickling import pack

        return with_room(lambda: pack(self._record))

    def __setstate__(self, packed: Packed) -> None:
        from qir_symbolic.saved.pickling import unpack

        Estimate.__init__(self, with_room(lambda: unpack(packed)))

    def __copy__(self) -> Estimate:
        return Estimate(self._record, self._compiled, self._settings)

    def __deepcopy__(self, memo: object) -> Estimate:
        return self.__copy__()  # a record never changes

    @cached_property
    def _layout(self) -> Layout:
        return with_room(lambda: Layout(self._record))

    def _result(self, metric: str) -> Result:
        if metric not in self._record.results:
            raise UsageError(
                f"this estimate has no metric '{metric}'",
                remedy=f"it has {', '.join(self.metrics)}; extract it again for others",
            )
        return self._record.results[metric]

    def _only(self, metrics: str | Iterable[str]) -> Estimate:
        """With these costs, in this order."""
        costs = [m for m in metric_names(metrics) if m != ERROR]
        return Estimate(
            dataclasses.replace(
                self._record,
                results={m: self._result(m) for m in (*costs, ERROR)},
                notes=tuple(note for note in self._record.notes if note != order.UNKNOWN),
            )
        )

    def _at(self, values: Mapping[str, object]) -> Estimate:
        """With these values in the formulas."""
        if values and self._record.rerun is not None:
            return Estimate(*self._reruns.at(values))
        return Estimate(specialised(self._record, point_of(self._record, values)))

    def _ready(self, given: Mapping[str, Any]) -> tuple[Estimate, dict[str, Any]]:
        """Formulas that can take these values, and the values that are left for them.

        Data goes into the program. So do numbers, if its classical code waits for them.
        """
        early = {name: given[name] for name in self._reruns.data_among(given)}
        if not early and not self._record.is_put_off:
            return self, dict(given)
        single = {n: v for n, v in given.items() if n not in early and not _is_array(v)}
        epsilons = {n for s in self._record.symbols if s.is_epsilon for n in (s.name, *s.types)}
        sizes = {name: value for name, value in single.items() if name not in epsilons}
        if not (chosen := early | sizes or single):
            return self, dict(given)
        latest = self._latest
        if early or latest is None or latest[0] != chosen:
            latest = chosen, Estimate(*self._reruns.at(chosen))
            self._latest = None if early else latest
        return latest[1]._ready({n: v for n, v in given.items() if n not in chosen})

    def _with_program(self) -> tuple[Callable[..., Estimate], tuple[Any, ...]]:
        """How another process makes this estimate. Unlike a pickle, that one can analyse again."""
        compiled, settings = self._compiled, self._settings
        if compiled is None or settings is None:
            return _rebuilt, (self, None, None)
        given = {
            name: Path(value).absolute() if isinstance(value, os.PathLike) else value
            for name, value in settings.values.items()
        }
        program = compiled.kept((), {}).program
        return _rebuilt, (self, program, dataclasses.replace(settings, values=given))

    def _searchable(self, given: Mapping[str, Any]) -> tuple[Estimate, dict[str, Any]]:
        ready, rest = self._ready(given)
        reruns.require_formulas_to_search(ready._record)
        return ready, rest

    def _for(self, wish: Wish, breakdown: bool = True) -> Estimate:
        """With the metrics that a goal names, and valid for all the values that it may choose."""
        compiled, settings = self._compiled, self._settings
        if compiled is None or settings is None:
            wish.require_cover(self._record)
            return self
        metrics, wider = (
            compiled.metrics_among(wish.missing(self._record)),
            wish.wider(self._record),
        )
        wider = [text for text in wider if text not in settings.assume]
        breakdown &= settings.breakdown
        if (key := (breakdown, *metrics, *wider))[1:] and key not in self._wider:
            settings = dataclasses.replace(
                settings,
                metrics=(*settings.metrics, *metrics),
                assume=(*settings.assume, *wider),
                breakdown=breakdown,
            )
            self._wider[key] = Estimate(compiled.analyse(settings), compiled, settings)
        return self._wider.get(key, self)

    @property
    def entry(self) -> str:
        return self._record.entry

    @property
    def metrics(self) -> tuple[str, ...]:
        """The costs that were asked for, and then "error"."""
        return tuple(self._record.results)

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(s.name for s in self._record.needed if not s.is_epsilon)

    @property
    def epsilons(self) -> tuple[str, ...]:
        return tuple(s.name for s in self._record.needed if s.is_epsilon)

    @property
    def assumptions(self) -> tuple[str, ...]:
        return tuple(self._layout.assumption_lines())

    def is_exact(self, metric: str = "T") -> bool:
        """False means that the formula is an upper bound."""
        return self._result(metric).exact

    def is_closed(self, metric: str = "T") -> bool:
        return self._result(metric).closed

    def expr(self, metric: str = "T") -> sympy.Expr:
        """The formula, over plain `sympy.Symbol`s. Residual code has none, and raises `Error`."""
        from qir_symbolic.export.expression import to_sympy

        require_formulas({metric: self._result(metric)}, self._record, "a sympy expression")
        return to_sympy(
            self._layout.whole(self._layout.formulas[metric]), Dialect(self._layout.names)
        )

    def leading_term(self, parameter: str, metric: str = "T", *, constant: bool = False) -> str:
        """How a metric grows with one parameter, or as one epsilon shrinks, as in "O(n^2)".

        With `constant` it is as in "0.3 n^2", if the metric's ratio to such a term tends to 1.
        """
        from qir_symbolic.export.growth import leading_term

        return leading_term(self._record, self._result(metric), parameter, constant)

    def evaluate(self, values: Mapping[str, Any] | None = None, /, **more: Any) -> dict[str, Any]:
        """Each metric's value. Numbers give numbers, whole counts exactly; arrays give arrays.

        For numbers, the result also has `caveats`, and each of them is issued as a warning.
        """
        ready, given = self._ready({**(values or {}), **more})
        reruns.require_same_labels(self._record, record := ready._record)
        if any(map(_is_array, given.values())):
            from qir_symbolic.evaluate.sweeps import evaluate_arrays, point_by_point

            if record.is_put_off:
                return point_by_point(record, given, ready.evaluate)
            return evaluate_arrays(record, given, ready._sweeps)
        point = point_of(record, given)
        found = _Values(evaluate_record(record, point))
        found.caveats = caveats_at(record, point)
        for caveat in found.caveats:
            warnings.warn(f"caveat: {caveat}", RuntimeWarning, stacklevel=2)
        return found

    @overload
    def optimize(
        self, values: Mapping[str, Any] | None = None, /, *, pareto: str, **more: Any
    ) -> TradeOff: ...

    @overload
    def optimize(self, values: Mapping[str, Any] | None = None, /, **more: Any) -> Solution: ...

    def optimize(
        self,
        values: Mapping[str, Any] | None = None,
        /,
        *,
        max_error: float | str | None = None,
        max_cost: float | str | None = None,
        metric: str | None = None,
        method: str = "search",
        seed: int = 0,
        ranges: Ranges | None = None,
        choose: Choose | None = None,
        limit: str | Iterable[str] | None = None,
        minimize: str | None = None,
        pareto: str | None = None,
        progress: Callable[[str], None] | None = None,
        **more: Any,
    ) -> Solution | TradeOff:
        """The epsilons, and the parameters in `choose`, that give the least cost within the limits.

        Give every other parameter a value. An epsilon that is given one keeps it.
        With `pareto`, the result is a list: the trade-off between the objective and that formula.
        """
        from qir_symbolic.optimize import budget
        from qir_symbolic.optimize.pareto import front

        wish = Wish(
            max_error, max_cost, metric, method, seed, ranges, choose, limit, minimize, pareto
        )
        wish, given = wish.parted(self._record, {**(values or {}), **more})
        ready, given = self._searchable(given)
        record, show = ready._for(wish)._record, progress or (lambda _: None)
        goal = wish.goal(record)
        if goal.second is None:
            return Solution(with_room(lambda: budget.choose(record, goal, given, show)))
        found = with_room(lambda: front(record, goal, given, show))
        made = TradeOff(map(Solution, found.points))
        made.is_whole = found.is_whole
        return made

    def physical(
        self,
        values: Mapping[str, Any] | None = None,
        /,
        *,
        max_error: float | str | None = None,
        hardware: PathLike | Mapping[str, Any] | None = None,
        logical_qubits: int | str | None = None,
        method: str = "search",
        seed: int = 0,
        ranges: Ranges | None = None,
        choose: Choose | None = None,
        limit: str | Iterable[str] | None = None,
        minimize: str | None = None,
        pareto: str | None = None,
        progress: Callable[[str], None] | None = None,
        **more: Any,
    ) -> Machines:
        """The trade-off of physical qubits against time, with `max_error` split for the best.

        `hardware` is a name, a TOML file, or a dict with that file's keys.
        """
        from qir_symbolic.api.machines import Machines
        from qir_symbolic.physical.hardware import hardware_for
        from qir_symbolic.physical.plan import plan, require_budget, with_qubits

        built = hardware_for(hardware)
        wish = Wish(max_error, None, None, method, seed, ranges, choose, limit, minimize, pareto)
        wish, given = wish.parted(self._record, {**(values or {}), **more})
        require_budget(max_error is not None or bool(wish.limits))
        ready, given = self._searchable(given)
        record = ready._for(wish.for_machines(logical_qubits))._record
        record, show = with_qubits(record, logical_qubits), progress or (lambda _: None)
        found = with_room(lambda: plan(record, wish.goal(record), given, built, show))
        return Machines(found, Solution)

    def sweep(
        self,
        job: str,
        points: Iterable[Mapping[str, Any]],
        /,
        *,
        executor: Executor | None = None,
        in_flight: int = limits.POINTS_IN_FLIGHT,
        **shared: Any,
    ) -> Generator[Any]:
        """What "optimize", "physical" or "evaluate" gives at each point, lazily and in order.

        A point is a dict of values and of that method's keywords; `shared` are those of all points.
        Where the method would raise an `Error`, that error takes the answer's place.
        `executor` is any from `concurrent.futures`, and gets at most `in_flight` points at a time.
        """
        method = getattr(self, choices.one_of("job", job, ("evaluate", "optimize", "physical")))
        if type(in_flight) is not int or in_flight < 1:
            raise UsageError("in_flight must be a whole number of at least 1")
        if executor is not None and not callable(getattr(executor, "submit", None)):
            raise UsageError(
                "this executor has no `submit`", remedy="give one such as a ProcessPoolExecutor"
            )
        record = self._record
        names = {*record.values, *(s.name for s in record.symbols)}
        tasks = sweeps.tasks_for(method, points, shared, names)
        if executor is None:
            return (task.answer(self) for task in tasks)
        return sweeps.on_executor(self, tasks, executor, in_flight)

    def report(
        self,
        values: Mapping[str, Any] | None = None,
        /,
        *,
        max_error: float | str | None = None,
        max_cost: float | str | None = None,
        metric: str | None = None,
        method: str = "search",
        seed: int = 0,
        ranges: Ranges | None = None,
        choose: Choose | None = None,
        limit: str | Iterable[str] | None = None,
        minimize: str | None = None,
        pareto: str | None = None,
        hardware: PathLike | Mapping[str, Any] | None = None,
        logical_qubits: int | str | None = None,
        format: str | None = None,
        plot: str = "budget",
        output: PathLike | None = None,
        progress: Callable[[str], None] | None = None,
        **more: Any,
    ) -> bytes:
        """An "html" page, or one `plot` as "svg" or "png". It is also written to `output`."""
        from qir_symbolic.api.outlooks import outlook_for
        from qir_symbolic.reporting import make

        path = None if output is None else Path(output)
        format = choices.format_for(path, format, choices.REPORT_FORMATS)
        choices.one_of("plot", plot, choices.PLOTS)
        wish = Wish(
            max_error, max_cost, metric, method, seed, ranges, choose, limit, minimize, pareto
        )
        given = {**(values or {}), **more}
        built = {"hardware": hardware, "logical_qubits": logical_qubits}
        # A parameter of either name had this keyword first.
        own = {s.name for s in self._record.symbols}.intersection(built).difference(given)
        given |= {name: built.pop(name) for name in own if built[name] is not None}
        wish, given = wish.parted(self._record, given)
        ready, given = self._searchable(given)
        outlook, remarks = outlook_for(
            lambda wider: ready._for(wider, wider is wish)._record,
            wish,
            given,
            progress or (lambda _: None),
            plot == "machine" and format != "html",
            **built,
        )
        content = make.render(outlook, remarks, format, plot)
        if path is not None:
            files.write(path, content)
        return content

    def breakdown(self, values: Mapping[str, Any] | None = None, /, **more: Any) -> str:
        """Each metric by call path: formulas, or percentages if every symbol has a value."""
        from qir_symbolic.export import breakdown

        ready, given = self._ready({**(values or {}), **more})
        return breakdown.render(ready._record, point_of(ready._record, given))

    def explain(self) -> str:
        """What became of each loop and branch."""
        return "\n".join(text.explanation_lines(self._record)) + "\n"

    def export(self, format: str = "text") -> str:
        """As "text", "json", "wl", "latex", "python" or "qref"."""
        if choices.one_of("format", format, choices.ESTIMATE_FORMATS) == "json":
            return with_room(lambda: encoding.dumps(document.to_document(self._record)))
        module = importlib.import_module(f"qir_symbolic.export.{_MODULES.get(format, format)}")
        return with_room(lambda: str(module.render(self._record)))

    def save(self, path: PathLike, format: str | None = None) -> None:
        """Write a file, in the format that its extension names. `load` reads JSON back."""
        files.write(
            Path(path),
            self.export(choices.format_for(Path(path), format, choices.ESTIMATE_FORMATS)),
        )

    def __repr__(self) -> str:
        return self.export()

    def _repr_latex_(self) -> str | None:
        from qir_symbolic.export import latex

        try:
            return latex.for_notebook(self._record)
        except Error:
            return None  # residual code shows as text


def _rebuilt(plain: Estimate, program: Program | None, settings: Settings | None) -> Estimate:
    if program is None:
        return plain
    from qir_symbolic.passes.pipeline import Compiled

    return Estimate(plain._record, Compiled(program), settings)


class TradeOff(list["Solution"]):
    """Solutions of which none beats another on both formulas, the least of the second first."""

    is_whole = True  # or else they are a sample


class Solution:
    """A design that meets its limits. Made by `Estimate.optimize` or `load`."""

    def __init__(self, choice: Choice) -> None:
        self._choice = choice

    def __getstate__(self) -> dict[str, Any]:
        parts = {f.name: getattr(self._choice, f.name) for f in dataclasses.fields(Choice)}
        return parts | {"record": self.estimate}

    def __setstate__(self, parts: dict[str, Any]) -> None:
        self._choice = Choice(**parts | {"record": parts["record"]._record})

    @property
    def estimate(self) -> Estimate:
        return Estimate(self._choice.record)

    @property
    def values(self) -> dict[str, float]:
        """Each epsilon, by name."""
        return dict(self._choice.epsilons)

    @property
    def chosen(self) -> dict[str, int | float]:
        """Each chosen parameter, by name."""
        return document.plain(self._choice.chosen)

    @property
    def integers(self) -> dict[str, int]:
        """The program's integers that follow from the values, such as a number of steps."""
        return dict(self._choice.integers)

    @property
    def objective(self) -> Quantity:
        """The value of what was minimised."""
        return self._choice.reached

    @property
    def binding(self) -> tuple[str, ...]:
        """The limits that hold the objective back, and the names whose ranges do."""
        limits = (standing.text for standing in self._choice.standings if standing.binds)
        return (*limits, *(end.name for end in self._choice.ends))

    @property
    def results(self) -> dict[str, Quantity]:
        """Each metric, and the error, at those values."""
        return dict(self._choice.results)

    @property
    def shares(self) -> dict[str, float]:
        """Each chosen epsilon's fraction of the error."""
        return dict(self._choice.shares)

    @property
    def lower_bound(self) -> Quantity | None:
        """A proven floor under the objective, or None if there is no proof."""
        return self._choice.lower_bound

    @property
    def gain(self) -> float | None:
        """How many times worse equal shares of the error would be."""
        return solution.gain(self._choice)

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        """Where a run at these values would overflow or round, and so count something else."""
        return self._choice.caveats

    def export(self, format: str = "text") -> str:
        """As "text", "json", "csv" or "header", a C++ header that sets the epsilons."""
        renderers: dict[str, Callable[[Choice], str]] = {
            "text": solution.as_text,
            "json": lambda choice: encoding.dumps(saved_solution.to_document(choice)),
            "csv": lambda choice: tables.as_csv([solution.row(choice)]),
            "header": solution.as_header,
        }
        return with_room(
            lambda: renderers[choices.one_of("format", format, renderers)](self._choice)
        )

    def save(self, path: PathLike, format: str | None = None) -> None:
        files.write(
            Path(path),
            self.export(choices.format_for(Path(path), format, choices.SOLUTION_FORMATS)),
        )

    def __repr__(self) -> str:
        return self.export()

    def _repr_latex_(self) -> str:
        from qir_symbolic.export import latex

        return latex.solution_for_notebook(self._choice)
