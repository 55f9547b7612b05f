"""Degrade a picture, have each method restore it, and score what comes back."""

import statistics
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from PIL import Image

from viewer.core.arrays import Bytes, Stored
from viewer.core.errors import ViewerError
from viewer.core.pixels import as_stored, has_alpha, in_colour, quantise, to_working
from viewer.core.view import View
from viewer.measure.quality.histories import HISTORIES, Recipe, jpeg_at
from viewer.measure.quality.reductions import REDUCTIONS
from viewer.measure.quality.scores import SSIM_WINDOW, Scores, luma, score

FORMAT = "ddtview-quality"
VERSION = 1
CROP = 64  # The side of the contact sheet's crops.

_WARM_UP = 1024  # pixels a side, at most
_BACKDROP = 0.5  # Behind transparency: black and white drawings both show on it.


@dataclass(frozen=True)
class Task:
    """What the methods are asked to do. Pictures are 8-bit RGB."""

    settings: Mapping[str, Any]  # as the results record it
    title: str
    degrade: Callable[[Bytes], Any]
    restore: Callable[[Any, str], Bytes]  # from what `degrade` gave, by the method of that name
    border: int  # pixels on each side that are not scored
    block: int = 1  # pictures are trimmed to a multiple of this


@dataclass(frozen=True)
class MethodResult:
    scores: Scores
    seconds: float
    crop: Bytes


@dataclass(frozen=True)
class PictureResult:
    """How every method did on one picture."""

    name: str
    width: int
    height: int
    crop: Bytes  # of the original
    methods: dict[str, MethodResult]


def enlarging(render: Callable[..., Bytes], factor: int, reduction: str, renderer: str) -> Task:
    """Reduce by `factor`, and enlarge on the original's grid with `render`, which is `viewer.render`."""
    way = REDUCTIONS[reduction]

    def enlarge(small: Bytes, method: str) -> Bytes:
        size = small.shape[1] * factor, small.shape[0] * factor
        return render(small, way.view_back(small, factor), size=size, method=method, renderer=renderer)

    settings = {"task": "enlarge", "factor": factor, "reduction": reduction, "renderer": renderer}
    title = f"Enlarged {factor}x after the {reduction} reduction"
    return Task(settings, title, lambda pixels: way.reduce(pixels, factor), enlarge, factor, factor)


def enlarging_jpegs(
    render: Callable[..., Bytes], factor: int, qualities: Sequence[int], renderer: str
) -> Task:
    """The `jpeg` reduction, at each quality."""
    task = _enlarging_files(render, factor, {str(each): jpeg_at(each) for each in qualities}, renderer)
    settings = {**task.settings, "reduction": "jpeg", "jpeg_quality": list(qualities)}
    title = f"Enlarged {factor}x after the jpeg reduction at quality {', '.join(map(str, qualities))}"
    return replace(task, settings=settings, title=title)


def enlarging_histories(
    render: Callable[..., Bytes], factor: int, names: Sequence[str], renderer: str
) -> Task:
    """The `bicubic` reduction, with each of the named histories."""
    task = _enlarging_files(render, factor, {name: HISTORIES[name] for name in names}, renderer)
    title = f"{task.title}, with the history {', '.join(names)}"
    return replace(task, settings={**task.settings, "history": list(names)}, title=title)


def _enlarging_files(
    render: Callable[..., Bytes], factor: int, histories: Mapping[str, Recipe], renderer: str
) -> Task:
    """Methods are given each history's file itself, as a user would give it. `rows` names them."""

    def compress(pixels: Bytes) -> dict[str, bytes]:
        size = pixels.shape[1] // factor, pixels.shape[0] // factor
        return {name: history.file(Image.fromarray(pixels), size) for name, history in histories.items()}

    def enlarge(files: dict[str, bytes], row: str) -> Bytes:
        method, name = row.rsplit("@", 1) if len(files) > 1 else (row, *files)
        pixels = render(files[name], View(zoom=factor), method=method, renderer=renderer)
        return in_colour(np.atleast_3d(pixels))  # A GIF whose palette is all greys is read as grey.

    return replace(enlarging(render, factor, "bicubic", renderer), degrade=compress, restore=enlarge)


