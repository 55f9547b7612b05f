"""Filling holes in a picture with patches from around them."""

import itertools
import math

import numpy as np

from viewer.core.arguments import UnsuitableError
from viewer.core.arrays import Indices, Mask, Stored
from viewer.core.errors import import_extra
from viewer.core.pixels import to_stored, to_working
from viewer.textures.patch_search import Place
from viewer.textures.quilt import EMPTY, Quilt, QuiltOptions

_SURROUNDINGS = 4  # how far from a hole to look for patches, in patches' widths
_LEVELLING = 24  # pixels over which a step at a seam is spread


def filled(picture: Stored, hole: Mask, options: QuiltOptions) -> Stored:
    """A copy of `picture` in which the pixels that are True in `hole` are new, and no others."""
    ndimage = import_extra("scipy.ndimage", "studio", "texture synthesis")
    patch = options.patch
    # For each place of a patch's top left, whether the patch would include some of the hole.
    touches_hole = ndimage.maximum_filter(hole, patch, origin=-(patch // 2))
    touches_hole = touches_hole[: hole.shape[0] - patch + 1, : hole.shape[1] - patch + 1]
    if touches_hole.all():
        raise UnsuitableError("hole", f"the mask leaves no whole patch of {patch}x{patch} to copy from")
    result = np.where(hole[..., None], 0, picture).astype(picture.dtype)
    # Holes that lie close together are filled as one.
    groups, _ = ndimage.label(ndimage.maximum_filter(hole, 2 * patch + 1))
    for number, box in enumerate(ndimage.find_objects(groups), start=1):
        for reach in (patch * (_SURROUNDINGS - 1) << doublings for doublings in itertools.count()):
            near = tuple(slice(max(0, side.start - reach), side.stop + reach) for side in box)
            places = tuple(slice(side.start, side.stop - patch + 1) for side in near)
            if not touches_hole[places].all():
                break
        ours = hole[near] & (groups[near] == number)
        sources = np.where(ours, EMPTY, np.arange(ours.size, dtype=np.int32).reshape(ours.shape))
        quilt = Quilt(result[near], np.pad(sources, (0, 1), constant_values=EMPTY), (patch, patch), options)
        quilt.forbid(touches_hole[places])
        quilt.cover(_places(ours, options))
        result[near][ours] = _levelled(result[near], hole[near], ours, quilt.sources[:-1, :-1])
    return result


def _places(hole: Mask, options: QuiltOptions) -> list[Place]:
    """Top lefts of patches that cover a hole, with a full overlap all round it where the picture allows."""

    def along(axis: int) -> list[int]:
        first, last = np.flatnonzero(hole.any(axis=1 - axis))[[0, -1]]
        start = first - options.overlap
        stop = max(start, last + 1 + options.overlap - options.patch)
        starts = np.linspace(start, stop, math.ceil((stop - start) / options.step) + 1).round().astype(int)
        return list(starts.clip(0, hole.shape[axis] - options.patch).tolist())

    return list(itertools.product(along(0), along(1)))


def _levelled(picture: Stored, unknown: Mask, hole: Mask, sources: Indices) -> Stored:
    """The hole's (n, C) pixels, copied from `sources` and then shaded so that no seam shows as a step.

    The rim is a seam that cannot move, and light is seldom even. So solve, by least squares, for the shading
    with which neighbours differ as much as they did where they came from.
    """
    sparse = import_extra("scipy.sparse", "studio", "texture synthesis")
    solvers = import_extra("scipy.sparse.linalg", "studio", "texture synthesis")
    colours = to_working(picture).reshape(hole.size, -1)
    # Framed, so that a step from any pixel lands somewhere; EMPTY where no colour is known.
    index: Indices = np.arange(hole.size).reshape(hole.shape)
    known = np.pad(np.where(unknown, EMPTY, index), 1, constant_values=EMPTY)
    pairs = []
    steps = []
    for down, right in ((1, 0), (0, 1)):
        first = index[: len(index) - down, : index.shape[1] - right].ravel()
        second = index[down:, right:].ravel()
        pair = np.stack([first, second])[:, hole.flat[first] | hole.flat[second]]
        origins = sources.ravel()[pair]
        row, column = np.divmod(origins, hole.shape[1])
        sign = np.array([[1], [-1]])
        beyond = known[1 + row + sign * down, 1 + column + sign * right]
        usable = beyond != EMPTY
        wanted = ((sign * usable)[..., None] * (colours[beyond] - colours[origins])).sum(axis=0)
        wanted /= np.maximum(1, usable.sum(axis=0))[:, None]
        pairs.append(pair)
        steps.append(wanted - (colours[origins[1]] - colours[origins[0]]))
    first, second = np.hstack(pairs)
    identity = sparse.eye_array(hole.size, format="csr")[:, np.flatnonzero(hole)]
    differences = identity[second] - identity[first]
    matrix = differences.T @ differences + sparse.eye_array(identity.shape[1]) / _LEVELLING**2
    shading = [solvers.cg(matrix, channel)[0] for channel in (differences.T @ np.vstack(steps)).T]
    levelled: Stored = to_stored((colours[sources[hole]] + np.transpose(shading))[None], picture.dtype)[0]
    return levelled
