"""Every method by name, in the order that the window steps through them."""

import importlib
from typing import NamedTuple

from viewer.core.errors import check_choice
from viewer.methods.method import Method


class Listing(NamedTuple):
    module: str  # It defines METHOD, and is imported only when the method is used.
    summary: str


METHODS = {
    "ddt": Listing("surfaces.ddt", "triangles that follow the edges; the extended model"),
    "ddt-basic": Listing("surfaces.ddt_basic", "the same, with each cell deciding alone"),
    "nearest": Listing("surfaces.nearest", "each pixel as a square"),
    "bilinear": Listing("surfaces.bilinear", "the card's own texture filter"),
    "bicubic": Listing("surfaces.bicubic", "Keys's cubic, a = -0.5"),
    "lanczos": Listing("surfaces.lanczos", "the windowed sinc, with three lobes"),
    "zienkiewicz": Listing("surfaces.zienkiewicz", "a cubic over each of ddt's triangles"),
    "adaptive": Listing("refiners.adaptive", "each cell sorted into flat, upright, diagonal or crossover"),
    "directional": Listing("surfaces.directional", "bilinear on parallelograms along edges and ridges"),
    "directional-sharp": Listing("refiners.directional_sharp", "the same, with the edges made steeper"),
    "extensor": Listing("refiners.extensor", "a radial basis over 7x7 pixels"),
    "bilateral": Listing("refiners.bilateral", "a 3x3 mean that shuns unlike colours"),
    "abe": Listing("refiners.abe", "the adaptive bilateral extensor, which keeps to an edge's side"),
    "nedi": Listing("refiners.nedi", "weights fitted to the local covariance"),
    "refined": Listing("refined.doubling", "a small trained network doubles the grid, then triangles"),
}


def method_named(name: str) -> Method:
    """Raises UsageError, with the nearest valid name, for one that is not in the table."""
    check_choice("method", name, METHODS)
    method: Method = importlib.import_module(f"viewer.methods.{METHODS[name].module}").METHOD
    return method
