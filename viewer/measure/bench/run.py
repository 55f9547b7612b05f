"""The frame benchmark: which cases there are, and timing them side by side."""

import gc
import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from viewer.core.arrays import Bytes
from viewer.core.errors import UsageError
from viewer.core.pixels import Size, as_rgba, as_stored, quantise, to_working
from viewer.images.picture import Picture
from viewer.measure.bench import peers
from viewer.measure.bench.routes import PLAIN_GRID, PLAIN_GRID_METHOD, ROUTES, Route
from viewer.measure.bench.runners import CardRunner, FrameTime, ProcessorRunner, Runner
from viewer.measure.bench.testbed import Testbed
from viewer.methods.table import method_named


class Subject(NamedTuple):
    """What a case times."""

    renderer: str  # one of ours, or another library
    method: str


@dataclass(frozen=True)
class Sweep:
    scenes: list[str]
    methods: list[str]
    renderers: list[str]
    picture_sizes: list[Size]
    sizes: list[Size]
    frames: int
    with_peers: bool

    def groups(self) -> Iterator[tuple[str, Size, list[Subject]]]:
        """Each scene at each of its picture's sizes, with what is timed on it."""
        for picture_size in self.picture_sizes:
            for scene in self.scenes:
                if not ROUTES[scene].shrinks:
                    yield scene, picture_size, self._subjects(ROUTES[scene])
        for scene in self.scenes:
            if own_size := ROUTES[scene].shrinks:
                yield scene, own_size, self._subjects(ROUTES[scene])

    def total_frames(self) -> int:
        cases = sum(len(subjects) for _, _, subjects in self.groups())
        if self.scenes and not cases:
            raise UsageError(
                "nothing to time: the mesh renderer, and the scenes 'whole' and 'relief', need triangles, "
                "and the scene 'photo' has none"
            )
        return cases * len(self.sizes) * self.frames

    def _subjects(self, route: Route) -> list[Subject]:
        if route.shrinks:
            return [Subject(renderer, "ddt") for renderer in self.renderers if renderer != "mesh"]
        ours = [
            Subject(renderer, name)
            for name in self.methods
            for renderer in self.renderers
            if renderer != "mesh" or "mesh" in method_named(name).surface.renderers
        ]
        if route.unculled or route.relief:
            meshes = [
                each for each in ours if each.renderer == "mesh" and not method_named(each.method).refiner
            ]
            return [*meshes, Subject("mesh", PLAIN_GRID)] if meshes and route.unculled else meshes
        with_peers = ours and self.with_peers and route.peers
        return ours + [Subject(*peer) for peer in peers.NAMES if with_peers]


def as_rgb(picture: Picture) -> Bytes:
    """The picture as 8-bit RGB on black, so that every result is for the same kind of pixel."""
    stored = as_stored(picture.pixels)
    if stored.dtype == np.uint8 and stored.shape[2] == 3:
        return np.ascontiguousarray(stored)
    black, white = picture.display_range
    return quantise((as_rgba(to_working(stored))[..., :3] - black) / (white - black), np.uint8)


def fingerprint(pixels: Bytes) -> str:
    return hashlib.sha256(pixels.data).hexdigest()[:16]


def at_size(pixels: Bytes, size: Size) -> Bytes:
    """Cropped or mirrored outwards, never scaled: scaling would change how often the diagonals flip."""
    cropped = pixels[: size[1], : size[0]]
    missing = ((0, size[1] - cropped.shape[0]), (0, size[0] - cropped.shape[1]), (0, 0))
    return np.pad(cropped, missing, mode="symmetric")


def run(
    sweep: Sweep, pixels: Bytes, testbed: Testbed, progress: Callable[[], object]
) -> Iterator[dict[str, Any]]:
    """A result for each case at the testbed's size."""
    for scene, picture_size, subjects in sweep.groups():
        sized = at_size(pixels, picture_size) if subjects else pixels
        runners = [_runner(testbed, sized, ROUTES[scene], subject) for subject in subjects]
        times = _time_alternately(testbed, runners, sweep.frames, progress)
        for subject, runner, frames in zip(subjects, runners, times, strict=True):
            case = {"scene": scene, "method": subject.method, "renderer": subject.renderer}
            case |= {"picture": "{}x{}".format(*picture_size), "size": "{}x{}".format(*testbed.size)}
            yield case | _figures(testbed.on_context(runner.finish), frames)


def _runner(testbed: Testbed, pixels: Bytes, route: Route, subject: Subject) -> Runner:
    if subject in peers.NAMES:
        picture = (pixels.shape[1], pixels.shape[0])
        return ProcessorRunner.of_peer(peers.warp(*subject, pixels), route, picture, testbed.size)
    method = PLAIN_GRID_METHOD if subject.method == PLAIN_GRID else method_named(subject.method)
    if subject.renderer == "cpu":
        return ProcessorRunner.of_method(pixels, route, method, testbed.size)
    return CardRunner(testbed, pixels, route, method, subject.renderer)


def _time_alternately(
    testbed: Testbed, runners: list[Runner], frames: int, progress: Callable[[], object]
) -> list[list[FrameTime]]:
    """The runners alternate frame by frame, so that whatever else the machine does slows them all alike."""
    positions = [frame / frames for frame in range(frames)]
    for runner in runners:
        testbed.on_context(partial(runner.prepare, positions))
    times: list[list[FrameTime]] = [[] for _ in runners]
    gc.collect()
    for frame, position in enumerate(positions):
        # The runners' order is shuffled too, since each one leaves the caches in a different state.
        for index in np.random.default_rng(frame).permutation(len(runners)):
            times[index].append(testbed.on_context(partial(runners[index].frame, position)))
            progress()
    return times


def _figures(facts: dict[str, Any], frames: list[FrameTime]) -> dict[str, Any]:
    if facts.get("correct") is False:
        return facts  # A wrong picture earns no score, however fast.
    whole = [frame.whole for frame in frames]
    rate = len(whole) / sum(whole)
    readings = [frame.card for frame in frames if frame.card]
    return {
        **facts,
        **_percentiles(whole, "median_ms"),
        "frames_a_second": rate,
        "triangles_a_second": facts.get("triangles", 0) * rate,
        **_percentiles([frame.cpu for frame in frames], "cpu_ms", "cpu_"),
        **_percentiles([reading.seconds for reading in readings], "card_ms", "card_"),
        "frames_by_timer": sum(reading.timer_agrees for reading in readings),
    }


def _percentiles(seconds: list[float], median_key: str, prefix: str = "") -> dict[str, float | None]:
    keys = (median_key, f"{prefix}p95_ms", f"{prefix}p99_ms", f"{prefix}spread_ms")
    if not seconds:
        return dict.fromkeys(keys)
    low, median, high, p95, p99 = (1000 * np.percentile(seconds, (25, 50, 75, 95, 99))).tolist()
    return dict(zip(keys, (median, p95, p99, high - low), strict=True))
