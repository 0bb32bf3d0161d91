"""Saved estimates and solutions. The files in stored/ are as released: never write them again."""

import json
import random
from pathlib import Path

import pytest

import qir_symbolic
from qir_symbolic import limits
from tests.export.cases import CLOSED, POINT, estimate, points
from tests.reference import by_hand, needed

STORED = Path(__file__).parents[1] / "export" / "stored"
PAPER = {name: value for name, value in POINT.items() if name != "k"}


@pytest.mark.parametrize("name", [*CLOSED, "sum", "code"])
def test_an_estimate_comes_back_whole(name, tmp_path):
    found = estimate(name)
    found.save(tmp_path / "saved.json")
    back = qir_symbolic.load(tmp_path / "saved.json")
    assert (back.assumptions, back.explain()) == (found.assumptions, found.explain())
    assert (back.is_exact(), back.is_closed()) == (found.is_exact(), found.is_closed())
    for point, values in points(found):
        assert back.evaluate(point) == pytest.approx(values, rel=1e-14)
    assert back.breakdown(point) == found.breakdown(point)


def test_a_solution_stands_in_for_the_source(cli, tmp_path):
    path = tmp_path / "solution.json"
    found = estimate("qpe_aqft").optimize(n=16, max_error=5e-3)
    found.save(path)
    assert qir_symbolic.load(path).export() == found.export()
    assert cli("evaluate", path, "--format", "json").values == found.results
    again = cli("optimize", path, "--max-error", 1e-2, "--format", "json", n=100)
    assert again.values["T"] == pytest.approx(1.11003225e11, rel=1e-4)


def test_files_of_format_1_open():
    shor = qir_symbolic.load(STORED / "1-shor.json")
    assert shor.evaluate(needed(shor, PAPER)) == pytest.approx(by_hand("shor", **PAPER))
    assert "by call path" in shor.breakdown()
    collatz = qir_symbolic.load(STORED / "1-residual.json")
    assert collatz.evaluate(n=27, epsilon_R=2**-10)["T"] == 111 * 15
    solution = qir_symbolic.load(STORED / "1-solution.json")
    assert solution.results == pytest.approx(by_hand("qpe_aqft", 16, **solution.values))
    assert solution.gain == pytest.approx(9.61, abs=0.01)


def test_a_stored_design_opens():
    found = qir_symbolic.load(STORED / "1-design.json")
    assert found.chosen == {"k": 48}
    assert (found.results["T"], found.binding) == (2084 + 20 * 47, ("area <= 960",))


def test_a_stored_program_is_run():
    # It costs 4 T gates for each i below n that is no multiple of 3.
    assert qir_symbolic.load(STORED / "1-run.json").evaluate(n=10)["T"] == 24


def test_a_formula_is_never_executed(cli, write, tmp_path):
    saved = json.loads(estimate("qft").export("json"))
    mark = tmp_path / "ran"
    saved["results"]["T"]["expr"] = f"open({str(mark)!r}, 'w')"
    done = cli("extract", write(json.dumps(saved), "saved.json"))
    assert done.status == 1 and "damaged" in done.err and not mark.exists()


@pytest.mark.parametrize(
    ("text", "words"),
    [("{", "not JSON"), ("[1]", "damaged"), ("{}", "lacks"), ('{"format_version": 99}', "newer")],
)
def test_other_files_are_refused(cli, write, text, words):
    done = cli("extract", write(text, "saved.json"))
    assert done.status == 1 and words in done.err


def slots(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from slots(node[key])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["1-solution.json", "1-residual.json"])
def test_damage_gives_no_traceback(cli, write, monkeypatch, name):
    monkeypatch.setattr(limits, "EVALUATION_STEPS", 5_000)  # damage can make a loop endless
    rng, statuses = random.Random(0), set()
    for _ in range(150):
        saved = json.loads((STORED / name).read_text())
        node, key = rng.choice(list(slots(saved)))
        node[key] = rng.choice([None, -1, "x", [], {}, [[]], "n +", 1e300, True])
        path = write(json.dumps(saved), "saved.json")
        statuses |= {cli("extract", path, "--explain").status, cli("evaluate", path, n=5).status}
    assert {0, 1} <= statuses <= {0, 1, 2}
