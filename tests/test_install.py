"""The wheel, installed outside the checkout, and CMake projects that use it."""

import json
import math
import os
import re
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from dataclasses import dataclass
from pathlib import Path

import pytest
import sympy

import qir_symbolic
from qir_symbolic.frontend.cpp.precompiled import cache_folder
from tests.runs import EXAMPLES, HEADER, ROOT

# The test extra puts cmake and ninja beside Python, which need not be on PATH.
TOOLS = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
ENVIRONMENT = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"} | {"PATH": TOOLS}
START = "cmake_minimum_required(VERSION 3.20)\nproject(Outside LANGUAGES {})\n"
FIND = "find_package(QirSymbolic REQUIRED)\n"
KERNEL = f"""{HEADER}#include "layers.hpp"
void Q_FUNC kernel(int q[], int n) {{
  for (int i = 0; i < LAYERS * n; i++) T(q[0]);
}}
"""


def run(*words, succeeds=True, env=ENVIRONMENT, cwd=None):
    done = subprocess.run(words, env=env, cwd=cwd, capture_output=True, text=True, timeout=600)
    assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
    return done.stdout if succeeds else done.stdout + done.stderr


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """The scripts of a new environment that has our wheel, and borrows its dependencies."""
    folder = tmp_path_factory.mktemp("installed")
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    (wheel,) = folder.glob("*.whl")
    prefix = folder / "an environment"
    venv.create(prefix, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": prefix, "platbase": prefix})
    python = shutil.which("python", path=paths["scripts"])
    run(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel
    )
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    return Path(paths["scripts"])


@dataclass
class Project:
    source: Path
    scripts: Path

    @property
    def binary(self):
        return self.source.with_name("the build")

    def write(self, name, text):
        (self.source / name).parent.mkdir(parents=True, exist_ok=True)
        (self.source / name).write_text(text)

    def configure(self, text, *options, generator="Ninja", languages="CXX", succeeds=True):
        self.write("CMakeLists.txt", START.format(languages) + text)
        package = run(self.scripts / "qir-symbolic", "--cmake-dir").strip()
        assert Path(package).is_relative_to(self.scripts.parent)
        words = ["-G", generator, f"-DQirSymbolic_DIR={package}", *options]
        return run("cmake", "-S", self.source, "-B", self.binary, *words, succeeds=succeeds)

    def build(self):
        """The names of our targets that ran."""
        return re.findall(r"qir-symbolic \w+: (\w+)", run("cmake", "--build", self.binary))

    def t_count(self, name, n):
        formula = json.loads((self.binary / name).read_text())["results"]["T"]["expr"]
        return sympy.parse_expr(formula).subs("n", n)


@pytest.fixture
def project(tmp_path, scripts):
    made = Project(tmp_path / "my project" / "the source", scripts)
    made.write("kernel.cpp", KERNEL)
    made.write("layers.hpp", "#define LAYERS 3\n")
    return made


def test_the_installed_package_is_the_one_imported(scripts, tmp_path):
    code = "import qir_symbolic; print(qir_symbolic.__file__)"
    found = Path(run(scripts / "python", "-c", code, cwd=tmp_path).strip())
    assert found.is_relative_to(scripts.parent)
    assert found.with_name("py.typed").exists()


@pytest.mark.parametrize("example", [EXAMPLES / "aqft.cpp", ROOT / "qsharp_examples/aqft.qs"])
def test_it_extracts_with_no_compiler_on_path(scripts, tmp_path, example):
    source = shutil.copy(example, tmp_path)
    bare = {"PATH": str(scripts), "QIR_SYMBOLIC_CACHE": str(cache_folder())}
    words = ["extract", source, "--metric=rotations", "--format=json"]
    found = json.loads(run(scripts / "qir-symbolic", *words, env=bare, cwd=tmp_path))
    formula = sympy.parse_expr(found["results"]["rotations"]["expr"])
    # At this accuracy nothing is dropped: 3 rotations for each of the 15 pairs.
    assert formula.subs({"n": 6, "qs_size": 6, "epsilon_QFT": sympy.Rational(1, 1000)}) == 45


@pytest.mark.parametrize("generator", ["Unix Makefiles", "Ninja"])
def test_a_header_edit_rebuilds_the_formula_and_nothing_else_does(project, generator):
    if generator != "Ninja" and not shutil.which("make"):
        pytest.skip("make is not installed")
    text = FIND + "qir_symbolic_extract(costs SOURCES kernel.cpp OUTPUT out/costs.json {})\n"
    project.write("unused.hpp", "")
    project.configure(text.format(""), generator=generator, languages="NONE")
    assert project.build() == ["costs"]
    assert project.t_count("out/costs.json", 10) == 30
    assert project.build() == []

    project.write("unused.hpp", "// edited\n")
    project.write("CMakeLists.txt", START.format("NONE") + text.format("") + "# edited\n")
    assert project.build() == []

    project.write("layers.hpp", "#define LAYERS 5\n")
    assert project.build() == ["costs"]
    assert project.t_count("out/costs.json", 10) == 50
    assert project.build() == []

    project.write("CMakeLists.txt", START.format("NONE") + text.format("SET n=2"))
    assert project.build() == ["costs"]
    assert project.t_count("out/costs.json", 10) == 10


def test_a_target_gives_its_sources_folders_and_definitions(project):
    (project.source / "layers.hpp").unlink()
    project.write("more headers/layers.hpp", "#define LAYERS (A + B + C + D + E + F)\n")
    project.write(
        "library/CMakeLists.txt",
        """add_library(kernel OBJECT ../kernel.cpp ../notes.txt)
        target_link_libraries(kernel PRIVATE settings QirSymbolic::qadf)
        target_compile_definitions(kernel PRIVATE "C=(50 + 50)" $<$<COMPILE_LANGUAGE:CXX>:D=1000>)
        target_compile_options(kernel PRIVATE -Wall -DE=10000)""",
    )
    project.write("notes.txt", "")
    project.configure(
        f"""{FIND}add_compile_definitions(A=1)
        add_library(settings INTERFACE)
        target_include_directories(settings INTERFACE "more headers")
        target_compile_definitions(settings INTERFACE B=10 $<$<CONFIG:Never>:B=0>)
        add_subdirectory(library)
        qir_symbolic_extract(costs TARGET kernel)""",
        "-DCMAKE_CXX_FLAGS=-O0 -D F=100000",
        languages="C CXX",
    )
    assert project.build() == ["costs"]
    assert project.t_count("costs.json", 2) == 222222


@pytest.mark.parametrize("granularity", ["type", "context"])
def test_a_program_is_built_with_the_optimised_epsilons(project, granularity):
    project.write(
        "turns.cpp",
        f"""{HEADER}void Q_FUNC turn(int q) {{ Rz(q, 0.1); }}
        void Q_FUNC turns(int n) {{ turn(0); for (int i = 1; i < n; i++) turn(0); }}""",
    )
    project.write(
        "main.cpp",
        """#include <cstdio>
        #include "best.hpp"
        void turns(int n);
        int main() { turns(8); std::printf("%g %g", qadf::total("T"), qadf::total("error")); }""",
    )
    project.configure(
        f"""{FIND}qir_symbolic_optimize(best SOURCES turns.cpp SET n=8 MAX_ERROR 0.0078125
                                        GRANULARITY {granularity})
        add_executable(program main.cpp ${{best_SOURCES}})
        target_link_libraries(program PRIVATE best_header)"""
    )
    assert project.build() == ["best"]
    cost, error = map(float, run(project.binary / "program").split())
    # Equal shares are best: 2^-10 for each of the 8 rotations.
    assert math.isclose(cost, 8 * 1.5 * 10, rel_tol=1e-4)
    assert 0.00781 < error <= 0.0078125
    assert project.build() == []


def test_a_cost_above_its_budget_fails_the_build_and_ctest(project):
    project.configure(
        f"""{FIND}enable_testing()
        qir_symbolic_check(in_build SOURCES kernel.cpp SET n=10 FAIL_ABOVE 30)
        qir_symbolic_check(in_ctest TEST SOURCES kernel.cpp SET n=10 FAIL_ABOVE T=30)""",
        languages="NONE",
    )
    ctest = ["ctest", "--test-dir", project.binary, "--output-on-failure", "--no-tests=error"]
    assert project.build() == ["in_build"]
    run(*ctest)
    project.write("layers.hpp", "#define LAYERS 4\n")
    build = ["cmake", "--build", project.binary]
    for words in (build, build, ctest):  # a failed build must not pass the next time
        assert "T is 40, above the limit of 30" in run(*words, succeeds=False)


def test_a_checkout_works_as_a_subdirectory(project):
    project.write("kernel.qs", "operation F(qs : Qubit[], n : Int) : Unit { ApplyToEach(T, qs); }")
    project.configure(
        f"""add_subdirectory("{ROOT.as_posix()}" qir)
        add_library(kernel OBJECT kernel.cpp)
        target_link_libraries(kernel PRIVATE QirSymbolic::qadf)
        qir_symbolic_extract(costs TARGET kernel)
        qir_symbolic_extract(qsharp SOURCES kernel.qs SET qs_size=7)""",
        f"-DQirSymbolic_EXECUTABLE={project.scripts / 'qir-symbolic'}",
    )
    assert sorted(project.build()) == ["costs", "qsharp"]  # and none of our examples
    assert (project.t_count("costs.json", 4), project.t_count("qsharp.json", 4)) == (12, 7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("qir_symbolic_extract(a)", "give SOURCES"),
        ("qir_symbolic_extract(a kernel.cpp)", "unknown arguments: kernel.cpp"),
        ("qir_symbolic_extract(a SOURCES kernel.cpp ENTRY)", "no value follows ENTRY"),
        ("qir_symbolic_extract(a TARGET absent)", "there is no target absent"),
        ("qir_symbolic_optimize(a SOURCES kernel.cpp)", "give MAX_ERROR or MAX_COST"),
        ("qir_symbolic_check(a SOURCES kernel.cpp)", "give FAIL_ABOVE"),
        (
            """add_library(kernel OBJECT kernel.cpp)
            set_source_files_properties(kernel.cpp PROPERTIES COMPILE_DEFINITIONS A=1)
            qir_symbolic_extract(a TARGET kernel)""",
            "has its own COMPILE_DEFINITIONS",
        ),
    ],
)
def test_a_wrong_call_stops_the_configuration(project, call, message):
    said = project.configure(FIND + call, languages="NONE", succeeds=False)
    assert message in " ".join(said.split())


def test_the_cmake_package_has_our_version(project):
    text = f"find_package(QirSymbolic {qir_symbolic.__version__} EXACT REQUIRED)"
    assert "Generating done" in project.configure(text, languages="NONE")
