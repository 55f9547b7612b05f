import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from skimage import data
from skimage.metrics import peak_signal_noise_ratio as psnr
from support import assert_one_line, ddtview, shared

import viewer
from viewer.images.writers.ply import encode_ply
from viewer.sparse.mesh import SparseMesh

FACE = data.astronaut()[60:188:2, 160:304:2]


def vertices_of(mesh):
    return sum(len(sheet.points) for sheet in mesh.planes or [mesh])


@pytest.mark.parametrize("colour", ["shared", "separate", "co"])
def test_more_vertices_fit_better_and_stay_within_the_limit(colour):
    meshes = {limit: viewer.triangulate(FACE, limit, colour=colour) for limit in (12, 100, 600)}
    assert all(vertices_of(mesh) <= limit for limit, mesh in meshes.items())
    assert (np.diff([psnr(FACE, mesh.pixels()) for mesh in meshes.values()]) > 3).all()


def test_a_co_triangulation_has_the_vertices_of_the_channels_meshes():
    separate, co = (viewer.triangulate(FACE, 200, colour=colour) for colour in ("separate", "co"))
    assert {tuple(p) for plane in separate.planes for p in plane.points} == set(map(tuple, co.points))
    assert len(separate.planes) == 3 and not co.planes


def test_flat_parts_take_no_vertices():
    y, x = np.indices((20, 30))
    assert len(viewer.triangulate((3 * x + 5 * y).astype(np.uint8)).points) == 4
    red = np.dstack([FACE[..., 0], *np.zeros((2, *FACE.shape[:2]), np.uint8)])
    assert [len(plane.points) for plane in viewer.triangulate(red, 100, colour="separate").planes] == [
        92,
        4,
        4,
    ]


def test_colours_are_those_of_least_squares():
    pixels = 0.4 + FACE[::2, ::2, 1] / np.float32(1275)
    mesh = viewer.triangulate(pixels, 60)
    hats = [SparseMesh(mesh.size, mesh.points, unit[:, None], mesh.triangles).pixels() for unit in np.eye(60)]
    wanted = np.linalg.lstsq(np.reshape(hats, (60, -1)).T, pixels.ravel())[0]
    assert np.allclose(mesh.colours[:, 0], wanted, atol=1e-4)


def test_without_flips_the_mesh_is_delaunays_and_with_them_it_fits_better():
    plain, flipped = (viewer.triangulate(FACE, 300, flip=flip) for flip in (False, True))
    # No vertex lies inside a triangle's circumcircle.
    offsets = plain.corners[:, None] - plain.points[:, None]
    assert np.linalg.det(np.concatenate([offsets, (offsets**2).sum(3, keepdims=True)], axis=3)).max() < 1e-3
    assert np.array_equal(plain.points, flipped.points)
    assert psnr(FACE, flipped.pixels()) > psnr(FACE, plain.pixels()) + 0.5


@pytest.mark.parametrize("turns", [0, 1])
def test_the_diagonal_follows_a_ridge(turns):
    y, x = np.indices((9, 9))
    ridge = np.rot90(200 - 20 * abs(x - y), turns).astype(np.uint8)
    assert (viewer.triangulate(ridge, 4).pixels()[..., 0] == ridge).all()


@pytest.mark.parametrize("colour", ["shared", "separate", "co"])
def test_a_wanted_psnr_is_reached_with_few_vertices_to_spare(colour):
    assert 24 <= psnr(FACE, viewer.triangulate(FACE, psnr=24, colour=colour).pixels()) < 24.3


def test_a_psnr_out_of_reach_warns_and_gives_the_best_there_is():
    with pytest.warns(viewer.ViewerWarning, match="50 vertices reach .* short of 40 dB"):
        assert len(viewer.triangulate(FACE, 50, psnr=40).points) == 50


