"""What only Windows needs: its "Open with" menu, its taskbar, and a voice where there is no console."""

import contextlib
import ctypes
import io
import sys
import traceback
import winreg
from collections.abc import Callable, Iterable
from pathlib import Path

assert sys.platform == "win32"  # Elsewhere the type checker stops here.

_FILE_TYPE = "ddtview.picture"  # a ProgID
_CLASSES = r"Software\Classes"
_OWN_KEY = r"Software\ddtview"
_DEFAULT_APPS = r"Software\RegisteredApplications"
_LINES_IN_A_BOX = 12
_MB_ICONERROR = 0x10
_SHCNE_ASSOCCHANGED = 0x08000000


def without_console(program: Callable[[], int]) -> int:
    """Run a program that has no standard streams. If it fails, its last words go in a message box."""
    said = sys.stderr = io.StringIO()
    sys.stdout = sys.stdout or io.StringIO()
    try:
        status = program()
    except Exception:
        traceback.print_exc()
        status = 1
    if status and said.getvalue():
        _show_error("\n".join(said.getvalue().splitlines()[-_LINES_IN_A_BOX:]))
    return status


def leave_pythons_taskbar_group() -> None:
    """Make the taskbar show our icon rather than Python's. Call it before there is a window."""
    ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("ddtview")


def register(arguments: str, icon: Path, description: str, suffixes: Iterable[str]) -> None:
    """Offer this Python, with these arguments, for these files. What a double click opens stays as it is."""
    quiet_python = Path(sys.executable).with_name("pythonw.exe")
    python = str(quiet_python) if quiet_python.exists() else sys.executable
    command = f'"{python.replace("%", "%%")}" {arguments} "%1"'
    file_type, capabilities = rf"{_CLASSES}\{_FILE_TYPE}", rf"{_OWN_KEY}\Capabilities"
    _set(file_type, "", "Picture")
    _set(rf"{file_type}\DefaultIcon", "", str(icon))
    _set(rf"{file_type}\shell\open\command", "", command)
    # Without these the menu would name the program that the command starts, which is Python.
    _set(rf"{file_type}\shell\open", "FriendlyAppName", "ddtview")
    for key in (rf"{file_type}\Application", capabilities):
        _set(key, "ApplicationName", "ddtview")
        _set(key, "ApplicationDescription", description)
        _set(key, "ApplicationIcon", str(icon))
    for suffix in suffixes:
        _set(rf"{_CLASSES}\{suffix}\OpenWithProgids", _FILE_TYPE, "")
        _set(rf"{capabilities}\FileAssociations", suffix, _FILE_TYPE)
    _set(_DEFAULT_APPS, "ddtview", capabilities)
    _tell_explorer()


def unregister(suffixes: Iterable[str]) -> None:
    """Undo `register`, and leave what other programs have put beside it."""
    for suffix in suffixes:
        _unset(rf"{_CLASSES}\{suffix}\OpenWithProgids", _FILE_TYPE)
        _delete_if_empty(rf"{_CLASSES}\{suffix}\OpenWithProgids")
        _delete_if_empty(rf"{_CLASSES}\{suffix}")
    _unset(_DEFAULT_APPS, "ddtview")
    _delete_tree(rf"{_CLASSES}\{_FILE_TYPE}")
    _delete_tree(_OWN_KEY)
    _tell_explorer()


def _set(key: str, name: str, value: str) -> None:
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, key) as opened:
        winreg.SetValueEx(opened, name, 0, winreg.REG_SZ, value)


def _unset(key: str, name: str) -> None:
    with (
        contextlib.suppress(FileNotFoundError),
        winreg.OpenKey(winreg.HKEY_CURRENT_USER, key, access=winreg.KEY_SET_VALUE) as opened,
    ):
        winreg.DeleteValue(opened, name)


def _delete_if_empty(key: str) -> None:
    with contextlib.suppress(FileNotFoundError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
        children, values, _ = winreg.QueryInfoKey(opened)
        if not (children or values):
            winreg.DeleteKey(winreg.HKEY_CURRENT_USER, key)


def _delete_tree(key: str) -> None:
    with contextlib.suppress(FileNotFoundError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
        for child in [winreg.EnumKey(opened, index) for index in range(winreg.QueryInfoKey(opened)[0])]:
            _delete_tree(rf"{key}\{child}")
        winreg.DeleteKey(winreg.HKEY_CURRENT_USER, key)


def _tell_explorer() -> None:
    ctypes.windll.shell32.SHChangeNotify(_SHCNE_ASSOCCHANGED, 0, None, None)


def _show_error(text: str) -> None:
    ctypes.windll.user32.MessageBoxW(None, text, "ddtview", _MB_ICONERROR)
