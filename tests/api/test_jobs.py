"""`count`, `circuit` and `report` from Python, and how often a job reads its source."""

import io
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import qir_symbolic
from qir_symbolic.errors import UsageError
from qir_symbolic.frontend import sources
from qir_symbolic.frontend.clang import toolchain
from qir_symbolic.run.build import can_jit
from tests.runs import HEADER, ROOT, kernel

LAYER = f"""{HEADER}
void turn(int q) {{ Rz(q, 0.3); }}
void Q_FUNC layer(int n) {{
  qadf::Register q(n);
  for (int i = 0; i < n; i++) T(q[i]), turn(q[i]);
}}
"""
AT = {"n": 3, "epsilon_R": 2**-10}  # so that a rotation is 15 T gates


@pytest.mark.slow
@pytest.mark.skipif(not can_jit(), reason="a linked program is built by another compiler")
@pytest.mark.parametrize(
    ("words", "analysed"),
    [
        ("count --set epsilon_R=1e-3", 0),
        ("count --set epsilon_R=1e-3 --metric qubits --granularity context", 1),
        ("circuit", 1),
        ("circuit --max-error 1e-2 --metric T,qubits --granularity context", 1),
    ],
)
def test_a_source_is_read_once_and_compiled_once_for_each_purpose(
    cli, write, monkeypatch, words, analysed
):
    calls, prepare, start = Counter(), sources.prepare, toolchain.start

    def prepared(*arguments):
        calls["read"] += 1
        return prepare(*arguments)

    def started(arguments):
        calls.update(Path(word).name for word in arguments if str(word).endswith(".cpp"))
        return start(arguments)

    monkeypatch.setattr(sources, "prepare", prepared)
    monkeypatch.setattr(toolchain, "start", started)
    done = cli(*words.split(), write(LAYER, "a.cpp"), n=3)
    assert done.status == 0, done.err
    expected = {"read": 1, "a.run.cpp": 1, "a.joint.cpp": analysed}
    assert calls == Counter(expected)


def test_count_gives_what_the_command_prints(cli, write):
    path = write(LAYER)
    done = qir_symbolic.count(path, values=AT, metrics="T,qubits")
    assert done.results == {"T": 3 * 16, "qubits": 3, "error": 3 / 1024}
    assert (done.values, done.outcomes, done.sources) == (AT, None, (str(path),))
    assert done.export() == cli("count", path, "--metric", "T,qubits", **AT).out


def test_count_takes_outcomes():
    source = kernel("for (int i = 0; i < n; i++) if (Measure(q[0])) T(q[0]);")
    done = qir_symbolic.count(source=source, values={"n": 6}, outcomes="110")
    assert (done.results["T"], done.measurements) == (4, 6)


@pytest.mark.slow
def test_a_circuit_goes_to_text_a_path_or_a_stream(tmp_path):
    job, stream = {"source": LAYER, "values": {"n": 3}}, io.StringIO()
    text = qir_symbolic.circuit(**job).text
    assert text.count("rz(0.3)") == 3
    assert qir_symbolic.circuit(**job, output=stream).text is None
    assert stream.getvalue() == text
    path = tmp_path / "layer.ll"
    qir_symbolic.circuit(**job, output=path)
    with pytest.raises(qir_symbolic.Error, match="past the limit of 2"):
        qir_symbolic.circuit(**job, output=path, max_gates=2)
    assert path.read_text().count("call void @__quantum__qis__rz__body") == 3


def test_a_report_is_the_commands(cli, write, tmp_path):
    path, options = write(LAYER), {"max_error": 1e-2, "format": "svg", "plot": "shares"}
    plot = qir_symbolic.report(path, values={"n": 4}, output=tmp_path / "a.svg", **options)
    assert plot == (tmp_path / "a.svg").read_bytes()
    assert plot == qir_symbolic.extract(path).report(n=4, **options)
    words = ("--max-error", "1e-2", "--plot", "shares", "-o", tmp_path / "b.svg")
    assert cli("report", path, *words, n=4).status == 0
    assert plot == (tmp_path / "b.svg").read_bytes()


@pytest.mark.parametrize(
    ("job", "options"),
    [
        ("count", {"outcomes": "heads"}),
        ("circuit", {"gates": "clifford"}),
        ("circuit", {"format": "html"}),
        ("circuit", {"max_gates": -1}),
        ("circuit", {"max_error": 0.1, "max_cost": 100}),
        ("report", {"plot": "pie"}),
    ],
)
def test_a_wrong_keyword_is_a_usage_error(job, options):
    with pytest.raises(UsageError):
        getattr(qir_symbolic, job)(source=LAYER, values={"n": 3}, **options)


def test_a_run_names_the_epsilon_that_it_lacks():
    with pytest.raises(UsageError, match="add --set epsilon_R="):
        qir_symbolic.count(source=LAYER, values={"n": 3})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "source", "line"),
    [
        ("c++", kernel("qadf::adjoint([&] {\nMeasure(q[0]);\n});"), 5),
        (
            "q#",
            "operation Main() : Unit { use q = Qubit(); Adjoint Inner(q); }\n"
            "operation Inner(q : Qubit) : Unit is Adj {\n  let r = M(q);\n}",
            3,
        ),
    ],
    ids=["c++", "q#"],
)
def test_a_refusal_in_a_run_has_its_line(language, source, line):
    with pytest.raises(qir_symbolic.Error, match="a measurement") as caught:
        qir_symbolic.count(source=source, language=language)
    assert caught.value.location.line == line


def test_the_import_and_the_help_load_no_stage():
    code = (
        "import sys; from qir_symbolic.cli.main import main; main(['--help']);"
        "assert not {'qir_symbolic.api', 'qir_symbolic.symbolic', 'numpy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True, capture_output=True)