@given(st.integers(2, 9), st.integers(2, 9), st.integers(0, 99))
def test_enough_vertices_keep_any_picture_exactly(width, height, seed):
    pixels = np.random.default_rng(seed).integers(0, 256, (height, width), np.uint8)
    assert (viewer.load(encode_ply(viewer.triangulate(pixels))).pixels == pixels).all()


def test_colour_under_transparent_pixels_does_not_show():
    pixels = np.zeros((32, 32, 4), np.uint8)
    pixels[..., 1] = 255
    pixels[np.hypot(*(np.indices((32, 32)) - 16)) < 10] = (255, 0, 0, 255)
    for colour in ("shared", "separate"):
        got = viewer.triangulate(pixels, 120, colour=colour).pixels()
        assert not got[..., 1].any()
        assert got[16, 16, 3] > 240 and got[1, 1, 3] < 15


def test_floats_keep_their_range_and_a_nan_does_not_spread():
    ramp = np.tile(np.linspace(-2, 6, 12), (8, 1))
    assert np.allclose(viewer.triangulate(ramp, 4).pixels()[..., 0], ramp, atol=1e-4)
    ramp[3, 3] = np.nan
    assert np.isfinite(viewer.triangulate(ramp, 20).pixels()).all()


@pytest.mark.parametrize(
    ("pixels", "options", "cause"),
    [
        (FACE[:1], {}, "at least 2x2"),
        (FACE, {"vertices": 3}, "4 or more"),
        (FACE, {"vertices": 11, "colour": "separate"}, "12 or more"),
        (FACE, {"vertices": 50.5}, "whole number"),
        (FACE, {"psnr": float("nan")}, "psnr must be"),
        (FACE, {"colour": "seperate"}, "did you mean 'separate'"),
    ],
)
def test_senseless_arguments_are_refused(pixels, options, cause):
    with pytest.raises(viewer.ViewerError, match=cause):
        viewer.triangulate(pixels, **options)


def test_a_missing_library_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.spatial", None)
    with pytest.raises(viewer.ViewerError, match="'studio' extra"):
        viewer.triangulate(FACE)


def test_ten_thousand_vertices_beat_a_grid_of_as_many_samples_by_4_db():
    gains = []
    for name in ("kodim03", "kodim05", "kodim23"):
        picture = Image.open(shared(f"kodak/{name}.png"))
        grid = picture.resize((122, 82), Image.Resampling.LANCZOS).resize(
            picture.size, Image.Resampling.LANCZOS
        )
        pixels = np.asarray(picture)
        gains.append(
            psnr(pixels, viewer.triangulate(pixels, 10_000).pixels()) - psnr(pixels, np.asarray(grid))
        )
    assert np.mean(gains) > 4


def test_the_command_writes_a_mesh_that_renders_as_well_as_it_says(tmp_path):
    Image.fromarray(FACE).save(tmp_path / "face.png")
    made = ddtview("triangulate", "face.png", "face.ply", "--vertices", 300, cwd=tmp_path)
    assert (made.returncode, made.stderr) == (0, "")
    assert ddtview("render", "face.ply", "back.png", cwd=tmp_path).returncode == 0
    assert made.stdout.startswith("face.ply: 300 vertices, ")
    back = np.asarray(Image.open(tmp_path / "back.png"))
    assert float(made.stdout.split()[3]) == pytest.approx(psnr(FACE, back), abs=0.02)


@pytest.mark.parametrize(
    ("output", "status", "cause"),
    [
        ("out.png", 2, "must end in .ply"),
        ("no/out.ply", 1, "folder does not exist"),
        ("out.ply", 1, "thin.png: a mesh"),
    ],
)
def test_the_command_refuses_in_one_line_and_writes_nothing(tmp_path, output, status, cause):
    Image.fromarray(FACE[:1]).save(tmp_path / "thin.png")
    assert_one_line(ddtview("triangulate", "thin.png", output, cwd=tmp_path), cause, status=status)
    assert [path.name for path in tmp_path.iterdir()] == ["thin.png"]
