"""The platform's own dialogs for opening and saving. Each is a separate program, so the window goes on."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from typing import NamedTuple

# The folder reaches each script as an argument or a variable, never as part of its text.
# In AppleScript, `start` cannot name a variable, because `start with` is an operator.
_OPEN_ON_MACOS = """on run arguments
set found to ""
set startFolder to POSIX file (item 1 of arguments) as alias
repeat with picked in (choose file default location startFolder with multiple selections allowed)
set found to found & POSIX path of picked & linefeed
end repeat
return found
end run"""
_SAVE_ON_MACOS = """on run arguments
set startFolder to POSIX file (item 1 of arguments) as alias
return POSIX path of (choose file name default location startFolder default name (item 2 of arguments))
end run"""
_SAVE_ON_WINDOWS = (
    "$d = New-Object Windows.Forms.SaveFileDialog; $d.FileName = $env:DDTVIEW_NAME;"
    "$d.InitialDirectory = $env:DDTVIEW_FOLDER; if ($d.ShowDialog() -eq 'OK') { $d.FileName }"
)
_OPEN_ON_WINDOWS = (
    "$d = New-Object Windows.Forms.OpenFileDialog; $d.Multiselect = $true;"
    "$d.InitialDirectory = $env:DDTVIEW_FOLDER; if ($d.ShowDialog() -eq 'OK') { $d.FileNames }"
)
_NO_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0)  # Windows would open one for PowerShell.
_open = threading.Lock()


class _Dialog(NamedTuple):
    commands: list[list[str]]  # alternatives; the first that is installed runs
    folder: str
    name: str = ""


def choose_files(folder: Path) -> list[str] | None:
    """Block until the person has chosen. None if the system has no dialog, or it fails.

    The list is empty if they cancel, or a dialog is open already.
    """
    start = os.path.join(folder.absolute(), "")
    commands = {
        "darwin": [["osascript", "-e", _OPEN_ON_MACOS, start]],
        "win32": [_powershell(_OPEN_ON_WINDOWS)],
    }.get(sys.platform) or [
        ["zenity", "--file-selection", "--multiple", "--separator=\n", f"--filename={start}"],
        ["kdialog", "--multiple", "--separate-output", "--getopenfilename", start],
    ]
    return _ask_alone(_Dialog(commands, start))


def choose_name(suggested: Path) -> list[str] | None:
    """Ask for one file to write, and return as `choose_files` does. The dialog confirms replacing."""
    folder, path = str(suggested.absolute().parent), str(suggested.absolute())
    commands = {
        "darwin": [["osascript", "-e", _SAVE_ON_MACOS, folder, suggested.name]],
        "win32": [_powershell(_SAVE_ON_WINDOWS)],
    }.get(sys.platform) or [
        ["zenity", "--file-selection", "--save", "--confirm-overwrite", f"--filename={path}"],
        ["kdialog", "--getsavefilename", path],
    ]
    return _ask_alone(_Dialog(commands, folder, suggested.name))


def _powershell(script: str) -> list[str]:
    start = "$ErrorActionPreference = 'Stop'; Add-Type -AssemblyName System.Windows.Forms;"
    start += "[Console]::OutputEncoding = [Text.UTF8Encoding]::new($false);"
    return ["powershell", "-NoProfile", "-STA", "-Command", start + script]


def _ask_alone(dialog: _Dialog) -> list[str] | None:
    if not _open.acquire(blocking=False):
        return []
    try:
        return _ask(dialog)
    finally:
        _open.release()


def _ask(dialog: _Dialog) -> list[str] | None:
    """The lines that the dialog prints, or None if none of its commands is installed and works."""
    environment = os.environ | {"DDTVIEW_FOLDER": dialog.folder, "DDTVIEW_NAME": dialog.name}
    for command in dialog.commands:
        if not shutil.which(command[0]):
            continue
        with contextlib.suppress(OSError):
            ended = subprocess.run(
                command, capture_output=True, env=environment, creationflags=_NO_CONSOLE, check=False
            )
            if ended.returncode == 0:
                return [os.fsdecode(line) for line in ended.stdout.splitlines() if line]
            if ended.returncode == 1 and _was_cancelled(command[0], ended.stderr):
                return []
    return None


def _was_cancelled(program: str, complaint: bytes) -> bool:
    """Whether a dialog that ended with status 1 was cancelled.

    Every dialog program gives that status for some failures too.
    """
    if program == "osascript":
        return b"(-128)" in complaint
    if program == "powershell":  # Our script ends with 0 when it is cancelled.
        return False
    return not re.search(rb"(?i)(open|connect to) display", complaint)
