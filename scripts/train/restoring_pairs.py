"""Patches and their JPEGs, for the restoring network to learn from."""

import io
from functools import cache
from typing import Any

import numpy as np
from PIL import Image, ImageFilter

from scripts.train.drawings import drawing
from scripts.train.refined_pairs import Patches
from viewer.core.arrays import Bytes, Floats
from viewer.core.quantisation import Quantisation, table
from viewer.methods.restoring import signals

SIDE = 64
DRAWINGS = 4000
SUBSAMPLINGS = {"4:2:0": (2, 2), "4:2:2": (2, 1), "4:4:4": (1, 1)}

Random = np.random.Generator


def original(patches: Patches, rng: Random) -> Image.Image:
    """A patch before compression: mostly a photograph, at times reduced, soft in colour or grainy."""
    if rng.random() < 0.06:
        return _coloured_drawing(rng)
    patch = patches.cut(rng)
    side = SIDE if rng.random() < 0.7 else int(rng.integers(SIDE + 8, patch.width + 1))
    patch = patch.resize((SIDE, SIDE), Image.Resampling.BICUBIC, (0, 0, side, side))
    if rng.random() < 0.15:
        patch = patch.filter(ImageFilter.UnsharpMask(0.8, int(rng.integers(30, 120)), 0))
    ycc = np.asarray(patch) @ signals.TO_YCC.T
    if rng.random() < 0.3:  # A camera measures colour at half the resolution of luma.
        sharp = np.asarray(patch.filter(ImageFilter.GaussianBlur(rng.uniform(0.5, 1.2))))
        ycc[..., 1:] = sharp @ signals.TO_YCC[1:].T
    if rng.random() < 0.4:  # Other hues, and weaker ones, than the few scenes have.
        turn = np.exp(1j * rng.uniform(0, 2 * np.pi)) * rng.uniform(0.4, 1.1)
        ycc[..., 1:] = ycc[..., 1:] @ np.array([[turn.real, turn.imag], [-turn.imag, turn.real]])
    if rng.random() < 0.2:
        ycc += rng.normal(0, rng.uniform(0.5, 3) * np.array([1, 0.4, 0.4]), ycc.shape)
    pixels = np.rint(ycc @ signals.TO_RGB.T).clip(0, 255).astype(np.uint8)
    return Image.fromarray(np.rot90(pixels, int(rng.integers(2))))


def _coloured_drawing(rng: Random) -> Image.Image:
    ink, paper = rng.integers(-60, 316, (2, rng.choice([1, 3, 3]))).clip(0, 255) * np.ones(3)
    if np.abs(ink - paper).max() < 100:
        ink, paper = np.zeros(3), np.full(3, 255)
    share = _numbered_drawing(int(rng.integers(DRAWINGS)))[..., None] / 255
    return Image.fromarray(np.rint(ink + share * (paper - ink)).astype(np.uint8))


@cache
def _numbered_drawing(number: int) -> Bytes:
    rng = np.random.default_rng(number)
    return drawing(2 * SIDE, rng)[0] if number % 2 else drawing(SIDE, rng)[1]


def compressed(picture: Image.Image, subsampling: str, **options: Any) -> tuple[Image.Image, Quantisation]:
    """The picture after saving it as a JPEG with Pillow's options, and that file's tables."""
    file = io.BytesIO()
    picture.save(file, "JPEG", subsampling=subsampling, **options)
    decoded: Any = Image.open(file)
    luma, *chroma = map(table, decoded.quantization.values())
    if decoded.mode == "L":
        return decoded, Quantisation(luma, None)
    return decoded, Quantisation(luma, chroma[0], SUBSAMPLINGS[subsampling])


def _quality(rng: Random) -> dict[str, Any]:
    """libjpeg's tables at some quality, or tables of other shapes, as cameras and editors have."""
    if rng.random() < 0.78:
        low, high = rng.choice([(8, 25), (25, 60), (60, 93), (93, 101)], p=[0.1, 0.39, 0.41, 0.1])
        return {"quality": int(rng.integers(low, high))}
    down, across = np.indices((8, 8)) / 7
    radius = np.hypot(down, across) if rng.random() < 0.5 else (down + across) * 0.7
    first = 40 ** rng.random()
    tables = []
    for scale in (1, rng.uniform(0.9, 2)):
        rise = np.minimum(radius, rng.uniform(0.4, 1.4)) ** rng.uniform(1, 2) * rng.uniform(0, 10)
        steps = first * scale * (1 + rise) * rng.uniform(0.9, 1.1, (8, 8))
        tables.append(np.rint(steps).clip(1, 255).astype(int).ravel().tolist())
    return {"qtables": tables}


def damaged(truth: Image.Image, rng: Random) -> tuple[Image.Image, Quantisation]:
    """`truth` compressed in some way. A few were compressed before, with their blocks elsewhere."""
    subsampling = str(rng.choice(list(SUBSAMPLINGS), p=[0.72, 0.1, 0.18]))
    if rng.random() < 0.05:
        x, y = rng.integers(16, size=2)
        padded = np.pad(np.asarray(truth.convert("RGB")), ((y, 0), (x, 0), (0, 0)), mode="reflect")
        earlier, _ = compressed(Image.fromarray(padded), "4:2:0", quality=int(rng.integers(40, 96)))
        truth = earlier.crop((x, y, *earlier.size)).convert(truth.mode)
    return compressed(truth, subsampling, **_quality(rng))


def example(truth: Image.Image, decoded: Image.Image, tables: Quantisation) -> dict[str, Floats]:
    """All that the network is told about one JPEG, with its RGB planes and the true ones."""
    planes, target = (np.asarray(p.convert("RGB"), np.float32).transpose(2, 0, 1) for p in (decoded, truth))
    ycc = np.tensordot(signals.TO_YCC, planes, 1)
    integers = signals.stored_integers(ycc[0], tables)
    return {
        "pixels": signals.pixel_signals(ycc, integers, tables),
        "places": signals.place_signals(tables),
        "blocks": signals.block_signals(integers, tables),
        "units": signals.error_units(tables),
        "steps": tables.luma.ravel(),
        "decoded": planes,
        "truth": target,
    }


def batch(patches: Patches, count: int, rng: Random) -> list[dict[str, Floats]]:
    truths = [original(patches, rng).convert("L" if rng.random() < 0.07 else "RGB") for _ in range(count)]
    return [example(truth, *damaged(truth, rng)) for truth in truths]
