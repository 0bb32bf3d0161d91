"""The library shares its process: threads, interrupts, many open files, and global settings."""

import os
import resource
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest

import qir_symbolic
from qir_symbolic import limits
from qir_symbolic.host.stack import with_room
from tests.runs import ROOT, kernel

THREADS = """
import sys, threading, warnings, os
from concurrent.futures import ThreadPoolExecutor
import qir_symbolic
from tests.runs import kernel

def forked():
    os._exit(3)

def work(step):
    loops = f"for (int i = 0; i < n; i += {step}) for (int j = 0; j < min(i, k); j++) T(0);"
    return qir_symbolic.extract(source=kernel(loops)).evaluate(n=40, k=9)["T"]

os.register_at_fork(before=forked)
sys.setswitchinterval(1e-5)
before = sys.getrecursionlimit(), threading.stack_size()
with ThreadPoolExecutor(4) as pool:
    found = list(pool.map(work, (1, 2, 3, 1)))
assert found == [sum(min(i, 9) for i in range(0, 40, step)) for step in (1, 2, 3, 1)], found
assert (sys.getrecursionlimit(), threading.stack_size()) == before
"""


def test_four_threads_extract_at_once_in_a_new_process():
    done = subprocess.run(
        [sys.executable, "-c", THREADS], cwd=ROOT, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr


def test_searches_in_threads_leave_the_settings_alone():
    estimate = qir_symbolic.extract(source=kernel("for (int i = 0; i < n; i++) Rz(0, 0.1);"))
    estimate.optimize(n=1, max_error=0.1)  # its imports may add filters
    before = list(warnings.filters), mpmath.mp.prec, sys.getrecursionlimit(), dict(os.environ)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda n: estimate.optimize(n=n, max_error=0.1), (1, 2, 4, 5)))
    chosen = [best.values["epsilon_R"] for best in found]
    assert chosen == pytest.approx([0.1, 0.05, 0.025, 0.02], rel=1e-4)
    assert (warnings.filters, mpmath.mp.prec, sys.getrecursionlimit(), os.environ) == before


def test_over_a_thousand_files_may_be_open():
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= hard < 1300:
        pytest.skip("this machine allows too few open files")
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 1300), hard))
    held = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]
    try:
        assert qir_symbolic.extract(source=kernel("T(0);")).evaluate()["T"] == 1
    finally:
        list(map(os.close, held))
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))


def test_an_interrupt_ends_the_work():
    workers, frames = [], sys.getrecursionlimit()

    def endless():
        workers.append(threading.current_thread())
        signal.raise_signal(signal.SIGINT)
        while True:
            limits.check_time()

    with pytest.raises(KeyboardInterrupt):
        with_room(endless)
    workers[0].join(30)
    assert not workers[0].is_alive() and sys.getrecursionlimit() == frames


def running(folder):
    """The processes whose command names a file in the folder."""
    listed = subprocess.run(
        ["sh", "-c", 'grep -las -- "$F" /proc/[0-9]*/cmdline'],
        env={"F": f"{folder}/[q]ir", "PATH": os.environ["PATH"]},
        capture_output=True,
    )
    return listed.stdout.split()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_terminated_count_leaves_nothing_behind(write, tmp_path):
    started, scratch = tmp_path / "started", tmp_path / "scratch"
    scratch.mkdir()
    body = f'fclose(fopen("{started}", "w")); for (volatile int go = 1; go;) T(0);'
    command = [sys.executable, "-m", "qir_symbolic", "count", write(kernel(body))]
    with subprocess.Popen(command, env=os.environ | {"TMPDIR": str(scratch)}) as process:
        while not started.exists():
            assert process.poll() is None
            time.sleep(0.05)
        assert running(scratch)
        process.terminate()
    assert process.returncode == -signal.SIGTERM
    assert not running(scratch) and not list(scratch.iterdir())
