"""Textures combined with a picture: transfer (Su 2003, §6.4) and constrained synthesis (§6.5)."""

from collections.abc import Sequence

import numpy as np

from viewer.core.arguments import UnsuitableError
from viewer.core.arrays import Floats, Indices, Plane, Stored
from viewer.core.errors import import_extra
from viewer.core.pixels import has_alpha, luminance, quantise, to_working, unpremultiply, white_level
from viewer.textures.quilt import QuiltOptions, grown

_YIQ_Y = np.array([0.299, 0.587, 0.114], np.float32)
_MOST_COLOURS = 1 << 16  # pixels of a map that are looked at to find its regions' colours


def with_brightness_of(base: Stored, other: Stored, share: float) -> Stored:
    """`base`, with the Y of YIQ moved by `share` towards that of `other`, as far as that is opaque.

    Adding the same to R, G and B changes Y by just that, and I and Q not at all.
    """
    result = unpremultiply(to_working(base))
    source = unpremultiply(to_working(other))
    weight = share * source[..., -1] if has_alpha(source) else share
    colours = result[..., :-1] if has_alpha(result) else result
    colours += (weight * (_brightness(source) - _brightness(result)))[..., None]
    return quantise(result, base.dtype)


def _brightness(values: Floats) -> Plane:
    return values[..., :3] @ _YIQ_Y if values.shape[2] >= 3 else values[..., 0]


def constrained(samples: Sequence[Stored], regions: Stored, each_options: Sequence[QuiltOptions]) -> Stored:
    """The regions of a map, from darkest to lightest, each filled with its own sample's texture."""
    labels = _labels(regions, len(samples))
    samples = _alike(samples)
    result = np.zeros((*labels.shape, samples[0].shape[2]), samples[0].dtype)
    boxes = import_extra("scipy.ndimage", "studio", "texture synthesis").find_objects(labels + 1)
    for label, box in enumerate(boxes):
        if box:
            inside = labels[box] == label
            result[box][inside] = grown(samples[label], inside.shape[::-1], each_options[label])[inside]
    return result


def _labels(regions: Stored, count: int) -> Indices:
    """Sort a map's pixels into `count` clusters of colour, so that soft edges and noise do no harm."""
    vq = import_extra("scipy.cluster.vq", "studio", "texture synthesis")
    colours = to_working(regions).reshape(-1, regions.shape[2]).astype(np.float64)
    # Start from the darkest colour, then always from the one farthest from all so far.
    centres = [colours[luminance(colours[None]).argmin()]]
    distance = np.full(len(colours), np.inf)
    while len(centres) < count:
        distance = np.minimum(distance, np.square(colours - centres[-1]).sum(axis=1))
        if not distance.any():
            raise UnsuitableError(
                "regions", f"the map needs a colour for each of {count} samples, but has {len(centres)}"
            )
        centres.append(colours[distance.argmax()])
    some = np.vstack([centres, colours[:: 1 + len(colours) // _MOST_COLOURS]])
    means = vq.kmeans2(some, np.array(centres), minit="matrix")[0]
    means = means[np.lexsort([means[:, -1], luminance(means[None])[0]])]
    labels: Indices = vq.vq(colours, means)[0].reshape(regions.shape[:2])
    return labels


def _alike(samples: Sequence[Stored]) -> list[Stored]:
    """The samples in the deepest of their types, with colour and alpha if any has them."""
    dtype = np.result_type(*samples)
    colour = any(sample.shape[2] >= 3 for sample in samples)
    alpha = any(map(has_alpha, samples))
    alike = []
    for sample in samples:
        if sample.dtype != dtype:
            sample = quantise(sample / white_level(sample.dtype), dtype)
        if colour and sample.shape[2] < 3:
            sample = np.dstack([sample[..., [0, 0]], sample])
        if alpha and not has_alpha(sample):
            sample = np.dstack([sample, np.full(sample.shape[:2], white_level(dtype), dtype)])
        alike.append(sample)
    return alike
