"""`viewer.show(block=False)`, with a real window in a process of its own."""

import subprocess
import sys
import tempfile

import numpy as np
import pytest
from PIL import Image
from support import SAMPLE, noise

import viewer
from viewer import View

# No __main__ guard. Each line of standard input is a statement.
SCRIPT = """
import sys, numpy as np, viewer
frame = np.full((100, 160, 3), 7, np.uint8)
handle = viewer.show(frame, size=(320, 200), block=False)
for line in sys.stdin:
    exec(line)
"""


@pytest.fixture
def driven(window, tmp_path, monkeypatch):
    """The window, and a function that runs a statement in the program that opened it."""
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    shown = window(program=(sys.executable, tmp_path / "script.py"), stdin=subprocess.PIPE)
    shown.shows(7, levels=0)
    return shown, lambda statement: print(statement, file=shown.process.stdin, flush=True)


def test_the_last_of_many_quick_updates_shows_as_it_was_when_it_was_given(driven):
    shown, run = driven
    run("for grey in range(1, 201): frame[:] = grey; handle.update(frame)")
    run("frame[:] = 0")
    shown.shows(200, levels=0)


def test_an_update_keeps_the_view(driven):
    shown, run = driven
    shown.xdo("key", "1", "h")
    shown.until(lambda: "100%" in shown.title())
    run(f"handle.update({str(SAMPLE)!r})")
    shown.shows(viewer.render(SAMPLE, View(center=(80, 50), flip="h"), shown.size, "ddt"))


def test_updates_after_the_user_has_closed_the_window_do_nothing(driven):
    shown, run = driven
    run("handle.wait(); handle.update(frame); handle.close(); sys.exit(40 + handle.closed)")
    assert shown.quit() == (41, "")


@pytest.mark.parametrize("ending", ["handle.close()", "sys.exit()", "import os; os._exit(0)"])
def test_the_window_goes_with_its_caller_and_leaves_no_files(driven, tmp_path, ending):
    shown, run = driven
    run(ending)
    assert shown.process.communicate(timeout=30)[1] == ""  # The window's process shares this pipe.
    assert not shown.title() and not list((tmp_path / "tmp").iterdir())


@pytest.fixture
def here(display, monkeypatch, tmp_path):
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


def test_a_bad_update_is_refused_at_the_call_and_the_window_stays(here):
    with viewer.show(noise(4, 4), block=False) as handle:
        for bad, cause in ((np.zeros((3, 9, 9)), "channels first"), (np.zeros((2, 2), complex), "complex")):
            with pytest.raises(viewer.ViewerError, match=cause):
                handle.update(bad)
        assert not handle.closed
    assert handle.closed


def test_a_window_that_fails_says_why(here, tmp_path):
    (tmp_path / "bad.png").write_text("no picture")
    with pytest.warns(viewer.ViewerWarning), pytest.raises(viewer.ViewerError, match=r"bad\.png"):
        viewer.show(tmp_path / "bad.png", block=False).wait()


def test_a_list_of_sources_is_stepped_through(window, tmp_path):
    Image.fromarray(np.full((100, 160), 30, np.uint8)).save(tmp_path / "a.png")
    sources = f"[np.ones((100, 160), bool), {str(tmp_path / 'a.png')!r}]"
    shown = window(
        program=(sys.executable, "-c", f"import numpy as np, viewer; viewer.show({sources}, size=(320, 200))")
    )
    shown.shows(255, levels=0)
    shown.xdo("key", "Right")
    shown.shows(30, levels=0)


def test_the_relief_in_the_window_is_the_one_that_render_draws(window):
    shown = window(SAMPLE, "--zoom", 3, "--tilt", "50,0", "--relief", 8, "--method", "ddt")
    expected = viewer.render(SAMPLE, View(3, tilt=(50, 0)), shown.size, "ddt", relief=8).astype(int)
    shown.until(lambda: (np.abs(shown.screenshot() - expected).max(axis=2) > 3).mean() < 0.01)
