"""Colour spaces that files give by their primaries and a curve, and plain CMYK and Lab.

Most formats name both by numbers from ITU-T H.273, its *code points*. The values here are from its tables.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from viewer.core.arrays import Floats, Matrix, Stored
from viewer.core.pixels import BAND, finite, linear_to_srgb, luminance, quantise, srgb_to_linear, white_level

_REFERENCE_WHITE = 203  # cd/m², the white of paper in an HDR picture (ITU-R BT.2408)
_KNEE = 0.75  # HDR light above this is compressed into what is left below 1

Chromaticity = tuple[float, float]  # CIE x and y
D65 = (0.3127, 0.3290)
D50 = (0.3457, 0.3585)
_ILLUMINANT_C = (0.310, 0.316)
_BRADFORD = np.array([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]])


class UnusableColoursError(Exception):
    """A profile cannot be used. The message completes the sentence "the colour profile ..."."""


class Conversion(NamedTuple):
    """A way to sRGB, or to `icc`. `apply` takes (H, W, C) colours without alpha, and keeps their dtype."""

    name: str
    apply: Callable[[Stored], Stored] | None  # None if the colours need no conversion
    band: int = BAND  # pixels to hand it at once
    to_file_primaries: Matrix | None = None  # as in Picture
    complaint: str = ""
    loses_colours: bool = True  # whether some of the file's colours may be clipped or merged
    icc: bytes = b""  # the result's profile, if it keeps a gamut of its own


class Primaries(NamedTuple):
    name: str
    red: Chromaticity
    green: Chromaticity
    blue: Chromaticity
    white: Chromaticity = D65

    @classmethod
    def of(
        cls, red: Chromaticity, green: Chromaticity, blue: Chromaticity, white: Chromaticity
    ) -> "Primaries":
        """The well-known primaries that these round to, or else these. Writers that know none give zeros."""
        if not np.any([red, green, blue]):
            return SRGB
        given = cls("own primaries", red, green, blue, white)
        known = (*PRIMARIES.values(), *_UNNUMBERED)
        return next((each for each in known if np.allclose(each[1:], given[1:], rtol=0, atol=1e-3)), given)

    def to_srgb(self, adapted: bool = True) -> Matrix:
        """The matrix to linear sRGB. If `adapted`, this white becomes sRGB's, by Bradford's transform."""
        try:
            with np.errstate(all="ignore"):
                to_xyz = self._to_xyz()
                if adapted:
                    gains = (_BRADFORD @ _xyz(D65)) / (_BRADFORD @ _xyz(self.white))
                    to_xyz = np.linalg.solve(_BRADFORD, gains[:, None] * _BRADFORD) @ to_xyz
                matrix = np.linalg.solve(SRGB._to_xyz(), to_xyz)
                if np.linalg.cond(matrix) < 1e6:
                    return matrix.astype(np.float32)
        except np.linalg.LinAlgError:
            pass
        raise UnusableColoursError("has impossible primaries")

    def _to_xyz(self) -> Matrix:
        columns: Matrix = np.array([(x, y, 1 - x - y) for x, y in (self.red, self.green, self.blue)]).T
        strengths: Floats = np.linalg.solve(columns, _xyz(self.white))
        return columns * strengths


def _xyz(chromaticity: Chromaticity) -> Floats:
    x, y = chromaticity
    return np.array([x, y, 1 - x - y], np.float64) / y


SRGB = Primaries("sRGB", (0.640, 0.330), (0.300, 0.600), (0.150, 0.060))
_SMPTE_170 = Primaries("SMPTE 170M", (0.630, 0.340), (0.310, 0.595), (0.155, 0.070))
_P3 = Primaries("Display P3", (0.680, 0.320), (0.265, 0.690), (0.150, 0.060))
PRIMARIES = {
    1: SRGB,
    2: SRGB,  # unspecified
    4: Primaries("NTSC", (0.67, 0.33), (0.21, 0.71), (0.14, 0.08), _ILLUMINANT_C),
    5: Primaries("BT.601", (0.640, 0.330), (0.290, 0.600), (0.150, 0.060)),
    6: _SMPTE_170,
    7: _SMPTE_170,
    8: Primaries("film", (0.681, 0.319), (0.243, 0.692), (0.145, 0.049), _ILLUMINANT_C),
    9: Primaries("Rec. 2020", (0.708, 0.292), (0.170, 0.797), (0.131, 0.046)),
    10: Primaries("XYZ", (1, 0), (0, 1), (0, 0), (1 / 3, 1 / 3)),
    11: _P3._replace(name="DCI P3", white=(0.314, 0.351)),
    12: _P3,
    22: Primaries("EBU 3213", (0.630, 0.340), (0.295, 0.605), (0.155, 0.077)),
}
XYZ = PRIMARIES[10]
_UNNUMBERED = (
    Primaries("Adobe RGB", (0.64, 0.33), (0.21, 0.71), (0.15, 0.06)),
    Primaries("ACES AP0", (0.7347, 0.2653), (0, 1), (0.0001, -0.077), (0.32168, 0.33767)),
    Primaries("ACES AP1", (0.713, 0.293), (0.165, 0.830), (0.128, 0.044), (0.32168, 0.33767)),
)


class Curve(NamedTuple):
    """From a signal of 0 to 1 to light, with 1.0 for the white of paper."""

    name: str
    to_light: Callable[[Floats], Floats]
    is_hdr: bool = False

    @classmethod
    def of_gamma(cls, gamma: float) -> "Curve":
        """The curve of a gamma. Programs write 2.2 when they mean sRGB, whose curve it nearly is."""
        if abs(gamma - 2.2) < 0.025:
            return SRGB_CURVE
        return LINEAR if gamma == 1 else _power(gamma)


def _power(gamma: float) -> Curve:
    return Curve(f"gamma {gamma:.3g}", lambda signal: np.copysign(np.abs(signal) ** gamma, signal))


def _pq(signal: Floats) -> Floats:
    """SMPTE ST 2084."""
    root = signal.clip(0, 1) ** (32 / 2523)
    nits: Floats = 10000 * (np.maximum(root - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * root)) ** (
        8192 / 1305
    )
    return nits / _REFERENCE_WHITE


def _hlg(signal: Floats) -> Floats:
    """ITU-R BT.2100 hybrid log-gamma, as far as the scene's light."""
    bright: Floats = (np.exp((signal.clip(0, 1) - 0.55991073) / 0.17883277) + 0.28466892) / 12
    return np.where(signal <= 0.5, signal.clip(0) ** 2 / 3, bright)


