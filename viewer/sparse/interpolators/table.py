"""The six ways to fill in a sparse mesh, from chapter 3 of Janák's thesis, by name."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from viewer.core.errors import check_choice

if TYPE_CHECKING:
    from viewer.sparse.mesh import Sampler, SparseMesh

INTERPOLATORS = ("linear", "zienkiewicz", "bezier", "coons", "voronoi", "natural")


def interpolator(mesh: "SparseMesh", name: str) -> "Sampler":
    """A function from points of the picture, x and y as (n,), to (n, C) working pixels.

    The set-up is done here, once. `zienkiewicz`, `coons` and `voronoi` can overshoot the vertices' colours.
    """
    check_choice("interpolator", name, INTERPOLATORS)
    samplers = [sheet.sampler(_surface(sheet, name)) for sheet in mesh.planes or (mesh,)]
    return lambda x, y: np.hstack([sample(x, y) for sample in samplers])


def _surface(mesh: "SparseMesh", name: str) -> "Sampler":
    # Imported here, since the window needs only the names until it opens a mesh.
    from viewer.sparse.interpolators.curved_patches import bezier, coons
    from viewer.sparse.interpolators.voronoi import natural, voronoi
    from viewer.sparse.interpolators.zienkiewicz import zienkiewicz

    makers: dict[str, Callable[[SparseMesh], Sampler]] = {
        "linear": lambda mesh: mesh.sample,
        "zienkiewicz": zienkiewicz,
        "bezier": bezier,
        "coons": coons,
        "voronoi": voronoi,
        "natural": natural,
    }
    return makers[name](mesh)
