"""The six ways to fill in a sparse mesh, from chapter 3 of Janák's thesis, by name."""

import importlib
from typing import TYPE_CHECKING

import numpy as np

from viewer.core.errors import check_choice

if TYPE_CHECKING:
    from viewer.sparse.mesh import Sampler, SparseMesh

# Each is the function of its name in that module, which is imported only when it is used.
_MODULES = {
    "zienkiewicz": "zienkiewicz",
    "bezier": "curved_patches",
    "coons": "curved_patches",
    "voronoi": "voronoi",
    "natural": "voronoi",
}
INTERPOLATORS = ("linear", *_MODULES)


def interpolator(mesh: "SparseMesh", name: str) -> "Sampler":
    """A function from points of the picture, x and y as (n,), to (n, C) working pixels.

    The set-up is done here, once. `zienkiewicz`, `coons` and `voronoi` can overshoot the vertices' colours.
    """
    check_choice("interpolator", name, INTERPOLATORS)
    samplers = [sheet.sampler(_surface(sheet, name)) for sheet in mesh.planes or (mesh,)]
    return lambda x, y: np.hstack([sample(x, y) for sample in samplers])


def _surface(mesh: "SparseMesh", name: str) -> "Sampler":
    if name == "linear":
        return mesh.sample
    module = importlib.import_module(f"viewer.sparse.interpolators.{_MODULES[name]}")
    sampler: Sampler = getattr(module, name)(mesh)
    return sampler
