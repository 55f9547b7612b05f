"""Examples for the demosaicing network.

Each is a photograph shrunk, recoloured or pasted into others, so that the network meets fine detail, and
channels that do not agree.
"""

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from viewer.core.arrays import Floats

SIDE = 96

Random = np.random.Generator


def example(pictures: list[Image.Image], random: Random) -> Floats:
    """A (SIDE, SIDE, 3) float32 picture with values from 0 to 1."""
    kind = random.choice(["natural", "muted", "vivid", "collage", "unrelated"], p=[0.3, 0.3, 0.2, 0.16, 0.04])
    colours = _crop(pictures, random)
    if kind == "muted":
        if random.random() < 0.4:
            colours = _collage(colours, pictures, random)
        colours = _muted(colours, pictures, random)
    elif kind == "vivid":
        colours = _vivid(colours, random)
    elif kind == "collage":
        colours = _collage(_vivid(colours, random), pictures, random)
    elif kind == "unrelated":
        colours[..., random.integers(3)] = _crop(pictures, random)[..., 1]
    if kind in ("natural", "muted") and random.random() < 0.5:
        colours = _soft_chroma(colours)
    return _photographed(colours, random)


def _crop(pictures: list[Image.Image], random: Random, shrink: float | None = None) -> Floats:
    areas = np.array([picture.width * picture.height for picture in pictures])
    picture = pictures[random.choice(len(pictures), p=areas / areas.sum())]
    shrink = shrink or (1 if random.random() < 0.6 else random.uniform(1.2, 2.5))
    width, height = (min(SIDE, int(side / shrink)) for side in picture.size)
    left, top = (
        int(random.integers(int(picture.size[i] - side * shrink) + 1))
        for i, side in enumerate((width, height))
    )
    resample = random.choice([Image.Resampling.LANCZOS, Image.Resampling.BOX, Image.Resampling.BICUBIC])
    picture = picture.resize(
        (width, height), resample, (left, top, left + width * shrink, top + height * shrink)
    )
    if random.random() < 0.2:
        picture = picture.filter(ImageFilter.UnsharpMask(0.8, int(random.integers(30, 120)), 0))
    colours = np.pad(np.asarray(picture), ((0, SIDE - height), (0, SIDE - width), (0, 0)), mode="reflect")
    crop: Floats = np.rot90(colours[:: random.choice([1, -1])], int(random.integers(4))) / np.float32(255)
    return crop


def _grey(colours: Floats) -> Floats:
    return colours @ np.array([[0.3], [0.59], [0.11]], np.float32)


def _muted(colours: Floats, pictures: list[Image.Image], random: Random) -> Floats:
    """Sharp detail under weak colour, as in stone, cloth and buildings."""
    tint = colours if random.random() < 0.6 else _crop(pictures, random, 1)
    chroma = (tint - _grey(tint))[..., random.permutation(3)]
    return _grey(colours) + (chroma - _grey(chroma)) * random.uniform(0, 0.5)


def _soft_chroma(colours: Floats) -> Floats:
    """Colour at half the resolution of luma, as in a picture that was once a JPEG or a frame of video."""
    grey = _grey(colours)
    halves = (Image.fromarray(plane).reduce(2) for plane in np.moveaxis(colours - grey, 2, 0))
    planes = [np.asarray(half.resize((SIDE, SIDE), Image.Resampling.BILINEAR)) for half in halves]
    soft: Floats = grey + np.dstack(planes)
    return soft


def _vivid(colours: Floats, random: Random) -> Floats:
    """Other hues, more saturated, and lit by coloured light."""
    colours = colours[..., random.permutation(3)]
    grey = _grey(colours)
    colours = np.clip(grey + (colours - grey) * random.uniform(0.8, 1.8), 0, 1)
    return colours * random.uniform(0.15, 1.1, 3) if random.random() < 0.5 else colours


def _collage(colours: Floats, pictures: list[Image.Image], random: Random) -> Floats:
    """Paste other pictures and flat paints over `colours`, mixing them as light does or as stored values."""
    gamma = random.choice([1, 2.2])
    for _ in range(random.integers(1, 4)):
        layer = _vivid(_crop(pictures, random, 1), random)
        if random.random() < 0.5:
            layer = 0.2 * layer + 0.8 * random.beta(0.5, 0.5, random.choice([1, 3]))
        mask = _mask(random)
        colours = (colours**gamma * (1 - mask) + layer**gamma * mask) ** (1 / gamma)
    return colours


def _mask(random: Random) -> Floats:
    """Polygons, thin lines, rings and a fence, often nearly upright as built things are."""
    side = 4 * SIDE
    mask = Image.new("L", (side, side))
    draw = ImageDraw.Draw(mask)
    for _ in range(random.integers(1, 5)):
        x, y, width, height = (*random.uniform(-0.1, 0.9, 2) * side, *random.uniform(0.05, 0.5, 2) * side)
        stroke = int(random.integers(2, 12))
        shape = random.integers(4)
        if shape == 0:
            draw.polygon(random.uniform(0, side, 6).tolist(), fill=255)
        elif shape == 1:
            draw.ellipse((x, y, x + width, y + height), outline=255, width=stroke)
        elif shape == 2:
            draw.rectangle((x, y, x + width, y + height), outline=255, width=stroke)
        else:
            period = random.uniform(8.5, 32)
            for post in np.arange(x, x + width, period):
                draw.rectangle((post, y, post + period * stroke / 16, y + height), fill=255)
    angle = 90 * random.integers(2) + random.normal(0, random.choice([3, 40]))
    mask = mask.rotate(angle).resize(
        (SIDE, SIDE), random.choice([Image.Resampling.LANCZOS, Image.Resampling.HAMMING])
    )
    rounded: Floats = np.asarray(mask)[..., None] / np.float32(255)
    return rounded


def _photographed(colours: Floats, random: Random) -> Floats:
    """Sometimes in linear light, sometimes noisy, and always rounded."""
    colours = np.clip(colours, 0, 1)
    if random.random() < 0.1:
        colours = colours**2.2
    if random.random() < 0.3:
        colours = colours + random.normal(0, random.uniform(0, 0.012), (SIDE, SIDE, random.choice([1, 3])))
    return (np.rint(np.clip(colours, 0, 1) * 255) / 255).astype(np.float32)
