"""Arrays and strings as input. Expected counts are worked out by hand."""

import io
import json

import numpy as np
import pytest

import qir_symbolic
from qir_symbolic.estimate.data import split
from tests.runs import HEADER, again

SOURCE = (
    HEADER
    + """#include <array>
#include <span>
#include <string>
#include <tuple>
#include <vector>
struct Term { std::string word; double weight; };
struct Edge { int from, to; };
enum class Axis { I, X, Z = 5 };
void Ts(long long count) { for (long long i = 0; i < count; i++) T(0); }
void terms(const std::vector<Term>& terms, int steps) {
  for (int s = 0; s < steps; s++)
    for (const Term& term : terms)
      for (char letter : term.word) if (letter != 'I' && term.weight > 0.25) T(0);
}
void all(std::vector<Term> terms, const std::vector<std::vector<int>>& next, const Edge* edges,
         const char* text, std::string word, std::span<const double> reals, std::array<short, 2> pair,
         const std::vector<bool>& bits, const std::vector<std::tuple<char, Axis, float>>& mixed) {
  Ts(terms[1].word.size());
  for (const auto& row : next) for (int x : row) Ts(10 * x);
  Ts(100 * (edges[1].to - edges[0].from));
  for (; *text; text++) Ts(1000);
  Ts(10000 * (word[1] - '0') + 100000 * (int)reals.back() + 1000000 * pair[1]);
  for (bool bit : bits) if (bit) CNOT(0, 1);
  for (auto [c, axis, x] : mixed) if (c == 'y' && x > 1) for (int i = 0; i < 10 * (int)axis; i++) CNOT(0, 1);
}
"""
)
ALL = {
    "terms": [["X", 1], {"weight": 2, "word": "XYZ"}],
    "next": [[1], [], [0, 1]],
    "edges": np.array([[1, 2], [3, 5]]),
    "text": "héé",
    "word": "06",
    "reals": (0.5, 7.5),
    "pair": [-1, 8],
    "bits": [True, False, 1],
    "mixed": [["y", "Z", 1.5], ["y", 1, 0.5]],
}
TERMS = [[b"XIZ", 0.5], [b"ZZZ", 0.125], [b"IYI", 1234.0]]
CSV = "word,weight\nXIZ,0.5\nZZZ,0.125\nIYI,1234\n"


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


@pytest.fixture(scope="module")
def everything():
    return qir_symbolic.extract(source=SOURCE, entry="all", values=ALL, metrics="T,CNOT")


def test_each_kind_of_parameter_takes_data(everything):
    assert everything.evaluate() == {"T": 8_765_423, "CNOT": 52, "error": 0}
    assert everything.is_exact() and everything.is_exact("CNOT")


@pytest.mark.slow
def test_a_run_takes_the_same_data():
    done = qir_symbolic.count(source=SOURCE, entry="all", values=ALL, metrics="T,CNOT")
    assert done.results == {"T": 8_765_423, "CNOT": 52, "error": 0}
    assert not any("zeros" in note or "as 1" in note for note in done.notes)


