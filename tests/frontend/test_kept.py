"""The caches never change an answer."""

import os

import pytest

from qir_symbolic.frontend import sources
from qir_symbolic.frontend.clang import store
from qir_symbolic.frontend.cpp import kept
from qir_symbolic.passes.pipeline import Compiled
from tests.runs import kernel

SOURCE = kernel("for (int i = 0; i < TIMES * EXTRA * n; i++) T(0);", '#include "times.hpp"')


@pytest.fixture
def compiled(monkeypatch):
    """Lists each compilation."""
    done, prepare = [], sources.prepare_cpp
    monkeypatch.setattr(sources, "prepare_cpp", lambda *given: done.append(1) or prepare(*given))
    return done


def test_each_change_that_bears_on_a_count_is_seen(cli, write, compiled, monkeypatch, tmp_path):
    path, header = write(SOURCE), write("#define TIMES 2\n", "far/times.hpp")

    def count(extra=1, n=1):
        flags = "-I", header.parent, f"-DEXTRA={extra}"
        return cli("evaluate", path, *flags, "--format", "json", n=n).values["T"]

    assert (count(), count(), count(n=5), len(compiled)) == (2, 2, 10, 1)
    before = header.stat()
    header.write_text("#define TIMES 3\n")
    os.utime(header, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert (count(), count(extra=2), len(compiled)) == (3, 6, 3)
    write("#define TIMES 7\n", "times.hpp")  # it hides the other
    assert (count(), count(), len(compiled)) == (7, 7, 4)
    monkeypatch.setattr(kept, "toolchain_stamp", lambda: "another release")
    assert (count(), len(compiled)) == (7, 5)
    newest = max(store.cache_folder().glob("*.program"), key=os.path.getmtime)
    newest.write_bytes(newest.read_bytes().replace(b"i32 7", b"i32 9"))
    assert (count(n=2), len(compiled)) == (14, 6)


def test_a_header_that_is_only_asked_about_may_go(cli, write):
    before = '#if __has_include("flag.hpp")\n#define MORE 1\n#else\n#define MORE 0\n#endif'
    path, flag = write(kernel("T(0); if (MORE) T(0);", before)), write("", "flag.hpp")
    assert cli("evaluate", path, "--format", "json").values["T"] == 2
    flag.unlink()
    assert cli("evaluate", path, "--format", "json").values["T"] == 1


def test_a_link_may_move_between_headers_that_are_both_included(cli, write, tmp_path):
    for n in (2, 3):
        write(f"#undef N\n#define N {n}\n", f"{n}.hpp")
    before = "".join(f'#include "{name}.hpp"\n' for name in (2, 3, "link"))
    path, link = write(kernel("Q_COST(T, N);", before)), tmp_path / "link.hpp"
    for n in (3, 2):
        link.unlink(missing_ok=True)
        try:
            link.symlink_to(f"{n}.hpp")
        except OSError:
            pytest.skip("links cannot be made here")
        assert cli("evaluate", path, "--format", "json").values["T"] == n


def test_an_answer_is_recalled_until_its_data_is_edited(cli, write, monkeypatch):
    analysed, analyse = [], Compiled.analyse
    monkeypatch.setattr(Compiled, "analyse", lambda *given: analysed.append(1) or analyse(*given))
    path = write("#include <qadf/operations.hpp>\nvoid Q_FUNC f(long a[]) { Q_COST(T, a[1]); }")
    for number in (4, 5, 5):
        data = write(f"[0, {number}]", "a.json")
        assert cli("evaluate", path, "--format", "json", a=f"@{data}").values["T"] == number
    assert len(analysed) == 2
