"""What comes from outside the entry: numbers that are read, and globals that `main` may set."""

import pytest

import qir_symbolic
from tests.runs import estimate_of, kernel

HEADERS = "".join(f"#include <{h}>\n" for h in ("fstream", "functional", "iostream", "sstream"))
LOOP = "for (int i = 0; i < x; i++) T(0);"
BITS = "char bits[2] = {Measure(0) ? '1' : '0', 0};"


@pytest.mark.slow
@pytest.mark.parametrize(
    "reading",
    [
        "int x; std::cin >> x;",
        'int x = atoi(getenv("STEPS"));',
        'int x = std::stoi(getenv("STEPS"));',
        'int x; sscanf(getenv("STEPS"), "%d", &x);',
        'int x; fscanf(stdin, "%d", &x);',
        'int x; FILE* f = fopen("in.txt", "r"); fscanf(f, "%d", &x);',
        'int x; std::ofstream log("log.txt"); std::ifstream f; f.open("in.txt"); f >> x;',
        "std::string s; std::getline(std::cin, s); int x = std::stoi(s);",
        "std::string s; std::cin >> s; int x = atoi(s.c_str());",
        "std::string s; std::getline(std::cin, s); std::stringstream in(s); int x; in >> x;",
        "char line[80]; fgets(line, 80, stdin); int x = atoi(line);",
    ],
)
def test_a_number_from_outside_is_a_parameter(reading):
    estimate = estimate_of(kernel(reading + LOOP, HEADERS))
    assert estimate.is_exact("T") and estimate.evaluate(n=1, k=1, x=5)["T"] == 5


@pytest.mark.parametrize("parse", ["atoi", "std::stoi"])
def test_an_argument_of_main_is_a_parameter(parse):
    main = f"int main(int argc, char** argv) {{ int x = {parse}(argv[1]); {LOOP} }}"
    estimate = estimate_of(kernel("", "") + main, entry="main")
    assert estimate.evaluate(argc=2, x=5)["T"] == 5


@pytest.mark.slow
@pytest.mark.parametrize(
    "making",
    [
        "int x = atoi(bits);",
        "int x = std::stoi(bits);",
        'int x; sscanf(bits, "%d", &x);',
        "int x; std::istringstream in(bits); in >> x;",
        "int x; std::stringstream s; s << bits; s >> x;",
        "int x = std::stoi(std::to_string(n - 1));",
        'std::string s; std::cin >> s; s = "0"; int x = std::stoi(s);',
        "std::string s; std::cin >> s; s += bits; int x = std::stoi(s);",
        "std::string s; std::cin >> s; std::stringstream t(s); t << bits; int x; t >> x;",
        "std::string s; std::cin >> s; std::istringstream t(s); t.str(bits); int x; t >> x;",
        "std::istringstream in(bits); std::cin.rdbuf(in.rdbuf()); int x; std::cin >> x;",
        '{ std::ofstream out("b"); out << bits; } std::ifstream in("b"); int x; in >> x;',
        'FILE* f = tmpfile(); fputs(bits, f); rewind(f); int x; fscanf(f, "%d", &x);',
        'setenv("B", bits, 1); int x = atoi(getenv("B"));',
        'const char* a = getenv("A"); int x = atoi(bits[0] == 48 ? "0" : a);',
        'char* a = getenv("A"); a[0] = bits[0]; int x = atoi(a);',
        'char* a = getenv("A"); strcpy(a, bits); int x = atoi(a);',
        'getenv("A")[0] = bits[0]; int x = atoi(getenv("A"));',
        'std::ifstream in("b"); { std::ofstream out("b"); out << bits; } int x; in >> x;',
        'char text[] = "12,3", *end; text[0] = bits[0]; strtol(text, &end, 10); *end = 0; int x = text[2];',
        'char text[] = "a b c"; strtok(text, " "); text[3] = 32; strtok(0, " "); int x = text[3];',
        'int x = 1; printf("%n", &x);',
        'size_t x = 1; std::stoi("0", &x); x--; x *= x;',
    ],
)
def test_a_number_that_the_program_made_is_no_parameter(making):
    estimate = estimate_of(kernel(f"{BITS} {making} if (x == 0) T(0);", HEADERS))
    assert set(estimate.parameters) <= {"n", "k"} and not estimate.is_exact("T")
    assert estimate.evaluate(n=1, k=1)["T"] == 1