def _logarithmic(decades: float) -> Curve:
    return Curve("logarithmic", lambda signal: np.where(signal > 0, 10 ** (decades * (signal - 1)), 0))


SRGB_CURVE = Curve("", srgb_to_linear)
BT_709 = Curve("BT.709", lambda v: np.where(v < 0.081, v / 4.5, ((v.clip(0) + 0.099) / 1.099) ** (1 / 0.45)))
LINEAR = Curve("linear", lambda signal: signal)
PQ = Curve("PQ", _pq, is_hdr=True)
HLG = Curve("HLG", _hlg, is_hdr=True)
CURVES = {
    # Browsers show stills that carry a video camera's curve as sRGB, and so do we.
    **dict.fromkeys((1, 2, 6, 7, 11, 12, 13, 14, 15), SRGB_CURVE),
    4: _power(2.2),
    5: _power(2.8),
    8: LINEAR,
    9: _logarithmic(2),
    10: _logarithmic(2.5),
    16: PQ,
    17: Curve("SMPTE 428", lambda signal: signal.clip(0) ** 2.6 * (52.37 / 48)),
    18: HLG,
}


@dataclass(frozen=True)
class ColourSpace:
    primaries: Primaries = SRGB
    curve: Curve = SRGB_CURVE
    narrow: bool = False  # black is at 16 and white at 235, as in video
    adapted: bool = True  # whether the space's white is shown as the screen's
    unknown: str = ""  # code points that mean nothing to us

    @classmethod
    def of_code_points(cls, primaries: int, transfer: int, narrow: bool = False) -> "ColourSpace":
        if primaries not in PRIMARIES or transfer not in CURVES:
            return cls(unknown=f"primaries {primaries}, transfer {transfer}")
        return cls(PRIMARIES[primaries], CURVES[transfer], narrow)

    def conversion(self, dtype: np.dtype, keep_gamut: bool = False) -> Conversion:
        """With `keep_gamut`, integers keep their primaries. Raises UnusableColoursError."""
        if self.unknown:
            raise UnusableColoursError(f"names an unknown space ({self.unknown})")
        if self == ColourSpace():
            return Conversion("", None)
        matrix = None if self.primaries is SRGB else self.primaries.to_srgb(self.adapted)
        name = f"{self.primaries.name} {self.curve.name}".strip()
        if dtype.kind == "f":
            back = np.eye(3) if matrix is None else np.linalg.inv(matrix)
            return Conversion(
                name,
                lambda band: encode(self._displayed(self._light(band, dtype), matrix), dtype),
                to_file_primaries=back if self.curve is LINEAR else None,
                loses_colours=self.curve.is_hdr,
            )
        if keep_gamut and matrix is not None and self.adapted and self.primaries is not XYZ:
            from viewer.images.colour.describing import profile_of

            own = self.primaries
            icc = profile_of(own.name, (own.red, own.green, own.blue), own.white)
            return replace(self, primaries=SRGB).conversion(dtype)._replace(name=name, icc=icc)
        light = self._light(fractions(np.arange(int(white_level(dtype)) + 1).astype(dtype)), dtype)
        if matrix is None and not self.curve.is_hdr:
            return Conversion(name, encode(light, dtype).take, loses_colours=False)
        return Conversion(name, lambda band: encode(self._displayed(light.take(band), matrix), dtype))

    def _light(self, signal: Floats, dtype: np.dtype) -> Floats:
        if self.narrow and dtype.kind != "f":
            level = (white_level(dtype) + 1) / 256 / white_level(dtype)
            signal = ((signal - 16 * level) / (219 * level)).clip(0)
        return self.curve.to_light(signal).astype(np.float32, copy=False)

    def _displayed(self, light: Floats, matrix: Matrix | None) -> Floats:
        """In sRGB's primaries, with HDR highlights brought within reach."""
        if self.curve is HLG:  # on its reference display of 1000 cd/m²
            light = light * luminance(light)[..., None] ** 0.2 * (1000 / _REFERENCE_WHITE)
        if matrix is not None and light.shape[2] == 3:
            light = finite(light) @ matrix.T
        return _roll_off(light) if self.curve.is_hdr else light


