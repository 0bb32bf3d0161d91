"""Sweeps on the command line: failed points, streaming, and processes."""

import csv
import io
import itertools
import json
import os
import signal
import subprocess
import sys
import time
import tracemalloc
from fractions import Fraction
from pathlib import Path

import pytest

import qir_symbolic
from qir_symbolic.cli.inputs import numbers
from qir_symbolic.errors import UsageError
from qir_symbolic.evaluate.grid import Grid
from qir_symbolic.host import spool
from tests.runs import kernel

COMMAND = [sys.executable, "-m", "qir_symbolic"]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """It fails at n = 3."""
    body = "assert(n != 3); for (int i = 0; i < n; i++) Rz(q[i], 0.3);"
    path = tmp_path_factory.mktemp("sweeps") / "kernel.json"
    metrics = "T,T_alone,Toffoli,measurements"
    qir_symbolic.extract(source=kernel(body, "#include <cassert>"), metrics=metrics).save(path)
    return path


WORDS = {
    "evaluate": ["--set", "epsilon_R=0.25"],
    "optimize": ["--max-error", "0.01"],
    "physical": ["--max-error", "0.01", "--logical-qubits", "n", "--minimize", "seconds"],
}


@pytest.mark.parametrize(
    "command", ["evaluate", "optimize", pytest.param("physical", marks=pytest.mark.slow)]
)
def test_a_failed_point_keeps_its_row_and_loses_no_other(cli, saved, command):
    def run(format, n):
        return cli(command, saved, *WORDS[command], "--format", format, n=n)

    done = run("csv", "3, 2, 3, 4")
    assert done.status == 1 and "2 of 4 points failed; this is the first, at n = 3" in done.err
    rows = list(csv.DictReader(io.StringIO(done.out)))
    assert rows[1::2] == list(csv.DictReader(io.StringIO(run("csv", "2, 4").out)))
    for row in rows[::2]:
        assert (row["n"], row["T"], row["error"]) == ("3", "", "")
        assert row["T_is"].startswith("failed: source.cpp:4: the program fails")
    failed, answered = json.loads(run("json", "3, 2").out)["points"]
    assert "the program fails" in failed["failed"] and "results" not in failed
    assert failed["values" if command == "evaluate" else "parameters"]["n"] == 3
    assert "failed" not in answered and answered["results"]["T"]["value"] > 0
    (line,) = [line for line in run("text", "2, 3").out.splitlines() if "failed: " in line]
    assert "3" in line.partition("failed: ")[0]


def test_a_value_out_of_range_fails_only_its_points(cli, saved):
    done = cli("evaluate", saved, "--format", "json", epsilon_R="2, 0.25", n="2, 2.5, 2^40")
    points = json.loads(done.out)["points"]
    assert done.status == 2 and [k for k, p in enumerate(points) if "failed" not in p] == [3, 5]
    assert points[3]["results"]["T"]["value"] == 6
    assert not points[3]["caveats"] and points[5]["caveats"]


def test_a_file_is_replaced_whole_or_not_at_all(cli, saved, tmp_path):
    path = tmp_path / "rows.csv"
    path.write_text("old")
    words = "evaluate", saved, *WORDS["evaluate"]
    for more, n in [
        ([], "3, 3"),
        (["--fail-above", 99], "4..2000"),
        (["--fail-above", 99], "2..4"),
    ]:
        assert cli(*words, *more, "-o", path, n=n).status == 1
        assert cli(*words, *more, n=n).out == ""
        assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]
    assert cli(*words, "-o", path, n="2..4").status == 1
    assert len(path.read_text().splitlines()) == 4


@pytest.mark.parametrize("name", ["rows.csv", "rows.json", "rows.txt"])
def test_memory_does_not_grow_with_the_rows(cli, write, tmp_path, monkeypatch, name):
    monkeypatch.setattr(spool, "_BATCH", 64)
    saved = tmp_path / "kernel.json"
    cli("extract", write(kernel("Q_COST(T, 3 * n);")), "-o", saved)
    words = "evaluate", saved, "--set", "k=1", "-o", tmp_path / name
    cli(*words, n="4, 5")
    peaks = []
    for last in (1100, 4100):
        tracemalloc.start()
        assert cli(*words, n=f"4..{last}").status == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 3000 * 60
    assert "12300" in (tmp_path / name).read_text()


def test_jobs_change_no_byte(cli, saved):
    words = "optimize", saved, "--max-error", "0.1,0.01", "--set", "n=2..5", "--format", "json"
    assert cli(*words, "--jobs", 2) == cli(*words)
    assert cli(*words, "--jobs", 0).status == 2


def _group(leader):
    """The living processes of a process group."""
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, group = path.read_text().rpartition(")")[2].split()[:3]
        except OSError:
            continue
        if int(group) == leader and state != "Z":
            yield path.parent.name


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("interrupts", [True, False])
def test_rows_come_early_and_workers_end_with_the_command(saved, tmp_path, interrupts):
    words = "optimize", saved, *WORDS["optimize"], "--set", "n=4..999999", "--format", "json", "-j2"
    with subprocess.Popen(
        [*COMMAND, *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert any(b'"objective_value"' in line for line in process.stdout)
        assert len(list(_group(process.pid))) > 1
        os.killpg(process.pid, signal.SIGINT) if interrupts else process.kill()
        _, messages = process.communicate(timeout=120)
    assert messages == (b"interrupted\n" if interrupts else b"")
    for _ in range(1200):
        if not list(_group(process.pid)):
            break
        time.sleep(0.05)
    assert not list(_group(process.pid)) and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2**3..2**5*2", [8, 16, 32]),
        ("1..2**6*2**3", [1, 8, 64]),
        ("2**3..2 ** 4 + 2**2", [8, 12, 16]),
        ("(1+1)..(2*2)", [2, 3, 4]),
        ("1..2^(1+1)+max(1,3)", [1, 4]),
        ("2**-2..2**-4*2**-1", [Fraction(1, 4), Fraction(1, 8), Fraction(1, 16)]),
        ("1e+1..2e+1+5", [10, 15, 20]),
        ("1..0+-0.5", [1, Fraction(1, 2), 0]),
        ("max(2,3),2**3", [3, 8]),
    ],
)
def test_the_parts_of_a_range_are_formulas(text, expected):
    assert list(numbers("n", text)) == expected


@pytest.mark.parametrize("text", ["1..5+0", "5..1", "1..5*1", "5..1*1", "1..5*0.5", "1..5**"])
def test_a_wrong_range(text):
    with pytest.raises(UsageError):
        numbers("n", text)


def test_the_values_within_a_run_of_points():
    grid = Grid({"a": [5, 1], "b": range(3), "c": numbers("c", "0..1+0.5")})
    for start, stop in itertools.combinations(range(len(grid) + 1), 2):
        for name, values in grid.within(range(start, stop)).items():
            assert set(values) == {grid[k][name] for k in range(start, stop)}
