"""Entry parameters, assumptions, several files, flags, and files as people save them."""

import json

import pytest

import qir_symbolic
from tests.runs import HEADER, estimate_of, kernel


def of(text, **options):
    return qir_symbolic.extract(source=HEADER + text, **options)


@pytest.mark.slow
def test_parameters_become_symbols(cli, write):
    path = write(
        f"""{HEADER}#include <span>
        struct Inner {{ short rounds; }};
        struct Base {{ int width; }};
        class Config : public Base {{ double time; public: int depth; Inner inner; std::vector<int> taps;
          double t() const {{ return time; }} }};
        enum class Mode {{ plain, twice }};
        void Q_FUNC f(const std::vector<int>& wires, std::span<const int> view, Config config, bool fast,
                      double lambda, Mode mode, const std::string& bits, int unused) {{
          Q_COST(T, wires.size() + 10 * view.size() + 100 * config.depth * config.width + config.taps.size());
          Q_COST(T, 1000 * config.inner.rounds + (fast ? 0 : lambda * config.t()) + (mode == Mode::twice) + bits.size());
        }}"""
    )
    given = {
        "wires_size": 2,
        "view_size": 3,
        "config_depth": 2,
        "config_width": 2,
        "config_taps_size": 4,
    }
    given |= {
        "config_inner_rounds": 5,
        "fast": 0,
        "lambda_": 0.5,
        "config_time": 0.5,
        "mode": 1,
        "bits_size": 30,
    }
    assert {
        s["name"] for s in cli("extract", path, "--format", "json").json["symbols"]
    } == given.keys()
    for command in ("evaluate", "count"):
        assert cli(command, path, "--format", "json", **given).values["T"] == 5467.25


def test_a_method_can_be_the_entry():
    estimate = of(
        "namespace a { struct B { int depth; void Q_FUNC run(int n) { Q_COST(T, depth * n); } }; }"
    )
    assert (estimate.entry, estimate.evaluate(depth=3, n=4)["T"]) == ("a::B::run", 12)


def test_the_entry_is_the_function_that_no_other_calls():
    text = "void Q_FUNC leaf(int m) { Q_COST(T, m); } void helper() { leaf(2); } void Q_FUNC top() { helper(); }"
    assert of(text).entry == "top"
    assert of(text, entry="leaf").evaluate(m=7)["T"] == 7
    overloads = "void Q_FUNC f(int) { T(0); } void Q_FUNC f(double) { T(0), T(0); }"
    assert of(overloads, entry="f(double)").evaluate()["T"] == 2


@pytest.mark.slow
def test_scalars_that_are_read_become_symbols():
    text = """#include <fstream>
    #include <iostream>
    void Q_FUNC f() {
      std::ifstream in("model.txt");
      int n, layers; double J;
      in >> n >> J;
      if (n < 0) throw std::runtime_error("bad size");
      scanf("%d", &layers);
      for (int i = 0; i < n * layers; i++) Rz(0, J), T(0);
    }"""
    estimate = of(text, metrics="rotations")
    assert estimate.parameters == ("n", "layers") and "n >= 0" in estimate.assumptions
    assert estimate.evaluate(n=3, layers=4, epsilon_R=0.1)["rotations"] == 12
    assert of('void Q_FUNC f() { int x = atoi("12"); Q_COST(T, x); }').evaluate()["T"] == 12


LOOP = "for (int i = 0; i < n; i++) for (int j = k; j < 3; j++) T(0);"


@pytest.mark.parametrize(("n", "k", "count"), [(0, 1, 0), (-4, 1, 0), (2, 0, 6), (2, -5, 16)])
def test_values_below_one_are_bound_first(n, k, count):
    assert estimate_of(kernel(LOOP), values={"n": n, "k": k}).evaluate()["T"] == count


def test_a_value_outside_the_assumptions_is_refused():
    with pytest.raises(qir_symbolic.Error, match="assume n >= 1"):
        estimate_of(kernel(LOOP)).evaluate(n=-4, k=1)


@pytest.mark.parametrize(
    ("check", "options"),
    [
        ("", {"assume": "k >= -2"}),
        ("assert(n > 0 && k >= -2);", {}),
        ('if (k < -2) throw std::invalid_argument("k");', {}),
        ("validate(k);", {}),
    ],
)
def test_checks_widen_the_assumptions(check, options):
    before = "#include <cassert>\nvoid validate(int k) { if (k < -2) abort(); }"
    estimate = estimate_of(
        kernel(check + "for (int j = 0; j < k; j++) T(0);" + LOOP, before), **options
    )
    assert "k >= -2" in estimate.assumptions and "k >= 1" not in estimate.assumptions
    assert estimate.evaluate(n=2, k=-2)["T"] == 10


def test_checks_narrow_them_too():
    source = kernel("assert(k <= n);\nfor (int i = k; i < n; i++) T(0);", "#include <cassert>")
    estimate = estimate_of(source)
    assert "n >= k" in estimate.assumptions and str(estimate.expr()) == "-k + n"
    for attempt in (
        lambda: estimate.evaluate(n=1, k=2),
        lambda: estimate_of(source, values={"n": 1, "k": 2}),
    ):
        with pytest.raises(qir_symbolic.Error, match=r"source\.cpp:4:"):
            attempt()


def test_a_loop_that_may_not_end_states_when_it_does():
    assert "n >= k" in estimate_of(kernel("for (int i = k; i != n; i++) T(0);")).assumptions


def test_an_empty_loop_hides_an_undefined_body():
    body = "for (int j = 0; j * j < k; j++) Q_COST(T, n / k + int(sqrt(k)));"
    estimate = estimate_of(kernel(body), assume="k >= -20")
    assert [estimate.evaluate(n=9, k=k)["T"] for k in (-1, 0, 4)] == [0, 0, 8]


