"""ICC profiles for colours that a file gives only as numbers, or by name."""

import functools
import struct

import imagecodecs
import numpy as np

from viewer.core.pixels import srgb_to_linear

Chromaticities = tuple[tuple[float, float], ...]  # CIE x and y
_D50 = [0.3457, 0.3585, 1]


@functools.lru_cache(maxsize=8)
def profile_of(name: str, corners: Chromaticities, white: tuple[float, float]) -> bytes:
    """A profile with these red, green and blue corners, and the sRGB curve."""
    curve = np.rint(srgb_to_linear(np.linspace(0, 1, 1024)) * 65535).astype(np.uint16)
    primaries = [value for corner in corners for value in (*corner, 1)]
    icc = imagecodecs.cms_profile("rgb", whitepoint=[*white, 1], primaries=primaries, transferfunction=curve)
    return undated(_named(icc, name))


@functools.cache
def srgb_profile(grey: bool) -> bytes:
    if not grey:
        return undated(imagecodecs.cms_profile("srgb"))
    curve = np.rint(srgb_to_linear(np.linspace(0, 1, 256)) * 65535).astype(np.uint16)
    return undated(imagecodecs.cms_profile("gray", whitepoint=_D50, transferfunction=curve))


def linear_profile(name: str, corners: Chromaticities, white: tuple[float, float], grey: bool) -> bytes:
    """A profile for amounts of light with these red, green and blue corners."""
    if grey:
        return undated(imagecodecs.cms_profile("gray", whitepoint=_D50, gamma=1.0))
    primaries = [value for corner in corners for value in (*corner, 1)]
    icc = imagecodecs.cms_profile("rgb", whitepoint=[*white, 1], primaries=primaries, gamma=1.0)
    return undated(_named(icc, f"{name} linear"))


def undated(icc: bytes) -> bytes:
    """The profile with a fixed date in place of today's, so that the same picture gives the same file."""
    return icc[:24] + struct.pack(">6H", 2020, 1, 1, 0, 0, 0) + icc[36:]


def _named(icc: bytes, name: str) -> bytes:
    """The profile with a new description, which is appended. Little CMS calls them all "RGB built-in"."""
    text = name.encode("utf-16-be")
    tag = struct.pack(">4s4xII4sII", b"mluc", 1, 12, b"enUS", len(text), 28) + text
    named = bytearray(icc + tag + bytes(-len(tag) % 4))
    struct.pack_into(">I", named, 0, len(named))
    struct.pack_into(">II", named, icc.index(b"desc", 132) + 4, len(icc), len(tag))
    return bytes(named)
