"""Checks on the files that a long measurement will write."""

import os
from collections.abc import Iterable

from viewer.core.errors import UsageError, ViewerError
from viewer.core.files import PathLike


def check_outputs(outputs: Iterable[PathLike | None], inputs: Iterable[PathLike]) -> None:
    """Refuse now what would otherwise fail, or destroy an input, after minutes of work."""
    taken = {os.path.realpath(path): "is one of the inputs" for path in inputs}
    for output in filter(None, outputs):
        target = os.path.realpath(output)
        if target in taken:
            raise UsageError(f"{output}: will not write it: it {taken[target]}")
        if not os.path.isdir(os.path.dirname(target)):
            raise ViewerError(f"{output}: cannot write: its folder does not exist")
        if os.path.isdir(target):
            raise ViewerError(f"{output}: cannot write: it is a directory")
        taken[target] = "is named for two outputs"
