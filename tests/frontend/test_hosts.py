"""Other libraries' headers, and what differs between systems."""

import ntpath
import os

import pytest

import qir_symbolic
from qir_symbolic.frontend.clang import child
from qir_symbolic.host import paths
from tests.runs import kernel


def times(factor):
    return f"for (int i = 0; i < n * ({factor}); i++) T(0);"


def test_an_installed_header_is_found_and_noted(write, monkeypatch):
    header = write('extern "C" void lib_log(int);\ninline int three() { return 3; }', "usr/lib.h")
    monkeypatch.setenv("CPATH", str(header.parent))
    found = qir_symbolic.extract(
        source=kernel("lib_log(n);" + times("three()"), "#include <lib.h>")
    )
    assert found.evaluate(n=2)["T"] == 6
    for form in ("text", "wl"):
        assert "no body in lib.h are taken to apply no gates" in found.export(form)


def test_a_table_leaves_the_note_to_stderr(cli, write, monkeypatch):
    monkeypatch.setenv("CPATH", str(write('extern "C" void lib_log(int);', "usr/lib.h").parent))
    source = write(kernel("lib_log(n);" + times("2"), "#include <lib.h>"))
    assert "no body in lib.h" in cli("evaluate", source, "--format", "csv", n="1,2").err


def test_an_installed_header_of_gates_is_the_users_own(write, monkeypatch):
    header = write('#include <qadf/operations.hpp>\nextern "C" void oracle(int);', "usr/lib.h")
    monkeypatch.setenv("CPATH", str(header.parent))
    with pytest.raises(qir_symbolic.Error, match="'oracle' is declared but never defined"):
        qir_symbolic.extract(source=kernel("oracle(n);", "#include <lib.h>"))


def test_a_header_beside_the_source_is_the_users_own(write, monkeypatch):
    write("", "usr/lib.h")
    own = write('extern "C" void oracle(int);', "own.h")
    monkeypatch.setenv("CPATH", str(own.parent))
    source = write(kernel("oracle(n);", '#include <usr/lib.h>\n#include "own.h"'))
    with pytest.raises(qir_symbolic.Error, match="'oracle' is declared but never defined"):
        qir_symbolic.extract(source)


def test_an_optional_header_is_found_where_it_is_installed(write, monkeypatch):
    monkeypatch.setenv("CPATH", str(write("#define M 5\n", "usr/lib.h").parent))
    head = "#if __has_include(<lib.h>)\n#include <lib.h>\n#else\n#define M 1\n#endif"
    assert qir_symbolic.extract(source=kernel(times("M"), head)).evaluate(n=2)["T"] == 10


def test_another_c_library_is_searched_last(write):
    for name in ("stdio.h", "stdlib.h", "errno.h", "locale.h"):
        write("#error another C library\n", f"usr/{name}")
    header = write("#include <locale.h>\n#define FOUR 4\n", "usr/lib.h")
    source = kernel(times("FOUR"), "#include <lib.h>")
    assert qir_symbolic.extract(source=source, include=header.parent).evaluate(n=1)["T"] == 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("header", "factor", "count"),
    [
        ("zlib.h", "Z_BEST_COMPRESSION", 9),
        ("eigen3/Eigen/Core", "(int)Eigen::Vector2d(1, 2).dot(Eigen::Vector2d(3, 4))", 11),
        ("boost/dynamic_bitset.hpp", "boost::dynamic_bitset<>(8, 45ul).count()", 4),
        ("nlohmann/json.hpp", 'nlohmann::json::parse("[1, 23]")[1].get<int>()', 23),
    ],
)
def test_real_libraries(header, factor, count):
    if not os.path.exists(f"/usr/include/{header}"):
        pytest.skip(f"{header} is not installed")
    source = kernel(f"const int m = {factor};" + times("m"), f"#include <{header}>")
    assert qir_symbolic.extract(source=source).evaluate(n=2)["T"] == 2 * count


def test_a_crash_in_the_child_is_an_error_here(tmp_path):
    with pytest.raises(qir_symbolic.Error, match="compiler crashed"):
        child.call(os.abort, (), "kernel.cpp", tmp_path)


def test_paths_compare_as_on_windows(monkeypatch):
    is_under = paths.is_under.__wrapped__
    monkeypatch.setattr(paths.os, "path", ntpath)
    found = [
        is_under(file, r"C:\Lib\include\qadf")
        for file in (r"c:\lib\include/qadf/gates.hpp", r"C:\Lib\include\qadf_mine\a.hpp")
    ]
    monkeypatch.undo()
    assert found == [True, False]
