"""Growing a texture patch by patch (Su 2003, §6.3.1), with seams where the thesis blends."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from tqdm import tqdm

from viewer.core.arrays import Floats, Indices, Mask, Stored, Working
from viewer.core.pixels import Size, to_working
from viewer.textures.patch_search import SEARCHES, Place
from viewer.textures.seams import new_side

EMPTY = -1

# What is added to the error of a part of the sample that has had its fair share of use, in typical errors.
_WEAR = 0.25
_ECHO = 2  # patches within so many pixels of each other count as the same
_TINY = 1e-9  # a squared error far below one level


@dataclass(frozen=True)
class QuiltOptions:
    patch: int
    search: str
    random: np.random.Generator
    progress: bool = False

    @property
    def overlap(self) -> int:
        return self.patch // 3

    @property
    def step(self) -> int:
        return self.patch - self.overlap


class Quilt:
    """A picture in the making. `sources` names, for each pixel, the pixel of the sample that it copies.

    It wraps round at its edges. To prevent that, leave an empty row and column.
    """

    def __init__(self, sample: Stored, sources: Indices, shape: Place, options: QuiltOptions) -> None:
        """Patches have `shape`. Pixels that `sources` already names never change."""
        self.sources = sources
        self._fixed = sources != EMPTY
        self.errors: list[float] = []  # the mean squared error of each patch over what it overlapped
        self._sample = sample
        self._shape = shape
        self._options = options
        working = to_working(np.ascontiguousarray(sample))
        self._colours = working.reshape(-1, sample.shape[2])
        self._search = SEARCHES[options.search](working, shape, options.random)
        self._offsets = np.arange(shape[0])[:, None] * sample.shape[1] + np.arange(shape[1])
        places = sample.shape[0] - shape[0] + 1, sample.shape[1] - shape[1] + 1
        self._wear = np.zeros(places)
        self._echo = np.zeros(places)
        self._allowed = np.arange(self._wear.size)
        self._total_wear = self._total_error = 0.0

    def forbid(self, places: Mask) -> None:
        """Never take a patch whose top left is True in `places`."""
        self._wear[places] = np.inf
        self._allowed = np.flatnonzero(~places)

    def pixels(self) -> Stored:
        return self._sample.reshape(len(self._colours), -1).take(self.sources, axis=0)

    def cover(self, places: Sequence[Place]) -> None:
        """Lay a patch with its top left at each place, in order, unless nothing there is empty."""
        hidden = not self._options.progress or None
        for place in tqdm(places, desc="growing", unit=" patches", leave=False, disable=hidden):
            # The patch's window, and a frame of one pixel round it.
            rows, columns = (
                np.arange(start - 1, start + side + 1) % whole
                for start, side, whole in zip(place, self._shape, self.sources.shape, strict=True)
            )
            empty = self.sources[np.ix_(rows, columns)] == EMPTY
            if empty[1:-1, 1:-1].any():
                self._lay(np.ix_(rows[1:-1], columns[1:-1]), empty)

    def _lay(self, window: tuple[Indices, ...], empty: Mask) -> None:
        old = self.sources[window]
        known = ~empty[1:-1, 1:-1]
        wanted = self._colours.take(old, axis=0)
        row, column = self._choose(old, wanted, known)
        new = self._offsets + (row * self._sample.shape[1] + column)
        squares = np.square(self._colours.take(new, axis=0) - wanted).mean(axis=2)
        if known.any():
            self.errors.append(float(squares[known].mean()))
            self._total_error += self.errors[-1]
        # Where the picture goes on beyond the window, its border must stay.
        held = self._fixed[window]
        held[[0, -1]] |= ~empty[[0, -1], 1:-1]
        held[:, [0, -1]] |= ~empty[1:-1, [0, -1]]
        self.sources[window] = np.where(new_side(np.sqrt(squares), held & known, ~known), new, old)
        worn = self._wear[_around((row, column), min(self._shape) // 3)]
        worn += 1
        self._total_wear += worn.size

    def _choose(self, old: Indices, wanted: Working, known: Mask) -> Place:
        """A patch that matches well. Left alone, a search would repeat itself in two ways.

        It would return to the sample's blandest parts, which match anything: so use wears a part out. And it
        would carry on copying where a neighbour left off, at no error: so that is charged a typical one.
        """
        if known.any():
            typical = self._total_error / max(1, len(self.errors)) + _TINY
            wear = _WEAR / max(1, self._total_wear / len(self._allowed))
            origins, counts = np.unique((old - self._offsets)[known], return_counts=True)
            echoes = [_around(divmod(origin, self._sample.shape[1]), _ECHO) for origin in origins]
            for echo, count in zip(echoes, counts, strict=True):
                self._echo[echo] += count / counts.sum()

            def handicap(places: Any) -> Floats:
                extra: Floats = typical * (wear * self._wear[places] + self._echo[places])
                return extra

            place = self._search.find(wanted, known, handicap)
            for echo in echoes:
                self._echo[echo] = 0
            if np.isfinite(self._wear[place]):  # A swarm may never have met an allowed patch.
                return place
        return divmod(int(self._options.random.choice(self._allowed)), int(self._wear.shape[1]))


def _around(place: Place, reach: int) -> tuple[slice, ...]:
    return tuple(slice(max(0, at - reach), max(0, at + reach + 1)) for at in place)


def quilted(sample: Stored, size: Size, options: QuiltOptions) -> Quilt:
    """A quilt whose top left `size` pixels are filled."""
    rows, columns = (range(0, max(1, side - options.overlap), options.step) for side in size[::-1])
    sources = np.full((rows[-1] + options.patch + 1, columns[-1] + options.patch + 1), EMPTY, np.int32)
    quilt = Quilt(sample, sources, (options.patch, options.patch), options)
    quilt.cover(list(itertools.product(rows, columns)))
    return quilt


def grown(sample: Stored, size: Size, options: QuiltOptions) -> Stored:
    """A texture of `size`, all of whose pixels are the sample's."""
    return np.ascontiguousarray(quilted(sample, size, options).pixels()[: size[1], : size[0]])


def tiled(sample: Stored, size: Size, options: QuiltOptions) -> Stored:
    """A texture of `size`, at least 4x4, that continues across its own edges."""
    # The patches shrink a little, so that a whole number of them goes round.
    counts = [max(2, math.ceil(side / options.step)) for side in size[::-1]]
    steps = [side / count for side, count in zip(size[::-1], counts, strict=True)]
    height, width = (math.ceil(step) + min(options.overlap, int(step) // 2) for step in steps)
    quilt = Quilt(sample, np.full(size[::-1], EMPTY, np.int32), (height, width), options)
    quilt.cover([(int(row * steps[0]), int(column * steps[1])) for row, column in np.ndindex(*counts)])
    # Put the edges through the middles of patches, where there is no seam.
    return np.roll(quilt.pixels(), (-(height // 2), -(width // 2)), axis=(0, 1))
