import subprocess
import sys
import threading

import pytest

from viewer.core.errors import ViewerError
from viewer.core.workers import Workers


@pytest.fixture
def held():
    """One thread, kept busy with the job "first" until the event is set."""
    begun, go_on = threading.Event(), threading.Event()
    workers = Workers(1, lambda: None)
    workers.add("first", lambda: begun.set() or go_on.wait(30))
    assert begun.wait(30)
    yield workers, go_on
    go_on.set()
    workers.close(wait=True)


def results(workers, go_on):
    go_on.set()
    workers.wait_until_idle(30)
    return workers.finished()


def test_wanting_replaces_the_jobs_that_have_not_begun_and_keeps_their_order(held):
    workers, _ = held
    workers.want({"stale": pytest.fail})
    workers.want({"b": lambda: 2, "first": pytest.fail, "a": lambda: 1})
    assert not workers.idle and not workers.finished()
    assert list(results(*held).items()) == [("first", True), ("b", 2), ("a", 1)]
    assert workers.idle and not workers.finished()


def test_a_result_that_is_not_yet_collected_is_not_made_again(held):
    workers, go_on = held
    go_on.set()
    workers.wait(30)
    workers.add("first", lambda: "again")
    assert results(*held) == {"first": True}


def raising(error):
    def job():
        raise error

    return job


def test_a_failure_that_a_user_can_act_on_is_a_result(held):
    held[0].want({"file": raising(ViewerError("a.png: damaged")), "large": raising(MemoryError())})
    assert [str(each) for each in results(*held).values()] == ["True", "a.png: damaged", "out of memory"]


def test_a_bug_in_a_job_is_raised_to_whoever_collects(held):
    held[0].add("bug", raising(KeyError("x")))
    with pytest.raises(KeyError):
        results(*held)


def test_jobs_run_side_by_side_and_each_wakes_the_loop():
    meeting, woken = threading.Barrier(2), threading.Semaphore(0)
    workers = Workers(2, woken.release)
    workers.want({name: lambda: meeting.wait(30) for name in "ab"})
    assert woken.acquire(timeout=30) and woken.acquire(timeout=30)
    assert sorted(workers.finished().values()) == [0, 1]
    workers.close()


def test_a_program_can_end_while_a_job_is_stuck():
    program = """
import threading
from viewer.core.workers import Workers
begun = threading.Event()
Workers(1, print).add("stuck", lambda: begun.set() or threading.Event().wait())
begun.wait()
"""
    assert subprocess.run([sys.executable, "-c", program], timeout=60).returncode == 0
