"""Between stored pixels and linear light, in which a picture is shrunk. Light is float32, premultiplied."""

from functools import cache
from typing import Any

import numpy as np

from viewer.core.arrays import Bytes, Floats, Integers, Stored, Working
from viewer.core.pixels import (
    finite,
    has_alpha,
    linear_to_srgb,
    premultiply,
    quantise,
    srgb_to_linear,
    unpremultiply,
    white_level,
)

# Entries in the table from light to bytes. In the darkest part, one is a twentieth of a level.
_STEPS = 1 << 16


def to_light(stored: Stored) -> Floats:
    if stored.dtype.kind == "f":
        return premultiply(_recode(finite(stored).astype(np.float32, copy=False), encode=False))
    light = _looked_up(stored)
    if has_alpha(stored):
        light[..., -1] = stored[..., -1] / np.float32(white_level(stored.dtype))
    return premultiply(light)


def light_to_working(light: Floats) -> Working:
    return premultiply(_recode(unpremultiply(light), encode=True))


def light_to_stored(light: Floats, like: Stored) -> Stored:
    """Light as pixels of the same type as `like`."""
    straight = unpremultiply(light)
    if like.dtype != np.uint8:
        return quantise(_recode(straight, encode=True), like.dtype)
    stored = _byte_table().take((straight * np.float32(_STEPS)).astype(np.intp), mode="clip")
    if has_alpha(light):
        stored[..., -1] = quantise(straight[..., -1], np.uint8)
    return stored


def _recode(straight: Floats, encode: bool) -> Floats:
    """Put the colours through the sRGB curve, in place."""
    curve = linear_to_srgb if encode else srgb_to_linear
    for channel in range(straight.shape[2] - has_alpha(straight)):
        straight[..., channel] = curve(np.ascontiguousarray(straight[..., channel]))
    return straight


def _looked_up(stored: Stored) -> Floats:
    # Every index is valid, and "clip" spares numpy the check.
    if stored.dtype != np.uint8 or stored.size % 2:
        return _light_table(stored.dtype).take(stored, mode="clip")
    pairs = _pair_table().take(stored.ravel().view(np.uint16), mode="clip")
    return pairs.view(np.float32).reshape(stored.shape)


@cache
def _light_table(stored: np.dtype[Any]) -> Floats:
    return srgb_to_linear(np.linspace(0, 1, int(white_level(stored)) + 1)).astype(np.float32)


@cache
def _pair_table() -> Integers:
    """The light of two bytes as one item, which halves the look-ups."""
    pairs = np.arange(1 << 16, dtype=np.uint16).view(np.uint8)
    return _light_table(pairs.dtype).take(pairs).view(np.uint64)


@cache
def _byte_table() -> Bytes:
    return quantise(linear_to_srgb((np.arange(_STEPS, dtype=np.float32) + 0.5) / _STEPS), np.uint8)
