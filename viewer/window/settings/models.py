"""Finding model files in the folders that the settings give."""

import contextlib
import os
from collections.abc import Iterable
from pathlib import Path

from viewer.methods.table import is_model


def models_in(folders: Iterable[Path]) -> tuple[Path, ...]:
    """The model files in these folders, by name. A folder that cannot be read has none."""
    found: set[Path] = set()
    for folder in folders:
        with contextlib.suppress(OSError):
            found.update(path for path in folder.iterdir() if is_model(path) and path.name[0] != ".")
    return tuple(sorted(found, key=lambda path: (path.name.casefold(), path)))


def located(method: str, models: Iterable[Path], folder: Path = Path()) -> str:
    """A method's name as the window keeps it: a model's becomes its whole path.

    A relative path starts from `folder`. If no file is there, one of `models` with that name is taken.
    """
    if not is_model(method):
        return method
    path = folder / method
    if not os.path.exists(path):
        path = next((model for model in models if model.name == os.fspath(method)), path)
    return str(path.absolute())
