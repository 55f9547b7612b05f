"""Pictures before and after some history, for the restoring network to learn from."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from PIL import Image, ImageFilter

from scripts.train.pages import page
from viewer.core.arrays import Bytes, Floats
from viewer.core.quantisation import Quantisation, table
from viewer.measure.quality.histories import dithered, off_grid, saved
from viewer.methods.restoring.signals import PATCH, PERIOD, TO_RGB, TO_YCC, Damage, table_signals

SIDE = 128  # of a pair. Each step cuts patches from pairs that it has made before, since encoders are slow.
PAIRS = 24_000
PAGES = 0.14  # the share of the pairs that are generated, and not photographs
SUBSAMPLINGS = {"4:2:0": (2, 2), "4:2:2": (2, 1), "4:4:4": (1, 1)}

Random = np.random.Generator
Originals = Callable[[int], Image.Image]  # gives a new square RGB picture with this side


@dataclass(frozen=True)
class Pair:
    truth: Bytes
    damaged: Bytes
    tables: Quantisation | None = None  # of the JPEG that the network is told about
    damage: Damage = Damage.NONE
    level: float = 0  # the RMS error that `damage` added

    def transposed(self) -> "Pair":
        tables = self.tables and self.tables.transposed()
        return Pair(self.truth.swapaxes(0, 1), self.damaged.swapaxes(0, 1), tables, self.damage, self.level)


def pair_of(truth: Image.Image, damaged: Image.Image, *rest: Any) -> Pair:
    return Pair(np.asarray(truth.convert("RGB")), np.asarray(damaged.convert("RGB")), *rest)


def rms_error(first: Image.Image, second: Image.Image) -> float:
    return float(np.sqrt(np.mean((np.asarray(first, np.float32) - np.asarray(second)) ** 2)))


def photograph(photographs: list[Image.Image], side: int, rng: Random) -> Image.Image:
    """A square of a photograph: often reduced, and at times sharpened, soft, recoloured or grainy."""
    squares = [_square(photographs[rng.integers(len(photographs))], side, rng) for _ in range(2)]
    square = max(squares, key=lambda each: rms_error(each, each.filter(ImageFilter.SMOOTH)) * rng.random())
    if (chance := rng.random()) < 0.15:
        square = square.filter(ImageFilter.UnsharpMask(rng.uniform(0.6, 1.2), int(rng.integers(30, 110)), 0))
    elif chance < 0.19:
        square = square.filter(ImageFilter.GaussianBlur(rng.uniform(0.4, 1)))
    ycc = np.asarray(square) @ TO_YCC.T
    if rng.random() < 0.25:  # A camera measures colour at half the resolution of luma.
        ycc[..., 1:] = (
            np.asarray(square.filter(ImageFilter.GaussianBlur(rng.uniform(0.5, 1.2)))) @ TO_YCC[1:].T
        )
    if rng.random() < 0.4:  # Other hues, and weaker ones, than the few scenes have.
        turn = np.exp(1j * rng.uniform(0, 2 * np.pi)) * rng.uniform(0.4, 1.1)
        ycc[..., 1:] = ycc[..., 1:] @ np.array([[turn.real, turn.imag], [-turn.imag, turn.real]])
    if rng.random() < 0.2:
        strength = 0.5 * 14 ** (rng.random() ** 1.5)
        colourful = rng.uniform(0, 0.8)
        ycc += rng.normal(0, strength * np.array([1, colourful, colourful]), ycc.shape)
    pixels = np.rint(ycc @ TO_RGB.T).clip(0, 255).astype(np.uint8)
    return Image.fromarray(np.rot90(pixels, int(rng.integers(2))))


def _square(picture: Image.Image, side: int, rng: Random) -> Image.Image:
    span = min(side if rng.random() < 0.5 else int(side * rng.uniform(1.15, 2.4)), *picture.size)
    x, y = (int(rng.integers(length - span + 1)) for length in picture.size)
    return picture.resize((side, side), Image.Resampling.BICUBIC, (x, y, x + span, y + span))


def compressed(picture: Image.Image, subsampling: str, **options: Any) -> tuple[Image.Image, Quantisation]:
    """The picture after saving it as a JPEG with Pillow's options, and that file's tables."""
    decoded: Any = Image.open(io.BytesIO(saved(picture, "JPEG", subsampling=subsampling, **options)))
    luma, *chroma = map(table, decoded.quantization.values())
    if decoded.mode == "L":
        return decoded, Quantisation(luma, None)
    return decoded, Quantisation(luma, chroma[0], SUBSAMPLINGS[subsampling])


def _subsampling(rng: Random) -> str:
    return str(rng.choice(list(SUBSAMPLINGS), p=[0.76, 0.08, 0.16]))


def _any_tables(rng: Random) -> dict[str, Any]:
    """libjpeg's tables at some quality, or tables of other shapes, as cameras and editors have."""
    if rng.random() < 0.8:
        low, high = rng.choice([(8, 25), (25, 60), (60, 93), (93, 101)], p=[0.08, 0.4, 0.43, 0.09])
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


