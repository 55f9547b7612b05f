"""What is held of one entry, and the jobs that load it step by step."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import partial
from typing import Any, NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.memory import release_freed
from viewer.core.pixels import Size
from viewer.core.stamp import Stamp
from viewer.core.workers import Job, attempt
from viewer.images import load as loader
from viewer.window.library import entries
from viewer.window.library.entries import Entry, Loaded, Prepare

_WORTH_REDUCING = 8 << 20  # bytes


class Stage(Enum):
    """How far the whole picture has come."""

    UNREAD = auto()
    TOO_LARGE = auto()  # to load ahead; it still loads when it is asked for
    FAILED = auto()
    DECODED = auto()
    READY = auto()  # The tiles of its first frame are built too.


class Step(Enum):
    PREVIEW = auto()  # decode at a reduced size
    DECODE = auto()
    REDUCE = auto()  # make a preview from the whole picture
    PREPARE = auto()


Jobs = dict[tuple["Slot", Step], Job]


class Loading(NamedTuple):
    """What the jobs need to know."""

    max_pixels: int
    monitor: bytes  # its colour profile; empty for sRGB
    prepare: Prepare | None  # None until there is a renderer


@dataclass(eq=False)
class Slot:
    """One version of an entry. A file that changes gets a new slot, which orphans the old one's jobs."""

    entry: Entry
    stage: Stage = Stage.UNREAD
    whole: Loaded | None = None  # from DECODED on
    problem: ViewerError | None = None  # at FAILED
    preview: Loaded | None = None
    decodes_reduced: bool = True  # until its format has failed to give a preview that will do
    enhanced_for: Hashable = None  # the key of the Enhancer that has done its work on `whole`
    stamps: set[Stamp | None] = field(default_factory=set)  # the file's, each time that it was read

    @property
    def nbytes(self) -> int:
        return sum(loaded.nbytes for loaded in (self.whole, self.preview) if loaded)

    def is_fitted_to(self, window: Size | None) -> bool:
        return window is not None and self.preview is not None and self.preview.fitted_to == window

    def drop_whole_if_reducible(self, window: Size | None) -> None:
        """Free the whole picture if a preview fits the window, or another can be decoded cheaply."""
        cheap = window is not None and self.preview is not None and self.decodes_reduced
        if self.whole and (cheap or self.is_fitted_to(window)):
            self.whole, self.stage, self.enhanced_for = None, Stage.UNREAD, None

    def take(self, step: Step, outcome: Any) -> None:
        """Take in the outcome of one of this slot's jobs."""
        if step is Step.PREPARE:  # Even after an error: the renderer will meet that again, and report it.
            self.stage = Stage.READY if self.whole else self.stage
        elif isinstance(outcome, ViewerError):  # Only work ahead is lost. It is not tried again.
            self.decodes_reduced = False
            self.whole, self.stage = None, Stage.TOO_LARGE
        elif step is Step.REDUCE:
            self.preview = outcome
        else:
            stamp, found = outcome
            self.stamps.add(stamp)
            if step is Step.PREVIEW:
                self._take_preview(found)
            else:
                self._take_whole(found)

    def preview_job(self, loading: Loading, window: Size | None = None) -> Jobs:
        """Decode a coarse preview or, given a window, one that is fitted to it."""
        return {(self, Step.PREVIEW): self._stamped(partial(_preview, self.entry, window, loading))}

    def decode_job(self, loading: Loading, accept_partial: bool) -> Jobs:
        load = partial(entries.load, self.entry, loading.max_pixels, accept_partial, loading.monitor)
        follows_preview = self.preview is not None  # Only a large picture has one.

        def decode() -> Loaded:
            if follows_preview:
                release_freed()
            return load()

        return {(self, Step.DECODE): self._stamped(decode)}

    def prepare_job(self, loading: Loading) -> Jobs:
        if self.whole and loading.prepare and self.stage is Stage.DECODED:
            return {(self, Step.PREPARE): partial(loading.prepare, self.whole)}
        return {}

    def job_ahead(self, loading: Loading, window: Size | None, spare_bytes: float) -> Jobs:
        """The next job that makes a neighbour ready, if any.

        A large one is kept only fitted to the window.
        """
        if self.stage in (Stage.FAILED, Stage.TOO_LARGE) or self.is_fitted_to(window):
            return {}
        if self.whole is None and window and self.decodes_reduced:
            return self.preview_job(loading, window)
        if self.whole is None:
            return {(self, Step.DECODE): self._stamped(partial(_within, self.entry, spare_bytes, loading))}
        if window and _worth_fitting(self.whole, window):
            return {(self, Step.REDUCE): partial(_ready, self.whole, window, loading)}
        return self.prepare_job(loading)

    def _take_preview(self, found: Loaded | ViewerError | None) -> None:
        if isinstance(found, Loaded):
            self.preview = found
        else:
            self.decodes_reduced = False

    def _take_whole(self, found: Loaded | ViewerError | None) -> None:
        if isinstance(found, ViewerError):
            self.problem, self.stage = found, Stage.FAILED
        else:
            self.whole, self.stage = found, Stage.DECODED if found else Stage.TOO_LARGE

    def _stamped(self, read: Job) -> Job:
        """A job that gives the file's stamp from before `read`, and the outcome.

        A failure can be stale too.
        """
        source = self.entry.source
        return lambda: (source.stamp(), attempt(read))


def _preview(entry: Entry, window: Size | None, loading: Loading) -> Loaded | None:
    loaded = entries.load_preview(entry, loading.max_pixels, loading.monitor, window and max(window))
    if loaded is None or (window and not _worth_fitting(loaded, window)):
        return None
    return _ready(loaded, window, loading)


def _within(entry: Entry, spare_bytes: float, loading: Loading) -> Loaded | None:
    """The whole picture, unless it and its pyramid would take more than `spare_bytes`."""
    if loader.measure(entry.source) * 4 / 3 > spare_bytes:
        return None
    return entries.load(entry, loading.max_pixels, partial=True, monitor=loading.monitor)


def _worth_fitting(loaded: Loaded, window: Size) -> bool:
    """Whether the picture is large, and opens shrunken to fit the window. A long one opens at its width."""
    width, height = loaded.size
    large = width * height * loaded.scene.stored[0, 0].nbytes >= _WORTH_REDUCING
    shrunken = min(window[0] / width, window[1] / height) < 0.75
    return large and shrunken and height <= 4 * width and not (loaded.picture.mesh or loaded.rescaled)


def _ready(loaded: Loaded, window: Size | None, loading: Loading) -> Loaded | None:
    """The picture, fitted to the window if one is given, with its first frame prepared."""
    ready = loaded.fitted(window) if window else loaded
    if ready and loading.prepare:
        loading.prepare(ready)
    return ready
