"""A model file as a method: its result is one more grid, made section by section."""

import os
import stat
import threading
from functools import partial

from viewer.core.errors import ModelError
from viewer.core.files import PathLike
from viewer.mesh.sections import Sectioning
from viewer.methods.method import LoadedModel, Method, Refiner
from viewer.methods.models.channels import enlarged
from viewer.methods.models.process import ModelProcess
from viewer.methods.refined.doubling import REFINER
from viewer.methods.surfaces.ddt import DDT

# Sections start at multiples of 192, so a network that downsamples, or attends within windows, divides each
# just as it would the whole picture.
SECTION = 208
OVERLAP = 16
_KEPT = 4  # models that stay loaded


class _Model(LoadedModel):
    process: ModelProcess

    @property
    def device(self) -> str:
        return self.process.device

    @property
    def summary(self) -> str:
        factor = self.process.traits.factor
        work = f"enlarges {factor} times" if factor > 1 else "cleans, and refined follows"
        return f"{work}, on {self.device}"


_kept: dict[tuple[object, ...], _Model] = {}  # the last used comes last
_loading = threading.Lock()


def load_model(path: PathLike, polite: bool = False) -> LoadedModel:
    """Raises ModelError if the file cannot be used. A `polite` model leaves the processor to others first.

    The first call for a file takes seconds. Later ones give the same model, until the file changes.
    """
    path = os.fspath(path)
    key = (os.getpid(), path, *_identity(path))  # A forked process must not share its parent's pipes.
    with _loading:
        kept = _kept.pop(key, None)
        if not (kept and kept.process.alive):
            process = ModelProcess(path, polite)
            kept = _Model(path)
            kept.process, kept.method = process, _method_of(process)
        _kept[key] = kept
        for oldest in list(_kept)[:-_KEPT]:
            del _kept[oldest]
    return kept


def _method_of(process: ModelProcess) -> Method:
    factor, channels, fixed = process.traits
    width, height = (side or SECTION for side in fixed)
    sections = Sectioning((width, height), min(OVERLAP, width // 2, height // 2))
    refine = partial(enlarged, process.enlarge, channels, factor)
    refiner = Refiner(refine, sections, cosited=False, depth=1, factor=factor)
    return Method(DDT, refiner) if factor > 1 else Method(DDT, REFINER, cleaners=(refiner,))


def _identity(path: str) -> tuple[int, ...]:
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise ModelError(path, "not a model: it is not a file")
        open(path, "rb").close()
    except (OSError, ValueError) as error:
        raise ModelError(path, f"cannot read the model: {getattr(error, 'strerror', error)}") from error
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns
