import subprocess
import sys
import threading

import pytest

from viewer.core.errors import ViewerError
from viewer.core.workers import CORES, Batch, Cancelled, Lane, Priority, Tasks, checkpoint, spread


@pytest.fixture
def tasks():
    made = Tasks()
    made.problems = []
    made.report = lambda problem: made.problems.append(str(problem))
    yield made
    made.close()


@pytest.fixture
def gate(tasks):
    event = threading.Event()
    yield event
    event.set()


def raising(error):
    def job(*_):
        raise error

    return job


def test_wanting_replaces_the_jobs_that_have_not_begun_and_keeps_their_order(tasks, gate):
    batch, begun = Batch(tasks, Priority.QUICK), threading.Event()
    batch.want({"first": lambda: begun.set() or gate.wait(30), "stale": lambda: 0})
    assert begun.wait(30)
    batch.want({"b": lambda: 2, "first": lambda: "again", "a": lambda: 1})
    assert not batch.idle and not batch.finished()
    gate.set()
    batch.wait(30)
    batch.want({"a": lambda: "again"})
    assert list(batch.finished().items()) == [("first", True), ("b", 2), ("a", 1)] and batch.idle


@pytest.mark.parametrize(
    ("error", "line"),
    [
        (ViewerError("a.png: damaged"), "a.png: damaged"),
        (MemoryError(), "out of memory"),
        (ValueError("two\nlines"), "internal error: ValueError: two lines"),
    ],
)
def test_whatever_a_job_or_its_completion_raises_is_one_line_and_the_rest_go_on(tasks, error, line):
    results = []
    for job, then in ((raising(error), results.append), (int, raising(error)), (lambda: 7, results.append)):
        tasks.run(job, then, lane=Lane.FILES)
    tasks.wait(30)
    tasks.collect()
    assert (tasks.problems, results) == ([line, line], [7])


def test_a_cancelled_job_stops_at_its_checkpoint_and_its_completion_still_runs(tasks, gate):
    outcomes, halfway = [], threading.Event()

    def job():
        checkpoint(0.5)
        halfway.set()
        gate.wait(30)
        checkpoint(1)

    task = tasks.run(job, outcomes.append, outcomes.append)
    assert halfway.wait(30)
    task.cancelled = True
    gate.set()
    tasks.wait(30)
    tasks.collect()
    assert (task.progress, list(map(type, outcomes))) == (0.5, [Cancelled])


def test_changes_to_files_run_one_at_a_time_in_order_and_closing_waits_for_them(tasks, gate):
    done = []
    tasks.run(lambda: gate.wait(30) and "first", done.append, lane=Lane.FILES, priority=Priority.AHEAD)
    tasks.run(lambda: "second", done.append, lane=Lane.FILES, priority=Priority.QUICK)
    assert len(tasks._running) == 1
    threading.Timer(0.05, gate.set).start()
    tasks.close()
    assert done == ["first", "second"]


@pytest.mark.parametrize("priority", [Priority.QUICK, Priority.OPEN, Priority.SOON])
def test_slow_work_on_every_core_holds_up_neither_urgent_work_nor_closing(tasks, gate, priority):
    slow, urgent = Batch(tasks, Priority.SLOW), Batch(tasks, priority)
    slow.want(dict.fromkeys(range(3 * CORES), gate.wait))
    urgent.want({"step": lambda: 1})
    urgent.wait(30)
    tasks.close()
    assert urgent.finished() == {"step": 1} and len(slow.running) <= CORES and not gate.is_set()


def test_spreading_does_each_item_once_and_raises_the_first_error():
    done = []
    spread(done.append, range(100))
    assert sorted(done) == list(range(100))
    with pytest.raises(KeyError):
        spread(raising(KeyError()), range(100))


@pytest.mark.parametrize(
    ("job", "ending", "status", "said"),
    [
        ("threading.Event().wait(), print, lane=Lane.IO", "", 0, ""),
        ("threading.Event().wait(), print", "exit_without_waiting(3)", 3, ""),
        ("time.sleep(0.3) or print('ended'), print", "", 0, "ended\n"),
    ],
    ids=["blocked", "abandoned", "awaited"],
)
def test_python_never_finalizes_under_a_job_that_computes(job, ending, status, said):
    program = f"""
import threading, time
from viewer.core.workers import *
begun = threading.Event()
Tasks().run(lambda: begun.set() or {job})
begun.wait()
{ending}
"""
    ended = subprocess.run([sys.executable, "-c", program], timeout=60, capture_output=True, text=True)
    assert (ended.returncode, ended.stdout) == (status, said)
