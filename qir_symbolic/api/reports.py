"""A report, straight from the sources."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

from qir_symbolic import limits
from qir_symbolic.api.estimates import Estimate, extract
from qir_symbolic.api.goals import Choose, Ranges
from qir_symbolic.errors import UsageError
from qir_symbolic.estimate.settings import PathLike
from qir_symbolic.estimate.values import number


def subject(
    derive: Callable[[Mapping[str, object]], Estimate], values: Mapping[str, object]
) -> tuple[Estimate, dict[str, object]]:
    """The formulas to report on, and the values that are left to give them.

    Sizes stay symbols, for the formulas and the growth plot. Data and values below 1 cannot wait.
    """
    from qir_symbolic.reporting.make import require_packages

    require_packages()
    early, later = {}, dict[str, object]()
    for name, value in values.items():
        n = None
        with suppress(UsageError):
            n = number(name, value)
        if n is None or (isinstance(n, int) and n < 1):
            early[name] = value
        else:
            later[name] = value
    return derive(early), later


def report(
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
    max_error: float | str | None = None,
    max_cost: float | str | None = None,
    method: str = "search",
    seed: int = 0,
    ranges: Ranges | None = None,
    choose: Choose | None = None,
    limit: str | Iterable[str] | None = None,
    minimize: str | None = None,
    pareto: str | None = None,
    hardware: PathLike | Mapping[str, object] | None = None,
    logical_qubits: int | str | None = None,
    format: str | None = None,
    plot: str = "budget",
    output: PathLike | None = None,
    progress: Callable[[str], None] | None = None,
    time_limit: float = limits.SECONDS,
) -> bytes:
    """`extract`, and then `Estimate.report`. The keywords are the `report` command's options."""

    def derive(early: Mapping[str, object]) -> Estimate:
        return extract(
            *paths,
            source=source,
            language=language,
            entry=entry,
            include=include,
            define=define,
            std=std,
            compile_commands=compile_commands,
            metrics=metrics,
            form=form,
            granularity=granularity,
            synthesis=synthesis,
            exact_angles=exact_angles,
            assume=assume,
            values=early,
            breakdown=True,
            time_limit=time_limit,
        )

    estimate, later = subject(derive, values or {})
    with limits.time_limit(time_limit):
        return estimate.report(
            later,
            max_error=max_error,
            max_cost=max_cost,
            method=method,
            seed=seed,
            ranges=ranges,
            choose=choose,
            limit=limit,
            minimize=minimize,
            pareto=pareto,
            hardware=hardware,
            logical_qubits=logical_qubits,
            format=format,
            plot=plot,
            output=output,
            progress=progress,
        )
