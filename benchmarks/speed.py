"""Measures each speed target as a ratio within one run, and prints Markdown tables."""

from __future__ import annotations

import argparse
import json
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from timing import EXAMPLES, ROOT, Usage, interleaved, machine, measure, ours, print_table

PAPER = ("qft", "aqft", "qpe_simplified", "qpe_qft", "qpe_aqft", "shor")
HEADER = "#include <qadf/operations.hpp>\n"
HEAVY = {"sympy", "scipy", "llvmlite", "clang"}
Row = list[str]


def functions(count: int) -> str:
    """A chain of calls, with a loop of its own length in each function."""
    lines = ["void f0(int n) { T(0); }"]
    for i in range(1, count):
        lines.append(f"void f{i}(int n) {{ for (int j = 0; j < n + {i}; j++) T(j); f{i - 1}(n); }}")
    return "\n".join([HEADER, *lines, f"void Q_FUNC kernel(int n) {{ f{count - 1}(n); }}\n"])


def branches(count: int) -> str:
    body = (f"if (n % {i + 2} == 0 || k > {i}) T(0); else Rz(0, 0.1);" for i in range(count))
    return "\n".join([HEADER, "void Q_FUNC kernel(int n, int k) {", *body, "}\n"])


def edited(command: str, source: Path, *options: str, **variables: str) -> Usage:
    with source.open("a") as file:
        file.write(f"// {time.time_ns()}\n")
    return measure(ours(command, source, *options), **variables)


def with_empty_cache(source: Path) -> Usage:
    with tempfile.TemporaryDirectory() as cache:
        return edited("extract", source, QIR_SYMBOLIC_CACHE=cache)


def jobs(scratch: Path) -> dict[str, Callable[[], Usage]]:
    shutil.copytree(EXAMPLES, scratch, dirs_exist_ok=True)
    sources = {name: scratch / f"{name}.cpp" for name in PAPER}
    sources["aqft.qs"] = Path(shutil.copy(ROOT / "qsharp_examples" / "aqft.qs", scratch))
    for make, count in ((functions, 100), (functions, 1000), (branches, 6), (branches, 60)):
        sources[f"{count} {make.__name__}"] = path = scratch / f"{make.__name__}_{count}.cpp"
        path.write_text(make(count))
    optimize = partial(edited, "optimize")
    return {
        "sympy": partial(measure, [sys.executable, "-c", "import sympy"]),
        **{name: partial(edited, "extract", source) for name, source in sources.items()},
        "empty cache": partial(with_empty_cache, sources["aqft"]),
        "optimize shor": partial(optimize, sources["shor"], "--set=n=4096", "--max-error=5e-3"),
        "optimize qpe": partial(optimize, sources["qpe_aqft"], "--set=n=100", "--max-error=1e-2"),
    }


def row(what: str, limit: float, unit: str, value: float, wall: float | None = None) -> Row:
    """A target with two times is judged by the worse of them."""
    shown = ["" if x is None else f"{x:.3g}{unit}" for x in (value, wall)]
    return [what, f"{limit:g}{unit}", *shown, "met" if max(value, wall or 0) <= limit else "missed"]


def process_rows(used: dict[str, Usage]) -> Iterator[Row]:
    def ratio(what: str, limit: float, subject: str, baseline: str = "sympy") -> Row:
        a, b = used[subject], used[baseline]
        return row(what, limit, "x", a.cpu / b.cpu, a.wall / b.wall)

    cold, warm = used["empty cache"], used["aqft"]
    yield ratio("`extract` aqft / `import sympy`", 2.5, "aqft")
    yield ratio("`extract` shor / `import sympy`", 3.5, "shor")
    yield row("Extra time with an empty cache", 3, " s", cold.cpu - warm.cpu, cold.wall - warm.wall)
    yield ratio("`optimize` shor, n = 4096 / `import sympy`", 6, "optimize shor")
    yield ratio("`optimize` qpe_aqft, n = 100 / `import sympy`", 6, "optimize qpe")
    yield ratio("`extract` aqft, Q# / C++", 1, "aqft.qs", "aqft")
    yield ratio("1,000 functions / 100", 11, "1000 functions", "100 functions")
    yield row("Peak memory for 1,000 functions", 1000, " MB", used["1000 functions"].megabytes)
    yield ratio("60 sequential branches / 6", 11, "60 branches", "6 branches")


def batch_rows(times: dict[str, dict[str, float]]) -> Iterator[Row]:
    us, c = times["ours"], times["c"]
    yield row("One evaluation of shor / C at -O2, worst n", 2, "x", max(us[n] / c[n] for n in us))
    yield row("The same, slowest n / fastest n", 1.25, "x", max(us.values()) / min(us.values()))


def import_row() -> Row:
    log = "import sys, runpy; sys.stderr = sys.stdout; "
    log += "sys.addaudithook(lambda event, args: event == 'import' and print('import', args[0])); "
    log += "runpy.run_module('qir_symbolic', run_name='__main__')"
    outputs = (measure([sys.executable, "-c", log, f]).output for f in ("--help", "--version"))
    imported = set(re.findall(r"(?m)^import (\w+)", "".join(outputs)))
    if "argparse" not in imported:
        sys.exit("the imports of --help were not seen")
    return row(
        "Imports of sympy, scipy or LLVM by `--help`, `--version`", 0, "", len(imported & HEAVY)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["QIR_SYMBOLIC_CACHE"] = f"{scratch}/cache"
        todo = jobs(Path(scratch))
        for name in ("optimize shor", "aqft.qs"):  # these fill the cache and write the bytecode
            todo[name]()
        used = interleaved(todo, repeats)
        times = json.loads(measure([sys.executable, Path(__file__).with_name("batch.py")]).output)
    rows = [*process_rows(used), *batch_rows(times), import_row()]
    print_table(["Target", "At most", "Measured", "By wall time", "Result"], rows)
    print_table(
        ["`extract`", "CPU s", "Wall s", "Peak MB"],
        (
            [name, f"{u.cpu:.2f}", f"{u.wall:.2f}", f"{u.megabytes:.0f}"]
            for name, u in used.items()
            if name in PAPER or name == "1000 functions"
        ),
    )
    sympy = used["sympy"]
    print(f"`import sympy`: {sympy.cpu:.2f} s of CPU time, {sympy.wall:.2f} s of wall time.")
    us, c = times["ours"]["4096"], times["c"]["4096"]
    print(f"One evaluation of shor at n = 4096: {us:.0f} ns, and {c:.0f} ns in C.")
    print(f"Least of {repeats} runs on {machine()}.")


if __name__ == "__main__":
    main()
