"""Bézier and Coons patches, each over a triangle and its three neighbours (Janák, §3.3 and §3.4).

A patch gives x, y and colour as polynomials in two parameters. The thesis steps through the parameters and
averages what lands in each pixel. We solve for the parameters of a point instead, which works at any zoom,
and average the patches of its triangle and of that triangle's neighbours, as far as they reach it. Where none
does, as along the border, the surface is linear (§4.2).

A patch's six nodes are the triangle's corners, 0 to 2, and the far vertices of the neighbours opposite them,
3 to 5. Each side of the patch runs from one far vertex, by a corner, to another.
"""

from collections.abc import Callable

import numpy as np

from viewer.core.arrays import Floats, Indices, Mask, Working
from viewer.sparse.mesh import Sampler, SparseMesh
from viewer.sparse.triangles import twins

# (6, n) weights of the nodes, at parameters u and v.
NodeWeights = Callable[[Floats, Floats], Floats]

_NEWTON_STEPS = 8
_CLOSE = 1e-4  # in pixels


def bezier(mesh: SparseMesh) -> Sampler:
    """Quadratic Bézier triangles with the nodes as control points (equation 3.6)."""

    def shape(a: Floats, b: Floats) -> Floats:
        c = 1 - a - b
        return np.stack([2 * b * c, 2 * c * a, 2 * a * b, a * a, b * b, c * c])

    parameters = np.array([(0, 0.5), (0.5, 0), (0.5, 0.5), (1, 0), (0, 1), (0, 0)])
    return _surface(mesh, shape, parameters, lambda a, b: 1 - a - b)


def coons(mesh: SparseMesh) -> Sampler:
    """Coons patches between parabolas through the nodes; the longest is halved to make a fourth side."""

    def parabola(start: int, middle: int, end: int, t: Floats) -> Floats:
        weights = np.zeros((6, len(t)))
        weights[[start, middle, end]] = (1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)
        return weights

    def shape(u: Floats, v: Floats) -> Floats:
        weights = (1 - u) * parabola(4, 2, 3, v) + u * parabola(4, 0, 5, (1 + v) / 2)
        weights += (1 - v) * parabola(4, 0, 5, u / 2) + v * parabola(3, 1, 5, u)
        weights[[4, 0, 3, 5]] -= (1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v
        return weights

    parameters = np.array([(1, 0), (0.5, 1), (0, 0.5), (0, 1), (0, 0), (1, 1)])
    return _surface(mesh, shape, parameters, lambda u, v: 1 - np.maximum(u, v))


def _nodes(mesh: SparseMesh, across: Indices) -> Indices:
    """The (M, 6) vertices of each triangle's patch, rotated so that the longest side passes node 0."""
    near = mesh.triangles
    far = mesh.triangles.ravel()[across]
    lengths = sum(np.linalg.norm(mesh.points[np.roll(far, k, 1)] - mesh.corners, axis=2) for k in (1, -1))
    order = (np.argmax(lengths, axis=1)[:, None] + np.arange(3)) % 3
    return np.hstack([np.take_along_axis(vertices, order, axis=1) for vertices in (near, far)])


def _surface(mesh: SparseMesh, shape: NodeWeights, parameters: Floats, margin: NodeWeights) -> Sampler:
    """`parameters` are those of the six nodes; `margin` is negative beyond the far side of their domain."""
    across = twins(mesh.triangles).reshape(-1, 3)
    nodes = _nodes(mesh, across)
    whole = across.min(axis=1) >= 0
    # Both shapes are biquadratic, so nine samples give their coefficients in powers of u and v.
    u, v = np.mgrid[:3, :3].reshape(2, 9) / 2
    powers = np.stack([u**i * v**j for i in range(3) for j in range(3)], axis=1)
    curves = np.einsum("pk,mkd->pdm", np.linalg.solve(powers, shape(u, v).T), mesh.points[nodes])
    curves = np.ascontiguousarray(curves.reshape(3, 3, 2, -1))
    colours = mesh.working[nodes]
    # For each triangle, the four patches that it is a part of, and the parameters of its corners in each.
    patches = np.vstack([np.arange(len(across)), across.T // 3])
    usable = (patches >= 0) & whole[patches]
    guesses = parameters[(nodes[patches][:, :, None] == mesh.triangles[..., None]).argmax(axis=3)]

    def surface(x: Floats, y: Floats) -> Working:
        triangle, weights = mesh.locate(x, y)
        total = np.zeros((len(x), colours.shape[2]))
        count = np.zeros((len(x), 1))
        for k in range(4):
            point = np.flatnonzero(usable[k, triangle])
            patch = patches[k, triangle[point]]
            guess = np.einsum("nk,nkd->dn", weights[point], guesses[k].take(triangle[point], axis=0))
            (u, v), solved = _solve(curves, patch, np.stack([x[point], y[point]]), guess)
            hit = np.flatnonzero(solved & (np.minimum(np.minimum(u, v), margin(u, v)) > -1e-6))
            total[point[hit]] += np.einsum("kn,nkc->nc", shape(u[hit], v[hit]), colours[patch[hit]])
            count[point[hit]] += 1
        return np.where(count > 0, total / np.maximum(count, 1), mesh.blend(triangle, weights))

    return surface


def _solve(curves: Floats, patch: Indices, target: Floats, guess: Floats) -> tuple[Floats, Mask]:
    """Newton's method: the (2, n) parameters at which each patch reaches its target, and whether it does."""
    solved = np.zeros(len(patch), bool)
    seeking = np.arange(len(patch))
    for _ in range(_NEWTON_STEPS):
        u, v = guess[:, seeking]
        terms = curves.take(patch[seeking], axis=3)
        at_v = terms[:, 0] + v * (terms[:, 1] + v * terms[:, 2])
        by_v = terms[:, 1] + 2 * v * terms[:, 2]
        miss = at_v[0] + u * (at_v[1] + u * at_v[2]) - target[:, seeking]
        du = at_v[1] + 2 * u * at_v[2]
        dv = by_v[0] + u * (by_v[1] + u * by_v[2])
        jacobian = du[0] * dv[1] - du[1] * dv[0]
        close = np.maximum(*abs(miss)) < _CLOSE
        solved[seeking[close]] = True
        step = np.stack([miss[0] * dv[1] - miss[1] * dv[0], du[0] * miss[1] - du[1] * miss[0]])
        moving = ~close & (abs(jacobian) > 1e-9)
        seeking = seeking[moving]
        guess[:, seeking] -= (step[:, moving] / jacobian[moving]).clip(-0.3, 0.3)
        seeking = seeking[np.maximum(*abs(guess[:, seeking] - 0.5)) < 0.85]  # the rest have left the patch
    return guess, solved
