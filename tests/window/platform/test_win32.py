"""What only Windows has. On Linux, scripts/test-wine runs these."""

import sys

import pytest

from viewer.cli.main import main

winreg = pytest.importorskip("winreg", reason="needs Windows")


@pytest.fixture
def registry(monkeypatch):
    """A key that stands in for the user's own, and a function that lists all that is in it."""
    from viewer.window.platform import win32

    def listing(key, path=""):
        children, values, _ = winreg.QueryInfoKey(key)
        found = {path: dict(winreg.EnumValue(key, index)[:2] for index in range(values))}
        for child in [winreg.EnumKey(key, index) for index in range(children)]:
            found |= listing(winreg.OpenKey(key, child), f"{path}/{child}")
        return found

    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, r"Software\ddtview-test") as root:
        with monkeypatch.context() as patch:
            patch.setattr(winreg, "HKEY_CURRENT_USER", root)
            yield lambda: listing(root)
        win32._delete_tree(r"Software\ddtview-test")


def test_open_with_comes_and_goes_and_leaves_other_programs_alone(run, registry, tmp_path, monkeypatch):
    monkeypatch.setattr("viewer.cli.commands.desktop.user_data_path", lambda *_, **__: tmp_path)
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, r"Software\Classes\.png\OpenWithProgids") as key:
        winreg.SetValueEx(key, "other.png", 0, winreg.REG_SZ, "")
    winreg.CreateKey(winreg.HKEY_CURRENT_USER, r"Software\RegisteredApplications").Close()
    before = registry()

    assert run("desktop").returncode == 0
    keys = registry()
    assert keys["/Software/Classes/.png/OpenWithProgids"] == {"other.png": "", "ddtview.picture": ""}
    assert keys["/Software/Classes/.jpg"] == {}  # What a double click opens is not ours to change.
    assert keys["/Software/Classes/ddtview.picture/shell/open/command"][""].endswith(
        'pythonw.exe" -P -m viewer "%1"'
    )
    assert (tmp_path / "ddtview.ico").exists()

    for _ in range(2):
        assert run("desktop", "--remove").returncode == 0
        assert registry() == before
    assert not (tmp_path / "ddtview.ico").exists()


def test_without_a_console_only_a_failure_opens_a_box(monkeypatch):
    boxes = []
    monkeypatch.setattr("viewer.window.platform.win32._show_error", boxes.append)
    for words, status in ((["bench", "--list-cards"], 0), (["render", "absent.png", "out.png"], 1)):
        monkeypatch.setattr(sys, "stdout", None)
        monkeypatch.setattr(sys, "stderr", None)
        assert main(words) == status
    assert len(boxes) == 1
    assert boxes[0].startswith("ddtview: absent.png")
