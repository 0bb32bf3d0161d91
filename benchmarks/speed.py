"""Measures speed as ratios within one run, and prints Markdown tables."""

from __future__ import annotations

import argparse
import json
import os
import random
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from timing import EXAMPLES, ROOT, Usage, interleaved, machine, measure, ours, print_table, settings

PAPER = ("qft", "aqft", "qpe_simplified", "qpe_qft", "qpe_aqft", "shor")
HEADER = "#include <qadf/operations.hpp>\n"
HEAVY = {"sympy", "scipy", "llvmlite", "clang"}
TROTTER = """#include <string>
#include <vector>
struct Term { std::string word; double weight; };
void Q_FUNC step(const std::vector<Term>& terms) {
  for (const Term& term : terms) {
    int last = -1;
    for (int i = 0; i < (int)term.word.size(); i++) {
      if (term.word[i] == 'I') continue;
      if (term.word[i] != 'Z') H(i), H(i);
      if (last >= 0) CNOT(last, i), CNOT(last, i);
      last = i;
    }
    if (last >= 0) Rz(last, term.weight);
  }
}
"""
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


def toffolis(count: int) -> str:
    gates = (f"Toffoli(q[{i % 97}], q[{i % 89 + 100}], q[{i % 83 + 200}]);" for i in range(count))
    return "\n".join([HEADER, "void Q_FUNC kernel(int q[]) {", *gates, "}\n"])


def costs(count: int) -> str:
    """Functions that each state one cost, and are each called once."""
    boxes = (f"void f{i}(int n) {{ Q_COST(T, {i % 7 + 1} * n); }}" for i in range(count))
    calls = (f"f{i}(n);" for i in range(count))
    return "\n".join([HEADER, *boxes, "void Q_FUNC kernel(int n) {", *calls, "}\n"])


def entries(count: int) -> str:
    """A table, of which five entries are read."""
    table = ", ".join(str(i * i % 13) for i in range(count))
    loops = "for (int i = 0; i < 5; i++) for (int j = 0; j < table[1000 * i] * n; j++) T(0);"
    return f"{HEADER}const int table[] = {{{table}}};\nvoid Q_FUNC kernel(int n) {{ {loops} }}\n"


def terms(count: int, qubits: int) -> str:
    chance = random.Random(1)
    words = ("".join(chance.choices("IIXYZ", k=qubits)) for _ in range(count))
    return "".join(f"{word},{chance.uniform(-1, 1)}\n" for word in words)


SCALED = {functions: 100, branches: 6, toffolis: 2_500, costs: 1_000, entries: 20_000}
AQFT_POINT = {"n": 4096, "epsilon_R": 1e-9, "epsilon_QFT": 1e-3}
TITLES = {
    **{name: f"`extract` {name}" for name in (*PAPER, "aqft.qs")},
    "empty cache": "`extract` aqft, with an empty cache",
    "evaluate edited": "`evaluate` aqft",
    "evaluate unchanged": "`evaluate` aqft, source unchanged",
    "optimize shor": "`optimize` shor, n = 4096",
    "optimize qpe": "`optimize` qpe_aqft, n = 100",
    "100000 terms on 8": "`evaluate` 100,000 Pauli terms on 8 qubits",
}
LARGE = {
    "1,000 functions in a chain": ("1000 functions", "100 functions"),
    "60 branches in a row": ("60 branches", "6 branches"),
    "25,000 Toffoli lines": ("25000 toffolis", "2500 toffolis"),
    "10,000 functions with a `Q_COST`": ("10000 costs", "1000 costs"),
    "Five entries of a table of 200,000": ("200000 entries", "20000 entries"),
    "100,000 Pauli terms on 20 qubits": ("100000 terms on 20", "10000 terms on 20"),
}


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
    for make, count in ((make, least * k) for make, least in SCALED.items() for k in (1, 10)):
        sources[f"{count} {make.__name__}"] = path = scratch / f"{make.__name__}_{count}.cpp"
        path.write_text(make(count))
    (trotter := scratch / "trotter.cpp").write_text(HEADER + TROTTER)
    data = {}
    for count, qubits in ((10_000, 20), (100_000, 8), (100_000, 20)):
        (path := scratch / f"{count}_{qubits}.csv").write_text(terms(count, qubits))
        given = f"--set=terms=@{path}", "--set=epsilon_R=1e-9", "--metric=T,CNOT"
        data[f"{count} terms on {qubits}"] = partial(edited, "evaluate", trotter, *given)
    optimize, point = partial(edited, "optimize"), settings(AQFT_POINT)
    unchanged = Path(shutil.copy(sources["aqft"], scratch / "unchanged.cpp"))
    return {
        "sympy": partial(measure, [sys.executable, "-c", "import sympy"]),
        "evaluate edited": partial(edited, "evaluate", sources["aqft"], *point),
        "evaluate unchanged": partial(measure, ours("evaluate", unchanged, *point)),
        **{name: partial(edited, "extract", source) for name, source in sources.items()},
        **data,
        "empty cache": partial(with_empty_cache, sources["aqft"]),
        "optimize shor": partial(optimize, sources["shor"], "--set=n=4096", "--max-error=5e-3"),
        "optimize qpe": partial(optimize, sources["qpe_aqft"], "--set=n=100", "--max-error=1e-2"),
    }


def row(title: str, used: Usage, sympy: Usage) -> Row:
    times = f"{used.cpu:.2f}", f"{used.wall:.2f}", f"{used.cpu / sympy.cpu:.2f}"
    return [title, *times, f"{used.megabytes:.0f}"]


def growth(large: Usage, small: Usage) -> Row:
    return [f"{large.cpu / small.cpu:.1f}", f"{large.megabytes / small.megabytes:.1f}"]


def heavy_imports() -> int:
    log = "import sys, runpy; sys.stderr = sys.stdout; "
    log += "sys.addaudithook(lambda event, args: event == 'import' and print('import', args[0])); "
    log += "runpy.run_module('qir_symbolic', run_name='__main__')"
    outputs = (measure([sys.executable, "-c", log, f]).output for f in ("--help", "--version"))
    imported = set(re.findall(r"(?m)^import (\w+)", "".join(outputs)))
    if "argparse" not in imported:
        sys.exit("the imports of --help were not seen")
    return len(imported & HEAVY)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["QIR_SYMBOLIC_CACHE"] = f"{scratch}/cache"
        todo = jobs(Path(scratch))
        for name in (
            "optimize shor",
            "aqft.qs",
            "evaluate unchanged",
        ):  # these fill the cache and write the bytecode
            todo[name]()
        used = interleaved(todo, repeats)
        times = json.loads(measure([sys.executable, Path(__file__).with_name("batch.py")]).output)
    sympy, columns = used["sympy"], ["CPU s", "Wall s", "Times `import sympy`", "Peak MB"]
    print_table(["Command", *columns], (row(t, used[name], sympy) for name, t in TITLES.items()))
    print_table(
        ["Input", *columns, "Time over a tenth's", "Memory over a tenth's"],
        (row(t, used[a], sympy) + growth(used[a], used[b]) for t, (a, b) in LARGE.items()),
    )
    print(f"`import sympy`: {sympy.cpu:.2f} s of CPU time, {sympy.wall:.2f} s of wall time.")
    for n, us in times["ours"].items():
        print(f"One evaluation of shor at n = {n}: {us:.0f} ns, and {times['c'][n]:.0f} ns in C.")
    print(f"`--help` and `--version` import {heavy_imports()} of {', '.join(sorted(HEAVY))}.")
    print(f"Least of {repeats} runs on {machine()}.")


if __name__ == "__main__":
    main()
