"""Photoshop's spot inks: channels that are printed over the picture, each in a colour of its own."""

import colorsys
import struct
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from psd_tools.constants import Resource

from viewer.core.arrays import Floats, Stored
from viewer.core.pixels import bands, quantise, white_level
from viewer.images.colour.spaces import from_cmyk, from_lab

_SPOT = 2  # a kind of channel; the others are saved selections
_RGB, _HSB, _CMYK, _LAB, _GREY = 0, 1, 2, 7, 8


class Ink(NamedTuple):
    channel: int  # counted from the first that is not one of the picture's colours
    colour: Floats  # in sRGB
    solidity: float  # 0 lets what lies below show through, and 1 hides it


def inks_of(resources: dict[int, bytes]) -> list[Ink]:
    """The file's spot inks, from the channels' display information in its new form or its old."""
    if table := resources.get(Resource.DISPLAY_INFO, b"")[4:]:
        layout = struct.Struct(">H8sHB")
    else:
        table, layout = resources.get(Resource.DISPLAY_INFO_OBSOLETE, b""), struct.Struct(">H8sHBx")
    # An ink from a maker's book, such as Pantone's, has a stand-in in a known space.
    stand_ins = resources.get(Resource.ALTERNATE_SPOT_COLORS, b"")[4:]
    alternates = struct.iter_unpack(">4xH8s", stand_ins[: len(stand_ins) // 14 * 14])
    inks = []
    rows = layout.iter_unpack(table[: len(table) - len(table) % layout.size])
    for channel, (space, numbers, percent, kind) in enumerate(rows):
        if kind == _SPOT:
            choices = (_colour(space, numbers), _colour(*next(alternates, (_RGB, bytes(8)))), np.zeros(3))
            inks.append(Ink(channel, next(each for each in choices if each is not None), percent / 100))
    return inks


def _colour(space: int, numbers: bytes) -> Floats | None:
    """One of Photoshop's colour structures in sRGB, or None if its space is private."""
    values = np.frombuffer(numbers, ">u2") / 65535
    hundredths = np.frombuffer(numbers, ">i2").astype(np.float32) / 100
    ways: dict[int, Callable[[], Floats]] = {
        _RGB: lambda: values[:3],
        _HSB: lambda: np.array(colorsys.hsv_to_rgb(*values[:3])),
        _CMYK: lambda: from_cmyk((1 - values).astype(np.float32)[None, None])[0, 0],
        _LAB: lambda: from_lab(hundredths[None, None, :3])[0, 0].clip(0, 1),
        _GREY: lambda: np.full(3, 1 - hundredths[0] / 100),
    }
    return ways[space]() if space in ways else None


def print_over(pixels: Stored, planes: Stored, inks: list[Ink]) -> None:
    """Print inks over sRGB `pixels`, with or without alpha, in place. In `planes`, white is bare paper."""
    white = np.float32(white_level(pixels.dtype))
    for rows in bands(*pixels.shape[:2]):
        band = pixels[rows] / white
        alpha = band[..., 3:] if band.shape[2] > 3 else np.ones_like(band[..., :1])
        on_paper = 1 + (band[..., :3] - 1) * alpha
        for ink in inks:
            coverage = 1 - planes[ink.channel, rows, :, None] / white
            printed = ink.colour * (on_paper + (1 - on_paper) * ink.solidity)
            on_paper += (printed - on_paper) * coverage
            alpha += (1 - alpha) * coverage
        band[..., :3] = 1 + (on_paper - 1) / np.maximum(alpha, 1e-6)
        pixels[rows] = quantise(band, pixels.dtype)
