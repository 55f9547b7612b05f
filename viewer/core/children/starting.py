"""Running a function in a new Python."""

import json
import pkgutil
import subprocess
import sys
from typing import Any

from viewer.core.children.channel import MessageChannel

# PYTHONPATH would carry the import path too, but would reach every program that the child starts.
_PROGRAM = f"import json, sys; sys.path[:] = json.loads(sys.argv[1]); from {__name__} import enter; enter()"


def start(main: str, **options: Any) -> tuple[MessageChannel, subprocess.Popen[bytes]]:
    """Call `main`, named as "module:function", with its end of a channel in a new Python. Raises OSError.

    The options go to `subprocess.Popen`. The child takes our import path. It never imports the caller's
    script, which therefore needs no `__main__` guard.
    """
    folders = json.dumps([str(folder) for folder in sys.path if folder])
    # -P: a Python file in the current folder must not stand in for a library.
    command = [sys.executable, "-P", "-c", _PROGRAM, folders, main]
    return MessageChannel.to_new_process(command, stdin=subprocess.DEVNULL, **options)


def enter() -> None:
    """The first thing that a child runs."""
    pkgutil.resolve_name(sys.argv[2])(MessageChannel.inherited(sys.argv[3:]))
