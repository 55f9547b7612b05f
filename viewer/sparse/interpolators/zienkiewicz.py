"""Zienkiewicz's cubic triangle, from the colours and slopes at its corners (Janák, §3.2)."""

import numpy as np

from viewer.core.arrays import Floats, Working
from viewer.sparse.mesh import Sampler, SparseMesh
from viewer.sparse.triangles import areas, barycentric_maps

_LEVELS = 255  # the height of white, in pixels, when the picture is seen as a terrain


def gradients(mesh: SparseMesh) -> Floats:
    """The (N, 2, C) slopes at the vertices, from the unit normals around each, weighted by area."""
    slopes = np.einsum("mkd,mkc->mdc", barycentric_maps(mesh.corners)[..., :2], mesh.working[mesh.triangles])
    # A unit normal leans over as its triangle gets steeper, so an edge hardly tilts the flat part beside it.
    weights = areas(mesh.corners)[:, None, None] / np.sqrt(
        1 + ((_LEVELS * slopes) ** 2).sum(1, keepdims=True)
    )
    sums = np.zeros((len(mesh.points), 3, slopes.shape[2]))
    np.add.at(sums, mesh.triangles, np.concatenate([weights * slopes, weights], axis=1)[:, None])
    return sums[:, :2] / sums[:, 2:]


def zienkiewicz(mesh: SparseMesh, slopes: Floats | None = None) -> Sampler:
    """The surface through the vertices with the given (N, 2, C) slopes there, or with estimated ones."""
    at_corners = (gradients(mesh) if slopes is None else slopes)[mesh.triangles]
    # Nine numbers a triangle: each corner's colour, and its slope along the edges to the other two.
    along = [
        np.einsum("mkd,mkdc->mkc", np.roll(mesh.corners, step, axis=1) - mesh.corners, at_corners)
        for step in (1, -1)
    ]
    terms = np.concatenate([mesh.working[mesh.triangles], *along], axis=1).astype(np.float32)

    def surface(x: Floats, y: Floats) -> Working:
        triangle, weights = mesh.locate(x, y)
        own = weights.T.astype(np.float32)
        square = own * own
        bubble = own[0] * own[1] * own[2]
        shapes = [square * (3 - 2 * own) + 2 * bubble]
        shapes += [square * np.roll(own, step, axis=0) + bubble / 2 for step in (1, -1)]
        colours: Working = np.einsum("kn,nkc->nc", np.vstack(shapes), terms.take(triangle, axis=0))
        return colours

    return surface
