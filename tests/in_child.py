"""Functions for tests to call in a child process, which cannot import a test's own module."""

import ctypes
import os
import sys
import warnings

from viewer.core.errors import ViewerWarning


def print_and_warn(text):
    print(text)
    print(text, file=sys.stderr)
    warnings.warn(text, ViewerWarning, stacklevel=1)
    warnings.warn("a library's own", DeprecationWarning, stacklevel=1)


def sleep_holding_the_gil(marker):
    with open(marker, "w") as file:
        file.write(f"{os.getpid()}\n")
    ctypes.PyDLL(None).sleep(600)


def echo(parent):
    try:
        while True:
            parent.send(parent.receive())
    except EOFError:
        parent.send("goodbye")
