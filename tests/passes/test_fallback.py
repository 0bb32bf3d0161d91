"""Classical code that has no formula is run, once its values are known."""

import pickle

import pytest

import qir_symbolic
from tests.runs import HEADER, METRICS, ROTATION, again, estimate_of, kernel, real_counts

LIBRARY = "".join(
    f"#include <{name}>\n"
    for name in [
        "algorithm",
        "cstdlib",
        "list",
        "map",
        "memory",
        "queue",
        "set",
        "string",
        "unordered_map",
        "vector",
    ]
)
WAYS = """int ways(int n, std::map<int, int>& known) {
  if (n < 2) return 1;
  if (auto found = known.find(n); found != known.end()) return found->second;
  return known[n] = ways(n - 1, known) + ways(n - 2, known);
}"""
FIBONACCI = kernel(
    "std::map<int, int> known; for (int i = ways(n, known); i > 0; i--) Rz(q[0], 0.1);",
    LIBRARY + WAYS,
)
BODIES = {
    "breadth first": """std::vector<std::vector<int>> next(n);
        for (int i = 1; i < n; i++) next[i / (k + 1)].push_back(i);
        std::queue<std::pair<int, int>> left; left.push({0, 0});
        for (; !left.empty(); left.pop()) for (int to : next[left.front().first]) {
          for (int d = left.front().second; d >= 0; d--) CNOT(q[0], q[1]);
          left.push({to, left.front().second + 1});
        }""",
    "words": """std::map<std::string, int> seen;
        for (int i = 0; i < n; i++) seen[std::to_string(i * i % 7) + std::string(k, 'X')] += i;
        for (const auto& [word, weight] : seen) if (weight > (int)word.size()) Rz(q[0], 0.1);""",
    "a chain of owners": """struct Node { int value; std::unique_ptr<Node> next; };
        std::unique_ptr<Node> head;
        for (int i = 0; i < n; i++) head.reset(new Node{std::div(i * k, 3).rem, std::move(head)});
        for (Node* at = head.get(); at; at = at->next.get()) for (int j = at->value; j--;) T(q[0]);""",
    "a text that changes under its reader": """std::string s(n + 3, 'a');
        for (int i = 0; i < (int)s.size(); i++) { if (s[i] == 'a') T(q[0]); if (i % 2) s.pop_back(); else s[s.size() - 1] = 'b'; }""",
    "sets and lists": """std::set<int> s; std::list<int> l; std::unordered_map<int, int> h;
        for (int i = 0; i < n; i++) s.insert(i * k % 5), l.push_front(i), h[i % 3]++;
        l.remove_if([&](int x) { return s.count(x); });
        for (int x : l) for (int j = 0; j < h[x % 3]; j++) T(q[0]);""",
}
POINTS = [(1, 1), (13, 2)]


@pytest.fixture(scope="module")
def counts():
    sources = [kernel(body, LIBRARY) for body in BODIES.values()]
    return dict(zip(BODIES, real_counts(sources, POINTS, (0,)), strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("name", BODIES)
def test_containers_count_as_in_a_run(name, counts):
    first = estimate_of(kernel(BODIES[name], LIBRARY), values={"n": 2, "k": 2})
    for (n, k), real in counts[name].items():
        estimate = again(first, {"n": n, "k": k, "epsilon_R": ROTATION})
        assert all(map(estimate.is_exact, METRICS))
        assert estimate.evaluate() == pytest.approx(real)


@pytest.fixture(scope="module")
def put_off():
    return qir_symbolic.extract(source=FIBONACCI, metrics="rotations")


def test_the_answer_waits_for_the_values(put_off):
    assert not put_off.is_closed("rotations")
    assert put_off.evaluate(n=10, epsilon_R=0.001) == {"rotations": 89, "error": 0.089}
    assert list(put_off.evaluate(n=[3, 5], epsilon_R=0.5)["rotations"]) == [3, 8]
    with pytest.raises(qir_symbolic.Error, match="no value is given for n"):
        put_off.evaluate(epsilon_R=0.1)


def test_it_is_saved_and_pickled_with_its_program(put_off, tmp_path, cli):
    put_off.save(path := tmp_path / "saved.json")
    assert "known.find" not in path.read_text()
    done = cli("evaluate", path, "--format", "json", n="6,7", epsilon_R=0.01)
    assert [p["results"]["rotations"]["value"] for p in done.json["points"]] == [13, 21]
    assert pickle.loads(pickle.dumps(put_off)).evaluate(n=4, epsilon_R=0.1)["rotations"] == 5
    path.write_text(path.read_text().replace('"program": "eJ', '"program": "AA'))
    assert "damaged" in cli("evaluate", path, n=6).err


def test_epsilons_are_chosen_once_the_sizes_are_given(put_off):
    best = put_off.optimize(n=10, max_cost=None, max_error=0.0089, minimize="-epsilon_R")
    assert best.values["epsilon_R"] == pytest.approx(1e-4, rel=1e-3)
    with pytest.raises(qir_symbolic.Error, match="no formula to search"):
        put_off.optimize(choose={"n": "1..9"}, max_error=0.01)


@pytest.mark.parametrize("format", ["latex", "python", "qref"])
def test_no_export_passes_it_off_as_a_formula(put_off, format):
    with pytest.raises(qir_symbolic.Error, match="classical code"):
        put_off.export(format)


def test_a_real_is_read_whole_whatever_follows_it():
    body = "char* end; Q_COST(T, strtod(s, &end)); Q_COST(CNOT, end - s);"
    source = f"{HEADER}void kernel(const char* s) {{ {body} }}"

    def read(text):
        found = estimate_of(source, values={"s": text}).evaluate()
        return found["T"], found["CNOT"]

    assert [read(text) for text in ("12.5e1x", "10X3", " 7e")] == [(125, 6), (10, 2), (7, 2)]
    with pytest.raises(qir_symbolic.Error):
        read("0x10")
