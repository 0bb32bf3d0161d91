"""Runs the passes on a few lines of IR, with no Clang.

The text is LLVM's, but for two things: `;` separates lines, and `T x` counts x gates, where x is an
i64. The body is that of a function of the inputs `i64 %n` and `i64 %k`, which are at least 1.
"""

import itertools
import re
from dataclasses import dataclass

from qir_symbolic import limits
from qir_symbolic.errors import Location
from qir_symbolic.estimate.record import Record, Symbol
from qir_symbolic.estimate.synthesis import MODELS
from qir_symbolic.evaluate.caveats import caveats_at
from qir_symbolic.evaluate.points import evaluate_record
from qir_symbolic.frontend.program import Parameter, Program
from qir_symbolic.host.stack import with_room
from qir_symbolic.ir.module import Module
from qir_symbolic.passes.extract import extract, finish
from qir_symbolic.passes.shared.analysis import Analysis, Options
from qir_symbolic.passes.shared.tally import Metric
from qir_symbolic.symbolic.terms import ZERO

GRID = list(itertools.product((1, 2, 3, 6, 11), (1, 2, 5, 12)))
MEASURE = "call i1 @qadf_measure()"

_FILE = "kernel"
_PRELUDE = r"""
@n = constant [2 x i8] c"n\00"
@k = constant [2 x i8] c"k\00"
@T = constant [2 x i8] c"T\00"
@qubits = constant [7 x i8] c"qubits\00"
declare i64 @qadf_integer(ptr)
declare void @qadf_add(ptr, double)
declare void @qadf_peak(ptr, i64)
declare i1 @qadf_measure()
declare void @qadf_max_iterations(i64)
define void @qadf_entry() {
  %n = call i64 @qadf_integer(ptr @n)
  %k = call i64 @qadf_integer(ptr @k)
  call void @kernel(i64 %n, i64 %k)
  ret void
}
!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2}
!0 = distinct !DICompileUnit(language: DW_LANG_C, file: !1, emissionKind: LineTablesOnly)
!1 = !DIFile(filename: "kernel", directory: "")
!2 = !{i32 2, !"Debug Info Version", i32 3}
!3 = !DISubroutineType(types: !{})
"""


def loop(body, i="i", to="%n", start=0, step=1, test="slt", type="i64", **carried):
    """`for (i = start; i test to; i += step) body`. A break is a jump to `%i.exit`.

    `v=3` carries `%v`, which starts at 3 and then takes the body's `%v.next`.
    """
    phis = "".join(
        f"%{v} = phi {type} [ {first}, %{i}.before ], [ %{v}.next, %{i}.latch ]\n"
        for v, first in carried.items()
    )
    return f"""
    br label %{i}.before; {i}.before:; br label %{i}.header
    {i}.header:
      %{i} = phi i64 [ {start}, %{i}.before ], [ %{i}.next, %{i}.latch ]
      {phis}
      %{i}.more = icmp {test} i64 %{i}, {to}
      br i1 %{i}.more, label %{i}.body, label %{i}.exit
    {i}.body:; {body}; br label %{i}.latch
    {i}.latch:; %{i}.next = add nsw i64 %{i}, {step}; br label %{i}.header
    {i}.exit:
    """


def when(c, body):
    """`if (c) body`, where c names an i1."""
    return (
        f"; br i1 %{c}, label %{c}.yes, label %{c}.no; {c}.yes:; {body}; br label %{c}.no; {c}.no:;"
    )


def leave(c, to="i.exit"):
    """`if (c) break`, where c names an i1."""
    return f"; br i1 %{c}, label %{to}, label %{c}.no; {c}.no:;"


def function(head, body):
    return f"\ndefine {head} {{\nentry:\n{body}\n}}\n"


def text(name, value):
    return f'\n@{name} = constant [{len(value) + 1} x i8] c"{value}\\00"\n'


def _lines(ir):
    for number, line in enumerate(filter(None, map(str.strip, re.split("[;\n]", ir)))):
        if line.startswith("T "):
            yield f"%cost.{number} = sitofp i64 {line[2:]} to double"
            line = f"call void @qadf_add(ptr @T, double %cost.{number})"
        yield line


def _with_places(lines):
    """Debug information is what makes a function the user's, and not the library's."""
    code, nodes, scope = [], [], None
    for number, line in enumerate(lines, 1):
        node = f"!{number + 9}"
        if line.startswith("define"):
            name, scope = re.search(r"@(\w+)", line)[1], node
            fields = f'name: "{name}", file: !1, line: {number}, type: !3, unit: !0'
            nodes.append(f"{node} = distinct !DISubprogram({fields}, spFlags: DISPFlagDefinition)")
            line = f"{line[:-1]}!dbg {node} {{"
        elif line == "}":
            scope = None
        elif scope and not line.endswith(":"):
            nodes.append(f"{node} = !DILocation(line: {number}, scope: {scope})")
            line += f", !dbg {node}"
        code.append(line)
    return code + nodes


@dataclass
class Found:
    record: Record
    analysis: Analysis

    @property
    def result(self):
        (result,) = self.record.results.values()
        return result

    @property
    def kind(self):
        """`closed` and `open` are both exact."""
        return "bound" if not self.result.exact else "closed" if self.result.closed else "open"

    def _point(self, values):
        return {s: values[s.name] for s in self.record.symbols if s.name in values}

    def at(self, n=1, k=1, **read):
        (value,) = evaluate_record(self.record, self._point({"n": n, "k": k, **read})).values()
        return value

    def caveats(self, n=1, k=1):
        return caveats_at(self.record, self._point({"n": n, "k": k}))

    def check(self, expected, kind=None):
        """Equal to `expected(n, k)` all over the grid. Exact, unless `kind` says otherwise."""
        assert self.kind in ([kind] if kind else ["closed", "open"])
        assert {p: self.at(*p) for p in GRID} == {p: expected(*p) for p in GRID}

    def bounds(self, worst):
        """A labelled bound, and nowhere below `worst(n, k)`."""
        assert self.kind == "bound"
        assert [p for p in GRID if self.at(*p) < worst(*p)] == []


def analysed(body, beside="", library="", metric="T", bound=False, missing=()):
    """`beside` is more of the user's module, and `missing` the user's functions with no body."""
    lines = list(_lines(beside + function("void @kernel(i64 %n, i64 %k)", f"{body}; ret void")))
    ir = "\n".join([_PRELUDE, *_lines(library), *_with_places(lines)])
    program = Program(
        entry="kernel",
        location=Location(_FILE),
        modules=[ir],
        parameters=[Parameter("n", "integer"), Parameter("k", "integer")],
        epsilons=[],
        sources={_FILE: "\n".join(lines)},
        undefined=lambda name: name if name in missing else None,
    )
    module = Module(program.modules, program.sources, program.undefined)
    options = Options(metrics=frozenset({metric}), bound=bound, synthesis=MODELS[0])

    def work():
        found = extract(program, module, module, options, [])
        if found.refusal is not None:
            raise found.refusal
        amount = found.counts.get(Metric(metric), ZERO)
        return found, finish(metric, amount, found, program.location)

    with limits.time_limit(30):
        found, result = with_room(work)
    inputs = [*program.parameters, *found.inputs]
    record = Record(
        entry=program.entry,
        results={metric: result},
        symbols=tuple(Symbol(p.name, found.domain.value_of(p).atom) for p in inputs),
        assumptions=tuple(found.assumptions),
        synthesis=options.synthesis,
        hazards=found.hazards,
    )
    return Found(record, found.analyses[0])
