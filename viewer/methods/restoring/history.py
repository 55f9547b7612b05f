"""What a picture has been through, and restoring any box of it. How it is cut into boxes changes nothing."""

from dataclasses import dataclass

import numpy as np

from viewer.core.arrays import Floats, Indices, Stored
from viewer.core.geometry import Box
from viewer.core.pixels import finite, white_level
from viewer.core.quantisation import BLOCK, Quantisation
from viewer.methods.restoring import network
from viewer.methods.restoring.earlier_jpeg import earlier_jpeg
from viewer.methods.restoring.network import REACH, SPECIALISTS
from viewer.methods.restoring.signals import PATCH, PERIOD, TO_YCC, TYPICAL_LEVEL, Damage

PATCHES = 16  # that stand for the whole picture
_PLACES_A_SIDE = 8  # at which to look for them
_SIDE = PATCH + PERIOD  # of each, so that it holds a whole patch on any grid

# Chosen on held-out pictures.
CERTAINTY = 3  # how much surer the mean of the patches' evidence is than one patch's
BENEFIT_OF_DOUBT = 1.3  # added to the evidence of no damage, since a wrong finding of damage costs more


@dataclass(frozen=True, eq=False)
class History:
    """The compression that a picture shows, as the network is told it."""

    tables: Quantisation | None  # of the JPEG to undo, if one is known
    origin: tuple[int, int]  # a pixel at which that JPEG's blocks start
    verdict: Floats  # on any other damage
    is_grey: bool = False  # Such a picture must not be tinted, even if it is stored as RGB.

    def restored(self, samples: Stored, box: Box, strength: float) -> Stored:
        """A new array of a box of (H, W, 1 or 3) samples, less `strength` of their estimated error."""
        x, y = self.origin
        among_blocks = Box(box.left - x, box.top - y, box.right - x, box.bottom - y)
        corners = [(across / BLOCK, down / BLOCK) for across, down in among_blocks.corners]
        blocks = Box(*(BLOCK * side for side in Box.around(corners)))
        read = blocks.grown(REACH)
        colours = _levels(samples, read, self.origin)[None]
        errors = network.errors(colours, self.tables, (read.left, read.top), self.verdict)
        if self.is_grey or samples.shape[2] == 1:
            errors = np.einsum("c,cyx->yx", TO_YCC[0], errors)[None].repeat(samples.shape[2], axis=0)

        white = white_level(samples.dtype)
        change = errors.transpose(1, 2, 0)[among_blocks.within(blocks)] * np.float32(strength * white / 255)
        change += samples[box.top : box.bottom, box.left : box.right]
        if samples.dtype.kind != "f":
            np.rint(change, out=change)
        pixels: Stored = change.clip(0, white, out=change).astype(samples.dtype, order="C")
        return pixels


def history_of(samples: Stored, last: Quantisation | None) -> History | None:
    """What (H, W, 1 or 3) samples have been through, or None if they are clean. It reads a bounded part.

    `last` has the tables of the JPEG that they were decoded from, if they were.
    """
    patches = _patches(samples)
    if not len(patches):
        no_other_damage = network.verdict_signal(np.eye(len(Damage))[Damage.NONE], 0)
        return History(last, (0, 0), no_other_damage) if last else None
    tables, (x, y) = earlier_jpeg(patches, last) or (last, (0, 0))
    evidence = network.evidence(patches[..., y : y + PATCH, x : x + PATCH], tables).mean(axis=0)
    logits, level = evidence[:-1], TYPICAL_LEVEL * np.exp(evidence[-1])
    is_grey = bool((patches == patches[:, :1]).all())
    if is_grey or not _has_palette(patches):  # A grey picture's dots may be a screentone.
        logits[Damage.PALETTE] = -np.inf
    logits[Damage.NONE] += BENEFIT_OF_DOUBT
    likeliest = Damage(logits.argmax())
    if tables is None and likeliest is Damage.NONE:
        return None
    odds = np.exp(CERTAINTY * (logits - logits.max()))
    shares = np.eye(len(Damage))[likeliest] if likeliest in SPECIALISTS else odds / odds.sum()
    return History(tables, (x, y), network.verdict_signal(shares, level), is_grey)


def _has_palette(patches: Floats) -> bool:
    """Whether there are few enough colours for a GIF."""
    red, green, blue = np.rint(patches[..., ::2, ::2]).astype(np.int32).swapaxes(0, 1)
    return len(np.unique(red << 16 | green << 8 | blue)) <= 256


def _patches(samples: Stored) -> Floats:
    """(n, 3, _SIDE, _SIDE) squares from all over the picture, without flat ones, which tell nothing."""
    tops, lefts = (
        np.unique(np.linspace(0, max(length - _SIDE, 0), min(length // PATCH + 1, _PLACES_A_SIDE)) // PERIOD)
        for length in samples.shape[:2]
    )
    corners = [(PERIOD * int(left), PERIOD * int(top)) for top in tops for left in lefts]
    patches = []
    for index in np.random.default_rng(0).permutation(len(corners)):
        x, y = corners[index]
        patch = _levels(samples, Box(x, y, x + _SIDE, y + _SIDE), (0, 0))
        if np.mean(patch[:, 1:, 1:] != patch[:, :-1, :-1]) > 0.05:
            patches.append(patch)
        if len(patches) == PATCHES:
            break
    return np.array(patches)


def _levels(samples: Stored, box: Box, origin: tuple[int, int]) -> Floats:
    """(3, h, w) levels of 255 in a box that is measured from `origin`, and may reach beyond the picture."""
    height, width = samples.shape[:2]
    rows = _continued(box.top, box.bottom, height, origin[1])
    columns = _continued(box.left, box.right, width, origin[0])
    covered = samples[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    if covered.shape[:2] != (len(rows), len(columns)):
        covered = covered.take(rows - rows.min(), axis=0).take(columns - columns.min(), axis=1)
    planes = finite(covered).transpose(2, 0, 1).astype(np.float32, order="C")
    if samples.dtype != np.uint8:
        planes *= 255 / white_level(samples.dtype)
    return np.broadcast_to(planes, (3, *planes.shape[1:]))


def _continued(start: int, stop: int, length: int, origin: int) -> Indices:
    """Indices along one axis. A cut block is filled as encoders fill it, and whole blocks then mirror."""
    missing = -origin % BLOCK  # of the first block
    whole = -(-(missing + length) // BLOCK) * BLOCK
    index = (np.arange(start, stop) + origin + missing) % (2 * whole)
    return (np.minimum(index, 2 * whole - 1 - index) - missing).clip(0, length - 1)
