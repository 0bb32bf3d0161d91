"""Output that does not arrive is a failure, with a message."""

import os
import resource
import subprocess
import sys

import pytest

import qir_symbolic
from tests.runs import kernel

COMMAND = [sys.executable, "-m", "qir_symbolic"]


def run(*words, unbuffered="", **more):
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"}
    return subprocess.run(
        [*COMMAND, *words], stderr=subprocess.PIPE, text=True, env=environment, **more
    )


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("streams") / "kernel.json"
    qir_symbolic.extract(source=kernel("T(q[0]);")).save(path)
    return path


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("helps", [True, False])
def test_a_write_that_is_cut_off(saved, tmp_path, unbuffered, helps):
    with (tmp_path / "out").open("wb") as file:
        done = run(
            "extract",
            "--help" if helps else saved,
            unbuffered=unbuffered,
            stdout=file,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20)),
        )
    assert (done.returncode, done.stderr) == (1, "error: cannot write to stdout: file too large\n")


def test_closed_streams(saved, tmp_path):
    done = run("extract", saved, preexec_fn=lambda: os.close(1))
    assert (done.returncode, done.stderr) == (1, "error: cannot write to stdout: it is closed\n")
    path = tmp_path / "out.json"
    done = run("extract", saved, "--explain", "-o", path, preexec_fn=lambda: os.closerange(0, 3))
    assert done.returncode == 0 and qir_symbolic.load(path).evaluate()["T"] == 1
    done = run("extract", "missing.json", stdout=subprocess.PIPE, preexec_fn=lambda: os.close(2))
    assert (done.returncode, done.stdout) == (1, "")
