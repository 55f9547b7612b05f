import io
import sys
from pathlib import Path

import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st

import viewer
from viewer.images.load import load
from viewer.images.writers.ply import encode_ply, save_ply

HERE = Path(__file__).parent
TEXT = (HERE / "version-1.ply").read_bytes()
BINARY = (HERE / "version-1-separate-16-bit.ply").read_bytes()


def read(data):
    return load(data, name="mesh.ply", max_pixels=10**6)


def test_the_sample_of_version_1_gives_the_picture_worked_by_hand():
    pixels = viewer.load(HERE / "version-1.ply").pixels
    assert pixels[..., 0].tolist() == [[0, 50, 100, 150, 200]] * 3
    assert pixels[..., 1].T.tolist() == [[0, 50, 100]] * 5
    assert pixels[..., 2].tolist() == [[0, 0, 0, 0, 0], [0, 20, 40, 40, 40], [0, 20, 40, 60, 80]]


def test_the_binary_sample_of_version_1_gives_its_ramps_and_ridge():
    y, x = np.indices((5, 7))
    assert (read(BINARY).pixels == np.dstack([1001 * x, 2002 * y, 3003 * abs(x - 3)])).all()


@pytest.mark.parametrize("colour", ["shared", "separate"])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_a_mesh_comes_back_from_its_file_unchanged(dtype, channels, colour):
    white = 1 if dtype == np.float32 else np.iinfo(dtype).max
    pixels = (np.random.default_rng(0).random((7, 9, channels)) * white).astype(dtype)
    mesh = viewer.triangulate(pixels, 24, colour=colour)
    picture = read(encode_ply(mesh))
    assert picture.pixels.dtype == dtype
    assert np.array_equal(picture.pixels, mesh.pixels().squeeze())
    for field in ("points", "colours", "triangles"):
        assert np.array_equal(getattr(picture.mesh, field), getattr(mesh, field))


def test_another_program_sees_the_picture_upright_in_colour_and_facing_it(tmp_path):
    pixels = np.zeros((6, 8, 3), np.uint16)
    pixels[:3, :, 0] = pixels[3:, :, 2] = 65535
    save_ply(viewer.triangulate(pixels, 48), tmp_path / "flag.ply")
    model = trimesh.load(tmp_path / "flag.ply")
    top = model.vertices[:, 1] > 3
    assert (model.visual.vertex_colors[top] == (255, 0, 0, 255)).all()
    assert (model.visual.vertex_colors[~top] == (0, 0, 255, 255)).all()
    assert np.allclose(model.face_normals, (0, 0, 1))
    assert model.area == pytest.approx(7 * 5)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"version 1", b"version 2", "version 2 needs a newer ddtview"),
        (b"end_header", b"", "header has no end"),
        (b"size 5 3", b"size 5", "size and channels"),
        (b"size 5 3", b"size 6 3", "do not tile"),
        (b"size 5 3", b"size 50000 30000", "over the limit"),
        (b"uint8", b"uint16", "lacks its vertices, colours or faces"),
        (b"uchar red", b"float red", "colours are not uint8"),
        (b"shared", b"separate", "do not tile"),
        (b"3 3 2 0", b"3 3 2 4", "not triangles of its vertices"),
        (b"3 3 2 0", b"3 3 2 -1", "not triangles of its vertices"),
        (b"3 3 2 0", b"3 2 1 0", "do not tile"),
        (b"3 3 2 0", b"3 2 3 0", "do not tile"),
        (b"3 3 2 0\n", b"", "do not tile"),
        (b"4.5 2.5 0", b"nan 2.5 0", "do not tile"),
        (b"4.5 2.5 0", b"4.5 2.5 1", "do not tile"),
    ],
)
def test_a_broken_mesh_is_refused_with_its_cause(old, new, cause):
    with pytest.raises(viewer.ViewerError, match=f"^mesh.ply: .*{cause}"):
        read(TEXT.replace(old, new))


def test_a_foreign_mesh_is_refused():
    with pytest.raises(viewer.ViewerError, match="not a picture made by 'ddtview triangulate'"):
        read(trimesh.creation.box().export(io.BytesIO(), "ply"))


def test_a_file_cut_anywhere_is_refused():
    for length in range(3, len(BINARY), 7):
        with pytest.raises(viewer.ViewerError, match=r"^mesh\.ply: "):
            read(BINARY[:length])


@given(st.integers(200, len(BINARY) - 1), st.integers(0, 255))
def test_a_damaged_byte_gives_a_whole_picture_or_an_error(at, value):
    try:
        assert read(BINARY[:at] + bytes([value]) + BINARY[at + 1 :]).pixels.shape == (5, 7, 3)
    except viewer.ViewerError as error:
        assert str(error).startswith("mesh.ply: ")


def test_a_missing_library_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "trimesh.exchange.ply", None)
    with pytest.raises(viewer.ViewerError, match=r"mesh\.ply: .*'studio' extra"):
        read(TEXT)