@pytest.mark.slow
def test_several_files_headers_and_flags(cli, write, tmp_path):
    write(
        "#pragma once\n#include <qadf/operations.hpp>\nvoid layer(int);\nconstexpr int scale = SCALE;",
        "inc/lib.hpp",
    )
    write('#pragma once\n#include <lib.hpp>\n#include "lib.hpp"', "src/local.hpp")
    a = write(
        '#include "local.hpp"\n#include "local.hpp"\nstatic int own() { return 1; }\nvoid Q_FUNC f(int n) { layer(n * scale + own()); }',
        "src/a.cpp",
    )
    b = write(
        "#include <lib.hpp>\nstatic int own() { return 2; }\nvoid Q_FUNC layer(int m) { Q_COST(T, m * own()); }",
        "b.cpp",
    )
    flags = "-I", tmp_path / "inc", "-DSCALE=3", "--std", "c++17"
    for command in ("evaluate", "count"):
        assert cli(command, a, *flags, b, "--format", "json", n=2).values["T"] == 14
    assert "'layer' is declared but never defined" in cli("extract", a, *flags).err
    rows = [
        {
            "directory": str(tmp_path),
            "file": "src/a.cpp",
            "command": "c++ -I inc '-DSCALE=(2 + 3)' -fplugin=x.so -o a.o -c src/a.cpp",
        },
        {
            "directory": str(tmp_path),
            "file": str(b),
            "arguments": ["c++", "-isystem", "inc", "-D", "SCALE=0", "-std=gnu++20"],
        },
    ]
    write(json.dumps(rows), "build/compile_commands.json")
    assert (
        cli("evaluate", a, b, "-p", tmp_path / "build", "--format", "json", n=2).values["T"] == 22
    )
    assert "more than one" in cli("extract", b, write(b.read_text(), "c.cpp"), *flags).err


SAVED = f"// Größe: 2 × n\n{HEADER}REGISTER_EPSILON(epsilon_é)\n/* é */ void Q_FUNC f(int größe, /* ü */ DONT_CARE int x) {{\n  epsilon_é e; Q_COST(T, 2 * größe); }}"


@pytest.mark.slow
@pytest.mark.parametrize(
    "data",
    [
        SAVED.encode(),
        SAVED.encode("utf-8-sig"),
        SAVED.replace("\n", "\r\n").encode(),
        SAVED.replace("\n", "\r").encode(),
        SAVED.replace("\n", "\r\n").encode("utf-16"),
        SAVED.encode("utf-16-be"),
        SAVED.encode("cp1252"),
    ],
    ids=["utf8", "bom", "crlf", "cr", "utf16", "utf16-unmarked", "cp1252"],
)
def test_encodings(write, data):
    header = write(data, "dossier été/mon noyau.hpp")
    source = write('#include "mon noyau.hpp"', "dossier été/main.cpp")
    for path, entry in ((header, None), (source, "f")):
        found = qir_symbolic.extract(path, entry=entry).evaluate({"größe": 4, "epsilon_é": 0.25})
        assert found == {"T": 8, "error": 0.25}


def test_a_shift_jis_comment_does_not_swallow_the_next_line(write):
    path = write(kernel("// 表\nT(0);").encode("shift_jis"))
    assert qir_symbolic.extract(path).evaluate()["T"] == 1


def test_errors_keep_their_place_in_such_files(cli, write):
    path = write(kernel("/* é */ while (Measure(0)) T(0);").encode("utf-16"), 'a "b" ü/k.cpp')
    assert cli("extract", path).err.startswith(f"{path}:4:9: error: ")


CUSTOM = """#define QADF_CUSTOM_Toffoli
#define QADF_CUSTOM_H
#define QADF_CUSTOM_CR
#include <qadf/operations.hpp>
REGISTER_EPSILON(epsilon_H)
void qadf::custom::Toffoli(int, int, int) { Q_COST(T, 4); }
void qadf::custom::H(int q) { epsilon_H eps; standard::H(q); }
void qadf::custom::CR(int c, double angle, int t) { ::Toffoli(c, t, 9), ::Rz(9, angle); }
void Q_FUNC f(int n) { for (int i = 0; i < n; i++) H(0), Toffoli(0, 1, 2), CR(0, 1, 1); }
"""


@pytest.mark.parametrize("command", ["evaluate", "count"])
def test_gates_can_be_replaced(cli, write, command):
    found = cli(
        command, write(CUSTOM), "--format", "json", n=3, epsilon_H=0.125, epsilon_R=0.25
    ).values
    assert found == {"T": 3 * (4 + 4 + 3), "error": 3 * (0.125 + 0.25)}


def test_a_replacement_cannot_be_ignored(cli, write):
    assert cli("extract", write(CUSTOM.replace("#define QADF_CUSTOM_H\n", ""))).status == 1
    assert "QADF_CUSTOM_CR" in cli("extract", write(CUSTOM), write(HEADER, "other.cpp")).err


def test_a_metric_of_the_users_own():
    assert (
        of("void Q_FUNC f(int n) { Q_COST(queries, n + 1); }", metrics="queries").evaluate(n=2)[
            "queries"
        ]
        == 3
    )


def test_only_parameters_that_can_matter_are_assumed_about():
    estimate = of(
        "void Q_FUNC f(int wire, int n, int k) { H(wire); if (k < 1) T(wire); Q_COST(T, n); }"
    )
    assert estimate.assumptions == ("n >= 1", "k >= 1")
    assert estimate.evaluate(wire=0, n=3)["T"] == 3
