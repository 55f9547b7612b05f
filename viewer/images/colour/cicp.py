"""Colour spaces that HEIC, AVIF and PNG name by two numbers from ITU-T H.273, in place of an ICC profile."""

from collections.abc import Callable

import numpy as np

from viewer.core.pixels import Array, luminance, srgb_to_linear
from viewer.images.colour.profiles import Conversion, UnusableProfileError, encode, fractions

_REFERENCE_WHITE = 203  # cd/m², the white of paper in an HDR picture (ITU-R BT.2408)
_KNEE = 0.75  # HDR light above this is compressed into what is left below 1

_D65 = (0.3127, 0.3290)
_SRGB = ("sRGB", ((0.640, 0.330), (0.300, 0.600), (0.150, 0.060)))
_SMPTE_170 = ("SMPTE 170M", ((0.630, 0.340), (0.310, 0.595), (0.155, 0.070)))
_PRIMARIES = {
    1: _SRGB,
    2: _SRGB,  # unspecified
    5: ("BT.601", ((0.640, 0.330), (0.290, 0.600), (0.150, 0.060))),
    6: _SMPTE_170,
    7: _SMPTE_170,
    9: ("Rec. 2020", ((0.708, 0.292), (0.170, 0.797), (0.131, 0.046))),
    12: ("Display P3", ((0.680, 0.320), (0.265, 0.690), (0.150, 0.060))),
}


def _pq(signal: Array) -> Array:
    """SMPTE ST 2084."""
    root = signal ** (32 / 2523)
    nits = 10000 * (np.maximum(root - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * root)) ** (8192 / 1305)
    return nits / _REFERENCE_WHITE


def _hlg(signal: Array) -> Array:
    """ITU-R BT.2100 hybrid log-gamma, on its reference display of 1000 cd/m²."""
    bright = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
    scene = np.where(signal <= 0.5, signal**2 / 3, bright)
    return scene * luminance(scene)[..., None] ** 0.2 * (1000 / _REFERENCE_WHITE)


# Browsers show stills that carry a video camera's curve (1, 6, 14, 15) as sRGB, and so do we.
_CURVES: dict[int, tuple[str, Callable[[Array], Array]]] = {
    **dict.fromkeys((1, 2, 6, 13, 14, 15), ("", srgb_to_linear)),
    4: ("gamma 2.2", lambda signal: signal**2.2),
    5: ("gamma 2.8", lambda signal: signal**2.8),
    8: ("linear", lambda signal: signal),
    16: ("PQ", _pq),
    18: ("HLG", _hlg),
}


def from_code_points(primaries: int, transfer: int) -> tuple[str, Conversion | None]:
    """The space's name and its conversion; no name and None for sRGB. Raises UnusableProfileError."""
    if primaries not in _PRIMARIES or transfer not in _CURVES:
        raise UnusableProfileError(f"names an unknown space (primaries {primaries}, transfer {transfer})")
    (gamut, corners), (curve, to_light) = _PRIMARIES[primaries], _CURVES[transfer]
    if gamut == "sRGB" and not curve:
        return "", None
    matrix = np.linalg.solve(_to_xyz(_SRGB[1]), _to_xyz(corners)).astype(np.float32)

    def convert(band: Array) -> Array:
        light = to_light(fractions(band))
        if band.shape[2] == 3:
            light = light @ matrix.T
        return encode(_roll_off(light) if curve in ("PQ", "HLG") else light, band.dtype)

    return f"{gamut} {curve}".strip(), convert


def _to_xyz(corners: tuple[tuple[float, float], ...]) -> Array:
    columns = np.array([(x / y, 1, (1 - x - y) / y) for x, y in (*corners, _D65)]).T
    return columns[:, :3] * np.linalg.solve(columns[:, :3], columns[:, 3])


def _roll_off(light: Array) -> Array:
    """Bring highlights smoothly below 1, keeping their hue."""
    peak = np.maximum(light.max(axis=-1, keepdims=True), _KNEE)
    excess = (peak - _KNEE) / (1 - _KNEE)
    return light * ((_KNEE + (1 - _KNEE) * excess / (1 + excess)) / peak)