def rows(methods: Sequence[str], files: Sequence[int] | Sequence[str]) -> list[str]:
    """The results' rows. With several qualities or histories, a method has one for each, as `lanczos@50`."""
    if len(files) < 2:
        return list(methods)
    return [f"{method}@{name}" for name in files for method in methods]


def demosaicing() -> Task:
    from viewer.measure.quality.demosaicing import BORDER, restore

    return Task(
        {"task": "demosaic"}, "Demosaiced from an RGGB mosaic", lambda pixels: pixels, restore, BORDER
    )


def original(task: Task, name: str, pixels: Stored) -> Bytes:
    """Stored pixels as the opaque 8-bit RGB that is scored. Raises ViewerError if they are too few."""
    least = -(-(SSIM_WINDOW + 2 * task.border) // task.block) * task.block
    if min(pixels.shape[:2]) < least:
        raise ViewerError(f"{name}: too small to score; it must be at least {least}x{least} pixels")
    height, width = (side - side % task.block for side in pixels.shape[:2])
    working = to_working(as_stored(pixels[:height, :width]))
    if has_alpha(working):
        working = working[..., :-1] + _BACKDROP * (1 - working[..., -1:])
    return np.ascontiguousarray(np.broadcast_to(quantise(working, np.uint8), (height, width, 3)))


def warm_up(task: Task, truth: Bytes, methods: Sequence[str]) -> None:
    """Pay for the methods' imports, tables and shaders now, so that those are not timed."""
    # A toy picture will not do: a software driver compiles again for tiles of other sizes.
    side = _WARM_UP - _WARM_UP % task.block
    degraded = task.degrade(truth[:side, :side])
    for method in methods:
        task.restore(degraded, method)


def score_picture(
    task: Task,
    name: str,
    truth: Bytes,
    methods: Sequence[str],
    on_method: Callable[[], object] = lambda: None,
) -> PictureResult:
    """Try each method on a picture from `original`."""
    degraded = task.degrade(truth)
    window = _busiest(truth, task.border)
    by_method = {}
    for method in methods:
        start = time.perf_counter()
        restored = task.restore(degraded, method)
        seconds = time.perf_counter() - start
        by_method[method] = MethodResult(
            score(truth, restored, task.border), seconds, restored[window].copy()
        )
        on_method()
    return PictureResult(name, truth.shape[1], truth.shape[0], truth[window].copy(), by_method)


def results(task: Task, scored: Sequence[PictureResult]) -> dict[str, Any]:
    """The body of the JSON file: each picture's figures, and their means."""
    pictures: list[dict[str, Any]] = [
        {
            "name": picture.name,
            "width": picture.width,
            "height": picture.height,
            "methods": {method: _figures(result) for method, result in picture.methods.items()},
        }
        for picture in scored
    ]
    means = {
        method: {key: _mean([picture["methods"][method][key] for picture in pictures]) for key in figures}
        for method, figures in pictures[0]["methods"].items()
    }
    return {"settings": {**task.settings, "border": task.border}, "means": means, "pictures": pictures}


def _figures(result: MethodResult) -> dict[str, float | None]:
    return {**asdict(result.scores), "seconds": result.seconds}


def _mean(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.fmean(known) if known else None


def _busiest(truth: Bytes, border: int) -> tuple[slice, slice]:
    """The crop with the most slanting edges, which is where methods differ."""
    plane = luma(truth[border:-border, border:-border])
    slant = np.abs(np.diff(plane, axis=0)[:, 1:] * np.diff(plane, axis=1)[1:])
    height, width = (min(CROP, side) for side in slant.shape)
    sums = np.pad(slant.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    windows = (
        sums[height:, width:] - sums[:-height, width:] - sums[height:, :-width] + sums[:-height, :-width]
    )
    top, left = (int(place) + border for place in np.unravel_index(windows.argmax(), windows.shape))
    return slice(top, top + height), slice(left, left + width)
