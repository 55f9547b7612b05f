"""The real window of Windows Python, under Wine. scripts/test-wine runs these, from Linux."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from desktop import PATIENCE, SCREEN, under_openbox, until
from support import SAMPLE

PYTHON = Path(os.environ.get("DDTVIEW_TEST_WINDOWS_PYTHON", ""))

pytestmark = pytest.mark.skipif(not PYTHON.is_file(), reason="scripts/test-wine runs it")


@pytest.fixture
def wine(a_home_of_its_own, monkeypatch):
    for name in ("WIN_PD_OVERRIDE_APPDATA", "WIN_PD_OVERRIDE_LOCAL_APPDATA"):
        monkeypatch.setenv(name, windows_path(os.environ[name]))  # platformdirs ignores one with no drive.
    with under_openbox() as desktop:

        def start(*words):
            # Python does not start there if a standard stream is a file.
            return desktop.start("wine", *words, stdin=subprocess.PIPE, stderr=subprocess.PIPE)

        desktop.wine = start
        yield desktop
        subprocess.run(["wineserver", "-k"], check=False)
        subprocess.run(["wineserver", "-w"], check=True, timeout=PATIENCE)


def windows_path(path):
    return "Z:" + str(path).replace("/", "\\")


def size_of(desktop, title):
    words = desktop.xdo("search", "--onlyvisible", "--name", title, "getwindowgeometry").split()
    return words and tuple(map(int, words[-1].split("x")))


def test_the_window_opens_resizes_and_fills_the_screen(wine):
    process = wine.wine(PYTHON.parent / "Scripts/ddtview.exe")
    first = until(lambda: size_of(wine, "sample.png"), "the window")
    wine.shows(SAMPLE, first)
    wine.xdo("getactivewindow", "windowsize", 900, 700)
    wine.shows(SAMPLE, (900, 700))
    for size in (SCREEN, (900, 700)):
        wine.xdo("key", "f")
        wine.shows(SAMPLE, size)
    wine.xdo("key", "q")
    assert process.wait(PATIENCE) == 0


def test_without_a_console_a_failure_shows_in_a_box(wine, tmp_path):
    (tmp_path / "bad.png").write_text("no picture")
    wine.wine(
        "start", windows_path(PYTHON.parent / "Scripts/ddtvieww.exe"), windows_path(tmp_path / "bad.png")
    )
    width, height = until(lambda: size_of(wine, "^ddtview$"), "the message box")
    assert height < 200 < width


def test_open_with_shows_the_file(wine, tmp_path):
    picture = shutil.copy(SAMPLE, tmp_path / "my ёлка 100%.png")
    assert wine.wine(PYTHON, "-m", "viewer", "desktop").wait(PATIENCE) == 0
    # Windows lays the user's classes over the machine's. Wine 8 reads only the machine's.
    keys = r"HKCU\Software\Classes\ddtview.picture", r"HKCR\ddtview.picture"
    assert wine.wine("reg", "copy", *keys, "/s", "/f").wait(PATIENCE) == 0
    wine.wine("start", "/ProgIDOpen", "ddtview.picture", picture)
    wine.shows(SAMPLE, until(lambda: size_of(wine, "100%.png"), "the window"))
