"""The platform's own dialog for opening files, run as a separate program so that the window goes on."""

import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

from viewer.core.errors import ViewerError

# The folder reaches each script as an argument or a variable, never as part of its text.
_APPLESCRIPT = """on run arguments
set found to ""
set start to POSIX file (item 1 of arguments) as alias
repeat with picked in (choose file default location start with multiple selections allowed)
set found to found & POSIX path of picked & linefeed
end repeat
return found
end run"""
_POWERSHELL = (
    "Add-Type -AssemblyName System.Windows.Forms;"
    "[Console]::OutputEncoding = [Text.UTF8Encoding]::new($false);"
    "$d = New-Object Windows.Forms.OpenFileDialog; $d.Multiselect = $true;"
    "$d.InitialDirectory = $env:DDTVIEW_FOLDER; if ($d.ShowDialog() -eq 'OK') { $d.FileNames }"
)
_NO_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0)  # Windows would open one for PowerShell.
_open = threading.Lock()


def choose_files(folder: Path) -> list[str]:
    """Block until the person has chosen. The list is empty if they cancel, or a dialog is open already."""
    if not _open.acquire(blocking=False):
        return []
    try:
        return _ask(folder)
    finally:
        _open.release()


def _ask(folder: Path) -> list[str]:
    start = os.path.join(folder.absolute(), "")
    commands = {
        "darwin": [["osascript", "-e", _APPLESCRIPT, start]],
        "win32": [["powershell", "-NoProfile", "-STA", "-Command", _POWERSHELL]],
    }.get(sys.platform) or [
        ["zenity", "--file-selection", "--multiple", "--separator=\n", f"--filename={start}"],
        ["kdialog", "--multiple", "--separate-output", "--getopenfilename", start],
    ]
    for command in commands:
        if shutil.which(command[0]):
            environment = os.environ | {"DDTVIEW_FOLDER": start}
            chosen = subprocess.run(
                command, capture_output=True, env=environment, creationflags=_NO_CONSOLE, check=False
            ).stdout
            return [os.fsdecode(line) for line in chosen.splitlines() if line]
    names = " or ".join(command[0] for command in commands)
    raise ViewerError(f"the open dialog needs {names}; you can also drop files on the window")
