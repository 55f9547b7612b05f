"""Every method by name, in the order that the window steps through them."""

import importlib
from typing import NamedTuple

from viewer.core.errors import check_choice
from viewer.methods.method import Method


class MethodEntry(NamedTuple):
    module: str  # It defines METHOD, and is imported only when the method is used.
    summary: str


METHODS = {
    "ddt": MethodEntry("surfaces.ddt", "triangles that follow the edges; the extended model"),
    "ddt-basic": MethodEntry("surfaces.ddt_basic", "the same, with each cell deciding alone"),
    "nearest": MethodEntry("surfaces.nearest", "each pixel as a square"),
    "bilinear": MethodEntry("surfaces.bilinear", "the card's own texture filter"),
    "bicubic": MethodEntry("surfaces.bicubic", "Keys's cubic, a = -0.5"),
    "lanczos": MethodEntry("surfaces.lanczos", "the windowed sinc, with three lobes"),
    "zienkiewicz": MethodEntry("surfaces.zienkiewicz", "a cubic over each of ddt's triangles"),
    "adaptive": MethodEntry(
        "refiners.adaptive", "each cell sorted into flat, upright, diagonal or crossover"
    ),
    "directional": MethodEntry("surfaces.directional", "bilinear on parallelograms along edges and ridges"),
    "directional-sharp": MethodEntry("refiners.directional_sharp", "the same, with the edges made steeper"),
    "extensor": MethodEntry("refiners.extensor", "a radial basis over 7x7 pixels"),
    "bilateral": MethodEntry("refiners.bilateral", "a 3x3 mean that shuns unlike colours"),
    "abe": MethodEntry("refiners.abe", "the adaptive bilateral extensor, which keeps to an edge's side"),
    "nedi": MethodEntry("refiners.nedi", "weights fitted to the local covariance"),
    "refined": MethodEntry("refined.doubling", "a small trained network doubles the grid, then triangles"),
}


def method_named(name: str) -> Method:
    """Raises UsageError, with the nearest valid name, for one that is not in the table."""
    check_choice("method", name, METHODS)
    method: Method = importlib.import_module(f"viewer.methods.{METHODS[name].module}").METHOD
    return method
