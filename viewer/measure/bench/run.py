"""The frame benchmark: which cases there are, and timing them side by side."""

import gc
import hashlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from viewer.core.errors import UsageError
from viewer.core.pixels import Array, Size, as_rgba, as_stored, quantise, to_working
from viewer.images.picture import Picture
from viewer.measure.bench import flights, peers
from viewer.measure.bench.runners import PeerRunner, Runner, Stage
from viewer.methods.table import method_named

_FOR_PEERS = ("zoom", "rotation", "perspective")


@dataclass(frozen=True)
class Sweep:
    scenes: list[str]
    methods: list[str]
    renderers: list[str]
    picture_sizes: list[Size]
    sizes: list[Size]
    frames: int
    with_peers: bool

    def entrants(self, scene: str) -> list[tuple[str, str]]:
        """The renderers and methods that fly a scene."""
        pairs = [
            (renderer, name)
            for name in self.methods
            for renderer in self.renderers
            if renderer != "mesh" or method_named(name).surface.triangles
        ]
        if scene == "whole":
            meshes = [(r, name) for r, name in pairs if r == "mesh" and not method_named(name).refiner]
            return [*meshes, ("mesh", flights.PLAIN_GRID)] if meshes else []
        return pairs + (list(peers.NAMES) if pairs and self.with_peers and scene in _FOR_PEERS else [])

    def total_frames(self) -> int:
        cases = sum(len(self.entrants(scene)) for scene in self.scenes)
        if not cases:
            raise UsageError("nothing to time: the mesh renderer, and the scene 'whole', need triangles")
        return cases * len(self.picture_sizes) * len(self.sizes) * self.frames


def as_rgb(picture: Picture) -> Array:
    """The picture as 8-bit RGB on black, so that every result is for the same kind of pixel."""
    stored = as_stored(picture.pixels)
    if stored.dtype == np.uint8 and stored.shape[2] == 3:
        return np.ascontiguousarray(stored)
    black, white = picture.display_range
    return quantise((as_rgba(to_working(stored))[..., :3] - black) / (white - black), np.uint8)


def fingerprint(pixels: Array) -> str:
    return hashlib.sha256(pixels.data).hexdigest()[:16]


def at_size(pixels: Array, size: Size) -> Array:
    """Cropped or mirrored outwards, never scaled: scaling would change how often the diagonals turn."""
    cropped = pixels[: size[1], : size[0]]
    missing = ((0, size[1] - cropped.shape[0]), (0, size[0] - cropped.shape[1]), (0, 0))
    return np.pad(cropped, missing, mode="symmetric")


def run(
    sweep: Sweep, pixels: Array, stage: Stage, progress: Callable[[], object]
) -> Iterator[dict[str, Any]]:
    """A result for each case at the stage's size."""
    size = stage.target.box.size
    for picture_size in sweep.picture_sizes:
        sized = at_size(pixels, picture_size)
        for scene in sweep.scenes:
            runners = {pair: _runner(stage, sized, scene, *pair) for pair in sweep.entrants(scene)}
            times = _race(list(runners.values()), sweep.frames, progress)
            for ((renderer, method), runner), seconds in zip(runners.items(), times, strict=True):
                case = {"scene": scene, "method": method, "renderer": renderer}
                case |= {"picture": "{}x{}".format(*picture_size), "size": "{}x{}".format(*size)}
                yield case | _scored(runner.finish(), 1000 * np.array(seconds))


def _runner(stage: Stage, pixels: Array, scene: str, renderer: str, name: str) -> Runner | PeerRunner:
    if (renderer, name) in peers.NAMES:
        picture = (pixels.shape[1], pixels.shape[0])
        return PeerRunner(peers.warp(renderer, name, pixels), scene, picture, stage.target.box.size)
    method = flights.PLAIN_GRID_METHOD if name == flights.PLAIN_GRID else method_named(name)
    return Runner(stage, pixels, scene, method, renderer)


def _race(
    runners: list[Runner | PeerRunner], frames: int, progress: Callable[[], object]
) -> list[list[float]]:
    """Each draws a frame in turn, so that whatever else the machine does slows them all alike."""
    ways = [frame / frames for frame in range(frames)]
    for runner in runners:
        runner.prepare(ways)
    times: list[list[float]] = [[] for _ in runners]
    gc.collect()
    for frame, way in enumerate(ways):
        # Who follows whom changes too, since each leaves the caches in its own state.
        for index in np.random.default_rng(frame).permutation(len(runners)):
            start = time.perf_counter()
            runners[index].frame(way)
            times[index].append(time.perf_counter() - start)
            progress()
    return times


def _scored(facts: dict[str, Any], milliseconds: Array) -> dict[str, Any]:
    if facts.get("correct") is False:
        return facts  # A wrong picture earns no score, however fast.
    low, median, high, p95, p99 = np.percentile(milliseconds, (25, 50, 75, 95, 99)).tolist()
    seconds = float(milliseconds.mean()) / 1000
    return facts | {
        "median_ms": median,
        "p95_ms": p95,
        "p99_ms": p99,
        "spread_ms": high - low,
        "frames_a_second": 1 / seconds,
        "triangles_a_second": facts.get("triangles", 0) / seconds,
    }
