"""Other libraries' warps, on the same views."""

import importlib.util
from collections.abc import Callable

import numpy as np
from PIL import Image

from viewer.core.arrays import Bytes, Matrix
from viewer.core.geometry import affine
from viewer.core.pixels import Size

NAMES = (("opencv", "bilinear"), ("opencv", "bicubic"), ("pillow", "bicubic"))
Warp = Callable[[Matrix, Size], object]  # takes the homography from output to picture, and the output's size


def available() -> bool:
    return importlib.util.find_spec("cv2") is not None


def warp(library: str, method: str, pixels: Bytes) -> Warp:
    """One of NAMES, ready to warp these 8-bit RGB pixels."""
    return _pillow(Image.fromarray(pixels)) if library == "pillow" else _opencv(pixels, method)


def _opencv(pixels: Bytes, method: str) -> Warp:
    import cv2

    flags = (cv2.INTER_CUBIC if method == "bicubic" else cv2.INTER_LINEAR) | cv2.WARP_INVERSE_MAP

    def run(to_picture: Matrix, size: Size) -> object:
        # OpenCV puts pixels' centres on whole numbers.
        matrix = affine(shift=(-0.5, -0.5)) @ to_picture @ affine(shift=(0.5, 0.5))
        if _is_flat(to_picture):
            return cv2.warpAffine(pixels, matrix[:2], size, flags=flags)
        return cv2.warpPerspective(pixels, matrix, size, flags=flags)

    return run


def _pillow(image: Image.Image) -> Warp:
    def run(to_picture: Matrix, size: Size) -> object:
        terms = (to_picture / to_picture[2, 2]).ravel().tolist()
        if _is_flat(to_picture):
            return image.transform(size, Image.Transform.AFFINE, terms[:6], Image.Resampling.BICUBIC)
        return image.transform(size, Image.Transform.PERSPECTIVE, terms[:8], Image.Resampling.BICUBIC)

    return run


def _is_flat(homography: Matrix) -> bool:
    return bool(np.abs(homography[2, :2]).max() < 1e-12)
