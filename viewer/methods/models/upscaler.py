"""A model file as a method: its result is one more grid, made section by section."""

import os
import stat
import threading
from functools import partial
from typing import NamedTuple

from viewer.core.errors import ModelError
from viewer.core.files import PathLike
from viewer.mesh.sections import Sectioning
from viewer.methods.method import Method, Refiner
from viewer.methods.models.channels import enlarged
from viewer.methods.models.process import ModelProcess
from viewer.methods.refined.doubling import REFINER
from viewer.methods.surfaces.ddt import DDT

# Sections start at multiples of 192, so a network that halves inside, or attends within windows, divides each
# just as it would the whole picture.
SECTION = 208
OVERLAP = 16
_KEPT = 4  # models that stay loaded


class _Loaded(NamedTuple):
    process: ModelProcess
    method: Method


_loaded: dict[tuple[int, ...], _Loaded] = {}  # by our process and the file's identity; last used last
_loading = threading.Lock()


def model_method(path: PathLike) -> Method:
    """The method of a model file. Raises ModelError, which names the file, if it cannot be used.

    The first call for a file takes seconds. Later ones give the same method, until the file changes.
    """
    path = os.fspath(path)
    key = (os.getpid(), *_identity(path))  # A forked process must not share its parent's pipes.
    with _loading:
        loaded = _loaded.pop(key, None)
        if not (loaded and loaded.process.alive):
            process = ModelProcess(path)
            loaded = _Loaded(process, _method_of(process))
        _loaded[key] = loaded
        for oldest in list(_loaded)[:-_KEPT]:
            del _loaded[oldest]
    return loaded.method


def _method_of(process: ModelProcess) -> Method:
    factor, channels, fixed, _ = process.traits
    width, height = (side or SECTION for side in fixed)
    sections = Sectioning((width, height), min(OVERLAP, width // 2, height // 2))
    refine = partial(enlarged, process.enlarge, channels, factor)
    refiner = Refiner(refine, sections, cosited=False, depth=1, factor=factor)
    return Method(DDT, refiner) if factor > 1 else Method(DDT, REFINER, cleaners=(refiner,))


def _identity(path: str) -> tuple[int, ...]:
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise ModelError(f"{path}: not a model: it is not a file")
        open(path, "rb").close()
    except (OSError, ValueError) as error:
        raise ModelError(f"{path}: cannot read the model: {getattr(error, 'strerror', error)}") from error
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns
