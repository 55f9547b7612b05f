"""What macOS, Windows and Wayland need, against stand-ins that follow their rules."""

import re
import subprocess
from types import SimpleNamespace

import pytest
from PIL import Image

from viewer.window import events
from viewer.window.features.cull import filing
from viewer.window.platform import cocoa, connection, dialog
from viewer.window.platform.glfw_setup import glfw


def on_platform(monkeypatch, name):
    monkeypatch.setattr(glfw, "get_platform", lambda: getattr(glfw, f"PLATFORM_{name}"))


def test_on_macos_the_window_is_declared_to_be_in_srgb(monkeypatch):
    sent = []

    def send(*words):
        assert len(send.argtypes) == len(words)
        sent.append(words)
        return "the colour space"

    runtime = SimpleNamespace(
        objc_getClass=lambda name: name, sel_registerName=lambda name: name, objc_msgSend=send
    )
    on_platform(monkeypatch, "COCOA")
    monkeypatch.setattr(cocoa.ctypes, "CDLL", lambda _: runtime)
    monkeypatch.setattr(glfw, "get_cocoa_window", lambda _: "the window", raising=False)
    cocoa.declare_srgb(None)
    assert sent == [
        (b"NSColorSpace", b"sRGBColorSpace"),
        ("the window", b"setColorSpace:", "the colour space"),
    ]


@pytest.mark.parametrize(("platform", "gives_way"), [("WIN32", True), ("COCOA", True), ("X11", False)])
def test_a_full_screen_window_gives_way_where_it_would_stay_on_top(monkeypatch, platform, gives_way):
    hints = {}
    on_platform(monkeypatch, platform)
    monkeypatch.setattr(connection, "connect", lambda: None)
    for name in ("window_hint", "window_hint_string"):
        monkeypatch.setattr(glfw, name, hints.__setitem__)
    monkeypatch.setattr(glfw, "create_window", lambda *_: "a window")
    connection.hidden_window((1, 1))
    assert hints[glfw.AUTO_ICONIFY] == gives_way


@pytest.mark.parametrize(
    ("platform", "status", "complaint", "answer"),
    [
        ("darwin", 1, b"execution error: User canceled. (-128)", []),
        ("darwin", 1, b"syntax error: Expected expression. (-2741)", None),
        ("win32", 0, b"", []),
        ("win32", 1, b"Add-Type : Cannot add type.", None),
        ("linux", 1, b"Gtk-Message: GtkDialog mapped without a transient parent.", []),
        ("linux", 1, b"Gtk-WARNING: cannot open display: :0", None),
        ("linux", 255, b"This option is not available.", None),
        ("linux", -11, b"", None),
    ],
)
def test_a_dialog_that_fails_is_not_taken_for_one_that_was_cancelled(
    monkeypatch, tmp_path, platform, status, complaint, answer
):
    def run(command, **_):
        assert not re.search(r"\bstart\b", command[2] if platform == "darwin" else "")
        return subprocess.CompletedProcess(command, status, b"", complaint)

    monkeypatch.setattr(dialog, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(dialog.shutil, "which", lambda name: name)
    monkeypatch.setattr(dialog.subprocess, "run", run)
    assert dialog.choose_files(tmp_path) == dialog.choose_name(tmp_path / "a.png") == answer


def test_a_mac_trashes_with_cmd_and_backspace(viewing, monkeypatch):
    monkeypatch.setattr(filing, "sys", SimpleNamespace(platform="darwin"))
    assert viewing().keymap.keys("trash") == ["Ctrl+Backspace", "Delete"]


@pytest.fixture
def on_wayland(viewing, tmp_path, monkeypatch):
    """Starts a window, and gives a function that reports some scrolls in one batch."""
    on_platform(monkeypatch, "WAYLAND")
    for name in dir(glfw):
        if re.fullmatch(r"set_\w+_callback|set_input_mode|get_key", name):
            monkeypatch.setattr(glfw, name, lambda *_: None)
    for number in range(9):
        Image.new("L", (800, 400)).save(tmp_path / f"{number}.png")

    def start(**options):
        app = viewing(tmp_path, **options)
        source = events.Events(SimpleNamespace(handle=None), app.control)

        def scroll(*turns):
            for turn in turns:
                source._on_wheel(None, *turn)
            source.deliver()

        return app, scroll

    return start


@pytest.mark.parametrize("notch", [1, 1.5], ids=["GNOME", "KDE"])
def test_on_wayland_each_notch_is_one_step(on_wayland, notch):
    app, scroll = on_wayland(settings="[keys]\nnext_file = 'WheelDown'")
    for _ in range(4):
        scroll((0, -notch))
    assert app.library.index == 4


def test_on_wayland_drift_does_nothing_though_its_axis_comes_apart(on_wayland):
    app, scroll = on_wayland()
    app.press("1")
    scroll((0.2, 0), (0, 0.8))
    assert (app.state.goal.zoom, app.state.goal.center) == (pytest.approx(2**0.2), None)
