"""Texture synthesis, from chapter 6 of Su's thesis: the public function, and the checks on its arguments."""

import warnings
from collections.abc import Sequence

import numpy as np

from viewer.core.arguments import UnsuitableError, check_between, check_whole
from viewer.core.arrays import Mask, Stored
from viewer.core.blas import one_blas_thread
from viewer.core.errors import UsageError, ViewerWarning, check_choice
from viewer.core.pixels import Size, as_stored, luminance, to_working
from viewer.core.view import View
from viewer.textures.holes import filled
from viewer.textures.mixing import constrained, with_brightness_of
from viewer.textures.patch_search import SEARCHES
from viewer.textures.perspective import in_perspective
from viewer.textures.quilt import QuiltOptions, grown, tiled

DEFAULT_SEARCH = "exhaustive"
KEEPS = ("picture", "texture")

_SMALLEST_PATCH = 4
_SMALLEST_TILE = 4
_USUAL_PATCHES = (12, 96)
_USUAL_HOLE_PATCHES = (12, 32)
_MOST_PIXELS = 1_000_000_000


@one_blas_thread()
def texture(
    sample: Stored | Sequence[Stored],
    size: Size | None = None,
    *,
    seed: int = 0,
    search: str = DEFAULT_SEARCH,
    patch: int | None = None,
    tile: bool = False,
    rotate: float = 0,
    tilt: tuple[float, float] = (0, 0),
    transfer: Stored | None = None,
    mix: float = 0.4,
    keep: str = "picture",
    regions: Stored | None = None,
    hole: Stored | None = None,
    progress: bool = False,
) -> Stored:
    """A texture of `size` (width, height; default: twice the sample's), in the sample's type and channels.

    At most one of these may be asked for. The last three set the size.

    tile: the result continues across its own edges.
    rotate, tilt: it lies on a plane, seen as in `View`.
    transfer: a picture whose brightness is mixed with the texture's, `mix` being the texture's share. `keep`
        says whose colours, alpha and type the result has: the "picture"'s or the "texture"'s.
    regions: a map whose colours, from darkest to lightest, are filled from a list of samples.
    hole: a mask of the sample's size. The result is the sample, with new pixels where the mask is light.
    """
    given = [np.asarray(one) for one in (sample if isinstance(sample, list | tuple) else [sample])]
    samples = [as_stored(one) for one in given]
    view = View(rotate=rotate, tilt=tilt)
    pictures = {"transfer": transfer, "regions": regions, "hole": hole}
    tasks = [name for name, picture in pictures.items() if picture is not None]
    if tasks and size is not None:
        raise UsageError(f"{tasks[0]} sets the size, so give none")
    if tile:
        tasks.append("tile")
    if view != View():
        tasks.append("rotate or tilt")
    if len(tasks) > 1:
        raise UsageError(f"{tasks[0]} cannot be combined with {tasks[1]}")
    if not samples or (len(samples) > 1) != (regions is not None):
        raise UsageError(f"give one sample without regions, or several with regions, not {len(samples)}")
    check_choice("search", search, SEARCHES)
    check_choice("value of keep", keep, KEEPS)
    check_between("mix", mix, 0, 1)
    check_whole("seed", seed, 0)
    random = np.random.default_rng(seed)
    usual = _USUAL_PATCHES if hole is None else _USUAL_HOLE_PATCHES
    each_options = [
        QuiltOptions(_patch(k, one, patch, usual), search, random, progress) for k, one in enumerate(samples)
    ]
    first = samples[0]
    options = each_options[0]

    if hole is not None:
        result = filled(first, _hole(hole, first), options)
    elif regions is not None:
        result = constrained(samples, _map(regions), each_options)
    elif transfer is not None:
        picture = as_stored(np.asarray(transfer))
        textured = grown(first, (picture.shape[1], picture.shape[0]), options)
        if keep == "picture":
            return with_brightness_of(picture, textured, mix).reshape(np.shape(transfer))
        result = with_brightness_of(textured, picture, 1 - mix)
    elif view != View():
        result = in_perspective(first, _size(size, first, 1), view, options)
    elif tile:
        result = tiled(first, _size(size, first, _SMALLEST_TILE), options)
    else:
        result = grown(first, _size(size, first, 1), options)
    return result[..., 0] if given[0].ndim == 2 and result.shape[2] == 1 else result


def _patch(index: int, sample: Stored, patch: int | None, usual: tuple[int, int]) -> int:
    """The side of a patch: by default a third of the sample's shorter one, within the `usual` range."""
    height, width = sample.shape[:2]
    if patch is None:
        patch = int(np.clip(min(width, height) // 3, *usual))
    check_whole("patch", patch, _SMALLEST_PATCH)
    if min(width, height) < patch:
        raise UnsuitableError(
            index, f"the sample is {width}x{height}, smaller than a patch of {patch}x{patch}"
        )
    return int(patch)


def _size(size: Size | None, sample: Stored, least: int) -> Size:
    try:
        width, height = (2 * sample.shape[1], 2 * sample.shape[0]) if size is None else size
    except (TypeError, ValueError):
        raise UsageError(f"size must be a width and a height, not {size!r}") from None
    check_whole("the width", width, least)
    check_whole("the height", height, least)
    if int(width) * int(height) > _MOST_PIXELS:
        raise UsageError(f"{width}x{height} is more than the limit of {_MOST_PIXELS:,} pixels")
    return int(width), int(height)


def _map(values: Stored) -> Stored:
    """A mask or a map as a picture. It may also hold booleans, or numbers of any type."""
    array = np.asarray(values)
    return as_stored(array.astype(np.float32) if array.dtype.kind in "bi" else array)


def _hole(mask: Stored, picture: Stored) -> Mask:
    """True where the mask is more than half as light as at its lightest."""
    lightness = luminance(to_working(_map(mask)))
    if lightness.shape != picture.shape[:2]:
        sizes = [f"{shape[1]}x{shape[0]}" for shape in (lightness.shape, picture.shape)]
        raise UnsuitableError("hole", f"the mask is {sizes[0]}, but the picture is {sizes[1]}")
    if lightness.max() <= 0:
        warnings.warn("the mask is all black, so there is no hole to fill", ViewerWarning, stacklevel=3)
    hole: Mask = lightness > lightness.max() / 2
    return hole