def _any_cut(rng: Random) -> tuple[int, int]:
    columns, rows = rng.integers(PERIOD, size=2).tolist()
    return columns, rows


def clean(originals: Originals, rng: Random) -> Pair:
    truth = originals(SIDE)
    return pair_of(truth, truth)


def jpeg(originals: Originals, rng: Random) -> Pair:
    truth = originals(SIDE).convert("L" if rng.random() < 0.06 else "RGB")
    return pair_of(truth, *compressed(truth, _subsampling(rng), **_any_tables(rng)))


def jpeg_saved_again(originals: Originals, rng: Random) -> Pair:
    """The network is told the earlier and coarser JPEG, as it is when that is found in the pixels."""
    truth = originals(SIDE)
    quality = int(rng.integers(20, 80))
    first, tables = compressed(truth, _subsampling(rng), quality=quality)
    cut = _any_cut(rng) if rng.random() < 0.8 else (0, 0)
    format = "JPEG" if rng.random() < 0.85 else "WEBP"
    second = off_grid(first, cut, format, quality=int(rng.integers(max(quality + 10, 70), 98)))
    return pair_of(truth, second, tables, Damage.SMEAR, rms_error(first, second))


def _smeared(originals: Originals, rng: Random) -> tuple[Image.Image, Image.Image]:
    """A picture, and the same after compression at another size or on another grid."""
    scale = rng.choice([1, rng.uniform(0.65, 1), rng.uniform(1, 1.6)], p=[0.12, 0.16, 0.72])
    source = originals(round(SIDE * scale))
    options: dict[str, Any]
    if rng.random() < 0.9:
        options = {"format": "JPEG", "quality": int(rng.integers(18, 80)), "subsampling": _subsampling(rng)}
    else:
        options = {"format": "WEBP", "quality": int(rng.integers(20, 80))}
    filters = [Image.Resampling.BICUBIC, Image.Resampling.LANCZOS, Image.Resampling.BILINEAR]
    resampling = filters[rng.choice(3, p=[0.5, 0.35, 0.15])]
    worn = off_grid(source, _any_cut(rng), **options)
    return source.resize((SIDE, SIDE), resampling), worn.resize((SIDE, SIDE), resampling)


def smear(originals: Originals, rng: Random) -> Pair:
    truth, worn = _smeared(originals, rng)
    return pair_of(truth, worn, None, Damage.SMEAR, rms_error(truth, worn))


def smear_then_jpeg(originals: Originals, rng: Random) -> Pair:
    truth, worn = _smeared(originals, rng)
    decoded, tables = compressed(worn, _subsampling(rng), quality=int(rng.integers(72, 97)))
    return pair_of(truth, decoded, tables, Damage.SMEAR, rms_error(truth, worn))


def resized(originals: Originals, rng: Random) -> Pair:
    """As soft as a smear, but clean. Without these, softness would pass for damage."""
    truth, _ = _smeared(originals, rng)
    return pair_of(truth, truth)


def resized_then_jpeg(originals: Originals, rng: Random) -> Pair:
    truth, _ = _smeared(originals, rng)
    return pair_of(truth, *compressed(truth, _subsampling(rng), quality=int(rng.integers(72, 97))))


def _encoded(truth: Image.Image, damage: Damage, rng: Random, **options: Any) -> Pair:
    cut = (0, 0) if rng.random() < 0.85 else _any_cut(rng)
    worn = off_grid(truth, cut, damage.name, **options)
    return pair_of(truth, worn, None, damage if cut == (0, 0) else Damage.SMEAR, rms_error(truth, worn))


