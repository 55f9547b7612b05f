"""Every method by name, in the order that the window steps through them."""

import importlib

from viewer.core.errors import check_choice
from viewer.methods.base import Method

METHODS = {
    "ddt": "triangles that follow the edges; the extended model",
    "ddt-basic": "the same, with each cell deciding alone",
    "nearest": "each pixel as a square",
    "bilinear": "the card's own texture filter",
    "bicubic": "Keys's cubic, a = -0.5",
    "lanczos": "the windowed sinc, with three lobes",
    "zienkiewicz": "a cubic over each of ddt's triangles",
    "adaptive": "each cell sorted into flat, upright, diagonal or crossover",
    "directional": "bilinear on parallelograms that follow edges and ridges",
    "directional-sharp": "the same, with the edges made steeper",
    "extensor": "a radial basis over 7x7 pixels",
    "bilateral": "a 3x3 mean that shuns unlike colours",
    "abe": "the adaptive bilateral extensor, which keeps to an edge's side",
    "nedi": "weights fitted to the local covariance",
    "refined": "a small trained network doubles the grid, then triangles",
}
_REFINERS = ("adaptive", "directional-sharp", "extensor", "bilateral", "abe", "nedi")
# Each method is the METHOD of its module, which is imported only when it is used.
_MODULES = {
    name: f"{'refiners' if name in _REFINERS else 'surfaces'}.{name.replace('-', '_')}" for name in METHODS
} | {"refined": "refined.method"}


def method_named(name: str) -> Method:
    """Raises UsageError, with the nearest valid name, for one that is not in the table."""
    check_choice("method", name, METHODS)
    return importlib.import_module(f"viewer.methods.{_MODULES[name]}").METHOD
