"""Child processes: what passes to them and back, and that none outlives us or holds us up."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import in_child
import numpy as np
import pytest
from support import noise

from viewer.core.children.executor import ChildError, ChildExecutor
from viewer.core.children.serving import temporary_folder
from viewer.core.children.starting import start
from viewer.core.errors import UsageError, ViewerWarning, check_choice
from viewer.core.workers import Cancelled, Tasks

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


@pytest.fixture(scope="module")
def child():
    return ChildExecutor()


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_arrays_of_any_layout_come_back_whole_and_writable():
    channel, process = start("in_child:echo")
    large = noise(1500, 2000)
    for array in (large, large[::2, ::3], large.T, large[:0], noise(3, 3, dtype=np.float32)):
        channel.send({"pixels": array})
        back = channel.receive()["pixels"]
        assert np.array_equal(back, array) and back.dtype == array.dtype and back.flags.writeable
    channel.stop_sending()
    assert channel.receive() == "goodbye"
    with pytest.raises(EOFError):
        channel.receive()
    channel.close()
    assert process.wait() == 0


def test_threads_each_get_their_own_answer(child):
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda n: child.call(abs, -n), range(50))) == list(range(50))


def test_errors_come_back_and_the_child_goes_on(child):
    with pytest.raises(UsageError, match="unknown colour"):
        child.call(check_choice, "colour", "x", ["red"])
    with pytest.raises(RuntimeError, match=r"division|modulo"):
        child.call(divmod, 1, 0)
    assert child.call(os.getpid) != os.getpid()


def test_our_warnings_come_back_and_nothing_is_printed(capfd):
    with pytest.warns(ViewerWarning, match="careful") as caught:
        ChildExecutor().call(in_child.print_and_warn, "careful")
    assert len(caught) == 1 and capfd.readouterr() == ("", "")


def test_a_crash_fails_that_call_and_every_later_one():
    child = ChildExecutor()
    for call in ((os._exit, 3), (abs, 1)):
        with pytest.raises(ChildError, match="crashed"):
            child.call(*call)
    assert not child.alive


def test_a_call_that_takes_too_long_is_killed_even_when_only_a_later_one_waits():
    child = ChildExecutor()
    child.submit(time.sleep, 600, seconds=0.1)
    with pytest.raises(ChildError, match="took too long"):
        child.call(abs, 1)


def test_a_child_that_cannot_start_says_so(monkeypatch):
    monkeypatch.setattr(sys, "executable", "no such program")
    with pytest.raises(ChildError, match="could not be started"):
        ChildExecutor().call(abs, 1)


def test_a_cancelled_job_stops_waiting():
    child, tasks, outcomes = ChildExecutor(), Tasks(), []
    job = tasks.run(lambda: child.call(time.sleep, 600), outcomes.append, outcomes.append)
    tasks.wait(0.2)
    job.cancelled = True
    tasks.wait()
    tasks.close()
    child.end()
    assert list(map(type, outcomes)) == [Cancelled]


@pytest.mark.parametrize("ending", ["killed", "crashed", "forgotten"])
def test_a_temporary_folder_goes_however_the_child_ends(ending):
    child = ChildExecutor()
    folder = Path(child.call(temporary_folder))
    (folder / "compiled model").touch()
    if ending == "killed":
        child.end()
    elif ending == "crashed":
        child.submit(os._exit, 3).exception()
    del child
    assert not folder.exists()


def test_python_files_in_the_current_folder_are_not_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "numpy.py").write_text("raise SystemExit")
    assert ChildExecutor().call(np.sum, [1, 2]) == 3


@on_linux
def test_a_child_that_holds_the_gil_dies_with_a_parent_that_is_killed(tmp_path):
    marker = tmp_path / "pid"
    program = "import in_child, sys; from viewer.core.children.executor import ChildExecutor as C; "
    program += "C().call(in_child.sleep_holding_the_gil, sys.argv[1])"
    parent = subprocess.Popen(
        [sys.executable, "-c", program, marker], env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    )
    until(lambda: marker.exists() and marker.read_text().endswith("\n"))
    command = Path("/proc", marker.read_text().strip(), "cmdline")
    parent.kill()
    parent.wait()

    def gone():
        try:
            return not command.read_bytes()  # A zombie has no command line.
        except OSError:
            return True

    until(gone)


@on_linux
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_fork_neither_uses_nor_ends_its_parent_s_child(child):
    if not (fork := os.fork()):
        refused = isinstance(child.submit(abs, 1).exception(0), ChildError)
        child.end()
        os._exit(0 if refused else 1)
    assert os.waitpid(fork, 0)[1] == 0
    assert child.call(abs, -1) == 1
