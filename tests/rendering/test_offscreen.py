"""The off-screen context serves every thread, at any time of a program's life, and disturbs nobody."""

import gc
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from viewer.core.errors import NoOpenGLError
from viewer.rendering.gpu import offscreen

CLEARING = """
from viewer.rendering.gpu import offscreen

def cleared(context):
    framebuffer = context.simple_framebuffer((1, 1))
    framebuffer.clear(0.2, 0.4, 0.6)
    return list(framebuffer.read())
"""
CLEARED = "[51, 102, 153]"


def output_of(script):
    command = [sys.executable, "-c", CLEARING + script]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


def test_every_caller_gets_the_same_thread_and_context():
    def where(_):
        return offscreen.run(lambda context: (threading.get_ident(), id(context)))

    with ThreadPoolExecutor(4) as threads:
        assert set(threads.map(where, range(20))) == {where(0)}
    assert where(0)[0] != threading.get_ident()


def test_work_may_ask_for_more_work():
    assert offscreen.run(lambda outer: offscreen.run(lambda inner: inner is outer))


@pytest.mark.parametrize("kind", [ValueError, TimeoutError, KeyboardInterrupt])
def test_an_error_reaches_the_caller_and_the_thread_goes_on(kind):
    def fail(context):
        raise kind("from the work")

    with pytest.raises(kind, match="from the work"):
        offscreen.run(fail)
    assert offscreen.run(lambda context: context.version_code) >= 330


def test_an_idle_thread_keeps_nothing_alive():
    result = weakref.ref(offscreen.run(lambda context: np.zeros(3)))
    for _ in range(500):
        gc.collect()
        if result() is None:
            break
        threading.Event().wait(0.01)
    assert result() is None


def test_a_card_that_is_not_there_leaves_no_thread():
    before = set(threading.enumerate())
    with pytest.raises(NoOpenGLError, match="card"):
        offscreen.run(print, card=15)
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
        assert not thread.is_alive()
    assert 15 not in offscreen.cards_in_use()


def test_the_context_outlives_the_thread_that_first_asked():
    script = """
import threading
first = threading.Thread(target=offscreen.run, args=[cleared])
first.start()
first.join()
print(offscreen.run(cleared))"""
    assert output_of(script) == [CLEARED]


def test_a_caller_s_own_context_stays_current():
    script = """
import moderngl
from viewer.rendering.gpu.context import offscreen_context
own = moderngl._store.default_context = offscreen_context()
framebuffer = own.simple_framebuffer((1, 1))
framebuffer.clear(1, 0, 1)
print(offscreen.run(cleared))
print(list(framebuffer.read()), moderngl.get_context() is own, own.error)"""
    assert output_of(script) == [CLEARED, "[255, 0, 255] True GL_NO_ERROR"]


def test_drawing_works_at_exit_and_fails_without_hanging_after_that():
    script = """
import atexit
atexit.register(lambda: print(offscreen.run(cleared)))
offscreen.run(cleared)

class Last:
    def __del__(self, run=offscreen.run, print=print):
        try:
            run(print)
        except Exception as error:
            print(type(error).__name__)

last = Last()"""
    assert output_of(script) == [CLEARED, "NoOpenGLError"]
