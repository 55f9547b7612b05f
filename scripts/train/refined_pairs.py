"""Pairs of a reduced patch and its original, for `refined` to learn from."""

import io
from pathlib import Path

import numpy as np
from PIL import Image

from scripts.train.drawings import drawing
from viewer.core.errors import ViewerError
from viewer.core.pixels import Array

SIDE = 80  # of an original patch
MARGIN = 4  # cut with it, so that its reduction has no border
DRAWINGS = 6000
HOLD_OUT_EVERY = 12

# The share of the patches that each kind takes.
MIX = {"bicubic": 0.65, "box": 0.07, "jpeg": 0.08, "decimation": 0.06, "lanczos": 0.02, "drawing": 0.12}


def read_photographs(folder: Path) -> tuple[list[Array], list[Array]]:
    """The grey pictures under `folder`: those to train on, and those held out."""
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in (".png", ".bmp"))
    pictures = [np.asarray(Image.open(path).convert("L")) for path in paths]
    pictures = [picture for picture in pictures if min(picture.shape) > SIDE + 2 * MARGIN]
    if len(pictures) < 2:
        raise ViewerError(f"{folder}: needs at least two PNG or BMP pictures over {SIDE + 2 * MARGIN} pixels")
    return [p for i, p in enumerate(pictures) if i % HOLD_OUT_EVERY], pictures[::HOLD_OUT_EVERY]


def halve(picture: Array, kind: str, rng: np.random.Generator) -> Array:
    """`picture`, whose sides are even, at half its size. Every kind keeps the picture's centre."""
    image = Image.fromarray(picture)
    size = (image.width // 2, image.height // 2)
    if kind == "box":
        return np.asarray(image.reduce(2))
    if kind == "decimation":  # The samples lie between the pixels, so shift by half a pixel first.
        box = (0.5, 0.5, image.width - 0.5, image.height - 0.5)
        shifted = image.resize((image.width - 1, image.height - 1), Image.Resampling.LANCZOS, box)
        return np.asarray(shifted)[::2, ::2]
    small = image.resize(size, Image.Resampling.LANCZOS if kind == "lanczos" else Image.Resampling.BICUBIC)
    if kind == "jpeg":
        file = io.BytesIO()
        small.save(file, "JPEG", quality=int(rng.integers(65, 96)))
        return np.asarray(Image.open(file))
    return np.asarray(small)


def lost_detail(picture: Array, step: int) -> Array:
    """The RMS error of halving and doubling, for patches `step` pixels apart that fit with their margins."""
    image = Image.fromarray(picture)
    back = image.reduce(2).resize(
        image.size, Image.Resampling.LANCZOS, (0, 0, image.width / 2, image.height / 2)
    )
    squares = Image.fromarray((picture - np.asarray(back, np.float32)) ** 2).reduce(step)
    span = (SIDE + 2 * MARGIN) // step
    windows = np.lib.stride_tricks.sliding_window_view(np.asarray(squares), (span, span))
    return np.sqrt(windows[:-1, :-1, 1:-1, 1:-1].mean(axis=(2, 3)))


class Patches:
    """Cuts patches at random, more often where a reduction loses more."""

    STEP = 8

    def __init__(self, photographs: list[Array], rng: np.random.Generator) -> None:
        self.photographs = photographs
        self.drawings = [drawing(SIDE, rng) for _ in range(DRAWINGS)]
        details = [lost_detail(picture, self.STEP) for picture in photographs]
        self.places = np.concatenate(
            [np.insert(np.argwhere(detail >= 0), 0, index, axis=1) for index, detail in enumerate(details)]
        )
        # The cap keeps noisy textures, which nothing can restore, from taking over.
        self.odds = np.cumsum(np.concatenate([np.minimum(d, 10.0).ravel() for d in details]), dtype=float)

    def pair(self, kind: str, rng: np.random.Generator) -> tuple[Array, Array]:
        if kind == "drawing":
            return self.drawings[rng.integers(DRAWINGS)]
        index, *cell = self.places[np.searchsorted(self.odds, rng.random() * self.odds[-1])]
        picture, side = self.photographs[index], SIDE + 2 * MARGIN
        y, x = np.minimum(
            np.array(cell) * self.STEP + rng.integers(self.STEP, size=2), np.subtract(picture.shape, side)
        )
        fine = picture[y : y + side, x : x + side]
        inner, half = slice(MARGIN, -MARGIN), slice(MARGIN // 2, -MARGIN // 2)
        return halve(fine, kind, rng)[half, half], fine[inner, inner]

    def batch(self, count: int, rng: np.random.Generator) -> tuple[Array, Array, Array]:
        """Reduced patches and their originals as (count, 1, h, w) from 0 to 1, and which are drawings."""
        # Evenly spaced draws give each batch nearly the same mix, which steadies the gradient.
        draws = (np.arange(count) + rng.random()) / count
        kinds = np.array(list(MIX))[np.searchsorted(np.cumsum(list(MIX.values()))[:-1], draws)]
        coarse, fine = [], []
        for kind in kinds:
            turns, mirror = int(rng.integers(4)), int(rng.choice([1, -1]))
            small, large = (np.rot90(patch, turns)[::mirror] for patch in self.pair(kind, rng))
            coarse.append(small)
            fine.append(large)
        white = np.float32(255)
        return np.stack(coarse)[:, None] / white, np.stack(fine)[:, None] / white, kinds == "drawing"