SETTINGS = "struct Setup { int steps; Setup() : steps(1) {} };"


def with_main(before, steps, main):
    body = f"for (int i = 0, steps = {steps}; i < steps; i++) T(0);"
    return kernel(body, HEADERS + before) + f"int main() {{ {main}; kernel(nullptr, 1, 1); }}"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("before", "steps", "main"),
    [
        ("int& get() { static int v = 1; return v; }", "get()", "get() = 5"),
        ("int* get() { static thread_local int v = 1; return &v; }", "*get()", "*get() = 5"),
        ("template <class V> V& get() { static V v = 1; return v; }", "get<int>()", "get<int>()++"),
        (SETTINGS + "Setup& get() { static Setup s; return s; }", "get().steps", "get().steps = 5"),
        (SETTINGS + "Setup s;", "s.steps", "s.steps = 5"),
        (SETTINGS + "thread_local Setup s;", "s.steps", "s.steps = 5"),
        ("int first(int v) { static int kept = v; return kept; }", "first(1)", "first(5)"),
        ("int next() { static int v = 0; return ++v; }", "next()", "next()"),
        ("std::vector<int> v(1);", "v.size()", "v.push_back(1)"),
        ("int* p = new int(1);", "*p", "*p = 5"),
        ("int& get() { static int* p = new int(1); return *p; }", "get()", "get() = 5"),
        ("auto& get() { static std::vector<int> v{1}; return v; }", "get()[0]", "get()[0] = 5"),
        ("std::vector<int> v{1};", "v[0]", "for (int& x : v) x = 5"),
        ("std::vector<int> v{1};", "v[0]", "auto a = v.begin(), b = a; *b = 5"),
        ("int g = 1; struct Box { int* p; };", "g", "Box a{&g}, b = a; [&] { *b.p = 5; }()"),
        ("int g = 1; int* p = &g;", "g", "*p = 5"),
        ("int g = 1; std::function<void()> set = [] { g = 5; };", "g", "set()"),
        ("int g = 1; void put(int& to) { to = 5; }", "g", "put(g)"),
        ("template <int> struct A { static inline int v = 1; };", "A<2>::v", "A<2>::v = 5"),
    ],
)
def test_what_main_sets_is_unknown(before, steps, main):
    with pytest.raises(qir_symbolic.Error, match="may change"):
        estimate_of(with_main(before, steps, main))


@pytest.mark.parametrize(
    ("before", "steps"),
    [
        ("int& get() { static int v = 1; return v; }", "get()"),
        (SETTINGS + "Setup& get() { static Setup s; return s; }", "get().steps"),
        (SETTINGS + "Setup s;", "s.steps"),
        ("std::vector<int> v(1);", "v.size()"),
        (
            "const std::vector<int>& get() { static const std::vector<int> v{1}; return v; }",
            "get()[0]",
        ),
    ],
)
def test_what_main_only_reads_is_known(before, steps):
    estimate = estimate_of(with_main(before, steps, f"std::cout << {steps}"))
    assert estimate.is_exact("T") and estimate.evaluate(n=1, k=1)["T"] == 1


@pytest.mark.parametrize("qualifier", ["", "const"])
def test_main_may_loop_over_a_list(qualifier):
    before, main = f"{qualifier} std::vector<int> v{{1, 2}};", "for (int x : v) std::cout << x"
    estimate = estimate_of(with_main(before, "v[1]", main))
    assert estimate.is_exact("T") and estimate.evaluate(n=1, k=1)["T"] == 2
