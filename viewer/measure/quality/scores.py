"""How near a picture is to its original. Pictures are (H, W, 3) RGB on a scale of 0 to 255."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from viewer.core.arrays import Plane, Stored
from viewer.methods.isophotes import bending, gradient

SSIM_WINDOW = 11
_PERFECT = 100.0  # Decibels for equal pictures. Infinity would swamp every mean, and JSON cannot hold it.
_EDGE = 15  # Levels a pixel: the one threshold above 5 that Wang's Tables 5-1 to 5-3 all have.


@dataclass(frozen=True)
class Scores:
    mse: float
    mse_red: float
    mse_green: float
    mse_blue: float
    psnr_rgb: float
    psnr_luma: float
    ssim: float
    zigzag: float | None  # None for a picture without edges


def score(original: Stored, restored: Stored, border: int = 0) -> Scores:
    """Every score, with `border` pixels shaved from each side. At least SSIM_WINDOW must be left."""
    height, width = original.shape[:2]
    inner = np.s_[border : height - border, border : width - border]
    original = original[inner]
    restored = restored[inner]
    red, green, blue = (mse(original[..., channel], restored[..., channel]) for channel in range(3))
    wanted = luma(original)
    got = luma(restored)
    return Scores(
        mse=(red + green + blue) / 3,
        mse_red=red,
        mse_green=green,
        mse_blue=blue,
        psnr_rgb=psnr((red + green + blue) / 3),
        psnr_luma=psnr(mse(wanted, got)),
        ssim=ssim(wanted, got),
        zigzag=zigzag((got - 16) * (255 / 219)),
    )


def luma(rgb: Stored) -> Plane:
    """BT.601 luma in the studio range of 16 to 235, as papers on enlargement report it."""
    plane: Plane = 16 + rgb @ (np.array([0.299, 0.587, 0.114]) * (219 / 255))
    return plane


def mse(first: Stored, second: Stored) -> float:
    return float(np.mean(np.square(np.subtract(first, second, dtype=np.float64))))


def psnr(error: float) -> float:
    """A mean squared error in decibels below white, at most 100."""
    return min(10 * math.log10(255**2 / error), _PERFECT) if error else _PERFECT


def ssim(first: Plane, second: Plane) -> float:
    """Two planes' mean structural similarity, in a Gaussian window of sigma 1.5 (Riehle 2006, §5.1.1)."""
    first = first.astype(np.float64)
    second = second.astype(np.float64)
    mean_first = _local_mean(first)
    mean_second = _local_mean(second)
    product = mean_first * mean_second
    squares = mean_first**2 + mean_second**2
    covariance = _local_mean(first * second) - product
    variances = _local_mean(first**2 + second**2) - squares
    c1 = (0.01 * 255) ** 2
    c2 = (0.03 * 255) ** 2
    return float(np.mean((2 * product + c1) * (2 * covariance + c2) / ((squares + c1) * (variances + c2))))


def zigzag(plane: Plane) -> float | None:
    """The mean curvature of the isophotes on a plane's edges, in radians a pixel (Wang 2004, §5.5.1).

    The thesis does not say where in a cell it takes the curvature. The middle favours no direction.
    """
    bend, steepness = (part[1:-2, 1:-2] for part in bending(*gradient(plane.astype(np.float32))))
    edges = steepness > _EDGE
    return float(np.mean(bend[edges] / steepness[edges] ** 3, dtype=np.float64)) if edges.any() else None


def _local_mean(plane: Plane) -> Plane:
    weights = np.exp(-0.5 * ((np.arange(SSIM_WINDOW) - SSIM_WINDOW // 2) / 1.5) ** 2)
    weights /= weights.sum()
    for _ in range(2):  # Down the columns both times, which is the fast way through memory.
        plane = (sliding_window_view(np.ascontiguousarray(plane), SSIM_WINDOW, axis=0) @ weights).T
    return plane
