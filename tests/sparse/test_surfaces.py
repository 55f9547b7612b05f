"""The linear surface and the other interpolators, each on what it should reproduce."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.tri import LinearTriInterpolator, Triangulation
from scipy.spatial import KDTree, Voronoi

import viewer
from viewer.sparse.delaunay import delaunay
from viewer.sparse.interpolators.table import INTERPOLATORS, interpolator
from viewer.sparse.interpolators.zienkiewicz import zienkiewicz
from viewer.sparse.mesh import SparseMesh, overlay
from viewer.sparse.triangles import areas

WIDTH, HEIGHT = 41, 31
CORNERS = [(0, 0), (40, 0), (40, 30), (0, 30)]
X, Y = (np.random.default_rng(0).random((3000, 2)) * (40, 30) + 0.5).T


def mesh_on(pixels, colour, triangles=None):
    points = np.array(pixels, np.float32) + np.float32(0.5)
    triangles = delaunay(points) if triangles is None else np.array(triangles)
    colours = np.reshape(colour(*points.T), (len(points), -1)).astype(np.float32)
    return SparseMesh((WIDTH, HEIGHT), points, colours, triangles.astype(np.uint32))


def scattered(colour, seed=1):
    inner = np.random.default_rng(seed).integers(0, (WIDTH, HEIGHT), (80, 2))
    return mesh_on(np.unique([*CORNERS, *inner], axis=0), colour)


def lattice(colour):
    """Every cell's corners lie on a circle, which is the hard case for a Voronoi diagram."""
    return mesh_on(np.mgrid[0:41:5, 0:31:5].reshape(2, -1).T, colour)


def noise(x, y):
    return np.random.default_rng(2).random(len(x))


def ramp(x, y):
    return 0.1 + 0.01 * x + 0.015 * y


@pytest.fixture(scope="module")
def flipped():
    return viewer.triangulate(np.random.default_rng(3).random((HEIGHT, WIDTH), np.float32), 150)


def test_the_linear_surface_is_matplotlibs(flipped):
    theirs = LinearTriInterpolator(Triangulation(*flipped.points.T, flipped.triangles), flipped.colours[:, 0])
    assert np.allclose(flipped.sample(X, Y)[:, 0], theirs(X, Y), atol=1e-5)


@pytest.mark.parametrize("name", INTERPOLATORS)
def test_a_ramp_stays_a_ramp_and_its_edge_repeats(name, flipped):
    x, y = np.hstack([[X, Y], np.mgrid[-1:42.5:0.5, -1:32.5:0.5].reshape(2, -1)])
    for mesh in (
        scattered(ramp),
        lattice(ramp),
        mesh_on(CORNERS, ramp),
        mesh_on(flipped.points - 0.5, ramp, flipped.triangles),
    ):
        wanted = ramp(x.clip(0.5, 40.5), y.clip(0.5, 30.5))
        assert np.allclose(interpolator(mesh, name)(x, y)[:, 0], wanted, atol=2e-5)


@pytest.mark.parametrize("name", INTERPOLATORS)
def test_no_points_give_no_colours(name):
    assert interpolator(scattered(ramp), name)(X[:0], Y[:0]).shape == (0, 1)


@pytest.mark.parametrize("name", ["linear", "zienkiewicz", "natural"])
def test_the_surface_passes_through_its_vertices(name):
    mesh = scattered(noise)
    assert np.allclose(interpolator(mesh, name)(*mesh.points.T), mesh.colours, atol=1e-4)


def test_zienkiewicz_reproduces_a_quadratic_from_its_true_slopes():
    def bowl(x, y):
        return (x * x - 3 * x * y + 2 * y * y) / 1000

    mesh = scattered(bowl)
    x, y = mesh.points.T
    slopes = np.stack([2 * x - 3 * y, 4 * y - 3 * x], axis=1)[..., None] / 1000
    assert np.allclose(zienkiewicz(mesh, slopes)(X, Y)[:, 0], bowl(X, Y), atol=1e-5)


@pytest.fixture
def one_patch():
    """Only the middle triangle has three neighbours. Their far vertices come first."""
    pixels = [(0, 0), (40, 0), (0, 30), (18, 0), (40, 30), (0, 16)]
    mesh = mesh_on(pixels, noise, [(3, 4, 5), (0, 3, 5), (3, 1, 4), (5, 4, 2)])
    return mesh, np.hstack([mesh.points, mesh.colours]).astype(float)


