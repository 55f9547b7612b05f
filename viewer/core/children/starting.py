"""Running a function in a new Python."""

import os
import pkgutil
import subprocess
import sys
from typing import Any

from viewer.core.children.channel import Channel


def start(main: str, **options: Any) -> tuple[Channel, subprocess.Popen[bytes]]:
    """Call `main`, named as "module:function", with its end of a channel in a new Python. Raises OSError.

    The options go to `subprocess.Popen`. The child takes our import path. It never imports the caller's
    script, which therefore needs no `__main__` guard.
    """
    return Channel.to_new_process(
        # -P: a Python file in the current folder must not stand in for a library.
        [sys.executable, "-P", "-c", f"import {__name__} as starting; starting.enter()", main],
        stdin=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(str(folder) for folder in sys.path if folder)},
        **options,
    )


def enter() -> None:
    """The first thing that a child runs."""
    pkgutil.resolve_name(sys.argv[1])(Channel.inherited(sys.argv[2:]))
