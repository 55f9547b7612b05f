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


class LoadStage(Enum):
    """How far the whole picture has come."""

    UNREAD = auto()
    TOO_LARGE = auto()  # too large to load ahead, though it still loads when it is asked for
    FAILED = auto()
    DECODED = auto()
    READY = auto()  # The tiles of its first frame are built too.


class Step(Enum):
    PREVIEW = auto()  # decode at a reduced size
    DECODE = auto()
    REDUCE = auto()  # make a preview from the whole picture
    PREPARE = auto()  # build the tiles of the first frame
    PREPARE_PREVIEW = auto()


Jobs = dict[tuple["Slot", Step], Job]


class Loading(NamedTuple):
    """What the jobs need to know."""

    max_pixels: int
    monitor: bytes  # the monitor's colour profile; empty for sRGB
    prepare: Prepare | None  # None until there is a renderer


@dataclass(eq=False)
class Slot:
    """One version of an entry. A file that changes gets a new slot, which orphans the old one's jobs."""

    entry: Entry
    stage: LoadStage = LoadStage.UNREAD
    whole: Loaded | None = None  # set from the stage DECODED on
    problem: ViewerError | None = None  # set at the stage FAILED
    preview: Loaded | None = None
    preview_is_prepared: bool = False
    decodes_reduced: bool = True  # False once its format has failed to give a good enough preview.
    enhanced_for: Hashable = None  # the key of the Enhancer that has done its work on `whole`
    stamps: set[Stamp | None] = field(default_factory=set)  # the file's stamp at each time that it was read

    @property
    def nbytes(self) -> int:
        return sum(loaded.nbytes for loaded in (self.whole, self.preview) if loaded)

    def is_fitted_to(self, window: Size | None) -> bool:
        return window is not None and self.preview is not None and self.preview.fitted_to == window

    def drop_whole_if_reducible(self, window: Size | None) -> None:
        """Free the whole picture if a preview fits the window, or another can be decoded cheaply."""
        cheap = window is not None and self.preview is not None and self.decodes_reduced
        if self.whole and (cheap or self.is_fitted_to(window)):
            self.whole, self.stage, self.enhanced_for = None, LoadStage.UNREAD, None

    def take(self, step: Step, outcome: Any) -> None:
        """Take in the outcome of one of this slot's jobs."""
        if step is Step.PREPARE:  # Even after an error: the renderer will meet that again, and report it.
            self.stage = LoadStage.READY if self.whole else self.stage
        elif step is Step.PREPARE_PREVIEW:
            self.preview_is_prepared = True
        elif isinstance(outcome, ViewerError):  # Only work ahead is lost. It is not tried again.
            self.decodes_reduced = False
            self.whole, self.stage = None, LoadStage.TOO_LARGE
        elif step is Step.REDUCE:
            self.preview, self.preview_is_prepared = outcome, False
        else:
            stamp, found = outcome
            self.stamps.add(stamp)
            if step is Step.PREVIEW:
                self._take_preview(found)
            else:
                self._take_whole(found)

    def preview_job(self, loading: Loading) -> Jobs:
        return {(self, Step.PREVIEW): self._stamped(partial(_coarse_preview, self.entry, loading))}

    def prepare_preview_job(self, loading: Loading) -> Jobs:
        """Build the tiles of a fitted preview, which take more memory than its pixels do."""
        if self.preview and self.preview.fitted_to and loading.prepare and not self.preview_is_prepared:
            return {(self, Step.PREPARE_PREVIEW): partial(loading.prepare, self.preview)}
        return {}

    def decode_job(self, loading: Loading, accept_partial: bool) -> Jobs:
        load = partial(entries.load, self.entry, loading.max_pixels, accept_partial, loading.monitor)
        follows_preview = self.preview is not None  # Only a large picture has one.

        def decode() -> Loaded:
            if follows_preview:
                release_freed()
            return load()

        return {(self, Step.DECODE): self._stamped(decode)}

    def prepare_job(self, loading: Loading) -> Jobs:
        if self.whole and loading.prepare and self.stage is LoadStage.DECODED:
            return {(self, Step.PREPARE): partial(loading.prepare, self.whole)}
        return {}

    def job_ahead(self, loading: Loading, window: Size | None, spare_bytes: float) -> Jobs:
        """The next job that makes a neighbour ready, if any.

        A large one is kept only fitted to the window.
        """
        if self.stage in (LoadStage.FAILED, LoadStage.TOO_LARGE) or self.is_fitted_to(window):
            return {}
        if self.whole is None and window and self.decodes_reduced:
            return {
                (self, Step.PREVIEW): self._stamped(partial(_fitted_preview, self.entry, window, loading))
            }
        if self.whole is None:
            return {(self, Step.DECODE): self._stamped(partial(_within, self.entry, spare_bytes, loading))}
        if window and _worth_fitting(self.whole, window):
            return {(self, Step.REDUCE): partial(self.whole.fitted, window)}
        return self.prepare_job(loading)

    def _take_preview(self, found: Loaded | ViewerError | None) -> None:
        if isinstance(found, Loaded):
            self.preview, self.preview_is_prepared = found, False
        else:
            self.decodes_reduced = False

    def _take_whole(self, found: Loaded | ViewerError | None) -> None:
        if isinstance(found, ViewerError):
            self.problem, self.stage = found, LoadStage.FAILED
        else:
            self.whole, self.stage = found, LoadStage.DECODED if found else LoadStage.TOO_LARGE

    def _stamped(self, read: Job) -> Job:
        """A job that gives the file's stamp from before `read`, and the outcome.

        A failure gets a stamp too, so that the file is tried again once it changes.
        """
        source = self.entry.source
        return lambda: (source.stamp(), attempt(read))


def _coarse_preview(entry: Entry, loading: Loading) -> Loaded | None:
    preview = entries.load_preview(entry, loading.max_pixels, loading.monitor)
    if preview and loading.prepare:
        loading.prepare(preview)
    return preview


def _fitted_preview(entry: Entry, window: Size, loading: Loading) -> Loaded | None:
    """Decode a preview that fits the window. That takes several times its size, so free memory first."""
    release_freed()
    preview = entries.load_preview(entry, loading.max_pixels, loading.monitor, max(window))
    preview = preview.fitted(window) if preview and _worth_fitting(preview, window) else None
    release_freed()
    return preview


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
