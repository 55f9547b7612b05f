"""The real window under a window manager: what it remembers, and the monitor's profile from X11."""

import ctypes

import pytest
from desktop import ending, under_openbox, until
from msgspec.structs import astuple
from profiles import MONITOR, P3, directly, saved
from support import noise

from viewer.window.platform.monitor import system_profile
from viewer.window.settings.remembered import recall, usual_path

WINDOW = ("search", "--onlyvisible", "--class", "ddtview")
COLOURS = noise(100, 150)


@pytest.fixture
def desktop():
    with under_openbox() as started:
        yield started


@pytest.fixture
def picture(tmp_path):
    return saved(tmp_path / "a.png", COLOURS, P3)


def opened(desktop, *words):
    process = desktop.ddtview(*words)
    until(lambda: "%" in desktop.xdo("getactivewindow", "getwindowname"), "the picture")
    return process


def geometry(desktop):
    return desktop.xdo(*WINDOW, "getwindowgeometry").partition("\n")[2]


def close(desktop, process, *keys):
    desktop.xdo("key", *keys, "q")
    assert ending(process) == (0, "")


def test_it_opens_where_it_was_left_unless_told_otherwise(desktop, picture):
    close(desktop, opened(desktop, picture))
    assert recall(usual_path()).size is None  # Pictures choose it until a person does.

    process = opened(desktop, picture)
    desktop.xdo(*WINDOW, "windowsize", "--sync", "%1", 500, 300, "windowmove", "--sync", "%1", 150, 120)
    left_at = geometry(desktop)
    close(desktop, process, "i", "f")
    assert astuple(recall(usual_path()))[2:5] == (False, True, True)

    process = opened(desktop, picture)
    until(lambda: "1200x900" in geometry(desktop), "full screen")
    desktop.xdo("key", "f")
    until(lambda: geometry(desktop) == left_at, left_at)
    close(desktop, process)
    assert astuple(recall(usual_path()))[2:5] == (False, False, True)

    process = opened(desktop, picture, "--size", "400x200")
    assert geometry(desktop) == left_at.replace("500x300", "400x200")


def test_a_maximised_window_opens_maximised(desktop, picture):
    process = opened(desktop, picture)
    window = desktop.xdo(*WINDOW).strip()
    desktop.xdo("mousemove", "--window", window, 200, -8, "click", "--repeat", 2, "--delay", 60, 1)
    until(lambda: "1200x" in geometry(desktop), "a double click on the title to maximise it")
    left_at = geometry(desktop)
    close(desktop, process)
    opened(desktop, picture)
    until(lambda: geometry(desktop) == left_at, left_at)


def set_profile(desktop, icc):
    """As a desktop's colour manager does. xprop cannot set so long a property."""
    xlib = ctypes.CDLL("libX11.so.6")
    xlib.XOpenDisplay.restype = ctypes.c_void_p
    display = ctypes.c_void_p(xlib.XOpenDisplay(desktop.environment["DISPLAY"].encode()))
    root, name = xlib.XDefaultRootWindow(display), xlib.XInternAtom(display, b"_ICC_PROFILE", False)
    cardinal = 6
    xlib.XChangeProperty(display, *map(ctypes.c_ulong, (root, name, cardinal)), 8, 0, icc, len(icc))
    xlib.XCloseDisplay(display)


def test_the_root_window_s_profile_is_the_monitor_s(desktop, picture):
    set_profile(desktop, MONITOR)
    opened(desktop, picture, "--zoom", 1)
    until(lambda: desktop.find(directly(COLOURS, P3, MONITOR)), "the converted picture")


def test_no_profile_a_bad_one_and_a_compositor_all_mean_srgb(desktop, monkeypatch):
    monkeypatch.setenv("DISPLAY", desktop.environment["DISPLAY"])
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    said = []
    assert (system_profile(said.append), said) == (b"", [])
    set_profile(desktop, MONITOR[:200])
    assert system_profile(said.append) == b"" and "unreadable" in said[0]
    set_profile(desktop, MONITOR)
    assert system_profile(said.append) == MONITOR
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-0")
    assert system_profile(said.append) == b""
