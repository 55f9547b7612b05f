"""Ties a convolution's weights so that a mirrored or turned input gives the mirrored or turned output.

Each channel is labelled with a small pattern. The square's eight symmetries move one pattern onto another,
and so say how the channels change places (Cohen and Welling's group convolutions, 2016). A kernel is tied by
averaging it over the eight. It stays an ordinary kernel, so the symmetry costs nothing when it is run.
"""

import numpy as np
import torch

from viewer.core.arrays import Indices, Stored

# A field is a set of channels that the symmetries exchange, given by the cells of its first pattern.
Field = tuple[tuple[int, int], ...]
EIGHT_WAYS: Field = ((0, 1),)
SIDES: Field = ((0, 1), (0, 2))
CORNERS: Field = ((0, 0),)
AXES: Field = ((0, 1), (0, 2), (3, 1), (3, 2))
SCALAR: Field = ()


def _images(square: Stored) -> list[Stored]:
    """The eight images of an array whose last two axes are a square."""
    return [np.rot90(side, turns, (-2, -1)) for side in (square, square[..., ::-1]) for turns in range(4)]


def exchanges(fields: list[Field]) -> Indices:
    """(8, channels): where each symmetry sends each channel. CORNERS's are in reading order."""
    columns: list[list[int]] = []
    for field in fields:
        first = np.zeros((4, 4), bool)
        for cell in field:
            first[cell] = True
        patterns = sorted({image.tobytes() for image in _images(first)}, reverse=True)
        start = len(columns)
        for pattern in patterns:
            images = _images(np.frombuffer(pattern, bool).reshape(4, 4))
            columns.append([start + patterns.index(image.tobytes()) for image in images])
    return np.transpose(columns)


def mirror_order(fields: list[Field]) -> Indices:
    """A quarter of some EIGHT_WAYS fields' channels, then their images: across, upside down, and both."""
    images = exchanges(fields)[[0, 4, 6, 2]]
    return images[:, images[0] == images.min(axis=0)].ravel()


class Tie:
    """Averages (..., outputs, inputs x taps) matrices over the symmetries."""

    def __init__(self, outputs: list[Field], inputs: list[Field], side: int) -> None:
        rows = exchanges(outputs)
        columns = exchanges(inputs)
        places = np.arange(rows.shape[1] * columns.shape[1] * side**2).reshape(rows.shape[1], -1, side, side)
        moved = [
            image[np.argsort(row)][:, np.argsort(column)]
            for image, row, column in zip(_images(places), rows, columns, strict=True)
        ]
        _, orbits, sizes = np.unique(np.min(moved, axis=0).ravel(), return_inverse=True, return_counts=True)
        self._orbits = torch.as_tensor(orbits)
        self._sizes = torch.as_tensor(sizes)

    def __call__(self, matrices: torch.Tensor) -> torch.Tensor:
        flat = matrices.reshape(-1, len(self._orbits))
        sums = torch.zeros(len(flat), len(self._sizes)).index_add_(1, self._orbits, flat)
        return (sums / self._sizes).index_select(1, self._orbits).view(matrices.shape)