def _roll_off(light: Floats) -> Floats:
    """Bring highlights smoothly below 1, keeping their hue."""
    peak: Floats = np.maximum(light.max(axis=-1, keepdims=True), _KNEE)
    excess: Floats = (peak - _KNEE) / (1 - _KNEE)
    return light * ((_KNEE + (1 - _KNEE) * excess / (1 + excess)) / peak)


def encode(linear: Floats, dtype: np.dtype) -> Stored:
    """Linear sRGB light as stored values. Only floats keep colours outside the gamut."""
    return quantise(linear_to_srgb(linear if dtype.kind == "f" else np.clip(linear, 0, 1)), dtype)


def fractions(band: Stored) -> Floats:
    """Stored values as float32, with 1.0 for white."""
    return finite(band).astype(np.float32) / np.float32(white_level(band.dtype))


def from_cmyk(band: Stored) -> Stored:
    """Ideal inks, for files that name no press."""
    paper = 1 - fractions(band)
    return quantise(paper[..., :3] * paper[..., 3:], band.dtype)


# From XYZ relative to a D50 white of (1, 1, 1): the inverse of the sRGB profile's colorants.
_COLORANTS = np.array([[0.43607, 0.38515, 0.14307], [0.22249, 0.71687, 0.06061], [0.01392, 0.09708, 0.71410]])
_LAB_XYZ_TO_SRGB = np.linalg.inv(_COLORANTS / _COLORANTS.sum(axis=1, keepdims=True)).astype(np.float32)


def from_lab(band: Stored) -> Stored:
    """CIE L*a*b* under D50."""
    values = fractions(band)
    if band.dtype.kind != "f":
        middle = (white_level(band.dtype) + 1) / 2
        values[..., 0] *= 100
        values[..., 1:] = (band[..., 1:] - np.float32(middle)) * np.float32(128 / middle)
    y = (values[..., 0] + 16) / 116
    roots = np.stack([y + values[..., 1] / 500, y, y - values[..., 2] / 200], axis=-1)
    xyz = np.where(roots > 6 / 29, roots**3, (roots - 4 / 29) * (108 / 841))
    return encode(xyz @ _LAB_XYZ_TO_SRGB.T, band.dtype)