def webp(originals: Originals, rng: Random) -> Pair:
    return _encoded(originals(SIDE), Damage.WEBP, rng, quality=int(rng.integers(20, 93)))


def avif(originals: Originals, rng: Random) -> Pair:
    return _encoded(originals(SIDE), Damage.AVIF, rng, quality=int(rng.integers(25, 76)), max_threads=1)


def palette(originals: Originals, rng: Random) -> Pair:
    """The palette is shared with another picture, as a small part's is with the rest of a large one."""
    truth = originals(SIDE)
    both = Image.fromarray(np.vstack([np.asarray(truth), np.asarray(originals(SIDE))[: rng.integers(SIDE)]]))
    colours = int(16 * 16 ** rng.random())
    indexed = dithered(both, colours) if rng.random() < 0.8 else both.quantize(colours)
    worn = indexed.convert("RGB").crop((0, 0, SIDE, SIDE))
    level = rms_error(truth, worn)
    return pair_of(truth, worn, None, Damage.PALETTE if level > 0.5 else Damage.NONE, level)


History = Callable[[Originals, Random], Pair]

# The share of the patches that each history takes, in training the restorer and then the judge.
MIX: dict[History, float] = {
    jpeg: 0.43,
    jpeg_saved_again: 0.05,
    smear_then_jpeg: 0.1,
    smear: 0.12,
    webp: 0.095,
    avif: 0.085,
    palette: 0.065,
    clean: 0.055,
}
JUDGED_MIX: dict[History, float] = {
    jpeg: 0.12,
    jpeg_saved_again: 0.03,
    smear_then_jpeg: 0.19,
    smear: 0.15,
    webp: 0.06,
    avif: 0.08,
    palette: 0.04,
    clean: 0.14,
    resized: 0.1,
    resized_then_jpeg: 0.09,
}


class Pairs:
    """Numbered pairs of each history. A pair depends only on the photographs, its history and its number."""

    def __init__(self, photographs: list[Image.Image]) -> None:
        self.photographs = photographs
        self.numbered = cache(self._make)

    def _make(self, history: History, number: int) -> Pair:
        rng = np.random.default_rng([list(JUDGED_MIX).index(history), number])

        def originals(side: int) -> Image.Image:
            # Line art and screentone are the clean pictures that look most like damage.
            if rng.random() < (0.3 if history is clean else PAGES):
                return page(side, rng)
            picture = photograph(self.photographs, side, rng)
            return picture.convert("L").convert("RGB") if rng.random() < 0.03 else picture

        pair = history(originals, rng)
        # A turned 4:2:2 halves its chroma downwards.
        is_turned = pair.tables and rng.random() < (0.4 if pair.tables.subsampling == (2, 1) else 0.05)
        return pair.transposed() if is_turned else pair

    def batch(self, count: int, rng: Random, mix: dict[History, float]) -> list[dict[str, Floats]]:
        # Evenly spaced draws give each batch nearly the same mix, which steadies the gradient.
        draws = (np.arange(count) + rng.random()) / count
        histories = [list(mix)[index] for index in np.searchsorted(np.cumsum(list(mix.values()))[:-1], draws)]
        pairs = [
            self.numbered(history, int(rng.integers(int(PAIRS * mix[history])))) for history in histories
        ]
        return [example(pair, rng) for pair in pairs]


def example(pair: Pair, rng: Random) -> dict[str, Floats]:
    """A patch of a pair that starts on the blocks' grid, with all that the network may be told about it."""
    x, y = PERIOD * rng.integers((len(pair.truth) - PATCH) // PERIOD + 1, size=2)
    patch = np.s_[y : y + PATCH, x : x + PATCH]
    return table_signals(pair.tables) | {
        "colours": pair.damaged[patch].transpose(2, 0, 1).astype(np.float32),
        "truth": pair.truth[patch].transpose(2, 0, 1).astype(np.float32),
        "damage": np.eye(len(Damage), dtype=np.float32)[pair.damage],
        "level": np.array([pair.level], np.float32),
        "trust": rng.uniform(-0.2, 1.6, 1).clip(0, 1).astype(np.float32),
    }
