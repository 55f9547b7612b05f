"""How far apart two pictures are. It is slow, so it is worked out in the background."""

import math
from typing import NamedTuple

import numpy as np

from viewer.core.arrays import Working
from viewer.core.geometry import Box
from viewer.core.pixels import Size, has_alpha, to_working
from viewer.core.view import View, center_of
from viewer.core.workers import checkpoint
from viewer.rendering.pipeline import DrawRequest, cpu_pixels
from viewer.rendering.scene import Scene

_STRIP = 1 << 18  # pixels


class Operand(NamedTuple):
    scene: Scene
    method: str  # enlarges the picture, if it is the smaller of the two


def psnr(first: Operand, second: Operand) -> float:
    """The PSNR in decibels, over the part that the pictures share, with the smaller enlarged."""
    sizes = first.scene.size, second.scene.size
    scale = min(ours / theirs for ours, theirs in zip(*sizes, strict=True))
    zooms = (1.0, scale) if scale >= 1 else (1 / scale, 1.0)
    size = sizes[0] if scale >= 1 else sizes[1]
    shared = _covered(sizes[0], zooms[0], size).overlap(_covered(sizes[1], zooms[1], size))
    total = 0.0
    for strip in shared.pieces((shared.size[0], max(1, _STRIP // shared.size[0]))):
        checkpoint()
        errors = _colours(first, zooms[0], size, strip) - _colours(second, zooms[1], size, strip)
        total += float(np.square(errors, dtype=np.float64).mean(axis=2).sum())
    return -10 * math.log10(total / math.prod(shared.size)) if total else math.inf


def _covered(picture: Size, zoom: float, output: Size) -> Box:
    """The output's pixels that a centred picture covers whole, or else the middle ones."""
    left, top = (
        max(0, min(math.ceil((room - side * zoom) / 2 - 1e-6), (room - 1) // 2))
        for side, room in zip(picture, output, strict=True)
    )
    return Box(left, top, output[0] - left, output[1] - top)


def _colours(operand: Operand, zoom: float, output: Size, box: Box) -> Working:
    scene = operand.scene
    if scene.size == output and zoom == 1 and scene.mesh is None:
        stored = scene.stored[box.within(Box(0, 0, *output))]
    else:
        view = View(zoom, center=center_of(View(), scene.size))
        stored = cpu_pixels(DrawRequest(scene, view, output, scene.method(operand.method), part=box))
    working = to_working(stored)
    return working[..., :-1] if has_alpha(working) else working
