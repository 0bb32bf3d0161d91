"""Numbers that are longer than Python will convert to or from text."""

import json
import pickle
import sys
from decimal import Decimal
from fractions import Fraction

import pytest
import sympy

import qir_symbolic
from qir_symbolic.host import digits
from qir_symbolic.saved import encoding
from tests.runs import kernel

LONG = 10**5000 + 7
TEXT = "1" + "0" * 4999 + "7"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("long") / "kernel.json"
    body = "for (long i = 0; i < n; i++) T(q[0]); for (int i = 0; i < k; i++) Rz(q[0], 0.3);"
    qir_symbolic.extract(source=kernel(body), values={"n": LONG}, breakdown=True).save(path)
    return path


@pytest.fixture(autouse=True)
def _the_limit_is_left_alone(monkeypatch):
    monkeypatch.delattr(sys, "set_int_max_str_digits")


@pytest.mark.parametrize(
    "value", [0, -5, 2**2000, -(3**2500), Fraction(-(7**900), 2**4000)], ids=type
)
def test_digits_are_pythons(value):
    assert digits.written(value) == str(value) and digits.fraction(str(value)) == value


def test_json_is_laid_out_as_pythons():
    document = {"a": [], "b": {}, "c": [1, 1e-9, None, (True, {"é\n": "\0"})], "d": [{"e": []}]}
    text = json.dumps(document, indent=2) + "\n"
    assert encoding.dumps(document) == text
    assert encoding.dumps(document | {key: iter(document[key]) for key in "acd"}) == text


@pytest.mark.parametrize("format", ["text", "json", "wl", "latex", "python", "qref"])
def test_every_format_holds_it(cli, saved, format):
    done = cli("extract", saved, "--format", format, "--breakdown", "--explain")
    assert done.status == 0 and "0" * 4990 in done.out


def test_it_reads_back_exactly(saved):
    estimate = pickle.loads(pickle.dumps(qir_symbolic.load(saved)))
    at, scope = {"k": 1, "epsilon_R": Fraction(1, 4)}, {}
    exec(estimate.export("python"), scope)
    assert scope["estimate"](**at)["T"] - LONG == 3
    written = sympy.parse_expr(json.loads(saved.read_text())["results"]["T"]["expr"])
    assert [float(x.subs(at) - LONG) for x in (written, estimate.expr())] == pytest.approx([3, 3])


@pytest.mark.parametrize("format", ["text", "json", "csv"])
def test_values_and_solutions(cli, saved, format):
    for words in (["evaluate", "--set", "epsilon_R=0.25"], ["optimize", "--max-error", "0.1"]):
        done = cli(*words, saved, "--format", format, k="1, 2")
        assert done.status == 0 and TEXT in done.out


def test_a_saved_solution(cli, saved, tmp_path):
    path = tmp_path / "best.json"
    assert cli("optimize", saved, "--max-cost", "10^6000", "-o", path, k=1).status == 0
    best = qir_symbolic.load(path)
    assert abs(best.results["T"] / LONG - 1) < Decimal("1e-15") and TEXT in best.export("header")


@pytest.mark.parametrize(
    "value", ["2^(2^21)", "2^-(2^21)", "2^(2^30)", "1..3^(2^21)", "9" * 30_000], ids=len
)
def test_a_value_that_would_outlast_any_time_limit_is_refused(cli, saved, value):
    done = cli("evaluate", saved, k=value, epsilon_R=0.25)
    assert done.status == 2 and "bits" in done.err


def test_the_time_limit_holds_for_a_value(cli, saved):
    done = cli("evaluate", saved, "--time-limit", 1e-9, k="Sum(i % 3 * log2(i), (i, 1, 10^7))")
    assert done.status == 1 and "time limit" in done.err