def assert_on_surface(mesh, name, points):
    assert np.allclose(interpolator(mesh, name)(points[:, 0], points[:, 1])[:, 0], points[:, 2], atol=1e-4)


def test_a_bezier_patch_is_the_thesiss_equation_3_6(one_patch):
    mesh, (p200, p020, p002, p110, p011, p101) = one_patch
    a, b, c = np.random.default_rng(4).dirichlet([3, 3, 3], 200).T[..., None]
    points = a * a * p200 + b * b * p020 + c * c * p002 + 2 * (a * b * p110 + b * c * p011 + a * c * p101)
    assert_on_surface(mesh, "bezier", points)


def test_a_coons_patch_is_the_thesiss_equation_3_10(one_patch):
    def curve(start, middle, end):  # equation 3.8
        return lambda t: (
            (2 * start + 2 * end - 4 * middle) * t * t + (4 * middle - 3 * start - end) * t + start
        )

    mesh, (c, a, b, ac, m, bc) = one_patch
    longest = curve(a, m, b)
    u, v = np.random.default_rng(5).uniform(0.3, 0.7, (2, 200, 1))
    points = (1 - u) * curve(a, longest(0.25), m)(v) + u * curve(c, bc, b)(v)
    points += (1 - v) * curve(a, ac, c)(u) + v * curve(m, longest(0.75), b)(u)
    points -= (1 - u) * (1 - v) * a + u * (1 - v) * c + (1 - u) * v * m + u * v * b
    assert_on_surface(mesh, "coons", points)


def test_voronoi_runs_straight_along_each_cell_wall_between_zienkiewiczs_colours():
    mesh = scattered(noise)
    diagram = Voronoi(mesh.points)
    walls = diagram.vertices[[wall for wall in diagram.ridge_vertices if -1 not in wall]]
    start, end = walls[((walls > 0.5) & (walls < (40.5, 30.5))).all(axis=(1, 2))].transpose(1, 2, 0)
    cubic = interpolator(mesh, "zienkiewicz")
    got = interpolator(mesh, "voronoi")(*(0.7 * start + 0.3 * end))
    assert len(got) > 100
    assert np.allclose(got, 0.7 * cubic(*start) + 0.3 * cubic(*end), atol=1e-4)


def test_natural_neighbours_count_by_the_area_taken_from_them():
    mesh = scattered(noise)
    grains = np.mgrid[0:41:0.08, 0:31:0.08].reshape(2, -1).T
    distance, owner = KDTree(mesh.points).query(grains)
    for point in np.random.default_rng(6).uniform((10, 10), (30, 20), (8, 2)):
        taken = np.linalg.norm(grains - point, axis=1) < distance
        got = interpolator(mesh, "natural")(*point[:, None])
        assert got[0, 0] == pytest.approx(mesh.colours[owner[taken]].mean(), abs=0.01)


@pytest.mark.parametrize("name", INTERPOLATORS)
def test_only_the_voronoi_methods_ignore_flipped_diagonals(name, flipped):
    plain = replace(flipped, triangles=delaunay(flipped.points).astype(np.uint32))
    same = np.allclose(interpolator(flipped, name)(X, Y), interpolator(plain, name)(X, Y))
    assert same == (name in ("voronoi", "natural"))


def test_an_unknown_interpolator_is_refused():
    with pytest.raises(viewer.ViewerError, match="did you mean 'bezier'"):
        interpolator(scattered(ramp), "besier")


def test_an_overlay_is_one_mesh_with_the_surfaces_of_all_its_planes(flipped):
    planes = [scattered(noise), lattice(noise), flipped]
    mesh = overlay(planes)
    assert areas(mesh.corners).sum() == pytest.approx(40 * 30)
    wanted = np.hstack([plane.sample(X, Y) for plane in planes])
    assert np.allclose(replace(mesh, planes=()).sample(X, Y), wanted, atol=1e-4)
    assert np.array_equal(
        interpolator(mesh, "natural")(X, Y)[:, 1:2], interpolator(planes[1], "natural")(X, Y)
    )


def test_the_rim_carries_the_edge_out_to_the_pictures(flipped):
    rimmed = flipped.with_rim()
    assert areas(rimmed.corners).min() > 0
    assert areas(rimmed.corners).sum() == WIDTH * HEIGHT
    assert np.allclose(rimmed.working, flipped.sample(*rimmed.points.T), atol=1e-6)
