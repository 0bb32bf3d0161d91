"""The cache of precompiled headers never changes an answer."""

import json
import os
import subprocess
import sys

import pytest

import qir_symbolic
from qir_symbolic.frontend.clang import precompiled, toolchain
from tests.runs import kernel

pytestmark = pytest.mark.slow


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("QIR_SYMBOLIC_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def cost(path, **options):
    return qir_symbolic.extract(path, **options).evaluate()["T"]


def test_edits_flags_and_corruption(cache, write):
    header = write("constexpr int cost = 3;", "cost.hpp")
    path = write(
        kernel("Q_COST(T, cost + EXTRA + (__cplusplus > 201703L));", '#include "cost.hpp"')
    )
    assert cost(path, define="EXTRA=0") == 4
    times = header.stat()
    header.write_text("constexpr int cost = 5;")
    os.utime(header, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert cost(path, define="EXTRA=10") == 16
    (entry,) = cache.glob("*.pch")
    data = bytearray(entry.read_bytes())
    data[len(data) // 2] ^= 1
    entry.write_bytes(data)
    assert cost(path, define="EXTRA=0") == 6
    assert [found.read_bytes() == data for found in cache.glob("*.pch")] == [False]
    assert cost(path, define="EXTRA=0", std="c++17") == 5


def test_a_changed_toolchain_gets_a_new_entry(cache, write, tmp_path, monkeypatch):
    other = write("", "zig/zig")
    other.with_name("lib").symlink_to(toolchain.zig().with_name("lib"))
    monkeypatch.setattr(toolchain, "zig", lambda: other)
    flags = toolchain.base_flags("c++20", analysis=True)
    for release in ("1", "22"):
        other.write_text(release)
        precompiled.precompiled_header(flags, [], tmp_path)
    assert len(list(cache.glob("*.pch"))) == 2


def test_two_processes_at_once(cache, write):
    words = [
        sys.executable,
        "-m",
        "qir_symbolic",
        "evaluate",
        write(kernel("T(0);")),
        "--format",
        "json",
    ]
    processes = [subprocess.Popen(words, stdout=subprocess.PIPE) for _ in range(2)]
    assert [json.loads(p.communicate()[0])["results"]["T"]["value"] for p in processes] == [1, 1]


def test_a_home_that_cannot_be_written(write, monkeypatch):
    for name in ("QIR_SYMBOLIC_CACHE", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    # A file where a folder should be stops even root.
    monkeypatch.setenv("HOME", str(write("", "home")))
    assert cost(write(kernel("T(0);"))) == 1
