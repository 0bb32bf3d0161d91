"""Compiled evaluation of arrays against exact arithmetic."""

import math

import numpy as np
import pytest

import qir_symbolic
from tests.export.cases import CLOSED, POINT, estimate
from tests.reference import example
from tests.runs import EXAMPLES, estimate_of, kernel


@pytest.mark.slow
@pytest.mark.parametrize("name", [*CLOSED, "sum", "code"])
def test_arrays_agree_with_single_points(name):
    found, rng = estimate(name), np.random.default_rng(0)
    given = {p: rng.integers(1, 60, 25) for p in found.parameters}
    given |= {e: 10.0 ** rng.uniform(-14, -1, 25) for e in found.epsilons}
    arrays = found.evaluate(given)
    for i in range(25):
        single = found.evaluate({key: column[i].item() for key, column in given.items()})
        assert {m: column[i] for m, column in arrays.items()} == pytest.approx(single, rel=1e-12)


def test_both_sides_of_a_ceilings_edge():
    edges = [2.0**-bits for bits in (3, 20, 50, 300)]
    epsilons = [x for e in edges for x in (math.nextafter(e, 0), e, math.nextafter(e, 1))]
    source = kernel("epsilon_A e; Q_COST(T, ceil(log2(n / e)));", "REGISTER_EPSILON(epsilon_A)")
    found = estimate_of(source).evaluate(n=1024, epsilon_A=epsilons)["T"]
    assert found.tolist() == [10 + b + more for b in (3, 20, 50, 300) for more in (1, 0, 0)]


def test_counts_past_two_to_the_63(cli):
    sizes = [10**7, 10**9 + 7, 2**40]
    exact = [24 * n**3 + 26 * n**2 for n in sizes]
    point = {"epsilon_R": 1e-30, "epsilon_QFT": 1e-20}
    found = example("shor", metrics="Toffoli").evaluate(n=sizes, **point)["Toffoli"]
    assert found.tolist() == pytest.approx(exact, rel=1e-14)
    words = "evaluate", EXAMPLES / "shor.cpp", "--metric", "Toffoli", "--format", "json"
    rows = cli(*words, n=",".join(map(str, sizes)), **point).json["points"]
    assert [row["results"]["Toffoli"]["value"] for row in rows] == exact


def test_arrays_broadcast_and_are_checked():
    qft = example("qft")
    found = qft.evaluate(n=np.arange(1, 4)[:, None], epsilon_R=[0.25, 2**-4])["T"]
    assert found.tolist() == [[0, 0], [9, 18], [27, 54]]
    for bad in ({"n": [3, 0]}, {"n": [1.5]}, {"epsilon_R": [0.1, 2]}, {"n": [1, float("nan")]}):
        with pytest.raises(qir_symbolic.Error):
            qft.evaluate({"n": 3, "epsilon_R": POINT["epsilon_R"]} | bad)


@pytest.mark.parametrize("name", ["aqft", "shor"])
def test_a_large_n_stays_in_compiled_code(monkeypatch, name):
    found = qir_symbolic.extract(EXAMPLES / f"{name}.cpp")
    epsilons = {"epsilon_R": 1e-9, "epsilon_QFT": 1e-3}
    monkeypatch.delattr("qir_symbolic.evaluate.native.Batch.exactly")
    expected = found.evaluate(epsilons, n=2**30)["T"]
    assert found.evaluate(epsilons, n=[2**30])["T"][0] == pytest.approx(expected, rel=1e-12)
