"""Colour on a monitor: python -m scripts.bench.colour accuracy|timing PICTURE...

Each picture's values are taken to be in each profile in turn. `accuracy` compares the window's frame with
Little CMS's direct conversion, by Pillow. `timing` draws each case's frames in turn with sRGB's.
"""

import io
import statistics
from dataclasses import replace
from functools import partial
from pathlib import Path

import imagecodecs
import numpy as np
from PIL import Image, ImageCms
from skimage.color import xyz2lab

from scripts.bench.common import Rows, median_seconds, print_chosen_table_of_pictures, seconds
from viewer.core.arrays import Bytes, Floats
from viewer.core.pixels import Size
from viewer.core.view import View
from viewer.images.colour import profiles, spaces
from viewer.images.colour.models import Model
from viewer.images.picture import Picture
from viewer.images.source import Source
from viewer.rendering.pipeline import offscreen_pipeline
from viewer.window.library.entries import Entry, Loaded
from viewer.window.view.composer import Composer
from viewer.window.view.frame import Frame
from viewer.window.view.layout import SINGLE
from viewer.window.view.state import State

_P3 = spaces.ColourSpace(spaces.PRIMARIES[12]).conversion(np.dtype(np.uint8), keep_gamut=True).icc
_PROFILES = {"sRGB": b"", "Display P3": _P3, "Adobe RGB": profiles.adobe_rgb()}
_CASES = [("sRGB", "sRGB"), ("Display P3", "sRGB"), ("sRGB", "Display P3"), ("Display P3", "Adobe RGB")]
_SRGB = imagecodecs.cms_profile("srgb")
_TO_XYZ = np.linalg.inv(spaces.XYZ.to_srgb(adapted=False))  # from linear sRGB
_WINDOW = (1280, 720)
_FRAMES = 40


def accuracy(pictures: list[Bytes]) -> Rows:
    """CIE76 ΔE, at 1:1."""
    yield ["picture", "monitor", "mean ΔE", "largest ΔE"]
    composer = Composer(offscreen_pipeline(), "auto")
    for source, monitor in _CASES:
        own, shown = (_PROFILES[name] or _SRGB for name in (source, monitor))
        errors = []
        for pixels in pictures:
            loaded = _loaded(pixels, source).shown_in(_PROFILES[monitor])
            direct = ImageCms.profileToProfile(Image.fromarray(pixels), io.BytesIO(own), io.BytesIO(shown))
            drawn = composer.pixels(_frame(loaded, loaded.size, 1))
            errors.append(
                np.linalg.norm(_lab(drawn, shown) - _lab(np.asarray(direct), shown), axis=2).ravel()
            )
        every = np.concatenate(errors)
        yield [source, monitor, f"{every.mean():.3f}", f"{every.max():.2f}"]


def timing(pictures: list[Bytes]) -> Rows:
    """Of the first picture: a warm frame at zoom 4, read back, and the conversion that a worker does once."""
    yield ["picture", "monitor", "frame, ms", "times sRGB's", "converting, ms"]
    composer = Composer(offscreen_pipeline(), "auto")
    plain = _frame(_loaded(pictures[0], "sRGB"), _WINDOW, 4)
    for source, monitor in _CASES:
        convert = partial(_loaded(pictures[0], source).shown_in, _PROFILES[monitor])
        frames = _frame(convert(), _WINDOW, 4), plain
        times = [[seconds(partial(composer.pixels, frame)) for frame in frames] for _ in range(_FRAMES)]
        ours, usual = map(statistics.median, zip(*times[1:], strict=True))
        converting = median_seconds(convert)
        yield [source, monitor, f"{1000 * ours:.1f}", f"{ours / usual:.2f}", f"{1000 * converting:.0f}"]


def _loaded(pixels: Bytes, profile: str) -> Loaded:
    picture = Picture(pixels, icc=_PROFILES[profile])
    return Loaded.of(Entry(Source.of(picture)), None, picture)


def _frame(loaded: Loaded, size: Size, zoom: float) -> Frame:
    state = State(size, picture=loaded.size, method="ddt")
    return SINGLE.frame(replace(state, view=View(zoom), goal=View(zoom)), loaded)


def _lab(pixels: Bytes, icc: bytes) -> Floats:
    light = profiles.little_cms(pixels / np.float32(255), icc, Model.RGB, profiles.linear_srgb())
    return np.asarray(xyz2lab(light @ _TO_XYZ.T))


def _read(paths: list[Path]) -> list[Bytes]:
    return [np.asarray(Image.open(path).convert("RGB")) for path in paths]


if __name__ == "__main__":
    print_chosen_table_of_pictures(__doc__, _read, accuracy, timing)
