"""Every method by name, in the order that the window steps through them."""

import importlib

from viewer.errors import check_choice
from viewer.methods.base import Method

# Each is the METHOD of the module of the same name, which is imported only when it is used.
METHODS = {
    "ddt": "triangles that follow the edges; the extended model",
    "ddt-basic": "the same, with each cell deciding alone",
    "nearest": "each pixel as a square",
    "bilinear": "the card's own texture filter",
    "bicubic": "Keys's cubic, a = -0.5",
    "refined": "a small trained network doubles the grid, then triangles",
}


def method_named(name: str) -> Method:
    """Raises UsageError, with the nearest valid name, for one that is not in the table."""
    check_choice("method", name, METHODS)
    return importlib.import_module(f"viewer.methods.{name.replace('-', '_')}").METHOD
