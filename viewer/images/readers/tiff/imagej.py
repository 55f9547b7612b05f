"""ImageJ's stacks, whose description says how their planes make up pictures."""

from collections.abc import Callable
from typing import Any

import numpy as np

from viewer.core.arrays import Floats, Stored
from viewer.core.pixels import bands, quantise, white_level
from viewer.images.colour.ranges import UNIT
from viewer.images.readers.reader import Decoded

# The channels' colours, if the file stores none: red, green, blue, grey, cyan, magenta and yellow.
_COLOURS = np.array([(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1), (0, 1, 1), (1, 0, 1), (1, 1, 0)], np.float32)


class Stack:
    def __init__(self, description: dict[str, Any], planes: int, is_grey: bool) -> None:
        self.description = description
        channels = description.get("channels", 1)
        self.channels = (
            channels
            if is_grey and isinstance(channels, int) and channels > 1 and not planes % channels
            else 1
        )
        self.mode = description.get("mode") if self.channels > 1 else None
        self.planes_to_a_page = self.channels if self.mode == "composite" else 1
        self.pages = planes // self.planes_to_a_page

    def page(self, number: int, read_plane: Callable[[int], Decoded]) -> Decoded:
        """The picture as ImageJ shows it: each channel over its own range, and in its own colours."""
        planes = range(number * self.planes_to_a_page, (number + 1) * self.planes_to_a_page)
        decoded = read_plane(planes[0])
        if self.mode in ("composite", "color"):
            parts = [decoded, *map(read_plane, planes[1:])]
            decoded.samples = self._blended(
                [part.samples[..., 0] for part in parts], planes[0] % self.channels
            )
            decoded.damage = max(part.damage for part in parts)
            decoded.model = None
            decoded.bits = 0
            decoded.display_range = UNIT
        elif stated := self._range(planes[0] % self.channels):
            white = white_level(decoded.samples.dtype) if decoded.samples.dtype.char in "BH" else 1
            decoded.display_range = (stated[0] / white, stated[1] / white)
        if self.pages > 1 or self.channels > 1 or decoded.display_range or "unit" in self.description:
            decoded.left_out = "what ImageJ keeps in it"
        return decoded

    def _range(self, channel: int) -> tuple[float, float] | None:
        ends = tuple(self.description.get("Ranges", ()))[2 * channel : 2 * channel + 2]
        low, high = ends if len(ends) == 2 else (self.description.get("min"), self.description.get("max"))
        if isinstance(low, int | float) and isinstance(high, int | float) and 0 < high - low < np.inf:
            return low, high
        return None

    def _blended(self, planes: list[Stored], first_channel: int) -> Stored:
        """The sum of the channels' colours."""
        dtype = np.uint8 if planes[0].dtype == np.uint8 else np.uint16
        ranges = [
            self._range(channel) or _extremes(plane) for channel, plane in enumerate(planes, first_channel)
        ]
        tables = [self._table(first_channel + index) for index in range(len(planes))]
        result = np.empty((*planes[0].shape, 3), dtype)
        for rows in bands(*planes[0].shape):
            total = np.zeros(result[rows].shape, np.float32)
            for plane, (low, high), table in zip(planes, ranges, tables, strict=True):
                total += table[
                    quantise(np.nan_to_num((plane[rows] - np.float32(low)) / (high - low)), np.uint16)
                ]
            result[rows] = quantise(total, dtype)
        return result

    def _table(self, channel: int) -> Floats:
        """The colour of each 16-bit level."""
        levels = np.linspace(0, 1, 1 << 16, dtype=np.float32)
        stored = np.reshape(self.description.get("LUTs", ()), (-1, 3, 256))
        if channel >= len(stored):
            return np.outer(levels, _COLOURS[channel % len(_COLOURS)])
        return np.stack([np.interp(255 * levels, range(256), row / 255) for row in stored[channel]], axis=1)


def _extremes(plane: Stored) -> tuple[float, float]:
    """The range that ImageJ shows if none is stated: 0 to 255 for bytes, and otherwise the plane's own."""
    if plane.dtype == np.uint8:
        return 0, 255
    values = plane[np.isfinite(plane)]
    low, high = (float(values.min()), float(values.max())) if values.size else UNIT
    return (low, high) if low < high else (0, max(high, 1))
