"""Pairs of a reduced patch and its original, for `refined` to learn from."""

import io
from functools import cache

import numpy as np
from PIL import Image

from scripts.train.drawings import drawing
from viewer.core.arrays import Bytes, Floats, Mask, Plane
from viewer.measure.quality.reductions import REDUCTIONS
from viewer.methods.refined.colour import luma

SIDE = 88  # of an original patch
MARGIN = 4  # cut with it, so that its reduction has no border
DRAWINGS = 12_000

# The share of the patches that each kind takes.
MIX = {"bicubic": 0.46, "box": 0.235, "linear-box": 0.05, "jpeg": 0.1, "decimate": 0.045, "drawing": 0.11}


def halved(picture: Image.Image, kind: str, rng: np.random.Generator) -> tuple[Plane, Plane]:
    """The luma of an RGB picture with even sides at half its size, and what doubling that should give."""
    small = REDUCTIONS["bicubic" if kind == "jpeg" else kind].reduce(np.asarray(picture), 2)
    coarse = _luma(small)
    fine = _luma(np.asarray(picture))
    if kind == "jpeg":
        file = io.BytesIO()
        Image.fromarray(small).convert("L").save(file, "JPEG", quality=int(rng.integers(72, 96)))
        coarse = np.asarray(Image.open(file)) / np.float32(255)
    elif kind == "decimate":  # The samples are not in the middle of their blocks, so the original moves.
        padded = Image.fromarray(np.pad(fine, ((1, 0), (1, 0)), mode="edge"))
        box = (0.5, 0.5, picture.width + 0.5, picture.height + 0.5)
        fine = np.asarray(padded.resize(picture.size, Image.Resampling.LANCZOS, box))
    return coarse, fine


def _luma(pixels: Bytes) -> Plane:
    return luma(pixels.transpose(2, 0, 1) / np.float32(255))


def drawn_pair(number: int) -> tuple[Plane, Plane]:
    coarse, fine = _numbered_drawing(number)
    return coarse / np.float32(255), fine / np.float32(255)


@cache
def _numbered_drawing(number: int) -> tuple[Bytes, Bytes]:
    return drawing(SIDE, np.random.default_rng(number))


def held_out_pairs(photographs: list[Image.Image]) -> dict[str, list[tuple[Plane, Plane]]]:
    """By kind, pairs from the middle of each photograph, and drawings that training never makes."""
    rng = np.random.default_rng(0)
    corners = [(picture.width // 2 - 92, picture.height // 2 - 92) for picture in photographs]
    crops = [p.crop((x, y, x + 184, y + 184)) for p, (x, y) in zip(photographs, corners, strict=True)]
    pairs = {kind: [halved(crop, kind, rng) for crop in crops] for kind in MIX if kind != "drawing"}
    return pairs | {"drawing": [drawn_pair(DRAWINGS + number) for number in range(60)]}


def lost_detail(picture: Image.Image, step: int) -> Plane:
    """The RMS error of halving and doubling, for patches `step` pixels apart that fit with their margins."""
    image = picture.convert("L")
    back = image.reduce(2).resize(
        image.size, Image.Resampling.LANCZOS, (0, 0, image.width / 2, image.height / 2)
    )
    squares = Image.fromarray((np.asarray(image) - np.asarray(back, np.float32)) ** 2).reduce(step)
    span = (SIDE + 2 * MARGIN) // step
    windows = np.lib.stride_tricks.sliding_window_view(np.asarray(squares), (span, span))
    errors: Plane = np.sqrt(windows[:-1, :-1, 1:-1, 1:-1].mean(axis=(2, 3)))
    return errors


class Patches:
    """Cuts patches at random, more often where a reduction loses more."""

    STEP = 8

    def __init__(self, photographs: list[Image.Image]) -> None:
        self.photographs = photographs
        details = [lost_detail(picture, self.STEP) for picture in photographs]
        self.places = np.concatenate(
            [np.insert(np.argwhere(detail >= 0), 0, index, axis=1) for index, detail in enumerate(details)]
        )
        # The cap keeps noisy textures, which nothing can restore, from taking over.
        self.odds = np.cumsum(np.concatenate([np.minimum(d, 10.0).ravel() for d in details]), dtype=float)

    def cut(self, rng: np.random.Generator) -> Image.Image:
        """A square of a photograph, with its margins."""
        index, *cell = self.places[np.searchsorted(self.odds, rng.random() * self.odds[-1])]
        picture: Image.Image = self.photographs[index]
        side = SIDE + 2 * MARGIN
        corner = np.array(cell[::-1]) * self.STEP + rng.integers(self.STEP, size=2)
        x, y = np.minimum(corner, np.subtract(picture.size, side)).tolist()
        return picture.crop((x, y, x + side, y + side))

    def pair(self, kind: str, rng: np.random.Generator) -> tuple[Plane, Plane]:
        if kind == "drawing":
            return drawn_pair(int(rng.integers(DRAWINGS)))
        coarse, fine = halved(self.cut(rng), kind, rng)
        inner = slice(MARGIN, -MARGIN)
        half = slice(MARGIN // 2, -MARGIN // 2)
        return coarse[half, half], fine[inner, inner]

    def batch(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats, Mask]:
        """Reduced patches and their originals as (count, 1, h, w) from 0 to 1, and which are drawings."""
        # Evenly spaced draws give each batch nearly the same mix, which steadies the gradient.
        draws = (np.arange(count) + rng.random()) / count
        kinds = np.array(list(MIX))[np.searchsorted(np.cumsum(list(MIX.values()))[:-1], draws)]
        coarse, fine = zip(*(self.pair(kind, rng) for kind in kinds), strict=True)
        return np.stack(coarse)[:, None], np.stack(fine)[:, None], kinds == "drawing"
