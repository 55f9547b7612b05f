import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy.ndimage import gaussian_filter
from scipy.signal import fftconvolve
from skimage import data
from support import assert_one_line, ddtview

import viewer

GRAVEL = np.asarray(Image.fromarray(data.gravel()).reduce(2))[:72, :72]
SEARCHES = ["exhaustive", "pso"]


def steps(pixels, axis):
    return abs(np.diff(pixels.astype(float), axis=axis))


@pytest.mark.parametrize("search", SEARCHES)
def test_a_seed_decides_the_picture(search):
    first, again, other = (viewer.texture(GRAVEL, (70, 50), seed=seed, search=search) for seed in (1, 1, 2))
    assert first.shape == (50, 70)
    assert np.array_equal(first, again) and np.mean(first == other) < 0.5


@pytest.mark.parametrize("search", SEARCHES)
def test_the_result_keeps_colour_and_grain_but_does_not_repeat(search):
    result = viewer.texture(GRAVEL, (200, 200), search=search)
    assert result.mean() == pytest.approx(GRAVEL.mean(), abs=5)
    assert result.std() == pytest.approx(GRAVEL.std(), rel=0.08)
    assert steps(result, 1).mean() == pytest.approx(steps(GRAVEL, 1).mean(), rel=0.08)
    # A plain repetition would be fully correlated with itself at some shift.
    centred = (result - result.mean()) / result.std()
    alike = fftconvolve(centred, centred[70:130, 70:130][::-1, ::-1], "valid") / 60**2
    alike[65:76, 65:76] = 0
    assert alike.max() < 0.5


def test_a_strict_pattern_goes_on_unbroken():
    motif = np.random.default_rng(0).integers(0, 256, (7, 9, 3), np.uint8)
    result = viewer.texture(np.tile(motif, (6, 5, 1)), (100, 90))
    assert np.array_equal(result[7:], result[:-7]) and np.array_equal(result[:, 9:], result[:, :-9])


@pytest.mark.parametrize("shape", [(20, 24), (20, 24, 1), (20, 24, 2), (20, 24, 3), (20, 24, 4)])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_every_pixel_is_one_of_the_samples(shape, dtype):
    sample = (np.random.default_rng(0).random(shape) * (60_000 if dtype == np.uint16 else 200)).astype(dtype)
    result = viewer.texture(sample[::-1])
    assert (result.dtype, result.shape) == (dtype, (40, 48, *shape[2:]))
    assert set(map(tuple, result.reshape(40 * 48, -1))) <= set(map(tuple, sample.reshape(20 * 24, -1)))


@given(st.integers(4, 30), st.integers(4, 30), st.integers(4, 14), st.booleans())
def test_any_size_is_filled_to_its_edges(width, height, patch, tile):
    # Pixels that were never laid would read as the sample's last, which only one patch has, in its corner.
    sample = np.arange(14 * 15, dtype=np.uint16).reshape(14, 15)
    result = viewer.texture(sample, (width, height), patch=patch, tile=tile)
    last = result == sample[-1, -1]
    assert result.shape == (height, width)
    assert not (last[1:] & last[:-1]).any() and not (last[:, 1:] & last[:, :-1]).any()


@pytest.mark.parametrize("size", [(90, 75), (50, 49), (30, 97)])
def test_a_tile_joins_itself_as_smoothly_as_its_inside(size):
    clouds = gaussian_filter(np.random.default_rng(0).random((72, 72)), 2)
    for tile, (least, most) in {True: (0, 1.5), False: (2.5, np.inf)}.items():
        result = viewer.texture(clouds, size, tile=tile)
        for axis in (0, 1):
            join = abs(result.take(0, axis) - result.take(-1, axis)).mean()
            assert least < join / steps(result, axis).mean() < most


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"patch": 73}, "72x72, smaller than a patch of 73x73"),
        ({"patch": 3}, "4 or more"),
        ({"size": (0, 5)}, "width must be"),
        ({"size": 5}, "a width and a height"),
        ({"size": (10**6, 10**6)}, "more than the limit"),
        ({"size": (3, 9), "tile": True}, "4 or more"),
        ({"seed": -1}, "seed must be"),
        ({"search": "psp"}, "did you mean 'pso'"),
        ({"tile": True, "rotate": 3}, "cannot be combined"),
        ({"tilt": (90, 0)}, "tilt must be"),
        ({"hole": GRAVEL, "size": (9, 9)}, "sets the size"),
        ({"hole": GRAVEL[1:]}, "mask is 72x71, but the picture is 72x72"),
        ({"hole": np.ones((72, 72), bool)}, "no whole patch"),
        ({"transfer": GRAVEL, "mix": 2}, "mix must be"),
    ],
)
def test_senseless_arguments_are_refused(options, cause):
    with pytest.raises(viewer.ViewerError, match=cause):
        viewer.texture(GRAVEL, **options)


def test_a_missing_library_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.fft", None)
    with pytest.raises(viewer.ViewerError, match="'studio' extra"):
        viewer.texture(GRAVEL)


@pytest.fixture
def folder(tmp_path):
    for name, pixels in {"gravel": GRAVEL, "tiny": GRAVEL[:8, :9], "flat": 0 * GRAVEL}.items():
        Image.fromarray(pixels).save(tmp_path / f"{name}.png")
    return tmp_path


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ("--size 60x40 --seed 3 --search pso", {"size": (60, 40), "seed": 3, "search": "pso"}),
        ("--size 40x40 --tilt -20,10 --rotate 5", {"size": (40, 40), "tilt": (-20, 10), "rotate": 5}),
        ("--transfer tiny.png --mix 0.7 --patch 9", {"transfer": GRAVEL[:8, :9], "mix": 0.7, "patch": 9}),
    ],
)
def test_the_command_writes_what_the_function_returns(folder, words, options):
    made = ddtview("texture", "gravel.png", "out.png", *words.split(), cwd=folder)
    assert (made.returncode, made.stderr) == (0, "")
    assert np.array_equal(Image.open(folder / "out.png"), viewer.texture(GRAVEL, **options))


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("gravel.png tiny.png out.png --regions gravel.png", 1, "tiny.png: the sample is 9x8, smaller than"),
        ("gravel.png out.png --hole tiny.png", 1, "tiny.png: the mask is 9x8"),
        ("gravel.png gravel.png out.png --regions flat.png", 1, "flat.png: the map needs a colour for each"),
        ("gravel.png gravel.png out.png", 2, "several with regions"),
        ("gravel.png tiny.png --regions gravel.png", 2, "several with regions"),
        ("gravel.png gravel.png", 2, "one of the inputs"),
        ("gravel.png out.png --mix 0.5", 2, "need --transfer"),
    ],
)
def test_the_command_refuses_in_one_line_and_writes_nothing(folder, words, status, cause):
    assert_one_line(ddtview("texture", *words.split(), cwd=folder), cause, status=status)
    assert not (folder / "out.png").exists()