def test_nothing_is_made_up_past_the_end(everything):
    with pytest.raises(qir_symbolic.Error, match="never set"):
        again(everything, ALL | {"edges": [[1, 2]]})


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", CSV),
        ("a.csv", "\ufeff" + CSV.replace("\n", "\r\n") + ",\r\n"),
        ("a.csv", "sep=;\nWeight;Word;note\n0,5;XIZ;\n0,125;ZZZ;a\n1234;IYI;b"),
        ("a.txt", CSV.replace(",", "\t").encode("utf-16")),
        ("a.txt", "# made by hand\nXIZ  5e-1\n\nZZZ\t.125\n IYI 1234\n"),
        ("a.csv", 'Pauli string,c\n"XIZ","0,5"\nZZZ,"0,125"\nIYI,1234\n'),
        ("a.json", json.dumps([["XIZ", 0.5], ["ZZZ", 0.125], ["IYI", 1234]]).encode("utf-8-sig")),
        ("a.npy", npy(np.array([(w.decode(), x) for w, x in TERMS], dtype="U3,f8"))),
    ],
)
def test_files_read_the_same_however_they_were_saved(everything, write, name, content):
    given = split({"terms": write(content, name)}, everything._compiled.program)
    assert (given.data["terms"], given.numbers) == (TERMS, {"terms_size": 3})


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("terms", b"PK\3\4", "a workbook"),
        ("terms", b"XZ,0,5\n", "row of 3 cells"),
        ("terms", b"XZ,1\nXY,1/2\n", r"a.csv:2.*terms\[1\].weight is '1/2'"),
        ("terms", b"XZ;1.234\nXY;0,5\n", "thousands or decimals"),
        ("edges", b"to,source\n1,2\n", "another order"),
        ("reals", b"0,5\n0,25\n", "decimal commas"),
        ("reals", b"1\n#DIV/0!\n2\n", "a.csv:2.*not a number"),
        ("edges", b"1,2\n#N/A,3\n", "a.csv:2.*not an integer"),
        ("terms", b"XZ,1\n#..#,2\n", "a.csv:2.*a comment or text"),
        ("reals", b"nan\n1\n", "not a number"),
        ("reals", npy(np.array([{}])), "Python objects"),
        ("next", b"1,2\n\n", "blank line"),
        ("next", [[1.5]], r"next\[0\]\[0\] is 1.5, not an integer"),
        ("pair", [1, 2, 3], "its type has 2"),
        ("pair", [1, 40000], "from -32768 to 32767"),
        ("mixed", [["y", "W", 1]], "one of I, X, Z"),
        ("reals", 3, "not a list"),
    ],
)
def test_bad_data_is_named(everything, write, name, value, words):
    value = write(value, "a.csv") if isinstance(value, bytes) else value
    with pytest.raises(qir_symbolic.Error, match=words):
        split({name: value}, everything._compiled.program)


def test_the_command_line_takes_a_file_and_keeps_other_sizes_symbolic(cli, write):
    path, data = write(SOURCE), write(CSV, "terms.csv")
    assert "--set terms=@FILE" in cli("extract", path, "--entry", "terms").err
    assert "T     = 3*steps\n" in cli("extract", path, "--entry", "terms", terms=f"@{data}").out
    inline = cli(
        "evaluate", path, "--entry", "terms", "--format", "json", terms='[["XX",1]]', steps=4
    )
    assert inline.values["T"] == 8
    done = cli(
        "extract", path, "--entry", "terms", "--format", "text", "-o", data, terms=f"@{data}"
    )
    assert "one of the inputs" in done.err and data.read_text() == CSV


def test_data_turns_a_saved_bound_into_a_count(tmp_path):
    source = (
        f"{HEADER}#include <vector>\n"
        "void Q_FUNC f(const std::vector<int>& bits) { for (int bit : bits) if (bit) T(0); }"
    )
    qir_symbolic.extract(source=source).save(path := tmp_path / "saved.json")
    saved = qir_symbolic.load(path)
    assert (saved.is_exact(), saved.evaluate(bits_size=4)["T"]) == (False, 4)
    assert saved.evaluate(bits=[0, 1, 1, 0])["T"] == 2


QSHARP = """struct Term { Axes : Pauli[], Kept : Bool, Weight : Double }
operation Main(terms : Term[], next : Int[][]) : Unit {
  use q = Qubit();
  for term in terms { for axis in term.Axes { if term.Kept and term.Weight > 0.5 and axis == PauliY { T(q); } } }
  for row in next { for x in row { for _ in 1..10 * x { T(q); } } }
}"""


@pytest.mark.parametrize("run", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_qsharp_arrays_take_data(run):
    terms = [["YIY", True, 1], [["PauliY"], False, 1], {"Axes": [2], "Kept": 1, "Weight": 0.75}]
    given = {
        "source": QSHARP,
        "language": "q#",
        "values": {"terms": terms, "next": [[1, 2], [], [4]]},
    }
    found = qir_symbolic.count(**given).results if run else qir_symbolic.extract(**given).evaluate()
    assert found["T"] == 73
